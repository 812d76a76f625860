"""Typed quantities, such as 50mm or 10L/s, as SI numbers. pint is imported only for a unit."""

import math
import re
from functools import cache
from typing import Any, NamedTuple

from ductfem.digits import DECIMAL
from ductfem.errors import DuctError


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
DENSITY = Kind("a density", "kg/m**3", "998kg/m3 or 62.4lb/ft3")
VISCOSITY = Kind("a dynamic viscosity", "Pa*s", "1cP or 0.001Pa.s")
TEMPERATURE = Kind("a temperature", "K", "20degC, 68degF or 293.15K")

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
}
# Trade names that pint lacks or reads otherwise: its mil is an angle and its bbl 31.5 gallons.
_TRADE_NAMES = {
    "mil": "thou",
    "mils": "thou",
    "bbl": "oil_barrel",
    "bpm": "(oil_barrel/min)",
    "bpd": "(oil_barrel/day)",
    "gpm": "(gallon/min)",
    "gph": "(gallon/hour)",
    "cfm": "(ft**3/min)",
    "cfs": "(ft**3/s)",
    "lpm": "(liter/min)",
    "ppg": "(lb/gallon)",
    "lbm": "lb",
    "cp": "cP",
    "psia": "psi",
    "bara": "bar",
}
_TEMPERATURE_SCALES = {"C": "degC", "°C": "degC", "F": "degF", "°F": "degF", "R": "degR"}
_DEGREES = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0}
_DEGREES |= dict.fromkeys(("rad", "radian", "radians"), 180 / math.pi)

_QUANTITY = re.compile(rf"\s*({DECIMAL})(?:/({DECIMAL}))?\s*\*?\s*(.*?)\s*", re.ASCII)
_FACTOR = re.compile(r"(°?(?:[^\W\d²³]+(?:2O)?))(?:(?:\^|\*\*)?(-?\d)|([²³]))?")
_POWERS = {"²": "2", "³": "3"}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _spelled_for_pint(unit: str) -> str | None:
    """None unless it is a product of powers of names: pint would evaluate any arithmetic."""

    def spelled(factor: re.Match[str]) -> str:
        name = _TRADE_NAMES.get(factor[1].lower(), factor[1])
        power = factor[2] or _POWERS.get(factor[3])
        return f"{name}**{power}" if power else name

    if len(unit) > 60 or not re.fullmatch(
        r"\(?\0\)?(?:[*/.·\- ]\(?\0\)?)*", _FACTOR.sub("\0", unit)
    ):
        return None
    # Engineers write kg/m.s for kg/(m s).
    unit = re.sub(r"/([^/*()]+)$", r"/(\1)", unit)
    return _FACTOR.sub(spelled, re.sub(r"[.· ]|-(?!\d)", "*", unit))


def _converted(value: float, unit: str, kind: Kind) -> float | None:
    if kind is NUMBER:
        return None
    if kind is ANGLE:
        return value * _DEGREES[unit] if unit in _DEGREES else None
    if kind is LENGTH and unit in METRES:
        return value * METRES[unit]
    spelled = _spelled_for_pint(
        _TEMPERATURE_SCALES.get(unit, unit) if kind is TEMPERATURE else unit
    )
    try:
        return (
            float(_registry().Quantity(value, spelled).to(kind.si).magnitude) if spelled else None
        )
    except Exception:  # pint raises errors of many classes for text that it cannot parse
        return None


def has_unit(text: str) -> bool:
    match = _QUANTITY.fullmatch(text)
    return bool(match and match[3])


def quantity(name: str, text: str, kind: Kind) -> float:
    """The SI value of a number or fraction, which is SI already if it has no unit."""
    match = _QUANTITY.fullmatch(text)
    value: float | None = None
    if match and float(match[2] or 1):
        value = float(match[1]) / float(match[2] or 1)
        value = _converted(value, match[3], kind) if match[3] else value
    if value is None or not math.isfinite(value):
        comma = " Write decimals with a point, not a comma." if "," in text else ""
        raise DuctError(
            f"{name} is {text!r}, which is not {kind.noun}.{comma} "
            f"Give a finite value such as {kind.examples}."
        )
    return value


def metres_per(unit: object) -> float:
    """The size of a unit of length, given by name."""
    metres = _converted(1, unit.strip(), LENGTH) if isinstance(unit, str) else None
    if metres is None:
        raise DuctError(
            f"unit is {unit!r}, which is not a unit of length. Give one such as mm, um, m or in."
        )
    return metres
