"""A channel's section with its fluid, beside its flow rate at every depth."""

from contextlib import suppress

import numpy as np
from matplotlib.figure import Figure

from ductfem.base.display import DISCHARGE, Display
from ductfem.base.errors import DuctError, collected_warnings
from ductfem.geometry.section import geometry_of
from ductfem.hydraulics.channel import Channel, ChannelPoint
from ductfem.hydraulics.fluid import Fluid
from ductfem.output.drawing.section import SectionPanel
from ductfem.output.drawing.style import COLOURS, INK, dress, new_figure, set_title


def channel_figure(channel: Channel, fluid: Fluid, point: ChannelPoint, display: Display) -> Figure:
    figure, section = new_figure(9.5, 4.2), channel.section
    picture, rating = figure.subplots(1, 2)
    _, bottom, _, top = section.bounds
    # Filled to the brim, an open channel has a dashed top. Filling must not change the unit.
    panel = SectionPanel(picture, section, display)
    panel.section, size = section.filled(top - bottom), panel.unit
    panel.fill(point.section)
    panel.outline()

    curve = [(0.0, 0.0)]
    for depth in (top - bottom) * np.sin(np.linspace(0, np.pi / 2, 41)[1:]) ** 2:
        with collected_warnings(), suppress(DuctError):
            curve.append((channel.operate(fluid, depth=depth).flow_rate, depth))
    flow = display.unit(DISCHARGE, point.flow_rate)
    rating.plot(*(np.array(curve) / [flow.size, size.size]).T, color=INK)
    rating.plot(flow.of(point.flow_rate), size.of(point.depth), "o", color=COLOURS[1])
    dress(rating, flow.label("flow rate"), size.label("depth"))
    set_title(figure, geometry_of(section).name, f"uniform flow at a slope of {channel.slope:g}")
    return figure
