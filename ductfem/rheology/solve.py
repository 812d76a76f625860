"""Solve the problem that suits a fluid, and say if its tolerance was missed."""

from ductfem.base.errors import warn
from ductfem.fields.domain import Domain
from ductfem.fields.driver import converge
from ductfem.geometry.section import Section
from ductfem.rheology.power_law import PowerLaw
from ductfem.rheology.problem import Rheology
from ductfem.rheology.yielding import UNDECIDED, Yielding

DEFAULT_TOL = 1e-4
# With a yield stress, the error can be estimated only down to this.
YIELDING_TOL = 1e-3


def solve_fluid(section: Section, index: float, Y: float, tol: float) -> Rheology:
    """Solve for one fluid. Y is its yield stress divided by the mean wall shear."""
    domain = Domain.of(section, tol)
    if Y:
        return converge(Yielding, domain, index=index, Y=Y)
    return converge(PowerLaw, domain, index=index)


def warn_of_error(error: float, tol: float, *, bounded: bool, quantity: str = "flow rate") -> None:
    if bounded:
        warn(
            f"The bounds are within ±{error:.1e}, which is wider than tol={tol:g}, because "
            "rounding or the work limit stopped the solver. They are still true. Ask for a looser "
            "tol, or simplify the section."
        )
        return
    outcome = f", so the {quantity} may be off by {error:.1e}"
    if not error < UNDECIDED:
        outcome = f" before it could tell whether the fluid flows. Do not rely on this {quantity}"
    warn(
        f"The solver reached its work limit{outcome}. That happens in large sections, and near the "
        "pressure gradient at which the fluid starts to flow."
    )
