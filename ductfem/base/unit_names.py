"""Rewrite a unit as people type it, so that pint reads it as they mean it."""

import re
from functools import cache
from typing import Any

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
    "gpd": "(gallon/day)",
    "mgd": "(Mgal/day)",
    "lph": "(liter/hour)",
    "lps": "(liter/s)",
    "cmh": "(m**3/hour)",
    "fpm": "(ft/min)",
    "fps": "(ft/s)",
    "psf": "(lbf/ft**2)",
    "pas": "(Pa*s)",
    "cst": "cSt",
    **dict.fromkeys(("cp", "cps"), "cP"),
    **dict.fromkeys(("psi", "psia", "psig"), "psi"),
    **dict.fromkeys(("bar", "bara", "barg"), "bar"),
    **dict.fromkeys(("inwg", "inwc", "iwc", "inh2o"), "inH2O"),
    **{name.lower(): name for name in ("Pa", "kPa", "hPa", "atm", "torr", "inHg", "kW", "hp")},
    **{name: name for name in ("in", "ft", "min", "sec", "hr", "gal", "lb", "kg", "rpm")},
    **dict.fromkeys(("ul", "µl", "μl"), "uL"),
}
# These are trade names only with a small m, because a capital M would mean a million.
_MILLI = {
    "bar": "mbar",
    "pas": "(mPa*s)",
    **dict.fromkeys(("mh2o", "mwg", "mwc"), "mmH2O"),
    "mhg": "mmHg",
}
# Users mean something else by these units than pint does. Its barrel is 31.5 gallons, for example.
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
_FACTOR = re.compile(r"(°?(?:[^\W\d²³]+(?:2[Oo])?))(?:(?:\^|\*\*)?(-?\d)|([²³]))?")
# This matches a product or a quotient, once each factor has been replaced by a null character.
_PRODUCT = re.compile(r"\(?\0\)?(?:[*/.·\- ]\(?\0\)?)*")
_POWERS = {"²": "2", "³": "3"}
# A temperature scale after a word or a sign for degrees, or by its full name.
_DEGREE_WORD = r"(?:deg(?:ree)?s?[ ._]*|[°º˚] ?)"
_SCALE_NAMES = "celsius|centigrade|fahrenheit|kelvins?|rankine"
_SCALE = re.compile(rf"(?i)(?:{_DEGREE_WORD}([cfkr])|{_DEGREE_WORD}?({_SCALE_NAMES}))(?![a-z])")
_SCALES = {"c": "degC", "f": "degF", "k": "K", "r": "degR"}
# Within a compound unit, a degree is a difference of temperature.
_DIFFERENCES = {"c": "K", "f": "degR", "k": "K", "r": "degR"}


@cache
def registry() -> Any:
    import pint

    return pint.UnitRegistry()


def temperature_scale(unit: str) -> str | None:
    """Return pint's name for a temperature scale such as C, deg F or degrees celsius."""
    scale = _SCALE.fullmatch(unit.replace("℃", "°C").replace("℉", "°F"))
    return _SCALES.get((scale[1] or scale[2])[0].lower() if scale else unit.lower())


def with_plain_degrees(unit: str) -> str:
    """Rewrite the degrees in a compound unit, such as Btu/lb deg F, as pint's absolute ones."""
    unit = unit.replace("℃", "°C").replace("℉", "°F").replace("delta_", "")
    unit = _SCALE.sub(lambda scale: f".{_DIFFERENCES[(scale[1] or scale[2])[0].lower()]}", unit)
    unit = re.sub(r"\b[CFR]\b", lambda letter: _DIFFERENCES[letter[0].lower()], unit)
    unit = re.sub(r"\b(m|kg)K\b", r"\1.K", unit)
    return re.sub(r" *([-*/.· (]) *\.", r"\1", unit)


def has_angle(quantity: Any) -> bool:
    """Return whether a pint quantity's unit has an angle, which pint counts as a plain number."""
    return "radian" in dict(quantity.to_root_units().unit_items())


class UnclearError(Exception):
    """A unit's name has more than one meaning."""


def _pint_name(name: str, power: str | None) -> str:
    """Return pint's spelling of one unit's name."""
    if name.lower() in _TRADE_NAMES:
        return _TRADE_NAMES[name.lower()]
    if name.lower() in ("mpa", "mpas") and name not in ("mPa", "MPa", "mPas"):
        raise UnclearError(f"{name!r} may be milli or mega; write mPa or MPa.")
    if name[0] == "m" and name[1:].lower() in _MILLI:
        return _MILLI[name[1:].lower()]
    if meanings := _TWO_MEANINGS.get(name.removesuffix("s")):
        raise UnclearError(f"{name!r} may be {meanings}.")
    readings = registry().parse_unit_name(name)
    if not readings:
        return name
    prefix, unit = readings[0][:2]
    usual = prefix in _PREFIXES or (prefix in ("mega", "giga") and unit in _TAKE_LARGE_PREFIXES)
    # As in mbbl for a thousand barrels, nm3 for normal cubic metres, and km3 for a thousand.
    traded = prefix == "milli" and _CUSTOMARY.search(unit)
    traded = traded or (name in ("nm", "km") and power == "3")
    if traded or not usual:
        raise UnclearError(f"{name!r} may not mean {prefix}{unit}; write it without the prefix.")
    return prefix + _MEANT[unit] if unit in _MEANT else name


def spelled_for_pint(unit: str) -> str | None:
    """Return None unless the unit is a product of powers of names: pint would run any sum."""

    def spelled(factor: re.Match[str]) -> str:
        power = factor[2] or _POWERS.get(factor[3])
        name = _pint_name(factor[1], power)
        return f"{name}**{power}" if power else name

    unit = re.sub(r"(?i)^(in|mm)[. ]*(w)\.?([gc])\.?$", r"\1\2\3", unit)
    unit = re.sub(r"(?i)^(in|mm)[. ]+(H2O|Hg)$", r"\1\2", unit)
    if len(unit) > 60 or not _PRODUCT.fullmatch(_FACTOR.sub("\0", unit)):
        return None
    # Engineers write kg/m.s for kg/(m s).
    unit = re.sub(r"/([^/*()]+)$", r"/(\1)", unit)
    return _FACTOR.sub(spelled, re.sub(r"[.· ]|-(?!\d)", "*", unit))
