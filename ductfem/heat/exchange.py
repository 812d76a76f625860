"""What a length of duct does to a laminar stream, with its heated walls at one temperature.

h = Nu_mean k/D_h,      NTU = h P_h L/(ṁ c_p),      effectiveness = 1 − exp(−NTU)
"""

import math
from typing import NamedTuple

from ductfem.base.digits import plain
from ductfem.base.errors import warn
from ductfem.heat.transfer import HeatTransfer
from ductfem.laminar import regimes
from ductfem.laminar.flow import Flow

# Below this Péclet number, conduction along the duct matters.
_LEAST_PECLET = 50
# A developing velocity is worth a warning once it adds this share to h.
_NOTABLE_GAIN = 0.1


class Stream(NamedTuple):
    flow_rate: float
    density: float
    viscosity: float
    conductivity: float
    heat_capacity: float


class Exchange(NamedTuple):
    Re: float
    regime: str
    Pr: float
    x_star: float
    Nu_mean: float
    h: float
    NTU: float
    effectiveness: float


def _turbulent_Nu(Re: float, Pr: float) -> float:
    """Return Gnielinski's Nusselt number for a smooth pipe."""
    eighth = (0.79 * math.log(Re) - 1.64) ** -2 / 8
    return float(eighth * (Re - 1000) * Pr / (1 + 12.7 * eighth**0.5 * (Pr ** (2 / 3) - 1)))


def _warn_unless_developed_and_laminar(found: Exchange, flow: Flow, length: float) -> None:
    Re, regime, Pr, x_star, Nu = found[:5]
    # The wall layers of a flat plate add to the thermal entrance's, about as cubes.
    gain = (1 + (0.664 * x_star**-0.5 * Pr ** (-1 / 6) / Nu) ** 3) ** (1 / 3) - 1
    if regime != "laminar":
        factor = max(_turbulent_Nu(max(Re, regimes.LAMINAR_UP_TO), Pr) / Nu, 1 + gain)
        warn(
            f"At Re = {Re:.4g} the flow is {regime}, not laminar, so this h and this heat rate are "
            f"not usable. The true h is {'about' if regime == 'turbulent' else 'up to'} "
            f"{plain(factor, 2)} times as high, by Gnielinski's correlation."
        )
    elif flow.entrance_length(Re) > length or gain > _NOTABLE_GAIN:
        warn(
            "The velocity is taken as fully developed. If it is uniform where the heating starts, "
            f"it is still developing over much of the duct, and h is about {gain:.0%} higher."
        )


def exchange(heat: HeatTransfer, flow: Flow, stream: Stream, length: float) -> Exchange:
    rate, density, viscosity, conductivity, capacity = stream
    Re, Pr = density * rate / flow.area * flow.D_h / viscosity, viscosity * capacity / conductivity
    regime = regimes.regime(regimes.effective_Re(Re, flow.fRe))
    x_star = length / (flow.D_h * Re * Pr)
    h = (Nu := float(heat.Nu_mean(x_star))) * conductivity / flow.D_h
    NTU = h * heat.heated_perimeter * length / (density * rate * capacity)
    found = Exchange(Re, regime, Pr, x_star, Nu, h, NTU, -math.expm1(-NTU))
    _warn_unless_developed_and_laminar(found, flow, length)
    if Re * Pr < _LEAST_PECLET:
        warn(f"At Re Pr = {Re * Pr:.2g}, heat is also conducted along the duct, which is left out.")
    return found
