"""Heat transfer and sliding walls against closed forms, handbooks and NGSolve."""

import math

import numpy as np

from ductfem import shapes
from ductfem.heat.transfer import heat_transfer
from ductfem.laminar.sliding import sliding
from ductfem.validate import tables
from ductfem.validate.part import Check, Part, check

_TIGHT, _MEAN_ALLOWED = 1e-9, 0.005
_STATIONS = ("0.001", "0.01", "0.1")
_PIPE, _PLATES, _TRIANGLE = shapes.circle(1), shapes.parallel_plates(1), shapes.triangle(1, 1, 1)
# (name, section, heated walls, figure, value)
CLOSED_FORMS = (
    ("pipe", _PIPE, None, "Nu_H1", 48 / 11),
    ("pipe", _PIPE, None, "Nu_H2", 48 / 11),
    ("pipe", _PIPE, None, "Nu_T", 3.6567934578),
    ("plates", _PLATES, None, "Nu_H1", 140 / 17),
    ("plates, one heated", _PLATES, "bottom", "Nu_H1", 70 / 13),
    ("equilateral triangle", _TRIANGLE, None, "Nu_H1", 28 / 9),
    ("equilateral triangle", _TRIANGLE, None, "Nu_H2", 308 / 163),
)
# (the reference row that confirms ours, figure, as printed)
_HANDBOOK = (
    ("rectangle 1:1", "Nu_T", 2.976),
    ("rectangle 1:1", "Nu_H2", 3.091),
    ("equilateral triangle", "Nu_T", 2.47),
    ("circle", "Nu_mean_0.001", 15.384),
    ("circle", "Nu_mean_0.01", 7.155),
    ("circle", "Nu_mean_0.1", 4.156),
)


def comparison(name: str, against: str, figures: dict[str, tuple[float, float, float]]) -> Check:
    """Each figure has our value, the reference, and the difference allowed. It shows the worst."""

    def excess(figure: str) -> float:
        ours, listed, allowed = figures[figure]
        return abs(ours / listed - 1) / allowed

    worst = max(figures, key=excess)
    numbers = dict(zip(("ductfem", "reference", "allowed"), figures[worst], strict=True))
    return check(name, excess(worst) <= 1, against=against, figure=worst, **numbers)


def closed_form_check(case: int) -> Check:
    name, section, heated, figure, value = CLOSED_FORMS[case]
    ours = getattr(heat_transfer(section, heated=heated, tol=_TIGHT), figure)
    return comparison(name, "closed form", {figure: (ours, value, _TIGHT)})


def heat_checks(row: tables.Row) -> list[Check]:
    found = heat_transfer(tables.section_of(row), heated=row["walls"].split() or None)
    allowed = found.tol + float(row["doubt"])
    figures = {
        name: (getattr(found, name), float(row[name]), allowed)
        for name in ("Nu_H1", "Nu_H2", "Nu_T")
        if row[name]
    }
    for x in _STATIONS:
        name = f"Nu_mean_{x}"
        figures[name] = float(found.Nu_mean(float(x))), float(row[name]), _MEAN_ALLOWED
    checks = [comparison(row["name"].replace("_", " "), "NGSolve", figures)]
    for name, figure, printed in (entry for entry in _HANDBOOK if entry[0] == row["name"]):
        ours, listed, _ = figures[figure]
        is_off = abs(listed / printed - 1) > 2e-4
        against = "a handbook" + ", which NGSolve finds off too" * is_off
        allowed = abs(listed / printed - 1) + 1e-5 if is_off else 2e-4
        checks.append(comparison(name, against, {figure: (ours, printed, allowed)}))
    return checks


def heat() -> Part:
    checks = [closed_form_check(case) for case in range(len(CLOSED_FORMS))]
    checks += [found for row in tables.table("heat") for found in heat_checks(row)]
    criterion = "closed forms hold to 1e-9, NGSolve's values to tol, and Nu_mean to 0.5%"
    return Part("heat", "Heat transfer", criterion, checks)


def sliding_walls() -> Part:
    odd, checks = np.arange(1, 100_000, 2.0), []
    lid = 32 / math.pi**3 * float((np.tanh(odd * math.pi / 4) / odd**3).sum())
    forms = (
        ("lid, 2:1", shapes.rectangle(2, 1), "top", "Q_drag", lid),
        (
            "eccentric annulus",
            shapes.annulus(2, 1, 0.3),
            "inner",
            "drag",
            math.tau / math.acosh(1.16),
        ),
    )
    for name, section, moving, figure, value in forms:
        ours = getattr(sliding(section, moving=moving, tol=_TIGHT), figure)
        checks.append(comparison(name, "closed form", {figure: (ours, value, _TIGHT)}))
    for row in tables.table("sliding"):
        found = sliding(tables.section_of(row), moving=row["walls"])
        allowed = found.tol + float(row["doubt"])
        figures = {n: (getattr(found, n), float(row[n]), allowed) for n in ("Q_drag", "drag")}
        checks.append(comparison(row["name"].replace("_", " "), "NGSolve", figures))
    return Part(
        "sliding", "Sliding walls", "closed forms hold to 1e-9, and NGSolve's to tol", checks
    )
