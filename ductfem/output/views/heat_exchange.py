"""The view of what a duct does to a stream. It adds to the view of the Nusselt numbers."""

from collections.abc import Sequence

from ductfem.base.display import FILM, HEAT_RATE, LENGTH, PLAIN, TEMPERATURE
from ductfem.hydraulics.exchange import HeatExchange
from ductfem.output import quantities as shared
from ductfem.output.quantities import GIVEN, Accuracy, Quantity, details, of_part
from ductfem.output.view import View

_MEAN = GIVEN._replace(words="0.5% in laminar flow")
_DEGREES = Accuracy("", lambda value, _: f"{value:.2f}")


class HeatExchangeView(View[HeatExchange]):
    title = "Heat exchanged with a stream"
    adds_to = "transfer"
    declared = (
        shared.RE._replace(accuracy=GIVEN),
        shared.REGIME,
        Quantity("Pr", "Prandtl number", PLAIN, GIVEN),
        Quantity("x_star", "length/(D_h Re Pr)", PLAIN, GIVEN),
        Quantity("Nu_mean", "mean Nu over this length, which gives h", PLAIN, _MEAN),
        Quantity("h", "mean heat transfer coefficient", FILM, _MEAN),
        Quantity("NTU", "number of transfer units", PLAIN, _MEAN),
        Quantity("effectiveness", "(outlet - inlet)/(wall - inlet)", PLAIN, _MEAN),
        Quantity("inlet_temperature", "temperature at the inlet", TEMPERATURE, _DEGREES),
        Quantity("outlet_temperature", "bulk temperature at the outlet", TEMPERATURE, _DEGREES),
        Quantity("heat_rate", "heat that the fluid takes up", HEAT_RATE, _MEAN),
        *details(
            Quantity("wall_temperature", "temperature of the walls", TEMPERATURE, _DEGREES),
            Quantity("length", "heated length", LENGTH),
            shared.FLOW_RATE._replace(accuracy=GIVEN),
            Quantity("fluid", "the fluid", read=lambda result: result.fluid.name),
            shared.COUNT,
        ),
        *of_part("fluid", shared.NEWTONIAN),
    )

    @property
    def highlights(self) -> Sequence[str]:
        has_wall = self.result.wall_temperature is not None
        return "Re", "h", *(("outlet_temperature", "heat_rate") if has_wall else ("effectiveness",))
