"""The view of an open channel at one depth, or at several."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ductfem.base.display import DISCHARGE, PLAIN, SIZE, Measure
from ductfem.geometry.section import Section
from ductfem.hydraulics.channel import Channel, ChannelPoint
from ductfem.hydraulics.fluid import Fluid
from ductfem.output import quantities as shared
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block
from ductfem.output.quantities import CORRELATED, Quantity, record_of
from ductfem.output.view import View

_IN_A_TABLE = ("depth", "flow_rate", "velocity", "Froude", "area", "hydraulic_radius", "wall_shear")


class Rating(NamedTuple):
    channel: Channel
    fluid: Fluid
    points: Sequence[ChannelPoint]


class ChannelView(View[Rating]):
    title = "Uniform flow in a channel"
    caption = "The water in the channel, and the flow rate at each depth."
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
        return self.result.channel.section

    def rows(self) -> list[Record]:
        slope = {"slope": self.result.channel.slope}
        return [record_of(point, self.declared) | slope for point in self.result.points]

    def record(self) -> Record:
        rows = self.rows()
        return rows[0] if len(rows) == 1 else {"rows": rows}

    def blocks(self, in_full: bool) -> list[Block]:
        if len(points := self.result.points) == 1:
            return [self.listing(points[0], self.declared, in_full)]
        columns = [q for q in self.declared if in_full or q.name in _IN_A_TABLE]
        return [self.tabulation(points, columns)]

    def figure(self) -> Any:
        from ductfem.output.drawing.channel import channel_figure

        return channel_figure(*self.result, self.display)
