"""The figure of a flow's development from the inlet."""

from matplotlib.figure import Figure

from ductfem.laminar.development import Development
from ductfem.laminar.marching import DEVELOPED
from ductfem.output.drawing.style import COLOURS, GREY, INK, add_legend, dress, new_figure


def development_figure(development: Development) -> Figure:
    figure, x, final = new_figure(9, 3.4), development.x_plus, development.final
    rise, left = figure.subplots(1, 2)
    rise.plot(x, development.peak, color=INK)
    rise.axhline(final, color=GREY, linestyle=":", label=f"developed: {final:.3g}")
    left.semilogy(x, 100 * abs(1 - development.peak / final), color=INK)
    left.set_ylim(0.1, 100)
    left.yaxis.set_major_formatter("{x:g}%")
    label = f"entrance length: {development.L_plus:.2g}"
    for axes, level, name, place in (
        (rise, DEVELOPED * final, r"peak velocity / mean velocity", "lower right"),
        (left, 100 * (1 - DEVELOPED), "difference from the developed peak", "upper right"),
    ):
        axes.plot(development.L_plus, level, "o", color=COLOURS[1], label=label)
        axes.set_xlim(0, x[-1])
        dress(axes, r"distance from the inlet, $x / (D_\mathrm{h}\,\mathrm{Re})$", name)
        add_legend(axes, loc=place)
    return figure
