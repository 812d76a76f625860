"""The reference tables in `data`, whose sources are in `SOURCES`."""

import csv
import json
from importlib import resources
from typing import Any

from ductfem import exact, shapes
from ductfem.geometry.section import Section

Row = dict[str, str]

SOURCES = {
    "exact": "The closed forms of F. M. White, Viscous Fluid Flow, chapter 3, evaluated in "
    "30-digit arithmetic.",
    "published": "Darcy fRe as printed in F. M. White, Fluid Mechanics, Tables 6.3 and 6.4, and "
    "in Çengel & Turner, Fundamentals of Thermal-Fluid Sciences, Table 14-1.",
    "independent": "NGSolve 6.2.2608 at order 11 to 13, good to 1e-10.",
    "worked_examples": "Problems from the same books by White and by Çengel & Turner, "
    "recomputed in SI with the fluids library.",
    "measured_friction": "Friction measured by R. G. Huebscher (1947), from Andrew Trettel's "
    "shear layer data compilation (github.com/atrettel/sheardata, CC BY 4.0).",
    "entrance": "OpenFOAM v1912 (simpleFoam, second order) from a uniform inlet, with 18 to 33 "
    "graded cells across each symmetric part and 108 along; good to 5%. The 8:1 value is "
    "extrapolated from 16.7 on 18 cells and 15.5 on 25. Durst, Ray, Ünsal and Bayoumi (2005) "
    "fitted their own Navier–Stokes solutions to 3%.",
    "developing_friction": "The boundary-layer equations, marched from a uniform inlet: by finite "
    "volumes for pipes, plates and concentric annuli, and by NGSolve for the rest. The two methods "
    "agree to 0.3% on an annulus that both solved.",
    "rod_bundles": "Cheng and Todreas's (1986) fit of measured friction in the interior "
    "subchannels of bare rod bundles. The coefficients are those of Tables 9.5a and 9.5b in "
    "Todreas and Kazimi, Nuclear Systems I (2021), as given in ADWallFrictionChengMaterial of "
    "Idaho National Laboratory's MOOSE (github.com/idaholab/moose).",
    "heat": "NGSolve at order 7 with graded corners, and for sliding walls at order 10. Closed "
    "forms and handbook values are Shah and London's (1978).",
    "non_newtonian": "NGSolve, by Newton's method on the energy with the law regularised to 1e-6. "
    "Each value's doubt is its change between two resolutions.",
    "systems": "Examples and problems from Potter et al., Mechanics of Fluids, chapter 7; Çengel "
    "& Turner, chapter 14; and course notes after Denn and after White. Each was recomputed from "
    "the book's formulas with Colebrook's equation in place of the chart.",
}


def table(name: str) -> list[Row]:
    text = (resources.files(__package__) / "data" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def cases(name: str) -> list[dict[str, Any]]:
    text = (resources.files(__package__) / "data" / f"{name}.json").read_text(encoding="utf-8")
    return list(json.loads(text))


def parameters(row: Row) -> dict[str, float]:
    words = (word.split("=") for word in row["parameters"].split())
    return {name: float(value) for name, value in words}


def title(row: Row) -> str:
    if "name" in row:
        return row["name"].replace("_", " ")
    values = parameters(row)
    if "height" in values:
        return f"{row['shape']} {values['width'] / values['height']:.4g}:1"
    if "angle" in values:
        return f"{row['shape'].removeprefix('isosceles_')} {values['angle']:g}°"
    if "inner_diameter" not in values:
        return row["shape"].replace("_", " ")
    outer, inner = values["outer_diameter"], values["inner_diameter"]
    offset = f", e = {2 * values['offset'] / (outer - inner):g}" if "offset" in values else ""
    return f"annulus {inner / outer:g}{offset}"


def section_of(row: Row) -> Section:
    if "path" in row:
        return shapes.path(row["path"])
    if not hasattr(shapes, row["shape"]):
        return section_of(next(own for own in table("independent") if own["name"] == row["shape"]))
    section: Section = getattr(shapes, row["shape"])(**parameters(row))
    return section.with_fins([row["fins"]]) if row.get("fins") else section


def closed_form(row: Row) -> exact.ExactFlow | None:
    values = parameters(row)
    if row["shape"] == "isosceles_triangle":
        return exact.equilateral_triangle(values["leg"]) if values["angle"] == 60 else None
    form: exact.ExactFlow = getattr(exact, row["shape"])(**values)
    return form
