"""Check that a non-Newtonian flow is laminar, by Metzner and Reed's Reynolds number 8ρV²/τ_wall."""

import math

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.digits import plain
from ductfem.base.errors import warn
from ductfem.fields.domain import areas_and_perimeters
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar import regimes
from ductfem.rheology.fluid import NonNewtonian, yield_ratio
from ductfem.rheology.round_pipe import mean_speed

# A pipe stands still from Y = 1, though other sections still flow there.
_HIGHEST_Y = 0.95


def _turbulent_over_laminar(index: float, Y: float, Re: float) -> float:
    """Return roughly by what factor turbulence raises the loss, by Dodge and Metzner's law.

        1/√f = (4/n′^0.75) log₁₀(Re′ f^(1 − n′/2)) − 0.4/n′^1.2

    n′ and Re′ belong to the power law that touches a pipe's laminar curve at the turbulent shear.
    Y and Re are those of the laminar flow.
    """
    from scipy.optimize import brentq

    def speed(factor: float) -> float:
        return float(factor ** (1 / index) * mean_speed(index, min(Y, _HIGHEST_Y) / factor))

    def miss(factor: float) -> float:
        n = math.log(1.001) / math.log(speed(1.001 * factor) / speed(factor))
        f, local_Re = 16 * factor / Re, Re * (speed(factor) / speed(1)) ** n / factor
        return float(4 / n**0.75 * math.log10(local_Re * f ** (1 - n / 2)) - 0.4 / n**1.2 - f**-0.5)

    return float(brentq(miss, 1, Re)) if miss(1) < 0 < miss(Re) else 1.0


def warn_unless_laminar(
    section: Section, fluid: NonNewtonian, rates: Floats, gradient: float
) -> str:
    """Return the regime of the least laminar passage. `rates` has each passage's flow rate."""
    if not rates.any():
        return "laminar"
    areas, walls = areas_and_perimeters(geometry_of(section).outline)
    shears = abs(gradient * areas / walls)
    with np.errstate(over="ignore"):
        Re_by_passage = 8 * fluid.density * (rates / areas) ** 2 / shears
    Re, shear = float(Re_by_passage.max()), float(shears[Re_by_passage.argmax()])
    if (regime := regimes.regime(Re)) != "laminar":
        factor = _turbulent_over_laminar(fluid.index, yield_ratio(fluid, shear), min(Re, 1e12))
        size = "up to twice as high"
        if factor > 2 or (regime == "turbulent" and factor > 1.1):
            size = f"about {plain(factor, 2)} times as high, by Dodge and Metzner's law"
        warn(
            f"At Metzner and Reed's Re = {Re:.4g} the flow would be {regime}, but only laminar "
            "flow is computed for such a fluid. This result is not usable: the true loss at this "
            f"flow rate is {size}."
        )
    return regime
