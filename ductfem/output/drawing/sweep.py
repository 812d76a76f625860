"""The chart of a sweep: one result against one input, or for each file."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from ductfem.base.arrays import Floats
from ductfem.base.display import Unit, typeset
from ductfem.output.drawing.style import COLOURS, dress, literal, new_figure, set_title

_MOST_NAMED = 40

Curve = Sequence[tuple[Any, float]]
# This is the name of an input or a result, and its unit.
Scale = tuple[str, Unit]


def _label(scale: Scale) -> str:
    name, unit = scale
    return unit.label("fRe (Darcy)" if name == "fRe" else name)


def _by_name(result: Scale, curves: Mapping[str, Curve]) -> Figure:
    names = [str(name) for name, _ in next(iter(curves.values()))]
    named = len(names) <= _MOST_NAMED
    figure = new_figure(8, 1.6 + 0.28 * len(names) if named else 5)
    axes = figure.add_subplot()
    for number, (label, curve) in enumerate(curves.items()):
        values, colour = [result[1].of(value) for _, value in curve], _colour(number, len(curves))
        axes.plot(values, range(len(curve)), "o", color=colour, markersize=5, label=typeset(label))
    if named:
        axes.set_yticks(range(len(names)), [literal(name[-40:]) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    dress(axes, _label(result), "" if named else "files, in order")
    return figure


def _colour(number: int, count: int) -> Any:
    return colormaps["viridis"](0.9 * number / count) if count > len(COLOURS) else COLOURS[number]


def _spans_decades(values: Floats) -> bool:
    """Return whether most of the values would lie flat against a linear axis."""
    values = values[np.isfinite(values)]
    if len(values) < 4 or values.min() <= 0:
        return False
    return bool(values.max() > 100 * values.min() and np.median(values) < 0.1 * values.max())


def _curves(along: Scale, result: Scale, curves: Mapping[str, Curve]) -> Figure:
    figure = new_figure(8.5, 5)
    axes, zeros = figure.add_subplot(), [along[1].zero, result[1].zero]
    sizes = [along[1].size, result[1].size]
    tables = [(np.array(sorted(curve), dtype=float) - zeros) / sizes for curve in curves.values()]
    for number, (label, table) in enumerate(zip(curves, tables, strict=True)):
        style, colour = "o-" if len(table) < 50 else "-", _colour(number, len(curves))
        axes.plot(*table.T, style, color=colour, markersize=4, label=literal(typeset(label)))
    x, y = np.vstack(tables).T
    axes.set_xscale("log" if _spans_decades(x) else "linear")
    axes.set_yscale("log" if _spans_decades(y) else "linear")
    dress(axes, _label(along), _label(result))
    return figure


def sweep_figure(
    along: Scale, result: Scale, curves: Mapping[str, Curve], title: str, note: str
) -> Figure:
    """Draw one curve of (input, result) pairs in SI for each setting of the other inputs."""
    is_by_file = along[0] == "file"
    figure = _by_name(result, curves) if is_by_file else _curves(along, result, curves)
    if len(curves) > 1:
        figure.axes[0].legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8)
    set_title(figure, "" if is_by_file else title, note)
    return figure
