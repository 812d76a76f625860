"""`solve`: from a section to its `Flow`."""

from ductfem.base.errors import DuctError, warn
from ductfem.base.values import finite
from ductfem.fem.work import HOW_TO_RAISE
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.flow import Flow, flow_of, solved_of
from ductfem.laminar.solved import solved

DEFAULT_TOL, TIGHTEST_TOL, LOOSEST_TOL = 1e-6, 1e-11, 1e-2
# Of the size: more than rounding moves a wall.
_NOTABLE_MOVE = 1e-13


def check_tolerance(tol: float) -> float:
    tol = finite("tol", tol)
    if not TIGHTEST_TOL * (1 - 1e-9) <= tol <= LOOSEST_TOL * (1 + 1e-9):
        raise DuctError(
            f"tol is {tol:g}. Give a relative error from {LOOSEST_TOL:g} down to {TIGHTEST_TOL:g}."
        )
    return tol


def solve(section: Section, *, tol: float = DEFAULT_TOL) -> Flow:
    """Fully developed laminar flow through a section.

    `tol` is the relative error of Q and fRe, from 1e-2 to 1e-11. If it cannot be reached, the
    bounds are wider but still true, `converged` is False, and there is a `DuctWarning`.

    >>> from ductfem import shapes, solve
    >>> round(solve(shapes.circle(0.05)).fRe, 4)
    64.0
    """
    if not isinstance(section, Section):
        raise DuctError(
            f"solve needs a Section, not {type(section).__name__}. "
            "Make one with ductfem.read, or with ductfem.shapes, whose polygon takes shapely's."
        )
    tol = check_tolerance(tol)
    flow = flow_of(section, solved(section, tol))
    if not flow.converged:
        bounds = solved_of(flow).solution.bounds
        cause, remedy = "of the work limit", f"simplify the section, or {HOW_TO_RAISE}"
        if bounds.allowance > 0.5 * (bounds.upper - bounds.lower):
            cause, remedy = "of rounding in so fine a section", "or simplify the section"
            geometry = geometry_of(section)
            if (moved := geometry.outline.curves.deviation.max()) > _NOTABLE_MOVE * geometry.size:
                cause = f"walls were moved by up to {moved / geometry.size:.0e} of the size to meet"
                remedy = "or draw the walls so that they meet exactly"
        warn(
            f"The bounds are within ±{flow.error:.1e}, not tol={tol:g}, because {cause}. "
            f"They are still true. Ask for a looser tol, {remedy}."
        )
    return flow
