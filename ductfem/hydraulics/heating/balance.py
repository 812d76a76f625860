"""The balance of heat along a duct. Every temperature here is a rise above the inlet's.

under a load:          T_bulk = power (z/L)/(ṁ c_p),    T_wall = T_bulk + power × resistance
at one temperature:    T_bulk = T_wall (1 − exp(−NTU z/L))
"""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.heat.resistances import HeatedWalls
from ductfem.hydraulics.heating.stream import STATIONS, Stream


class Rises(NamedTuple):
    """The rises at each station: for each watt of a load, or else for each kelvin at the wall."""

    bulk: Floats
    wall: Floats
    peak: Floats
    wetted: Floats  # the hottest point that the fluid touches
    surface: Floats  # the mean of the walls that heat the fluid
    peak_at: tuple[float, float] | None
    Nu_mean: float
    NTU: float

    @property
    def effectiveness(self) -> float:
        return float(self.bulk[-1] / self.peak[-1])


def rises(stream: Stream, walls: HeatedWalls, developing: bool) -> Rises:
    resistances = stream.resistances(walls, developing)
    scale, capacity = stream.per_resistance, stream.capacity_rate
    if walls.condition == "T":
        units, wall = STATIONS / (scale * capacity * resistances.mean), np.ones_like(STATIONS)
        Nu = float(walls.film_for(resistances.film[-1]))
        bulk = -np.expm1(-units)
        surface = bulk + (1 - bulk) * resistances.film / resistances.mean
        return Rises(bulk, wall, wall, wall, surface, None, Nu, float(units[-1]))
    bulk = STATIONS / capacity
    surface, wall, peak, wetted = (bulk + scale * each for each in resistances[:4])
    film, whole = (np.trapezoid(each, STATIONS) for each in (resistances.film, resistances.mean))
    Nu, NTU = float(walls.film_for(np.array(film))), float(1 / (scale * capacity * whole))
    return Rises(bulk, wall, peak, wetted, surface, resistances.peak_at, Nu, NTU)
