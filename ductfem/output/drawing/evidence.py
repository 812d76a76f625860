"""The figures that show how a flow's answer was reached: its mesh, and its bounds closing."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ductfem.base.display import Display
from ductfem.fields.result import solution_of
from ductfem.laminar.flow import Flow
from ductfem.laminar.poiseuille import Pass
from ductfem.output.drawing.section import one_panel
from ductfem.output.drawing.style import COLOURS, GREY, add_legend, dress, new_figure


def mesh_figure(flow: Flow, display: Display) -> Figure:
    """Draw the triangles on which the bounds were found."""
    (figure, panel), mesh = one_panel(flow.section, display), solution_of(flow).problem.mesh
    inner = mesh.opposite_sides > np.arange(3 * len(mesh))
    ends = np.stack([mesh.corners, mesh.corners + mesh.sides], axis=-1).reshape(-1, 2)[inner]
    width = 0.6 if len(mesh) < 2000 else 0.2
    panel.edges(solution_of(flow).frame.to_world(ends), GREY, width)
    panel.outline(2 * width)
    return figure


def closing_figure(passes: Sequence[Pass], fRe_bounds: list[list[float]], tol: float) -> Figure:
    figure, step = new_figure(9, 3.2), np.arange(1, len(passes) + 1)
    (bounds, width), (lower, upper) = figure.subplots(1, 2), np.transpose(fRe_bounds)
    for fRe, name, colour in ((upper, "upper", COLOURS[1]), (lower, "lower", COLOURS[5])):
        bounds.plot(step, fRe, "o-", color=colour, markersize=4, label=f"{name} bound")
    bounds.ticklabel_format(axis="y", useOffset=False)
    errors = [(done.upper - done.lower) / (done.upper + done.lower) for done in passes]
    width.semilogy(step, errors, "o-", color=COLOURS[0], markersize=4)
    width.axhline(tol, color=GREY, linestyle="--", linewidth=1, label="tolerance")
    for axes, label in ((bounds, r"$f\,\mathrm{Re}$"), (width, "half-width of the bounds")):
        dress(axes, "step", label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        add_legend(axes)
    return figure
