"""Read the reference tables in the folder `data`. Their sources are in `data/sources.toml`."""

import csv
import json
import tomllib
from importlib import resources
from typing import Any

from ductfem import exact, shapes
from ductfem.geometry.section import Section

Row = dict[str, str]


def _read(file_name: str) -> str:
    return (resources.files(__package__) / "data" / file_name).read_text(encoding="utf-8")


SOURCES: dict[str, str] = tomllib.loads(_read("sources.toml"))


def table(name: str) -> list[Row]:
    return list(csv.DictReader(_read(f"{name}.csv").splitlines()))


def cases(name: str) -> list[dict[str, Any]]:
    return list(json.loads(_read(f"{name}.json")))


def parameters(row: Row) -> dict[str, float]:
    words = (word.split("=") for word in row["parameters"].split())
    return {name: float(value) for name, value in words}


def title(row: Row) -> str:
    """Return the name of a row's case, or make one from its shape and dimensions."""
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
    """Build a row's section from its path, its named shape, or a case of independent.csv."""
    if "path" in row:
        return shapes.path(row["path"])
    if not row.get("parameters"):
        return section_of(next(r for r in table("independent") if r["name"] == row["shape"]))
    section: Section = getattr(shapes, row["shape"])(**parameters(row))
    return section.with_fins([row["fins"]]) if row.get("fins") else section


def closed_form(row: Row) -> exact.ExactFlow | None:
    values = parameters(row)
    if row["shape"] == "isosceles_triangle":
        return exact.equilateral_triangle(values["leg"]) if values["angle"] == 60 else None
    form: exact.ExactFlow = getattr(exact, row["shape"])(**values)
    return form
