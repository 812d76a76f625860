"""The figure of an inlet: the speed at its points, in its own plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from ductfem.base.display import unit_for
from ductfem.geometry.placed import Plane
from ductfem.geometry.section import geometry_of
from ductfem.laminar.inlet import Inlet
from ductfem.plot.section import SHADES, draw_outline, frame_axes, one_panel
from ductfem.plot.style import axis_unit


def inlet_figure(inlet: Inlet, given: Axes | None) -> Figure:
    section, unit = inlet.section, unit_for("velocity")
    figure, axes = one_panel(section, given, beside=1.2)
    z = (geometry_of(section).plane or Plane()).flattened(inlet.points) / axis_unit(section).size
    speed = inlet.velocity @ inlet.normal / unit.size
    style: dict[str, Any] = {"cmap": SHADES, "rasterized": True}
    if inlet.cells is None:
        size = float(np.clip(30_000 / max(len(z), 1), 1, 30))
        dots: Collection = axes.scatter(z.real, z.imag, size, speed, linewidths=0, **style)
    else:
        dots = axes.tripcolor(
            Triangulation(z.real, z.imag, inlet.cells), speed, shading="gouraud", **style
        )
    draw_outline(axes, section)
    frame_axes(axes, section)
    figure.colorbar(dots, ax=axes, label=unit.label("velocity along the normal"))
    return figure
