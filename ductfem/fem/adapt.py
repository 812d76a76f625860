"""Solve, and refine until the bounds meet the tolerance or the work limit is reached."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self, TypeVar

from ductfem.arrays import Floats, Ints
from ductfem.fem.bounds import Bounds, enclose
from ductfem.fem.fields import Fields
from ductfem.fem.graded import family_for
from ductfem.fem.poisson import solve_fields
from ductfem.geometry.outline import Outline
from ductfem.mesh.delaunay import MeshingError
from ductfem.mesh.generate import Detail, Meshing, generate, refined

LOWEST_DEGREE, HIGHEST_DEGREE = 2, 13
# Triangles × degree² in one pass, which needs some 2 GB. All passes get three times that.
WORK_LIMIT = 2_500_000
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


def affordable_degree(triangles: int, limit: float = WORK_LIMIT) -> int:
    return min(HIGHEST_DEGREE, math.isqrt(int(limit) // triangles))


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
    solution: Refinable, shortfall: Shortfall, stalled: bool, plan: Plan
) -> tuple[Meshing, int]:
    """Raise the degree if the error is widespread, and split triangles where it is not."""
    meshing, degree = solution.meshing, solution.degree
    count, limit = len(meshing.mesh), plan.share * WORK_LIMIT
    needed = max(1, math.ceil(math.log(1.3 * shortfall.factor) / math.log(_GAIN_PER_DEGREE)))
    raised = max(degree, min(degree + needed, plan.highest_degree, affordable_degree(count, limit)))
    local = len(shortfall.triangles) < 0.1 * count and count > _LARGE_MESH / 4
    if raised > degree and not local and not stalled:
        return meshing, raised
    if local:
        raised = min(raised, degree + needed // 3)
    meshing = refined(meshing, shortfall.triangles, int(limit) // raised**2, plan.across)
    return meshing, min(raised, affordable_degree(len(meshing.mesh), limit))


def refine(
    solution: Trial, judge: Callable[[Trial], Shortfall | None], plan: Plan = _PLAIN
) -> Trial:
    """Refine until `judge` is content. At the work limit, give the best so far."""
    limit, before = plan.share * WORK_LIMIT, solution.degree
    best, least, last, work, idle = solution, math.inf, math.inf, 0, 0
    for _ in range(_MAX_PASSES):
        shortfall = judge(solution)
        if shortfall is None:
            return solution
        idle = 0 if shortfall.factor < 0.8 * least else idle + 1
        if shortfall.factor < least:
            best, least = solution, shortfall.factor
        raised = solution.degree - before
        stalled = raised > 0 and last < shortfall.factor * 3.0**raised
        last, before = shortfall.factor, solution.degree
        if idle > 3:
            break
        try:
            meshing, degree = _next_step(solution, shortfall, stalled, plan)
        except MeshingError:
            break
        work += len(meshing.mesh) * degree**2
        cost = len(solution.meshing.mesh) * solution.degree**2
        if degree < solution.degree or work > 3 * limit:
            break
        if len(meshing.mesh) * degree**2 == cost and cost > limit / 2:
            break
        solution = solution.again(meshing, degree)
    return best


def converge(outline: Outline, tol: float, detail: Detail = Detail.FLOW_RATE) -> Solution:
    """The solution on an outline of unit size."""
    degree = min(HIGHEST_DEGREE, max(3, math.ceil(-math.log10(tol) - 0.05)))
    most = max(WORK_LIMIT // 25, min(3 * len(outline.loop), WORK_LIMIT // 8))
    meshing = generate(outline, degree=degree, tol=tol, most=most, detail=detail)
    count = len(meshing.mesh)
    if count > _LARGE_MESH and not meshing.mesh.singular.any():
        degree = max(3, degree - 2)
    elif count > 5 * _LARGE_MESH:
        degree = max(3, degree - 1)
    degree = max(LOWEST_DEGREE, min(degree, affordable_degree(count)))
    return refine(
        solve_on(meshing, degree), lambda solution: bounds_shortfall(solution.bounds, tol)
    )
