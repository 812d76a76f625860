"""A duct's pressure drop against its flow rate."""

import numpy as np
from matplotlib.figure import Figure

from ductfem.base.display import FLOW_RATE, PRESSURE, Display
from ductfem.base.errors import collected_warnings
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar.regimes import REGIMES
from ductfem.output.drawing.style import COLOURS, GREY, add_legend, dress, new_figure, set_title

_COLOURS = dict(zip(REGIMES, (COLOURS[5], COLOURS[4], COLOURS[1]), strict=True))


def loss_figure(
    duct: Duct, fluid: Fluid, point: OperatingPoint, name: str, display: Display
) -> Figure:
    figure, rates = new_figure(8.5, 4.6), np.linspace(0, 1.5 * point.flow_rate, 60)
    flow, pressure = display.unit(FLOW_RATE, abs(point.flow_rate)), display.unit(PRESSURE)
    with collected_warnings():
        drops = np.array([duct.operate(fluid, flow_rate=rate).pressure_drop for rate in rates])
    axes = figure.add_subplot()
    axes.plot(rates / flow.size, drops / pressure.size, color=GREY, linewidth=1.2)
    x, y = flow.of(point.flow_rate), pressure.of(point.pressure_drop)
    axes.plot(x, y, "o", color=_COLOURS[point.regime], label=point.regime, markersize=6)
    dress(axes, flow.label("flow rate"), pressure.label("pressure drop"))
    add_legend(axes)
    set_title(figure, name, f"{duct.count:,} ducts in parallel" if duct.count > 1 else "")
    return figure
