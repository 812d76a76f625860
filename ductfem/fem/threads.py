"""Keep BLAS on one thread: waking others costs more than they save on matrices this small."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)
_lock = threading.Lock()
_limits = ExitStack()
_users = 0


@contextmanager
def single_threaded() -> Iterator[None]:
    """The setting is the whole process's, so the last of concurrent users restores it."""
    global _users
    with _lock:
        if _users == 0:
            _limits.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limits.close()
