"""`cross_check`: a flow's fRe beside that of the finite differences."""

from dataclasses import dataclass

from ductfem.base.errors import DuctError, warn
from ductfem.fem.threads import single_threaded
from ductfem.geometry.section import geometry_of
from ductfem.laminar.flow import Flow
from ductfem.laminar.poiseuille import poiseuille_number
from ductfem.validate.differences import NODES, UnresolvedError, finite_differences


@dataclass(frozen=True)
class CrossCheck:
    """If the grid cannot resolve the section, `note` says why and the figures are None."""

    resolved: bool
    fRe: float | None = None
    Q: float | None = None
    error: float | None = None  # relative; an estimate, not a bound
    order: float | None = None  # as observed; None if the grids show no steady one
    agrees: bool | None = None  # whether Q ± error meets the flow's bounds
    grids: tuple[tuple[int, float], ...] = ()  # the nodes and Q of each
    note: str = ""


def compared(flow: Flow, nodes: int) -> CrossCheck:
    if (geometry_of(flow.section).outline.other_face >= 0).any():
        return CrossCheck(resolved=False, note="the grid cannot hold walls of no thickness")
    try:
        with single_threaded():
            Q, error, order, grids = finite_differences(flow.section, nodes)
    except UnresolvedError as reason:
        return CrossCheck(resolved=False, note=f"the grid cannot resolve this section: {reason}")
    low, high = flow.Q_bounds
    agrees = Q * (1 - error) <= high and low <= Q * (1 + error)
    return CrossCheck(
        True, poiseuille_number(flow.section, Q), Q, error, order, agrees, tuple(grids)
    )


def cross_check(flow: Flow) -> CrossCheck:
    """Solve the flow's section again by finite differences, in about a second."""
    if not isinstance(flow, Flow):
        raise DuctError(f"cross_check needs a Flow, not {type(flow).__name__}. Solve it first.")
    check = compared(flow, NODES)
    if check.agrees is False:
        warn(
            f"Finite differences give fRe = {check.fRe:.6g}, farther from the bounds than their "
            "estimated error. The section may have detail that their grid misses."
        )
    return check
