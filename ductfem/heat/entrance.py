"""The thermal entrance with the heated walls at one temperature.

    (u/u_mean) ∂θ/∂x* = D_h² ∇·(k∇θ),      Nu_mean = −(P/P_h) ln θ_bulk / 4x*

θ_bulk is a sum of decaying modes. Near the inlet, where the heated layer is thinner than any mesh,
Nu_mean follows Lévêque's  1.5/Γ(4/3) · mean (τ D_h/9 u_mean x*)^⅓,  plus a constant.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import warn
from ductfem.fem.spectrum import lanczos
from ductfem.fem.work import work_limit
from ductfem.fields.boundary import arc_lengths, sample_boundary
from ductfem.fields.problem import affordable_degree
from ductfem.heat.heated_flow import HeatedFlow
from ductfem.mesh.generate import refine_mesh

AnyFlow = TypeVar("AnyFlow", bound=HeatedFlow)
Entrance = TypeVar("Entrance")

# The modes are resolved from this x* onwards.
NEAR_INLET = 1e-4
_STEPS = 60
# The heated layer is resolved once two degrees differ by less than this near the inlet.
_RESOLVED, _MOST_REFINEMENTS, _DEGREE = 3e-3, 3, 7
# Many modes are in memory at once, so this gets only a share of the work limit.
_SHARE = 0.15


def resolved(
    problem: AnyFlow,
    on_one_mesh: Callable[[AnyFlow], Entrance],
    near_inlet: Callable[[Entrance], Floats],
) -> Entrance:
    """Find an entrance's modes, on a mesh that is refined at the walls until they are resolved."""
    meshing, limit = problem.meshing, work_limit(_SHARE)
    degree = max(4, min(max(problem.degree, _DEGREE), affordable_degree(len(meshing.mesh), limit)))
    for _ in range(_MOST_REFINEMENTS + 1):
        is_solved = (meshing, degree) == (problem.meshing, problem.degree)
        trial = problem if is_solved else problem.on_mesh(meshing, degree)
        fine, rough = on_one_mesh(trial), on_one_mesh(problem.on_mesh(meshing, degree - 2))
        change = float(abs(near_inlet(rough) / near_inlet(fine) - 1).max())
        if change < _RESOLVED or len(meshing.mesh) * degree**2 > limit / 4:
            break
        beside = meshing.mesh.boundary_sides[trial.wetted] // 3
        meshing = refine_mesh(meshing, np.unique(beside), limit // degree**2)
    if change > 5 * _RESOLVED:
        warn(
            f"The solver reached its work limit, so the heat transfer may be {change:.0%} off near "
            "the inlet."
        )
    return fine


class Graetz(NamedTuple):
    """θ_bulk = Σ shares · exp(−rates · ξ),  where ξ = x* D_h²/A."""

    rates: Floats
    shares: Floats
    per_x_star: float  # ξ/x*

    def conductance(self, x: Floats, local: bool = False) -> Floats:
        """Return the heat per metre over k (T_wall − T_bulk), as a mean or at x* itself."""
        xi = self.per_x_star * x
        parts = np.exp(-np.multiply.outer(xi, self.rates - self.rates[0])) * self.shares
        if local:
            return np.asarray(parts @ self.rates / parts.sum(axis=-1))
        return np.asarray(self.rates[0] - np.log(parts.sum(axis=-1)) / xi)


def graetz_modes(problem: HeatedFlow, per_x_star: float) -> Graetz:
    def on_one_mesh(trial: HeatedFlow) -> Graetz:
        modes = lanczos(trial.space, trial.solver, trial.u, trial.u_load, _STEPS)
        return Graetz(modes.values * trial.Q, modes.shares / trial.Q, per_x_star)

    return resolved(problem, on_one_mesh, lambda modes: modes.conductance(np.array(NEAR_INLET)))


def leveque(problem: HeatedFlow) -> float:
    """Return Nu_mean x*^⅓ at the inlet."""
    t, _, slope, _, _ = sample_boundary(problem.space.piecewise(problem.velocity), 5, 33)
    along = arc_lengths(problem.mesh.boundary.curves, t)
    ends = np.c_[0 * along[:, 0], (along[:, 1:-1] + along[:, :-2]) / 2, along[:, -1]]
    weights = np.diff(ends, axis=1) * problem.heated[:, None]
    strain = np.maximum(slope, 0) * problem.domain.D_h * problem.domain.area / (9 * problem.Q)
    total = float((np.cbrt(strain) * weights).sum())
    return 1.5 / math.gamma(4 / 3) * total / problem.heated_perimeter
