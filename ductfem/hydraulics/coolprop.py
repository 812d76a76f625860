"""Fluids from CoolProp, which is an optional extra."""

import re
from contextlib import suppress
from functools import cache
from importlib import resources

from ductfem.base.errors import DuctError, warn
from ductfem.hydraulics.properties import FREEZES, NO_DATA, Limit, Properties, warn_of_vapour

LIQUID_PREFIX = "INCOMP::"
_FRACTION = re.compile(r"(.*?)-?(\[[^\]]*\]|[0-9.]*%)")
_VALID_FRACTION = re.compile(r"-[0-9]+\.?[0-9]*%|\[[0-9]*\.?[0-9]+\]")


class UnknownFluidError(Exception):
    """CoolProp has no fluid of this name."""


@cache
def pure_fluids() -> list[str]:
    """Return the names of CoolProp's pure fluids, even if it is not installed."""
    return (resources.files(__package__) / "coolprop_names.txt").read_text("utf-8").split()


def _check_fraction(name: str) -> None:
    """Refuse a name whose fraction CoolProp would get wrong.

    It ignores a fraction unless the fluid is a solution, and it invents one if a solution has none.
    """
    from CoolProp.CoolProp import get_global_param_string

    known = get_global_param_string("incompressible_list_solution").split(",")
    match = _FRACTION.match(name)
    is_solution = (match[1] if match else name) in [LIQUID_PREFIX + each for each in known]
    if match and not (is_solution and _VALID_FRACTION.fullmatch(name, match.end(1))):
        raise DuctError(
            f"CoolProp would ignore or misread the fraction in {name!r}. Name one of its solutions "
            "in water: INCOMP::MEA-40% is 40% ethanol by mass, INCOMP::MEG-30% ethylene glycol and "
            "INCOMP::MGL-50% glycerol. Or give the density and the viscosity."
        )
    if is_solution and not match:
        raise DuctError(f"{name} is a solution. Give its fraction, as in {name}-30%.")


def _warn_if_extrapolated(name: str, T: float, p: float) -> None:
    """Warn outside the range of a pure fluid's equation, where CoolProp silently extrapolates."""
    from CoolProp.CoolProp import PropsSI

    coldest, hottest, highest = (PropsSI(key, name) for key in ("Tmin", "Tmax", "pmax"))
    if coldest > T:
        warn(
            f"{name} freezes at about {coldest:.5g} K, so at {T:g} K it would be solid. Its "
            "properties are extrapolated from the liquid's, and are not usable."
        )
    elif hottest < T or highest < p:
        warn(
            f"The data for {name} end at {hottest:g} K and {highest:g} Pa. Its properties at "
            f"{T:g} K and {p:g} Pa are extrapolated, and may be far off."
        )


def properties(name: str, T: float, p: float) -> Properties:
    from CoolProp.CoolProp import PhaseSI, PropsSI

    _check_fraction(name)
    state, is_pure = ("T", T, "P", p, name), not name.startswith(LIQUID_PREFIX)
    try:
        values = {"density": PropsSI("D", *state), "viscosity": PropsSI("V", *state)}
    except ValueError as error:
        cause = str(error).partition(" : PropsSI")[0][:200]
        if "not found" in cause or "Initialize failed" in cause:
            raise UnknownFluidError from None
        raise DuctError(
            f"CoolProp has no properties of {name} at {T:g} K and {p:g} Pa ({cause}). "
            "A temperature without a unit is in kelvin."
        ) from None
    if "gas" in PhaseSI(*state) and PhaseSI("T", 293.15, *state[2:]) == "liquid":
        warn_of_vapour(name, T, p)
    if is_pure:
        _warn_if_extrapolated(name, T, p)
        values["bulk_modulus"] = 1 / PropsSI("isothermal_compressibility", *state)
        values["speed_of_sound"] = PropsSI("A", *state)
    with suppress(ValueError):
        values.update(conductivity=PropsSI("L", *state), heat_capacity=PropsSI("C", *state))
    with suppress(ValueError):
        if not is_pure or PhaseSI(*state).endswith("liquid"):
            values["vapour_pressure"] = PropsSI("P", "T", T, "Q", 0, name)
    return Properties(**values)


def _boiling_point(name: str, T: float, p: float) -> float:
    """Return the boiling point at p. Raise ValueError if there is none, or if it is not known."""
    from CoolProp.CoolProp import PropsSI
    from scipy.optimize import brentq

    if not name.startswith(LIQUID_PREFIX):
        return float(PropsSI("T", "P", p, "Q", 0, name))

    def excess(trial: float) -> float:
        # A liquid's vapour pressure is given only where it is large enough to matter.
        with suppress(ValueError):
            return float(PropsSI("P", "T", trial, "Q", 0, name) - p)
        return -p

    return float(brentq(excess, T, PropsSI("Tmax", name)))


def limits(name: str, T: float, p: float) -> list[Limit]:
    from CoolProp.CoolProp import PropsSI

    when_cold = NO_DATA if name.startswith(LIQUID_PREFIX) else FREEZES
    known = [Limit(PropsSI("Tmin", name), when_cold), Limit(PropsSI("Tmax", name), NO_DATA)]
    with suppress(ValueError):
        known.append(Limit(PropsSI("T_freeze", "T", T, "P", p, name), FREEZES))
    with suppress(ValueError):
        known.append(Limit.of_saturation(_boiling_point(name, T, p), T))
    return known
