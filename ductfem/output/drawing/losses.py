"""A duct's pressure drop against its flow rate."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ductfem.base.display import FLOW_RATE, PRESSURE, Display
from ductfem.base.errors import collected_warnings
from ductfem.hydraulics.duct import AnyFluid, Duct
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar.regimes import REGIMES
from ductfem.output.drawing.style import COLOURS, GREY, add_legend, dress, new_figure, set_title


def loss_figure(
    duct: Duct, fluid: AnyFluid, points: Sequence[OperatingPoint], name: str, display: Display
) -> Figure:
    figure, rates = new_figure(8.5, 4.6), [point.flow_rate for point in points]
    flow, pressure = display.unit(FLOW_RATE, max(map(abs, rates))), display.unit(PRESSURE)
    axes, reach = figure.add_subplot(), 1.5 if len(points) == 1 else 1.03
    if isinstance(fluid, Fluid) or not fluid.yield_stress:
        with collected_warnings():
            along = np.linspace(reach * min(0, *rates), reach * max(0, *rates), 60)
            drops = np.array([duct.operate(fluid, flow_rate=rate).pressure_drop for rate in along])
    else:
        # Each further point would cost seconds.
        along, drops = np.transpose(sorted((p.flow_rate, p.pressure_drop) for p in points))
    axes.plot(along / flow.size, drops / pressure.size, color=GREY, linewidth=1.2)
    for regime, colour in zip(REGIMES, (COLOURS[5], COLOURS[4], COLOURS[1]), strict=True):
        if in_regime := [point for point in points if point.regime == regime]:
            x = [flow.of(point.flow_rate) for point in in_regime]
            y = [pressure.of(point.pressure_drop) for point in in_regime]
            size = 6 if len(points) < 50 else 3
            axes.plot(x, y, "o", color=colour, label=regime, markersize=size)
    dress(axes, flow.label("flow rate"), pressure.label("pressure drop"))
    add_legend(axes)
    set_title(figure, name, "")
    return figure
