"""Check the laminar solver against closed forms, printed tables and NGSolve."""

import math
from collections.abc import Callable

import numpy as np

from ductfem import exact
from ductfem.base.arrays import Floats, Mask
from ductfem.fields.domain import DEFAULT_TOL
from ductfem.geometry.section import geometry_of
from ductfem.laminar.flow import Flow
from ductfem.laminar.shear import WallShear, is_corner
from ductfem.laminar.solve import solve
from ductfem.validate import tables
from ductfem.validate.comparison import compare
from ductfem.validate.part import Check, Part, check, enclosure

TOLERANCES = (1e-6, 1e-9)
# These are the relative errors of the references. The closed forms are listed to 15 digits.
_EXACT_ERROR, _NGSOLVE_ERROR = 1e-14, 1e-10
# This many nodes are enough for the three or four digits of a printed table.
_TABLE_NODES = 20_000

FIELD_CASES: dict[str, Callable[[], exact.ExactFlow]] = {
    "circle": lambda: exact.circle(1),
    "plates": lambda: exact.parallel_plates(1, 2),
    "rectangle 2:1": lambda: exact.rectangle(2, 1),
    "ellipse 2:1": lambda: exact.ellipse(2, 1),
    "equilateral triangle": lambda: exact.equilateral_triangle(1),
    "sector 90°": lambda: exact.sector(1, 90),
    "sector 270°": lambda: exact.sector(1, 270),
    "annulus 2:1": lambda: exact.annulus(1, 0.5),
}


def closed_form_check(row: tables.Row, tol: float) -> Check:
    form, listed = tables.closed_form(row), float(row["Q"])
    assert form
    flow = solve(tables.section_of(row), tol=tol)
    formula_matches = abs(form.Q / listed - 1) < 1e-12
    return enclosure(tables.title(row), flow, listed, _EXACT_ERROR, formula_matches)


def closed_forms() -> Part:
    checks = [closed_form_check(row, tol) for row in tables.table("exact") for tol in TOLERANCES]
    criterion = "the bounds meet tol and contain the exact Q, at tol = 1e-6 and 1e-9"
    return Part("closed_forms", "Closed forms", criterion, checks)


def ngsolve_check(row: tables.Row, tol: float) -> Check:
    flow = solve(tables.section_of(row), tol=tol)
    return enclosure(tables.title(row), flow, float(row["Q"]), _NGSOLVE_ERROR)


def ngsolve() -> Part:
    checks = [ngsolve_check(row, tol) for row in tables.table("independent") for tol in TOLERANCES]
    criterion = "the bounds meet tol and contain NGSolve's Q, at tol = 1e-6 and 1e-9"
    return Part("ngsolve", "NGSolve", criterion, checks)


def _clear_of_corners(flow: Flow, wall: WallShear) -> Mask:
    outline = geometry_of(flow.section).outline
    corners = outline.curves.start[is_corner(outline)] + geometry_of(flow.section).origin
    distance = abs((wall.x + 1j * wall.y)[:, None] - corners).min(axis=1, initial=np.inf)
    return np.asarray(distance > flow.D_h / 20)


def field_check(name: str, form: exact.ExactFlow, tol: float) -> tuple[Check, Flow]:
    flow, (left, bottom, right, top) = solve(form.section, tol=tol), form.section.bounds
    x, y = np.meshgrid(np.linspace(left, right, 43)[1:-1], np.linspace(bottom, top, 42)[1:-1])
    ours, theirs = flow.velocity(x, y), form.velocity(x, y)
    velocity = float(np.nanmax(abs(ours - theirs))) / flow.u_max
    shear = 0.0
    for wall in flow.wall_shear():
        clear = _clear_of_corners(flow, wall)
        true = form.wall_shear(wall.x[clear], wall.y[clear])
        errors = abs(wall.tau[clear] - true) / np.maximum(true, flow.tau_mean)
        shear = float(np.max([shear, *errors]))
    balance = abs(sum(wall.force for wall in flow.wall_shear()) / flow.area - 1)
    passed = velocity <= math.sqrt(tol) and shear <= 10 * math.sqrt(tol) and balance <= 1e-8
    passed = passed and (np.isnan(ours) == np.isnan(theirs)).all()
    return check(name, passed, velocity_error=velocity, shear_error=shear, balance=balance), flow


def _overlay(flow: Flow, form: exact.ExactFlow) -> dict[str, Floats]:
    """Sample the velocity on the vertical line through its peak, and the shear along the walls."""
    y, x = np.linspace(*flow.section.bounds[1::2], 201), flow.u_max_at[0]
    walls = flow.wall_shear()
    starts = np.cumsum([0, *(wall.length for wall in walls)])
    return {
        "y": y,
        "velocity": flow.velocity(x, y) / flow.u_mean,
        "exact_velocity": form.velocity(x, y) / flow.u_mean,
        "s": np.concatenate([w.s + s for w, s in zip(walls, starts, strict=False)]) / starts[-1],
        "shear": np.concatenate([wall.tau for wall in walls]) / flow.tau_mean,
        "exact_shear": np.concatenate([form.wall_shear(w.x, w.y) for w in walls]) / flow.tau_mean,
    }


def fields() -> Part:
    checks, curves = [], {}
    for name, make in FIELD_CASES.items():
        result, flow = field_check(name, form := make(), DEFAULT_TOL)
        checks.append(result)
        curves[name] = _overlay(flow, form)
    criterion = "the error is within 1e-3 in velocity, 1e-2 in wall shear and 1e-8 in total force"
    return Part("fields", "Velocity and wall shear", criterion, checks, curves)


def published_check(row: tables.Row) -> Check:
    """Compare fRe with a printed value. If they differ, a second method must confirm ours."""
    flow, printed = solve(tables.section_of(row), tol=1e-9), float(row["fRe"])
    unit = 10.0 ** -len(row["fRe"].partition(".")[2])
    agrees = abs(printed - flow.fRe) <= unit / 2
    numbers = {"source": row["source"], "printed": row["fRe"], "fRe": flow.fRe, "agrees": agrees}
    if agrees:
        return check(tables.title(row), True, **numbers)
    if form := tables.closed_form(row):
        method, value, error = "closed form", form.fRe, _EXACT_ERROR
    else:
        second = compare(flow, _TABLE_NODES)
        method, value, error = "finite differences", second.fRe or math.nan, second.error or 0
    confirms = abs(value / flow.fRe - 1) <= error + flow.error
    confirms = confirms and abs(value - flow.fRe) < abs(value - printed)
    numbers |= {"witness": method, "witness_fRe": value, "witness_error": error}
    return check(tables.title(row), confirms, **numbers)


def published() -> Part:
    criterion = "our value rounds to the printed one, or else a second method confirms ours"
    checks = [published_check(row) for row in tables.table("published")]
    return Part("published", "Printed tables", criterion, checks)
