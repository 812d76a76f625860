"""What the problems of a power-law fluid and of a yield-stress fluid share.

In the domain the consistency is 1, and the pressure gradient makes the mean wall shear 1.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

from ductfem.base.arrays import Floats, sums_by
from ductfem.base.caching import cached_property
from ductfem.fem.piecewise import Piecewise
from ductfem.fields.domain import Domain
from ductfem.fields.field import Field
from ductfem.fields.problem import Problem
from ductfem.mesh.generate import generate

_MOST_FIRST_TRIANGLES = 30_000


@dataclass(frozen=True, eq=False)
class Rheology(Problem):
    index: float

    @classmethod
    def initial(cls, domain: Domain, **settings: Any) -> Self:
        tol = domain.tol / 10
        meshing = generate(domain.outline, degree=4, tol=tol, most=_MOST_FIRST_TRIANGLES)
        degree = cls.first_degree(settings["index"], domain.tol, len(meshing.mesh))
        return cls(domain, meshing, degree, **settings)

    @staticmethod
    def first_degree(index: float, tol: float, triangles: int) -> int:
        raise NotImplementedError

    @property
    def gradient(self) -> float:
        return 4 / self.domain.D_h

    @cached_property
    def velocity(self) -> Piecewise:
        raise NotImplementedError

    @cached_property
    def stress(self) -> Piecewise:
        """A field whose flux is the stress at unit pressure gradient."""
        raise NotImplementedError

    @property
    def flows(self) -> Floats:
        """The flow rate through each triangle."""
        raise NotImplementedError

    @property
    def flow_rate(self) -> float:
        return float(self.flows.sum())

    @property
    def speed(self) -> float:
        """The mean velocity, in units of  D_h/2 · (τ_mean/K)^(1/n),  as in `round_pipe`."""
        return self.flow_rate / (self.domain.area * self.domain.D_h / 2)

    @property
    def shares(self) -> Floats:
        """Each passage's share of the flow, or of the area if nothing flows."""
        passage = self.passage_of_triangles
        weights = self.flows if self.flow_rate else self.mesh.chord_areas
        shares = sums_by(passage, weights, passage.max() + 1)
        return shares / float(shares.sum())

    def velocity_field(self, unit: float) -> Field:
        frame, limits = self.domain.frame, (0, math.inf)
        return Field(self.velocity, self.meshing, frame, unit, limits, zero_on_walls=True)

    def stress_field(self) -> Field:
        return Field(self.stress, self.meshing, self.domain.frame)
