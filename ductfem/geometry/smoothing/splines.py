"""Fit a cubic spline to a chain of points by least squares, adding knots where it strays."""

from typing import Any

import numpy as np
from scipy.interpolate import BSpline
from scipy.sparse import csr_array
from scipy.sparse.linalg import spsolve

from ductfem.base.arrays import Floats, Points, cross
from ductfem.geometry.curves import Curves
from ductfem.geometry.primitives import nurbs
from ductfem.geometry.smoothing.pieces import lengths_along

_ROUNDS, _POINTS_PER_SPAN = 10, 4
# A curve that is this much longer than its chain has a loop or a spur.
_LONGEST = 1.1


def _knot_vector(breaks: Floats, closed: bool) -> Floats:
    if not closed:
        return np.concatenate([[0] * 3, breaks, [1] * 3])
    return np.concatenate([breaks[-4:-1] - 1, breaks, breaks[1:4] + 1])


def _least_squares(z: Points, t: Floats, weight: Floats, knots: Floats, ends: Points) -> Any:
    """Fit a spline with these knots and ends.

    `ends` is empty for a closed curve, whose last three control points repeat the first three.
    """
    design: Any = BSpline.design_matrix(t, knots, 3)
    count = len(knots) - 4
    control, column = np.zeros(count, dtype=complex), np.arange(count)
    if len(ends):
        control[[0, -1]] = ends
        spread = csr_array((np.ones(count - 2), (column[1:-1], column[:-2])), (count, count - 2))
    else:
        spread = csr_array((np.ones(count), (column, column % (count - 3))))
    free = design @ spread
    weighted = free.T.multiply(weight)
    solution = spsolve((weighted @ free).tocsc().astype(complex), weighted @ (z - design @ control))
    return BSpline(knots, control + spread @ solution, 3)


def fit_spline(
    z: Points, stations: Floats, breaks: Floats, ends: Points, distance: float, edge_weight: float
) -> Curves | None:
    """Return a spline within `distance` of the chain, or None if none is found.

    `stations` and `breaks` are the parameters, from 0 to 1, of the points and of the first knots.
    Points on the edges between the given points get the weight `edge_weight`.
    """
    origin, closed = z[0], not len(ends)
    breaks = np.linspace(0, 1, 7) if closed and len(breaks) < 7 else breaks
    for _ in range(_ROUNDS):
        steps = np.arange(_POINTS_PER_SPAN * (len(breaks) - 1)) / _POINTS_PER_SPAN
        between = np.interp(steps, np.arange(len(breaks)), breaks)
        t = np.concatenate([stations, (stations[1:] + stations[:-1]) / 2, between])
        points, knots = np.interp(t, stations, z - origin), _knot_vector(breaks, closed)
        weight = np.where(np.arange(len(t)) < len(z), 1, edge_weight)
        spline = _least_squares(points, t, weight, knots, ends - origin)
        miss, tangent = points - spline(t), spline(t, 1)
        astray = ~(abs(cross(tangent, miss)) <= distance * abs(tangent))
        astray |= abs(miss) > 2 * distance
        if not astray.any():
            curves = nurbs(spline.c, spline.t, 3).moved(origin)
            curves.start[0], curves.end[-1] = ends if len(ends) else curves.start[[0, 0]]
            curves.end[:-1] = curves.start[1:]
            return curves if curves.lengths().sum() < _LONGEST * lengths_along(z)[-1] else None
        spans = np.unique(breaks.searchsorted(t[astray]).clip(1, len(breaks) - 1))
        breaks = np.union1d(breaks, (breaks[spans - 1] + breaks[spans]) / 2)
        if len(breaks) > len(z) + 7:
            break
    return None
