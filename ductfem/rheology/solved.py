"""Refine the flow of one fluid through a section until it meets its tolerance."""

import math
from typing import NamedTuple

from ductfem.base.arrays import Floats, sums_by
from ductfem.base.errors import warn
from ductfem.fem import chosen
from ductfem.fem.adapt import (
    Plan,
    Shortfall,
    affordable_degree,
    bounds_shortfall,
    refine,
)
from ductfem.fem.work import work_limit
from ductfem.geometry.section import Section
from ductfem.laminar.frame import Frame
from ductfem.laminar.passages import passage_of_triangles
from ductfem.laminar.solved import solving, unit_outline
from ductfem.mesh.generate import generate
from ductfem.rheology.power_law import PowerLaw
from ductfem.rheology.yielding import Yielding

DEFAULT_TOL = 1e-4
# With a yield stress, the error can be estimated down to this.
YIELDING_TOL = 1e-3
_YIELDING_DEGREE = 5
# Of the work limit. A triangle costs here what some twenty or a hundred do for Q.
_POWER_LAW_SHARE, _YIELDING_SHARE = 0.125, 0.016
_OPEN, _OPEN_PASSES = 0.999, 3
_MOST_FIRST_TRIANGLES = 30_000


class Rheology(NamedTuple):
    """Speeds are means over the section, in units of  D_h/2 · (τ_mean/K)^(1/n),  as in `round`."""

    trial: PowerLaw | Yielding
    frame: Frame
    speed: float
    speed_bounds: tuple[float, float] | None
    error: float
    shares: Floats  # of each passage, in the order of the outline's


def _degree(index: float, tol: float, triangles: int) -> int:
    """The fields are rough at the peak, so beyond this degree smaller triangles gain more."""
    wanted = round(4 - math.log10(tol) / 2) + (index < 0.4)
    return max(4, min(wanted, affordable_degree(triangles, work_limit(_POWER_LAW_SHARE / 2))))


def _power_law(first: PowerLaw) -> PowerLaw:
    plan = Plan(_POWER_LAW_SHARE, first.degree, across=True)
    return refine(first, lambda trial: bounds_shortfall(trial.bounds, first.tol), plan)


def _yielding(first: Yielding) -> Yielding:
    def judge(trial: Yielding) -> Shortfall | None:
        errors = trial.estimate.errors
        if errors.sum() < _OPEN:
            return chosen.shortfall(errors, 0, trial.tol)
        # While it is open whether the fluid flows at all, only a few finer meshes are tried.
        found = chosen.shortfall(errors, 0, 0.1)
        is_last = 0 < trial.margin < first.margin / 2**_OPEN_PASSES
        return None if is_last or not found else found._replace(factor=1e12 / len(errors) ** 2)

    plan = Plan(max(_YIELDING_SHARE, 4e-5 * len(first.meshing.mesh)), first.degree, across=True)
    return refine(first, judge, plan)


def solved(section: Section, index: float, Y: float, tol: float) -> Rheology:
    """Y is the yield stress over the mean wall shear."""
    outline, frame = unit_outline(section)
    D_h, area = section.D_h / frame.scale, section.area / frame.scale**2
    unit, bounds = area * D_h / 2, None
    trial: PowerLaw | Yielding
    with solving(frame):
        meshing = generate(outline, degree=4, tol=tol / 10, most=_MOST_FIRST_TRIANGLES)
        if Y:
            trial = _yielding(Yielding(index, 4 / D_h, Y, tol, meshing, _YIELDING_DEGREE))
            flows, error = trial.estimate.flows, float(trial.estimate.errors.sum())
            speed = float(flows.sum()) / unit
        else:
            degree = _degree(index, tol, len(meshing.mesh))
            trial = _power_law(PowerLaw(index, 4 / D_h, tol, meshing, degree))
            flows, error = trial.bounds.flows, trial.bounds.error
            bounds = trial.bounds.lower / unit, trial.bounds.upper / unit
            speed = sum(bounds) / 2
    mesh = trial.meshing.mesh
    weights = flows if speed else mesh.chord_areas
    shares = sums_by(passage_of_triangles(mesh, outline), weights, section.passages)
    return Rheology(trial, frame, speed, bounds, error, shares / shares.sum())


def warn_of_error(error: float, tol: float, *, bounded: bool, figure: str = "flow rate") -> None:
    if bounded:
        warn(
            f"The bounds are within ±{error:.1e}, not tol={tol:g}: rounding or the work limit "
            "came first. They are still true. Ask for a looser tol, or simplify the section."
        )
    else:
        doubt = f"by {error:.1e}" if error < _OPEN else "wholly, and may be zero"
        warn(
            f"The {figure} may be off {doubt}: the work limit came first. That happens in large "
            "sections, and near the gradient at which the fluid starts to flow."
        )
