"""The view of what a duct does to a stream. It adds to the view of the Nusselt numbers."""

from ductfem.base import digits
from ductfem.base.display import FILM, HEAT_RATE, PLAIN, TEMPERATURE
from ductfem.hydraulics.exchange import HeatExchange
from ductfem.output.quantities import RE, REGIME, Accuracy, Quantity
from ductfem.output.view import View

_MEAN = Accuracy("0.5% in laminar flow", lambda value, _: digits.plain(value, 4))
_GIVEN = _MEAN._replace(words="")


class HeatExchangeView(View[HeatExchange]):
    title = "Heat exchanged with a stream"
    adds_to = "transfer"
    declared = (
        RE._replace(accuracy=_GIVEN),
        REGIME,
        Quantity("Pr", "Prandtl number", PLAIN, _GIVEN),
        Quantity("x_star", "length/(D_h Re Pr)", PLAIN, _GIVEN),
        Quantity("Nu_mean", "mean Nusselt number; uniform wall temperature", PLAIN, _MEAN),
        Quantity("h", "mean heat transfer coefficient", FILM, _MEAN),
        Quantity("NTU", "number of transfer units", PLAIN, _MEAN),
        Quantity("effectiveness", "(outlet - inlet)/(wall - inlet)", PLAIN, _MEAN),
        Quantity("inlet_temperature", "temperature at the inlet", TEMPERATURE, _GIVEN),
        Quantity("outlet_temperature", "bulk temperature at the outlet", TEMPERATURE, _MEAN),
        Quantity("heat_rate", "heat that the fluid takes up", HEAT_RATE, _MEAN),
    )
