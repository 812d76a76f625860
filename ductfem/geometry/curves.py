"""Represent every wall in one way: as a straight chord plus a polynomial bend.

    z(t) = start + t (end − start) + Σ bend[k − 2] (x^k − x^(k mod 2)),   x = 2t − 1,  0 ≤ t ≤ 1

Here k runs from 2 to at most 17. This form is exact for lines and Bézier curves. It holds arcs,
sines and rational splines to the last bit of a float. The ends are stored, so curves join exactly.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ductfem.base.arrays import (
    EPSILON,
    Floats,
    Ints,
    Mask,
    Names,
    Points,
    as_pairs,
    cross,
    dot,
)
from ductfem.base.caching import cached_property
from ductfem.core import functions as core
from ductfem.geometry.roots import bracketed_root

# These are the core's codes for what it should compute.
_POINT, _TANGENT, _OFFSET = range(3)
_LENGTH, _SAG, _LEAN, _SLIVER = range(4)
MAX_DEGREE = 17
# This is the power k of each term of a bend.
POWER = np.arange(2, MAX_DEGREE + 1)
_SUM_BY_AXIS = np.tile(np.eye(2), (len(POWER), 1))
_ALL, _NO_NAMES = slice(None), np.array([frozenset[str]()])
# A curve may be extended beyond its end by at most this fraction of its length.
_LONGEST_EXTENSION = 0.25


@dataclass(frozen=True, eq=False)
class Curves:
    """An array of curves.

    `bend` has the shape (curve, term). `free` marks the shear-free edges, and `names` holds a
    frozenset of names for each curve.

    `deviation` is each curve's geometric error: how far it may lie from the wall that the user
    gave, beyond the rounding of its own coordinates. Every operation that moves a wall adds to it,
    and the bounds on the flow allow for it.

    A parameter array `t` has the shape (curve,) or (curve, sample). The shape (1, sample) gives all
    curves the same samples.
    """

    start: Points
    end: Points
    bend: Points
    free: Mask
    deviation: Floats
    names: Names

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, index: Ints | Mask | slice) -> Curves:
        shape = self.start[index], self.end[index], self.bend[index]
        return Curves(*shape, self.free[index], self.deviation[index], self.names[index])

    def named(self, names: Iterable[str], where: Mask | slice = _ALL) -> Curves:
        """Return a copy with these names added to the curves that `where` selects."""
        extended = self.names.copy()
        extended[where] |= np.array(frozenset(names))
        return replace(self, names=extended)

    def has_name(self, name: str) -> Mask:
        """Return which curves have this name."""
        return np.array([name in names for names in self.names], dtype=bool)

    @property
    def chord(self) -> Points:
        return self.end - self.start

    @cached_property
    def curved(self) -> Mask:
        return np.asarray(self.bend.any(axis=1)) if self.bend.size else np.zeros(len(self), bool)

    @property
    def arrays(self) -> tuple[Points, Points, Points]:
        """The shape of the curves, as the core takes it."""
        return self.start, self.end, self.bend

    def _evaluate(self, t: Floats, what: int) -> Points:
        core.curves_at(
            *self.arrays, t, what, result := np.empty((len(self), *t.shape[1:]), complex)
        )
        return result

    def _measure(self, what: int) -> Floats:
        if not self.bend.size:
            return abs(self.chord) if what == _LENGTH else np.zeros(len(self))
        core.curves_measure(*self.arrays, what, result := np.empty(len(self)))
        return result

    def at(self, t: Floats) -> Points:
        """Return the points z(t). At t = 0 and t = 1 they are the ends exactly."""
        return self._evaluate(t, _POINT)

    def offset(self, t: Floats) -> Points:
        """Return z(t) − start, free of the rounding error of the position."""
        return self._evaluate(t, _OFFSET)

    def tangent(self, t: Floats) -> Points:
        """Return dz/dt."""
        return self._evaluate(t, _TANGENT)

    def end_frames(self) -> tuple[Points, Floats]:
        """Return the unit tangents and the signed curvatures at both ends, each as (curve, 2)."""
        frames = np.empty((len(self), 2), complex), np.empty((len(self), 2))
        core.curves_end_frames(*self.arrays, *frames)
        return frames

    def lengths(self) -> Floats:
        """Return the arc lengths."""
        return self._measure(_LENGTH)

    def lean(self) -> Floats:
        """Return the largest angle between each curve's tangent and its chord."""
        return self._measure(_LEAN)

    def sag(self) -> Floats:
        """Return an upper bound on each curve's distance from the line of its chord."""
        return self._measure(_SAG)

    def rough_boxes(self) -> Floats:
        """Return the least and the greatest (x, y) of a box round each curve, as (2, curve, 2).

        Unlike `hull`, this also holds for curves that turn back along their chord.
        """
        start, end = as_pairs(self.start), as_pairs(self.end)
        bend = np.ascontiguousarray(self.bend).view(float)
        reach = abs(bend) @ _SUM_BY_AXIS[: bend.shape[1]]
        return np.array([np.minimum(start, end) - reach, np.maximum(start, end) + reach])

    def hull(self) -> Points:
        """Return the corners (curve, 4) of a rectangle round each curve, which must be tame."""
        side = 1j * self.chord / abs(self.chord) * self.sag()
        return np.array([self.start - side, self.end - side, self.end + side, self.start + side]).T

    def parameter_above(self, points: Points) -> Floats:
        """Return the t at which each curve is level with its point, measured along the chord."""
        return self._parameters(points, nearest=False)

    def parameter_nearest(self, points: Points) -> Floats:
        """Return the t of each curve's nearest point to its given point, which must be close."""
        return self._parameters(points, nearest=True)

    def _parameters(self, points: Points, nearest: bool) -> Floats:
        t = np.empty(len(self))
        core.curves_parameters(*self.arrays, np.broadcast_to(points, t.shape), nearest, t)
        return t

    def _bend_between(self, low: Floats, high: Floats) -> Points:
        core.curves_bends_between(
            *self.arrays, low, high, bend := np.empty(self.bend.shape, complex)
        )
        return bend

    def split(self, index: Ints, t: Floats, at: Points | None = None) -> tuple[Curves, Ints]:
        """Cut the curves `index` at `t`, and return all pieces with the parent of each.

        If `at` is given, the new ends are put at those points.
        """
        count = len(self)
        parent = np.concatenate([np.arange(count), index])
        low = np.concatenate([np.zeros(count), t])
        order = np.lexsort((low, parent))
        parent, low = parent[order], low[order]
        inner = (parent[1:] == parent[:-1]).nonzero()[0]
        high = np.ones(len(low))
        high[inner] = low[inner + 1]
        pieces = self[parent]
        start = pieces.at(low) if at is None else np.concatenate([self.start, at])[order]
        pieces.end[inner] = start[inner + 1]
        bend = pieces._bend_between(low, high)
        return Curves(start, pieces.end, bend, pieces.free, pieces.deviation, pieces.names), parent

    def reversed_where(self, flip: Mask) -> Curves:
        """Return a copy in which each flagged curve runs backwards, in the same list position."""
        sign = np.where(flip[:, None], (-1.0) ** POWER[: self.bend.shape[1]], 1)
        start, end = np.where(flip, self.end, self.start), np.where(flip, self.start, self.end)
        return Curves(start, end, self.bend * sign, self.free, self.deviation, self.names)

    def straightened_where(self, flat: Mask) -> Curves:
        """Return a copy in which each flagged curve is replaced by its chord."""
        if not flat.any() and self.curved.any():
            return self
        bend, moved = np.where(flat[:, None], 0, self.bend), abs(self.bend).sum(axis=1) * flat
        long = (flat & (self.chord != 0)).nonzero()[0]
        moved[long] = self[long].sag()
        bend = bend if bend.any() else bend[:, :0]
        return replace(self, bend=bend, deviation=self.deviation + moved)

    def with_ends(self, start: Points, end: Points) -> Curves:
        """Return a copy whose curves have these ends.

        Each curve is first lengthened or shortened along itself. It is then pulled sideways for the
        rest of the way, which adds to its deviation.
        """
        shift = np.array([start - self.start, end - self.end]).T
        rows = np.flatnonzero(shift.any(axis=1))
        if not len(rows):
            return self
        old, ends = self[rows], np.array([[0.0, 1.0]])
        tangent = old.tangent(ends)
        # Where a Bézier's speed falls to nearly zero, its tangent is no direction to slide in.
        moving = abs(tangent) > 0.1 * abs(old.chord)[:, None]
        slide = dot(shift[rows], tangent) / np.where(moving, abs(tangent) ** 2, np.inf)
        slide[old.curved] = slide[old.curved].clip(-_LONGEST_EXTENSION, _LONGEST_EXTENSION)
        low, high = (ends + slide).T
        bend, deviation = self.bend.copy(), self.deviation.copy()
        bend[rows] = old._bend_between(low, high)
        pulls = start[rows] - old.at(low), end[rows] - old.at(high)
        deviation[rows] += np.abs(pulls).max(axis=0)
        return Curves(start, end, bend, self.free, deviation, self.names)

    def with_rounding(self, beside: Floats | float = 0) -> Curves:
        """Add one rounding error to `deviation`: of the coordinates, or of `beside` if larger."""
        size = np.maximum(np.maximum(abs(self.start), abs(self.end)), beside)
        return replace(self, deviation=self.deviation + EPSILON * size)

    def mapped(self, x_image: complex, y_image: complex) -> Curves:
        """Return the image under the linear map from (1, 0) to x_image and (0, 1) to y_image."""
        shape = self.start, self.end, self.bend
        start, end, bend = (z.real * x_image + z.imag * y_image for z in shape)
        # This is the largest factor by which the map stretches any length.
        stretch = (abs(x_image - 1j * y_image) + abs(x_image + 1j * y_image)) / 2
        return Curves(start, end, bend, self.free, self.deviation * stretch, self.names)

    def times(self, factor: complex) -> Curves:
        """Return a copy that is scaled and rotated about the origin by a complex factor."""
        shape = self.start * factor, self.end * factor, self.bend * factor
        return Curves(*shape, self.free, self.deviation * abs(factor), self.names)

    def moved(self, shift: complex | Points) -> Curves:
        start, end = self.start + shift, self.end + shift
        return Curves(start, end, self.bend, self.free, self.deviation, self.names)

    def sliver_areas(self) -> Floats:
        """Return the area between each curve and its chord, positive for a bulge to the right."""
        return self._measure(_SLIVER)

    def swept_areas(self, about: complex | Points = 0j) -> Floats:
        """Return each curve's contribution to the area on the left of a closed loop."""
        return cross(self.start - about, self.chord) / 2 + self.sliver_areas()

    def turning_points(self) -> tuple[Ints, Floats]:
        """Return the pairs (curve, t) at which x has a maximum or a minimum."""
        bent, t = self.curved.nonzero()[0], np.linspace(0, 1, 9)
        slope = np.sign(self[bent].tangent(t[None]).real)
        row, step = (slope[:, 1:] != slope[:, :-1]).nonzero()
        turning = self[bent[row]]
        return bent[row], bracketed_root(lambda t: turning.tangent(t).real, t[step], t[step + 1])

    def bounds(self) -> tuple[complex, complex]:
        """Return the lower left and upper right corners of the tight bounding box."""
        core.curves_box(*self.arrays, box := np.empty(2, complex))
        return complex(box[0]), complex(box[1])


def walls(start: Points, end: Points, bend: Points) -> Curves:
    """Build curves that are plain walls, with no names and no deviation."""
    count = len(bend)
    return Curves(start, end, bend, np.zeros(count, bool), np.zeros(count), _NO_NAMES.repeat(count))


def concatenate(parts: Sequence[Curves]) -> Curves:
    if len(parts) == 1:
        return parts[0]
    terms = max(part.bend.shape[1] for part in parts)
    bend = np.zeros((sum(map(len, parts)), terms), dtype=complex)
    row = 0
    for part in parts:
        bend[row : row + len(part), : part.bend.shape[1]] = part.bend
        row += len(part)
    arrays = [(part.start, part.end, part.free, part.deviation, part.names) for part in parts]
    start, end, free, deviation, names = map(np.concatenate, zip(*arrays, strict=True))
    return Curves(start, end, bend, free, deviation, names)
