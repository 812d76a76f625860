"""Trace the cut of a curved face again, where Open CASCADE only approximates it.

Its approximation serves as a first guess. Newton's method then finds points that lie on both the
surface and the plane, and polynomials are fitted through those.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.collections import Array1_double
from OCP.GeomAbs import GeomAbs_Shape, GeomAbs_SurfaceType
from OCP.gp import gp_Pnt, gp_Vec

from ductfem.base.arrays import EPSILON, Floats, Points
from ductfem.geometry.curves import POWER, Curves, concatenate, walls
from ductfem.geometry.placed import Plane
from ductfem.readers.solids.occ_shapes import xyz

_ELEMENTARY = [
    getattr(GeomAbs_SurfaceType, f"GeomAbs_{name}")
    for name in ("Plane", "Cylinder", "Cone", "Sphere", "Torus")
]
# These are Chebyshev's points. There are about twice as many as a fit has terms, so they test it.
_X = -np.cos(np.linspace(0, np.pi, 21))
_SHARES, _MOST_TERMS = (_X + 1) / 2, 10
_MOST_STEPS, _MOST_HALVINGS = 12, 14
# A face that meets the plane at less than this angle, in radians, may only be touching it.
_GRAZING = 1e-3
# A knot is not worth a cut if it lies within this share of a piece's end.
_NEAR_END = 1e-3


class _Station(NamedTuple):
    """A point of the cut, as the parameters of the edge and the surface, and as x + iy."""

    t: float
    uv: Floats
    point: complex


@cache
def _fitting(terms: int) -> tuple[Floats, Floats]:
    """Return the terms of a bend at the samples, and the matrix that fits them."""
    basis = _X[:, None] ** POWER[:terms] - _X[:, None] ** (POWER[:terms] % 2)
    return basis, np.linalg.pinv(basis)


def _fit(points: Points, tolerance: float) -> Curves:
    """Fit the simplest curve that meets the tolerance. Its deviation says whether it does."""
    bulge = points - points[0] - _SHARES * (points[-1] - points[0])
    for terms in range(_MOST_TERMS + 1):
        basis, inverse = _fitting(terms)
        bend = inverse @ bulge
        # Between the samples, the error may be somewhat larger than at them.
        if (error := 2 * abs(basis @ bend - bulge).max()) <= tolerance:
            break
    return replace(walls(points[:1], points[-1:], bend[None]), deviation=np.array([error]))


class Tracer:
    """The edge in which a plane cuts a face. Its points are given relative to `origin`."""

    def __init__(self, edge: Any, face: Any, plane: Plane, origin: Floats, tolerance: float):
        self._surface, self._guess = BRepAdaptor_Surface(face), BRepAdaptor_Curve2d(edge, face)
        self._plane, self._normal, self._origin = plane, plane.normal, origin
        self._rounding = 16 * EPSILON * float(abs(origin).max()) + tolerance / 500
        self._tolerance = tolerance + 8 * self._rounding
        self._guess_error = BRep_Tool.Tolerance_s(edge)
        self._limits = self._guess.FirstParameter(), self._guess.LastParameter()

    @property
    def is_elementary(self) -> bool:
        """Whether Open CASCADE finds any conic in this surface by a formula."""
        return self._surface.GetType() in _ELEMENTARY

    def is_crossing(self) -> bool:
        """Return whether the face passes through the plane, rather than touching it."""
        slopes = self._evaluate(self._guessed(sum(self._limits) / 2))[1]
        across = np.cross(*slopes)
        sine = np.linalg.norm(np.cross(across, self._normal))
        return bool(sine > _GRAZING * np.linalg.norm(across))

    def _guessed(self, t: float) -> Floats:
        return np.array(self._guess.Value(t).Coord())

    def _evaluate(self, uv: Floats) -> tuple[Floats, Floats]:
        """Return a point of the surface, and its derivatives by u and v as rows."""
        point, by_u, by_v = gp_Pnt(), gp_Vec(), gp_Vec()
        self._surface.D1(*uv.tolist(), point, by_u, by_v)
        return xyz(point), np.array([xyz(by_u), xyz(by_v)])

    def _projected(self, point: Floats) -> complex:
        return complex(self._plane.project((point - self._origin)[None])[0])

    def _steepest(self, uv: Floats) -> int:
        """Return which of u and v leads out of the plane at the larger angle."""
        slopes = self._evaluate(uv)[1]
        lengths = np.linalg.norm(slopes, axis=1)
        return int((abs(slopes @ self._normal) * lengths[::-1]).argmax())

    def _settle(self, guess: Floats, free: int, reach: float) -> tuple[Floats, complex] | None:
        """Vary u or v until the point is in the plane. Give up if it moves beyond `reach`."""
        uv, start = guess.copy(), None
        for _ in range(_MOST_STEPS):
            point, slopes = self._evaluate(uv)
            start = point if start is None else start
            height, slope = point @ self._normal - self._plane.height, slopes[free] @ self._normal
            if not math.dist(point, start) <= reach:
                break
            if abs(height) <= self._rounding:
                return uv, self._projected(point)
            if abs(height) * np.linalg.norm(slopes[free]) >= reach * abs(slope):
                break
            uv[free] -= height / slope
        return None

    def _station(self, t: float, guess: Floats | None = None, free: int | None = None) -> _Station:
        """Return the point of the cut near the edge's point at `t`."""
        guess = self._guessed(t) if guess is None else guess
        free = self._steepest(guess) if free is None else free
        settled = self._settle(guess, free, 1e3 * self._guess_error)
        return _Station(t, *(settled or (guess, self._projected(self._evaluate(guess)[0]))))

    def _knots(self, axis: int) -> Floats:
        """Return the values of u or v at which the surface changes from one formula to the next."""
        smooth, name = GeomAbs_Shape.GeomAbs_CN, "UV"[axis]
        count = getattr(self._surface, f"Nb{name}Intervals")(smooth) + 1
        getattr(self._surface, f"{name}Intervals")(knots := Array1_double(1, count), smooth)
        return np.array([knots.Value(k) for k in range(2, count)])

    def _divider(self, start: _Station, end: _Station, knots: list[Floats]) -> _Station | None:
        """Return a point at which the piece crosses a knot, if it crosses any."""
        for axis, values in enumerate(knots):
            low, high = sorted([start.uv[axis], end.uv[axis]])
            margin = _NEAR_END * (high - low) + 1e-9 * max(abs(low), abs(high))
            if len(inner := values[(values > low + margin) & (values < high - margin)]):
                knot, before, after = inner[len(inner) // 2], start.t, end.t
                for _ in range(40):
                    t = (before + after) / 2
                    is_past = (self._guessed(t)[axis] > knot) == (end.uv[axis] > knot)
                    before, after = (before, t) if is_past else (t, after)
                guess = self._guessed(t)
                guess[axis] = knot
                if settled := self._settle(guess, 1 - axis, 1e3 * self._guess_error):
                    return _Station(t, *settled)
        return None

    def _piece(self, start: _Station, middle: _Station, end: _Station) -> Curves | None:
        """Fit one curve between two stations, unless the cut bends too much between them."""
        reach = abs(end.point - start.point)
        if abs(middle.point - start.point) + abs(end.point - middle.point) >= 1.1 * reach:
            return None
        # One parameter runs evenly, so that the cut of an extruded spline is again that spline.
        free, points = self._steepest(middle.uv), [start.point]
        for share in _SHARES[1:-1]:
            if not (settled := self._settle(start.uv + share * (end.uv - start.uv), free, reach)):
                return None
            points.append(settled[1])
        return _fit(np.array([*points, end.point]), self._tolerance)

    def _pieces(
        self, start: _Station, end: _Station, knots: list[Floats], halvings: int
    ) -> Iterator[Curves]:
        if not (middle := self._divider(start, end, knots)):
            middle, halvings = self._station((start.t + end.t) / 2), halvings + 1
            piece = self._piece(start, middle, end)
            is_last = halvings > _MOST_HALVINGS or (
                abs(end.point - start.point) + abs(middle.point - start.point)
                < 1e3 * self._guess_error
            )
            if piece and (is_last or piece.deviation[0] <= self._tolerance):
                yield piece
                return
            if is_last:
                yield self._as_guessed(start, end)
                return
        yield from self._pieces(start, middle, knots, halvings)
        yield from self._pieces(middle, end, knots, halvings)

    def _as_guessed(self, start: _Station, end: _Station) -> Curves:
        """Follow the first guess, where the face grazes the plane and Newton's method fails."""
        guesses = map(self._guessed, start.t + _SHARES * (end.t - start.t))
        points = np.array([self._projected(self._evaluate(uv)[0]) for uv in guesses])
        piece = _fit(points, self._guess_error)
        piece = piece.with_ends(np.array([start.point]), np.array([end.point]))
        return replace(piece, deviation=piece.deviation + self._guess_error)

    def trace(self) -> Curves:
        start, end = map(self._station, self._limits)
        return concatenate(list(self._pieces(start, end, [self._knots(0), self._knots(1)], 0)))
