"""The figure of an inlet: the speed at its points, in its own plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure

from ductfem.base.display import VELOCITY, Display
from ductfem.geometry.placed import Plane
from ductfem.geometry.section import geometry_of
from ductfem.laminar.inlet import Inlet
from ductfem.output.drawing.section import SHADES, one_panel


def inlet_figure(inlet: Inlet, display: Display, axes: Axes | None) -> Figure:
    (figure, panel), unit = one_panel(inlet.section, display, axes, 1.2), display.unit(VELOCITY)
    z = (geometry_of(inlet.section).plane or Plane()).project(inlet.points)
    speed = inlet.velocity @ inlet.normal / unit.size
    style: dict[str, Any] = {"cmap": SHADES, "rasterized": True}
    if inlet.cells is None:
        size, z = float(np.clip(30_000 / max(len(z), 1), 1, 30)), z / panel.unit.size
        drawn: Collection = panel.axes.scatter(z.real, z.imag, size, speed, linewidths=0, **style)
    else:
        cells = panel.triangulation(z, inlet.cells)
        drawn = panel.axes.tripcolor(cells, speed, shading="gouraud", **style)
    panel.outline()
    figure.colorbar(drawn, ax=panel.axes, label=unit.label("velocity along the normal"))
    return figure
