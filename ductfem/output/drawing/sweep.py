"""The chart of a sweep: fRe against one parameter, or for each file."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from ductfem.output.drawing.style import COLOURS, dress, literal, new_figure, set_title

_FRE = r"$f\,\mathrm{Re}$ (Darcy)"
_MOST_NAMED = 40

Curve = Sequence[tuple[object, float]]


def _unit(parameter: str) -> str:
    return {"angle": " (degrees)", "sides": ""}.get(parameter, " (m)")


def _by_name(curve: Curve) -> Figure:
    named = len(curve) <= _MOST_NAMED
    figure = new_figure(8, 1.6 + 0.28 * len(curve) if named else 5)
    axes = figure.add_subplot()
    axes.plot([fRe for _, fRe in curve], range(len(curve)), "o", color=COLOURS[5], markersize=5)
    if named:
        axes.set_yticks(range(len(curve)), [literal(str(name)[-40:]) for name, _ in curve])
    axes.set_ylim(len(curve) - 0.5, -0.5)
    dress(axes, _FRE, "" if named else "files, in order")
    return figure


def sweep_figure(parameter: str, curves: Mapping[str, Curve], title: str) -> Figure:
    """Draw one curve of (value, fRe) pairs for each setting of the other parameters."""
    if parameter == "file":
        return _by_name(curves.get("", [("", np.nan)]))
    figure = new_figure(8.5, 5)
    axes = figure.add_subplot()
    many = len(curves) > len(COLOURS)
    for number, (label, curve) in enumerate(curves.items()):
        colour = colormaps["viridis"](0.9 * number / len(curves)) if many else COLOURS[number]
        x, y = np.array(sorted(curve), dtype=float).T
        axes.plot(x, y, "o-" if len(x) < 50 else "-", color=colour, markersize=4, label=label)
        if x[0] > 0 and len(x) > 3 and x[-1] > 100 * x[0] and x[len(x) // 2] < 0.2 * x[-1]:
            axes.set_xscale("log")
    dress(axes, parameter + _unit(parameter), _FRE)
    if len(curves) > 1:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8)
    set_title(figure, title, "")
    return figure
