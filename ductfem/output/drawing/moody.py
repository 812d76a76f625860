"""A section's own Moody chart, with an operating point."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from ductfem.base.arrays import Floats
from ductfem.base.digits import plain
from ductfem.hydraulics.duct import Duct, inside_of, on_D_h_alone
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.parallel import Parallel
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar.regimes import LAMINAR_UP_TO, TURBULENT_FROM
from ductfem.output.drawing.style import COLOURS, GREY, INK, PALE, dress, new_figure, set_title

_ROUGHNESSES = (0, 1e-5, 1e-4, 1e-3, 5e-3, 0.02, 0.05)
_UNIT_FLUID = Fluid(1, 1)


def _curve(passages: Parallel, low: float, high: float) -> tuple[Floats, Floats]:
    """Return Re from `low` to `high`, and Darcy's f. Both are based on the whole section's D_h."""
    area = passages.area.sum()
    D_h = area / (passages.area / passages.D_h).sum()
    if len(passages.area) == 1:
        kinks = np.array([LAMINAR_UP_TO, TURBULENT_FROM]) * passages.fRe / 64
        Re = np.union1d(np.geomspace(low, high, 300), kinks.clip(low, high))
        return Re, passages.friction.times_Re(Re) / Re
    passages = replace(passages, length=passages.length or D_h)
    ends = (passages.speeds_at_rate(_UNIT_FLUID, Re / D_h * area) for Re in (low, high))
    least, most = (passages.losses(_UNIT_FLUID, speeds)[0] for speeds in ends)
    states = [passages.speeds_at_loss(_UNIT_FLUID, loss) for loss in np.geomspace(least, most, 200)]
    velocity = np.array(states) @ passages.area / area
    shears = [passages.mean_over_walls(passages.wall_shears(_UNIT_FLUID, s)) for s in states]
    return velocity * D_h, 8 * np.array(shears) / velocity**2


def moody_figure(duct: Duct, point: OperatingPoint, name: str) -> Figure:
    figure, flow = new_figure(8.5, 5.4), duct.flow
    axes, passages = figure.add_subplot(xscale="log", yscale="log"), inside_of(duct).passages
    laminar, turbulent = (limit * flow.fRe / 64 for limit in (LAMINAR_UP_TO, TURBULENT_FROM))
    low, high = min(laminar / 6, (point.Re or laminar) / 3), max(1e8, 3 * (point.Re or 0))

    # Separate passages each have their own transition.
    if flow.section.passages == 1:
        axes.axvspan(laminar, turbulent, color=PALE, label="transition, interpolated")
    for roughness in _ROUGHNESSES:
        Re, f = _curve(replace(passages, roughness=roughness * flow.D_h), low, high)
        axes.plot(Re, f, color=GREY, linewidth=0.7)
        label = f"{roughness:g}" if roughness else "smooth"
        place = {"xytext": (4, 0), "textcoords": "offset points", "va": "center"}
        axes.annotate(label, (high, f[-1]), fontsize=8, color=GREY, **place)  # type: ignore[arg-type]
    round_pipe = _curve(inside_of(on_D_h_alone(duct)).passages, low, high)
    axes.plot(*round_pipe, "--", color=COLOURS[5], linewidth=1.1, label=r"by $D_\mathrm{h}$ alone")
    symbol = r"$\varepsilon / D_\mathrm{h}$"
    ratio = f"{symbol} = {duct.roughness / flow.D_h:.3g}"
    axes.plot(*_curve(passages, low, high), color=INK, linewidth=1.8, label=f"this duct, {ratio}")
    if point.Re and point.darcy_f:
        label = f"operating point: Re = {plain(point.Re, 4)}, $f$ = {point.darcy_f:.4g}"
        axes.plot(point.Re, point.darcy_f, "o", color=COLOURS[1], markersize=8, label=label)

    axes.set_xlim(low, high)
    dress(axes, r"Reynolds number based on $D_\mathrm{h}$", "Darcy friction factor $f$")
    if np.divide(*axes.get_ylim()) > 1e-3:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.text(1.01, 1, symbol, transform=axes.transAxes, va="top", color=GREY)
    axes.legend(loc="upper right", fontsize=9, framealpha=1, edgecolor=PALE)
    laminar_law = "laminar" if passages.K_inf is None else "at least Shah's friction, for"
    law = "eff" if passages.on_effective else "h"
    turbulent_law = rf"{passages.law.author} on $D_\mathrm{{{law}}}$"
    set_title(figure, name, rf"{laminar_law} $f\,\mathrm{{Re}}$ = {flow.fRe:.4g}; {turbulent_law}")
    return figure
