"""`ductfem sweep`."""

import math
import signal
import sys
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import click

from ductfem import export
from ductfem.cli import common
from ductfem.cli.cases import Case, Grid, row_of
from ductfem.cli.sections import NOT_NUMBERS, Options
from ductfem.errors import DuctError, collected_warnings, warn
from ductfem.laminar.solve import check_tolerance
from ductfem.sweeping import AHEAD_PER_WORKER, in_order
from ductfem.writers.atomic import writing
from ductfem.writers.records import Record
from ductfem.writers.tables import CsvRows, JsonRows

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


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _stop_request() -> Iterator[threading.Event]:
    """The first interrupt lets the running cases finish and be written; a second one aborts."""
    stop = threading.Event()
    numbers = (
        (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        else ()
    )

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    earlier = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _executor(jobs: int, scheduler: str | None, stack: ExitStack) -> tuple[Executor | None, int]:
    """The executor, and how many workers it has."""
    if scheduler is None:
        from concurrent.futures import ProcessPoolExecutor

        if jobs == 1:
            return None, 1
        pool = ProcessPoolExecutor(jobs, initializer=_ignore_interrupts)
        stack.callback(pool.shutdown, cancel_futures=True)
        return pool, jobs
    if jobs > 1:
        raise DuctError("Give either --jobs or --scheduler, not both.")
    try:
        from distributed import Client
    except ImportError:
        raise DuctError("--scheduler needs Dask: pip install distributed") from None
    try:
        client = stack.enter_context(Client(scheduler, timeout=10))  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise DuctError(
            f"No Dask scheduler answers at {scheduler} ({error}). Check the address."
        ) from None
    workers = sum(client.nthreads().values())
    if not workers:
        click.echo(f"Waiting for a worker to join {scheduler}.", err=True)
    return client.get_executor(pure=False), max(workers, 1)


def _loaded(case: Case) -> Case:
    with collected_warnings():
        try:
            return replace(case, loaded=case.section())
        except DuctError as error:
            return replace(case, loaded=error)


def _tables(
    paths: list[Path], grid: Grid, as_json: bool, stack: ExitStack
) -> list[CsvRows | JsonRows]:
    tables: list[CsvRows | JsonRows] = []
    for path in paths:
        with writing(path):
            file = stack.enter_context(
                path.open("w", encoding="utf-8", errors="replace", newline="")
            )
        is_csv = path.suffix.lower() == ".csv"
        tables.append(CsvRows(file, list(grid.axes)) if is_csv else JsonRows(file, seek=True))
    if as_json:
        tables.append(JsonRows(sys.stdout, opening='{"rows": [', closing="]}", seek=False))
    elif not paths:
        tables.append(CsvRows(sys.stdout, list(grid.axes)))
    for table in tables:
        stack.callback(table.close)
    return tables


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
@click.option("--jobs", type=click.IntRange(1, 256), default=1, help="How many processes to use.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the cases to this Dask cluster.")
@common.save_option("Write the table (.csv .json) or a chart (.png .svg .pdf).")
def command(
    words: tuple[str, ...],
    options: Options,
    tol: float,
    as_json: bool,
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
    grid, tally = Grid(words, options, check_tolerance(tol)), _Tally()
    chart = _Chart(grid) if pictures else None
    with ExitStack() as stack:
        executor, workers = _executor(jobs, scheduler, stack)
        files = [path for path in paths if path not in pictures]
        tables, stop = _tables(files, grid, as_json, stack), stack.enter_context(_stop_request())
        cases: Iterable[Case] = takewhile(lambda _: not stop.is_set(), grid)
        cases = map(_loaded, cases) if scheduler and not grid.shape else cases
        rows = in_order(row_of, cases, executor, AHEAD_PER_WORKER * workers)
        rows_show = (as_json or not files) and sys.stdout.isatty()
        try:
            for row in common.progress(rows, grid.size, "Solving", hide=rows_show):
                for table in tables:
                    table.add(row)
                if chart:
                    chart.add(tally.done, row)
                tally.add(row)
        except BrokenPipeError:
            raise
        except (BrokenExecutor, CancelledError, OSError) as error:
            raise click.ClickException(
                f"The sweep broke off after {tally.done} rows, which are saved. "
                f"{str(error) or 'Its workers went away.'}"
            ) from None
    for path in pictures if chart and chart.curves else ():
        from ductfem.plot.style import save_figure
        from ductfem.plot.sweep import sweep_figure

        assert chart
        save_figure(sweep_figure(chart.parameter, chart.curves, " ".join(words)), path)
    tally.report()
    if tally.done < grid.size:
        warn(f"Interrupted after {tally.done} of {grid.size} cases. Their rows are written.")
    sys.exit(_INTERRUPTED if tally.done < grid.size else int(tally.counts["message"] > 0))
