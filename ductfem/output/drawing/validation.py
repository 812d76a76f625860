"""The figures of the validation report."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from ductfem.output.drawing.style import COLOURS, GREY, INK, dress, new_figure
from ductfem.validate.part import Part

_OURS = {"marker": "o", "linestyle": "", "markersize": 3.5, "color": COLOURS[1]}
_FRE = r"$f\,\mathrm{Re}$ (Darcy)"


def enclosures_figure(part: Part) -> Figure:
    figure = new_figure(6, 4)
    axes = figure.add_subplot(xscale="log", yscale="log")
    for tol, colour in zip(sorted({c["tol"] for c in part.checks}), COLOURS[5:0:-4], strict=False):
        pairs = [
            (c["half_width"], max(c["true_error"], 1e-16)) for c in part.checks if c["tol"] == tol
        ]
        axes.plot(*np.array(pairs).T, "o", color=colour, markersize=4, label=f"tol = {tol:g}")
    axes.plot([1e-14, 1e-6], [1e-14, 1e-6], color=INK, linewidth=1, label="on a bound")
    dress(axes, "half-width of the bounds", "true error of $Q$")
    axes.legend(frameon=False)
    return figure


def overlays_figure(part: Part, field: str) -> Figure:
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
    for axes in grid[:, 0]:
        axes.set_ylabel(
            r"$u / u_\mathrm{mean}$" if field == "velocity" else r"$\tau / \tau_\mathrm{mean}$"
        )
    for axes in grid[-1]:
        axes.set_xlabel("$y$" if field == "velocity" else "share of the perimeter")
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False
    )
    return figure


def families_figure(part: Part) -> Figure:
    figure = new_figure(11, 3.9)
    by_ratio, by_angle, eccentric = figure.subplots(1, 3)
    for (name, curve), colour in zip(part.curves["fRe"].items(), COLOURS[1:], strict=False):
        axes = by_angle if name in ("triangle", "sector") else by_ratio
        axes.plot(list(curve), list(curve.values()), color=colour, label=name)
    for axes, limits in ((by_ratio, (64, 96)), (by_angle, (48, 64))):
        for limit in limits:
            axes.axhline(limit, color=GREY, linewidth=0.8, linestyle=":")
            axes.text(
                1.01,
                limit,
                str(limit),
                color=GREY,
                va="center",
                transform=axes.get_yaxis_transform(),
            )
    dress(by_ratio, "short over long side, or core over pipe", _FRE)
    dress(by_angle, "apex angle (degrees)", _FRE)
    by_angle.set_xticks(range(0, 361, 90))
    shares = np.array(part.curves["eccentricity"])
    for (core, ratios), colour in zip(part.curves["eccentric"].items(), COLOURS[1:], strict=False):
        eccentric.plot(
            shares, ratios, "o-", color=colour, markersize=3, linewidth=1, label=f"core {core:g}"
        )
    fine = np.linspace(0, 1, 50)
    eccentric.plot(fine, 1 + 1.5 * fine**2, "--", color=INK, linewidth=1, label="$1 + 1.5\\,e^2$")
    dress(eccentric, "eccentricity $e$", r"$Q / Q_\mathrm{concentric}$")
    by_ratio.legend(frameon=False, fontsize=9, loc="center right", bbox_to_anchor=(1, 0.62))
    by_angle.legend(frameon=False, fontsize=9, loc="center right")
    eccentric.legend(frameon=False, fontsize=9)
    return figure


def convergence_figure(part: Part) -> Figure:
    figure = new_figure(10, 3.9)
    elements, differences = figure.subplots(1, 2)
    colours = dict(zip(("eccentric annulus", "L-shape", "ellipse"), COLOURS[1:], strict=False))
    for check in part.checks:
        name = check["name"].partition(", ")[2]
        axes = elements if "gain" in check else differences
        rate = (
            f"÷{check['gain']:.1f} a degree" if "gain" in check else f"order {check['order']:.2f}"
        )
        axes.plot(
            check["steps"], check["errors"], "o-", color=colours[name], label=f"{name}: {rate}"
        )
    elements.set(yscale="log", title="finite elements, on one mesh")
    differences.set(xscale="log", yscale="log", title="finite differences, not extrapolated")
    dress(elements, "degree", "half-width of the bounds")
    dress(differences, "nodes", "true error of $Q$")
    for axes in figure.axes:
        axes.legend(frameon=False, fontsize=9)
    return figure


def measurements_figure(part: Part) -> Figure:
    figure = new_figure(10, 3.5)
    for axes, (name, curves) in zip(
        figure.subplots(1, 3, sharey=True), part.curves.items(), strict=True
    ):
        Re = curves["Re"]
        axes.plot(Re, curves["effective"], color=INK, label=r"Colebrook on $D_\mathrm{eff}$")
        axes.plot(
            Re, curves["hydraulic"], "--", color=COLOURS[5], label=r"Colebrook on $D_\mathrm{h}$"
        )
        axes.plot(Re, curves["measured"], label="Huebscher (1947)", **_OURS)
        axes.set(xscale="log", title=name, xlim=(1e4, 1e6))
        axes.xaxis.set_minor_formatter(NullFormatter())
        dress(axes, r"Re on $D_\mathrm{h}$", "")
    figure.axes[0].set_ylabel("Darcy $f$")
    figure.axes[0].legend(frameon=False, fontsize=9)
    return figure
