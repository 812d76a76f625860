"""`ductfem sweep`."""

import math
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import click

from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.executors import AHEAD_PER_WORKER, in_order
from ductfem.cli.cases import Case, Grid, row_of, wanted_from
from ductfem.cli.command import JSON, Command, check_apart, progress, save_option
from ductfem.cli.inputs import TOL, Inputs, switch, text, walls
from ductfem.cli.section_options import SECTION, section_options
from ductfem.cli.sections import NOT_NUMBERS
from ductfem.cli.workers import executor_for, stop_request, why_it_broke
from ductfem.fields.domain import check_tolerance
from ductfem.output.answer import Answer
from ductfem.output.files.atomic import checked_target, writing
from ductfem.output.files.growing import GrowingFile
from ductfem.output.files.pictures import save_figure
from ductfem.output.files.tables import CsvRows, JsonRows, Record, Stream
from ductfem.output.formats.pictures import FORMAT as PICTURE

# A chart shows at most this many curves and points on each, however many cases there are.
_CURVES, _POINTS = 20, 1000
_INTERRUPTED = 130


class _Chart:
    """An even sample of the rows, against the parameter that has the most values."""

    def __init__(self, grid: Grid) -> None:
        sizes = {name: len(axis) for name, axis in grid.axes.items() if name not in NOT_NUMBERS}
        if not sizes:
            raise DuctError("A chart needs a parameter that is a number. Save a table instead.")
        self._grid, self.parameter = grid, max(reversed(sizes), key=sizes.__getitem__)
        self._others = [name for name in sizes if name != self.parameter and sizes[name] > 1]
        self._point_step = math.ceil(sizes[self.parameter] / _POINTS)
        self._curve_step = math.ceil(grid.size / sizes[self.parameter] / _CURVES)
        if self._curve_step > 1:
            warn(f"The chart shows one curve in {self._curve_step}. The table has them all.")
        self.curves: dict[str, list[tuple[object, float]]] = defaultdict(list)

    def add(self, number: int, row: Record) -> None:
        indices, curve, fRe = self._grid.indices(number), 0, row.get("fRe")
        for name in self._others:
            curve = curve * len(self._grid.axes[name]) + indices[name]
        if not (curve % self._curve_step or indices[self.parameter] % self._point_step):
            label = ", ".join(f"{name}={row[name]:g}" for name in self._others)
            value = fRe if isinstance(fRe, float) else math.nan
            self.curves[label].append((row[self.parameter], value))


def _load(case: Case) -> Case:
    with collected_warnings():
        try:
            return replace(case, loaded=case.section())
        except DuctError as error:
            return replace(case, loaded=error)


class _Output:
    """The tables of a sweep, in files or on stdout."""

    def __init__(self) -> None:
        self._files: list[GrowingFile] = []
        self._stdout = Stream(sys.stdout)
        self.tables: list[CsvRows | JsonRows] = []

    def open(self, paths: list[Path], grid: Grid, as_json: bool) -> None:
        columns = {name: (name,) for name in grid.axes} | grid.wanted.columns
        keys = [*grid.axes, *grid.wanted.keys]
        for path in paths:
            self._files.append(file := GrowingFile(path))
            is_csv = path.suffix.lower() == ".csv"
            self.tables.append(CsvRows(file, columns) if is_csv else JsonRows(file, keys))
        if as_json:
            self.tables.append(JsonRows(self._stdout, keys, opening='{"rows": [', closing="]}"))
        elif not paths:
            self.tables.append(CsvRows(self._stdout, columns))

    def close(self, complete: bool) -> None:
        for file in self._files:
            with writing(file.target):
                file.close(complete)
        self._stdout.close()

    def where(self) -> str:
        """Say what became of the rows of a sweep that did not finish."""
        written = " and ".join(str(file.path) for file in self._files if file.path.exists())
        kept = " and ".join(str(file.target) for file in self._files if file.path != file.target)
        return (written and f" Their rows are in {written}.") + (
            kept and f" The old {kept} is kept."
        )


class _Tally:
    def __init__(self) -> None:
        self.done = 0
        self.counts: Counter[str] = Counter()
        self._first: Record = {}

    def add(self, row: Record) -> None:
        self.done += 1
        for key in filter(row.get, ("warning", "message")):
            self.counts[key] += 1
            self._first.setdefault(key, row[key])

    def report(self) -> None:
        for key, verb in (("warning", "have warnings"), ("message", "failed")):
            if count := self.counts[key]:
                warn(f"{count} of {self.done} cases {verb}. The first: {self._first[key]}")


def sweep(given: Inputs) -> Answer:
    """Solve many sections, and give one row for each.

    Any parameter of a shape may be a list such as 1,2,5 or a range such as 1:10:4
    (start:stop:count). Several of them make a grid. You can also give many files. Each row is
    written as soon as it is ready. If you save no table, the rows are printed as CSV.

    \b
    ductfem sweep rectangle width=1 height=0.1:1:10 --save table.csv --save chart.png
    ductfem sweep designs/*.dxf --jobs 4 --save table.json
    """
    words, columns = given["words"], given["columns"]
    scheduler, as_json = given["scheduler"], given["json"]
    targets = (checked_target(name, (".csv", ".json", *PICTURE.suffixes)) for name in given["save"])
    check_apart(paths := list({os.path.realpath(path): path for path in targets}.values()), words)
    pictures = [path for path in paths if path.suffix.lower() in PICTURE.suffixes]
    columns = f"{columns},fRe" if columns and pictures else columns
    wanted = wanted_from(columns, given["nusselt"], given["heated"])
    grid = Grid(words, section_options(given), check_tolerance(given["tol"]), wanted)
    tally = _Tally()
    chart = _Chart(grid) if pictures else None
    output, files = _Output(), [path for path in paths if path not in pictures]
    try:
        with ExitStack() as stack:
            stack.callback(lambda: output.close(complete=tally.done == grid.size))
            executor, workers = executor_for(given["jobs"], scheduler, stack)
            stop = stack.enter_context(stop_request())
            output.open(files, grid, as_json)
            cases: Iterable[Case] = takewhile(lambda _: not stop.is_set(), grid)
            cases = map(_load, cases) if scheduler and not grid.shape else cases
            rows = in_order(row_of, cases, executor, AHEAD_PER_WORKER * workers, cancel=False)
            rows_show = (as_json or not files) and sys.stdout.isatty()
            for row in progress(rows, grid.size, "Solving", hide=rows_show):
                for table in output.tables:
                    table.add(row)
                if chart:
                    chart.add(tally.done, row)
                tally.add(row)
    except KeyboardInterrupt:
        pictures = []
    except (BrokenPipeError, DuctError):
        raise
    except Exception as error:
        if not (cause := why_it_broke(error, on_cluster=scheduler is not None)):
            raise
        done = f"The sweep broke off after {tally.done} of {grid.size} cases."
        raise click.ClickException(f"{cause}. {done}{output.where()}") from None
    if chart and chart.curves and pictures:
        from ductfem.output.drawing.sweep import sweep_figure

        for path in pictures:
            save_figure(sweep_figure(chart.parameter, chart.curves, " ".join(words)), path)
    tally.report()
    if tally.done < grid.size:
        warn(f"The sweep was interrupted after {tally.done} of {grid.size} cases.{output.where()}")
        return Answer(exit_status=_INTERRUPTED)
    return Answer(exit_status=1 if tally.counts["message"] else 0)


# A sweep writes its own rows as they come, so that an interruption loses none of them.
COMMAND = Command(
    sweep,
    [
        text(
            "--columns",
            "NAME,...",
            "Compute only these quantities, such as fRe,D_eff. This is faster.",
        ),
        switch("--nusselt", "Add the three Nusselt numbers."),
        walls("--heated", "Add the three Nusselt numbers, with only these walls heated."),
        text("--jobs", "N", "How many processes to use.", type=click.IntRange(1, 256), default=1),
        text("--scheduler", "ADDRESS", "Send the cases to the Dask cluster at this address."),
        *SECTION,
        TOL,
        JSON,
        save_option(".csv .json for the table; .png .svg .pdf for a chart of fRe"),
    ],
)
