"""The thermal entrance under a given heat load, with or without a solid.

    (u/Q) ∂θ/∂ξ = ∇·(k∇θ),      θ − θ_bulk = Σ (1 − exp(−λξ)) · mode

The modes come from a rational Krylov space. It starts from the developed temperature, so the sum is
exact far downstream, and its shifts resolve the thin layer near the inlet.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ductfem.base.arrays import Floats, Points
from ductfem.base.caching import cached_property
from ductfem.fem.modes import Modes
from ductfem.fem.operator import Operator
from ductfem.fields.boundary import boundary_values
from ductfem.heat.entrance import NEAR_INLET, resolved
from ductfem.heat.heated_flow import HeatedFlow, Load

# Each shift is a rate of decay in x*, and is followed by its number of steps.
_SHIFTS = ((0, 10), (600, 8), (30_000, 8))
# A direction with less than this share of the largest energy is only rounding.
_DEPENDENT = 1e-11
_SAMPLES = 33


@dataclass(frozen=True, eq=False)
class LoadedEntrance:
    """A temperature is θ less the mean bulk value: the rise per unit of (heat per metre)/k."""

    problem: HeatedFlow
    load: Load
    per_x_star: float  # ξ/x*
    rates: Floats  # in x*
    modes: Floats  # each at its developed size
    resistances: Floats  # each mode's part of the developed resistance

    def _grown(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.expm1(-np.multiply.outer(x, self.rates))

    def _near_inlet(self, x: Floats) -> Floats:
        """Return the resistance over its value at NEAR_INLET, where x* is less than that."""
        scaled = np.minimum(x / NEAR_INLET, 1)
        grown = self._grown(NEAR_INLET * np.array([1, 4, 16]))
        first, second, third = grown @ self.resistances
        if self.load.k is None:
            # Without a solid, the conductance is Lévêque's a/x*^⅓ plus a constant.
            power = NEAR_INLET * self.rates * (1 - grown[0]) @ self.resistances / first
            return np.asarray(1 / (1 + 3 * power * (1 / np.cbrt(scaled) - 1)))
        # With one, the resistance is a + b x*^n. The solid gives a, and fins lower n below ⅓.
        growth = max(min((third - second) / (second - first), 4 ** (1 / 3)), second / first)
        return np.asarray(
            1 - (second / first - 1) / (growth - 1) * (1 - scaled ** np.log2(growth**0.5))
        )

    def resistance(self, x: Floats) -> Floats:
        """Return the heated walls' mean temperature, each against the bulk of its own body."""
        return self._grown(np.maximum(x, NEAR_INLET)) @ self.resistances * self._near_inlet(x)

    def _amounts(self, x: Floats) -> Floats:
        return self._grown(np.maximum(x, NEAR_INLET)) * self._near_inlet(x)[..., None]

    def _leads(self, x: Floats) -> Floats:
        """Return how far each body's bulk is ahead of the mean."""
        return np.asarray(np.multiply.outer(self.per_x_star * x, self.load.rise - 1))

    def field(self, x: float) -> Floats:
        leads = self._leads(np.array(x))[self.load.body, None]
        return np.asarray(
            self._amounts(np.array(x)) @ self.modes + self.problem.space.linear(leads)
        )

    def mean_wall(self, x: Floats) -> Floats:
        """Return the heated walls' mean temperature, against the mean bulk value."""
        mesh = self.problem.mesh
        leads = self._leads(x)[:, self.load.body[mesh.boundary_sides // 3]]
        return self.resistance(x) + leads @ (self.load.flux * mesh.boundary.lengths)

    @cached_property
    def _on_walls(self) -> tuple[Points, Floats]:
        count = int(np.clip(20_000 // len(self.problem.walls), 5, _SAMPLES))
        return boundary_values(self.problem.space, self.modes, count)

    def along_walls(self, x: Floats, wetted: bool = False) -> tuple[Points, Floats]:
        """Return points on the heated or the wetted walls, and their temperatures at each x*."""
        (points, values), problem = self._on_walls, self.problem
        walls = problem.wetted if wetted else problem.heated
        body = self.load.body[problem.mesh.boundary_sides[walls] // 3]
        temperatures = np.tensordot(self._amounts(x), values[:, walls], 1)
        temperatures += self._leads(x)[:, body, None]
        return points[walls].ravel(), temperatures.reshape(len(x), -1)


def _krylov(problem: HeatedFlow, load: Load, start: Floats, per_x_star: float) -> Iterator[Floats]:
    """Yield temperatures that have no bulk value, and together describe the whole entrance."""
    space, capacity = problem.space, problem.u / problem.Q
    for shift, steps in _SHIFTS:
        solve = load.solve
        if shift:
            solve = Operator(space, load.k, shift / per_x_star * capacity).solver(load.isothermal)
        modes, right = Modes(solve, space.size), start
        for _ in range(steps):
            if not len(newest := modes.add(right[None])):
                break
            yield (field := problem.less_bulk(newest[0], load.body))
            right = space.load(capacity * space.values(field))


def _on_one_mesh(condition: str, per_x_star: float, problem: HeatedFlow) -> LoadedEntrance:
    space, load, capacity = problem.space, problem.load_under(condition), problem.u / problem.Q
    start = space.wall_load(load.flux) - space.load(capacity * space.spread(load.rise[load.body]))
    basis = np.array(list(_krylov(problem, load, start, per_x_star)))
    k = 1 if load.k is None else load.k
    stiffness = np.array([space.flux_load(k * space.gradients(field)) for field in basis]) @ basis.T
    mass = np.array([space.load(capacity * space.values(field)) for field in basis]) @ basis.T

    sizes = np.sqrt(stiffness.diagonal())
    energies, directions = np.linalg.eigh(stiffness / np.outer(sizes, sizes))
    kept = energies > _DEPENDENT * energies[-1]
    orthonormal = directions[:, kept] / np.sqrt(energies[kept]) / sizes[:, None]
    delays, rotation = np.linalg.eigh(orthonormal.T @ mass @ orthonormal)
    modes = (orthonormal @ rotation).T @ basis
    # A mode that lies wholly in the solid stores no heat, so it is there from the start.
    rates, amounts = per_x_star / np.maximum(delays, 1e-16 * delays[-1]), modes @ start
    return LoadedEntrance(problem, load, per_x_star, rates, amounts[:, None] * modes, amounts**2)


def loaded_entrance(
    problem: HeatedFlow, condition: str, per_x_star: float, nearest: float = NEAR_INLET
) -> LoadedEntrance:
    """Return the entrance on a mesh that resolves it from the x* `nearest` onwards."""

    def near_inlet(entrance: LoadedEntrance) -> Floats:
        return entrance.resistance(np.array([nearest, 10 * nearest]))

    return resolved(problem, partial(_on_one_mesh, condition, per_x_star), near_inlet)
