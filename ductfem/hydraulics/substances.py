"""The properties of a fluid by its name.

Water (IAPWS) and air (Lemmon et al.) come from the chemicals library, and all else from CoolProp.
"""

import math
import re
from contextlib import suppress
from typing import NamedTuple

from ductfem.errors import DuctError, warn

# A plain name, or one of CoolProp's brines, such as INCOMP::MEG-30%.
_NAME = re.compile(r"(INCOMP::)?[\w()\-\[\].%]+")
_FRACTION = re.compile(r"(.*?)-?(\[[^\]]*\]|[0-9.]*%)")
_SOUND_FRACTION = re.compile(r"-[0-9]+\.?[0-9]*%|\[[0-9]*\.?[0-9]+\]")
_REMEDY = "Give a name such as water, air or R134a, or else the density and the viscosity."
# The temperatures and the pressure, in K and Pa, that need no thought of freezing or condensing.
_WATER_RANGE, _AIR_RANGE, _HIGHEST_PRESSURE = (273.15, 1173.15), (150, 2000), 1e8


class Properties(NamedTuple):
    density: float
    viscosity: float
    elasticity: tuple[float, float] | None  # the speed of sound, and ρ dp/dρ
    vapour_pressure: float | None
    thermal: tuple[float, float] | None  # the conductivity and the heat capacity


def _warn_of_vapour(name: str, T: float, p: float) -> None:
    warn(f"{name} is a vapour at {T:g} K and {p:g} Pa. For the liquid, give a higher pressure.")


def _water(T: float, p: float) -> Properties:
    from chemicals import iapws, k_IAPWS, mu_IAPWS

    density, _, _, _, _, capacity, sound, *_, softness = iapws.iapws95_properties(T, p)
    is_liquid = density > iapws.iapws95_rhoc and iapws.iapws95_Tc > T
    if density < iapws.iapws95_rhoc and p < iapws.iapws95_Pc:
        _warn_of_vapour("water", T, p)
    return Properties(
        density,
        mu_IAPWS(T, density),
        (sound, density / softness),
        iapws.iapws95_Psat(T) if is_liquid else None,
        (k_IAPWS(T, density), capacity),
    )


def _air(T: float, p: float) -> Properties:
    """By the derivatives of Helmholtz's energy in the reduced density δ and temperature τ."""
    from chemicals import air, k_air_lemmon, mu_air_lemmon

    moles, molar_mass = air.lemmon2000_rho(T, p), air.lemmon2000_air_MW / 1000
    R = air.lemmon2000_air_R / molar_mass
    at = tau, delta = air.lemmon2000_air_T_reducing / T, moles / air.lemmon2000_air_rho_reducing
    slope = delta * air.lemmon2000_air_dAr_ddelta(*at)
    by_density = 1 + 2 * slope + delta**2 * air.lemmon2000_air_d2Ar_ddelta2(*at)
    by_heat = 1 + slope - delta * tau * air.lemmon2000_air_d2Ar_ddeltadtau(*at)
    c_v = -R * tau**2 * (air.lemmon2000_air_d2A0_dtau2(*at) + air.lemmon2000_air_d2Ar_dtau2(*at))
    c_p, density = c_v + R * by_heat**2 / by_density, moles * molar_mass
    elasticity = math.sqrt(c_p / c_v * R * T * by_density), density * R * T * by_density
    thermal = k_air_lemmon(T, moles), c_p
    return Properties(density, mu_air_lemmon(T, moles), elasticity, None, thermal)


def _check_fraction(name: str) -> None:
    """CoolProp drops the fraction of any fluid but a solution, and makes one up if it has none."""
    from CoolProp.CoolProp import get_global_param_string

    known = get_global_param_string("incompressible_list_solution").split(",")
    match = _FRACTION.match(name)
    is_solution = (match[1] if match else name) in [f"INCOMP::{each}" for each in known]
    if match and not (is_solution and _SOUND_FRACTION.fullmatch(name, match.end(1))):
        raise DuctError(
            f"CoolProp would ignore or misread the fraction in {name!r}. Name one of its solutions "
            "in water: INCOMP::MEA-40% is 40% ethanol by mass, INCOMP::MEG-30% ethylene glycol and "
            "INCOMP::MGL-50% glycerol. Or give the density and the viscosity."
        )
    if is_solution and not match:
        raise DuctError(f"{name} is a solution. Give its fraction, as in {name}-30%.")


def _by_coolprop(name: str, T: float, p: float) -> Properties:
    from CoolProp.CoolProp import PhaseSI, PropsSI

    _check_fraction(name)
    state, is_brine = ("T", T, "P", p, name), name.startswith("INCOMP::")
    try:
        density, viscosity = PropsSI("D", *state), PropsSI("V", *state)
    except ValueError as error:
        cause = str(error).partition(" : PropsSI")[0][:200]
        if "not found" in cause or "Initialize failed" in cause:
            raise DuctError(f"CoolProp knows no fluid {name!r}. {_REMEDY}") from None
        raise DuctError(
            f"CoolProp has no properties of {name} at {T:g} K and {p:g} Pa ({cause}). "
            "A temperature without a unit is in kelvin."
        ) from None
    if "gas" in PhaseSI(*state) and PhaseSI("T", 293.15, *state[2:]) == "liquid":
        _warn_of_vapour(name, T, p)
    elasticity = vapour_pressure = thermal = None
    if not is_brine:
        elasticity = PropsSI("A", *state), 1 / PropsSI("isothermal_compressibility", *state)
    with suppress(ValueError):
        thermal = PropsSI("L", *state), PropsSI("C", *state)
    with suppress(ValueError):
        if is_brine or PhaseSI(*state).endswith("liquid"):
            vapour_pressure = PropsSI("P", "T", T, "Q", 0, name)
    return Properties(density, viscosity, elasticity, vapour_pressure, thermal)


def properties(name: str, T: float, p: float) -> Properties:
    if not isinstance(name, str) or not _NAME.fullmatch(name) or "REFPROP" in name.upper():
        raise DuctError(f"{name!r} is not the name of a fluid. {_REMEDY}")
    everyday = {"water": (_water, _WATER_RANGE), "air": (_air, _AIR_RANGE)}.get(name.lower())
    if everyday and everyday[1][0] <= T <= everyday[1][1] and 1 <= p <= _HIGHEST_PRESSURE:
        return everyday[0](T, p)
    try:
        return _by_coolprop(name, T, p)
    except ImportError:
        if everyday:
            raise DuctError(
                f"There are no properties of {name} at {T:g} K and {p:g} Pa. "
                "A temperature without a unit is in kelvin."
            ) from None
        raise DuctError(
            "A fluid other than water or air needs CoolProp: pip install CoolProp. "
            "Or give the density and the viscosity."
        ) from None
