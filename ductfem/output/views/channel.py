"""The view of an open channel at one depth."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ductfem.base.display import DISCHARGE, PLAIN, SIZE, Measure
from ductfem.geometry.section import Section
from ductfem.hydraulics.channel import Channel, ChannelPoint
from ductfem.hydraulics.fluid import Fluid
from ductfem.output import quantities as shared
from ductfem.output.quantities import CORRELATED, Quantity
from ductfem.output.view import View


@dataclass(frozen=True)
class ChannelView(View[ChannelPoint]):
    channel: Channel = field(kw_only=True)
    fluid: Fluid = field(kw_only=True)

    title = "Uniform flow in a channel"
    caption = "The water in the channel, and the flow rate at each depth."
    in_a_sweep = (
        *("depth", "flow_rate", "velocity", "Froude"),
        *("area", "hydraulic_radius", "wall_shear"),
    )
    declared = (
        Quantity("depth", "depth above the lowest point", SIZE, CORRELATED),
        shared.FLOW_RATE._replace(measure=DISCHARGE),
        shared.VELOCITY,
        Quantity(
            "Froude",
            "Froude number",
            accuracy=CORRELATED,
            remark=lambda point, _: "supercritical" if point.Froude > 1 else "subcritical",
        ),
        shared.AREA._replace(accuracy=CORRELATED),
        shared.PERIMETER._replace(accuracy=CORRELATED),
        Quantity("top_width", "width of the free surface", SIZE, CORRELATED),
        Quantity("hydraulic_radius", "area/perimeter", SIZE, CORRELATED),
        shared.RE,
        shared.REGIME,
        shared.DARCY_F,
        Quantity("manning", "Manning's n that gives this flow", PLAIN, CORRELATED),
        Quantity("chezy", "Chezy's coefficient", Measure("m^0.5/s"), CORRELATED),
        shared.WALL_SHEAR,
    )

    @property
    def section(self) -> Section:
        return self.channel.section

    @property
    def quantities(self) -> Sequence[Quantity]:
        slope = Quantity("slope", "fall per unit length", read=lambda _: self.channel.slope)
        return [*self.declared, *shared.details(slope)]

    def figure(self) -> Any:
        from ductfem.output.drawing.channel import channel_figure

        return channel_figure(self.channel, self.fluid, self.result, self.display)
