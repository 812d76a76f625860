"""Solve, and refine until the bounds meet the tolerance or the work limit is reached."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self, TypeVar

from ductfem.base import progress
from ductfem.base.arrays import Floats, Ints
from ductfem.fem.bounds import Bounds, enclose
from ductfem.fem.fields import Fields
from ductfem.fem.graded import family_for
from ductfem.fem.poisson import solve_fields
from ductfem.fem.work import work_limit
from ductfem.geometry.outline import Outline
from ductfem.mesh.delaunay import MeshingError
from ductfem.mesh.generate import Detail, Meshing, generate, refined

LOWEST_DEGREE, HIGHEST_DEGREE = 2, 13
_MAX_PASSES = 30
# By how much one more degree divides the error.
_GAIN_PER_DEGREE = 11.0
# Beyond this many triangles, a cheap first pass costs less than a degree too many.
_LARGE_MESH = 400


class Pass(NamedTuple):
    """One solve on the way to the tolerance."""

    triangles: int
    degree: int
    unknowns: int
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class OnMesh:
    meshing: Meshing
    fields: Fields


@dataclass(frozen=True, eq=False)
class Solution(OnMesh):
    bounds: Bounds
    passes: tuple[Pass, ...]

    @property
    def degree(self) -> int:
        return self.fields.degree

    def again(self, meshing: Meshing, degree: int) -> Solution:
        return solve_on(meshing, degree, self.passes)


class Refinable(Protocol):
    """The solution of any problem on one mesh."""

    @property
    def meshing(self) -> Meshing: ...

    @property
    def degree(self) -> int: ...

    def again(self, meshing: Meshing, degree: int) -> Self: ...


Trial = TypeVar("Trial", bound=Refinable)


class Shortfall(NamedTuple):
    """By what factor an error is still too large, and the triangles that cause it."""

    factor: float
    triangles: Ints


class Plan(NamedTuple):
    """How a problem is refined."""

    share: float = 1  # of the work limit
    highest_degree: int = HIGHEST_DEGREE
    across: bool = False  # for fields that are rough along the middle of a thin gap


_PLAIN = Plan()


def solve_on(meshing: Meshing, degree: int, earlier: tuple[Pass, ...] = ()) -> Solution:
    fields = solve_fields(meshing.mesh, degree, family_for(meshing.lowest_exponent))
    tips = sum(tip.stress_bound() for tip in meshing.tips)
    bounds = enclose(fields, beyond_mesh=tips)
    done = Pass(len(meshing.mesh), degree, fields.unknowns, bounds.lower, bounds.upper)
    return Solution(meshing, fields, bounds, (*earlier, done))


def affordable_degree(triangles: int, limit: int) -> int:
    return min(HIGHEST_DEGREE, math.isqrt(limit // triangles))


def largest_gaps(gaps: Floats, allowed: float) -> Ints:
    """The fewest triangles without which the gaps add up to no more than `allowed`."""
    order = gaps.argsort()
    return order[gaps[order].cumsum() > allowed]


def bounds_shortfall(bounds: Bounds, tol: float) -> Shortfall | None:
    if bounds.error <= tol:
        return None
    allowed = tol * (bounds.lower + bounds.upper) - bounds.allowance
    gap = float(bounds.gaps.sum())
    # Refinement cannot remove rounding, so it stops once that dominates.
    allowed = max(allowed, 0.1 * bounds.allowance)
    return (
        Shortfall(gap / allowed, largest_gaps(bounds.gaps, allowed / 2)) if gap > allowed else None
    )


def _next_step(
    solution: Refinable, shortfall: Shortfall, slow_rate: float | None, plan: Plan
) -> tuple[Meshing, int]:
    """Raise the degree if the error is widespread, and split triangles where it is not.

    With a `slow_rate`, the error has been seen to fall only as that power of the degree.
    """
    meshing, degree = solution.meshing, solution.degree
    count, limit = len(meshing.mesh), work_limit(plan.share)
    highest = min(plan.highest_degree, affordable_degree(count, limit))
    gain = math.log(1.3 * shortfall.factor)
    needed = max(1, math.ceil(gain / math.log(_GAIN_PER_DEGREE)))
    raised = max(degree, min(degree + needed, highest))
    local = len(shortfall.triangles) < 0.1 * count and count > _LARGE_MESH / 4
    if raised > degree and not local:
        if slow_rate is None:
            return meshing, raised
        # Splitting most triangles would cost more than that.
        if gain < slow_rate * math.log(min(1.8, highest / degree)) and count > _LARGE_MESH:
            return meshing, min(highest, math.ceil(degree * math.exp(gain / slow_rate)))
    if local:
        raised = min(raised, degree + needed // 3)
    meshing = refined(meshing, shortfall.triangles, limit // raised**2, plan.across)
    return meshing, min(raised, affordable_degree(len(meshing.mesh), limit))


def refine(
    solution: Trial, judge: Callable[[Trial], Shortfall | None], plan: Plan = _PLAIN
) -> Trial:
    """Refine until `judge` is content. At the work limit, give the best so far."""
    limit, before = work_limit(plan.share), solution.degree
    best, least, last, work, idle = solution, math.inf, math.inf, 0, 0
    for number in range(_MAX_PASSES):
        shortfall = judge(solution)
        if shortfall is None:
            return solution
        idle = 0 if shortfall.factor < 0.8 * least else idle + 1
        if shortfall.factor < least:
            best, least = solution, shortfall.factor
        raised, slow_rate = solution.degree - before, None
        if raised > 0 and last < shortfall.factor * 3.0**raised:
            slow_rate = math.log(last / shortfall.factor or 1) / math.log(solution.degree / before)
        last, before = shortfall.factor, solution.degree
        if idle > 3:
            break
        try:
            meshing, degree = _next_step(solution, shortfall, slow_rate, plan)
        except MeshingError:
            break
        work += len(meshing.mesh) * degree**2
        cost = len(solution.meshing.mesh) * solution.degree**2
        if degree < solution.degree or work > 3 * limit:
            break
        if len(meshing.mesh) * degree**2 == cost and cost > limit / 2:
            break
        progress.report(f"pass {number + 2}, {len(meshing.mesh):,} triangles of degree {degree}")
        solution = solution.again(meshing, degree)
    return best


def converge(outline: Outline, tol: float, detail: Detail = Detail.FLOW_RATE) -> Solution:
    """The solution on an outline of unit size."""
    degree = min(HIGHEST_DEGREE, max(3, math.ceil(-math.log10(tol) - 0.05)))
    limit = work_limit()
    most = max(limit // 25, min(3 * len(outline.loop), limit // 8))
    progress.report("meshing")
    meshing = generate(outline, degree=degree, tol=tol, most=most, detail=detail)
    mesh, count = meshing.mesh, len(meshing.mesh)
    # Where the outline's own short edges make the mesh fine, a lower degree is enough.
    if count > _LARGE_MESH and not mesh.singular.any() and len(mesh.cut) < 2 * len(outline.loop):
        degree = max(3, degree - 2)
    elif count > 5 * _LARGE_MESH and mesh.singular.sum() > count / 100:
        degree = max(3, degree - 1)
    degree = max(LOWEST_DEGREE, min(degree, affordable_degree(count, limit)))
    progress.report(f"{count:,} triangles of degree {degree}")
    return refine(
        solve_on(meshing, degree), lambda solution: bounds_shortfall(solution.bounds, tol)
    )
