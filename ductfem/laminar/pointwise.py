"""Refine further for the velocity and the shear, which must be accurate at every point.

The bounds on Q can close while a small part, such as the end of a long slot, is still coarse.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.fields.boundary import sample_boundary
from ductfem.fields.driver import converge, refine
from ductfem.fields.problem import Shortfall
from ductfem.geometry.boxes import distance_to_nearest
from ductfem.laminar.maximum import lattice_peaks
from ductfem.laminar.poiseuille import Poiseuille
from ductfem.laminar.shear import is_corner
from ductfem.mesh.generate import Detail

# We promise the shear to 10 √tol, farther than D_h/20 from a corner. These values leave a margin.
_SHEAR_SLACK, _CORNER_ZONE = 3, 1 / 22


class Refined(NamedTuple):
    problem: Poiseuille
    tol: float  # the tolerance that was reached


def _shear_excess(problem: Poiseuille, tol: float) -> Floats:
    """Return the squared ratio of the shear's error to the allowed one, on each boundary curve."""
    boundary, D_h = problem.mesh.boundary, problem.domain.D_h
    t, _, _, tau, error = sample_boundary(problem.fields, 9, 9)
    excess = (error / np.maximum(abs(tau), D_h / 4)) ** 2 / (_SHEAR_SLACK**2 * tol)
    excess[boundary.curves.free | problem.mesh.cut] = 0
    corners = boundary.curves.start[is_corner(boundary)]
    rows = (excess.max(axis=1) > 1).nonzero()[0]
    if len(corners) and len(rows):
        distance = distance_to_nearest(corners, boundary.curves[rows].at(t[rows]))
        excess[rows] *= distance > _CORNER_ZONE * D_h
    return np.asarray(excess.max(axis=1))


def refine_fields(problem: Poiseuille, tol: float, *, with_shear: bool) -> Refined:
    # The flow rate does not need the sharpest tips of the outline, but the peak shear lies on them.
    if with_shear and len(problem.mesh.flattened):
        with suppress(DuctError):
            problem = converge(Poiseuille, replace(problem.domain, tol=tol), detail=Detail.TIPS)

    @lru_cache(1)
    def judge(trial: Poiseuille) -> Shortfall | None:
        mesh = trial.mesh
        # The error of v is about the square root of the local energy error, for each gap's width.
        slenderness = np.maximum(abs(mesh.sides).max(axis=1) ** 2 / (4 * mesh.chord_areas), 1)
        excess = trial.bounds.gaps / slenderness / (tol * lattice_peaks(trial.fields).max() ** 2)
        if with_shear:
            np.maximum.at(excess, mesh.boundary_sides // 3, _shear_excess(trial, tol))
        worst = float(excess.max())
        return Shortfall(worst, (excess > 0.5).nonzero()[0]) if worst > 1 else None

    left = judge(problem := refine(problem, judge))
    return Refined(problem, tol * (left.factor if left and math.isfinite(left.factor) else 1))
