"""`ductfem sweep`."""

import math
import sys
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import click

from ductfem import export
from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.cli import common
from ductfem.cli.cases import Case, Grid, row_of, wanted_from
from ductfem.cli.sections import NOT_NUMBERS, Options
from ductfem.cli.workers import executor_for, stop_request, why_it_broke
from ductfem.laminar.solve import check_tolerance
from ductfem.laminar.sweep import AHEAD_PER_WORKER, in_order
from ductfem.writers.atomic import writing
from ductfem.writers.growing import GrowingFile
from ductfem.writers.records import Record
from ductfem.writers.tables import CsvRows, JsonRows, Stream

# A chart shows at most this many curves and points on each, however many cases there are.
_CURVES, _POINTS = 20, 1000
_INTERRUPTED = 130


class _Chart:
    """An even sample of the rows, against the parameter that has the most values."""

    def __init__(self, grid: Grid) -> None:
        sizes = {name: axis.size for name, axis in grid.axes.items() if name not in NOT_NUMBERS}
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
            curve = curve * self._grid.axes[name].size + indices[name]
        if not (curve % self._curve_step or indices[self.parameter] % self._point_step):
            label = ", ".join(f"{name}={row[name]:g}" for name in self._others)
            value = fRe if isinstance(fRe, float) else math.nan
            self.curves[label].append((row[self.parameter], value))


def _loaded(case: Case) -> Case:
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
        keys = [*grid.axes, *grid.wanted.columns]
        in_json = [*keys, *["shares", "forces"] * grid.wanted.is_all]
        for path in paths:
            self._files.append(file := GrowingFile(path))
            is_csv = path.suffix.lower() == ".csv"
            self.tables.append(CsvRows(file, keys) if is_csv else JsonRows(file, in_json))
        if as_json:
            self.tables.append(JsonRows(self._stdout, in_json, opening='{"rows": [', closing="]}"))
        elif not paths:
            self.tables.append(CsvRows(self._stdout, keys))

    def close(self, complete: bool) -> None:
        for file in self._files:
            with writing(file.target):
                file.close(complete)
        self._stdout.close(complete)

    def where(self) -> str:
        """What became of the rows of a sweep that did not finish."""
        written = " and ".join(str(file.path) for file in self._files if file.path.exists())
        kept = " and ".join(str(file.target) for file in self._files if file.path != file.target)
        return f" Their rows are in {written}." * bool(
            written
        ) + f" The old {kept} is kept." * bool(kept)


class _Tally:
    def __init__(self) -> None:
        self.done = 0
        self.counts, self.first = {"message": 0, "warning": 0}, {"message": "", "warning": ""}

    def add(self, row: Record) -> None:
        self.done += 1
        for key in filter(row.get, self.counts):
            self.counts[key] += 1
            self.first[key] = self.first[key] or str(row[key])

    def report(self) -> None:
        for key, verb in (("warning", "have warnings"), ("message", "failed")):
            if self.counts[key]:
                warn(
                    f"{self.counts[key]} of {self.done} cases {verb}. The first: {self.first[key]}"
                )


@click.command("sweep")
@common.takes_section
@click.option("--columns", metavar="NAME,...", help="Compute only these figures, which is faster.")
@click.option("--nusselt", is_flag=True, help="Add the three Nusselt numbers.")
@common.walls_option("--heated", "Add them, with only these walls heated")
@click.option("--jobs", type=click.IntRange(1, 256), default=1, help="How many processes to use.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the cases to this Dask cluster.")
@common.save_option("Write the table (.csv .json) or a chart (.png .svg .pdf).")
def command(
    words: tuple[str, ...],
    options: Options,
    tol: float,
    as_json: bool,
    columns: str | None,
    nusselt: bool,
    heated: tuple[str, ...],
    jobs: int,
    scheduler: str | None,
    save: tuple[str, ...],
) -> None:
    """Solve many sections, one row a case.

    A parameter may be a list, a,b,c, or a range, start:stop:count; several make a grid. Or give
    many files. Without a table to save, the rows go to stdout as CSV.

    \b
    ductfem sweep rectangle width=1 height=0.1:1:10 --save table.csv --save chart.png
    ductfem sweep designs/*.dxf --jobs 4 --save table.json
    """
    paths = common.targets(save, (".csv", ".json", *export.PICTURES), words)
    pictures = [path for path in paths if path.suffix.lower() in export.PICTURES]
    wanted = wanted_from(f"{columns},fRe" if columns and pictures else columns, nusselt, heated)
    grid, tally = Grid(words, options, check_tolerance(tol), wanted), _Tally()
    chart = _Chart(grid) if pictures else None
    output, files = _Output(), [path for path in paths if path not in pictures]
    try:
        with ExitStack() as stack:
            stack.callback(lambda: output.close(complete=tally.done == grid.size))
            executor, workers = executor_for(jobs, scheduler, stack)
            stop = stack.enter_context(stop_request())
            output.open(files, grid, as_json)
            cases: Iterable[Case] = takewhile(lambda _: not stop.is_set(), grid)
            cases = map(_loaded, cases) if scheduler and not grid.shape else cases
            rows = in_order(row_of, cases, executor, AHEAD_PER_WORKER * workers, cancel=False)
            rows_show = (as_json or not files) and sys.stdout.isatty()
            for row in common.progress(rows, grid.size, "Solving", hide=rows_show):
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
    for path in pictures if chart and chart.curves else ():
        from ductfem.plot.style import save_figure
        from ductfem.plot.sweep import sweep_figure

        assert chart
        save_figure(sweep_figure(chart.parameter, chart.curves, " ".join(words)), path)
    tally.report()
    if tally.done < grid.size:
        warn(f"Interrupted after {tally.done} of {grid.size} cases.{output.where()}")
    sys.exit(_INTERRUPTED if tally.done < grid.size else int(tally.counts["message"] > 0))
