"""A section's own Moody chart, with an operating point."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from ductfem.arrays import Floats
from ductfem.digits import plain
from ductfem.hydraulics.duct import Duct, OperatingPoint, friction_of, on_D_h_alone
from ductfem.hydraulics.friction import Friction
from ductfem.laminar.regimes import LAMINAR_UP_TO, TURBULENT_FROM
from ductfem.plot.style import COLOURS, GREY, INK, PALE, dress, new_figure, set_title

_ROUGHNESSES = (0, 1e-5, 1e-4, 1e-3, 5e-3, 0.02, 0.05)


def _darcy_f(friction: Friction, Re: Floats) -> Floats:
    return np.array([friction.times_Re(each) / each for each in Re.tolist()])


def moody_figure(duct: Duct, point: OperatingPoint, name: str) -> Figure:
    figure = new_figure(8.5, 5.4)
    axes, own = figure.add_subplot(xscale="log", yscale="log"), friction_of(duct)
    laminar, turbulent = (limit * own.fRe / 64 for limit in (LAMINAR_UP_TO, TURBULENT_FROM))
    low, high = min(laminar / 6, (point.Re or laminar) / 3), max(1e8, 3 * point.Re)
    Re = np.union1d(
        np.geomspace(low, high, 300), [laminar, turbulent, *np.geomspace(2300, 4000, 9)]
    )
    Re = Re[Re >= low]

    axes.axvspan(laminar, turbulent, color=PALE, label="transition, interpolated")
    for roughness in _ROUGHNESSES:
        f = _darcy_f(replace(own, relative_roughness=roughness), Re)
        axes.plot(Re, f, color=GREY, linewidth=0.7)
        label = f"{roughness:g}" if roughness else "smooth"
        place = {"xytext": (4, 0), "textcoords": "offset points", "va": "center"}
        axes.annotate(label, (high, f[-1]), fontsize=8, color=GREY, **place)  # type: ignore[arg-type]
    round_pipe = _darcy_f(friction_of(on_D_h_alone(duct)), Re)
    axes.plot(
        Re, round_pipe, "--", color=COLOURS[5], linewidth=1.1, label=r"by $D_\mathrm{h}$ alone"
    )
    ratio = rf"$\varepsilon / D_\mathrm{{h}}$ = {own.relative_roughness:.3g}"
    axes.plot(Re, _darcy_f(own, Re), color=INK, linewidth=1.8, label=f"this duct, {ratio}")
    if point.Re:
        label = f"operating point: Re = {plain(point.Re, 4)}, $f$ = {point.darcy_f:.4g}"
        axes.plot(point.Re, point.darcy_f, "o", color=COLOURS[1], markersize=8, label=label)

    axes.set_xlim(low, high)
    dress(axes, r"Reynolds number on $D_\mathrm{h}$", "Darcy friction factor $f$")
    if np.divide(*axes.get_ylim()) > 1e-3:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.text(
        1.01, 1, r"$\varepsilon / D_\mathrm{h}$", transform=axes.transAxes, va="top", color=GREY
    )
    axes.legend(loc="upper right", fontsize=9, framealpha=1, edgecolor=PALE)
    laminar_law = "laminar" if own.K_inf is None else "at least Shah's friction, for"
    law = "eff" if own.on_effective else "h"
    set_title(
        figure,
        name,
        rf"{laminar_law} $f\,\mathrm{{Re}}$ = {own.fRe:.4g}; Colebrook on $D_\mathrm{{{law}}}$",
    )
    return figure
