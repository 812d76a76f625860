"""`sweep`: many sections, solved in order, here or on an executor."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from functools import partial

from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.executors import AHEAD_PER_WORKER, in_order
from ductfem.fields.domain import DEFAULT_TOL, check_tolerance
from ductfem.geometry.section import Section
from ductfem.laminar.flow import Flow
from ductfem.laminar.solve import solve

_USUAL_WORKERS = 8


def _attempt(section: Section, tol: float) -> tuple[Flow | DuctError, list[str]]:
    with collected_warnings() as messages:
        try:
            return solve(section, tol=tol), messages
        except DuctError as error:
            return error, messages


def _with_warnings(
    results: Iterator[tuple[Flow | DuctError, list[str]]],
) -> Iterator[Flow | DuctError]:
    for result, messages in results:
        for message in messages:
            warn(message)
        yield result


def sweep(
    sections: Iterable[Section], *, tol: float = DEFAULT_TOL, executor: Executor | None = None
) -> Iterator[Flow | DuctError]:
    """Solve many sections, and yield their flows in order.

    Parameters
    ----------
    sections : iterable of Section
        The sections. They are taken only as they are needed, so a generator may be endless.
    tol : float, default 1e-6
        The relative error of Q and fRe to aim for, from 1e-2 to 1e-11.
    executor : concurrent.futures.Executor, optional
        Where to run the solves. Processes gain more than threads, but they send back only the
        bounds, so a flow is solved again if its fields are needed.

    Yields
    ------
    Flow or DuctError
        The flow in each section, as from `solve`. A section that cannot be solved gives its error,
        and the sweep goes on.

    Examples
    --------
    >>> from ductfem import shapes, sweep
    >>> [round(flow.fRe, 2) for flow in sweep(shapes.rectangle(w, 1) for w in (1, 2, 4))]
    [56.91, 62.19, 72.93]
    """
    if not isinstance(sections, Iterable):
        raise DuctError(f"sweep needs a list of sections, not {type(sections).__name__}.")
    if executor is not None and not hasattr(executor, "submit"):
        raise DuctError(f"executor is {executor!r}. Give a concurrent.futures executor.")
    ahead = AHEAD_PER_WORKER * getattr(executor, "_max_workers", _USUAL_WORKERS)
    return _with_warnings(
        in_order(partial(_attempt, tol=check_tolerance(tol)), sections, executor, ahead)
    )
