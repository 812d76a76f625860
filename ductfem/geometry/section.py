"""`Section`: the fluid's part of a duct's cross-section."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ductfem.arrays import cross, run_starts
from ductfem.digits import counted
from ductfem.errors import DuctError, warn
from ductfem.geometry import filling
from ductfem.geometry.booleans import Rule, TooFineError, combine
from ductfem.geometry.curves import Curves
from ductfem.geometry.limits import DRAWING_TOLERANCE, check_size, contact_tolerance
from ductfem.geometry.outline import Outline, TangledError
from ductfem.geometry.placed import Geometry, Source
from ductfem.stored import State
from ductfem.units import ANGLE, LENGTH
from ductfem.values import finite, positive

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def as_point(name: str, pair: object) -> complex:
    try:
        x, y = pair  # type: ignore[misc]
    except (TypeError, ValueError):
        raise DuctError(f"{name} is {pair!r}, which is not a point. Give a pair (x, y).") from None
    return complex(finite(f"The x of {name}", x, LENGTH), finite(f"The y of {name}", y, LENGTH))  # type: ignore[has-type]


def direction(degrees: float) -> complex:
    """The unit vector at this angle, exact at right angles."""
    quarters, rest = divmod(degrees, 90)
    return (1, 1j, -1, -1j)[int(quarters) % 4] * cmath.rect(1, math.radians(rest))


@dataclass(frozen=True, eq=False, repr=False)
class Section:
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
    def notes(self) -> tuple[str, ...]:
        """What was skipped, assumed or repaired in reading its file."""
        source = self._geometry.source or Source()
        return (*source.notes, *source.repairs)

    def plot(self, ax: Axes | None = None) -> Figure:
        """A matplotlib figure of the outline, drawn in `ax` if that is given."""
        from ductfem.plot.outline import outline_figure

        return outline_figure(self, ax)

    def _repr_png_(self) -> bytes:
        from ductfem.plot.style import for_notebook

        return for_notebook(self.plot())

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
        through: Sequence[Sequence[float]] | None = None,
    ) -> Section:
        """Reflected in the line x = …, the line y = …, or the line through two points."""
        anchor, along = _line(x, y, through)
        turn, outline = along * along, self._outline
        image = Outline(outline.curves.mapped(turn, -1j * turn).rounded(), outline.loop)
        return self._with(
            outline=image.reversed_where(np.ones(outline.loop[-1] + 1, dtype=bool)),
            origin=anchor + turn * (self._geometry.origin - anchor).conjugate(),
        )

    def shear_free(
        self,
        *,
        x: float | None = None,
        y: float | None = None,
        through: Sequence[Sequence[float]] | None = None,
    ) -> Section:
        """With the straight walls on one line made a free surface or a symmetry plane.

        The line is x = …, y = …, or the one through two points.
        """
        anchor, along = _line(x, y, through)
        curves = self._outline.curves
        slack = min(DRAWING_TOLERANCE * self._geometry.size, 1e-3 * self.D_h)
        slack += contact_tolerance(self._geometry.size, abs(self._geometry.origin) + abs(anchor))
        ends = np.stack([curves.start, curves.end]) + (self._geometry.origin - anchor)
        on_line = (abs(cross(np.array(along), ends)) <= slack).all(axis=0) & ~curves.curved
        # An edge shorter than the slack can have both ends near the line and run across it.
        on_line &= abs(cross(np.array(along), curves.chord)) < 0.1 * abs(curves.chord)
        if not on_line.any():
            line = f"x = {x}" if x is not None else f"y = {y}" if y is not None else f"{through}"
            low, high = map(self._geometry.place, self._geometry.box)
            raise DuctError(
                f"No straight wall lies on the line {line}. The section spans {low} to {high}; "
                "give the line of one of its straight walls."
            )
        return self._with_curves(replace(curves, free=curves.free | on_line))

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
        from ductfem.geometry.smoothing.loops import smoothed_loops
        from ductfem.geometry.smoothing.pieces import Slack

        distance, outline = positive("distance", distance, LENGTH), self._outline
        if distance > self.D_h / 4:
            raise DuctError(
                f"distance is {distance:g}, which would smooth away a section whose D_h is "
                f"{self.D_h:.3g}. Give about the error of its points, and check the unit."
            )
        loops = np.split(np.arange(len(outline.loop)), run_starts(outline.loop)[1:])
        built, rough = smoothed_loops([outline.curves[k] for k in loops], Slack(distance))
        if rough:
            warn(f"{counted(rough, 'loop')} of the outline could not be smoothed, or only in part.")
        origin = self._geometry.origin + built.origin
        return self._with(outline=built.outline, origin=origin, source=None)

    def _combined(self, other: Section, rule: Rule, empty: str) -> Section:
        first, second = self._geometry, other._geometry
        reach = max(abs(first.origin), abs(second.origin))
        tolerance = contact_tolerance(max(first.size, second.size), reach)
        moved = second.outline.curves.moved(second.origin - first.origin)
        if second.origin != first.origin:
            moved = moved.rounded(reach)
        try:
            outline = combine(self._outline, Outline(moved, other._outline.loop), rule, tolerance)
        except TooFineError as detail:
            raise DuctError(
                f"The detail at {first.place(detail.point)} is under {tolerance:.0e} across, too "
                "fine to tell from rounding in shapes of this size and place. Enlarge or remove it."
            ) from None
        except TangledError as tangle:
            raise DuctError(
                f"The walls graze each other near {first.place(tangle.point)}, too closely to "
                "tell whether they cross. Move one shape a little."
            ) from None
        if outline is None:
            raise DuctError(f"Nothing is left: {empty}. Check their sizes and positions.")
        return Section(
            Geometry(
                outline,
                self._geometry.origin,
                self._geometry.in_metres and other._geometry.in_metres,
                plane=first.plane or second.plane,
            )
        )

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


def _line(
    x: float | None, y: float | None, through: Sequence[Sequence[float]] | None
) -> tuple[complex, complex]:
    """A point on the line, and its direction."""
    if [x is None, y is None, through is None].count(False) != 1:
        raise DuctError("Give exactly one line: x=…, y=… or through=((x1, y1), (x2, y2)).")
    if x is not None:
        return complex(finite("x", x, LENGTH), 0), 1j
    if y is not None:
        return complex(0, finite("y", y, LENGTH)), 1
    try:
        first, second = through  # type: ignore[misc]
    except (TypeError, ValueError):
        raise DuctError(f"through is {through!r}. Give two points: ((x1, y1), (x2, y2)).") from None
    p, q = as_point("the first point", first), as_point("the second point", second)
    if p == q:
        raise DuctError("The two points of the line are the same. Give two different points.")
    return p, (q - p) / abs(q - p)
