"""The view of what a duct does to a stream. It adds to the view of the Nusselt numbers."""

from ductfem.base.display import FILM, HEAT_RATE, PLAIN, TEMPERATURE
from ductfem.hydraulics.exchange import HeatExchange
from ductfem.output.quantities import GIVEN, RE, REGIME, Quantity
from ductfem.output.view import View

_MEAN = GIVEN._replace(words="0.5% in laminar flow")


class HeatExchangeView(View[HeatExchange]):
    title = "Heat exchanged with a stream"
    adds_to = "transfer"
    declared = (
        RE._replace(accuracy=GIVEN),
        REGIME,
        Quantity("Pr", "Prandtl number", PLAIN, GIVEN),
        Quantity("x_star", "length/(D_h Re Pr)", PLAIN, GIVEN),
        Quantity("Nu_mean", "mean Nusselt number; uniform wall temperature", PLAIN, _MEAN),
        Quantity("h", "mean heat transfer coefficient", FILM, _MEAN),
        Quantity("NTU", "number of transfer units", PLAIN, _MEAN),
        Quantity("effectiveness", "(outlet - inlet)/(wall - inlet)", PLAIN, _MEAN),
        Quantity("inlet_temperature", "temperature at the inlet", TEMPERATURE, GIVEN),
        Quantity("outlet_temperature", "bulk temperature at the outlet", TEMPERATURE, _MEAN),
        Quantity("heat_rate", "heat that the fluid takes up", HEAT_RATE, _MEAN),
    )
