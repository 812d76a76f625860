"""A picture of a section, with a chart of something along its walls."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ductfem.base.arrays import Floats
from ductfem.base.display import Display
from ductfem.geometry.section import Section
from ductfem.heat.walls import WallHeat
from ductfem.laminar.shear import WallShear
from ductfem.output.drawing.section import SectionPanel
from ductfem.output.drawing.style import COLOURS, dress, new_figure


def panel_and_chart(section: Section, display: Display) -> tuple[Figure, SectionPanel, Axes]:
    left, bottom, right, top = section.bounds
    is_wide = right - left > 3 * (top - bottom)
    figure = new_figure(9.5, 6) if is_wide else new_figure(11, 4.6)
    picture, chart = figure.subplots(2, 1) if is_wide else figure.subplots(1, 2)
    return figure, SectionPanel(picture, section, display), chart


def draw_along_walls(
    panel: SectionPanel,
    chart: Axes,
    walls: Sequence[WallHeat | WallShear],
    curves: Sequence[Floats],
    label: str,
) -> float:
    """Chart one wall after another. Return a value that only the infinite peaks rise above."""
    unit, start = panel.unit, 0.0
    for number, (wall, curve) in enumerate(zip(walls, curves, strict=True)):
        colour = COLOURS[(5, 2, 3, 7)[number % 4]]
        chart.plot((start + wall.s) / unit.size, curve, color=colour, linewidth=1.2)
        x, y = wall.x[0] / unit.size, wall.y[0] / unit.size
        panel.axes.plot(x, y, "o", color=colour, markersize=5, zorder=4)
        start += wall.length
    chart.set_xlim(-0.02 * start / unit.size, 1.02 * start / unit.size)
    along = unit.label(
        "distance along each wall from its dot\n(anticlockwise, but clockwise round holes)"
    )
    dress(chart, along, label)
    weights = np.concatenate([np.gradient(wall.s) for wall in walls])
    values = np.nan_to_num(np.concatenate(curves))
    return float(np.quantile(values, 0.97, weights=weights, method="inverted_cdf"))
