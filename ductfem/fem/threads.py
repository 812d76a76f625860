"""Keep BLAS on one thread. On matrices this small, more threads cost more than they save."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import LibController, ThreadpoolController

_lock = threading.Lock()
_before: list[tuple[LibController, int]] = []
_users = 0


@cache
def _libraries() -> list[LibController]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _set_threads(library: LibController, count: int) -> None:
    library.set_num_threads(count)
    # Since version 3.8, threadpoolctl ignores every other thread until this one gives up control.
    if release := getattr(library, "clear_controlling_thread", None):
        release()


@contextmanager
def single_threaded() -> Iterator[None]:
    """Limit BLAS to one thread in the whole process, until the last concurrent user leaves."""
    global _users
    with _lock:
        if _users == 0:
            _before[:] = [(each, count) for each in _libraries() if (count := each.num_threads) > 1]
            for library, _ in _before:
                _set_threads(library, 1)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                for library, count in _before:
                    _set_threads(library, count)
