"""`solve`: from a section to its `Flow`."""

import numpy as np

from ductfem.errors import DuctError, finite, warn
from ductfem.fem.adapt import converge
from ductfem.fem.fluxes import NoWallError
from ductfem.fem.threads import single_threaded
from ductfem.geometry.builder import place_text
from ductfem.geometry.section import Section
from ductfem.laminar.flow import Flow
from ductfem.laminar.frame import unit_outline
from ductfem.mesh.delaunay import MeshingError

DEFAULT_TOL, TIGHTEST_TOL, LOOSEST_TOL = 1e-6, 1e-11, 1e-2
# Thinner than this, the rounding of the coordinates is a good part of the gap.
_THINNEST = 1e-10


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
            "Make one with ductfem.shapes or ductfem.read."
        )
    tol = check_tolerance(tol)
    outline, frame = unit_outline(section)
    if not section.D_h > _THINNEST * frame.scale:
        raise DuctError(
            f"The section is too thin to solve: its hydraulic diameter is under {_THINNEST:g} of "
            "its size. Check its dimensions, or solve a shorter stretch of it."
        )

    def place(point: complex) -> str:
        return place_text(complex(frame.to_world(np.array(point))), frame.scale)

    try:
        with single_threaded():
            flow = Flow(section, tol, converge(outline, tol), frame)
    except NoWallError as error:
        raise DuctError(
            f"The passage at {place(error.point)} has no wall: all its edges are shear-free, so "
            "nothing resists the flow. Leave at least one of them as a wall."
        ) from None
    except MeshingError as error:
        where = "" if error.point is None else f" near {place(error.point)}"
        raise DuctError(
            f"The section has detail{where} that is too fine for its size, such as a very long, "
            "thin, curved gap. Widen or remove that detail, or solve a part of the section."
        ) from None
    if not flow.converged:
        bounds = flow._solution.bounds
        rounding = bounds.allowance > 0.5 * (bounds.upper - bounds.lower)
        cause = "rounding in so fine a section" if rounding else "the work limit"
        warn(
            f"The bounds are within ±{flow.error:.1e}, not tol={tol:g}, because of {cause}. "
            "They are still true. Ask for a looser tol, or simplify the section."
        )
    return flow
