"""The validation report."""

import io
from collections.abc import Callable, Iterator, Sequence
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


def verdict(results: Results) -> str:
    total = sum(len(part.checks) for part in results.parts.values())
    failed = sum(len(part.failures) for part in results.parts.values())
    return f"FAILED: {failed} of {total} checks." if failed else f"PASSED: all {total} checks."


def summary_rows(results: Results) -> list[tuple[str, str, str]]:
    return [
        (p.title, f"{len(p.checks) - len(p.failures)} of {len(p.checks)}", _word(not p.failures))
        for p in results.parts.values()
    ]


def _word(passed: bool) -> str:
    return "pass" if passed else "FAIL"


def _picture(name: str, caption: str, figure: Figure) -> Picture:
    """Render a chart with a palette, which makes its file a third of the size."""
    image, small = Image.open(io.BytesIO(render(figure, "png", 130))), io.BytesIO()
    image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(small, "png", optimize=True)
    return Picture(name, caption, small.getvalue())


def _table(part: Part, head: str, align: str, cells: Callable[[Check], Sequence[str]]) -> Table:
    rows = [(check["name"], *cells(check), _word(check["passed"])) for check in part.checks]
    failed = [number for number, check in enumerate(part.checks) if not check["passed"]]
    return Table(("case", *head.split("|"), "result"), f"l{align}l", rows, failed)


def _enclosures(part: Part, reference: str, digits: int) -> Table:
    def cells(check: Check) -> Sequence[str]:
        widths = (f"{check[key]:.1e}" for key in ("half_width", "true_error"))
        value = f"{check['reference_fRe']:#.{digits}g}"
        return f"{check['tol']:.0e}", value, *outward(*check["fRe_bounds"]), *widths

    return _table(
        part, f"tol|{reference}|lower bound|upper bound|half-width|true error", "rrrrrr", cells
    )


def _closed_forms(part: Part) -> Iterator[Block]:
    yield (
        "The solver knows none of these formulas. Each is evaluated here and also matches its "
        "30-digit value to 1e-12. fRe is Darcy's on D_h; errors are relative. An annulus is "
        "named by its core over its pipe, and its eccentricity e."
    )
    caption = (
        "A point above the line would be a bound that excludes the true value. Ellipses lie just "
        "under it, because one of their bounds is nearly exact."
    )
    yield _picture("bounds", caption, charts.enclosures_figure(part))
    yield _enclosures(part, "exact fRe", 14)


def _fields(part: Part) -> Iterator[Block]:
    yield (
        "At the default tolerance. The velocity's error is over its peak, on a grid across the "
        "section. The shear's is over the larger of its mean and its local value, farther than "
        "D_h/20 from a corner. The walls' forces must add up to the area."
    )
    caption = "Velocity on the upright line through its peak."
    yield _picture("velocity", caption, charts.overlays_figure(part, "velocity"))
    caption = "Wall shear, wall after wall. At the apex of the 270° sector it is infinite."
    yield _picture("shear", caption, charts.overlays_figure(part, "shear"))
    keys = ("velocity_error", "shear_error", "balance")
    yield _table(part, "velocity|wall shear|forces", "rrr", lambda c: [f"{c[k]:.1e}" for k in keys])


def _published(part: Part) -> Iterator[Block]:
    def cells(check: Check) -> Sequence[str]:
        evidence = "agrees"
        if not check["agrees"]:
            value = estimated(check["witness_fRe"], max(check["witness_error"], 1e-6))
            evidence = f"differs; {check['witness']}: {value}"
        difference = f"{float(check['printed']) / check['fRe'] - 1:+z.2%}"
        return check["source"], check["printed"], f"{check['fRe']:.4f}", difference, evidence

    differing = [number for number, check in enumerate(part.checks) if not check["agrees"]]
    worst = max(part.checks, key=lambda check: abs(float(check["printed"]) / check["fRe"] - 1))
    yield (
        f"{len(differing)} of the {len(part.checks)} printed values are not the converged value "
        f"rounded; the farthest is {worst['printed']} for {worst['fRe']:.3f}. For each of them the "
        "evidence is a closed form, or finite differences where there is none."
    )
    table = _table(part, "source|printed|ductfem|table's error|evidence", "lrrrl", cells)
    yield table._replace(marked=[*table.marked, *differing])


def _families(part: Part) -> Iterator[Block]:
    caption = (
        "Left and middle: fRe of five families. An annulus nears the pipe's 64 only as the "
        "logarithm of its core. Right: the gain in flow when the core is off centre."
    )
    yield _picture("families", caption, charts.families_figure(part))
    yield _table(
        part,
        "ductfem|limit|which is",
        "rrl",
        lambda c: (f"{c['value']:.4g}", f"{c['limit']:.4g}", c["meaning"]),
    )


def _convergence(part: Part) -> Iterator[Block]:
    def cells(check: Check) -> Sequence[str]:
        rate = (
            f"÷{check['gain']:.1f} a degree" if "gain" in check else f"order {check['order']:.2f}"
        )
        return rate, f"{check['errors'][0]:.1e}", f"{check['errors'][-1]:.1e}"

    caption = (
        "The elements converge exponentially, also at the L-shape's re-entrant corner. "
        "That corner lowers the order of the differences."
    )
    yield _picture("convergence", caption, charts.convergence_figure(part))
    yield _table(part, "observed rate|first error|last error", "rrr", cells)


def _differences(part: Part) -> Iterator[Block]:
    def cells(check: Check) -> Sequence[str]:
        errors = (f"{check[key]:.1e}" for key in ("stated_error", "difference"))
        order = f"{check['order']:.2f}" if check["order"] else "unsteady"
        return bounded(*check["fRe_bounds"]), f"{check['differences_fRe']:.7g}", order, *errors

    yield (
        "Shortley–Weller differences on four Cartesian grids, extrapolated at the order that they "
        "show. They share only the geometry with the finite elements. One case of each named shape."
    )
    yield _table(part, "elements|differences|order|stated error|difference", "rrrrr", cells)


def _ngsolve(part: Part) -> Iterator[Block]:
    yield "Sections with no closed form. NGSolve's own error of 1e-10 is allowed for."
    yield _enclosures(part, "NGSolve's fRe", 11)


def _comparisons(part: Part) -> Iterator[Block]:
    def cells(check: Check) -> Sequence[str]:
        ours, listed = check["ductfem"], check["reference"]
        numbers = f"{ours:.10g}", f"{listed:.10g}", f"{abs(ours / listed - 1):.0e}"
        return check["against"], check["figure"], *numbers, f"{check['allowed']:.0e}"

    yield "Of each case, the figure that comes nearest to its limit is shown."
    yield _table(part, "against|figure|ductfem|reference|difference|allowed", "llrrrr", cells)


def _entrance(part: Part) -> Iterator[Block]:
    def cells(check: Check) -> Sequence[str]:
        ours, listed = check["L_over_D_h"], check["reference"]
        return f"{ours:.3g}", f"{listed:.3g}", f"{ours / listed - 1:+z.1%}", check["source"]

    yield (
        "L/D_h from a uniform inlet to 99% at the fastest point. At Re = 10 most of the length is "
        "Durst's own creeping limit, so those rows check only how it is blended with L_plus."
    )
    yield _table(part, "ductfem|Navier–Stokes|difference|source", "rrrl", cells)


def _examples(part: Part) -> Iterator[Block]:
    def cells(check: Check) -> Sequence[str]:
        numbers = (f"{check[key]:.6g}" for key in ("flow_rate", "pressure_drop", "darcy_f"))
        return *numbers, f"{max(check['errors'].values()):.0e}", check["printed"]

    yield "Each is solved for the loss, the flow rate and the size, against its recomputed answer."
    yield _table(
        part, "flow (m³/s)|drop (Pa)|Darcy f|largest error|printed in the book", "rrrrl", cells
    )


def _systems(part: Part) -> Iterator[Block]:
    def cells(check: Check) -> Sequence[str]:
        pair = (np.ravel(check[key]) for key in ("printed", "ductfem"))
        printed, ours = (" to ".join(dict.fromkeys(f"{v:.4g}" for v in a[[0, -1]])) for a in pair)
        misprint = check["misprint"] and f"misprint: {check['misprint']}"
        return f"{check['error']:.0e}", check["figure"].replace("_", " "), printed, ours, misprint

    yield (
        "Ducts, fittings, networks, pumps, channels and wall laws. Of each case, the printed "
        "figure that is farthest from ours is shown, in SI. Readings of a chart are up to 6% off."
    )
    table = _table(part, "largest error|figure|printed|ductfem|note", "rlrrl", cells)
    misprinted = [number for number, check in enumerate(part.checks) if check["misprint"]]
    yield table._replace(marked=[*table.marked, *misprinted])


def _measurements(part: Part) -> Iterator[Block]:
    yield (
        "D_eff is a correlation. These data do not show that it always beats D_h, and in the open "
        "rod bundles below it does not."
    )
    yield _picture("measurements", "Smooth ducts.", charts.measurements_figure(part))
    yield _table(
        part,
        "measurements|mean error on D_h|mean error on D_eff",
        "rrr",
        lambda c: (str(c["points"]), f"{c['on_D_h']:+.1%}", f"{c['on_D_eff']:+.1%}"),
    )


def _developing(part: Part) -> Iterator[Block]:
    def cells(check: Check) -> Sequence[str]:
        K_inf, listed = check["K_inf"], check["reference_K_inf"]
        errors = (f"{error:+z.1%}" for error in check["errors"])
        return *errors, f"{K_inf:.3f}", f"{listed:.3f}", f"{K_inf / listed - 1:+z.1%}"

    stations = [f"{x:g}" for x in part.checks[0]["x_plus"]]
    yield (
        "The first columns give the error of the apparent friction that the setting 'developing' "
        "uses, at each distance x/(D_h Re) from the inlet. The others compare the Hagenbach factor."
    )
    head = "|".join([*stations, "K_inf", "reference", "error"])
    yield _table(part, head, "r" * (len(stations) + 3), cells)


def _bundles(part: Part) -> Iterator[Block]:
    def cells(check: Check) -> Sequence[str]:
        errors = (f"{check[key]:+z.1%}" for key in ("on_D_eff", "on_D_h"))
        warned = "yes" if check["warned"] else "no"
        return f"{check['beta']:.2f}", f"{check['reference']:.4f}", *errors, warned

    yield (
        "Smooth rods at Re = 50,000, with the pitch in rod diameters. The friction factor from "
        "Colebrook's equation is compared with Cheng and Todreas's fit of measurements. A section "
        "whose laminar beta is above 1.45 gets a warning."
    )
    head = "beta|Darcy f of the fit|error on D_eff|error on D_h|warning"
    yield _table(part, head, "rrrrl", cells)


_SECTIONS = {
    "closed_forms": _closed_forms,
    "fields": _fields,
    "published": _published,
    "families": _families,
    "convergence": _convergence,
    "differences": _differences,
    "ngsolve": _ngsolve,
    "heat": _comparisons,
    "sliding": _comparisons,
    "non_newtonian": _comparisons,
    "entrance": _entrance,
    "examples": _examples,
    "systems": _systems,
    "measurements": _measurements,
    "developing": _developing,
    "bundles": _bundles,
}


def _blocks(results: Results) -> Iterator[Block]:
    parts = list(results.parts.values())
    yield Verdict(verdict(results), results.passed)
    rows = [
        (row[0], p.criterion, *row[1:]) for row, p in zip(summary_rows(results), parts, strict=True)
    ]
    failing = [number for number, part in enumerate(parts) if part.failures]
    yield Table(("against", "a case passes if", "passed", "result"), "llrl", rows, failing)
    yield "Made by 'ductfem validate'. Every number is computed in that run, or has a source below."
    for part in parts:
        yield Heading(part.title)
        if part.failures:
            yield Verdict(f"{counted(len(part.failures), 'check')} failed.", good=False)
        yield from _SECTIONS[part.key](part)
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
