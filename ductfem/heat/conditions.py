"""The temperatures on one mesh of unit size, under each thermal condition.

    H1   −∇²θ = u,      θ = 0 where heated              Nu = D_h Q²/(P_h ∫uθ)
    T    −∇²θ = λ u θ,  θ = 0 where heated, least λ     Nu = λ Q D_h/P_h
    H2   −∇²θ = u/Q,    ∂θ/∂n = −1/P_h where heated     Nu = D_h/(P_h ∫|∇θ|²)

All other edges are adiabatic. Under H2 each passage balances the heat through its own walls.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import EPSILON, Floats, Ints, Mask, best_in_group, sums_by
from ductfem.fem.chosen import chosen_in_tips, is_chosen, passage_of_points
from ductfem.fem.duality import DualProblem, product_bound
from ductfem.fem.graded import family_for
from ductfem.fem.operator import Operator, Solver
from ductfem.fem.space import Cells, Coefficient, Space
from ductfem.fem.spectrum import least_eigenvalue
from ductfem.geometry.gauss import gauss_rule
from ductfem.geometry.outline import Joints, Outline
from ductfem.mesh.generate import Meshing

CONDITIONS = ("H1", "H2", "T")
# Of the tolerance: what is left to the eigenvalue's iteration.
_EIGEN_SHARE = 0.2


def thermal_joints(outline: Outline) -> Joints:
    """The roughest of all the fields. Where heating ends, a corner is as if mirrored."""
    joints, heated = outline.joints, is_chosen(outline)
    plain = np.pi / np.maximum(joints.angle, 1e-9)
    ends = heated != heated[outline.preceding]
    each = np.array([joints.exponent, plain, np.where(ends, plain / 2, plain)])
    least = np.where(abs(each - 1) < 1e-9, np.inf, each).min(axis=0)
    return joints._replace(exponent=np.where(np.isinf(least), 1, least))


class Problem(NamedTuple):
    D_h: float
    heated_perimeter: float
    tol: float


class Temperature(NamedTuple):
    """`field` is (T − T_wall)/(T_bulk − T_wall), and answers `load`."""

    Nu: float
    field: Floats
    load: Floats
    errors: Floats  # of Nu, relative, by triangle
    sensitivity: Coefficient  # its integral times a change of u is the relative change of Nu
    floor: float = 0  # and what no mesh would remove


@dataclass(frozen=True, eq=False)
class Temperatures:
    problem: Problem
    meshing: Meshing
    degree: int

    def again(self, meshing: Meshing, degree: int) -> Temperatures:
        return Temperatures(self.problem, meshing, degree)

    @cached_property
    def space(self) -> Space:
        family = family_for(self.meshing.lowest_exponent)
        return Space(self.meshing.mesh, self.degree, family, extra=1)

    @cached_property
    def operator(self) -> Operator:
        return Operator(self.space, self.space.stiffness())

    @cached_property
    def heated(self) -> Mask:
        """With the cut of any cusp that has a heated side."""
        mesh = self.meshing.mesh
        heated = is_chosen(mesh.boundary)
        heated[mesh.cut] = chosen_in_tips(self.meshing) > 0
        return heated

    @cached_property
    def _walls(self) -> tuple[Solver, DualProblem]:
        walls = ~self.meshing.mesh.boundary.curves.free
        return self.operator.holding(walls), DualProblem(self.operator, walls)

    @cached_property
    def _heated_walls(self) -> tuple[Solver, DualProblem]:
        if (self.heated != self.meshing.mesh.boundary.curves.free).all():
            return self._walls
        return self.operator.holding(self.heated), DualProblem(self.operator, self.heated)

    @property
    def solver(self) -> Solver:
        """The solver for temperatures that are zero on the heated walls."""
        return self._heated_walls[0]

    @cached_property
    def velocity(self) -> Floats:
        return self._walls[0](self.space.load())

    @cached_property
    def _u_at_points(self) -> dict[Cells, Floats]:
        return {cells: cells.values(self.velocity) for cells in self.space.cells}

    def u(self, cells: Cells) -> Floats:
        return self._u_at_points[cells]

    @cached_property
    def Q(self) -> float:
        return float(self.space.load() @ self.velocity)

    def _isothermal(
        self,
        Nu: float,
        field: Floats,
        source: Coefficient,
        sensitivity: Coefficient,
        floor: float = 0,
    ) -> Temperature:
        """`field` answers `source`, and is zero on the heated walls."""
        load = self.space.load(source)
        errors = self._heated_walls[1].gaps_of(field, source) / (load @ field)
        bulk = self.space.load(self.u) @ field / self.Q
        return Temperature(Nu, field / bulk, load / bulk, errors, sensitivity, floor)

    def _H1(self) -> Temperature:
        (D_h, perimeter, _), load, Q = self.problem, self.space.load(self.u), self.Q
        field = self.solver(load)
        mixed = float(load @ field)
        Nu = D_h * Q**2 / (perimeter * mixed)
        return self._isothermal(Nu, field, self.u, lambda c: 2 * (1 / Q - c.values(field) / mixed))

    def _T(self) -> Temperature:
        (D_h, perimeter, tol), Q = self.problem, self.Q
        found = least_eigenvalue(self.space, self.solver, self.heated, self.u, _EIGEN_SHARE * tol)
        value, mode = float(found.values[0]), found.lowest

        def source(cells: Cells) -> Floats:
            return value * self.u(cells) * cells.values(mode)

        load = self.space.load(source)
        mass = float(load @ mode) / value
        return self._isothermal(
            value * Q * D_h / perimeter,
            self.solver(load),
            source,
            lambda cells: 1 / Q - cells.values(mode) ** 2 / mass,
            found.doubt / value,
        )

    def _tip_energies(self, lengths: Floats) -> tuple[float, float]:
        """∫|∇θ|² beyond the mesh, where heat runs along a thin wedge; and the doubt of that."""
        found = np.zeros(2)
        for tip, length in zip(self.meshing.tips, lengths, strict=True):
            fine, rough = (
                length**2 * tip.length * (weight @ (t**2 / tip.widths(t)))
                for t, weight in (gauss_rule(4), gauss_rule(2))
            )
            slenderness = 10 * (tip.width / tip.length) ** 2 + (tip.length / self.problem.D_h) ** 2
            found += fine, abs(fine - rough) + fine * slenderness
        return float(found[0]), float(found[1])

    def _H2(self) -> Temperature:
        space, mesh, (D_h, perimeter, _) = self.space, self.meshing.mesh, self.problem
        passage, in_tips = passage_of_points(mesh), chosen_in_tips(self.meshing) / perimeter
        flux, lengths = self.heated / perimeter, mesh.boundary.lengths
        flux[mesh.cut] = in_tips / lengths[mesh.cut]
        own, count = passage[mesh.triangles[:, 0]], passage.max() + 1
        heat = sums_by(passage[: len(flux)], flux * lengths, count)
        rise = heat / sums_by(own, space.integrals(self.u), count)

        def source(cells: Cells) -> Floats:
            return np.asarray(self.u(cells) * rise[own[cells.batch.triangles], None])

        walls = space.wall_load(flux)
        load = space.load(source) - walls

        # θ is free by a constant in each passage.
        nowhere = np.zeros(len(flux), dtype=bool)
        anchors: Ints = mesh.triangles[best_in_group(own, mesh.chord_areas), 1]
        field = self.operator.holding(nowhere, anchors)(load)
        dual = DualProblem(self.operator, nowhere, best_in_group(passage[: len(flux)], lengths))
        errors = dual.gaps_of(field, source, -flux)
        beyond, doubt = self._tip_energies(in_tips)
        energy = float(load @ field) + beyond
        on_walls = [(c.of(walls) * c.of(field)).sum(axis=1) for c in space.cells]
        order = np.concatenate([cells.batch.triangles for cells in space.cells])
        level = sums_by(own[order], np.concatenate(on_walls), count) / heat
        field = (field - space.linear(level[passage] - beyond)) / energy
        # Heat that runs far along a thin gap leaves few digits for its steps across.
        rounding = 4 * EPSILON * float(abs(field).max()) ** 2 * energy * self._stiffest
        Nu = D_h / (perimeter * energy)
        bulk = (
            sums_by(own, space.integrals(lambda c: self.u(c) * c.values(field)), count)
            * rise
            / heat
        )

        def sensitivity(cells: Cells) -> Floats:
            here = own[cells.batch.triangles, None]
            return np.asarray(2 * rise[here] * (bulk[here] - cells.values(field)))

        floor = doubt / energy + rounding
        return Temperature(Nu, field, load / energy, errors / energy, sensitivity, floor)

    @property
    def _stiffest(self) -> float:
        return float(np.linalg.norm(self.operator.shared[:, 0, 0]))

    @cached_property
    def by_condition(self) -> dict[str, Temperature]:
        return {"H1": self._H1(), "H2": self._H2(), "T": self._T()}

    @cached_property
    def estimate(self) -> tuple[Floats, float]:
        """The worst Nusselt number's relative error: by triangle, and a floor."""
        each, (solve, dual) = self.by_condition.values(), self._walls
        of_u = dual.gaps_of(self.velocity, 1)
        by_condition = []
        for temperature in each:
            adjoint = solve(self.space.load(temperature.sensitivity))
            through_u = product_bound(of_u, dual.gaps_of(adjoint, temperature.sensitivity))
            by_condition.append(temperature.errors + through_u)
        # The first term covers what is of second order in the error of u.
        errors = of_u / self.Q + np.max(by_condition, axis=0)
        sides = abs(self.meshing.mesh.boundary.curves.chord)
        moved = (EPSILON + self.meshing.mesh.boundary.curves.deviation) @ sides / sides.sum()
        return errors, max(own.floor for own in each) + 50 * moved / self.problem.D_h + 1e-13
