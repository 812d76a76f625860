"""Typed quantities, such as 50mm or 10L/s, as SI numbers. pint is imported only for a unit."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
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


class Kind(NamedTuple):
    """A physical dimension."""

    noun: str
    si: str
    examples: str


LENGTH = Kind("a length", "m", "50mm, 2in or 0.05 (metres)")
ANGLE = Kind("an angle", "degree", "60, 60deg or 1.05rad")
NUMBER = Kind("a plain number", "", "800 or 1e-6")
FLOW_RATE = Kind("a flow rate by volume", "m**3/s", "10L/s, 36m3/h or 150gpm")
VELOCITY = Kind("a velocity", "m/s", "2m/s or 6ft/s")
PRESSURE = Kind("a pressure", "Pa", "40kPa, 1bar or 6psi")
STRESS = Kind("a stress", "Pa", "5Pa or 10lbf/100ft2")
GRADIENT = Kind("a pressure gradient", "Pa/m", "200Pa/m")
DENSITY = Kind("a density", "kg/m**3", "998kg/m3 or 62.4lb/ft3")
VISCOSITY = Kind("a dynamic viscosity", "Pa*s", "1cP or 0.001Pa.s")
TEMPERATURE = Kind("a temperature", "K", "20degC, 68degF or 293.15K")
GAUGE = Kind("a gauge pressure", "Pa", "0, 40kPa or 6psi")
ABSOLUTE = Kind("an absolute pressure", "Pa", "1atm or 250kPa")
KINEMATIC = Kind("a kinematic viscosity", "m**2/s", "32cSt")
CONDUCTIVITY = Kind("a thermal conductivity", "W/(m*K)", "0.6W/m.K")
HEAT_CAPACITY = Kind("a specific heat capacity", "J/(kg*K)", "4.18kJ/kg.K")
MASS_FLOW = Kind("a flow rate by mass", "kg/s", "0.15kg/s or 500lb/h")
POWER = Kind("a power", "W", "8kW or 3hp")
FRACTION = Kind("a fraction", "", "0.002, 1/500 or 0.2%")
SPIN = Kind("a speed of rotation", "rad/s", "3000rpm or 100rad/s")

# Units that files name, which therefore must not cost an import of pint.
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

# A number, a fraction, or a mixed one such as 8-1/2; then its unit.
_QUANTITY = re.compile(
    rf"\s*(?:([0-9]{{1,9}})[- ](?=[0-9]+/[0-9]))?({DECIMAL})(?:/({DECIMAL}))?\s*\*?\s*(.*?)\s*",
    re.ASCII,
)
_PARTS = {"%": 100, "‰": 1000}
_FEET_AND_INCHES = re.compile(r"\s*([0-9]{1,9})\s*(?:'|ft)[- ]*([0-9][0-9./ -]*)(?:\"|in)\s*")
_OILFIELD_STRESS = re.compile(r"lbf?s? ?/ ?\(?100[ .*]?(ft(\^?2|²)|sq ?ft)\)?")
_MARKS = {'"': "in", "″": "in", "'": "ft"}
# Units that say from which zero they count, and so cannot give a pressure from the other.
_OTHER_ZERO = {GAUGE: ("psia", "bara"), ABSOLUTE: ("psig", "barg")}


class Typed(NamedTuple):
    value: float  # in SI
    kind: Kind
    unit: str  # as it was written


_typed: ContextVar[dict[str, Typed] | None] = ContextVar("typed", default=None)


@contextmanager
def noting_units() -> Iterator[None]:
    """Within it, `typed_units` has the first unit that was typed for each name."""
    token = _typed.set({})
    try:
        yield
    finally:
        _typed.reset(token)


def typed_units() -> dict[str, Typed]:
    noted = _typed.get()
    return {} if noted is None else noted


def converted(value: float, unit: str, kind: Kind) -> float | None:
    if kind is NUMBER:
        return None
    if kind is FRACTION and "/" not in unit:
        return value / _PARTS[unit] if unit in _PARTS else None
    if kind is ANGLE:
        return value * _DEGREES[unit] if unit in _DEGREES else None
    if kind is LENGTH and unit in METRES:
        return value * METRES[unit]
    if unit.lower() in _OTHER_ZERO.get(kind, ()):
        return None
    if kind in (CONDUCTIVITY, HEAT_CAPACITY):
        unit = with_plain_degrees(unit)
    if kind is STRESS and _OILFIELD_STRESS.fullmatch(unit):
        value, unit = value / 100, "psf"
    if kind is TEMPERATURE and unit.startswith(("delta", "Δ")):
        return None
    spelled = (kind is TEMPERATURE and temperature_scale(unit)) or spelled_for_pint(unit)
    if not spelled:
        return None
    try:
        given = registry().Quantity(value, spelled)
        return None if has_angle(given) and kind is not SPIN else float(given.to(kind.si).magnitude)
    except Exception:  # pint raises errors of many classes for text that it cannot parse
        return None


def has_unit(text: str) -> bool:
    match = _QUANTITY.fullmatch(text)
    return bool(match and match[4])


def typed(name: str, text: str, *kinds: Kind) -> Typed:
    """As the first of these kinds that its unit fits. A bare number is the first, in SI."""
    if (both := _FEET_AND_INCHES.fullmatch(text)) and kinds[0] is LENGTH:
        inches = typed(name, f"{both[2]}in", LENGTH)
        return inches._replace(value=inches.value + int(both[1]) * METRES["ft"])
    if kinds[0] is FRACTION:
        text = text.replace(":", "/")
    match = _QUANTITY.fullmatch(text)
    hint = " Write decimals with a point, not a comma." if "," in text else ""
    if match and float(match[3] or 1):
        number = float(match[1] or 0) + float(match[2]) / float(match[3] or 1)
        unit = _MARKS.get(match[4], match[4])
        try:
            for kind in kinds:
                value = converted(number, unit, kind) if unit else number
                if value is not None and math.isfinite(value):
                    found = Typed(value, kind, unit)
                    if unit:
                        typed_units().setdefault(name.lstrip("-").replace("-", "_"), found)
                    return found
        except UnclearError as unclear:
            hint = f" {unclear}"
    raise DuctError(
        f"{name} is {text!r}, which is not {kinds[0].noun}.{hint} "
        f"Give a finite value such as {kinds[0].examples}."
    )


def quantity(name: str, text: str, kind: Kind) -> float:
    """The SI value of a number or fraction, which is SI already if it has no unit."""
    return typed(name, text, kind).value


def is_unit(word: str) -> bool:
    """Of any kind, or one that would be refused for having two meanings."""
    if word in (*METRES, *_DEGREES, *_PARTS) or temperature_scale(word):
        return True
    try:
        return bool((spelled := spelled_for_pint(word)) and registry().Unit(spelled))
    except Exception as error:  # as in `converted`
        return isinstance(error, UnclearError)


def metres_per(unit: object) -> float:
    """The size of a unit of length, given by name."""
    metres = None
    with suppress(UnclearError):
        metres = converted(1, unit.strip(), LENGTH) if isinstance(unit, str) else None
    if metres is None:
        raise DuctError(
            f"unit is {unit!r}, which is not a unit of length. Give one such as mm, um, m or in."
        )
    return metres
