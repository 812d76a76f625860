"""Run many cases in order, in this process or on an executor."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# This many cases are handed out ahead. That keeps the workers busy behind a slow case, and memory
# still does not grow with the number of cases.
AHEAD_PER_WORKER = 8


def in_order(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    executor: Executor | None,
    ahead: int,
    cancel: bool = True,
) -> Iterator[Result]:
    """Do what `Executor.map` does, but take the items only as they are needed.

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
