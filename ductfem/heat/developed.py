"""The fully developed temperature θ under each thermal condition.

    H1   −∇²θ = u,      θ = 0 where heated              Nu = D_h Q²/(P_h ∫uθ)
    T    −∇²θ = λ u θ,  θ = 0 where heated, least λ     Nu = λ Q D_h/P_h
    H2   −∇²θ = u/Q,    ∂θ/∂n = −1/P_h where heated     Nu = D_h/(P_h ∫|∇θ|²)

All other edges are adiabatic. Under H2 each passage balances the heat through its own walls.
"""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import EPSILON, Floats, Ints, Mask, best_in_group, sums_by
from ductfem.base.caching import cached_property
from ductfem.fem.duality import DualProblem, product_bound
from ductfem.fem.operator import Solver
from ductfem.fem.spectrum import least_eigenvalue
from ductfem.fields.domain import CHOSEN
from ductfem.fields.field import Field
from ductfem.fields.problem import Estimate, Problem
from ductfem.geometry.gauss import gauss_rule
from ductfem.geometry.outline import Joints, Outline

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


class DevelopedHeat(Problem):
    extra_points = 1

    @staticmethod
    def joints(outline: Outline) -> Joints:
        """Take the strongest singularity of all the fields. The end of heating acts as a mirror."""
        joints, heated = outline.joints, outline.curves.has_name(CHOSEN)
        plain = np.pi / np.maximum(joints.angle, 1e-9)
        ends = heated != heated[outline.preceding]
        exponents = np.array([joints.exponent, plain, np.where(ends, plain / 2, plain)])
        least = np.where(abs(exponents - 1) < 1e-9, np.inf, exponents).min(axis=0)
        return joints._replace(exponent=np.where(np.isinf(least), 1, least))

    @cached_property
    def heated_perimeter(self) -> float:
        return float(self.domain.outline.lengths @ self.domain.outline.curves.has_name(CHOSEN))

    @cached_property
    def heated(self) -> Mask:
        """The heated boundary curves. They include the cut across any cusp with a heated side."""
        heated = self.chosen
        heated[self.mesh.cut] = self.chosen_in_tips > 0
        return heated

    @cached_property
    def _no_slip(self) -> tuple[Solver, DualProblem]:
        return self.laplacian.solver(self.walls), DualProblem(self.laplacian, self.walls)

    @cached_property
    def _isothermal(self) -> tuple[Solver, DualProblem]:
        if (self.heated == self.walls).all():
            return self._no_slip
        return self.laplacian.solver(self.heated), DualProblem(self.laplacian, self.heated)

    @property
    def solver(self) -> Solver:
        """The solver for temperatures that are zero on the heated walls."""
        return self._isothermal[0]

    @cached_property
    def velocity(self) -> Floats:
        return self._no_slip[0](self.space.load())

    @cached_property
    def u(self) -> Floats:
        """The velocity at the quadrature points."""
        return self.space.values(self.velocity)

    @cached_property
    def u_load(self) -> Floats:
        return self.space.load(self.u)

    @cached_property
    def Q(self) -> float:
        return float(self.space.weights @ self.u)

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

    def _H2(self) -> Temperature:
        space, mesh, perimeter = self.space, self.mesh, self.heated_perimeter
        passage, in_tips = self.passage_of_triangles, self.chosen_in_tips / perimeter
        flux, lengths, count = self.heated / perimeter, mesh.boundary.lengths, passage.max() + 1
        flux[mesh.cut] = in_tips / lengths[mesh.cut]
        heat = sums_by(self.passage_of_curves, flux * lengths, count)
        rise = heat / sums_by(passage, space.integrals(self.u), count)
        source = self.u * space.spread(rise[passage])
        walls = space.wall_load(flux)
        load = space.load(source) - walls

        # θ is known only up to a constant in each passage, so it is set to zero at one point.
        nowhere = np.zeros(len(flux), dtype=bool)
        anchors: Ints = mesh.triangles[best_in_group(passage, mesh.chord_areas), 1]
        theta = self.laplacian.solver(nowhere, anchors)(load)
        dual = DualProblem(self.laplacian, nowhere, best_in_group(self.passage_of_curves, lengths))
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
        """The error of the worst Nusselt number, with what the error of u adds to it."""
        temperatures, (solve, dual) = self.by_condition.values(), self._no_slip
        of_u, by_condition = dual.gaps_of(self.velocity, 1), []
        adjoints = solve(self.space.load(np.array([each.sensitivity for each in temperatures])))
        for temperature, adjoint in zip(temperatures, adjoints, strict=True):
            through_u = product_bound(of_u, dual.gaps_of(adjoint, temperature.sensitivity))
            by_condition.append(temperature.estimate.errors + through_u)
        # The first term covers what is of second order in the error of u.
        errors = of_u / self.Q + np.max(by_condition, axis=0)
        curves = self.mesh.boundary.curves
        moved = (EPSILON + curves.deviation) @ abs(curves.chord) / abs(curves.chord).sum()
        floor = max(temperature.estimate.floor for temperature in temperatures)
        return Estimate(errors, floor + 50 * moved / self.domain.D_h + 1e-13)
