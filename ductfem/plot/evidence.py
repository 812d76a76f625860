"""The figures that show how a flow's answer was reached: its mesh, and its bounds closing."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ductfem.fem.adapt import Pass
from ductfem.laminar.flow import Flow, solved_of
from ductfem.laminar.solved import poiseuille_number
from ductfem.plot.section import draw_mesh, one_panel
from ductfem.plot.style import COLOURS, GREY, dress, new_figure


def mesh_figure(flow: Flow) -> Figure:
    figure, axes = one_panel(flow.section)
    draw_mesh(axes, flow)
    return figure


def closing_figure(flow: Flow, passes: Sequence[Pass]) -> Figure:
    figure = new_figure(9, 3.2)
    bounds, width = figure.subplots(1, 2)
    step, scale = np.arange(1, len(passes) + 1), solved_of(flow).frame.scale ** 4
    for side, name, colour in (("lower", "upper", COLOURS[1]), ("upper", "lower", COLOURS[5])):
        fRe = [poiseuille_number(flow.section, getattr(done, side) * scale) for done in passes]
        bounds.plot(step, fRe, "o-", color=colour, markersize=4, label=f"{name} bound")
    bounds.ticklabel_format(axis="y", useOffset=False)
    errors = [(done.upper - done.lower) / (done.upper + done.lower) for done in passes]
    width.semilogy(step, errors, "o-", color=COLOURS[0], markersize=4)
    width.axhline(flow.tol, color=GREY, linestyle="--", linewidth=1, label="tolerance")
    for axes, label in ((bounds, r"$f\,\mathrm{Re}$"), (width, "half-width of the bounds")):
        dress(axes, "step", label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.legend(frameon=False, fontsize=9)
    return figure
