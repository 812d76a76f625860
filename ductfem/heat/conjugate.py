"""Conduction in a solid together with the fluid, under a unit heat load.

    −∇·(k∇θ) = −u/Q,      k ∂θ/∂n = 1/P where heated, and 0 on every other outer wall

k is 1 in the fluid and K in the solid, where u = 0. P is the heated length of the block's outline.
The resistance, which is the heated walls' mean θ less the bulk's, equals ∫k|∇θ|².
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, best_in_group, dot
from ductfem.base.caching import cached_property
from ductfem.fem.duality import DualProblem
from ductfem.fem.operator import Operator, Solver
from ductfem.fields.boundary import boundary_values
from ductfem.fields.domain import Domain
from ductfem.fields.problem import Estimate
from ductfem.geometry.materials import SOLID, bodies, interfaces
from ductfem.geometry.outline import Joints, Outline
from ductfem.heat.heated_flow import HeatedFlow, Load, heated_joints, strongest

# The sizes of what the tips of cusps would add are only estimated, so they get this margin.
_MARGIN = 4


@dataclass(frozen=True, eq=False)
class Conjugate(HeatedFlow):
    ratio: float = 1.0  # K

    has_solid = True

    @staticmethod
    def joints(outline: Outline) -> Joints:
        """Where an interface ends, a far better conductor acts as a wall at one temperature."""
        joints, joined = heated_joints(outline), interfaces(outline)
        plain, before = np.pi / np.maximum(joints.angle, 1e-9), outline.preceding
        # Between two ends of interfaces that meet, the wedges on both sides act as one.
        across = np.where(joined, outline.following[outline.other_face], np.arange(len(joined)))
        ends = joined != joined[before]
        together = np.where(ends & joined, np.pi / (joints.angle + joints.angle[across]), plain)
        exponent = strongest(joints.exponent, np.where(ends, plain / 2, plain), together)
        return joints._replace(exponent=exponent)

    @classmethod
    def initial(cls, domain: Domain, **settings: Any) -> Self:
        """Two materials make a finer mesh than one, so a lower degree is nearly always enough."""
        problem = super().initial(domain, **settings)
        digits = math.ceil(-math.log10(domain.tol) - 0.05)
        enough = digits - 1 if problem.mesh.lowest_exponent >= 2 else digits + 1
        return problem.on_mesh(problem.meshing, min(problem.degree, max(enough, 4)))

    @cached_property
    def wetted(self) -> Mask:
        return interfaces(self.mesh.boundary)

    @cached_property
    def is_solid(self) -> Mask:
        """Which triangles are solid."""
        is_solid = np.zeros(self.domain.outline.passage.max() + 1, dtype=bool)
        is_solid[self.passage_of_curves[self.mesh.boundary.curves.has_name(SOLID)]] = True
        return is_solid[self.passage_of_triangles]

    @cached_property
    def in_fluid(self) -> Floats:
        return self.space.spread(np.where(self.is_solid, 0.0, 1.0))

    @cached_property
    def k(self) -> Floats:
        return self.space.spread(np.where(self.is_solid, self.ratio, 1.0))

    @cached_property
    def body(self) -> Ints:
        return bodies(self.domain.outline)[self.passage_of_triangles]

    @cached_property
    def _anchors(self) -> Ints:
        """One heated curve of each body. With θ = 0 there, a good conductor loses no digits."""
        heated = np.flatnonzero(self.heated)
        body = self.body[self.mesh.boundary_sides[heated] // 3]
        return heated[best_in_group(body, self.mesh.boundary.lengths[heated])]

    @cached_property
    def conduction(self) -> Operator:
        return Operator(self.space, self.k)

    @cached_property
    def solver(self) -> Solver:
        return self.conduction.solver(self.heated)

    @cached_property
    def _insulated(self) -> Solver:
        return self.conduction.solver(np.zeros_like(self.walls), self._anchors)

    @cached_property
    def _solved(self) -> tuple[Floats, Points, Floats, float]:
        """θ before its bulk value is subtracted, its gradient, its source and the resistance."""
        space = self.space
        source = -self.u * space.spread(self.rises(self.body)[self.body]) / self.Q
        load = space.wall_load(self.uniform_flux) + space.load(source)
        theta = self._insulated(load)
        gradient = space.gradients(theta)
        # In this form, an error in θ changes the resistance only by its square.
        energy = space.weights @ (self.k * dot(gradient, gradient))
        return theta, gradient, source, float(2 * load @ theta - energy)

    @property
    def resistance(self) -> float:
        return self._solved[3]

    @cached_property
    def theta(self) -> Floats:
        """The developed temperature, less the bulk value of its own body."""
        return self.less_bulk(self._solved[0], self.body)

    def _tips_error(self) -> float:
        """Estimate how much the tips of the cusps, which the mesh leaves out, would change.

        A tip is a short insulating slit. Where two solids touch at a point, the tips are also the
        best path between them: across a gap of fluid, or round a pinch in the solid.
        """
        mesh, tips = self.mesh, self.meshing.tips
        length, width = np.array([(tip.length, tip.width) for tip in tips]).T
        is_solid = np.zeros(len(tips), dtype=bool)
        is_solid[mesh.tip_of_cut] = self.is_solid[mesh.boundary_sides[mesh.cut] // 3]
        # The step in θ is taken across one gap, or between the two tips of a pinch.
        places = np.round(
            [t.apex if s else t.curves.start[0] for t, s in zip(tips, is_solid, strict=True)], 9
        )
        on_cuts = boundary_values(self.space, self.theta[None], 3)[1][0, mesh.cut]
        steps = np.array([np.ptp(on_cuts[places[mesh.tip_of_cut] == place]) for place in places])
        conductance = np.where(is_solid, np.log1p(self.ratio * width / length), length / width)
        energy = steps**2 * conductance + (self.chosen_in_tips / self.heated_perimeter) ** 2
        return _MARGIN * float((energy / self.resistance + (length / self.domain.D_h) ** 2).sum())

    @cached_property
    def estimate(self) -> Estimate:
        space, (_, gradient, source, resistance) = self.space, self._solved
        nowhere = np.zeros_like(self.walls)
        dual = DualProblem(Operator(space, 1 / self.k), nowhere, self._anchors, self.k)
        errors = dual.gaps(gradient, source, self.uniform_flux) / resistance
        floor = self._tips_error() if self.meshing.tips else 0
        rise = space.spread(self.rises(self.body)[self.body])
        sensitivity = -2 * rise / (self.Q * resistance) * space.values(self.theta) * self.in_fluid
        return self.with_velocity_error([Estimate(errors, floor)], sensitivity[None])

    def load_under(self, condition: str) -> Load:
        rises, nowhere = self.rises(self.body), np.zeros_like(self.walls)
        return Load(self.k, self.uniform_flux, self.body, rises, self._insulated, nowhere)
