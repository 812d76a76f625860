"""`View`: how one kind of result is shown and saved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from ductfem.base.arrays import Floats, Ints
from ductfem.base.digits import counted
from ductfem.base.display import Display, Unit
from ductfem.fields.field import Field
from ductfem.fields.sampling import Samples
from ductfem.geometry.section import Section, geometry_of, size_unit
from ductfem.geometry.walls import by_name, describe_loops
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, Numeric, Picture, Table, Verdict
from ductfem.output.quantities import Quantity, record_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Shown = TypeVar("Shown")


class MeshData(NamedTuple):
    """What a mesh file holds. `cell_type` is meshio's name for the cells."""

    points: Floats
    cell_type: str
    cells: Ints
    point_data: dict[str, Floats]
    free_edges: Ints | None = None


@dataclass(frozen=True)
class View(Generic[Shown]):
    """A subclass lists its quantities in `declared`, and draws its `figure`. The rest has defaults.

    A subclass that has a method `mesh` can also be saved in the mesh formats.
    """

    result: Shown
    display: Display = field(default_factory=Display)

    title: ClassVar[str] = ""
    caption: ClassVar[str] = ""  # of the figure
    table_holds: ClassVar[str] = "the same numbers as a table"
    is_quick_to_draw: ClassVar[bool] = True  # so that a notebook may draw it without being asked
    leads: ClassVar[bool] = False  # True to be shown before the main view
    declared: ClassVar[Sequence[Quantity]] = ()
    in_a_sweep: ClassVar[Sequence[str]] = ()

    @property
    def quantities(self) -> Sequence[Quantity]:
        """The quantities that this very result has."""
        return self.declared

    @property
    def highlights(self) -> Sequence[str]:
        """The keys of the results that a sweep shows on the screen."""
        return self.in_a_sweep

    @property
    def section(self) -> Section | None:
        return getattr(self.result, "section", None)

    def whole(self) -> Sequence[View[Any]]:
        """Return the views that together show this result. The first is the main one."""
        return [self]

    def unit(self, quantity: Quantity, results: Iterable[Any]) -> Unit:
        """Choose one unit for a quantity of these results."""
        if (power := quantity.measure.size_power) and self.section:
            return size_unit(self.section, self.display).power(power)
        values = (quantity.value(result) for result in results)
        typical = max((abs(value) for value in values if isinstance(value, float)), default=0)
        return self.display.unit(quantity.measure, typical)

    def record(self) -> Record:
        """Return every quantity in SI, as JSON has it."""
        return record_of(self.result, self.quantities)

    def rows(self) -> Sequence[Record]:
        """Return the rows of a CSV file."""
        return [self.record()]

    def blocks(self, in_full: bool) -> list[Block]:
        """Return the tables and the notes for the screen, or `in_full` for a report."""
        return [self.listing(self.result, self.quantities, in_full)]

    def listing(self, result: Any, quantities: Iterable[Quantity], in_full: bool) -> Table:
        """Return a table with a row for each quantity: its name, its value and its meaning."""
        rows = []
        for quantity in (each for each in quantities if in_full or each.on_screen):
            text = quantity.text(result, self.unit(quantity, [result]))
            remark = quantity.remark(result, self.display) if quantity.remark else ""
            if text or remark:
                meaning = f"{quantity.meaning}; {remark}" if remark else quantity.meaning
                rows.append((quantity.name, Numeric(text), meaning))
        return Table((), "lrl", rows)

    def tabulation(self, results: Sequence[Any], quantities: Sequence[Quantity]) -> Table:
        """Return a table with a column for each quantity: its unit, then each result's value."""
        columns = []
        for quantity in quantities:
            unit = self.unit(quantity, results)
            cells = (quantity.text(result, unit._replace(name="")) for result in results)
            columns.append([*map(Numeric, (unit.name, *cells))])
        head = [quantity.name for quantity in quantities]
        return Table(head, "r" * len(head), list(zip(*columns, strict=True)))

    def figure(self) -> Figure:
        raise NotImplementedError

    def verdict(self) -> Verdict | None:
        """Return the sentence at the top of a report."""
        return None

    def appendix(self) -> Iterator[Block]:
        """Yield the pictures that a report has after its tables."""
        if self.caption:
            yield Picture.of(self.figure(), self.caption)

    def evidence(self) -> Iterable[Block]:
        """Return the end of a report, which shows why the numbers can be trusted."""
        return ()


def describe(section: Section, display: Display) -> Numeric:
    """Say how large a section is, and how many passages and holes it has."""
    geometry, unit = geometry_of(section), size_unit(section, display)
    extent = (geometry.box[1] - geometry.box[0]) / unit.size
    parts = [f"{extent.real:.6g} x {extent.imag:.6g} {unit.name or '(no unit)'}"]
    parts += [counted(section.passages, "passage"), counted(section.holes, "hole")]
    if free := int(geometry.outline.curves.free.sum()):
        parts.append(counted(free, "shear-free edge"))
    return Numeric(", ".join(parts))


def describe_walls(section: Section, names: tuple[str, ...] | None) -> str:
    if names is None:
        return "all walls"
    outline = geometry_of(section).outline
    place = describe_loops(outline, by_name(outline, names) & ~outline.curves.free)
    return ", ".join(names) + (f", on {place}" if outline.loop[-1] else "")


def sample_for_file(field: Field) -> Samples:
    """Cut each triangle, whose degree is high, into quadratic cells: up to about 32,000 in all."""
    return field.sample(int(np.clip((32_000 / len(field.meshing.mesh)) ** 0.5, 1, 8)), order=2)


def quadratic_mesh(samples: Samples, **point_data: Floats) -> MeshData:
    points = np.c_[samples.points.real, samples.points.imag, np.zeros(len(samples.points))]
    return MeshData(points, "triangle6", samples.cells, point_data, samples.free_edges)


def rows_from(**columns: Any) -> list[Record]:
    """Turn columns into rows. A single value is repeated in every row."""
    lists = (column.tolist() for column in np.broadcast_arrays(*columns.values()))
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
