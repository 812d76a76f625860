"""A flow's figures as rows of text, with their units and only the digits that are right."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ductfem.base.digits import bounded, counted, estimated, outward, plain
from ductfem.base.display import size_unit
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import by_name, whereabouts
from ductfem.heat.transfer import HeatTransfer
from ductfem.laminar import regimes
from ductfem.laminar.entrance import PIPE_RULES, turbulent_diameters
from ductfem.laminar.flow import Flow, solved_of
from ductfem.laminar.peak_shear import sharpest_corner
from ductfem.laminar.sliding import Sliding
from ductfem.validate.comparison import CrossCheck

CONVENTION = (
    "The fields solve div grad u = -1. For a pressure gradient G and a viscosity mu, "
    "the velocity is u G/mu, the flow rate Q G/mu and the wall shear tau G."
)
PASSAGES = (
    "Of separate passages: Nu_H1 has all walls at one temperature, Nu_H2 is the mean over the "
    "heated walls with each passage's own bulk, and Nu_T is that of the passage that heats slowest."
)
_CONDITIONS = {
    "H1": "even heating along the duct, one wall temperature round it",
    "H2": "an even heat flux everywhere",
    "T": "one wall temperature everywhere",
}
_ENTRANCE_ERROR, _MOST_FORCES = 0.005, 6


class Line(NamedTuple):
    name: str
    value: str
    meaning: str = ""


def description(section: Section) -> str:
    """Its size, passages and holes."""
    geometry, unit = geometry_of(section), size_unit(section)
    extent = (geometry.box[1] - geometry.box[0]) / unit.size
    parts = [f"{extent.real:.6g} x {extent.imag:.6g} {unit.name or '(no unit)'}"]
    parts += [counted(section.passages, "passage"), counted(section.holes, "hole")]
    if free := int(geometry.outline.curves.free.sum()):
        parts.append(counted(free, "shear-free edge"))
    return ", ".join(parts)


def sized(flow: Flow, power: int, form: Callable[..., str], *values: float) -> str:
    """Values in m^power, as `form` writes them in the section's unit."""
    unit = size_unit(flow.section).power(power)
    return f"{form(*map(unit.of, values))} {unit.name}".rstrip()


def _between(low: float, high: float) -> str:
    return "between {} and {}".format(*outward(low, high))


def friction_lines(flow: Flow) -> list[Line]:
    """What the bounds cover, and the exact geometry."""
    (low, high), exact, D_h = flow.fRe_bounds, "{:.7g}".format, flow.D_h
    verdict = "within" if flow.converged else "NOT within"
    Q_bounds = map(size_unit(flow.section).power(4).of, flow.Q_bounds)
    return [
        Line("fRe", bounded(low, high), f"Darcy, on D_h; {_between(low, high)}"),
        Line("fRe_fanning", bounded(low / 4, high / 4), "Fanning"),
        Line("error", f"{flow.error:.1e}", f"half-width of the bounds, {verdict} tol={flow.tol:g}"),
        Line("D_h", sized(flow, 1, exact, D_h), "hydraulic diameter, 4 area/perimeter"),
        Line("D_eff", sized(flow, 1, bounded, 64 * D_h / high, 64 * D_h / low), "64 D_h/fRe"),
        Line("area", sized(flow, 2, exact, flow.area)),
        Line("perimeter", sized(flow, 1, exact, flow.perimeter), "wetted"),
        Line("Q", sized(flow, 4, bounded, *flow.Q_bounds), _between(*Q_bounds)),
        Line("u_mean", sized(flow, 2, bounded, *(Q / flow.area for Q in flow.Q_bounds))),
        Line("tau_mean", sized(flow, 1, exact, flow.tau_mean), "mean wall shear"),
    ]


def resistance_line(flow: Flow, viscosity: float | None, length: float | None) -> Line:
    inverse = [1 / Q if Q else math.inf for Q in flow.Q_bounds[::-1]]
    if viscosity is None or length is None:
        about = "times viscosity and length, which --viscosity and --length give"
        return Line("resistance", sized(flow, -4, bounded, *inverse), about)
    low, high = (viscosity * length * each for each in inverse)
    return Line("resistance", f"{bounded(low, high)} Pa s/m^3", f"mu L/Q; {_between(low, high)}")


def _peak_place(flow: Flow, error: float) -> str:
    """A peak is flat, so its place is known to about the root of its error."""
    unit = size_unit(flow.section)
    decimals = -math.floor(math.log10(unit.of(flow.D_h) * max(error, 1e-6) ** 0.5) + 0.5)
    x, y = (round(unit.of(c), decimals) + 0.0 for c in flow.u_max_at)
    return f"near ({x:.12g}, {y:.12g})"


def profile_lines(flow: Flow) -> list[Line]:
    """What the bounds do not cover."""
    pointwise = math.sqrt(solved_of(flow).for_velocity.tol)
    reached = float(solved_of(flow).passages.tol.max())
    integral = max(30 * (reached if reached > flow.tol else flow.error), 1e-6)
    corner = sharpest_corner(flow.section, size_unit(flow.section).size)
    u_max = sized(flow, 2, partial(estimated, error=pointwise / 3), flow.u_max)
    tau_max = "infinite"
    if not corner:
        shear = partial(estimated, error=3 * math.sqrt(solved_of(flow).for_shear.tol))
        tau_max = sized(flow, 1, shear, flow.tau_max)
    return [
        Line("u_max", u_max, _peak_place(flow, pointwise)),
        Line("tau_max", tau_max, f"at {corner}" if corner else "peak wall shear"),
        Line("alpha", estimated(flow.alpha, integral), "kinetic-energy coefficient"),
        Line("beta", estimated(flow.beta, integral), "momentum-flux coefficient"),
        Line("K_inf", estimated(flow.K_inf, max(3 * integral, 2e-3)), "Hagenbach factor, estimate"),
        Line(
            "L_plus", estimated(flow.L_plus, _ENTRANCE_ERROR), "entrance length/(D_h Re), estimate"
        ),
    ]


def entrance_lines(flow: Flow, Re: float) -> list[Line]:
    length, unit = flow.entrance_length(Re), size_unit(flow.section)
    Re_eff = regimes.effective_Re(Re, flow.fRe)
    regime = regimes.regime(Re_eff)
    diameters = plain(length / flow.D_h, 2)
    lines = [
        Line("Re", f"{Re:.7g}", f"on D_h; {regime}, at Re_eff = {Re_eff:.4g}"),
        Line("entrance_length", unit.text(length, 2), f"estimate; {diameters} D_h"),
    ]
    if regime != "turbulent":
        rules = [(f"{rule:g} Re D_h", rule * Re) for rule in PIPE_RULES]
    else:
        rules = [("4.4 Re^(1/6) D_h", turbulent_diameters(Re))]
    return lines + [Line("round-pipe rule", unit.text(n * flow.D_h, 3), rule) for rule, n in rules]


def cross_check_lines(check: CrossCheck) -> list[Line]:
    if check.fRe is None or check.error is None:
        return [Line("cross-check", "none", f"finite differences: {check.note}")]
    order = f"order {check.order:.2f}" if check.order else "no steady order"
    spread = check.fRe * check.error
    value = f"{check.fRe:.{max(0, 1 - math.floor(math.log10(spread)))}f}"
    verdict = "agrees" if check.agrees else "DISAGREES"
    about = f"finite differences, {order}; {verdict} within their error of {spread:.2g}"
    return [Line("cross-check", value, about)]


def force_lines(flow: Flow) -> list[Line]:
    """As shares of the whole, which is the area."""
    forces = sorted(flow.forces.items(), key=lambda item: -round(item[1] / flow.area, 6))
    shares = [f"{name} {force / flow.area:.1%}" for name, force in forces[:_MOST_FORCES] if force]
    return [Line("forces", "", ", ".join(shares))] * (len(shares) > 1)


def _chosen_walls(section: Section, names: tuple[str, ...]) -> str:
    outline = geometry_of(section).outline
    place = whereabouts(outline, by_name(outline, names) & ~outline.curves.free)
    return ", ".join(names) + (f", on {place}" if outline.loop[-1] else "")


def heat_lines(heat: HeatTransfer) -> list[Line]:
    verdict, unit = "within" if heat.converged else "NOT within", size_unit(heat.section)
    numbers = [
        Line(
            f"Nu_{name}",
            estimated(getattr(heat, f"Nu_{name}"), max(heat.error, heat.tol / 10)),
            about,
        )
        for name, about in _CONDITIONS.items()
    ]
    walls = "all walls" if heat.heated is None else _chosen_walls(heat.section, heat.heated)
    return [
        *numbers,
        Line("error", f"{heat.error:.1e}", f"an estimate, {verdict} tol={heat.tol:g}"),
        Line("D_h", f"{unit.of(heat.section.D_h):.7g} {unit.name}".strip(), "Nu = h D_h/k"),
        Line(
            "heated_perimeter", f"{unit.of(heat.heated_perimeter):.7g} {unit.name}".strip(), walls
        ),
    ]


def sliding_lines(flow: Flow, result: Sliding) -> list[Line]:
    digits = partial(estimated, error=max(result.error, result.tol / 10))
    touch = "; the moving walls touch fixed ones" * math.isinf(result.drag)
    return [
        Line("moving", "", _chosen_walls(flow.section, result.moving)),
        Line("Q_drag", sized(flow, 2, digits, result.Q_drag), "flow rate at unit wall speed"),
        Line("drag", digits(result.drag), f"pull over viscosity, speed and length{touch}"),
    ]
