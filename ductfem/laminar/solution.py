"""`Solution`: the inside of a `Flow`, which is refined further as more is asked of it."""

from __future__ import annotations

import copy
import math

from ductfem.base.caching import cached_property
from ductfem.base.errors import warn
from ductfem.fields.domain import Frame
from ductfem.fields.driver import solving
from ductfem.fields.field import Field
from ductfem.laminar import pointwise
from ductfem.laminar.entrance import Entrances
from ductfem.laminar.passages import Passages, measure_passages
from ductfem.laminar.poiseuille import Poiseuille


class Solution:
    """All of it is in the domain of unit size. Only `frame` knows the section's real size."""

    def __init__(self, problem: Poiseuille) -> None:
        self.problem, self.frame = problem, problem.domain.frame
        self._reachable_tol = max(problem.domain.tol, problem.bounds.error)

    def scaled(self, factor: float) -> Solution:
        """Return the solution for a scaled section, with all that has been computed so far."""
        scaled, (origin, centre, scale) = copy.copy(self), self.frame
        scaled.frame = Frame(origin * factor, centre * factor, scale * factor)
        return scaled

    def velocity(self, refined: pointwise.Refined) -> Field:
        """Return the velocity u on one of the refined meshes."""
        problem, unit = refined.problem, self.frame.scale**2
        limits = 0, math.inf
        return Field(problem.fields, problem.meshing, self.frame, unit, limits, zero_on_walls=True)

    def _warn_if_coarse(self, subject: str, reached: float) -> None:
        if self._reachable_tol == self.problem.domain.tol and reached > 4 * self._reachable_tol:
            warn(
                f"{subject} only as accurate as at tol={reached:.0e}, because rounding or the work "
                "limit stopped the solver. Q and fRe do meet the tolerance."
            )

    @cached_property
    def for_velocity(self) -> pointwise.Refined:
        """The problem, refined until the velocity is accurate at every point."""
        with solving(self.problem.domain, "Refining the velocity"):
            refined = pointwise.refine_fields(self.problem, self._reachable_tol, with_shear=False)
        self._warn_if_coarse("The velocity is", refined.tol)
        return refined

    @cached_property
    def for_shear(self) -> pointwise.Refined:
        """The problem, refined until the wall shear is accurate too."""
        problem = self.for_velocity.problem
        with solving(problem.domain, "Refining the wall shear"):
            refined = pointwise.refine_fields(problem, self._reachable_tol, with_shear=True)
        self._warn_if_coarse("The wall shear is", refined.tol)
        return refined

    @cached_property
    def passages(self) -> Passages:
        with solving(self.problem.domain, "Refining the passages"):
            passages = measure_passages(self.problem)
        self._warn_if_coarse("alpha, beta and the passages' shares are", passages.tol.max())
        return passages

    @cached_property
    def entrances(self) -> Entrances:
        return Entrances(self.passages, self.problem.domain)
