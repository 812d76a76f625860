"""The figure of the flow that sliding walls drag along."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ductfem.laminar.choosing import chosen_walls
from ductfem.laminar.sliding import Sliding, couette_of, sampled_drag
from ductfem.plot import section as drawing
from ductfem.plot.style import COLOURS


def sliding_figure(result: Sliding, given: Axes | None) -> Figure:
    section = result.section
    figure, axes = drawing.one_panel(section, given, beside=1.2)
    sampled = sampled_drag(result, drawing.cuts_for(couette_of(result)[0].meshing.mesh), 1)
    contours = drawing.draw_contours(axes, section, sampled, sampled.velocity)
    figure.colorbar(contours, ax=axes, label="velocity over that of the orange walls")
    drawing.draw_outline(axes, section)
    drawing.draw_chosen(
        axes, section, chosen_walls(section, "moving", result.moving), COLOURS[1], ""
    )
    drawing.frame_axes(axes, section)
    return figure
