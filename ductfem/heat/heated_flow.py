"""What the problems of heat share: the laminar velocity, and the effect of its error."""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import EPSILON, Floats, Ints, Mask, sums_by
from ductfem.base.caching import cached_property
from ductfem.fem.duality import DualProblem, product_bound
from ductfem.fem.operator import Solver
from ductfem.fields.domain import CHOSEN
from ductfem.fields.problem import Estimate, Problem
from ductfem.geometry.outline import Joints, Outline


def strongest(*exponents: Floats) -> Floats:
    """Return the least exponent at each joint. One of exactly 1 means that a field is smooth."""
    table = np.array(exponents)
    least = np.where(abs(table - 1) < 1e-9, np.inf, table).min(axis=0)
    return np.where(np.isinf(least), 1, least)


def heated_joints(outline: Outline) -> Joints:
    """Take the strongest singularity of all the fields. The end of heating acts as a mirror."""
    joints, heated = outline.joints, outline.curves.has_name(CHOSEN)
    plain = np.pi / np.maximum(joints.angle, 1e-9)
    at_ends = np.where(heated != heated[outline.preceding], plain / 2, plain)
    return joints._replace(exponent=strongest(joints.exponent, plain, at_ends))


class Load(NamedTuple):
    """A unit heat load:  (u/Q) ∂θ/∂ξ = ∇·(k∇θ),  where ξ = x* D_h²/A.

    Far downstream, θ rises along the duct at one rate in each body, which is a part of the domain
    that exchanges no heat with the rest.
    """

    k: Floats | None  # at the points of the space, if it is not 1
    flux: Floats  # into each boundary curve
    body: Ints  # of each triangle
    rise: Floats  # ∂θ/∂ξ in each body
    solve: Solver  # for the developed temperature
    isothermal: Mask  # the curves that have one temperature, as they do under H1


class HeatedFlow(Problem):
    extra_points = 1
    joints = staticmethod(heated_joints)

    @cached_property
    def heated_perimeter(self) -> float:
        return float(self.domain.outline.lengths @ self.domain.outline.curves.has_name(CHOSEN))

    @cached_property
    def heated(self) -> Mask:
        """The heated boundary curves. They include the cut across any cusp with a heated side."""
        heated = self.chosen
        heated[self.mesh.cut] = self.chosen_in_tips[self.mesh.tip_of_cut] > 0
        return heated

    @cached_property
    def uniform_flux(self) -> Floats:
        """The flux into each boundary curve, if a unit of heat enters evenly."""
        flux, widths = self.heated / self.heated_perimeter, [t.width for t in self.meshing.tips]
        flux[self.mesh.cut] = (self.chosen_in_tips / widths)[
            self.mesh.tip_of_cut
        ] / self.heated_perimeter
        return flux

    @property
    def wetted(self) -> Mask:
        """The boundary curves at which heat enters the fluid."""
        return self.heated

    @property
    def solver(self) -> Solver:
        """The solver for temperatures that are zero on the heated walls."""
        raise NotImplementedError

    @property
    def in_fluid(self) -> Floats | None:
        """This is 1 at the points in the fluid and 0 at the rest, or None if all is fluid."""
        return None

    @cached_property
    def no_slip(self) -> tuple[Solver, DualProblem]:
        return self.laplacian.solver(self.walls), DualProblem(self.laplacian, self.walls)

    @cached_property
    def velocity(self) -> Floats:
        return self.no_slip[0](self.space.load(self.in_fluid))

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

    def rises(self, body: Ints) -> Floats:
        """Return how fast each body's temperature rises under a uniform flux, as ∂θ/∂ξ."""
        count, of_curves = body.max() + 1, body[self.mesh.boundary_sides // 3]
        heat = sums_by(of_curves, self.uniform_flux * self.mesh.boundary.lengths, count)
        return heat / sums_by(body, self.space.integrals(self.u), count) * self.Q

    def less_bulk(self, field: Floats, body: Ints) -> Floats:
        """Subtract from a temperature its bulk value in each body."""
        moments = self.space.integrals(np.array([self.u * self.space.values(field), self.u]))
        carried, flow = (sums_by(body, moment, body.max() + 1) for moment in moments)
        return field - self.space.linear((carried / flow)[body, None])

    def load_under(self, condition: str) -> Load:
        raise NotImplementedError

    def with_velocity_error(self, estimates: list[Estimate], sensitivities: Floats) -> Estimate:
        """Return the error of the worst of some results, with what the error of u adds to it.

        The integral of a result's sensitivity times a change of u is its own relative change.
        """
        (solve, dual), totals = self.no_slip, []
        of_u = dual.gaps_of(self.velocity, 1 if self.in_fluid is None else self.in_fluid)
        adjoints = solve(self.space.load(sensitivities))
        for estimate, adjoint, source in zip(estimates, adjoints, sensitivities, strict=True):
            totals.append(estimate.errors + product_bound(of_u, dual.gaps_of(adjoint, source)))
        # The first term covers what is of second order in the error of u.
        errors = of_u / self.Q + np.max(totals, axis=0)
        curves = self.mesh.boundary.curves
        moved = (EPSILON + curves.deviation) @ abs(curves.chord) / abs(curves.chord).sum()
        floor = max(estimate.floor for estimate in estimates)
        return Estimate(errors, floor + 50 * moved / self.domain.D_h + 1e-13)
