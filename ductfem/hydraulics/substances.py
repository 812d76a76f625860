"""Look up a fluid by its name. Water and air are built in, and others come from CoolProp."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ductfem.base.errors import DuctError
from ductfem.base.wording import suggestion
from ductfem.hydraulics import coolprop, water_and_air
from ductfem.hydraulics.properties import Limit, Properties

# This matches a plain name, or one of CoolProp's solutions, such as INCOMP::MEG-30%.
_NAME = re.compile(r"(INCOMP::)?[\w()\-\[\].%]+")


class _BuiltIn(NamedTuple):
    properties: Callable[[float, float], Properties]
    limits: Callable[[float, float], list[Limit]]
    temperatures: tuple[float, float]


_BUILT_IN = {
    "water": _BuiltIn(water_and_air.water, water_and_air.water_limits, water_and_air.WATER_RANGE),
    "air": _BuiltIn(water_and_air.air, water_and_air.air_limits, water_and_air.AIR_RANGE),
}


def _built_in(name: str, T: float, p: float) -> _BuiltIn | None:
    """Return the built-in equations for a fluid, or None if none covers this state."""
    source = _BUILT_IN.get(name.lower())
    if source and source.temperatures[0] <= T <= source.temperatures[1]:
        return source if 1 <= p <= water_and_air.HIGHEST_PRESSURE else None
    return None


def _unknown(name: object) -> DuctError:
    hint = suggestion(str(name).lower(), _BUILT_IN, cutoff=0.75)
    hint = hint or suggestion(str(name).title(), coolprop.pure_fluids(), cutoff=0.85)
    return DuctError(
        f"There is no fluid {name!r}.{hint} Give its density and its viscosity instead, "
        "or a name such as water, air or R134a."
    )


def _without_coolprop(name: str, T: float, p: float) -> DuctError:
    if source := _BUILT_IN.get(name.lower()):
        low, high = source.temperatures
        return DuctError(
            f"There are no properties of {name} at {T:g} K and {p:g} Pa: its data run from "
            f"{low:g} to {high:g} K. A temperature without a unit is in kelvin."
        )
    is_pure = name.lower() in map(str.lower, coolprop.pure_fluids())
    if is_pure or name.startswith(coolprop.LIQUID_PREFIX):
        return DuctError(
            f"The properties of {name} come from CoolProp, which is not installed. Install it "
            "with pip install CoolProp, or give the density and the viscosity."
        )
    return _unknown(name)


def properties(name: str, T: float, p: float) -> Properties:
    if not isinstance(name, str) or not _NAME.fullmatch(name) or "REFPROP" in name.upper():
        raise _unknown(name)
    if source := _built_in(name, T, p):
        return source.properties(T, p)
    try:
        return coolprop.properties(name, T, p)
    except coolprop.UnknownFluidError:
        raise _unknown(name) from None
    except ImportError:
        raise _without_coolprop(name, T, p) from None


def first_limit(name: str, T: float, p: float, other: float) -> Limit | None:
    """Return the first limit that the fluid meets on its way from T to the other temperature."""
    source = _built_in(name, T, p)
    limits = source.limits(T, p) if source else coolprop.limits(name, T, p)
    if other > T:
        passed = [limit for limit in limits if T < limit.temperature < other]
    else:
        passed = [limit for limit in limits if other < limit.temperature <= T]
    return min(passed, key=lambda limit: abs(limit.temperature - T), default=None)
