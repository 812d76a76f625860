"""The figure of a section by itself."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ductfem.geometry.section import Section, geometry_of
from ductfem.plot.section import draw_chosen, draw_fluid, draw_outline, frame_axes, one_panel
from ductfem.plot.style import COLOURS, axis_unit, literal


def outline_figure(section: Section, given: Axes | None) -> Figure:
    figure, axes = one_panel(section, given, beside=1.2 * bool(section.wall_names))
    draw_fluid(axes, section, axis_unit(section))
    draw_outline(axes, section)
    for name, colour in zip(section.wall_names, COLOURS[1:], strict=False):
        own = geometry_of(section).outline.curves
        draw_chosen(axes, section, own.having(name) & ~own.free, colour, literal(name))
    if section.wall_names:
        labels = list(map(literal, section.wall_names[: len(COLOURS) - 1]))
        handles = axes.collections[-len(labels) :]
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    frame_axes(axes, section)
    return figure
