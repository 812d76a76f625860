"""The error for bad input, and the warning for a doubtful result."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType


class DuctError(ValueError):
    """Bad input. The message names the cause, the place and the remedy."""


class DuctWarning(UserWarning):
    """A result that needs care, such as a tolerance not reached or a repaired outline."""


# Cached properties call back through functools.
_INSIDE = ("ductfem", "functools")


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather DuctWarnings in a list. Unlike `warnings.catch_warnings`, this is safe in threads."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def warnings_so_far() -> list[str]:
    """Those that are being collected."""
    return list(_collector.get() or ())


def warn(message: str) -> None:
    """Issue a DuctWarning that points at the first caller outside this package."""
    if (messages := _collector.get()) is not None:
        messages += [message] * (message not in messages)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _INSIDE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DuctWarning, stacklevel=level)
