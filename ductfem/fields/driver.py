"""Solve any problem: refine it until it meets its tolerance, or until the work limit is reached."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ductfem.base import progress
from ductfem.base.errors import DuctError
from ductfem.core.library import MeshingError, NoWallError
from ductfem.fem.threads import single_threaded
from ductfem.fem.work import work_limit
from ductfem.fields.domain import Domain
from ductfem.fields.problem import Plan, Problem, Shortfall, affordable_degree
from ductfem.mesh.generate import Meshing, refine_mesh

AnyProblem = TypeVar("AnyProblem", bound=Problem)

_MAX_PASSES = 30
# One more degree divides the error by about this much.
_GAIN_PER_DEGREE = 11.0
# Beyond this many triangles, a cheap extra pass costs less than one degree too many.
LARGE_MESH = 400


@contextmanager
def solving(domain: Domain, task: str = "Solving") -> Iterator[None]:
    """Run on one thread, show the progress, and report any failure in the user's terms."""
    try:
        with single_threaded(), progress.shown(task):
            yield
    except NoWallError as error:
        raise DuctError(
            f"The passage at {domain.frame.place(error.point)} has no wall: all its edges are "
            "shear-free, so nothing resists the flow. Leave at least one of them as a wall."
        ) from None
    except MemoryError:
        raise DuctError(
            "There is not enough memory to solve the section. Ask for a looser tol, or simplify it."
        ) from None
    except MeshingError as error:
        where = "" if error.point is None else f" near {domain.frame.place(error.point)}"
        raise DuctError(
            f"The section has detail{where} that is too fine for its size, such as a very long, "
            "thin, curved gap. Widen or remove that detail, or solve a part of the section."
        ) from None


def _next_step(
    problem: Problem, shortfall: Shortfall, slow_rate: float | None, plan: Plan
) -> tuple[Meshing, int]:
    """Raise the degree if the error is widespread, and split triangles if it is local.

    `slow_rate` is given if the error has been falling only as that power of the degree.
    """
    meshing, degree = problem.meshing, problem.degree
    count, limit = len(meshing.mesh), work_limit(plan.share)
    highest = min(plan.highest_degree, affordable_degree(count, limit))
    gain = math.log(1.3 * shortfall.factor)
    needed = max(1, math.ceil(gain / math.log(_GAIN_PER_DEGREE)))
    raised = max(degree, min(degree + needed, highest))
    local = len(shortfall.triangles) < 0.1 * count and count > LARGE_MESH / 4
    if raised > degree and not local:
        if slow_rate is None:
            return meshing, raised
        # Splitting most triangles would cost more than that.
        if gain < slow_rate * math.log(min(1.8, highest / degree)) and count > LARGE_MESH:
            return meshing, min(highest, math.ceil(degree * math.exp(gain / slow_rate)))
    if local:
        raised = min(raised, degree + needed // 3)
    meshing = refine_mesh(meshing, shortfall.triangles, limit // raised**2, plan.across)
    return meshing, min(raised, affordable_degree(len(meshing.mesh), limit))


def refine(problem: AnyProblem, judge: Callable[[AnyProblem], Shortfall | None]) -> AnyProblem:
    """Refine until `judge` finds no shortfall. At the work limit, return the best mesh so far."""
    plan, before = problem.plan, problem.degree
    limit = work_limit(plan.share)
    best, least, last, work, idle = problem, math.inf, math.inf, 0, 0
    for number in range(_MAX_PASSES):
        shortfall = judge(problem)
        if shortfall is None:
            return problem
        idle = 0 if shortfall.factor < 0.8 * least else idle + 1
        if shortfall.factor < least:
            best, least = problem, shortfall.factor
        raised, slow_rate = problem.degree - before, None
        if raised > 0 and last < shortfall.factor * 3.0**raised:
            slow_rate = math.log(last / shortfall.factor or 1) / math.log(problem.degree / before)
        last, before = shortfall.factor, problem.degree
        if idle > 3:
            break
        try:
            meshing, degree = _next_step(problem, shortfall, slow_rate, plan)
        except MeshingError:
            break
        work += len(meshing.mesh) * degree**2
        cost = len(problem.mesh) * problem.degree**2
        if degree < problem.degree or work > 3 * limit:
            break
        if len(meshing.mesh) * degree**2 == cost and cost > limit / 2:
            break
        progress.report(f"pass {number + 2}, {len(meshing.mesh):,} triangles of degree {degree}")
        problem = problem.on_mesh(meshing, degree)
    return best


def converge(problem_type: type[AnyProblem], domain: Domain, **settings: Any) -> AnyProblem:
    """Return a problem of this type, solved to the domain's tolerance if that can be reached."""
    with solving(domain):
        progress.report("meshing")
        problem = problem_type.initial(domain, **settings)
        progress.report(f"{len(problem.mesh):,} triangles of degree {problem.degree}")
        return refine(problem, problem_type.shortfall)
