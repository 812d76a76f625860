"""A flow's figures as rows of text, with their units and only the digits that are right."""

import math
from typing import NamedTuple

from ductfem.digits import bounded, counted, estimated, outward, plain
from ductfem.geometry.placed import Source
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar import regimes
from ductfem.laminar.entrance import PIPE_RULES, turbulent_diameters
from ductfem.laminar.flow import Flow, solved_of
from ductfem.laminar.peak_shear import sharpest_corner
from ductfem.validate.comparison import CrossCheck

CONVENTION = (
    "The fields solve div grad u = -1. For a pressure gradient G and a viscosity mu, "
    "the velocity is u G/mu, the flow rate Q G/mu and the wall shear tau G."
)
_ENTRANCE_ERROR = 0.01


class Line(NamedTuple):
    name: str
    value: str
    meaning: str = ""


def description(section: Section, source: Source | None = None) -> str:
    """The size in the unit of `source` or of the section's own, and its passages and holes."""
    geometry = geometry_of(section)
    source = source or geometry.source or Source(unit="m" if geometry.in_metres else None)
    extent = (geometry.box[1] - geometry.box[0]) / source.metres
    unit = f" {source.unit}" if source.unit else " (no unit)"
    parts = [f"{extent.real:.6g} x {extent.imag:.6g}{unit}"]
    parts += [counted(section.passages, "passage"), counted(section.holes, "hole")]
    if free := int(geometry.outline.curves.free.sum()):
        parts.append(counted(free, "shear-free edge"))
    return ", ".join(parts)


def metres(flow: Flow, power: int = 1) -> str:
    return f" m{f'^{power}' if power > 1 else ''}" if geometry_of(flow.section).in_metres else ""


def _between(low: float, high: float) -> str:
    return "between {} and {}".format(*outward(low, high))


def friction_lines(flow: Flow) -> list[Line]:
    """What the bounds cover, and the exact geometry."""
    (low, high), m = flow.fRe_bounds, metres(flow)
    verdict = "within" if flow.converged else "NOT within"
    u_mean = bounded(*(Q / flow.area for Q in flow.Q_bounds))
    return [
        Line("fRe", bounded(low, high), f"Darcy, on D_h; {_between(low, high)}"),
        Line("fRe_fanning", bounded(low / 4, high / 4), "Fanning"),
        Line("error", f"{flow.error:.1e}", f"half-width of the bounds, {verdict} tol={flow.tol:g}"),
        Line("D_h", f"{flow.D_h:.7g}{m}", "hydraulic diameter, 4 area/perimeter"),
        Line("D_eff", bounded(64 * flow.D_h / high, 64 * flow.D_h / low) + m, "64 D_h/fRe"),
        Line("area", f"{flow.area:.7g}{metres(flow, 2)}"),
        Line("perimeter", f"{flow.perimeter:.7g}{m}", "wetted"),
        Line("Q", bounded(*flow.Q_bounds) + metres(flow, 4), _between(*flow.Q_bounds)),
        Line("u_mean", u_mean + metres(flow, 2)),
        Line("tau_mean", f"{flow.tau_mean:.7g}{m}", "mean wall shear"),
    ]


def _peak_place(flow: Flow, error: float) -> str:
    """A peak is flat, so its place is known to about the root of its error."""
    decimals = -math.floor(math.log10(flow.D_h * max(error, 1e-6) ** 0.5) + 0.5)
    x, y = (round(c, decimals) + 0.0 for c in flow.u_max_at)
    return f"near ({x:.12g}, {y:.12g})"


def profile_lines(flow: Flow) -> list[Line]:
    """What the bounds do not cover."""
    pointwise = math.sqrt(solved_of(flow).pointwise_tol)
    reached = float(solved_of(flow).passages.tol.max())
    integral = max(30 * (reached if reached > flow.tol else flow.error), 1e-6)
    corner = sharpest_corner(flow.section)
    tau_max = "infinite" if corner else estimated(flow.tau_max, 3 * pointwise) + metres(flow)
    return [
        Line(
            "u_max",
            estimated(flow.u_max, pointwise / 3) + metres(flow, 2),
            _peak_place(flow, pointwise),
        ),
        Line("tau_max", tau_max, f"at {corner}" if corner else ""),
        Line("alpha", estimated(flow.alpha, integral), "kinetic-energy coefficient"),
        Line("beta", estimated(flow.beta, integral), "momentum-flux coefficient"),
        Line("K_inf", estimated(flow.K_inf, max(3 * integral, 2e-3)), "Hagenbach factor, estimate"),
        Line(
            "L_plus", estimated(flow.L_plus, _ENTRANCE_ERROR), "entrance length/(D_h Re), estimate"
        ),
    ]


def entrance_lines(flow: Flow, Re: float) -> list[Line]:
    length, m = flow.entrance_length(Re), metres(flow)
    Re_eff = regimes.effective_Re(Re, flow.fRe)
    regime = regimes.regime(Re_eff)
    diameters = plain(length / flow.D_h, 2)
    lines = [
        Line("Re", f"{Re:.7g}", f"on D_h; {regime}, at Re_eff = {Re_eff:.4g}"),
        Line("entrance_length", plain(length, 2) + m, f"estimate; {diameters} D_h"),
    ]
    if regime != "turbulent":
        rules = [(f"{rule:g} Re D_h", rule * Re) for rule in PIPE_RULES]
    else:
        rules = [("4.4 Re^(1/6) D_h", turbulent_diameters(Re))]
    return lines + [Line("round-pipe rule", plain(n * flow.D_h, 3) + m, rule) for rule, n in rules]


def cross_check_lines(check: CrossCheck) -> list[Line]:
    if check.fRe is None or check.error is None:
        return [Line("cross-check", "none", f"finite differences: {check.note}")]
    order = f"order {check.order:.2f}" if check.order else "no steady order"
    spread = check.fRe * check.error
    value = f"{check.fRe:.{max(0, 1 - math.floor(math.log10(spread)))}f}"
    verdict = "agrees" if check.agrees else "DISAGREES"
    about = f"finite differences, {order}; {verdict} within their error of {spread:.2g}"
    return [Line("cross-check", value, about)]
