"""Exact flow of power-law, Bingham and Herschel–Bulkley fluids in a pipe and between plates."""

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
from ductfem.rheology.round_pipe import mean_speed


@dataclass(frozen=True, eq=False)
class ExactNonNewtonian:
    """The exact laminar flow of a Herschel–Bulkley fluid in a round pipe or between plates.

    `non_newtonian_circle` and `non_newtonian_plates` return this; do not call the class yourself.
    It has the names of `ductfem.NonNewtonianFlow`, and its values are in SI units.

    Attributes
    ----------
    section : Section
        The pipe, or the strip between the plates.
    fluid : NonNewtonian
        The fluid.
    gradient : float
        The pressure drop per unit length in Pa/m.

    Examples
    --------
    >>> from ductfem import NonNewtonian, exact
    >>> paste = NonNewtonian(1000, consistency=1, yield_stress=10)
    >>> flow = exact.non_newtonian_circle(0.04, paste, gradient=500)
    >>> round(flow.tau_mean, 9), flow.flow_rate  # below the yield stress
    (5.0, 0.0)
    """

    section: Section
    fluid: NonNewtonian
    gradient: float
    _dimensions: int

    @property
    def tau_mean(self) -> float:
        """The wall shear stress in Pa, which is the same all along the wall."""
        return self.gradient * self.section.D_h / 4

    @property
    def _reach(self) -> float:
        """The distance from the centre to the wall: the radius, or half the gap."""
        return self._dimensions * self.section.D_h / 4

    @property
    def _speed_unit(self) -> float:
        """The velocity scale, `_reach` · (τ_wall/K)^(1/n), with the sign of the gradient."""
        speed = self._reach * rate_scale(self.fluid, abs(self.tau_mean))
        return math.copysign(speed, self.gradient)

    @property
    def flow_rate(self) -> float:
        """The volume flow rate in m³/s. It is 0 unless the wall shear exceeds the yield stress."""
        Y = yield_ratio(self.fluid, self.tau_mean)
        speed = mean_speed(self.fluid.index, Y, self._dimensions)
        return self.section.area * self._speed_unit * speed + 0.0

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return the velocity at the points (x, y).

        Let L be the radius or half the gap, and s the distance from the centre divided by L. With
        the consistency K, the index n, m = 1/n and Y = yield_stress/τ_wall,

            u = L (τ_wall/K)^m [(1 − Y)^(m+1) − max(s − Y, 0)^(m+1)]/(m + 1)

        The fluid at s < Y moves as a rigid plug. Nothing moves if Y ≥ 1.

        Parameters
        ----------
        x, y : float or array_like
            The coordinates in m. Arrays are broadcast against each other.

        Returns
        -------
        float or ndarray
            The velocity in m/s, accurate to rounding. It is NaN outside the fluid.

        Examples
        --------
        >>> from ductfem import NonNewtonian, exact
        >>> fluid = NonNewtonian(1000, consistency=1, index=0.5)
        >>> round(float(exact.non_newtonian_plates(2, fluid, gradient=3).velocity(0, 0)), 9)
        3.0
        """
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
    """Return the exact flow of a power-law, Bingham or Herschel–Bulkley fluid in a round pipe.

    With the radius R, the consistency K, the index n and m = 1/n,

        τ_wall = G R/2,   Y = yield_stress/τ_wall,   S = max(1 − Y, 0)
        flow rate = π R³ (τ_wall/K)^m S^(m+1) [Y²/(m + 1) + 2YS/(m + 2) + S²/(m + 3)]

    With no yield stress this is π R³ (G R/(2K))^(1/n) n/(3n + 1).

    Parameters
    ----------
    diameter : float
        The inside diameter in m, from 1e-20 to 1e20.
    fluid : NonNewtonian or Fluid
        The fluid. A Newtonian `Fluid` counts as having the index 1 and no yield stress.
    gradient : float
        The pressure drop per unit length G in Pa/m. A negative value reverses the flow.

    Returns
    -------
    ExactNonNewtonian
        The solution on `shapes.circle(diameter)`, accurate to rounding.

    Notes
    -----
    The formula is the integral of the fluid's law, τ = yield_stress + K γ̇ⁿ, over a shear stress
    that rises linearly from the centre to the wall. It assumes laminar flow.

    Examples
    --------
    >>> from ductfem import NonNewtonian, exact
    >>> fluid = NonNewtonian(1000, consistency=1, index=0.5)
    >>> round(exact.non_newtonian_circle(2, fluid, gradient=2).flow_rate, 6)  # π/5
    0.628319
    """
    return _exact(shapes.circle(diameter), fluid, gradient, 2)


def non_newtonian_plates(
    gap: float, fluid: NonNewtonian, *, gradient: float, width: float = 1
) -> ExactNonNewtonian:
    """Return the exact flow of a power-law, Bingham or Herschel–Bulkley fluid between plates.

    With b = gap/2, the consistency K, the index n and m = 1/n,

        τ_wall = G b,   Y = yield_stress/τ_wall,   S = max(1 − Y, 0)
        flow rate = 2 width b² (τ_wall/K)^m S^(m+1) [Y/(m + 1) + S/(m + 2)]

    With no yield stress this is 2 width b² (G b/K)^(1/n) n/(2n + 1).

    Parameters
    ----------
    gap : float
        The distance between the plates in m, from 1e-20 to 1e20.
    fluid : NonNewtonian or Fluid
        The fluid. A Newtonian `Fluid` counts as having the index 1 and no yield stress.
    gradient : float
        The pressure drop per unit length G in Pa/m. A negative value reverses the flow.
    width : float, default 1
        The width in m of the strip whose flow rate is given, from 1e-20 to 1e20.

    Returns
    -------
    ExactNonNewtonian
        The solution on `shapes.parallel_plates(gap, width)`, accurate to rounding.

    Notes
    -----
    The formula is the integral of the fluid's law, τ = yield_stress + K γ̇ⁿ, over a shear stress
    that rises linearly from the centre to the wall. It assumes laminar flow.

    Examples
    --------
    >>> from ductfem import NonNewtonian, exact
    >>> fluid = NonNewtonian(1000, consistency=1, index=0.5)
    >>> round(exact.non_newtonian_plates(2, fluid, gradient=1).flow_rate, 9)
    0.5
    """
    return _exact(shapes.parallel_plates(gap, width), fluid, gradient, 1)
