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

from ductfem.arrays import EPSILON, Floats, Ints, Mask, best_in_group, sums_by
from ductfem.fem.chosen import chosen_in_tips, is_chosen, passage_of_points
from ductfem.fem.graded import family_for
from ductfem.fem.nested import Witness, products
from ductfem.fem.operator import Operator, Solver
from ductfem.fem.space import Cells, Space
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
    sensitivity: Floats  # the load whose product with a change of u is that of Nu, relative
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
    def _witness(self) -> Witness:
        return Witness(self.space)

    @cached_property
    def _walls(self) -> tuple[Solver, Solver]:
        walls = ~self.meshing.mesh.boundary.curves.free
        return self.operator.holding(walls), self._witness.operator.holding(walls)

    @cached_property
    def solvers(self) -> tuple[Solver, Solver]:
        """With the heated walls held: at this degree, and the witness's."""
        if (self.heated != self.meshing.mesh.boundary.curves.free).all():
            return self._walls
        return self.operator.holding(self.heated), self._witness.operator.holding(self.heated)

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

    def _held(
        self, Nu: float, field: Floats, load: Floats, sensitivity: Floats, floor: float = 0
    ) -> Temperature:
        errors = self._witness.errors(self.solvers[1], load, field) / (load @ field)
        bulk = self.space.load(self.u) @ field / self.Q
        return Temperature(Nu, field / bulk, load / bulk, errors, sensitivity, floor)

    def _H1(self) -> Temperature:
        (D_h, perimeter, _), load = self.problem, self.space.load(self.u)
        field = self.solvers[0](load)
        mixed = float(load @ field)
        sensitivity = 2 * self.space.load(lambda cells: 1 / self.Q - cells.values(field) / mixed)
        return self._held(D_h * self.Q**2 / (perimeter * mixed), field, load, sensitivity)

    def _T(self) -> Temperature:
        D_h, perimeter, tol = self.problem
        found = least_eigenvalue(
            self.space, self.solvers[0], self.heated, self.u, _EIGEN_SHARE * tol
        )
        value, mode = float(found.values[0]), found.lowest
        load = value * self.space.load(lambda cells: self.u(cells) * cells.values(mode))
        Nu = value * self.Q * D_h / perimeter
        mass = float(load @ mode) / value
        sensitivity = self.space.load(lambda cells: 1 / self.Q - cells.values(mode) ** 2 / mass)
        return self._held(Nu, self.solvers[0](load), load, sensitivity, found.doubt / value)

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
        walls = space.wall_load(flux)
        load = space.load(lambda c: self.u(c) * rise[own[c.batch.triangles], None]) - walls

        # θ is free by a constant in each passage.
        anchors: Ints = mesh.triangles[best_in_group(own, mesh.chord_areas), 1]
        field = self.operator.holding(flux < 0, anchors)(load)
        errors = self._witness.errors(
            self._witness.operator.holding(flux < 0, anchors), load, field
        )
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
        return Temperature(
            Nu, field, load / energy, errors / energy, space.load(sensitivity), floor
        )

    @property
    def _stiffest(self) -> float:
        return float(np.linalg.norm(self.operator.shared[:, 0, 0]))

    @cached_property
    def by_condition(self) -> dict[str, Temperature]:
        return {"H1": self._H1(), "H2": self._H2(), "T": self._T()}

    @cached_property
    def estimate(self) -> tuple[Floats, float]:
        """The worst Nusselt number's relative error: by triangle, and a floor."""
        each = self.by_condition.values()
        loads = np.array([self.space.load() / self.Q, *(own.sensitivity for own in each)])
        of_u, *adjoints = self._witness.errors(self._walls[1], loads, self._walls[0](loads))
        errors = self.Q * of_u + np.max(
            [
                own.errors + self.Q * products(of_u, z)
                for own, z in zip(each, adjoints, strict=True)
            ],
            axis=0,
        )
        sides = abs(self.meshing.mesh.boundary.curves.chord)
        moved = (EPSILON + self.meshing.mesh.boundary.curves.blur) @ sides / sides.sum()
        return errors, max(own.floor for own in each) + 50 * moved / self.problem.D_h + 1e-13
