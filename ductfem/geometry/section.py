"""`Section`: the fluid's part of a duct's cross-section."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ductfem.base.errors import DuctError
from ductfem.base.pickles import State
from ductfem.base.result import ShownByPlot
from ductfem.base.units import ANGLE, LENGTH
from ductfem.base.values import finite, positive
from ductfem.geometry import filling, operations, walls
from ductfem.geometry.booleans import Rule
from ductfem.geometry.drawn import fin_strokes
from ductfem.geometry.limits import check_size
from ductfem.geometry.outline import Outline
from ductfem.geometry.placed import Geometry, Source
from ductfem.geometry.primitives import unit_vector
from ductfem.geometry.walls import Through, Walls

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Section(ShownByPlot):
    """A cross-section on exact curves, with any number of holes and separate passages.

    Get one from `ductfem.shapes` or `ductfem.read`. Lengths are metres and angles are degrees.
    A section never changes: its methods return new ones.
    """

    _geometry: Geometry

    def __post_init__(self) -> None:
        curves = self._outline.curves
        if not cmath.isfinite(self._geometry.origin):
            raise DuctError("The section's position overflows. Move it nearer to the origin.")
        check_size(float(abs(curves.end - curves.start[0]).max()))
        if curves.free.all():
            raise DuctError(
                "The section has no wall: every edge is shear-free, so nothing resists the flow. "
                "Leave at least one edge as a wall."
            )

    def __getstate__(self) -> State:
        return self._geometry.state()

    def __setstate__(self, state: State) -> None:
        object.__setattr__(self, "_geometry", Geometry.from_state(state))

    def __repr__(self) -> str:
        free, source = int(self._outline.curves.free.sum()), self._geometry.source
        edges = f", shear_free_edges={free}" if free else ""
        names = f", shear_free_groups={source.free_names}" if source and source.free_names else ""
        return (
            f"Section(area={self.area:.6g}, perimeter={self.perimeter:.6g}, D_h={self.D_h:.6g}, "
            f"passages={self.passages}, holes={self.holes}{edges}{names})"
        )

    @property
    def _outline(self) -> Outline:
        return self._geometry.outline

    @cached_property
    def area(self) -> float:
        """The flow area A."""
        return math.fsum(self._outline.loop_areas)

    @cached_property
    def perimeter(self) -> float:
        """The wetted perimeter P, which leaves out shear-free edges."""
        return float(self._outline.lengths[~self._outline.curves.free].sum())

    @property
    def D_h(self) -> float:
        """The hydraulic diameter 4A/P."""
        return 4 * self.area / self.perimeter

    @property
    def passages(self) -> int:
        """How many separate passages there are."""
        return int((self._outline.loop_areas > 0).sum())

    @property
    def holes(self) -> int:
        """How many solid islands stand clear of the outer walls."""
        return len(self._outline.loop_areas) - self.passages

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The bounding box: (x_min, y_min, x_max, y_max)."""
        low, high = (corner + self._geometry.origin for corner in self._geometry.box)
        return low.real, low.imag, high.real, high.imag

    @property
    def wall_names(self) -> tuple[str, ...]:
        """The names on its walls. It also answers to "holes", its islands, and "outer"."""
        return walls.names_of(self._outline)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was skipped, assumed or repaired in reading its file."""
        source = self._geometry.source or Source()
        return (*source.notes, *source.repairs)

    def plot(self, ax: Axes | None = None) -> Figure:
        """A matplotlib figure of the outline, drawn in `ax` if that is given."""
        from ductfem.plot.outline import outline_figure

        return outline_figure(self, ax)

    def split(self) -> tuple[Section, ...]:
        """Its separate passages, each with its holes and in its place, the largest area first.

        >>> from ductfem import shapes
        >>> both = shapes.circle(1) | shapes.circle(2, centre=(3, 0))
        >>> [round(part.D_h, 9) for part in both.split()]
        [2.0, 1.0]
        """
        if self.passages == 1:
            return (self,)
        parts = (self._outline.only([passage]) for passage in self._outline.largest_first())
        return tuple(Section(replace(self._geometry, outline=part, source=None)) for part in parts)

    def translated(self, dx: float, dy: float) -> Section:
        """Moved by (dx, dy)."""
        shift = complex(finite("dx", dx, LENGTH), finite("dy", dy, LENGTH))
        return Section(replace(self._geometry, origin=self._geometry.origin + shift))

    def rotated(self, angle: float) -> Section:
        """Turned anticlockwise about the origin by `angle` degrees."""
        turn = unit_vector(finite("angle", angle, ANGLE))
        curves = self._outline.curves.times(turn).with_rounding()
        return Section(self._geometry.with_curves(curves, origin=self._geometry.origin * turn))

    def scaled(self, factor: float) -> Section:
        """With every coordinate multiplied by `factor`. The result counts as in metres."""
        return Section(operations.scale(self._geometry, positive("factor", factor)))

    def mirrored(
        self, *, x: float | None = None, y: float | None = None, through: Through | None = None
    ) -> Section:
        """."""
        return Section(operations.mirror(self._geometry, *walls.line_of(x, y, through)))

    def named(
        self,
        name: str,
        *,
        x: float | None = None,
        y: float | None = None,
        through: Through | None = None,
        near: Sequence[float] | None = None,
    ) -> Section:
        """With a name on the straight walls on a line, the smooth stretch near a point, or all.

        >>> from ductfem import shapes
        >>> shapes.triangle(3, 4, 5).named("hot", near=(0, 0)).wall_names
        ('bottom', 'hot', 'left', 'right')
        """
        if not isinstance(name, str) or not name.strip():
            raise DuctError(f"name is {name!r}. Give the walls' name as text, such as 'hot'.")
        chosen = walls.by_place(self._geometry, x, y, through, near)
        return Section(self._geometry.with_curves(self._outline.curves.named([name], chosen)))

    def shear_free(
        self,
        name: Walls | None = None,
        *,
        x: float | None = None,
        y: float | None = None,
        through: Through | None = None,
    ) -> Section:
        """With straight walls made a free surface or a symmetry plane.

        Give their name or names, or their line: x = …, y = …, or the one through two points.
        """
        if name is None:
            chosen = walls.on_line(self._geometry, x, y, through, fins=False)
        elif (x, y, through) == (None, None, None):
            chosen = walls.straight_by_name(self._outline, name)
        else:
            raise DuctError("Give the walls' name or their line, not both.")
        return Section(operations.make_shear_free(self._geometry, chosen))

    def with_fins(self, lines: Iterable[ArrayLike | str]) -> Section:
        """With walls of no thickness, named "fins". Each line is points, or SVG path data.

        They may stand on a wall, float, cross or split the section. Any part outside is dropped.

        >>> from ductfem import shapes
        >>> round(shapes.square(1).with_fins([[(0, -0.5), (0, 0)]]).perimeter, 9)
        5.0
        """
        return Section(operations.finned(self._geometry, fin_strokes(lines, self._geometry.origin)))

    def filled(self, depth: float) -> Section:
        """The part up to `depth` above its lowest point, with a shear-free surface.

        At the full height a flat top is a surface too, as in an open channel that is brim-full.

        >>> from ductfem import shapes
        >>> round(shapes.rectangle(3, 2).filled(1).perimeter, 9)
        5.0
        """
        return Section(filling.fill(self._geometry, positive("depth", depth, LENGTH)))

    def smoothed(self, distance: float) -> Section:
        """With lines, arcs and splines within `distance` of its sampled walls, and true corners.

        Shear-free edges stay as they are, and so do long curves.

        >>> from ductfem import shapes
        >>> round(shapes.regular_polygon(60, 0.1).smoothed(0.01).D_h, 4)  # of the circle round it
        1.9107
        """
        distance = positive("distance", distance, LENGTH)
        if distance > self.D_h / 4:
            raise DuctError(
                f"distance is {distance:g}, which would smooth away a section whose D_h is "
                f"{self.D_h:.3g}. Give about the error of its points, and check the unit."
            )
        return Section(operations.smooth(self._geometry, distance))

    def _combine(self, other: object, rule: Rule, why_empty: str) -> Section:
        if not isinstance(other, Section):
            return NotImplemented  # type: ignore[no-any-return]
        return Section(operations.apply_boolean(self._geometry, other._geometry, rule, why_empty))

    def __sub__(self, other: Section) -> Section:
        """Return the part of this section that lies outside the other."""
        return self._combine(other, lambda a, b: a & ~b, "the second shape covers the first")

    def __or__(self, other: Section) -> Section:
        """Return the union of the two sections."""
        return self._combine(other, lambda a, b: a | b, "both shapes are too small to tell apart")

    def __and__(self, other: Section) -> Section:
        """Return the part that lies in both sections."""
        return self._combine(other, lambda a, b: a & b, "the two shapes do not overlap")


def geometry_of(section: Section) -> Geometry:
    return section._geometry


def check_metres(section: Section) -> None:
    if not section._geometry.in_metres:
        name = section._geometry.name or "The section's file"
        raise DuctError(
            f"{name} names no unit, and the answer depends on the size. "
            "Give unit (--unit), such as mm, or for a picture the size of a pixel (--pixel)."
        )


def with_source(section: Section, source: Source) -> Section:
    return Section(replace(section._geometry, source=source))
