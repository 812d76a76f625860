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
from ductfem.fem.adapt import affordable_degree
from ductfem.fem.spectrum import lanczos
from ductfem.fem.work import work_limit
from ductfem.heat.conditions import Temperatures
from ductfem.heat.walls import along_walls
from ductfem.mesh.generate import refined

_NEAR_INLET, _STEPS = 1e-4, 60
# The change between two meshes at which the layer counts as resolved there.
_RESOLVED, _MOST_REFINEMENTS, _DEGREE = 3e-3, 3, 7
# Of the work limit, since many modes are held at once.
_SHARE = 0.15


class Graetz(NamedTuple):
    rates: Floats  # of each mode's decay in x*, over 4 P_h/P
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


def _on_one_mesh(solved: Temperatures) -> Graetz:
    space, (D_h, heated, _), Q = solved.space, solved.problem, solved.Q
    area = float(space.integrals(lambda cells: np.ones(1)).sum())
    found = lanczos(space, solved.solver, solved.u, space.load(solved.u), _STEPS)
    wall = along_walls(space.fields(solved.velocity), solved.heated)
    strain = np.maximum(wall.inward_slope, 0) * D_h * area / (9 * Q)
    leveque = 1.5 / math.gamma(4 / 3) * (np.cbrt(strain) * wall.weight).sum() / heated
    return Graetz(
        found.values * Q * D_h / heated, found.shares / Q, heated * D_h / 4 / area, leveque
    )


def thermal_entrance(solved: Temperatures) -> Graetz:
    """On meshes of its own, refined at the heated walls."""
    meshing, probe, limit = solved.meshing, np.array(_NEAR_INLET), work_limit(_SHARE)
    degree = min(max(solved.degree, _DEGREE), affordable_degree(len(meshing.mesh), limit))
    degree = max(degree, 4)
    for _ in range(_MOST_REFINEMENTS + 1):
        trial = (
            solved
            if (meshing, degree) == (solved.meshing, solved.degree)
            else solved.again(meshing, degree)
        )
        found, rough = _on_one_mesh(trial), _on_one_mesh(solved.again(meshing, degree - 2))
        change = abs(float(rough.Nu_mean(probe) / found.Nu_mean(probe)) - 1)
        if change < _RESOLVED or len(meshing.mesh) * degree**2 > limit / 4:
            break
        beside = meshing.mesh.boundary_sides[trial.heated] // 3
        meshing = refined(meshing, np.unique(beside), limit // degree**2)
    if change > 5 * _RESOLVED:
        warn(f"Nu_mean may be off by {change:.0%} near the inlet: the work limit came first.")
    return found
