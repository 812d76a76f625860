"""Check the numbers that users pass in, and convert those that carry a unit to SI."""

import math
import numbers
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats, Points
from ductfem.base.errors import DuctError
from ductfem.base.unit_names import has_angle
from ductfem.base.units import ANGLE, LENGTH, NUMBER, SPIN, Dimension


def is_quantity(value: object) -> bool:
    """Return whether a value is a quantity of pint, astropy or unyt, without importing those."""
    return hasattr(value, "to") and (hasattr(value, "units") or hasattr(value, "unit"))


def in_si(name: str, value: Any, dimension: Dimension) -> Any:
    """Convert every quantity to SI, even inside a list, where NumPy would just drop its unit."""
    if type(value) in (float, int):
        return value
    if is_quantity(value):
        converted = None
        # pint would read the angle in "kJ/kg/deg" as the number π/180.
        if dimension in (ANGLE, SPIN) or not (hasattr(value, "unit_items") and has_angle(value)):
            with suppress(Exception):  # each library has errors of its own
                converted = value.to(dimension.si)
        if converted is None:
            unit = getattr(value, "units", None) or getattr(value, "unit", None)
            raise DuctError(f"{name} is in {unit}, but must be {dimension.noun}. Check it.")
        return np.asarray(converted.magnitude if hasattr(converted, "magnitude") else converted)[()]
    if isinstance(value, np.ndarray) and value.dtype == object:
        return in_si(name, value.tolist(), dimension)
    if isinstance(value, list | tuple):
        return [in_si(name, item, dimension) for item in value]
    return value


def finite(name: str, value: object, dimension: Dimension = NUMBER) -> float:
    """Return a value as a float in SI, or refuse it if it is not a finite number."""
    plain = in_si(name, value, dimension)
    if getattr(plain, "shape", None) == () and not hasattr(plain, "units"):
        plain = plain.item()
    if isinstance(plain, bool) or not isinstance(plain, numbers.Real):
        raise DuctError(f"{name} is {value!r}, which is not a number. Give a plain number.")
    try:
        number = float(plain)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise DuctError(f"{name} is {number}. Give a finite number.")
    return number


def positive(name: str, value: object, dimension: Dimension = NUMBER) -> float:
    number = finite(name, value, dimension)
    if number <= 0:
        raise DuctError(f"{name} is {number:g}, but must be positive. Give a value above zero.")
    return number


def non_negative(name: str, value: object, dimension: Dimension = NUMBER) -> float:
    number = finite(name, value, dimension)
    if number < 0:
        raise DuctError(f"{name} is {number:g}, but cannot be negative. Give zero or more.")
    return number


def coordinates(x: ArrayLike, y: ArrayLike) -> Points:
    """Return the points x + iy, for numbers or for arrays that broadcast together."""
    x, y = in_si("x", x, LENGTH), in_si("y", y, LENGTH)
    try:
        xs, ys = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    except (TypeError, ValueError) as error:
        raise DuctError(
            f"x and y are not coordinates ({error}). Give numbers, or arrays of one shape."
        ) from None
    points = xs.astype(complex)
    points.imag = ys
    return points


def plain_numbers(name: str, value: ArrayLike, dimension: Dimension = NUMBER) -> Floats:
    """Return a number, or an array of numbers, in SI."""
    plain = in_si(name, value, dimension)
    try:
        return np.asarray(plain, dtype=float)
    except (TypeError, ValueError):
        raise DuctError(f"{name} is {value!r}. Give a number, or an array of them.") from None


def one_of(dimensions: Mapping[str, Dimension], **givens: object) -> tuple[str, float]:
    """Return the name and the SI value of the only argument that is not None."""
    given = [(name, value) for name, value in givens.items() if value is not None]
    if len(given) != 1:
        got = " and ".join(name for name, _ in given) or "none"
        raise DuctError(f"Give exactly one of {', '.join(givens)}. You gave {got}.")
    return given[0][0], finite(*given[0], dimensions[given[0][0]])


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices[:-1]))
        raise DuctError(f"{name} is {value!r}. Give {listed} or {choices[-1]!r}.")
    return value


def lengths(**named: object) -> list[float]:
    return [finite(name, value, LENGTH) for name, value in named.items()]


def as_point(name: str, pair: object) -> complex:
    try:
        x, y = pair  # type: ignore[misc]
    except (TypeError, ValueError):
        raise DuctError(f"{name} is {pair!r}, which is not a point. Give a pair (x, y).") from None
    return complex(finite(f"The x of {name}", x, LENGTH), finite(f"The y of {name}", y, LENGTH))  # type: ignore[has-type]
