"""`Fluid`: an incompressible Newtonian fluid."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.base.frozen import initialise
from ductfem.base.pickles import FIRST_RELEASE, State, version_of, versioned
from ductfem.base.units import DENSITY, PRESSURE, TEMPERATURE, VISCOSITY
from ductfem.base.values import non_negative, positive
from ductfem.hydraulics.substances import properties
from ductfem.rheology.fluid import NonNewtonian

ATMOSPHERE, ROOM, GRAVITY = 101_325.0, 293.15, 9.80665
# In kg/m³ and Pa·s: no liquid but hydrogen and helium is both this light and this thin.
_DENSEST_GAS, _THICKEST_GAS = 400, 1e-4
# Of air at 20 °C: the speed of sound, and the pressure over the density.
_AIR_SOUND, _AIR_RT = 343.0, 84_150.0


class Elasticity(NamedTuple):
    sound: float  # its speed
    stiffness: float  # ρ dp/dρ at constant temperature, which for an ideal gas is its pressure
    guessed: bool = False


def _optional() -> Any:
    """Declare a property that a fluid need not have, and that does not tell two fluids apart."""
    return field(default=None, repr=False, compare=False, kw_only=True)


_POSITIVE = {
    "density": DENSITY,
    "viscosity": VISCOSITY,
    "conductivity": units.CONDUCTIVITY,
    "heat_capacity": units.HEAT_CAPACITY,
    "speed_of_sound": units.VELOCITY,
    "bulk_modulus": units.PRESSURE,
    "temperature": units.TEMPERATURE,
    "pressure": units.PRESSURE,
}
# A pickle that has no version holds these under private names, in pairs.
_PAIRS = {
    "_thermal": ("conductivity", "heat_capacity"),
    "_elasticity": ("speed_of_sound", "bulk_modulus"),
}


@dataclass(frozen=True)
class Fluid:
    """A Newtonian fluid, with its `density` in kg/m³ and its dynamic `viscosity` in Pa·s.

    The other properties are optional, and `Fluid.named` fills in those that are known. They are in
    SI, pressures are absolute, and `bulk_modulus` is ρ dp/dρ at constant temperature.
    """

    density: float
    viscosity: float
    conductivity: float | None = _optional()
    heat_capacity: float | None = _optional()
    vapour_pressure: float | None = _optional()
    speed_of_sound: float | None = _optional()
    bulk_modulus: float | None = _optional()
    name: str | None = _optional()
    temperature: float | None = _optional()
    pressure: float | None = _optional()

    def __post_init__(self) -> None:
        checked = {
            name: positive(name, value, dimension)
            for name, dimension in _POSITIVE.items()
            if (value := getattr(self, name)) is not None or name in ("density", "viscosity")
        }
        if self.vapour_pressure is not None:
            checked["vapour_pressure"] = non_negative(
                "vapour_pressure", self.vapour_pressure, PRESSURE
            )
        initialise(self, **checked)

    def __getstate__(self) -> State:
        return versioned(**asdict(self))

    def __setstate__(self, state: State) -> None:
        if version_of(state) == FIRST_RELEASE:
            state = state | {"vapour_pressure": state.get("_vapour_pressure")}
            for old, names in _PAIRS.items():
                state |= zip(names, state.get(old) or (), strict=False)
        initialise(self, **{f.name: state.get(f.name) for f in fields(self)})

    @classmethod
    def named(cls, name: str, *, temperature: float = ROOM, pressure: float = ATMOSPHERE) -> Fluid:
        """The fluid of this name, at a temperature in K and an absolute pressure in Pa.

        Any but water and air is CoolProp's, and needs the extra `coolprop`.

        >>> round(Fluid.named("water").density, 1)
        998.2
        """
        temperature = positive("temperature", temperature, TEMPERATURE)
        pressure = positive("pressure", pressure, PRESSURE)
        known = properties(name, temperature, pressure)._asdict()
        # CoolProp gives zero for what it does not know of a liquid.
        known |= {key: None for key in _POSITIVE.keys() & known if not (known[key] or 0) > 0}
        return cls(**known, name=name, temperature=temperature, pressure=pressure)


def is_gas(fluid: Fluid) -> bool:
    return fluid.density < _DENSEST_GAS and fluid.viscosity < _THICKEST_GAS


def elasticity_of(fluid: Fluid) -> Elasticity | None:
    """None for a liquid. A gas that has only a density and a viscosity is taken for air."""
    if fluid.speed_of_sound and fluid.bulk_modulus:
        return Elasticity(fluid.speed_of_sound, fluid.bulk_modulus)
    if is_gas(fluid):
        return Elasticity(_AIR_SOUND, fluid.density * _AIR_RT, guessed=True)
    return None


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
