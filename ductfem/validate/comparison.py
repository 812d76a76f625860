"""Check a solved flow against an independent solution by finite differences."""

from dataclasses import dataclass

from ductfem.base.errors import DuctError, warn
from ductfem.laminar.flow import Flow
from ductfem.laminar.poiseuille import poiseuille_number
from ductfem.validate.differences import NODES, UnresolvedError, finite_differences


@dataclass(frozen=True)
class CrossCheck:
    """A second solution of a flow, by finite differences. `ductfem.cross_check` returns one.

    Attributes
    ----------
    resolved : bool
        Whether the grids could resolve the section. If not, `note` says why, `grids` is empty,
        and the other fields are None.
    fRe : float or None
        The Darcy friction factor times the Reynolds number, on the hydraulic diameter.
    Q : float or None
        The flow rate times the viscosity, divided by the pressure gradient, in m⁴. It is
        extrapolated to zero grid spacing.
    error : float or None
        The relative error of `Q` and `fRe`. It is an estimate, and not a bound.
    order : float or None
        The observed order of convergence, which is about 2 for a smooth section. It is None if
        the grids show no steady order.
    agrees : bool or None
        Whether the interval Q (1 ± error) overlaps the flow's `Q_bounds`.
    grids : tuple of (int, float)
        The number of nodes and the value of Q, in m⁴, on each grid from coarse to fine.
    note : str
        The reason why the section was not resolved, or an empty string.

    Examples
    --------
    >>> from ductfem import cross_check, shapes, solve
    >>> check = cross_check(solve(shapes.circle(0.02)))
    >>> check.resolved, round(check.fRe, 2), round(check.order, 1), len(check.grids)
    (True, 64.0, 2.0, 4)
    """

    resolved: bool
    fRe: float | None = None
    Q: float | None = None
    error: float | None = None
    order: float | None = None
    agrees: bool | None = None
    grids: tuple[tuple[int, float], ...] = ()
    note: str = ""


def compare(flow: Flow, nodes: int) -> CrossCheck:
    """Cross-check a flow with about this many nodes on the finest grid, and give no warning."""
    try:
        Q, error, order, grids = finite_differences(flow.section, nodes)
    except UnresolvedError as reason:
        return CrossCheck(resolved=False, note=str(reason))
    low, high = flow.Q_bounds
    agrees = Q * (1 - error) <= high and low <= Q * (1 + error)
    return CrossCheck(True, poiseuille_number(flow.section, Q), Q, error, order, agrees, grids)


def cross_check(flow: Flow) -> CrossCheck:
    """Solve a flow's section again by finite differences, and compare the two results.

    Both methods solve

        ∇²u = −1,    u = 0 on the walls,    Q = ∫u,

    but they share only the geometry. The finite differences use Shortley and Weller's five-point
    formula on four Cartesian grids, and extrapolate Q at the observed order of convergence.
    The check takes about a second.

    Parameters
    ----------
    flow : Flow
        The result of `ductfem.solve`.

    Returns
    -------
    CrossCheck
        The second values of Q and fRe, with an estimate of their relative error, and whether they
        agree with the flow's bounds. The error is typically 1e-5 to 1e-4, and is always below 3%.

    Raises
    ------
    DuctError
        If `flow` is not a `Flow`.

    Warns
    -----
    DuctWarning
        If the two methods disagree.

    Notes
    -----
    The finest grid has about 80,000 nodes, or up to four times as many in a narrow section. The
    grids cannot resolve fins, very narrow passages, very small holes, or shear-free edges that are
    neither parallel nor perpendicular to each other. In those cases `resolved` is False and `note`
    gives the reason.

    Examples
    --------
    >>> from ductfem import cross_check, shapes, solve
    >>> check = cross_check(solve(shapes.square(0.01)))
    >>> round(check.fRe, 2), check.agrees
    (56.91, True)
    """
    if not isinstance(flow, Flow):
        raise DuctError(f"cross_check needs a Flow, not {type(flow).__name__}. Call solve first.")
    check = compare(flow, NODES)
    if check.agrees is False:
        warn(
            f"Finite differences give fRe = {check.fRe:.6g}, which is outside the bounds by more "
            "than their estimated error. Look for details that are too small for their grid."
        )
    return check
