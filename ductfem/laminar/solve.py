"""`solve`: from a section to its `Flow`."""

from ductfem.base.errors import warn
from ductfem.fem.work import HOW_TO_RAISE
from ductfem.fields.domain import DEFAULT_TOL, Domain, check_tolerance
from ductfem.fields.driver import converge
from ductfem.fields.result import section_of
from ductfem.geometry.section import Section
from ductfem.laminar.flow import Flow
from ductfem.laminar.poiseuille import Poiseuille
from ductfem.laminar.solution import Solution

# Rounding alone never moves a wall by this share of the section's size.
_NOTABLE_MOVE = 1e-13


def _warn_of_wide_bounds(problem: Poiseuille) -> None:
    bounds, moved = problem.bounds, problem.domain.outline.curves.deviation.max()
    cause = "the solver reached its work limit"
    remedy = f"simplify the section, or {HOW_TO_RAISE}"
    if bounds.allowance > 0.5 * (bounds.upper - bounds.lower):
        cause, remedy = "rounding matters in so fine a section", "or simplify the section"
        if moved > _NOTABLE_MOVE:
            cause = f"walls were moved by up to {moved:.0e} of the section's size to make them meet"
            remedy = "or draw the walls so that they meet exactly"
    warn(
        f"The bounds are within ±{bounds.error:.1e}, which is wider than "
        f"tol={problem.domain.tol:g}, because {cause}. They are still true. Ask for a looser "
        f"tol, {remedy}."
    )


def solve(section: Section, *, tol: float = DEFAULT_TOL) -> Flow:
    """Compute the fully developed laminar flow through a cross-section.

    The velocity per unit pressure gradient and viscosity, u, obeys

        ∇²u = −1,    u = 0 on the walls,    ∂u/∂n = 0 on shear-free edges.

    Its integral Q gives the flow rate, and the Poiseuille number fRe = 2 D_h² A/Q.

    Parameters
    ----------
    section : Section
        The cross-section, from `ductfem.shapes` or `ductfem.read`.
    tol : float, default 1e-6
        The relative error of Q and fRe to aim for, from 1e-2 to 1e-11.

    Returns
    -------
    Flow
        The solution. Its Q and fRe lie between bounds that are true for the outline as given.

    Warns
    -----
    DuctWarning
        If `tol` cannot be reached. The bounds are then wider, but they are still true.

    Notes
    -----
    The flow is steady, and the fluid is Newtonian and incompressible. The duct is straight, and
    longer than its entrance length. Use `Duct` for a pressure drop, or for turbulent flow.

    References
    ----------
    F. M. White, Viscous Fluid Flow, chapter 3.

    Examples
    --------
    >>> from ductfem import shapes, solve
    >>> flow = solve(shapes.rectangle(0.02, 0.01))
    >>> round(flow.fRe, 4), flow.converged
    (62.1922, True)
    """
    section = section_of("solve", section)
    problem = converge(Poiseuille, Domain.of(section, tol := check_tolerance(tol)))
    flow = Flow(section, tol, _solved=Solution(problem))
    if not flow.converged:
        _warn_of_wide_bounds(problem)
    return flow
