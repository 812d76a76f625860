"""What all figures share: colours, units on axes, plain titles, and saving."""

import io
import textwrap
import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ductfem.base.display import Unit, size_unit, typeset
from ductfem.base.errors import DuctError
from ductfem.geometry.section import Section, geometry_of
from ductfem.writers.atomic import replacing

INK, GREY, PALE = "#1a1a1a", "#777777", "#e4e4e4"
# After Okabe and Ito: distinct also to colour-blind readers.
COLOURS = (INK, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#0072b2", "#8c510a", "#56b4e9")
_TITLE_WIDTH = 95


def axis_unit(section: Section) -> Unit:
    """The section's own, or in place of metres one that suits its size."""
    unit, size = size_unit(section), geometry_of(section).size
    if unit.name == "m" and size < 1:
        unit = Unit("um", 1e-6) if size < 1e-3 else Unit("mm", 1e-3)
    return unit._replace(name=typeset(unit.name))


class _ShowingFigure(Figure):
    """A notebook shows a plain one only after pyplot has been used."""

    def _repr_png_(self) -> bytes:
        return for_notebook(self)


def for_notebook(figure: Figure) -> bytes:
    return rendered(figure, "png", 90)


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
    """Users' text, made safe from being read as a formula."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def set_title(figure: Figure, name: str, figures: str) -> None:
    """A title of the user's own words, if any, over a line that may hold formulas."""
    lines = textwrap.wrap(name, _TITLE_WIDTH, max_lines=2, placeholder=" …")
    figure.suptitle(
        "\n".join([*map(literal, lines), figures]).strip(), fontsize=11, linespacing=1.5
    )


def dress(axes: Axes, x: str, y: str) -> None:
    """Label a chart, and give it a light grid."""
    axes.set(xlabel=x, ylabel=y, axisbelow=True)
    axes.grid(color=PALE, linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)


def rendered(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the figure is still good.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: Figure, target: Path) -> None:
    with replacing(target) as scratch:
        scratch.write_bytes(rendered(figure, scratch.suffix[1:]))
