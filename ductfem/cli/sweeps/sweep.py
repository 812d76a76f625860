"""Sweep a grid: write each row as it comes, and gather what the screen and the chart show."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import click

from ductfem.base.errors import DuctError, warn
from ductfem.base.wording import listed
from ductfem.cli.memo import Memo
from ductfem.cli.sweeps.cases import Grid, Row
from ductfem.cli.sweeps.layouts import Layout, Wanted
from ductfem.cli.sweeps.running import Run
from ductfem.cli.sweeps.tables import Tables
from ductfem.cli.sweeps.tally import Tally
from ductfem.cli.sweeps.workers import why_it_broke
from ductfem.output.answer import Answer
from ductfem.output.files.tables import Record
from ductfem.output.views.sweep import Chart, Column, Sweep, SweepView

INTERRUPTED = 130
# Memory must not grow with the number of cases. No more than this many are kept for the screen,
# or held back while no case has succeeded.
_MOST_KEPT = 10_000
# Beyond this many sections, results that cost more than the solve are computed only if asked for.
_MOST_WITH_COSTLY = 100
_MESSAGES = ("warning", "message")


class Progress:
    """How far a run over a grid has come. `add` takes each row."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.tally = grid, Tally(self._describe)

    def _describe(self, indices: Sequence[int]) -> str:
        inputs, grid = self.grid.inputs(indices), self.grid
        varied = (axis for axis in grid.axes if len(axis.values) > 1)
        words = [f"{axis.key} = {axis.unit.echo(inputs[axis.key])}" for axis in varied]
        return ", ".join([inputs["file"], *words] if grid.files else words) or "the only one"

    @property
    def is_complete(self) -> bool:
        return self.tally.done == self.grid.size

    def how_far(self) -> str:
        return f"after {self.tally.done} of {self.grid.size} cases."

    @contextmanager
    def running(self, tables: Tables) -> Iterator[ExitStack]:
        """Close the tables whatever happens, and explain a failure of the workers or the disk."""
        try:
            with ExitStack() as stack:
                stack.callback(lambda: tables.close(self.is_complete))
                yield stack
        except KeyboardInterrupt:
            pass
        except (BrokenPipeError, DuctError):
            raise
        except Exception as error:
            if not (
                cause := why_it_broke(error, self.grid.question.texts["scheduler"] is not None)
            ):
                raise
            raise click.ClickException(
                f"{cause}. The sweep broke off {self.how_far()}{tables.where()}"
            ) from None


def once_one_succeeds(rows: Iterator[Row]) -> Iterator[Row]:
    """Hold back failed rows until a case succeeds. If none does, the fault is in the command."""
    failed: list[Row] = []
    for row in rows:
        if row.layout:
            yield from (each._replace(layout=row.layout) for each in (*failed, row))
            yield from rows
            return
        failed.append(row)
        if len(failed) == _MOST_KEPT:
            break
    if failed:
        raise DuctError(failed[0].message)


class _Collector:
    """It turns rows into records, and keeps what the screen and the chart need."""

    def __init__(self, grid: Grid, layout: Layout, leading: Record, inputs_first: bool) -> None:
        self.layout, self._grid, self._leading = layout, grid, leading
        self.inputs = [Column("file")] * bool(grid.files)
        self.inputs += [Column(axis.key, axis.unit) for axis in grid.axes]
        # An option that the answer repeats keeps its usual column, and the answer's own value.
        options = {axis.key for axis in grid.axes if axis.variable.is_option}
        self._echoed = options & set(layout.keys)
        first = [
            *leading,
            *(c.name for c in self.inputs if inputs_first or c.name not in self._echoed),
        ]
        self.keys = list(dict.fromkeys([*first, *layout.keys, *_MESSAGES]))
        own = {key: (key,) for key in (*first, *_MESSAGES)}
        self.columns = {
            k: names for k in self.keys if (names := own.get(k) or layout.columns.get(k))
        }
        self.chart = layout.charted and Chart(self.inputs, grid.shape, layout.charted)
        self.records: list[Record] = []
        self.cells: list[Sequence[str] | None] = []
        self.heading: Sequence[str] | None = None

    def add(self, row: Row) -> Record:
        inputs = self._grid.inputs(row.indices)
        record = dict.fromkeys(self.keys) | self._leading | row.results | inputs
        record |= {key: row.results[key] for key in self._echoed if key in row.results}
        record |= {
            "warning": None if row.message else " ".join(row.warnings),
            "message": row.message,
        }
        if self.chart:
            self.chart.add(row.indices, inputs, row.results)
        if self.layout.shown and len(self.records) < _MOST_KEPT:
            self.records.append(record | inputs)
            self.cells.append(None if row.message else row.cells)
        if not row.message and self.heading != row.heading:
            # Only the lines that hold for every case are shown.
            known = row.heading if self.heading is None else self.heading
            self.heading = [line for line in known if line in row.heading]
        return record


def wanted_from(grid: Grid, in_full: bool) -> Wanted:
    texts = grid.question.texts
    names = (name.strip() for name in (texts["columns"] or "").split(","))
    keys = [axis.key for axis in grid.axes]
    columns = [name for name in names if name and name not in (*_MESSAGES, *keys)]
    is_small = grid.sections <= _MOST_WITH_COSTLY
    return Wanted(keys, columns, texts["chart"], in_full, with_costly=is_small)


def sweep_grid(
    grid: Grid,
    wanted: Wanted | Layout,
    memo: Memo,
    tables: Tables,
    leading: Mapping[str, object] | None = None,
) -> Answer:
    """Run a sweep. `leading` has the first columns of its tables, with the values that are fixed.

    If the layout is given, the tables are written even if every case fails.
    """
    progress, collector = Progress(grid), None

    def start(layout: Layout) -> _Collector:
        inputs_first = isinstance(wanted, Layout) or bool(wanted.columns)
        started = _Collector(grid, layout, dict(leading or {}), inputs_first)
        tables.open(started.keys, started.columns)
        return started

    with progress.running(tables) as stack:
        rows = Run(grid, wanted, memo, stack).rows(bool(tables.printed) and sys.stdout.isatty())
        if isinstance(wanted, Layout):
            collector = start(wanted)
        else:
            rows = once_one_succeeds(rows)
        for row in rows:
            if collector is None:
                assert row.layout
                collector = start(row.layout)
            tables.add(collector.add(row))
            progress.tally.add(row)
    progress.tally.report()
    answer = Answer(exit_status=int(progress.tally.failed > 0))
    if not progress.is_complete:
        warn(f"The sweep was interrupted {progress.how_far()}{tables.where()}")
        answer = Answer(exit_status=INTERRUPTED)
    return _with_table(answer, collector, progress, tables) if collector else answer


def _with_table(answer: Answer, found: _Collector, progress: Progress, tables: Tables) -> Answer:
    title = " ".join(progress.grid.question.texts["words"])
    heading = list(found.heading or ())
    if not heading or heading[0] not in title:
        heading.insert(0, title if len(title) < 200 else f"{title[:80]}...")
    if left_out := found.layout.left_out:
        heading.append(
            f"For speed, the rows leave out the {listed('result', left_out)}. Use --columns to "
            "get them."
        )
    saved = [str(path) for path in tables.paths] if progress.is_complete else []
    table = found.inputs, found.layout.shown, found.records, found.cells
    sweep = Sweep(title, *table, progress.tally.done, found.chart or None, saved)
    return replace(answer, views=[SweepView(sweep)], conditions=heading)
