"""Typed quantities, such as 50mm or 10L/s, as SI numbers. pint is imported only for a unit."""

import math
import re
from contextlib import suppress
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
    "microinch": 2.54e-8,
    "US survey ft": 1200 / 3937,
    "pt": 0.0254 / 72,
    "pc": 0.0254 / 6,
    "q": 2.5e-4,
}
# Trade names that pint lacks or reads otherwise.
_TRADE_NAMES = {
    "mil": "thou",
    "mils": "thou",
    "bbl": "oil_barrel",
    "bbls": "oil_barrel",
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
# What users mean by these units of pint's: its barrel is 31.5 gallons, and its mil an angle.
_MEANT = {"barrel": "oil_barrel", "mil": "thou"}
# Spellings that pint would read as one thing where users may mean another, in any plural.
_TWO_MEANINGS = {
    "gr": "grams or grains; write g or grain",
    "ton": "tonnes or short tons; write t or US_ton",
    "mt": "tonnes or thousandths of them; write t",
    "c": "the speed of light; write m/s",
}
_PREFIXES = ("", "pico", "nano", "micro", "milli", "centi", "deci", "deca", "hecto", "kilo")
# Elsewhere, a capital M is a slip for m, or the oil trade's thousand.
_TAKE_LARGE_PREFIXES = ("pascal", "newton", "liter", "gram", "gallon")
_CUSTOMARY = re.compile("barrel|gallon|foot|inch|yard|pound")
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


class _UnclearError(Exception):
    """A unit's name that has more than one reading."""


def _pint_name(name: str, power: str | None) -> str:
    """One name as its user means it."""
    if name.lower() in _TRADE_NAMES:
        return _TRADE_NAMES[name.lower()]
    if meanings := _TWO_MEANINGS.get(name.removesuffix("s")):
        raise _UnclearError(f"{name!r} may be {meanings}.")
    readings = _registry().parse_unit_name(name)
    if not readings:
        return name
    prefix, unit = readings[0][:2]
    usual = prefix in _PREFIXES or (prefix in ("mega", "giga") and unit in _TAKE_LARGE_PREFIXES)
    # As in mbbl for a thousand barrels, nm3 for normal cubic metres, and km3 for a thousand.
    traded = prefix == "milli" and _CUSTOMARY.search(unit)
    traded = traded or (name in ("nm", "km") and power == "3")
    if traded or not usual:
        raise _UnclearError(f"{name!r} may not mean {prefix}{unit}; write it without the prefix.")
    return prefix + _MEANT[unit] if unit in _MEANT else name


def _spelled_for_pint(unit: str) -> str | None:
    """None unless it is a product of powers of names: pint would evaluate any arithmetic."""

    def spelled(factor: re.Match[str]) -> str:
        power = factor[2] or _POWERS.get(factor[3])
        name = _pint_name(factor[1], power)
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
    if kind is TEMPERATURE and unit.startswith(("delta", "Δ")):
        return None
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
    hint = " Write decimals with a point, not a comma." if "," in text else ""
    if match and float(match[2] or 1):
        value = float(match[1]) / float(match[2] or 1)
        try:
            value = _converted(value, match[3], kind) if match[3] else value
        except _UnclearError as unclear:
            value, hint = None, f" {unclear}"
    if value is None or not math.isfinite(value):
        raise DuctError(
            f"{name} is {text!r}, which is not {kind.noun}.{hint} "
            f"Give a finite value such as {kind.examples}."
        )
    return value


def metres_per(unit: object) -> float:
    """The size of a unit of length, given by name."""
    metres = None
    with suppress(_UnclearError):
        metres = _converted(1, unit.strip(), LENGTH) if isinstance(unit, str) else None
    if metres is None:
        raise DuctError(
            f"unit is {unit!r}, which is not a unit of length. Give one such as mm, um, m or in."
        )
    return metres
