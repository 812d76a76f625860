"""The ranges of a duct's laminar results, if its walls may lie a distance from the drawn ones.

    loss = R q + ΣK ρ q²/(2A²)

Both R = μL/Q and 1/A fall as the section grows, so the two offsets bound the loss.
"""

import math
from typing import NamedTuple

from ductfem.base.errors import warn
from ductfem.hydraulics.duct import AnyFluid, Duct, inside_of
from ductfem.hydraulics.fluid import GRAVITY, Fluid, inertia_of
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar.regimes import LAMINAR_UP_TO
from ductfem.laminar.tolerance import WallTolerance

Range = tuple[float, float]


class Ranges(NamedTuple):
    resistance: Range  # of the friction alone
    pressure_drop: Range  # at the operating point's flow rate
    flow_rate: Range  # at its pressure drop


def why_unbounded(duct: Duct, fluid: AnyFluid, point: OperatingPoint) -> str | None:
    """Say why the bounds on Q do not bound this loss, or return None if they do."""
    if not isinstance(fluid, Fluid):
        return "the fluid is not Newtonian"
    if point.wall_force is not None:
        return "some walls slide"
    if point.regime != "laminar" or point.sublayer is not None:
        return "the flow is not laminar"
    if duct.developing or not duct.length:
        return "the flow is not fully developed"
    if duct.minor_loss and duct.section.passages > 1:
        return "separate passages have fittings"
    return None


def _may_leave_laminar(duct: Duct, fluid: Fluid, rate: float, made: WallTolerance) -> bool:
    """At one flow rate, Re_eff is inversely proportional to the size of a section."""
    passages, least = inside_of(duct).passages, made.area_bounds[0]
    if not (fluid.density and least):
        return False
    per_density = passages.reynolds_per_density(fluid, passages.speeds_at_rate(fluid, abs(rate)))
    return per_density * fluid.density * math.sqrt(duct.flow.area / least) > LAMINAR_UP_TO


def laminar_ranges(duct: Duct, fluid: Fluid, point: OperatingPoint, made: WallTolerance) -> Ranges:
    low, high = made.resistance_bounds(viscosity=fluid.viscosity, length=duct.length)
    resistances, density = (low / duct.count, high / duct.count), inertia_of(fluid)
    rate, weight = point.flow_rate, density * GRAVITY * duct.rise
    loss, drops, rates = point.pressure_drop - weight, [], []
    for resistance, area in zip(resistances, reversed(made.area_bounds), strict=True):
        inertia = duct.minor_loss * density / (2 * (duct.count * area) ** 2) if area else 0
        drops.append(weight + ((resistance + inertia * abs(rate)) * rate if rate else 0))
        slope = (resistance + math.sqrt(resistance**2 + 4 * inertia * abs(loss))) / 2
        # If nothing flows, then nothing drives the flow or a check valve is shut.
        rates.append(0.0 if not rate else loss / slope if slope else loss * math.inf)
    if _may_leave_laminar(duct, fluid, rate, made):
        warn(
            "The narrowest part within the wall tolerance may not be laminar at this flow rate, so "
            "its pressure drop has no bound."
        )
        drops[1] = math.copysign(math.inf, rate)
    return Ranges(resistances, (min(drops), max(drops)), (min(rates), max(rates)))
