"""The properties of a named fluid, and the temperatures at which it changes its phase."""

from typing import NamedTuple, Self

from ductfem.base.errors import warn


class Properties(NamedTuple):
    """The fields of `Fluid` at one temperature and pressure, in SI."""

    density: float
    viscosity: float
    conductivity: float | None = None
    heat_capacity: float | None = None
    vapour_pressure: float | None = None
    speed_of_sound: float | None = None
    bulk_modulus: float | None = None


FREEZES, BOILS, CONDENSES, NO_DATA = "freezes", "boils", "condenses", "leaves the range of its data"


class Limit(NamedTuple):
    """A temperature at which a fluid changes its phase, or at which its data end."""

    temperature: float
    change: str  # This is the verb for a message, as in "water boils".

    @classmethod
    def of_saturation(cls, saturation: float, T: float) -> Self:
        """Return the limit at the saturation temperature, for a fluid that is at T."""
        return cls(saturation, BOILS if saturation > T else CONDENSES)


def warn_of_vapour(name: str, T: float, p: float) -> None:
    warn(f"{name} is a vapour at {T:g} K and {p:g} Pa. For the liquid, give a higher pressure.")
