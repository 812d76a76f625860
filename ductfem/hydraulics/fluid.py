"""`Fluid`: an incompressible Newtonian fluid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ductfem.errors import DuctError
from ductfem.hydraulics.substances import properties
from ductfem.rheology.fluid import NonNewtonian
from ductfem.units import DENSITY, PRESSURE, TEMPERATURE, VISCOSITY
from ductfem.values import positive

ATMOSPHERE, ROOM, GRAVITY = 101_325.0, 293.15, 9.80665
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
    def named(cls, name: str, *, temperature: float = ROOM, pressure: float = ATMOSPHERE) -> Fluid:
        """The fluid of this name, at a temperature in K and an absolute pressure in Pa.

        Any but water and air is CoolProp's, and needs the extra `coolprop`.

        >>> round(Fluid.named("water").density, 1)
        998.2
        """
        temperature = positive("temperature", temperature, TEMPERATURE)
        found = properties(name, temperature, positive("pressure", pressure, PRESSURE))
        fluid = cls(found.density, found.viscosity)
        vars(fluid).update(
            _elasticity=found.elasticity,
            _vapour_pressure=found.vapour_pressure,
            _thermal=found.thermal,
        )
        return fluid


def is_gas(fluid: Fluid) -> bool:
    return fluid.density < _DENSEST_GAS and fluid.viscosity < _THICKEST_GAS


def elasticity_of(fluid: Fluid) -> Elasticity | None:
    """None for a liquid. A gas that has only a density and a viscosity is taken for air."""
    if known := vars(fluid).get("_elasticity"):
        return Elasticity(*known)
    if is_gas(fluid):
        return Elasticity(_AIR_SOUND, fluid.density * _AIR_RT, guessed=True)
    return None


def vapour_pressure_of(fluid: Fluid) -> float | None:
    """Known only of a liquid that was given by name."""
    return vars(fluid).get("_vapour_pressure")


def only_newtonian(owner: str) -> DuctError:
    return DuctError(
        f"{owner} cannot take a non-Newtonian fluid. Only non_newtonian, Duct.operate, Duct.sized "
        "and ductfem pipe can."
    )


def check_fluid(fluid: object, owner: str) -> None:
    if isinstance(fluid, NonNewtonian):
        raise only_newtonian(owner)
    if not isinstance(fluid, Fluid):
        raise DuctError(f"fluid is {fluid!r}. Give a ductfem.Fluid(density, viscosity).")


def thermal_properties(fluid: Fluid) -> tuple[float, float] | None:
    """The conductivity and the heat capacity, of a fluid that was given by name."""
    return vars(fluid).get("_thermal")
