"""What all figures share: their colours, their titles and the look of their charts."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ductfem.base.errors import DuctError
from ductfem.output.files.pictures import NOTEBOOK_DPI, render

INK, GREY, PALE = "#1a1a1a", "#777777", "#e4e4e4"
# These follow Okabe and Ito, so that colour-blind readers can tell them apart.
COLOURS = (INK, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#0072b2", "#8c510a", "#56b4e9")
_TITLE_WIDTH = 95


class _ShowingFigure(Figure):
    """A figure that a notebook shows even if pyplot has not been used."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", NOTEBOOK_DPI)


def figure_of(axes: Axes) -> Figure:
    if not isinstance(axes, Axes):
        raise DuctError(f"ax is {axes!r}. Give matplotlib's Axes, as from plt.subplots().")
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def new_figure(width: float, height: float) -> Figure:
    figure = _ShowingFigure(figsize=(width, height), layout=ConstrainedLayoutEngine(wspace=0.05))
    FigureCanvasAgg(figure)
    return figure


def literal(text: str) -> str:
    """Keep a user's text from being read as a formula."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def set_title(figure: Figure, name: str, subtitle: str) -> None:
    """Set a title in the user's own words, above a subtitle that may hold formulas."""
    lines = textwrap.wrap(name, _TITLE_WIDTH, max_lines=2, placeholder=" …")
    title = "\n".join([*map(literal, lines), subtitle]).strip()
    figure.suptitle(title, fontsize=11, linespacing=1.5)


def dress(axes: Axes, x: str, y: str) -> None:
    """Label a chart, and give it a light grid."""
    axes.set(xlabel=x, ylabel=y, axisbelow=True)
    axes.grid(color=PALE, linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)


def add_legend(axes: Axes, **place: Any) -> None:
    axes.legend(frameon=False, fontsize=9, **place)
