"""`HeatExchange`: what a length of duct does to a laminar stream, with walls at one temperature."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ductfem.base.digits import plain
from ductfem.base.errors import DuctError, warn
from ductfem.base.pickles import StoredByFields
from ductfem.base.result import Result
from ductfem.base.units import FLOW_RATE, LENGTH, TEMPERATURE
from ductfem.base.values import positive
from ductfem.heat.transfer import HeatTransfer
from ductfem.hydraulics import cautions
from ductfem.hydraulics.fluid import ROOM, Fluid, density_for
from ductfem.laminar import regimes
from ductfem.laminar.flow import Flow

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Below this Péclet number, conduction along the duct matters.
_LEAST_PECLET = 50
# A developing velocity is worth a warning once it adds this share to h.
_NOTABLE_GAIN = 0.1
# A temperature below this many kelvin was probably meant in degrees.
_COLDEST = 100
_OF_SECTION = (
    "Nu_H1",
    "Nu_H2",
    "Nu_T",
    "heated",
    "heated_perimeter",
    "D_h",
    "error",
    "converged",
    "tol",
)


@dataclass(frozen=True)
class HeatExchange(StoredByFields, Result):
    """The heat that a stream exchanges with a duct's walls. `Duct.heat` returns one.

    Attributes
    ----------
    transfer : HeatTransfer
        The fully developed Nusselt numbers of the cross-section.
    Re : float
        The Reynolds number based on D_h.
    regime : str
        "laminar", "transitional" or "turbulent". The result is usable only in laminar flow.
    Pr : float
        The Prandtl number.
    x_star : float
        The duct's length divided by D_h Re Pr.
    Nu_mean : float
        The mean Nusselt number over the length, to about 0.5%.
    h : float
        The mean heat transfer coefficient on the heated walls, in W/(m² K).
    NTU : float
        The number of transfer units, h P_h L/(ṁ c_p).
    effectiveness : float
        (T_outlet − T_inlet)/(T_wall − T_inlet).
    inlet_temperature : float
        The temperature at the inlet, in K.
    outlet_temperature : float or None
        The bulk temperature at the outlet, in K. It is None if no wall temperature was given.
    heat_rate : float or None
        The heat that the fluid takes up in all `count` ducts, in W. It is None if no wall
        temperature was given.
    fluid, flow_rate, length, wall_temperature, count
        These are the inputs, in SI.
    Nu_H1, Nu_H2, Nu_T, heated, heated_perimeter, D_h, error, converged, tol
        These are the same as in `transfer`.

    Examples
    --------
    >>> from ductfem import Duct, Fluid, shapes
    >>> result = Duct(shapes.circle(0.002), length=1).heat(Fluid.named("water"), flow_rate=1e-6)
    >>> result.regime, round(result.Nu_T, 3), round(result.effectiveness, 2)
    ('laminar', 3.657, 0.84)
    """

    transfer: HeatTransfer = field(repr=False)
    Re: float
    regime: str
    Pr: float
    x_star: float
    Nu_mean: float
    h: float
    NTU: float
    effectiveness: float
    inlet_temperature: float
    outlet_temperature: float | None
    heat_rate: float | None
    fluid: Fluid
    flow_rate: float
    length: float
    wall_temperature: float | None
    Nu_H1: float
    Nu_H2: float
    Nu_T: float
    heated: tuple[str, ...] | None
    heated_perimeter: float
    D_h: float
    error: float
    converged: bool
    tol: float
    count: int = 1

    def plot(self, condition: str = "T") -> Figure:
        """Draw the developed temperature in the cross-section, as `HeatTransfer.plot` does.

        Parameters
        ----------
        condition : {"H1", "H2", "T"}, default "T"
            The thermal condition at the heated walls.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import Duct, Fluid, shapes
        >>> duct = Duct(shapes.circle(0.002), length=1)
        >>> figure = duct.heat(Fluid.named("water"), flow_rate=1e-6).plot()
        """
        return self.transfer.plot(condition)


def _turbulent_Nu(Re: float, Pr: float) -> float:
    """Return Gnielinski's Nusselt number for a smooth pipe."""
    eighth = (0.79 * math.log(Re) - 1.64) ** -2 / 8
    return float(eighth * (Re - 1000) * Pr / (1 + 12.7 * eighth**0.5 * (Pr ** (2 / 3) - 1)))


def _warn_of_assumptions(result: HeatExchange, flow: Flow) -> None:
    Re, Pr, Nu, regime = result.Re, result.Pr, result.Nu_mean, result.regime
    # The boundary layer of a flat plate adds to the thermal entrance, roughly as a sum of cubes.
    gain = (1 + (0.664 * result.x_star**-0.5 * Pr ** (-1 / 6) / Nu) ** 3) ** (1 / 3) - 1
    if regime != "laminar":
        factor = max(_turbulent_Nu(max(Re, regimes.LAMINAR_UP_TO), Pr) / Nu, 1 + gain)
        warn(
            f"At Re = {Re:.4g} the flow is {regime}, not laminar, so this h and this heat rate are "
            f"not usable. The true h is {'about' if regime == 'turbulent' else 'up to'} "
            f"{plain(factor, 2)} times as high, by Gnielinski's correlation."
        )
    elif flow.entrance_length(Re) > result.length or gain > _NOTABLE_GAIN:
        warn(
            "The velocity is taken as fully developed. If it is uniform where the heating starts, "
            f"it is still developing over much of the duct, and h is about {gain:.0%} higher."
        )
    if Re * Pr < _LEAST_PECLET:
        warn(f"At Re Pr = {Re * Pr:.2g}, heat is also conducted along the duct, which is left out.")


def heat_exchange(
    transfer: HeatTransfer,
    flow: Flow,
    length: float,
    count: int,
    fluid: Fluid,
    flow_rate: float,
    inlet: float | None,
    wall: float | None,
) -> HeatExchange:
    density = density_for("Heat transfer", fluid.density)
    if fluid.conductivity is None or fluid.heat_capacity is None:
        raise DuctError(
            "Heat transfer needs the fluid's conductivity and heat_capacity (--conductivity, "
            "--heat-capacity). Give both, or give the fluid by name."
        )
    mass_flow = density * (flow_rate := positive("flow_rate", flow_rate, FLOW_RATE))
    inlet = (fluid.temperature or ROOM) if inlet is None else inlet
    inlet = positive("The inlet temperature in kelvin", inlet, TEMPERATURE)
    wall = None if wall is None else positive("The wall temperature in kelvin", wall, TEMPERATURE)
    if min(inlet, wall or inlet) < _COLDEST:
        warn(f"A temperature is below {_COLDEST} K. A number without a unit is in kelvin.")

    Re = mass_flow / (count * flow.area) * flow.D_h / fluid.viscosity
    Pr = fluid.viscosity * fluid.heat_capacity / fluid.conductivity
    x_star = positive("length", length, LENGTH) / (flow.D_h * Re * Pr)
    h = (Nu := float(transfer.Nu_mean(x_star))) * fluid.conductivity / flow.D_h
    NTU = h * count * transfer.heated_perimeter * length / (mass_flow * fluid.heat_capacity)
    effectiveness, outlet, heat_rate = -math.expm1(-NTU), None, None
    if wall is not None:
        outlet = inlet + effectiveness * (wall - inlet)
        heat_rate = (outlet - inlet) * mass_flow * fluid.heat_capacity
    regime = regimes.regime(regimes.effective_Re(Re, flow.fRe))
    of_stream = Re, regime, Pr, x_star, Nu, h, NTU, effectiveness, inlet, outlet, heat_rate
    of_section = {name: getattr(transfer, name) for name in _OF_SECTION}
    result = HeatExchange(
        transfer, *of_stream, fluid, flow_rate, length, wall, **of_section, count=count
    )
    _warn_of_assumptions(result, flow)
    cautions.warn_of_slip_in(flow, fluid)
    cautions.warn_of_phase_change(fluid, inlet=inlet, outlet=outlet or inlet, wall=wall or inlet)
    return result
