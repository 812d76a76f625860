"""The error for bad input, the warning for a doubtful result, and checks of numbers."""

import math
import numbers
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

import numpy as np
from numpy.typing import ArrayLike

from ductfem.arrays import Points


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


def finite(name: str, value: object) -> float:
    """`value` as a float, if it is a plain finite number."""
    if getattr(value, "shape", None) == () and not hasattr(value, "units"):
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise DuctError(f"{name} is {value!r}, which is not a number. Give a plain number.")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise DuctError(f"{name} is {number}. Give a finite number.")
    return number


def positive(name: str, value: object) -> float:
    number = finite(name, value)
    if number <= 0:
        raise DuctError(f"{name} is {number:g}, but must be positive. Give a value above zero.")
    return number


def non_negative(name: str, value: object) -> float:
    number = finite(name, value)
    if number < 0:
        raise DuctError(f"{name} is {number:g}, but cannot be negative. Give zero or more.")
    return number


def coordinates(x: ArrayLike, y: ArrayLike) -> Points:
    """The points x + iy, for numbers or arrays that broadcast."""
    try:
        xs, ys = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    except (TypeError, ValueError) as error:
        raise DuctError(
            f"x and y are not coordinates ({error}). Give numbers, or arrays of one shape."
        ) from None
    points = xs.astype(complex)
    points.imag = ys
    return points
