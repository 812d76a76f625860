"""Refine further for the fields, which need accuracy at every point and not only on average.

The bounds on Q can close while a small part, such as the end of a long slot, is still coarse.
"""

import math
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.fem.adapt import Shortfall, Solution, converge, refine
from ductfem.geometry.outline import Outline
from ductfem.laminar.shear import is_corner, sample_boundary
from ductfem.laminar.summit import lattice_peaks
from ductfem.mesh.delaunay import MeshingError
from ductfem.mesh.generate import Detail
from ductfem.mesh.spacing import distance_to_nearest

# The promise is 10 √tol of the shear, beyond D_h/20 of a corner; the estimate gets a margin.
_SHEAR_SLACK = 3
_CORNER_ZONE = 1 / 22


class Sharpened(NamedTuple):
    solution: Solution
    tol: float  # which it reaches


def _shear_excess(solution: Solution, tol: float, depth: float) -> Floats:
    """For each boundary curve, the squared ratio of the shear's doubt to what is allowed."""
    mesh = solution.fields.mesh
    boundary = mesh.boundary
    t, tau, doubt = sample_boundary(solution.fields, 9)
    excess = (doubt / np.maximum(abs(tau), depth / 4)) ** 2 / (_SHEAR_SLACK**2 * tol)
    excess[boundary.curves.free | mesh.cut] = 0
    corners, rows = (
        boundary.curves.start[is_corner(boundary)],
        (excess.max(axis=1) > 1).nonzero()[0],
    )
    if len(corners) and len(rows):
        distance = distance_to_nearest(corners, boundary.curves[rows].at(t[rows]))
        excess[rows] *= distance > _CORNER_ZONE * depth
    return np.asarray(excess.max(axis=1))


def _shortfall(solution: Solution, tol: float, depth: float | None) -> Shortfall | None:
    mesh = solution.fields.mesh
    # In two dimensions, the error of v is about the root of the local energy error, per width.
    slenderness = np.maximum(abs(mesh.sides).max(axis=1) ** 2 / (4 * mesh.chord_areas), 1)
    excess = solution.bounds.gaps / slenderness / (tol * lattice_peaks(solution.fields).max() ** 2)
    if depth is not None:
        np.maximum.at(excess, mesh.boundary_sides // 3, _shear_excess(solution, tol, depth))
    worst = float(excess.max())
    return Shortfall(worst, (excess > 0.5).nonzero()[0]) if worst > 1 else None


def _sharpened(solution: Solution, tol: float, depth: float | None) -> Sharpened:
    """Without a `depth`, for the velocity alone."""
    judge = lru_cache(1)(lambda trial: _shortfall(trial, tol, depth))
    solution = refine(solution, judge)
    left = judge(solution)
    return Sharpened(solution, tol * (left.factor if left and math.isfinite(left.factor) else 1))


def for_velocity(solution: Solution, tol: float) -> Sharpened:
    return _sharpened(solution, tol, None)


def for_shear(solution: Solution, outline: Outline, tol: float, depth: float) -> Sharpened:
    """And for the velocity too. `depth` is D_h."""
    if len(solution.meshing.flattened):
        with suppress(MeshingError):
            solution = converge(outline, tol, Detail.TIPS)
    return _sharpened(solution, tol, depth)
