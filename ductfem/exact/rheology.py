"""Power-law, Bingham and Herschel–Bulkley fluids in a round pipe and between plates."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ductfem import shapes
from ductfem.base.arrays import Floats
from ductfem.base.units import GRADIENT
from ductfem.base.values import coordinates, finite
from ductfem.geometry.section import Section
from ductfem.rheology.fluid import NonNewtonian, as_non_newtonian, rate_scale, yield_ratio
from ductfem.rheology.round import mean_speed


@dataclass(frozen=True, eq=False)
class ExactNonNewtonian:
    """A closed form, with the names of `ductfem.NonNewtonianFlow`."""

    section: Section
    fluid: NonNewtonian
    gradient: float
    _dimensions: int

    @property
    def tau_mean(self) -> float:
        """The wall shear, which is even."""
        return self.gradient * self.section.D_h / 4

    @property
    def _reach(self) -> float:
        """From the middle to the wall."""
        return self._dimensions * self.section.D_h / 4

    @property
    def _speed_unit(self) -> float:
        speed = self._reach * rate_scale(self.fluid, abs(self.tau_mean))
        return math.copysign(speed, self.gradient)

    @property
    def flow_rate(self) -> float:
        """In m³/s."""
        Y = yield_ratio(self.fluid, self.tau_mean)
        speed = mean_speed(self.fluid.index, Y, self._dimensions)
        return self.section.area * self._speed_unit * speed + 0.0

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """In m/s at (x, y); NaN outside the fluid."""
        z, power = coordinates(x, y), 1 + 1 / self.fluid.index
        r = abs(z if self._dimensions == 2 else z.imag) / self._reach
        Y = yield_ratio(self.fluid, self.tau_mean)
        shape = (max(1 - Y, 0) ** power - (np.minimum(r, 1) - Y).clip(0) ** power) / power
        inside = np.maximum(r, abs(z.real) / self.section.bounds[2]) <= 1 + 1e-9
        return np.where(inside, self._speed_unit * shape, np.nan)[()]


def _exact(section: Section, fluid: object, gradient: float, dimensions: int) -> ExactNonNewtonian:
    gradient = finite("gradient", gradient, GRADIENT)
    return ExactNonNewtonian(section, as_non_newtonian(fluid), gradient, dimensions)


def non_newtonian_circle(
    diameter: float, fluid: NonNewtonian, *, gradient: float
) -> ExactNonNewtonian:
    """For a power law the flow rate is π R³ (G R/2K)^(1/n) n/(3n + 1)."""
    return _exact(shapes.circle(diameter), fluid, gradient, 2)


def non_newtonian_plates(
    gap: float, fluid: NonNewtonian, *, gradient: float, width: float = 1
) -> ExactNonNewtonian:
    """For a power law the flow rate is 2 width b² (G b/K)^(1/n) n/(2n + 1), with b = gap/2."""
    return _exact(shapes.parallel_plates(gap, width), fluid, gradient, 1)
