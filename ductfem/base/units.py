"""Convert typed quantities, such as 50mm or 10L/s, to SI. pint is imported only when needed."""

import math
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.base.unit_names import (
    UnclearError,
    has_angle,
    registry,
    spelled_for_pint,
    temperature_scale,
    with_plain_degrees,
)


class Dimension(NamedTuple):
    """A physical dimension, with the words that messages use for it."""

    noun: str
    si: str
    examples: str = ""

    def __reduce__(self) -> tuple[object, tuple[str, ...]]:
        return _known_dimension, tuple(self)


def _known_dimension(*fields: str) -> Dimension:
    """Dimensions are compared by identity, so one that reaches a worker must be found again."""
    known = (each for each in globals().values() if isinstance(each, Dimension))
    return next((each for each in known if each == fields), Dimension(*fields))


LENGTH = Dimension("a length", "m", "50mm, 2in or 0.05 (metres)")
ANGLE = Dimension("an angle", "degree", "60, 60deg or 1.05rad")
NUMBER = Dimension("a plain number", "", "800 or 1e-6")
FLOW_RATE = Dimension("a flow rate by volume", "m**3/s", "10L/s, 36m3/h or 150gpm")
VELOCITY = Dimension("a velocity", "m/s", "2m/s or 6ft/s")
PRESSURE = Dimension("a pressure", "Pa", "40kPa, 1bar or 6psi")
STRESS = Dimension("a stress", "Pa", "5Pa or 10lbf/100ft2")
GRADIENT = Dimension("a pressure gradient", "Pa/m", "200Pa/m")
DENSITY = Dimension("a density", "kg/m**3", "998kg/m3 or 62.4lb/ft3")
VISCOSITY = Dimension("a dynamic viscosity", "Pa*s", "1cP or 0.001Pa.s")
TEMPERATURE = Dimension("a temperature", "K", "20degC, 68degF or 293.15K")
GAUGE = Dimension("a gauge pressure", "Pa", "0, 40kPa or 6psi")
ABSOLUTE = Dimension("an absolute pressure", "Pa", "1atm or 250kPa")
KINEMATIC = Dimension("a kinematic viscosity", "m**2/s", "32cSt")
CONDUCTIVITY = Dimension("a thermal conductivity", "W/(m*K)", "0.6W/m.K")
HEAT_CAPACITY = Dimension("a specific heat capacity", "J/(kg*K)", "4.18kJ/kg.K")
MASS_FLOW = Dimension("a flow rate by mass", "kg/s", "0.15kg/s or 500lb/h")
POWER = Dimension("a power", "W", "8kW or 3hp")
CONSISTENCY = Dimension("a consistency", "Pa s^n", "0.5Pa.s^n")
FRACTION = Dimension("a fraction", "", "0.002, 1/500 or 0.2%")
SPIN = Dimension("a speed of rotation", "rad/s", "3000rpm or 100rad/s")

# Files name these units, and reading a file should not have to wait for pint's import.
METRES = {
    "nm": 1e-9,
    "um": 1e-6,
    "mm": 1e-3,
    "cm": 1e-2,
    "dm": 0.1,
    "m": 1.0,
    "km": 1e3,
    "mil": 2.54e-5,
    "in": 0.0254,
    "ft": 0.3048,
    "yd": 0.9144,
    "microinch": 2.54e-8,
    "US survey ft": 1200 / 3937,
    "pt": 0.0254 / 72,
    "pc": 0.0254 / 6,
    "q": 2.5e-4,
}
_DEGREES = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0}
_DEGREES |= dict.fromkeys(("rad", "radian", "radians"), 180 / math.pi)

# This matches a number, a fraction or a mixed number such as 8-1/2, and then its unit.
_QUANTITY = re.compile(
    rf"\s*(?:([0-9]{{1,9}})[- ](?=[0-9]+/[0-9]))?({DECIMAL})(?:/({DECIMAL}))?\s*\*?\s*(.*?)\s*",
    re.ASCII,
)
_PARTS = {"%": 100, "‰": 1000}
_FEET_AND_INCHES = re.compile(r"\s*([0-9]{1,9})\s*(?:'|ft)[- ]*([0-9][0-9./ -]*)(?:\"|in)\s*")
_OILFIELD_STRESS = re.compile(r"lbf?s? ?/ ?\(?100[ .*]?(ft(\^?2|²)|sq ?ft)\)?")
TIME_POWER = re.compile(r"[.*· -]?s(?:ec)?(?:(?:\^|\*\*)\(?(n|[0-9]*\.?[0-9]+)\)?|ⁿ)")
_MARKS = {'"': "in", "″": "in", "'": "ft"}
# An absolute unit cannot give a gauge pressure, nor a gauge unit an absolute one.
_OTHER_ZERO = {GAUGE: ("psia", "bara"), ABSOLUTE: ("psig", "barg")}


class Typed(NamedTuple):
    """A quantity that the user typed: its value in SI, and its unit as it was written."""

    value: float
    dimension: Dimension
    unit: str


def to_si(value: float, unit: str, dimension: Dimension) -> float | None:
    """Convert a value to SI, or return None if the unit does not have this dimension."""
    if dimension is NUMBER:
        return None
    # A consistency is a stress times a power of seconds, whatever that power is.
    if dimension is CONSISTENCY:
        stress, powers = TIME_POWER.subn("", unit, count=1)
        return to_si(value, stress, STRESS) if powers and stress else None
    if dimension is FRACTION and "/" not in unit:
        return value / _PARTS[unit] if unit in _PARTS else None
    if dimension is ANGLE:
        return value * _DEGREES[unit] if unit in _DEGREES else None
    if dimension is LENGTH and unit in METRES:
        return value * METRES[unit]
    if unit.lower() in _OTHER_ZERO.get(dimension, ()):
        return None
    if dimension in (CONDUCTIVITY, HEAT_CAPACITY):
        unit = with_plain_degrees(unit)
    if dimension is STRESS and _OILFIELD_STRESS.fullmatch(unit):
        value, unit = value / 100, "psf"
    if dimension is TEMPERATURE and unit.startswith(("delta", "Δ")):
        return None
    # A temperature scale has a zero of its own, so no factor can stand for it.
    if dimension is TEMPERATURE:
        return _by_pint(value, unit, dimension)
    factor = _by_pint(1.0, unit, dimension)
    return None if factor is None else value * factor


@lru_cache(maxsize=256)
def _by_pint(value: float, unit: str, dimension: Dimension) -> float | None:
    spelled = (dimension is TEMPERATURE and temperature_scale(unit)) or spelled_for_pint(unit)
    if not spelled:
        return None
    try:
        given = registry().Quantity(value, spelled)
        if has_angle(given) and dimension is not SPIN:
            return None
        return float(given.to(dimension.si).magnitude)
    except Exception:  # pint raises errors of many classes for text that it cannot parse
        return None


def has_unit(text: str) -> bool:
    match = _QUANTITY.fullmatch(text)
    return bool(match and match[4])


@lru_cache(maxsize=256)
def typed(name: str, text: str, *dimensions: Dimension) -> Typed:
    """Read a quantity of the first dimension that fits its unit. A bare number is in SI."""
    if (both := _FEET_AND_INCHES.fullmatch(text)) and dimensions[0] is LENGTH:
        inches = typed(name, f"{both[2]}in", LENGTH)
        return inches._replace(value=inches.value + int(both[1]) * METRES["ft"])
    if dimensions[0] is FRACTION:
        text = text.replace(":", "/")
    match = _QUANTITY.fullmatch(text)
    hint = " Write decimals with a point, not a comma." if "," in text else ""
    if match and float(match[3] or 1):
        number = float(match[1] or 0) + float(match[2]) / float(match[3] or 1)
        unit = _MARKS.get(match[4], match[4])
        try:
            for dimension in dimensions:
                value = to_si(number, unit, dimension) if unit else number
                if value is not None and math.isfinite(value):
                    return Typed(value, dimension, unit)
        except UnclearError as unclear:
            hint = f" {unclear}"
    raise DuctError(
        f"{name} is {text!r}, which is not {dimensions[0].noun}.{hint} "
        f"Give a finite value such as {dimensions[0].examples}."
    )


def quantity(name: str, text: str, dimension: Dimension) -> float:
    """Return the SI value of a typed number or fraction. `name` is what errors call it."""
    return typed(name, text, dimension).value


def is_unit(word: str) -> bool:
    """Return whether a word is a unit of any dimension, even one that has two meanings."""
    if word in (*METRES, *_DEGREES, *_PARTS) or temperature_scale(word):
        return True
    try:
        return bool((spelled := spelled_for_pint(word)) and registry().Unit(spelled))
    except Exception as error:  # as in `_by_pint`
        return isinstance(error, UnclearError)


def metres_per(unit: object) -> float:
    """Return the size of a named unit of length."""
    metres = None
    with suppress(UnclearError):
        metres = to_si(1, unit.strip(), LENGTH) if isinstance(unit, str) else None
    if metres is None:
        raise DuctError(
            f"unit is {unit!r}, which is not a unit of length. Give one such as mm, um, m or in."
        )
    return metres
