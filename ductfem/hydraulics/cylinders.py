"""`RotatingCylinders`: laminar flow between long, concentric cylinders that turn.

v = A r + B/r,      B = (ω₁ − ω₂) r₁² r₂²/(r₂² − r₁²),      torque = 4πμLB
"""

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
from ductfem.hydraulics.fluid import Fluid, check_fluid

# Taylor's limit for a narrow gap. A wide gap, or turning opposite ways, bears more.
_VORTICES_FROM = 1708
# Speed times gap over ν, at which a sheared gap turns turbulent even without vortices.
_TURBULENT_FROM = 1500


@dataclass(frozen=True)
class RotatingCylinders:
    """A viscometer, or a journal without load. The ends are ignored."""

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
        """The speeds are in rad/s."""
        check_fluid(fluid, "RotatingCylinders")
        inner, outer = _speed("inner_speed", inner_speed), _speed("outer_speed", outer_speed)
        r1, r2 = self.inner_diameter / 2, self.outer_diameter / 2
        gap, nu = r2 - r1, fluid.viscosity / fluid.density
        shear = 2 * fluid.viscosity * (inner - outer) * r2**2 / (gap * (r1 + r2))
        torque, Re = 2 * math.pi * r1**2 * self.length * shear, abs(inner) * r1 * gap / nu
        Taylor = Re**2 * gap / r1

        # Turning the same way steadies the flow, and wholly once ω r² rises outwards (Rayleigh).
        ratio = max(outer / inner, 0) if inner else 0
        if Taylor * (1 - ratio * (r2 / r1) ** 2) * (1 + ratio) > _VORTICES_FROM:
            warn(
                f"The Taylor number is {Taylor:.4g}. Taylor vortices form from {_VORTICES_FROM} in "
                "a narrow gap, and the torque is then higher than this."
            )
        elif (sheared := abs(inner - outer) * r2 * gap / nu) > _TURBULENT_FROM:
            warn(f"At a Reynolds number of {sheared:.4g} the gap may be turbulent, and drag more.")
        return Rotation(self, inner, outer, torque, torque * (inner - outer), shear, Re, Taylor)


def _speed(name: str, value: float) -> float:
    if re.search("(?i)hertz|hz", str(getattr(value, "units", ""))):
        raise DuctError(f"{name} is in hertz, which may be turns or radians. Give rpm or rad/s.")
    return finite(name, value, SPIN)


@dataclass(frozen=True)
class Rotation:
    """The state of `RotatingCylinders`, in SI."""

    cylinders: RotatingCylinders
    inner_speed: float
    outer_speed: float
    torque: float  # that keeps the inner one turning; the outer one needs the opposite
    power: float  # lost in the fluid
    wall_shear: float  # on the inner one
    Re: float  # the inner one's surface speed times the gap, over ν
    Taylor: float  # Re² gap/r₁

    def velocity(self, r: ArrayLike) -> Floats:
        """The speed round the axis at radius r; NaN outside the gap."""
        r1, r2 = self.cylinders.inner_diameter / 2, self.cylinders.outer_diameter / 2
        r = plain_numbers("r", r, LENGTH)
        r = np.where((r >= r1 * (1 - 1e-12)) & (r <= r2 * (1 + 1e-12)), r, np.nan)
        share = (r1 / r) ** 2 * (r2 - r) * (r2 + r) / ((r2 - r1) * (r2 + r1))
        return np.asarray(r * (self.outer_speed + (self.inner_speed - self.outer_speed) * share))[
            ()
        ]
