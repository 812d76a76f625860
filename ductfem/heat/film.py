"""Conduction in the solid alone, with one film coefficient on its wetted walls.

    ∇²θ = 0,      K ∂θ/∂n = −H θ where wetted,      K ∂θ/∂n = 1/P where heated

θ is measured from the fluid's bulk temperature, and H is the film coefficient over the fluid's
conductivity. If the heated walls are held at one temperature instead, θ = 1 on them.
"""

from dataclasses import dataclass

import numpy as np

from ductfem.base.arrays import Floats, Mask
from ductfem.base.caching import cached_property
from ductfem.fem.duality import DualProblem
from ductfem.fem.operator import Operator
from ductfem.fields.problem import Estimate, Problem
from ductfem.geometry.outline import Joints, Outline
from ductfem.heat.block import WETTED
from ductfem.heat.heated_flow import heated_joints, strongest


@dataclass(frozen=True, eq=False)
class Film(Problem):
    ratio: float = 1.0  # K
    coefficient: float = 1.0  # H, in the domain's lengths
    is_isothermal: bool = False

    @staticmethod
    def joints(outline: Outline) -> Joints:
        """A strong film holds the wetted walls at one temperature, so its end acts as a mirror."""
        joints, wetted = heated_joints(outline), outline.curves.has_name(WETTED)
        at_ends = np.where(
            wetted != wetted[outline.preceding], np.pi / 2 / np.maximum(joints.angle, 1e-9), 1
        )
        return joints._replace(exponent=strongest(joints.exponent, at_ends))

    @cached_property
    def wetted(self) -> Mask:
        return self.mesh.boundary.curves.has_name(WETTED)

    @cached_property
    def _solved(self) -> tuple[Floats, float]:
        space, film = self.space, self.coefficient / self.ratio * self.wetted
        operator = Operator(space, wall=film)
        if self.is_isothermal:
            load = space.wall_load(film)
            cooling = operator.solver(self.chosen)(load)
            whole = float(film @ self.mesh.boundary.lengths)
            theta: Floats = space.linear(np.ones((len(self.mesh), 1))) - cooling
            return theta, 1 / (self.ratio * (whole - float(load @ cooling)))
        mean = space.wall_load(self.chosen / (self.mesh.boundary.lengths @ self.chosen))
        theta = operator.solver(np.zeros_like(self.walls))(mean) / self.ratio
        return theta, float(mean @ theta)

    @property
    def theta(self) -> Floats:
        return self._solved[0]

    @property
    def resistance(self) -> float:
        """The heated walls' mean θ for a unit of heat."""
        return self._solved[1]

    @cached_property
    def estimate(self) -> Estimate:
        """The gap of the conduction inside the solid, plus the change from a lower degree."""
        energy = 1 / self.resistance if self.is_isothermal else self.resistance
        gaps = self.ratio / energy * DualProblem(self.laplacian, self.walls).gaps_of(self.theta, 0)
        change = abs(self.on_mesh(self.meshing, self.degree - 1).resistance / self.resistance - 1)
        return Estimate(gaps + change * (gaps + 1e-300) / (gaps + 1e-300).sum())
