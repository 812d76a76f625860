"""`HeatExchange`: the temperatures along a heated duct, and what it costs to pump the stream."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ductfem.base.pickles import StoredByFields
from ductfem.base.result import Result
from ductfem.geometry.section import Section
from ductfem.heat.solid import ConjugateHeat
from ductfem.heat.transfer import HeatTransfer
from ductfem.hydraulics.fluid import Fluid

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class HeatExchange(StoredByFields, Result):
    """The heat that a stream exchanges with a duct's walls. `Duct.heat` returns one.

    Heat rates, flow rates, the pumping power and the thermal resistance are for all `count` ducts
    together. Temperatures are in K. Those that depend on the heating are None if neither a power
    nor a wall temperature was given. If the stream is cooled, the peak is the coldest point.

    Attributes
    ----------
    outlet_temperature : float or None
        The bulk temperature at the outlet.
    peak_temperature : float or None
        The temperature of the hottest point of the heated walls, which is at the outlet.
    peak_at : (float, float) or None
        That point (x, y), in m. It is None if all the heated walls have one temperature there.
    thermal_resistance : float
        (peak_temperature − inlet_temperature)/heat_rate, in K/W.
    heat_rate : float or None
        The heat that the fluid carries off, in W.
    pressure_drop : float
        The pressure at the inlet minus that at the outlet, in Pa, as from `Duct.operate`.
    pumping_power : float
        The flow rate times the pressure drop, in W.
    distances : tuple of float
        The distances from the inlet to 41 stations, in m. They are closest near the inlet.
    bulk_temperatures, wall_temperatures, peak_temperatures : tuple of float or None
        At each station, the temperature of the bulk, the mean of the heated walls, and their peak.
    Re : float
        The Reynolds number based on D_h.
    regime : str
        "laminar", "transitional" or "turbulent".
    correlation : str or None
        "Gnielinski" beyond laminar flow, and "flat plate" for a laminar velocity that develops. It
        is None if the result rests on no correlation, and is then accurate to about 0.5%.
    Pr : float
        The Prandtl number.
    x_star : float
        The duct's length divided by D_h Re Pr.
    Nu_mean : float
        The mean Nusselt number over the length. Under a load, it is based on the mean difference
        between the wall and the bulk. With a solid, it is that of the wetted walls, if they had one
        temperature round the duct.
    h : float
        The heat transfer coefficient Nu_mean k/D_h, in W/(m² K).
    NTU : float
        The number of transfer units UA/(ṁ c_p), from the heated walls to the bulk.
    effectiveness : float
        (outlet_temperature − inlet_temperature)/(peak_temperature − inlet_temperature).
    fluid : Fluid
        The fluid, with the properties that were used.
    flow_rate, mass_flow : float
        The flow rate at the inlet, in m³/s and in kg/s.
    inlet_temperature, wall_temperature, power, condition, solid_conductivity, length, count
        These are the inputs, in SI. The condition is "T" if there is no power.
    transfer : HeatTransfer
        The developed laminar Nusselt numbers. With a solid, they are those of its wetted walls.
    conjugate : ConjugateHeat or None
        The developed laminar solution with the solid, if there is one.
    Nu_H1, Nu_H2, Nu_T, D_h
        These are the same as in `transfer`.
    heated, heated_perimeter, error, converged, tol
        These are as in `conjugate`, or else as in `transfer`.

    Examples
    --------
    >>> from ductfem import Duct, Fluid, shapes
    >>> duct = Duct(shapes.circle(0.002), length=1)
    >>> result = duct.heat(Fluid.named("water"), flow_rate=1e-6, power=20)
    >>> round(result.outlet_temperature - 273.15, 1), round(result.thermal_resistance, 2)
    (24.8, 0.36)
    """

    outlet_temperature: float | None
    peak_temperature: float | None
    peak_at: tuple[float, float] | None
    thermal_resistance: float
    heat_rate: float | None
    pressure_drop: float
    pumping_power: float
    distances: tuple[float, ...]
    bulk_temperatures: tuple[float, ...] | None
    wall_temperatures: tuple[float, ...] | None
    peak_temperatures: tuple[float, ...] | None
    Re: float
    regime: str
    correlation: str | None
    Pr: float
    x_star: float
    Nu_mean: float
    h: float
    NTU: float
    effectiveness: float
    fluid: Fluid
    flow_rate: float
    mass_flow: float
    inlet_temperature: float
    wall_temperature: float | None
    power: float | None
    condition: str
    solid_conductivity: float | None
    length: float
    count: int
    transfer: HeatTransfer = field(compare=False)
    conjugate: ConjugateHeat | None = field(compare=False)
    Nu_H1: float
    Nu_H2: float
    Nu_T: float
    D_h: float
    heated: tuple[str, ...] | None
    heated_perimeter: float
    error: float
    converged: bool
    tol: float

    def __repr__(self) -> str:
        names = (
            "h",
            "outlet_temperature",
            "peak_temperature",
            "thermal_resistance",
            "pressure_drop",
        )
        values = ((name, getattr(self, name)) for name in names)
        numbers = ", ".join(f"{name}={value:.5g}" for name, value in values if value is not None)
        return f"HeatExchange(regime={self.regime!r}, {numbers})"

    @property
    def section(self) -> Section:
        """The cross-section of the fluid in one duct."""
        return (self.conjugate or self.transfer).section

    def plot(self) -> Figure:
        """Draw the temperature in the cross-section.

        Under a load, this is the temperature at the outlet, beside a chart along the duct.
        Otherwise it is the developed laminar temperature, as `transfer` or `conjugate` draws it.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import Duct, Fluid, shapes
        >>> duct = Duct(shapes.circle(0.002), length=1)
        >>> figure = duct.heat(Fluid.named("water"), flow_rate=1e-6, power=20).plot()
        """
        return self._plot()
