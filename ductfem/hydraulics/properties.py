"""What is known of a fluid that has a name."""

from typing import NamedTuple

from ductfem.base.errors import warn


class Properties(NamedTuple):
    """At one temperature and pressure, in SI. The fields are those of `Fluid`."""

    density: float
    viscosity: float
    conductivity: float | None = None
    heat_capacity: float | None = None
    vapour_pressure: float | None = None
    speed_of_sound: float | None = None
    bulk_modulus: float | None = None


class Limit(NamedTuple):
    """A temperature past which a fluid, at its pressure, is no longer as it was."""

    temperature: float
    change: str  # as in "water boils"


FREEZES, BOILS, CONDENSES, NO_DATA = "freezes", "boils", "condenses", "leaves the range of its data"


def saturation_limit(saturation: float, T: float) -> Limit:
    return Limit(saturation, BOILS if saturation > T else CONDENSES)


def warn_of_vapour(name: str, T: float, p: float) -> None:
    warn(f"{name} is a vapour at {T:g} K and {p:g} Pa. For the liquid, give a higher pressure.")
