"""The flow w that sliding walls drag along, on one mesh of unit size.

    ∇²w = 0,    w = 1 on the moving walls and 0 on the others;    Q_drag = ∫w,    drag = ∫|∇w|²

Where a moving wall meets a fixed one, w jumps, which no element can. So a known jump is added: the
share of the corner's angle that a point has turned through, fading across the fan.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, cross, dot, sums_by
from ductfem.fem.chosen import chosen_in_tips, is_chosen, passage_of_points
from ductfem.fem.duality import DualProblem, product_bound
from ductfem.fem.graded import family_for
from ductfem.fem.operator import Operator
from ductfem.fem.space import Cells, Space
from ductfem.geometry.outline import Joints, Outline
from ductfem.mesh.delaunay import MeshingError
from ductfem.mesh.generate import Meshing
from ductfem.mesh.mapping import mapped
from ductfem.mesh.mesh import Mesh


def _jumps(outline: Outline, is_wall: Mask) -> Mask:
    """At the start of each curve."""
    moving, before = is_chosen(outline), outline.preceding
    return np.asarray((moving != moving[before]) & is_wall & is_wall[before])


def sliding_joints(outline: Outline) -> Joints:
    """Return the joints, with the exponent 0 where w jumps."""
    jumps = _jumps(outline, ~outline.curves.free)
    return outline.joints._replace(exponent=np.where(jumps, 0, outline.joints.exponent))


class Jumps:
    """Each triangle of a fan has its part of the jump:  (first + slope · angle)(1 − ξ − η)."""

    def __init__(self, mesh: Mesh) -> None:
        boundary, vertex = mesh.boundary, mesh.triangles[:, 0]
        self.at = _jumps(boundary, ~(boundary.curves.free | mesh.cut)).nonzero()[0]
        if not mesh.singular[self.at].all():
            raise MeshingError(complex(mesh.points[self.at[~mesh.singular[self.at]][0]]))
        fan = np.isin(vertex, self.at).nonzero()[0]
        self._a, self._b = np.ones(len(mesh), dtype=complex), np.full(len(mesh), 1j)
        corner = np.zeros(len(fan))
        _, self._a[fan], self._b[fan] = mapped(mesh.shape(fan), np.arange(len(fan)), corner, corner)
        widths = np.angle(self._b / self._a)
        self._first, self._slope = np.zeros((2, len(mesh)))
        self._radius = np.ones(len(mesh))
        for point, leaves_moving in zip(self.at, is_chosen(boundary)[self.at], strict=True):
            turn = [mesh.boundary_sides[point] // 3]
            while (onward := mesh.neighbours[turn[-1], 2]) >= 0:
                turn.append(onward)
            self._radius[turn] = abs(self._a[turn]).mean()
            self._slope[turn] = (-1 if leaves_moving else 1) / widths[turn].sum()
            self._first[turn] = leaves_moving + self._slope[turn] * (
                widths[turn].cumsum() - widths[turn]
            )

    def _share(self, triangle: Ints, xi: Floats, eta: Floats) -> tuple[Floats, Points]:
        ray = self._a[triangle] * xi + self._b[triangle] * eta
        return self._first[triangle] + self._slope[triangle] * np.angle(
            ray / self._a[triangle]
        ), ray

    def values(self, triangle: Ints, xi: Floats, eta: Floats) -> Floats:
        return self._share(triangle, xi, eta)[0] * (1 - xi - eta)

    def gradients(self, cells: Cells) -> Points:
        triangle, xi, eta = cells.batch.triangles[:, None], cells.rule.xi, cells.rule.eta
        (share, ray), (_, a, b, determinant) = self._share(triangle, xi, eta), cells.geometry
        turning = self._slope[triangle] * (1 - xi - eta) / dot(ray, ray)
        d_xi, d_eta = (turning * cross(ray, side[triangle]) - share for side in (self._a, self._b))
        return np.asarray(1j * (a * d_eta - b * d_xi) / determinant)

    def fluxes(self, cells: Cells) -> Points:
        """Return the curl of  −slope · log(r) (1 − ξ − η),  which is as singular as `gradients`."""
        triangle, xi, eta = cells.batch.triangles[:, None], cells.rule.xi, cells.rule.eta
        ray, (_, a, b, determinant) = self._share(triangle, xi, eta)[1], cells.geometry
        log, growth = np.log(abs(ray) / self._radius[triangle]), (1 - xi - eta) / dot(ray, ray)
        d_xi, d_eta = (growth * dot(ray, side[triangle]) - log for side in (self._a, self._b))
        return np.asarray(self._slope[triangle] * (b * d_xi - a * d_eta) / determinant)


class Dragged(NamedTuple):
    smooth: Floats  # w less its jumps
    Q_drag: Floats  # of each passage
    drag: float
    errors: Floats  # relative, by triangle


@dataclass(frozen=True, eq=False)
class Couette:
    meshing: Meshing
    degree: int

    def again(self, meshing: Meshing, degree: int) -> Couette:
        return Couette(meshing, degree)

    @cached_property
    def space(self) -> Space:
        return Space(self.meshing.mesh, self.degree, family_for(self.meshing.lowest_exponent), 2)

    @cached_property
    def jumps(self) -> Jumps:
        return Jumps(self.meshing.mesh)

    def _held(self) -> tuple[Mask, Floats, Floats]:
        """The curves, w at each point, and its mean in each tip. A cusp's cut is not held."""
        mesh = self.meshing.mesh
        boundary, moving = mesh.boundary, is_chosen(mesh.boundary)
        walls = np.array([tip.curves.lengths() @ ~tip.curves.free for tip in self.meshing.tips])
        values = np.zeros(len(mesh.points))
        values[: len(moving)] = moving | moving[boundary.preceding]
        values[self.jumps.at] = 0
        return ~(boundary.curves.free | mesh.cut), values, chosen_in_tips(self.meshing) / walls

    @cached_property
    def dragged(self) -> Dragged:
        space, mesh, jumps = self.space, self.meshing.mesh, self.jumps
        held, values, in_tips = self._held()
        lift, uniform = space.linear(values), space.load()
        push = -space.flux_load(lambda cells: cells.gradients(lift) + jumps.gradients(cells))
        operator = Operator(space, space.stiffness())
        change, u = operator.holding(held)(np.array([push, uniform]))
        smooth, passage, dual = lift + change, passage_of_points(mesh), DualProblem(operator, held)
        of_w = dual.gaps(lambda c: c.gradients(smooth) + (jumps.gradients(c) - jumps.fluxes(c)))
        of_u = dual.gaps_of(u, 1)

        flows = space.integrals(
            lambda c: (
                c.values(smooth) + jumps.values(c.batch.triangles[:, None], c.rule.xi, c.rule.eta)
            )
        )
        Q_drag = sums_by(passage[mesh.triangles[:, 0]], flows, passage.max() + 1)
        np.add.at(
            Q_drag, passage[mesh.cut.nonzero()[0]], in_tips * [t.area for t in self.meshing.tips]
        )
        errors = product_bound(of_w, of_u) / Q_drag.sum()
        if len(jumps.at) or ((in_tips > 1e-9) & (in_tips < 1 - 1e-9)).any():
            return Dragged(smooth, Q_drag, math.inf, errors)
        sheared = sums_by(passage[: len(held)], held * values[: len(held)], len(Q_drag))
        sheared *= sums_by(passage[: len(held)], held * (1 - values[: len(held)]), len(Q_drag))
        if not sheared.any():
            return Dragged(smooth, Q_drag, 0.0, errors)
        drag = float(space.integrals(lambda cells: dot(g := cells.gradients(smooth), g)).sum())
        return Dragged(smooth, Q_drag, drag, np.maximum(errors, of_w / drag))

    def velocity_at(self, triangle: Ints, xi: Floats, eta: Floats) -> Floats:
        smooth = self.space.fields(self.dragged.smooth).velocity_at(triangle, xi, eta)
        return np.clip(smooth + self.jumps.values(triangle, xi, eta), 0, 1)
