"""`Fluid`: an incompressible Newtonian fluid."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.base.frozen import initialise
from ductfem.base.pickles import FIRST_RELEASE, State, version_of, versioned
from ductfem.base.values import non_negative, positive
from ductfem.hydraulics.substances import properties
from ductfem.rheology.fluid import NonNewtonian

ATMOSPHERE, ROOM, GRAVITY = 101_325.0, 293.15, 9.80665
# Hydrogen and helium are the only liquids below both this density and this viscosity, in SI.
_DENSEST_GAS, _THICKEST_GAS = 400, 1e-4
# These are the speed of sound and RT = p/ρ for air at 20 °C.
_AIR_SOUND, _AIR_RT = 343.0, 84_150.0
# This many pascals make one unit of head for a fluid without a density. It cancels in every result.
_HEAD_SCALE = 2.0**13


class Elasticity(NamedTuple):
    """How compressible a fluid is. `guessed` is true if the values are assumed from air."""

    speed_of_sound: float
    bulk_modulus: float
    guessed: bool = False


def _optional(dimension: units.Dimension | None = None) -> Any:
    """Declare an optional property, which is ignored when fluids are compared or printed.

    If it has a dimension here, it is converted to SI and must be positive.
    """
    metadata = {"dimension": dimension}
    return field(default=None, repr=False, compare=False, kw_only=True, metadata=metadata)


# A pickle from the first release holds these properties in pairs, under private names.
_PAIRS = {
    "_thermal": ("conductivity", "heat_capacity"),
    "_elasticity": ("speed_of_sound", "bulk_modulus"),
}


@dataclass(frozen=True)
class Fluid:
    """An incompressible Newtonian fluid.

    Only the density and the viscosity count when fluids are compared. `Fluid.named` looks up the
    other properties. Each parameter is also an attribute, and `dataclasses.replace` makes a changed
    copy.

    Parameters
    ----------
    density : float, optional
        The density, in kg/m³. Developed laminar flow in level ducts does not need it.
    viscosity : float
        The dynamic viscosity, in Pa·s. It is always required.
    conductivity : float, optional
        The thermal conductivity, in W/(m K). Heat transfer needs it.
    heat_capacity : float, optional
        The specific heat capacity at constant pressure, in J/(kg K). Heat transfer needs it.
    vapour_pressure : float, optional
        The absolute vapour pressure, in Pa. A network uses it to warn of cavitation.
    speed_of_sound : float, optional
        The speed of sound, in m/s. With `bulk_modulus`, it is used to warn of compressibility.
    bulk_modulus : float, optional
        The isothermal bulk modulus ρ dp/dρ, in Pa. For an ideal gas it equals the pressure.
    name : str, optional
        The name under which the properties were looked up.
    temperature : float, optional
        The temperature at which the properties hold, in K.
    pressure : float, optional
        The absolute pressure at which the properties hold, in Pa.

    Notes
    -----
    A fluid below 400 kg/m³ and 0.1 mPa·s counts as a gas. Without a speed of sound and a bulk
    modulus, its warnings assume that it is air of that density at 20 °C.

    Without a density, the flow is taken as laminar, with a warning that the regime was not checked.
    Results that need a density, such as Re and heads, are None. A problem whose answer depends on
    the density is refused, such as one with a rise, a minor loss or heat transfer.

    Examples
    --------
    >>> from ductfem import Fluid
    >>> Fluid(870, 0.05)
    Fluid(density=870.0, viscosity=0.05)
    >>> Fluid(viscosity=1e-3)
    Fluid(density=None, viscosity=0.001)
    """

    density: float | None = None
    viscosity: float = None  # type: ignore[assignment]  # Only a default can follow a default.
    conductivity: float | None = _optional(units.CONDUCTIVITY)
    heat_capacity: float | None = _optional(units.HEAT_CAPACITY)
    vapour_pressure: float | None = _optional()
    speed_of_sound: float | None = _optional(units.VELOCITY)
    bulk_modulus: float | None = _optional(units.PRESSURE)
    name: str | None = _optional()
    temperature: float | None = _optional(units.TEMPERATURE)
    pressure: float | None = _optional(units.PRESSURE)

    def __post_init__(self) -> None:
        if self.viscosity is None:
            raise DuctError(
                "The fluid has no viscosity. Give Fluid(density, viscosity), or Fluid(viscosity=…) "
                "for laminar flow."
            )
        if self.density is not None:
            initialise(self, density=positive("density", self.density, units.DENSITY))
        initialise(self, viscosity=positive("viscosity", self.viscosity, units.VISCOSITY))
        for each in fields(self):
            value, dimension = getattr(self, each.name), each.metadata.get("dimension")
            if value is not None and dimension:
                initialise(self, **{each.name: positive(each.name, value, dimension)})
        if (vapour := self.vapour_pressure) is not None:
            vapour = non_negative("vapour_pressure", vapour, units.PRESSURE)
            initialise(self, vapour_pressure=vapour)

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
        """Look up a fluid's properties by its name.

        Parameters
        ----------
        name : str
            "water", "air", or the name of a fluid in CoolProp, such as "R134a". A mixture must be
            one of CoolProp's solutions with its fraction, such as "INCOMP::MEG-30%". CoolProp is
            installed by the extra `coolprop`.
        temperature : float, default 293.15
            The temperature, in K.
        pressure : float, default 101325
            The absolute pressure, in Pa.

        Returns
        -------
        Fluid
            The fluid, with every property that is known for it. The others are None.

        Raises
        ------
        DuctError
            If the name is unknown, there are no data for this state, or CoolProp is needed but is
            not installed.

        Warns
        -----
        DuctWarning
            If a liquid would be a vapour or a solid in this state, or its data are extrapolated.

        Notes
        -----
        Water from 273.15 to 1173.15 K and air from 150 to 2000 K need no CoolProp, up to 100 MPa.

        References
        ----------
        Water follows the IAPWS equations, and air those of Lemmon et al. Both come from the
        `chemicals` library.

        Examples
        --------
        >>> from ductfem import Fluid
        >>> water = Fluid.named("water")
        >>> round(water.density, 1), round(water.viscosity, 6)
        (998.2, 0.001002)
        """
        temperature = positive("temperature", temperature, units.TEMPERATURE)
        pressure = positive("pressure", pressure, units.PRESSURE)
        known = properties(name, temperature, pressure)._asdict()
        # CoolProp gives zero for a property of a liquid that it does not know.
        known |= {k: None for k, v in known.items() if k != "vapour_pressure" and not (v or 0) > 0}
        return cls(**known, name=name, temperature=temperature, pressure=pressure)


def needs_density(subject: str) -> DuctError:
    return DuctError(
        f"{subject} needs the fluid's density, but only a viscosity is given. Give the density "
        "too, or give the fluid by name."
    )


def density_for(subject: str, density: float | None) -> float:
    """Return a fluid's density, or else refuse the subject that needs it."""
    if density is None:
        raise needs_density(subject)
    return density


def inertia_of(fluid: Fluid) -> float:
    """Return the density in terms of inertia. Without one the flow creeps, so this is 0."""
    return fluid.density or 0.0


def pressure_per_head(fluid: Fluid) -> float:
    """Return ρg. Without a density, a network's heads are only its pressures on another scale."""
    return _HEAD_SCALE if fluid.density is None else fluid.density * GRAVITY


def may_be_gas(fluid: Fluid) -> bool:
    return fluid.viscosity < _THICKEST_GAS


def is_gas(fluid: Fluid) -> bool:
    return fluid.density is not None and fluid.density < _DENSEST_GAS and may_be_gas(fluid)


def elasticity_of(fluid: Fluid) -> Elasticity | None:
    """Return the fluid's elasticity. If that is unknown, assume air for a gas, or return None."""
    if fluid.speed_of_sound and fluid.bulk_modulus:
        return Elasticity(fluid.speed_of_sound, fluid.bulk_modulus)
    if fluid.density and is_gas(fluid):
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
