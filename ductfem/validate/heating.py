"""Check the thermal entrance under a load, conduction in a solid, and a developing velocity."""

import math
from itertools import groupby

from ductfem import shapes
from ductfem.fields.domain import DEFAULT_TOL
from ductfem.geometry.section import Section
from ductfem.heat.solid import ConjugateHeat
from ductfem.heat.transfer import heat_transfer
from ductfem.validate import tables
from ductfem.validate.part import Check, Part
from ductfem.validate.transport import ENTRANCE_ALLOWED, STATIONS, comparison

_PERFECT = 1e8


def under_load() -> Part:
    checks = []
    for row in tables.table("heat_load"):
        result = heat_transfer(tables.section_of(row), heated=row["walls"].split() or None)
        values = {"Nu_H2": (result.Nu_H2, float(row["Nu_H2"]), result.tol + float(row["doubt"]))}
        for x in STATIONS:
            ours, name = float(result.Nu_local(float(x), "H2")), f"Nu_local_{x}"
            values[name] = ours, float(row[name]), ENTRANCE_ALLOWED
        checks.append(comparison(tables.title(row), "NGSolve", values))
    criterion = "Nu_H2 is within tol of NGSolve, and the local values are within 0.5%"
    return Part("heat_load", "The thermal entrance under a load", criterion, checks)


def solve_block(row: tables.Row, tol: float = DEFAULT_TOL) -> ConjugateHeat:
    block = shapes.path(row["solid"])
    return heat_transfer(
        tables.section_of(row),
        solid=block.named("base", y=block.bounds[1]),
        conductivity_ratio=float(row["conductivity_ratio"]),
        heated="base",
        tol=tol,
    )


def _block_checks(row: tables.Row) -> list[Check]:
    result = solve_block(row)
    name = f"{row['name']}, K = {result.conductivity_ratio:g}"
    allowed = result.tol + float(row["doubt"])
    groups = [{"resistance": (result.resistance, float(row["resistance"]), allowed)}]
    if row[f"resistance_{STATIONS[0]}"]:
        ours = result.resistance_at([*map(float, STATIONS)]).tolist()
        keys = [f"resistance_{x}" for x in STATIONS]
        pairs = zip(keys, ours, strict=True)
        groups.append({key: (value, float(row[key]), ENTRANCE_ALLOWED) for key, value in pairs})
    return [comparison(name, "NGSolve", values) for values in groups]


def with_solid() -> Part:
    pipe, triangle, block = shapes.circle(1), shapes.triangle(1, 1, 1), shapes.square(3)
    forms: list[tuple[str, Section, Section, float, str | None, float]] = []
    for K in (0.1, 25, 1e6):
        resistance = (11 / 48 + math.log(2) / (2 * K)) / math.pi
        forms.append((f"thick tube, K = {K:g}", pipe, shapes.circle(2), K, None, resistance))
    for name, section, Nu in (("pipe", pipe, 48 / 11), ("triangle", triangle, 28 / 9)):
        limit = section.D_h / (section.perimeter * Nu)
        forms.append((f"{name} in a perfect conductor", section, block, _PERFECT, "bottom", limit))
    checks = []
    for name, section, solid, ratio, heated, value in forms:
        ours = heat_transfer(section, solid=solid, conductivity_ratio=ratio, heated=heated)
        values = {"resistance": (ours.resistance, value, ours.tol)}
        checks.append(comparison(name, "closed form", values))
    checks += [check for row in tables.table("metal") for check in _block_checks(row)]
    criterion = "the resistance is within tol far downstream, and within 0.5% in the entrance"
    return Part("solid", "Conduction in a solid", criterion, checks)


def developing() -> Part:
    checks = []
    for name, group in groupby(tables.table("developing_heat"), tables.title):
        rows, values = list(group), {}
        result = heat_transfer(tables.section_of(rows[0]))
        allowed = 0.14 if "offset" in rows[0]["parameters"] else 0.075
        for row in rows:
            ours = float(result.Nu_mean(float(row["x_star"]), Pr=float(row["Pr"])))
            case = f"Nu_mean at x* = {row['x_star']}, Pr = {row['Pr']}"
            values[case] = ours, float(row["Nu_mean"]), allowed
        checks.append(comparison(name, "marching", values))
    criterion = "Nu_mean is within 7.5%, or within 14% in an eccentric annulus"
    return Part("developing_heat", "Velocity and temperature developing", criterion, checks)
