"""Entrance lengths, textbook problems, and measured turbulent friction."""

from typing import Any

import numpy as np

from ductfem import shapes
from ductfem.base.errors import collected_warnings
from ductfem.hydraulics.duct import Duct, inside_of
from ductfem.hydraulics.fluid import Fluid
from ductfem.laminar.solve import solve
from ductfem.validate import tables, textbook_networks, textbooks
from ductfem.validate.part import Check, Part, check

_SETTINGS = ("length", "roughness", "rise", "minor_loss")


def entrance_check(row: tables.Row) -> Check:
    flow, Re = solve(tables.section_of(row)), float(row["Re"])
    ours, listed = flow.entrance_length(Re) / flow.D_h, float(row["L_over_D_h"])
    return check(
        f"{row['name']}, Re = {Re:g}",
        abs(ours / listed - 1) <= float(row["allowed"]),
        L_plus=flow.L_plus,
        L_over_D_h=ours,
        reference=listed,
        source=row["source"],
        # Released keys: this reference as L/(D_h Re), and a reference that is no longer used.
        navier_stokes=listed / Re,
        spectral=None,
    )


def entrance() -> Part:
    checks = [entrance_check(row) for row in tables.table("entrance")]
    criterion = "within 8% of Navier–Stokes, or 20% in the sensitive 6:1 and 8:1 rectangles"
    return Part("entrance", "Entrance lengths", criterion, checks)


def example_check(row: tables.Row) -> Check:
    """Forwards, backwards, and for the size from a section three times too large."""
    fluid = Fluid(float(row["density"]), float(row["viscosity"]))
    section, rate, drop = (
        tables.section_of(row),
        float(row["flow_rate"]),
        float(row["pressure_drop"]),
    )
    settings: dict[str, Any] = {name: float(row[name]) for name in _SETTINGS}
    duct, large = (
        Duct(shape, diameter=row["diameter"], developing=False, **settings)
        for shape in (section, section.scaled(3))
    )
    with collected_warnings():
        point = duct.operate(fluid, flow_rate=rate)
        ratios = {
            "pressure_drop": point.pressure_drop / drop,
            "darcy_f": point.darcy_f / float(row["darcy_f"]),
            "flow_rate": duct.operate(fluid, pressure_drop=drop).flow_rate / rate,
            "size": large.sized(fluid, flow_rate=rate, pressure_drop=drop).section.D_h
            / section.D_h,
        }
    errors = {name: abs(ratio - 1) for name, ratio in ratios.items()}
    numbers = {"pressure_drop": point.pressure_drop, "darcy_f": point.darcy_f, "flow_rate": rate}
    passed = all(error <= 1e-5 for error in errors.values())
    return check(row["source"], passed, **numbers, errors=errors, printed=row["printed"])


def worked_examples() -> Part:
    checks = [example_check(row) for row in tables.table("worked_examples")]
    criterion = "the loss, the flow rate and the size are each within 1e-5"
    return Part("examples", "Worked examples", criterion, checks)


def system_check(case: textbooks.Case) -> Check:
    solver = (textbooks.SOLVERS | textbook_networks.SOLVERS)[case["solver"]]
    with collected_warnings():
        found = solver(case["inputs"])

    def misses(listed: textbooks.Case) -> dict[str, float]:
        """Relative, or absolute where the value is zero."""
        return {
            name: float(
                np.max(abs(np.subtract(found[name], value)) / np.where(value, np.abs(value), 1))
            )
            for name, value in listed.items()
        }

    error, printed = max(misses(case["recomputed"]).values()), misses(case.get("printed", {}))
    farthest = max(printed, key=printed.__getitem__, default=None)
    return check(
        case["name"],
        error <= 1e-5,
        error=error,
        figure=farthest,
        printed=farthest and case["printed"][farthest],
        ductfem=farthest and found[farthest],
        misprint=case.get("misprint", ""),
    )


def systems() -> Part:
    checks = [system_check(case) for case in tables.cases("systems") if case.get("printed")]
    return Part("systems", "Textbook systems", "every recomputed figure is within 1e-5", checks)


def measurements() -> Part:
    series: dict[str, list[tables.Row]] = {}
    for row in tables.table("measured_friction"):
        series.setdefault(row["aspect_ratio"], []).append(row)
    checks, curves = [], {}
    for aspect, rows in series.items():
        name = f"rectangle {float(aspect):g}:1" if aspect else "circle"
        flow = solve(shapes.rectangle(float(aspect), 1) if aspect else shapes.circle(1))
        Re, measured = np.array(sorted((float(r["Re"]), float(r["darcy_f"])) for r in rows)).T
        curves[name] = {"Re": Re, "measured": measured}
        for diameter in ("hydraulic", "effective"):
            friction = inside_of(Duct(flow, length=1, diameter=diameter)).passages.friction
            curves[name][diameter] = friction.times_Re(Re) / Re
        on_D_h, on_D_eff = (
            float((curves[name][key] / measured - 1).mean()) for key in ("hydraulic", "effective")
        )
        passed = abs(on_D_eff) <= 0.02 and abs(on_D_eff) <= abs(on_D_h) + 1e-5
        checks.append(check(name, passed, points=len(Re), on_D_h=on_D_h, on_D_eff=on_D_eff))
    criterion = "on D_eff, the mean error is within 2% and no worse than on D_h"
    return Part("measurements", "Measured turbulent friction", criterion, checks, curves)
