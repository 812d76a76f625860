"""`Fluid`: an incompressible Newtonian fluid."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from ductfem.errors import DuctError, warn
from ductfem.units import DENSITY, PRESSURE, TEMPERATURE, VISCOSITY
from ductfem.values import positive

ATMOSPHERE = 101_325.0
# A plain name, or one of CoolProp's brines, such as INCOMP::MEG-30%.
_NAME = re.compile(r"(INCOMP::)?[\w()\-\[\].%]+")
_FRACTION = re.compile(r"(.*?)-?(\[[^\]]*\]|[0-9.]*%)")
_SOUND_FRACTION = re.compile(r"-[0-9]+\.?[0-9]*%|\[[0-9]*\.?[0-9]+\]")
# In kg/m³ and Pa·s: no liquid but hydrogen and helium is both this light and this thin.
_DENSEST_GAS, _THICKEST_GAS = 400, 1e-4
# Of air at 20 °C: the speed of sound, and the pressure over the density.
_AIR_SOUND, _AIR_RT = 343.0, 84_150.0


class Elasticity(NamedTuple):
    sound: float  # its speed
    stiffness: float  # ρ dp/dρ at constant temperature, which for an ideal gas is its pressure
    guessed: bool = False


@dataclass(frozen=True)
class Fluid:
    """`density` in kg/m³ and the dynamic `viscosity` in Pa·s."""

    density: float
    viscosity: float

    def __post_init__(self) -> None:
        for name, kind in (("density", DENSITY), ("viscosity", VISCOSITY)):
            object.__setattr__(self, name, positive(name, getattr(self, name), kind))

    @classmethod
    def named(cls, name: str, *, temperature: float, pressure: float = ATMOSPHERE) -> Fluid:
        """CoolProp's fluid of this name, at a temperature in K and an absolute pressure in Pa.

        It needs the extra `coolprop`.
        """
        temperature = positive("temperature", temperature, TEMPERATURE)
        pressure = positive("pressure", pressure, PRESSURE)
        state = ("T", temperature, "P", pressure)
        remedy = "Give a name such as water, air or R134a, or else the density and the viscosity."
        if not isinstance(name, str) or not _NAME.fullmatch(name) or "REFPROP" in name.upper():
            raise DuctError(f"{name!r} is not the name of a fluid. {remedy}")
        try:
            from CoolProp.CoolProp import PhaseSI, PropsSI
        except ImportError:
            raise DuctError(
                "A fluid by name needs CoolProp: pip install CoolProp. "
                "Or give the density and the viscosity."
            ) from None
        _check_fraction(name)
        where = f"at {temperature:g} K and {pressure:g} Pa"
        try:
            fluid = cls(PropsSI("D", *state, name), PropsSI("V", *state, name))
        except ValueError as error:
            cause = str(error).partition(" : PropsSI")[0][:200]
            if "not found" in cause or "Initialize failed" in cause:
                raise DuctError(f"CoolProp knows no fluid {name!r}. {remedy}") from None
            raise DuctError(
                f"CoolProp has no properties of {name} {where} ({cause}). "
                "A temperature without a unit is in kelvin."
            ) from None
        if "gas" in PhaseSI(*state, name) and PhaseSI("T", 293.15, *state[2:], name) == "liquid":
            warn(f"{name} is a vapour {where}. For the liquid, give a higher pressure.")
        if not name.startswith("INCOMP::"):
            stiffness = 1 / PropsSI("isothermal_compressibility", *state, name)
            vars(fluid)["_elasticity"] = PropsSI("A", *state, name), stiffness
        return fluid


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


def elasticity_of(fluid: Fluid) -> Elasticity | None:
    """None for a liquid. A gas that has only a density and a viscosity is taken for air."""
    if known := vars(fluid).get("_elasticity"):
        return Elasticity(*known)
    if fluid.density < _DENSEST_GAS and fluid.viscosity < _THICKEST_GAS:
        return Elasticity(_AIR_SOUND, fluid.density * _AIR_RT, guessed=True)
    return None
