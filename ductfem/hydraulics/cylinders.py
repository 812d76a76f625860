"""`RotatingCylinders`: laminar flow between long, concentric cylinders that turn."""

from __future__ import annotations

import math
import re
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import field_values, initialise
from ductfem.base.units import LENGTH, SPIN
from ductfem.base.values import finite, plain_numbers, positive
from ductfem.hydraulics.fluid import Fluid, check_fluid, density_for

# Vortices form from this Taylor number in a narrow gap. They form later in a wide gap, and if the
# cylinders turn in opposite directions.
_VORTICES_FROM = 1708
# A sheared gap turns turbulent at this value of speed · gap/ν, even without vortices.
_TURBULENT_FROM = 1500


@dataclass(frozen=True)
class RotatingCylinders:
    """Two long, concentric cylinders that turn, as in a viscometer or an unloaded journal bearing.

    With the radii r₁ < r₂ and the angular speeds ω₁ and ω₂, laminar flow has

        v = A r + B/r,    B = (ω₁ − ω₂) r₁² r₂²/(r₂² − r₁²),    torque = 4π μ L B.

    Parameters
    ----------
    inner_diameter : float
        The diameter of the inner cylinder, in m.
    outer_diameter : float
        The inside diameter of the outer cylinder, in m.
    length : float
        The wetted length L, in m.

    Notes
    -----
    The drag of the ends is left out, so the length should be much greater than the gap.

    Examples
    --------
    >>> from ductfem import Fluid, RotatingCylinders
    >>> cup = RotatingCylinders(0.078, 0.08, length=0.25)
    >>> round(cup.operate(Fluid(850, 0.1), inner_speed=40).torque, 4)
    0.3871
    """

    inner_diameter: float
    outer_diameter: float
    _: KW_ONLY
    length: float

    def __post_init__(self) -> None:
        initialise(self, **{n: positive(n, v, LENGTH) for n, v in field_values(self).items()})
        if self.inner_diameter >= self.outer_diameter:
            raise DuctError(
                f"inner_diameter is {self.inner_diameter:g}. Give it first, and make it smaller "
                f"than outer_diameter, {self.outer_diameter:g}."
            )

    def operate(self, fluid: Fluid, *, inner_speed: float, outer_speed: float = 0) -> Rotation:
        """Compute the torque and the power at given speeds.

        Parameters
        ----------
        fluid : Fluid
            The fluid in the gap.
        inner_speed : float
            The angular speed of the inner cylinder, in rad/s.
        outer_speed : float, default 0
            The angular speed of the outer cylinder, in rad/s.

        Returns
        -------
        Rotation
            The result, which is exact for laminar flow between cylinders without ends.

        Warns
        -----
        DuctWarning
            If Taylor vortices would form, which happens from a Taylor number of 1708, or if the
            flow may be turbulent. The true torque is then higher.

        Examples
        --------
        >>> from ductfem import Fluid, RotatingCylinders
        >>> cup = RotatingCylinders(0.078, 0.08, length=0.25)
        >>> round(cup.operate(Fluid(850, 0.1), inner_speed=40).power, 2)
        15.48
        """
        check_fluid(fluid, "RotatingCylinders")
        density = density_for("The flow between rotating cylinders", fluid.density)
        inner, outer = _speed("inner_speed", inner_speed), _speed("outer_speed", outer_speed)
        r1, r2 = self.inner_diameter / 2, self.outer_diameter / 2
        gap, nu = r2 - r1, fluid.viscosity / density
        shear = 2 * fluid.viscosity * (inner - outer) * r2**2 / (gap * (r1 + r2))
        torque, Re = 2 * math.pi * r1**2 * self.length * shear, abs(inner) * r1 * gap / nu
        Taylor = Re**2 * gap / r1

        # An outer cylinder that turns the same way makes the flow more stable. No vortices form
        # at all if ω r² rises outwards, which is Rayleigh's criterion.
        ratio = max(outer / inner, 0) if inner else 0
        if Taylor * (1 - ratio * (r2 / r1) ** 2) * (1 + ratio) > _VORTICES_FROM:
            warn(
                f"The Taylor number is {Taylor:.4g}. Taylor vortices form from {_VORTICES_FROM} in "
                "a narrow gap, and the torque is then higher than this."
            )
        elif (sheared := abs(inner - outer) * r2 * gap / nu) > _TURBULENT_FROM:
            warn(f"At Re = {sheared:.4g} the flow may be turbulent, and the true torque higher.")
        return Rotation(self, inner, outer, torque, torque * (inner - outer), shear, Re, Taylor)


def _speed(name: str, value: float) -> float:
    if re.search("(?i)hertz|hz", str(getattr(value, "units", ""))):
        raise DuctError(f"{name} is in hertz, which may be turns or radians. Give rpm or rad/s.")
    return finite(name, value, SPIN)


@dataclass(frozen=True)
class Rotation:
    """The flow between rotating cylinders. `RotatingCylinders.operate` returns one.

    Attributes
    ----------
    cylinders : RotatingCylinders
        The cylinders.
    inner_speed, outer_speed : float
        Their angular speeds, in rad/s.
    torque : float
        The torque that keeps the inner cylinder turning, in N m. The outer one needs the opposite.
    power : float
        The power that is lost in the fluid, in W.
    wall_shear : float
        The shear stress on the inner cylinder, in Pa.
    Re : float
        The Reynolds number |ω₁| r₁ gap/ν.
    Taylor : float
        The Taylor number Re² gap/r₁.

    Examples
    --------
    >>> from ductfem import Fluid, RotatingCylinders
    >>> cylinders = RotatingCylinders(0.02, 0.04, length=0.5)
    >>> rotation = cylinders.operate(Fluid(1000, 0.1), inner_speed=10)
    >>> round(rotation.Re, 6), round(rotation.Taylor, 6)
    (10.0, 100.0)
    """

    cylinders: RotatingCylinders
    inner_speed: float
    outer_speed: float
    torque: float
    power: float
    wall_shear: float
    Re: float
    Taylor: float

    def velocity(self, r: ArrayLike) -> Floats:
        """Return the velocity around the axis, v = A r + B/r.

        Parameters
        ----------
        r : array_like
            The distances from the axis, in m.

        Returns
        -------
        float or numpy.ndarray
            The velocity, in m/s. It is NaN outside the gap.

        Examples
        --------
        At each wall, the fluid moves with the wall.

        >>> from ductfem import Fluid, RotatingCylinders
        >>> cylinders = RotatingCylinders(0.02, 0.04, length=0.5)
        >>> rotation = cylinders.operate(Fluid(1000, 0.1), inner_speed=10)
        >>> rotation.velocity([0.01, 0.02]).round(6).tolist()
        [0.1, 0.0]
        """
        r1, r2 = self.cylinders.inner_diameter / 2, self.cylinders.outer_diameter / 2
        r = plain_numbers("r", r, LENGTH)
        r = np.where((r >= r1 * (1 - 1e-12)) & (r <= r2 * (1 + 1e-12)), r, np.nan)
        share = (r1 / r) ** 2 * (r2 - r) * (r2 + r) / ((r2 - r1) * (r2 + r1))
        angular_speed = self.outer_speed + (self.inner_speed - self.outer_speed) * share
        return np.asarray(r * angular_speed)[()]
