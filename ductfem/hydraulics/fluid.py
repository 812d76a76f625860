"""`Fluid`: an incompressible Newtonian fluid."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ductfem.errors import DuctError, positive, warn

ATMOSPHERE = 101_325.0
# A plain name, or one of CoolProp's brines, such as INCOMP::MEG-30%.
_NAME = re.compile(r"(INCOMP::)?[\w()\-\[\].%]+")


@dataclass(frozen=True)
class Fluid:
    """`density` in kg/m³ and the dynamic `viscosity` in Pa·s."""

    density: float
    viscosity: float

    def __post_init__(self) -> None:
        for name in ("density", "viscosity"):
            object.__setattr__(self, name, positive(name, getattr(self, name)))

    @classmethod
    def named(cls, name: str, *, temperature: float, pressure: float = ATMOSPHERE) -> Fluid:
        """CoolProp's fluid of this name, at a temperature in K and an absolute pressure in Pa.

        It needs the extra `coolprop`.
        """
        state = ("T", positive("temperature", temperature), "P", positive("pressure", pressure))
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
        return fluid
