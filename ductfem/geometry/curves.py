"""Represent every wall in one way: as a straight chord plus a polynomial bend.

    z(t) = start + t (end − start) + Σ bend[k − 2] (x^k − x^(k mod 2)),   x = 2t − 1,  0 ≤ t ≤ 1

Here k runs from 2 to at most 17. This form is exact for lines and Bézier curves. It holds arcs,
sines and rational splines to the last bit of a float. The ends are stored, so curves join exactly.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ductfem.base.arrays import (
    EPSILON,
    Floats,
    Ints,
    Mask,
    Names,
    Points,
    as_pairs,
    clipped,
    cross,
    dot,
)
from ductfem.geometry import bends
from ductfem.geometry.gauss import gauss_rule
from ductfem.geometry.roots import bracketed_root

# These stop short of the ends, where a Bézier with a doubled control point has no tangent.
_TANGENT_PROBES = np.linspace(1e-4, 1 - 1e-4, 13)
_NEWTON_STEPS, _MOST_TABULATED = 7, 40
_SUM_BY_AXIS = np.tile(np.eye(2), (bends.BEND_TERMS, 1))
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

    def _departure(self, t: Floats, order: int) -> Points:
        """Return the bend at t, or its derivative of this order."""
        if not self.bend.size:
            return np.zeros(t.shape, dtype=complex)
        if t.ndim == 2 and len(t) == 1 and t.size < _MOST_TABULATED:
            return self.bend @ bends.table(tuple(t[0].tolist()), self.bend.shape[1], order)
        terms = bends.terms_at(t, self.bend.shape[1], order)
        if t.ndim == 1:
            return np.asarray(np.vecdot(terms, self.bend))
        if len(t) == 1:
            return np.asarray(self.bend @ terms[0].T)
        return (terms @ self.bend[:, :, None])[:, :, 0]

    def at(self, t: Floats) -> Points:
        """Return the points z(t)."""
        start, end = (p if t.ndim == 1 else p[:, None] for p in (self.start, self.end))
        # Measure from the nearer end, so that t = 0 and t = 1 give the ends exactly.
        along = np.where(t < 0.5, start + t * (end - start), end + (t - 1) * (end - start))
        return along + self._departure(t, 0)

    def offset(self, t: Floats) -> Points:
        """Return z(t) − start, free of the rounding error of the position."""
        return t * (self.chord if t.ndim == 1 else self.chord[:, None]) + self._departure(t, 0)

    def tangent(self, t: Floats) -> Points:
        """Return dz/dt."""
        return (self.chord if t.ndim == 1 else self.chord[:, None]) + self._departure(t, 1)

    def end_frames(self) -> tuple[Points, Floats]:
        """Return the unit tangents and the signed curvatures at both ends, each as (curve, 2)."""
        ends = np.array([[0.0, 1.0]])
        first, second = self.tangent(ends), self._departure(ends, 2)
        stalled = abs(first) < 1e-7 * abs(self.chord)[:, None]
        if stalled.any():
            first = np.where(stalled, self.tangent(np.array([[1e-6, 1 - 1e-6]])), first)
        speed = abs(first)
        return first / speed, cross(first, second) / speed**3

    def probe_tangents(self) -> Points:
        """Return tangents along each curve, divided by its chord, as (curve, sample)."""
        return self.tangent(_TANGENT_PROBES[None]) / self.chord[:, None]

    def sag(self) -> Floats:
        """Return an upper bound on each curve's distance from the line of its chord."""
        if not self.bend.size:
            return np.zeros(len(self))
        chord = self.chord[:, None]
        return np.asarray((abs(cross(chord, self.bend)) / abs(chord)).sum(axis=1))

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

    def _along_chords(self) -> Points:
        """Return the bend and its derivative, divided by the chord, as (curve, 2, power of x)."""
        terms, local = self.bend.shape[1], self.bend / self.chord[:, None]
        return np.array([local @ bends.monomial_form(terms, k).T for k in (0, 1)]).swapaxes(0, 1)

    def parameter_above(self, points: Points) -> Floats:
        """Return the t at which each curve is level with its point, measured along the chord."""
        t = goal = clipped(((points - self.start) / self.chord).real, 0, 1)
        if not self.bend.size:
            return goal
        # Beyond an end, t must stay exactly 0 or 1.
        forms = self._along_chords().real * ((goal > 0) & (goal < 1))[:, None, None]
        for _ in range(_NEWTON_STEPS):
            ahead, rate = np.vecdot(bends.powers_of(2 * t - 1, forms.shape[2])[:, None], forms).T
            if not (abs(error := t + ahead - goal) > 1e-15).any():
                return t
            t = clipped(t - error / np.maximum(1 + rate, 1e-3), 0, 1)
        ends = np.zeros(len(self)), np.ones(len(self))
        return bracketed_root(lambda t: (self.offset(t) / self.chord).real - goal, *ends)

    def parameter_nearest(self, points: Points) -> Floats:
        """Return the t of each curve's nearest point to its given point, which must be close."""
        t = self.parameter_above(points)
        if self.bend.size:
            forms, goal = self._along_chords(), (points - self.start) / self.chord
            for _ in range(3):
                powers = bends.powers_of(2 * t - 1, forms.shape[2])
                aside, rate = np.vecdot(powers[:, None], forms).T
                step = dot(goal - t - aside, 1 + rate) / np.maximum(abs(1 + rate), 0.1) ** 2
                t = clipped(t + step, 0, 1)
        return t

    def _bend_between(self, low: Floats, high: Floats) -> Points:
        bend, terms = self.bend, self.bend.shape[1]
        if terms and len(rows := (self.curved & ((low != 0) | (high != 1))).nonzero()[0]):
            bend = bend.copy()
            bend[rows] = bends.part(bend[rows], low[rows], high[rows])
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
        sign = np.where(flip[:, None], (-1.0) ** bends.POWER[: self.bend.shape[1]], 1)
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
        if not self.bend.size:
            return np.zeros(len(self))
        single, mixed = bends.area_forms(self.bend.shape[1])
        quadratic = ((self.bend.real @ mixed) * self.bend.imag).sum(axis=1)
        return np.asarray(cross(self.bend @ single, self.chord) + quadratic)

    def swept_areas(self, about: complex | Points = 0j) -> Floats:
        """Return each curve's contribution to the area on the left of a closed loop."""
        return cross(self.start - about, self.chord) / 2 + self.sliver_areas()

    def lengths(self) -> Floats:
        """Return the arc lengths. Pieces are halved until two Gauss rules agree on them."""
        total, owner = abs(self.chord), self.curved.nonzero()[0]
        if not len(owner):
            return total
        pieces, settled = self[owner], 1e-15 * total
        total[owner] = 0
        while len(owner):
            rough, fine = (abs(pieces.tangent(t[None])) @ w for t, w in map(gauss_rule, (12, 20)))
            done = abs(rough - fine) <= 1e-13 * fine + settled[owner]
            np.add.at(total, owner[done], fine[done])
            if done.all():
                break
            left = np.count_nonzero(~done)
            pieces, parent = pieces[~done].split(np.arange(left), np.full(left, 0.5))
            owner = owner[~done][parent]
        return total

    def turning_points(self) -> tuple[Ints, Floats]:
        """Return the pairs (curve, t) at which x has a maximum or a minimum."""
        bent, t = self.curved.nonzero()[0], np.linspace(0, 1, 9)
        slope = np.sign(self[bent].tangent(t[None]).real)
        row, step = (slope[:, 1:] != slope[:, :-1]).nonzero()
        turning = self[bent[row]]
        return bent[row], bracketed_root(lambda t: turning.tangent(t).real, t[step], t[step + 1])

    def bounds(self) -> tuple[complex, complex]:
        """Return the lower left and upper right corners of the tight bounding box."""
        extremes = [self.start, self.end]
        for axis in (1, -1j) if self.bend.size else ():
            index, t = self.times(axis).turning_points()
            extremes.append(self[index].at(t))
        z = np.concatenate(extremes)
        return complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())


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
