"""The temperature over the outlet's cross-section under a load, for pictures and mesh files."""

from dataclasses import replace

import numpy as np

from ductfem.fields.field import Field
from ductfem.fields.result import solution_of
from ductfem.heat.resistances import HeatedWalls
from ductfem.hydraulics.heating.exchange import HeatExchange


def outlet_field(result: HeatExchange) -> tuple[Field, float]:
    """Return the rise above the bulk's temperature in K, and that temperature.

    With a correlation, only the size of the rise is known. Its shape is then that of a developed
    velocity or, beyond laminar flow, that of the solid behind a uniform film.
    """
    assert result.outlet_temperature
    assert result.wall_temperatures
    walls = HeatedWalls(result.transfer, result.conjugate, result.condition)
    if result.correlation != "Gnielinski":
        field, mean = walls.laminar_field(result.x_star)
    elif result.conjugate:
        field, mean = walls.turbulent_field(result.conjugate, result.Nu_mean)
    else:
        problem = solution_of(result.transfer)
        field, mean = problem.field(np.zeros_like(problem.velocity)), 1
    rise = result.wall_temperatures[-1] - result.outlet_temperature
    return replace(field, unit=rise / mean), result.outlet_temperature
