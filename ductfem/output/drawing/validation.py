"""The figures of the validation report."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from ductfem.output.drawing.style import COLOURS, GREY, INK, add_legend, dress, new_figure
from ductfem.validate.part import Check, Part
from ductfem.validate.references import TOLERANCES

_OURS = {"marker": "o", "linestyle": "", "markersize": 3.5, "color": COLOURS[1]}
_FRE = r"$f\,\mathrm{Re}$ (Darcy)"


def _bounds(part: Part) -> Figure:
    figure = new_figure(6, 4)
    axes = figure.add_subplot(xscale="log", yscale="log")
    for tol, colour in zip(TOLERANCES, (COLOURS[1], COLOURS[5]), strict=True):
        checks = [check for check in part.checks if check["tol"] == tol]
        pairs = [(check["half_width"], max(check["true_error"], 1e-16)) for check in checks]
        axes.plot(*np.array(pairs).T, "o", color=colour, markersize=4, label=f"tol = {tol:g}")
    axes.plot([1e-14, 1e-6], [1e-14, 1e-6], color=INK, linewidth=1, label="error = half-width")
    dress(axes, "half-width of the bounds", "true error of $Q$")
    axes.legend(frameon=False)
    return figure


def _overlays(part: Part, field: str) -> Figure:
    """Compare a `field`, which is "velocity" or "shear", with its closed forms."""
    figure, along = new_figure(10, 4.8), "y" if field == "velocity" else "s"
    grid = figure.subplots(2, 4)
    for axes, (name, curves) in zip(grid.flat, part.curves.items(), strict=True):
        x = curves[along]
        shown = np.unique(x.searchsorted(np.linspace(x[0], x[-1], 27)[1:-1] + np.ptp(x) / 150))
        axes.plot(x, curves[f"exact_{field}"], color=INK, linewidth=1.1, label="closed form")
        axes.plot(x[shown], curves[field][shown], label="ductfem", **_OURS)
        axes.set_ylim(0, 1.25 * np.nanmax(curves[field][shown]))
        axes.set_title(name, fontsize=10)
        dress(axes, "", "")
    symbol = "u" if field == "velocity" else r"\tau"
    for axes in grid[:, 0]:
        axes.set_ylabel(rf"${symbol} / {symbol}_\mathrm{{mean}}$")
    for axes in grid[-1]:
        axes.set_xlabel("$y$" if field == "velocity" else "fraction of the perimeter")
    figure.legend(handles=grid[0, 0].lines, loc="outside upper center", ncols=2, frameon=False)
    return figure


def _families(part: Part) -> Figure:
    figure = new_figure(11, 3.9)
    by_ratio, by_angle, eccentric = figure.subplots(1, 3)
    for (name, curve), colour in zip(part.curves["fRe"].items(), COLOURS[1:], strict=False):
        axes = by_angle if name in ("triangle", "sector") else by_ratio
        axes.plot(list(curve), list(curve.values()), color=colour, label=name)
    for axes, limits in ((by_ratio, (64, 96)), (by_angle, (48, 64))):
        at_right = axes.get_yaxis_transform()
        for limit in limits:
            axes.axhline(limit, color=GREY, linewidth=0.8, linestyle=":")
            axes.text(1.01, limit, str(limit), color=GREY, va="center", transform=at_right)
    dress(by_ratio, "aspect ratio, or inner/outer diameter", _FRE)
    dress(by_angle, "apex angle (degrees)", _FRE)
    by_angle.set_xticks(range(0, 361, 90))
    shares = np.array(part.curves["eccentricity"])
    for (core, ratios), colour in zip(part.curves["eccentric"].items(), COLOURS[1:], strict=False):
        label = f"inner/outer {core:g}"
        eccentric.plot(shares, ratios, "o-", color=colour, markersize=3, linewidth=1, label=label)
    fine = np.linspace(0, 1, 50)
    eccentric.plot(fine, 1 + 1.5 * fine**2, "--", color=INK, linewidth=1, label="$1 + 1.5\\,e^2$")
    dress(eccentric, "eccentricity $e$", r"$Q / Q_\mathrm{concentric}$")
    add_legend(by_ratio, loc="center right", bbox_to_anchor=(1, 0.62))
    add_legend(by_angle, loc="center right")
    add_legend(eccentric)
    return figure


def observed_rate(check: Check) -> str:
    """Describe how fast a case of the convergence part converges."""
    return f"÷{check['gain']:.1f} per degree" if "gain" in check else f"order {check['order']:.2f}"


def _convergence(part: Part) -> Figure:
    figure = new_figure(10, 3.9)
    elements, differences = figure.subplots(1, 2)
    colours = dict(zip(("eccentric annulus", "L-shape", "ellipse"), COLOURS[1:], strict=False))
    for check in part.checks:
        name = check["name"].partition(", ")[2]
        axes = elements if "gain" in check else differences
        label = f"{name}: {observed_rate(check)}"
        axes.plot(check["steps"], check["errors"], "o-", color=colours[name], label=label)
    elements.set(yscale="log", title="finite elements, on one mesh")
    differences.set(xscale="log", yscale="log", title="finite differences, not extrapolated")
    dress(elements, "degree", "half-width of the bounds")
    dress(differences, "nodes", "true error of $Q$")
    for axes in figure.axes:
        add_legend(axes)
    return figure


def _measurements(part: Part) -> Figure:
    figure = new_figure(10, 3.5)
    row = figure.subplots(1, 3, sharey=True)
    for axes, (name, curves) in zip(row, part.curves.items(), strict=True):
        Re, on_D_h = curves["Re"], curves["hydraulic"]
        axes.plot(Re, curves["effective"], color=INK, label=r"Colebrook with $D_\mathrm{eff}$")
        axes.plot(Re, on_D_h, "--", color=COLOURS[5], label=r"Colebrook with $D_\mathrm{h}$")
        axes.plot(Re, curves["measured"], label="Huebscher (1947)", **_OURS)
        axes.set(xscale="log", title=name, xlim=(1e4, 1e6))
        axes.xaxis.set_minor_formatter(NullFormatter())
        dress(axes, r"Re based on $D_\mathrm{h}$", "")
    row[0].set_ylabel("Darcy $f$")
    add_legend(row[0])
    return figure


def figures(part: Part) -> dict[str, Figure]:
    """Draw the figures of one part, if it has any. The keys are the names of their files."""
    if part.key == "fields":
        return {field: _overlays(part, field) for field in ("velocity", "shear")}
    if part.key == "closed_forms":
        return {"bounds": _bounds(part)}
    draw = {"families": _families, "convergence": _convergence, "measurements": _measurements}
    return {part.key: draw[part.key](part)} if part.key in draw else {}
