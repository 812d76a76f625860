"""`Section`: the fluid's part of a duct's cross-section."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.errors import DuctError
from ductfem.base.pickles import State
from ductfem.base.result import ShownByPlot
from ductfem.base.units import ANGLE, LENGTH
from ductfem.base.values import finite, positive
from ductfem.geometry import filling, operations, walls
from ductfem.geometry.booleans import Rule
from ductfem.geometry.curves import Curves
from ductfem.geometry.limits import check_size
from ductfem.geometry.outline import Outline
from ductfem.geometry.placed import Geometry, Source
from ductfem.geometry.walls import Through, Walls

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def direction(degrees: float) -> complex:
    """The unit vector at this angle, exact at right angles."""
    quarters, rest = divmod(degrees, 90)
    return (1, 1j, -1, -1j)[int(quarters) % 4] * cmath.rect(1, math.radians(rest))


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
        vars(self)["_geometry"] = Geometry.restored(state)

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

    def _with(self, **changes: Any) -> Section:
        return Section(replace(self._geometry, **changes))

    def _with_curves(self, curves: Curves, **changes: Any) -> Section:
        return self._with(outline=Outline(curves, self._outline.loop), **changes)

    def split(self) -> tuple[Section, ...]:
        """Its separate passages, each with its holes and in its place, the largest area first.

        >>> from ductfem import shapes
        >>> both = shapes.circle(1) | shapes.circle(2, centre=(3, 0))
        >>> [round(part.D_h, 9) for part in both.split()]
        [2.0, 1.0]
        """
        if self.passages == 1:
            return (self,)
        outlines = (self._outline.only([each]) for each in self._outline.largest_first())
        return tuple(self._with(outline=outline, source=None) for outline in outlines)

    def translated(self, dx: float, dy: float) -> Section:
        """Moved by (dx, dy)."""
        return self._with(
            origin=self._geometry.origin
            + complex(finite("dx", dx, LENGTH), finite("dy", dy, LENGTH))
        )

    def rotated(self, angle: float) -> Section:
        """Turned anticlockwise about the origin by `angle` degrees."""
        turn = direction(finite("angle", angle, ANGLE))
        return self._with_curves(
            self._outline.curves.times(turn).rounded(), origin=self._geometry.origin * turn
        )

    def scaled(self, factor: float) -> Section:
        """With every coordinate multiplied by `factor`. The result counts as in metres."""
        factor = positive("factor", factor)
        check_size(self._geometry.size * factor)
        curves = self._outline.curves.times(factor).rounded()
        origin, plane = self._geometry.origin * factor, self._geometry.plane
        plane = plane and plane._replace(height=plane.height * factor)
        return self._with_curves(curves, origin=origin, in_metres=True, source=None, plane=plane)

    def mirrored(
        self,
        *,
        x: float | None = None,
        y: float | None = None,
        through: Through | None = None,
    ) -> Section:
        """Reflected in the line x = …, the line y = …, or the line through two points."""
        anchor, along = walls.line_of(x, y, through)
        turn, outline = along * along, self._outline
        image = Outline(outline.curves.mapped(turn, -1j * turn).rounded(), outline.loop)
        return self._with(
            outline=image.reversed_where(np.ones(outline.loop[-1] + 1, dtype=bool)),
            origin=anchor + turn * (self._geometry.origin - anchor).conjugate(),
        )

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
            raise DuctError(f"name is {name!r}. Give a word.")
        if (x, y, through) == (None, None, None):
            chosen = ~self._outline.curves.free
            chosen = chosen if near is None else walls.nearest_stretch(self._geometry, near)
        elif near is None:
            chosen = walls.on_line(self._geometry, x, y, through)
        else:
            raise DuctError("Give one place: a line, or a point that is near.")
        return self._with_curves(self._outline.curves.named([name], chosen))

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
        curves = self._outline.curves
        if name is None:
            chosen = walls.on_line(self._geometry, x, y, through, fins=False)
        elif (x, y, through) != (None, None, None):
            raise DuctError("Give the walls' name or their line, not both.")
        elif ((chosen := walls.by_name(self._outline, name)) & curves.curved).any():
            raise DuctError(f"Some of {name!r} is curved. Only straight edges can be shear-free.")
        else:
            walls.warn_if_holes_share(self._outline, name)
        return self._with_curves(replace(curves, free=curves.free | chosen))

    def with_fins(self, lines: Iterable[ArrayLike | str]) -> Section:
        """With walls of no thickness, named "fins". Each line is points, or SVG path data.

        They may stand on a wall, float, cross or split the section. Any part outside is dropped.

        >>> from ductfem import shapes
        >>> round(shapes.square(1).with_fins([[(0, -0.5), (0, 0)]]).perimeter, 9)
        5.0
        """
        from ductfem.geometry.drawn import fin_strokes

        strokes = fin_strokes(lines, self._geometry.origin)
        return Section(operations.finned(self._geometry, strokes))

    def filled(self, depth: float) -> Section:
        """The part up to `depth` above its lowest point, with a shear-free surface.

        At the full height a flat top is a surface too, as in an open channel that is brim-full.

        >>> from ductfem import shapes
        >>> round(shapes.rectangle(3, 2).filled(1).perimeter, 9)
        5.0
        """
        depth, (low, high) = positive("depth", depth, LENGTH), self._geometry.box
        if depth > (height := (high - low).imag) * (1 + 1e-9):
            raise DuctError(f"depth is {depth:g}, but the section is only {height:.9g} high.")
        below = self
        if depth < height * (1 - 1e-9):
            box = Section(filling.tank(self._geometry, depth))
            below = self._combined(box, lambda a, b: a & b, "the depth is too small")
        return Section(filling.with_free_top(below._geometry))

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
        return Section(operations.smoothed(self._geometry, distance))

    def _combined(self, other: Section, rule: Rule, empty: str) -> Section:
        return Section(operations.combined(self._geometry, other._geometry, rule, empty))

    def __sub__(self, other: Section) -> Section:
        """This section less the other."""
        if not isinstance(other, Section):
            return NotImplemented
        return self._combined(other, lambda a, b: a & ~b, "the second shape covers the first")

    def __or__(self, other: Section) -> Section:
        """Both sections together."""
        if not isinstance(other, Section):
            return NotImplemented
        return self._combined(other, lambda a, b: a | b, "both shapes are too small to tell apart")

    def __and__(self, other: Section) -> Section:
        """What both sections share."""
        if not isinstance(other, Section):
            return NotImplemented
        return self._combined(other, lambda a, b: a & b, "the two shapes do not overlap")


def geometry_of(section: Section) -> Geometry:
    return section._geometry


def check_metres(section: Section) -> None:
    if not section._geometry.in_metres:
        name = section._geometry.name or "The section's file"
        raise DuctError(
            f"{name} names no unit, and the answer depends on the size. "
            "Give the unit with unit (--unit), such as mm, or a picture's with pixel (--pixel)."
        )


def with_source(section: Section, source: Source) -> Section:
    return section._with(source=source)
