"""Check heat transfer, sliding walls and non-Newtonian flow against closed forms and NGSolve."""

import math

import numpy as np

from ductfem import exact, shapes
from ductfem.geometry.section import Section
from ductfem.heat.transfer import heat_transfer
from ductfem.laminar.sliding import sliding
from ductfem.rheology.flow import non_newtonian
from ductfem.rheology.fluid import NonNewtonian
from ductfem.validate import tables
from ductfem.validate.part import Check, Part, check

_TIGHT, ENTRANCE_ALLOWED = 1e-9, 0.005
STATIONS = ("0.001", "0.01", "0.1")
_PIPE, _PLATES, _TRIANGLE = shapes.circle(1), shapes.parallel_plates(1), shapes.triangle(1, 1, 1)
# Each row holds a name, a section, its heated walls, a quantity and the exact value.
CLOSED_FORMS = (
    ("pipe", _PIPE, None, "Nu_H1", 48 / 11),
    ("pipe", _PIPE, None, "Nu_H2", 48 / 11),
    ("pipe", _PIPE, None, "Nu_T", 3.6567934578),
    ("plates", _PLATES, None, "Nu_H1", 140 / 17),
    ("plates, one heated", _PLATES, "bottom", "Nu_H1", 70 / 13),
    ("equilateral triangle", _TRIANGLE, None, "Nu_H1", 28 / 9),
    ("equilateral triangle", _TRIANGLE, None, "Nu_H2", 308 / 163),
)
# Each row holds a case of heat.csv, a quantity and the value that the handbook prints.
_HANDBOOK = (
    ("rectangle 1:1", "Nu_T", 2.976),
    ("rectangle 1:1", "Nu_H2", 3.091),
    ("equilateral triangle", "Nu_T", 2.47),
    ("circle", "Nu_mean_0.001", 15.384),
    ("circle", "Nu_mean_0.01", 7.155),
    ("circle", "Nu_mean_0.1", 4.156),
)
# Each row holds a flow index and a yield stress. The mean wall shear is 1/4 in the pipe, and 1/2
# between the plates.
_FLUIDS = ((0.15, 0), (0.5, 0), (2, 0), (1, 0.1), (0.6, 0.15))


def comparison(name: str, against: str, values: dict[str, tuple[float, float, float]]) -> Check:
    """Check several quantities, and report the one that is nearest to failing.

    Each quantity has our value, the reference value and the relative difference that is allowed.
    """

    def excess(quantity: str) -> float:
        ours, listed, allowed = values[quantity]
        return abs(ours / listed - 1) / allowed

    worst = max(values, key=excess)
    numbers = dict(zip(("ductfem", "reference", "allowed"), values[worst], strict=True))
    return check(name, excess(worst) <= 1, against=against, figure=worst, **numbers)


def closed_form_check(case: int) -> Check:
    name, section, heated, quantity, value = CLOSED_FORMS[case]
    ours = getattr(heat_transfer(section, heated=heated, tol=_TIGHT), quantity)
    return comparison(name, "closed form", {quantity: (ours, value, _TIGHT)})


def heat_checks(row: tables.Row) -> list[Check]:
    result = heat_transfer(tables.section_of(row), heated=row["walls"].split() or None)
    allowed = result.tol + float(row["doubt"])
    values = {
        name: (getattr(result, name), float(row[name]), allowed)
        for name in ("Nu_H1", "Nu_H2", "Nu_T")
        if row[name]
    }
    for x in STATIONS:
        name = f"Nu_mean_{x}"
        values[name] = float(result.Nu_mean(float(x))), float(row[name]), ENTRANCE_ALLOWED
    checks = [comparison(tables.title(row), "NGSolve", values)]
    for name, quantity, printed in (entry for entry in _HANDBOOK if entry[0] == row["name"]):
        ours, listed, _ = values[quantity]
        is_off = abs(listed / printed - 1) > 2e-4
        against = "a handbook, from which NGSolve also differs" if is_off else "a handbook"
        allowed = abs(listed / printed - 1) + 1e-5 if is_off else 2e-4
        checks.append(comparison(name, against, {quantity: (ours, printed, allowed)}))
    return checks


def heat() -> Part:
    checks = [closed_form_check(case) for case in range(len(CLOSED_FORMS))]
    checks += [result for row in tables.table("heat") for result in heat_checks(row)]
    criterion = "the value is within 1e-9 of a closed form or tol of NGSolve (0.5% for Nu_mean)"
    return Part("heat", "Heat transfer", criterion, checks)


def sliding_walls() -> Part:
    odd, checks = np.arange(1, 100_000, 2.0), []
    lid = 32 / math.pi**3 * float((np.tanh(odd * math.pi / 4) / odd**3).sum())
    eccentric = shapes.annulus(2, 1, 0.3)
    forms = (
        ("lid, 2:1", shapes.rectangle(2, 1), "top", "Q_drag", lid),
        ("eccentric annulus", eccentric, "inner", "drag", math.tau / math.acosh(1.16)),
    )
    for name, section, moving, quantity, value in forms:
        ours = getattr(sliding(section, moving=moving, tol=_TIGHT), quantity)
        checks.append(comparison(name, "closed form", {quantity: (ours, value, _TIGHT)}))
    for row in tables.table("sliding"):
        result = sliding(tables.section_of(row), moving=row["walls"])
        allowed = result.tol + float(row["doubt"])
        values = {n: (getattr(result, n), float(row[n]), allowed) for n in ("Q_drag", "drag")}
        checks.append(comparison(tables.title(row), "NGSolve", values))
    criterion = "the value is within 1e-9 of a closed form, or within tol of NGSolve"
    return Part("sliding", "Sliding walls", criterion, checks)


def _fluid(index: float, yield_stress: float) -> NonNewtonian:
    """Return a fluid whose density is low enough to keep the flow laminar."""
    return NonNewtonian(1, consistency=1, index=index, yield_stress=yield_stress)


def _rate_check(
    name: str, against: str, section: Section, fluid: NonNewtonian, listed: float, error: float = 0
) -> Check:
    """Compare a flow rate with the value `listed`, whose own relative error is `error`."""
    flow = non_newtonian(section, fluid, gradient=1)
    name += f", n = {fluid.index:g}"
    if fluid.yield_stress:
        name += f", yield stress {fluid.yield_stress:g}"
    # Where there are bounds, they are flow_rate · (1 ± error).
    allowed = flow.error * flow.flow_rate / listed if flow.flow_rate_bounds else flow.tol
    values = {"flow_rate": (flow.flow_rate, listed, min(allowed, flow.tol) + error)}
    return comparison(name, against, values)


def non_newtonian_flows() -> Part:
    forms = ("pipe", exact.non_newtonian_circle), ("plates", exact.non_newtonian_plates)
    checks = []
    for name, make in forms:
        for fluid in (_fluid(*row) for row in _FLUIDS):
            form = make(1, fluid, gradient=1)
            checks.append(_rate_check(name, "closed form", form.section, fluid, form.flow_rate))
    for row in tables.table("non_newtonian"):
        section = tables.section_of(row)
        fluid = _fluid(float(row["index"]), float(row["yield_stress"]))
        listed = float(row["flow_rate"]), float(row["doubt"])
        checks.append(_rate_check(tables.title(row), "NGSolve", section, fluid, *listed))
    criterion = "the bounds contain the reference or, with a yield stress, the error is within 1e-3"
    return Part("non_newtonian", "Non-Newtonian fluids", criterion, checks)
