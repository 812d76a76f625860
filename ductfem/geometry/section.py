"""`Section`: the fluid's part of a duct's cross-section."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ductfem.arrays import cross
from ductfem.errors import DuctError, finite, positive
from ductfem.geometry.booleans import Rule, combine
from ductfem.geometry.builder import DRAWING_TOLERANCE, check_size, contact_tolerance, place_text
from ductfem.geometry.curves import Curves
from ductfem.geometry.outline import Outline, TangledError


def as_point(name: str, pair: object) -> complex:
    try:
        x, y = pair  # type: ignore[misc]
    except (TypeError, ValueError):
        raise DuctError(f"{name} is {pair!r}, which is not a point. Give a pair (x, y).") from None
    return complex(finite(f"The x of {name}", x), finite(f"The y of {name}", y))  # type: ignore[has-type]


def direction(degrees: float) -> complex:
    """The unit vector at this angle, exact at right angles."""
    quarters, rest = divmod(degrees, 90)
    return (1, 1j, -1, -1j)[int(quarters) % 4] * cmath.rect(1, math.radians(rest))


class Source(NamedTuple):
    """Where a section came from, for titles and reports."""

    name: str
    unit: str | None = "m"
    metres: float = 1.0  # in that unit
    notes: tuple[str, ...] = ()  # what was skipped or assumed as a matter of course
    repairs: tuple[str, ...] = ()  # what was warned of


@dataclass(frozen=True, eq=False, repr=False)
class Section:
    """A cross-section on exact curves, with any number of holes and separate passages.

    Get one from `ductfem.shapes` or `ductfem.read`. Lengths are metres and angles are degrees.
    A section never changes: its methods return new ones.
    """

    # The curves are kept relative to a point among them, so that moving costs no digits.
    _outline: Outline
    _origin: complex = 0j
    _in_metres: bool = True  # False for a file that names no unit
    _source: Source | None = None  # dropped as soon as the shape changes

    def __post_init__(self) -> None:
        curves = self._outline.curves
        if not cmath.isfinite(self._origin):
            raise DuctError("The section's position overflows. Move it nearer to the origin.")
        check_size(float(abs(curves.end - curves.start[0]).max()))
        if curves.free.all():
            raise DuctError(
                "The section has no wall: every edge is shear-free, so nothing resists the flow. "
                "Leave at least one edge as a wall."
            )

    def __repr__(self) -> str:
        return (
            f"Section(area={self.area:.6g}, perimeter={self.perimeter:.6g}, D_h={self.D_h:.6g}, "
            f"passages={self.passages}, holes={self.holes})"
        )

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
        low, high = (corner + self._origin for corner in self._box)
        return low.real, low.imag, high.real, high.imag

    @cached_property
    def _box(self) -> tuple[complex, complex]:
        return self._outline.curves.bounds()

    @property
    def _size(self) -> float:
        extent = self._box[1] - self._box[0]
        return max(extent.real, extent.imag)

    def _place(self, point: complex) -> str:
        return place_text(self._origin + point, self._size)

    def _with(self, curves: Curves, origin: complex) -> Section:
        return replace(self, _outline=Outline(curves, self._outline.loop), _origin=origin)

    def translated(self, dx: float, dy: float) -> Section:
        """Moved by (dx, dy)."""
        return replace(self, _origin=self._origin + complex(finite("dx", dx), finite("dy", dy)))

    def rotated(self, angle: float) -> Section:
        """Turned anticlockwise about the origin by `angle` degrees."""
        turn = direction(finite("angle", angle))
        return self._with(self._outline.curves.times(turn), self._origin * turn)

    def scaled(self, factor: float) -> Section:
        """With every coordinate multiplied by `factor`. The result counts as in metres."""
        factor = positive("factor", factor)
        check_size(self._size * factor)
        curves = self._outline.curves.times(factor)
        return Section(Outline(curves, self._outline.loop), self._origin * factor)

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
        image = Outline(outline.curves.mapped(turn, -1j * turn), outline.loop)
        return replace(
            self,
            _outline=image.reversed_where(np.ones(outline.loop[-1] + 1, dtype=bool)),
            _origin=anchor + turn * (self._origin - anchor).conjugate(),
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
        slack = min(DRAWING_TOLERANCE * self._size, 1e-3 * self.D_h)
        slack += contact_tolerance(self._size, abs(self._origin) + abs(anchor))
        ends = np.stack([curves.start, curves.end]) + (self._origin - anchor)
        on_line = (abs(cross(np.array(along), ends)) <= slack).all(axis=0) & ~curves.curved
        # An edge shorter than the slack can have both ends near the line and run across it.
        on_line &= abs(cross(np.array(along), curves.chord)) < 0.1 * abs(curves.chord)
        if not on_line.any():
            line = f"x = {x}" if x is not None else f"y = {y}" if y is not None else f"{through}"
            low, high = map(self._place, self._box)
            raise DuctError(
                f"No straight wall lies on the line {line}. The section spans {low} to {high}; "
                "give the line of one of its straight walls."
            )
        return self._with(replace(curves, free=curves.free | on_line), self._origin)

    def _combined(self, other: Section, rule: Rule, empty: str) -> Section:
        reach = max(abs(self._origin), abs(other._origin))
        tolerance = contact_tolerance(max(self._size, other._size), reach)
        moved = other._outline.curves.moved(other._origin - self._origin)
        try:
            outline = combine(self._outline, Outline(moved, other._outline.loop), rule, tolerance)
        except TangledError as tangle:
            raise DuctError(
                f"The walls graze each other near {self._place(tangle.point)}, too closely to "
                "tell whether they cross. Move one shape a little."
            ) from None
        if outline is None:
            raise DuctError(f"Nothing is left: {empty}. Check their sizes and positions.")
        return Section(outline, self._origin, self._in_metres and other._in_metres)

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


def _line(
    x: float | None, y: float | None, through: Sequence[Sequence[float]] | None
) -> tuple[complex, complex]:
    """A point on the line, and its direction."""
    if [x is None, y is None, through is None].count(False) != 1:
        raise DuctError("Give exactly one line: x=…, y=… or through=((x1, y1), (x2, y2)).")
    if x is not None:
        return complex(finite("x", x), 0), 1j
    if y is not None:
        return complex(0, finite("y", y)), 1
    try:
        first, second = through  # type: ignore[misc]
    except (TypeError, ValueError):
        raise DuctError(f"through is {through!r}. Give two points: ((x1, y1), (x2, y2)).") from None
    p, q = as_point("the first point", first), as_point("the second point", second)
    if p == q:
        raise DuctError("The two points of the line are the same. Give two different points.")
    return p, (q - p) / abs(q - p)
