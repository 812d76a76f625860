"""The view of a sweep: a table of its cases, and a chart of one result."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ductfem.base.digits import counted
from ductfem.base.display import Unit
from ductfem.base.errors import DuctError
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, Numeric, Picture, Table, Verdict
from ductfem.output.view import View

# A chart shows at most this many curves and points on each, however many cases there are.
_CURVES, _POINTS = 20, 1000
# If a file has all the rows, the screen shows no more than this many.
_ROWS_BESIDE_A_FILE = 40


class Column(NamedTuple):
    name: str
    unit: Unit = Unit("")
    meaning: str = ""


class Chart:
    """An even sample of one result, against the input that has the most values."""

    def __init__(self, inputs: Sequence[Column], sizes: Sequence[int], result: Column) -> None:
        self._along = max(reversed(range(len(sizes))), key=sizes.__getitem__)
        self._others = [
            (k, inputs[k], n) for k, n in enumerate(sizes) if k != self._along and n > 1
        ]
        self._point_step = math.ceil(sizes[self._along] / _POINTS)
        self.curve_step = math.ceil(math.prod(size for *_, size in self._others) / _CURVES)
        self.x, self.y = inputs[self._along], result
        self.curves: dict[str, list[tuple[Any, float]]] = defaultdict(list)

    def add(self, indices: Sequence[int], inputs: Record, results: Record) -> None:
        curve = 0
        for k, _, size in self._others:
            curve = curve * size + indices[k]
        if not (curve % self.curve_step or indices[self._along] % self._point_step):
            label = ", ".join(
                _setting(column, inputs[column.name]) for _, column, _ in self._others
            )
            value = results.get(self.y.name)
            y = value if isinstance(value, float | int) else math.nan
            self.curves[label].append((inputs[self.x.name], y))


def _setting(column: Column, value: float | str) -> str:
    return value if isinstance(value, str) else f"{column.name} = {column.unit.echo(value)}"


class Sweep(NamedTuple):
    """The first rows of a sweep. `cells` has the shown results of each, or None if it failed."""

    name: str
    inputs: Sequence[Column]
    results: Sequence[Column]
    rows: Sequence[Record]
    cells: Sequence[Sequence[str] | None]
    size: int
    chart: Chart | None
    saved: Sequence[str]  # the files that have all the rows


class SweepView(View[Sweep]):
    section = None
    title = "Sweep"
    table_holds = "a row for each case"

    def rows(self) -> Sequence[Record]:
        return self.result.rows

    def record(self) -> Record:
        return {"rows": self.rows()}

    def blocks(self, in_full: bool) -> list[Block]:
        sweep = self.result
        columns, count = [*sweep.inputs, *sweep.results], len(sweep.rows)
        count = min(count, _ROWS_BESIDE_A_FILE) if sweep.saved and not in_full else count
        rows = [[Numeric(column.unit.name) for column in columns]]
        for row, cells in zip(sweep.rows[:count], sweep.cells, strict=False):
            inputs = (f"{column.unit.of(row[column.name]):.6g}" for column in sweep.inputs)
            shown = ["failed", *[""] * (len(sweep.results) - 1)] if cells is None else cells
            rows.append([*map(Numeric, (*inputs, *shown))])
        failed = [k for k, cells in enumerate(sweep.cells[:count], 1) if cells is None]
        blocks: list[Block] = [Table([c.name for c in columns], "r" * len(columns), rows, failed)]
        if count < sweep.size:
            where = f"{sweep.saved[0]} has" if sweep.saved else "Save a .csv file to get"
            blocks.append(
                f"These are the first {count:,} of {sweep.size:,} cases. {where} them all."
            )
        return blocks

    def verdict(self) -> Verdict:
        good = all(cells is not None for cells in self.result.cells)
        return Verdict(f"This is a sweep of {counted(self.result.size, 'case')}.", good)

    def figure(self) -> Any:
        from ductfem.output.drawing.sweep import sweep_figure

        if not (chart := self.result.chart):
            raise DuctError("None of the results is a number to chart. Choose one with --chart.")
        note = f"one curve in {chart.curve_step}" if chart.curve_step > 1 else ""
        return sweep_figure(chart.x[:2], chart.y[:2], chart.curves, self.result.name, note)

    def appendix(self) -> Iterator[Block]:
        if chart := self.result.chart:
            yield Picture.of(self.figure(), f"{chart.y.name} against {chart.x.name}.")
        yield Table(("result", "meaning"), "ll", [(c.name, c.meaning) for c in self.result.results])
