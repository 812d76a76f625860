"""The fully developed temperature θ under each thermal condition.

    H1   −∇²θ = u,      θ = 0 where heated              Nu = D_h Q²/(P_h ∫uθ)
    T    −∇²θ = λ u θ,  θ = 0 where heated, least λ     Nu = λ Q D_h/P_h
    H2   −∇²θ = u/Q,    ∂θ/∂n = −1/P_h where heated     Nu = D_h/(P_h ∫|∇θ|²)

All other edges are adiabatic. Under H2 each passage balances the heat through its own walls.
"""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import EPSILON, Floats, best_in_group, sums_by
from ductfem.base.caching import cached_property
from ductfem.fem.duality import DualProblem
from ductfem.fem.operator import Solver
from ductfem.fem.spectrum import least_eigenvalue
from ductfem.fields.field import Field
from ductfem.fields.problem import Estimate
from ductfem.geometry.gauss import gauss_rule
from ductfem.heat.heated_flow import HeatedFlow, Load

CONDITIONS = ("H1", "H2", "T")
# The iteration for the eigenvalue may use up this share of the tolerance.
_EIGEN_SHARE = 0.2


class Temperature(NamedTuple):
    """The solution under one condition. `theta` is (T − T_wall)/(T_bulk − T_wall)."""

    Nu: float
    theta: Floats
    load: Floats  # the right-hand side that gives `theta`
    estimate: Estimate  # of the error in Nu, if the velocity were exact
    sensitivity: Floats  # its integral times a change of u is the relative change of Nu


class DevelopedHeat(HeatedFlow):
    @cached_property
    def _isothermal(self) -> tuple[Solver, DualProblem]:
        if (self.heated == self.walls).all():
            return self.no_slip
        return self.laplacian.solver(self.heated), DualProblem(self.laplacian, self.heated)

    @property
    def solver(self) -> Solver:
        return self._isothermal[0]

    def _scale_and_estimate(
        self, theta: Floats, source: Floats, load: Floats, floor: float
    ) -> tuple[Floats, Floats, Estimate]:
        """Scale a temperature that is zero on the heated walls, so that its bulk value is 1."""
        errors = self._isothermal[1].gaps_of(theta, source) / (load @ theta)
        bulk = self.u_load @ theta / self.Q
        return theta / bulk, load / bulk, Estimate(errors, floor)

    def _H1(self) -> Temperature:
        theta = self.solver(self.u_load)
        mixed = float(self.u_load @ theta)
        Nu = self.domain.D_h * self.Q**2 / (self.heated_perimeter * mixed)
        sensitivity = 2 * (1 / self.Q - self.space.values(theta) / mixed)
        return Temperature(
            Nu, *self._scale_and_estimate(theta, self.u, self.u_load, 0), sensitivity
        )

    def _T(self) -> Temperature:
        tol = _EIGEN_SHARE * self.domain.tol
        spectrum = least_eigenvalue(self.space, self.solver, self.heated, self.u, tol)
        value, mode = float(spectrum.values[0]), self.space.values(spectrum.lowest)
        source = value * self.u * mode
        load = self.space.load(source)
        mass = float(load @ spectrum.lowest) / value
        Nu = value * self.Q * self.domain.D_h / self.heated_perimeter
        scaled = self._scale_and_estimate(self.solver(load), source, load, spectrum.doubt / value)
        return Temperature(Nu, *scaled, 1 / self.Q - mode**2 / mass)

    def _tip_energies(self, heat_in_tips: Floats) -> tuple[float, float]:
        """Return ∫|∇θ|² in the cusps' tips, where heat runs along a thin wedge, and its error."""
        total = np.zeros(2)
        for tip, heat in zip(self.meshing.tips, heat_in_tips, strict=True):
            fine, rough = (
                heat**2 * tip.length * (weight @ (t**2 / tip.widths(t)))
                for t, weight in (gauss_rule(4), gauss_rule(2))
            )
            slenderness = 10 * (tip.width / tip.length) ** 2 + (tip.length / self.domain.D_h) ** 2
            total += fine, abs(fine - rough) + fine * slenderness
        return float(total[0]), float(total[1])

    @cached_property
    def _insulated(self) -> Solver:
        """θ is known only up to a constant in each passage, so it is set to zero at one point."""
        anchors = self.mesh.triangles[
            best_in_group(self.passage_of_triangles, self.mesh.chord_areas), 1
        ]
        return self.laplacian.solver(np.zeros_like(self.walls), anchors)

    def _H2(self) -> Temperature:
        space, mesh, perimeter = self.space, self.mesh, self.heated_perimeter
        passage, in_tips = self.passage_of_triangles, self.chosen_in_tips / perimeter
        flux, lengths, count = self.uniform_flux, mesh.boundary.lengths, passage.max() + 1
        heat = sums_by(self.passage_of_curves, flux * lengths, count)
        rise = self.rises(passage) / self.Q
        source = self.u * space.spread(rise[passage])
        walls = space.wall_load(flux)
        load = space.load(source) - walls
        theta, drains = self._insulated(load), best_in_group(self.passage_of_curves, lengths)
        dual = DualProblem(self.laplacian, np.zeros_like(self.walls), drains)
        errors = dual.gaps_of(theta, source, -flux)
        beyond, tip_error = self._tip_energies(in_tips)
        energy = float(load @ theta) + beyond

        # Shift θ so that its mean on each passage's heated walls is zero.
        on_walls = np.empty(len(mesh))
        for batch, products in space.by_batch(walls * theta):
            on_walls[batch.triangles] = products.sum(axis=1)
        level = (sums_by(passage, on_walls, count) / heat)[passage] - beyond
        theta = (theta - space.linear(level[:, None])) / energy
        at_points = space.values(theta)
        bulk = sums_by(passage, space.integrals(self.u * at_points), count) * rise / heat
        sensitivity = 2 * space.spread(rise[passage]) * (space.spread(bulk[passage]) - at_points)

        # Heat that runs far along a thin gap leaves few digits for the differences across it.
        stiffest = float(np.linalg.norm(self.laplacian.vertex_stiffness[:, 0]))
        rounding = 4 * EPSILON * float(abs(theta).max()) ** 2 * energy * stiffest
        estimate = Estimate(errors / energy, tip_error / energy + rounding)
        Nu = self.domain.D_h / (perimeter * energy)
        return Temperature(Nu, theta, load / energy, estimate, sensitivity)

    @cached_property
    def by_condition(self) -> dict[str, Temperature]:
        return {"H1": self._H1(), "H2": self._H2(), "T": self._T()}

    @cached_property
    def temperatures(self) -> dict[str, Field]:
        return {name: self.field(solved.theta) for name, solved in self.by_condition.items()}

    @cached_property
    def estimate(self) -> Estimate:
        solved = self.by_condition.values()
        sensitivities = np.array([each.sensitivity for each in solved])
        return self.with_velocity_error([each.estimate for each in solved], sensitivities)

    def load_under(self, condition: str) -> Load:
        if condition == "H1":
            one_body, rise = np.zeros(len(self.mesh), dtype=int), np.ones(1)
            return Load(None, self.uniform_flux, one_body, rise, self.solver, self.heated)
        body, nowhere = self.passage_of_triangles, np.zeros_like(self.walls)
        return Load(None, self.uniform_flux, body, self.rises(body), self._insulated, nowhere)
