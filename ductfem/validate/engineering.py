"""Check entrance lengths, textbook problems and measured turbulent friction."""

from typing import Any, cast

import numpy as np

from ductfem import shapes
from ductfem.base.errors import collected_warnings
from ductfem.hydraulics.duct import Duct, inside_of
from ductfem.hydraulics.fluid import Fluid
from ductfem.laminar.solve import solve
from ductfem.validate import tables, textbook_networks, textbooks
from ductfem.validate.part import Check, Part, check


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
        # These keys stay for readers of results.json. The first is the reference as L/(D_h Re).
        navier_stokes=listed / Re,
        spectral=None,
    )


def entrance() -> Part:
    checks = [entrance_check(row) for row in tables.table("entrance")]
    criterion = "the length is within 8% of Navier–Stokes (20% in the sensitive 6:1 and 8:1 ducts)"
    return Part("entrance", "Entrance lengths", criterion, checks)


def example_check(row: tables.Row) -> Check:
    """Solve an example for its pressure drop, its flow rate and its size.

    The search for the size starts from a section that is three times too large.
    """
    fluid = Fluid(float(row["density"]), float(row["viscosity"]))
    section = tables.section_of(row)
    rate, drop = float(row["flow_rate"]), float(row["pressure_drop"])
    settings: dict[str, Any] = {name: float(row[name]) for name in textbooks.SETTINGS}
    settings |= {"diameter": row["diameter"], "developing": False}
    duct, large = Duct(section, **settings), Duct(section.scaled(3), **settings)
    with collected_warnings():
        point = duct.operate(fluid, flow_rate=rate)
        sized = large.sized(fluid, flow_rate=rate, pressure_drop=drop)
        ratios = {
            "pressure_drop": point.pressure_drop / drop,
            "darcy_f": cast(float, point.darcy_f) / float(row["darcy_f"]),
            "flow_rate": duct.operate(fluid, pressure_drop=drop).flow_rate / rate,
            "size": sized.section.D_h / section.D_h,
        }
    errors = {name: abs(ratio - 1) for name, ratio in ratios.items()}
    numbers = {"pressure_drop": point.pressure_drop, "darcy_f": point.darcy_f, "flow_rate": rate}
    passed = all(error <= 1e-5 for error in errors.values())
    return check(row["source"], passed, **numbers, errors=errors, printed=row["printed"])


def worked_examples() -> Part:
    checks = [example_check(row) for row in tables.table("worked_examples")]
    criterion = "the pressure drop, the flow rate and the size are each within 1e-5"
    return Part("examples", "Worked examples", criterion, checks)


def _largest_difference(ours: Any, listed: Any) -> float:
    """Compare two numbers or lists. The difference is relative, or absolute where `listed` is 0."""
    return float(np.max(abs(np.subtract(ours, listed)) / np.where(listed, np.abs(listed), 1)))


def system_check(case: textbooks.Case) -> Check:
    """Compare a case with its recomputed answers, and find its worst printed answer."""
    module = textbooks if hasattr(textbooks, case["solver"]) else textbook_networks
    with collected_warnings():
        ours = getattr(module, case["solver"])(case["inputs"])
    error = max(_largest_difference(ours[key], value) for key, value in case["recomputed"].items())
    printed = {key: _largest_difference(ours[key], v) for key, v in case.get("printed", {}).items()}
    farthest = max(printed, key=printed.__getitem__, default=None)
    return check(
        case["name"],
        error <= 1e-5,
        error=error,
        figure=farthest,
        printed=farthest and case["printed"][farthest],
        ductfem=farthest and ours[farthest],
        misprint=case.get("misprint", ""),
    )


def systems() -> Part:
    checks = [system_check(case) for case in tables.cases("systems") if case.get("printed")]
    return Part("systems", "Textbook systems", "every recomputed answer is within 1e-5", checks)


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
        on_D_h = float((curves[name]["hydraulic"] / measured - 1).mean())
        on_D_eff = float((curves[name]["effective"] / measured - 1).mean())
        passed = abs(on_D_eff) <= 0.02 and abs(on_D_eff) <= abs(on_D_h) + 1e-5
        checks.append(check(name, passed, points=len(Re), on_D_h=on_D_h, on_D_eff=on_D_eff))
    criterion = "the mean error with D_eff is within 2%, and is no larger than with D_h"
    return Part("measurements", "Measured turbulent friction", criterion, checks, curves)
