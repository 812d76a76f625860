"""`sweep`: many sections, solved in order, here or on an executor."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from functools import partial
from typing import TypeVar

from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.geometry.section import Section
from ductfem.laminar.flow import Flow
from ductfem.laminar.solve import DEFAULT_TOL, check_tolerance, solve

Item = TypeVar("Item")
Result = TypeVar("Result")

# Cases handed out ahead: enough to keep workers busy behind a slow case, and no more, so that
# memory does not grow with the number of cases.
AHEAD_PER_WORKER = 8
_USUAL_WORKERS = 8


def in_order(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    executor: Executor | None,
    ahead: int,
    cancel: bool = True,
) -> Iterator[Result]:
    """Like `Executor.map`, which however takes in all its items before it gives a result.

    Before Python 3.12, a pool that breaks trips over cancelled cases. So a caller that kills its
    workers must not `cancel`.
    """
    if executor is None:
        yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(executor.submit(function, item))
            while pending and (len(pending) >= ahead or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor:
        pending.clear()
        raise
    finally:
        for future in pending if cancel else ():
            future.cancel()


def _attempt(section: Section, tol: float) -> tuple[Flow | DuctError, list[str]]:
    with collected_warnings() as messages:
        try:
            return solve(section, tol=tol), messages
        except DuctError as error:
            return error, messages


def _warned(results: Iterator[tuple[Flow | DuctError, list[str]]]) -> Iterator[Flow | DuctError]:
    for result, messages in results:
        for message in messages:
            warn(message)
        yield result


def sweep(
    sections: Iterable[Section], *, tol: float = DEFAULT_TOL, executor: Executor | None = None
) -> Iterator[Flow | DuctError]:
    """Yield, in order, a `Flow` or the `DuctError` for each section.

    Sections are taken only as they are needed, so they may come from an endless generator.
    `executor` is any `concurrent.futures` executor; processes gain more than threads.
    """
    if not isinstance(sections, Iterable):
        raise DuctError(f"sweep needs a list of sections, not {type(sections).__name__}.")
    if executor is not None and not hasattr(executor, "submit"):
        raise DuctError(f"executor is {executor!r}. Give a concurrent.futures executor.")
    ahead = AHEAD_PER_WORKER * getattr(executor, "_max_workers", _USUAL_WORKERS)
    return _warned(in_order(partial(_attempt, tol=check_tolerance(tol)), sections, executor, ahead))
