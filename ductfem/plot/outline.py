"""The figure of a section by itself."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ductfem.geometry.section import Section
from ductfem.plot.section import draw_fluid, draw_outline, frame_axes, one_panel
from ductfem.plot.style import axis_unit


def outline_figure(section: Section, given: Axes | None) -> Figure:
    figure, axes = one_panel(section, given)
    draw_fluid(axes, section, axis_unit(section))
    draw_outline(axes, section)
    frame_axes(axes, section)
    return figure
