"""Flow under a pressure gradient:  −∇²u = 1,  with u = 0 on the walls.

Two fields are solved for, with one operator. The velocity v maximises 2∫v − ∫|∇v|², and the stress
σ minimises ∫|σ|² while it balances the pressure. Each gives one of the bounds on Q = ∫u.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from ductfem.base.caching import cached_property
from ductfem.fem.bounds import Bounds, enclose
from ductfem.fem.graded import family_for
from ductfem.fem.operator import Operator
from ductfem.fem.piecewise import Piecewise
from ductfem.fem.space import Space
from ductfem.fem.stream import stream_function
from ductfem.fem.work import work_limit
from ductfem.fields.domain import Domain
from ductfem.fields.driver import LARGE_MESH
from ductfem.fields.problem import (
    HIGHEST_DEGREE,
    Estimate,
    Plan,
    Problem,
    affordable_degree,
    estimate_from,
)
from ductfem.geometry.section import Section
from ductfem.mesh.generate import Detail, Meshing, generate

LOWEST_DEGREE = 2
# Triangles that are this nearly similar share a matrix. That widens the bounds by its square.
_LIKENESS = 1e-9


def poiseuille_number(section: Section, Q: float) -> float:
    """Return fRe = 2 D_h² A/Q."""
    return 2 * section.D_h**2 * section.area / Q if Q else math.inf


class Pass(NamedTuple):
    """One solve on the way to the tolerance."""

    triangles: int
    degree: int
    unknowns: int
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Poiseuille(Problem):
    earlier: tuple[Pass, ...] = ()

    @classmethod
    def initial(cls, domain: Domain, detail: Detail = Detail.FLOW_RATE, **_: Any) -> Self:
        outline, tol, limit = domain.outline, domain.tol, work_limit()
        degree = min(HIGHEST_DEGREE, max(3, math.ceil(-math.log10(tol) - 0.05)))
        most = max(limit // 25, min(3 * len(outline.loop), limit // 8))
        meshing = generate(outline, degree=degree, tol=tol, most=most, detail=detail)
        mesh, count = meshing.mesh, len(meshing.mesh)
        # Where the outline's own short edges make the mesh fine, a lower degree is enough.
        if count > LARGE_MESH and not mesh.singular.any() and len(mesh.cut) < 2 * len(outline.loop):
            degree = max(3, degree - 2)
        elif count > 5 * LARGE_MESH and mesh.singular.sum() > count / 100:
            degree = max(3, degree - 1)
        return cls(
            domain, meshing, max(LOWEST_DEGREE, min(degree, affordable_degree(count, limit)))
        )

    def on_mesh(self, meshing: Meshing, degree: int) -> Self:
        return replace(self, meshing=meshing, degree=degree, earlier=self.passes)

    @property
    def plan(self) -> Plan:
        return Plan(share=1)

    @cached_property
    def fields(self) -> Piecewise:
        """The velocity and the stress. The space and the operator are large, so neither is kept."""
        space = Space(self.mesh, self.degree, family_for(self.mesh.lowest_exponent), lean=True)
        laplacian = Operator(space, likeness=_LIKENESS)
        stream, solve = stream_function(laplacian), laplacian.solver(self.walls)
        return space.piecewise(solve(space.load()), stream, solve.unknowns)

    @cached_property
    def bounds(self) -> Bounds:
        return enclose(self.fields, beyond_mesh=sum(t.stress_bound() for t in self.meshing.tips))

    @cached_property
    def estimate(self) -> Estimate:
        return estimate_from(self.bounds)

    @property
    def passes(self) -> tuple[Pass, ...]:
        sizes = len(self.mesh), self.degree, self.fields.unknowns
        return (*self.earlier, Pass(*sizes, self.bounds.lower, self.bounds.upper))
