"""The error for bad input, and the warning for a doubtful result."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType


class DuctError(ValueError):
    """The error that is raised for bad input.

    Its message names the cause, the place and the remedy. It is a kind of `ValueError`.

    Examples
    --------
    >>> from ductfem import DuctError, shapes
    >>> try:
    ...     shapes.circle(-1)
    ... except DuctError as error:
    ...     print(error)
    diameter is -1, but must be positive. Give a value above zero.
    """


class DuctWarning(UserWarning):
    """The warning that comes with a result that needs care.

    Its message says roughly how wrong the result may be. Typical causes are a tolerance that was
    not reached, an outline that was repaired, and a flow that is neither laminar nor turbulent.

    Examples
    --------
    A script can turn these warnings into errors, so that none goes unnoticed.

    >>> import warnings
    >>> from ductfem import DuctWarning
    >>> warnings.simplefilter("error", DuctWarning)
    """


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put the place in front of the message of any DuctError."""
    try:
        yield
    except DuctError as error:
        raise DuctError(f"{place}: {error}") from None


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


def warn(message: str) -> None:
    """Issue a DuctWarning that points at the first caller outside this package."""
    if (messages := _collector.get()) is not None:
        if message not in messages:
            messages.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _INSIDE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DuctWarning, stacklevel=level)
