"""What a length of duct does to a laminar stream, with its heated walls at one temperature.

h = Nu_mean k/D_h,      NTU = h P_h L/(ṁ c_p),      effectiveness = 1 − exp(−NTU)
"""

import math
from typing import NamedTuple

from ductfem.errors import warn
from ductfem.heat.transfer import HeatTransfer
from ductfem.laminar import regimes
from ductfem.laminar.flow import Flow

# Below this Péclet number, conduction along the duct matters.
_LEAST_PECLET = 50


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


def exchange(heat: HeatTransfer, flow: Flow, stream: Stream, length: float) -> Exchange:
    rate, density, viscosity, conductivity, capacity = stream
    Re, Pr = density * rate / flow.area * flow.D_h / viscosity, viscosity * capacity / conductivity
    regime = regimes.regime(regimes.effective_Re(Re, flow.fRe))
    if regime != "laminar":
        warn(
            f"At Re = {Re:.4g} the flow is {regime}, not laminar. These figures are for laminar "
            "flow, and the true h is higher."
        )
    elif Pr < 5 and flow.entrance_length(Re) > length / 2:
        warn("The velocity is still developing over much of the duct, so the true h is higher.")
    if Re * Pr < _LEAST_PECLET:
        warn(f"At Re Pr = {Re * Pr:.2g}, heat is also conducted along the duct, which is left out.")
    x_star = length / (flow.D_h * Re * Pr)
    h = (Nu := float(heat.Nu_mean(x_star))) * conductivity / flow.D_h
    NTU = h * heat.heated_perimeter * length / (density * rate * capacity)
    return Exchange(Re, regime, Pr, x_star, Nu, h, NTU, -math.expm1(-NTU))
