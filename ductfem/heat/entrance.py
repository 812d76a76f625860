"""The mean Nusselt number from a thermal inlet, with the walls at one temperature.

    (u/u_mean) ∂θ/∂x* = D_h² ∇²θ,      Nu_mean = −(P/P_h) ln θ_bulk / 4x*

θ_bulk is a sum of decaying modes. Near the inlet, where the heated layer is thinner than any mesh,
Nu_mean follows Lévêque's  1.5/Γ(4/3) · mean (τ D_h/9 u_mean x*)^⅓,  plus a constant.
"""

import math
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import warn
from ductfem.fem.spectrum import lanczos
from ductfem.fem.work import work_limit
from ductfem.fields.boundary import arc_lengths, sample_boundary
from ductfem.fields.problem import affordable_degree
from ductfem.heat.developed import DevelopedHeat
from ductfem.mesh.generate import refine_mesh

_NEAR_INLET, _STEPS = 1e-4, 60
# The heated layer is resolved once two degrees differ by less than this near the inlet.
_RESOLVED, _MOST_REFINEMENTS, _DEGREE = 3e-3, 3, 7
# Many modes are in memory at once, so this gets only a share of the work limit.
_SHARE = 0.15


class Graetz(NamedTuple):
    rates: Floats  # each mode's rate of decay in x*, divided by 4 P_h/P
    shares: Floats
    heated_share: float  # P_h/P
    leveque: float  # Nu_mean x*^⅓ at the inlet

    def _by_modes(self, x: Floats) -> Floats:
        scaled = 4 * self.heated_share * x
        later = np.exp(-np.multiply.outer(scaled, self.rates - self.rates[0])) @ self.shares
        return np.asarray(self.rates[0] - np.log(later) / scaled)

    def Nu_mean(self, x: Floats) -> Floats:
        within = np.maximum(x, _NEAR_INLET)
        return self._by_modes(within) + self.leveque * (x ** (-1 / 3) - within ** (-1 / 3))


def _on_one_mesh(problem: DevelopedHeat) -> Graetz:
    space, Q, heated, D_h = problem.space, problem.Q, problem.heated_perimeter, problem.domain.D_h
    area = float(space.weights.sum())
    modes = lanczos(space, problem.solver, problem.u, problem.u_load, _STEPS)
    t, _, slope, _, _ = sample_boundary(space.piecewise(problem.velocity), 5, 33)
    along = arc_lengths(problem.mesh.boundary.curves, t)
    ends = np.c_[0 * along[:, 0], (along[:, 1:-1] + along[:, :-2]) / 2, along[:, -1]]
    weights = np.diff(ends, axis=1) * problem.heated[:, None]
    strain = np.maximum(slope, 0) * D_h * area / (9 * Q)
    leveque = 1.5 / math.gamma(4 / 3) * (np.cbrt(strain) * weights).sum() / heated
    rates = modes.values * Q * D_h / heated
    return Graetz(rates, modes.shares / Q, heated * D_h / 4 / area, leveque)


def thermal_entrance(problem: DevelopedHeat) -> Graetz:
    """Find the modes, on a mesh that is refined at the heated walls until they are resolved."""
    meshing, probe, limit = problem.meshing, np.array(_NEAR_INLET), work_limit(_SHARE)
    degree = max(4, min(max(problem.degree, _DEGREE), affordable_degree(len(meshing.mesh), limit)))
    for _ in range(_MOST_REFINEMENTS + 1):
        is_solved = (meshing, degree) == (problem.meshing, problem.degree)
        trial = problem if is_solved else problem.on_mesh(meshing, degree)
        fine, rough = _on_one_mesh(trial), _on_one_mesh(problem.on_mesh(meshing, degree - 2))
        change = abs(float(rough.Nu_mean(probe) / fine.Nu_mean(probe)) - 1)
        if change < _RESOLVED or len(meshing.mesh) * degree**2 > limit / 4:
            break
        beside = meshing.mesh.boundary_sides[trial.heated] // 3
        meshing = refine_mesh(meshing, np.unique(beside), limit // degree**2)
    if change > 5 * _RESOLVED:
        warn(
            f"The solver reached its work limit, so Nu_mean may be {change:.0%} off near the inlet."
        )
    return fine
