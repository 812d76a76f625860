"""Write the validation report.

Each part of the validation gets a paragraph, its figures and a table. The paragraphs and captions
are in validation.toml. A table has one row for each check, which a function here formats.
"""

import io
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from importlib import resources
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ductfem.base.digits import bounded, counted, estimated, outward
from ductfem.base.errors import DuctError
from ductfem.output.drawing import validation as charts
from ductfem.output.files.atomic import replacing, save_text
from ductfem.output.files.pictures import render
from ductfem.output.files.tables import json_text
from ductfem.output.pages.document import Block, Heading, Picture, Table, Verdict, html, markdown
from ductfem.validate.part import Check, Part
from ductfem.validate.suite import Results, provenance
from ductfem.validate.tables import SOURCES

_TITLE = "Validation of ductfem"
# These columns hold words, and are aligned left. The others hold numbers.
_TEXT_COLUMNS = {"case", "source", "limit is", "evidence", "against", "quantity", "note", "result"}

# A row maps the heading of each column to the text of its cell.
Row = dict[str, str]


def verdict(results: Results) -> str:
    total = sum(len(part.checks) for part in results.parts.values())
    failed = sum(len(part.failures) for part in results.parts.values())
    return f"FAILED: {failed} of {total} checks." if failed else f"PASSED: all {total} checks."


def summary_rows(results: Results) -> list[tuple[str, str, str]]:
    return [(part.title, *_score(part)) for part in results.parts.values()]


def _score(part: Part) -> tuple[str, str]:
    total = len(part.checks)
    return f"{total - len(part.failures)} of {total}", _word(not part.failures)


def _word(passed: bool) -> str:
    return "pass" if passed else "FAIL"


def _picture(name: str, caption: str, figure: Figure) -> Picture:
    """Render a figure with a palette, which makes its file a third of the size."""
    image, small = Image.open(io.BytesIO(render(figure, "png", 130))), io.BytesIO()
    image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(small, "png", optimize=True)
    return Picture(name, caption, small.getvalue())


def _cells(check: Check, spec: str, **keys: str) -> Row:
    """Format several numbers alike. Each keyword is a key of the check, and gives its heading."""
    return {heading: format(check[key], spec) for key, heading in keys.items()}


def _bounds_row(check: Check, reference: str, digits: int) -> Row:
    low, high = outward(*check["fRe_bounds"])
    row = {"tol": f"{check['tol']:.0e}", reference: f"{check['reference_fRe']:#.{digits}g}"}
    row |= {"lower bound": low, "upper bound": high}
    return row | _cells(check, ".1e", half_width="half-width", true_error="true error")


def _fields_row(check: Check) -> Row:
    return _cells(check, ".1e", velocity_error="velocity", shear_error="shear", balance="force")


def _printed_error(check: Check) -> float:
    return float(float(check["printed"]) / check["fRe"] - 1)


def _published_row(check: Check) -> Row:
    evidence = "agrees"
    if not check["agrees"]:
        value = estimated(check["witness_fRe"], max(check["witness_error"], 1e-6))
        evidence = f"differs; {check['witness']}: {value}"
    row = {"source": check["source"], "printed": check["printed"], "ductfem": f"{check['fRe']:.4f}"}
    return row | {"table's error": f"{_printed_error(check):+z.2%}", "evidence": evidence}


def _families_row(check: Check) -> Row:
    return _cells(check, ".4g", value="ductfem", limit="limit") | {"limit is": check["meaning"]}


def _convergence_row(check: Check) -> Row:
    first, *_, last = (f"{error:.1e}" for error in check["errors"])
    return {"observed rate": charts.observed_rate(check), "first error": first, "last error": last}


def _differences_row(check: Check) -> Row:
    return {
        "finite elements": bounded(*check["fRe_bounds"]),
        "finite differences": f"{check['differences_fRe']:.7g}",
        "order": f"{check['order']:.2f}" if check["order"] else "unsteady",
        **_cells(check, ".1e", stated_error="estimated error", difference="difference"),
    }


def _comparison_row(check: Check) -> Row:
    difference = abs(check["ductfem"] / check["reference"] - 1)
    row = {"against": check["against"], "quantity": check["figure"]}
    row |= _cells(check, ".10g", ductfem="ductfem", reference="reference")
    style = ".1%" if check["allowed"] > 0.01 else ".0e"
    return row | {"difference": f"{difference:{style}}", "allowed": f"{check['allowed']:{style}}"}


def _entrance_row(check: Check) -> Row:
    difference = check["L_over_D_h"] / check["reference"] - 1
    row = _cells(check, ".3g", L_over_D_h="ductfem", reference="Navier–Stokes")
    return row | {"difference": f"{difference:+z.1%}", "source": check["source"]}


def _examples_row(check: Check) -> Row:
    row = _cells(check, ".6g", flow_rate="flow (m³/s)", pressure_drop="Δp (Pa)", darcy_f="Darcy f")
    return row | {"largest error": f"{max(check['errors'].values()):.0e}", "note": check["printed"]}


def _span(values: float | list[float]) -> str:
    """Write a number, or the first and the last of a list of numbers."""
    first, last = (f"{value:.4g}" for value in np.ravel(values)[[0, -1]])
    return first if first == last else f"{first} to {last}"


def _systems_row(check: Check) -> Row:
    return {
        "largest error": f"{check['error']:.0e}",
        "quantity": check["figure"].replace("_", " "),
        "printed": _span(check["printed"]),
        "ductfem": _span(check["ductfem"]),
        "note": f"misprint: {check['misprint']}" if check["misprint"] else "",
    }


def _measurements_row(check: Check) -> Row:
    errors = _cells(check, "+.1%", on_D_h="mean error with D_h", on_D_eff="mean error with D_eff")
    return {"measurements": str(check["points"])} | errors


def _developing_row(check: Check) -> Row:
    row = {f"{x:g}": f"{e:+z.1%}" for x, e in zip(check["x_plus"], check["errors"], strict=True)}
    row |= _cells(check, ".3f", K_inf="K_inf", reference_K_inf="reference")
    return row | {"error": f"{check['K_inf'] / check['reference_K_inf'] - 1:+z.1%}"}


def _bundles_row(check: Check) -> Row:
    row = {"beta": f"{check['beta']:.2f}", "Darcy f of the fit": f"{check['reference']:.4f}"}
    row |= _cells(check, "+z.1%", on_D_eff="error with D_eff", on_D_h="error with D_h")
    return row | {"note": "warning" if check["warned"] else ""}


_ROWS: dict[str, Callable[[Check], Row]] = {
    "closed_forms": partial(_bounds_row, reference="exact fRe", digits=14),
    "fields": _fields_row,
    "published": _published_row,
    "families": _families_row,
    "convergence": _convergence_row,
    "differences": _differences_row,
    "ngsolve": partial(_bounds_row, reference="NGSolve's fRe", digits=11),
    "heat": _comparison_row,
    "heat_load": _comparison_row,
    "solid": _comparison_row,
    "developing_heat": _comparison_row,
    "sliding": _comparison_row,
    "non_newtonian": _comparison_row,
    "entrance": _entrance_row,
    "examples": _examples_row,
    "systems": _systems_row,
    "measurements": _measurements_row,
    "developing": _developing_row,
    "bundles": _bundles_row,
}


def _stands_out(check: Check) -> bool:
    """Return whether a check failed, or shows that a book prints a wrong value."""
    return not check["passed"] or not check.get("agrees", True) or bool(check.get("misprint"))


def _table(part: Part) -> Table:
    cells = _ROWS[part.key]
    rows = [{"case": c["name"], **cells(c), "result": _word(c["passed"])} for c in part.checks]
    head = list(rows[0])
    align = "".join("l" if heading in _TEXT_COLUMNS else "r" for heading in head)
    marked = [number for number, check in enumerate(part.checks) if _stands_out(check)]
    return Table(head, align, [[row[heading] for heading in head] for row in rows], marked)


def _paragraph(part: Part, text: str) -> str:
    """Fill in the numbers that a part's paragraph quotes."""
    if part.key != "published":
        return text
    differing = sum(not check["agrees"] for check in part.checks)
    worst = max(part.checks, key=lambda check: abs(_printed_error(check)))
    return text.format(differing=differing, total=len(part.checks), **worst)


def _blocks(results: Results) -> Iterator[Block]:
    text = tomllib.loads((resources.files(__package__) / "validation.toml").read_text("utf-8"))
    parts = list(results.parts.values())
    yield Verdict(verdict(results), results.passed)
    rows = [(part.title, part.criterion, *_score(part)) for part in parts]
    failing = [number for number, part in enumerate(parts) if part.failures]
    yield Table(("part", "a case passes if", "passed", "result"), "llrl", rows, failing)
    yield text["introduction"]
    for part in parts:
        yield Heading(part.title)
        if part.failures:
            yield Verdict(f"{counted(len(part.failures), 'check')} failed.", good=False)
        yield _paragraph(part, text["paragraphs"][part.key])
        for name, figure in charts.figures(part).items():
            yield _picture(name, text["captions"][name], figure)
        yield _table(part)
    yield Heading("Sources and versions")
    sources = [(name.replace("_", " "), source) for name, source in SOURCES.items()]
    yield Table(("values", "source"), "ll", sources)
    yield provenance()


def check_report_folder(folder: Path, with_markdown: bool) -> None:
    """Refuse a folder in which the report's fixed names would replace other files."""
    marks = {"index.html": _TITLE, "results.json": '"ductfem"'}
    if with_markdown:
        marks["README.md"] = _TITLE
    for name, mark in marks.items():
        path = folder / name
        if path.is_file() and mark.encode() not in path.read_bytes():
            raise DuctError(
                f"The report would replace {path}, which is not from an earlier report. "
                "Give another folder with --out."
            )


def save_validation(results: Results, folder: Path, with_markdown: bool) -> Path:
    """Write the report's files, and return the path of its page."""
    blocks = list(_blocks(results))
    save_text(json_text(results.record(), indent=1) + "\n", folder / "results.json")
    save_text(html(_TITLE, blocks), folder / "index.html")
    if with_markdown:
        save_text(markdown(_TITLE, blocks), folder / "README.md")
        for block in blocks:
            if isinstance(block, Picture):
                with replacing(folder / f"{block.name}.png") as scratch:
                    scratch.write_bytes(block.png)
    return folder / "index.html"
