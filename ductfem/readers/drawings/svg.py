"""SVG drawings: the page, its unit, and which of the shapes on it are walls."""

import re

from svgelements import Matrix

from ductfem.base.errors import DuctError
from ductfem.readers.drawings.assembly import Drawn, assemble
from ductfem.readers.drawings.scale import check_scale
from ductfem.readers.drawings.svg_shapes import PIXEL, UNITS, fitted, measure
from ductfem.readers.drawings.svg_style import Style, is_dashed, is_pale, paints
from ductfem.readers.drawings.svg_tree import Context, Walker, attributes
from ductfem.readers.request import DASHED, Reading, Request, Unit, is_free
from ductfem.readers.text import decoded
from ductfem.readers.xml import local, parsed

# Sizes that depend on the text or the window round the drawing.
_RELATIVE = re.compile(r"(?i)auto|(?:[0-9.]++(?:r?em|ex|ch|v[wh]|vmin|vmax))")


def _page(given: dict[str, str]) -> tuple[Matrix, complex | None, Unit | None]:
    """The map from user units to the file's physical unit, if it has one, and the page's size."""
    texts = {name: given.get(name, "auto").strip() for name in ("width", "height")}
    sides = [measure(name, "100%" if _RELATIVE.fullmatch(t) else t) for name, t in texts.items()]
    unit = next((Unit(name, UNITS[name]) for _, name in sides if name in UNITS), None)
    if min(value for value, _ in sides) <= 0:
        raise DuctError("its width or height is not positive. Give the size of the page.")
    size = complex(*(0 if u == "%" else value * UNITS.get(u, PIXEL) / PIXEL for value, u in sides))
    fit, page = fitted(given, size)
    scale = PIXEL / unit.metres if unit else 1 / fit.a
    return Matrix(fit.a * scale, 0, 0, fit.d * scale, 0, 0), page or None, unit


def _fills_page(shape: Drawn, matrix: Matrix, page: complex) -> bool:
    """Whether it is an upright rectangle that is at least as large as the page."""
    curves = shape.curves
    low, high = curves.bounds()
    width, height = (high - low).real, (high - low).imag
    upright = (
        not curves.curved.any() and abs(curves.swept_areas(low).sum()) > 0.999 * width * height
    )
    return upright and min(width / page.real / matrix.a, height / page.imag / matrix.d) > 0.995


def _without_backgrounds(
    request: Request, shapes: list[tuple[Drawn, Style]], matrix: Matrix, page: complex | None
) -> list[tuple[Drawn, Style]]:
    """A page may also be fitted to a rectangular duct, so any doubtful choice is told."""
    while len(shapes) > 1 and page and page.real * page.imag:
        if not _fills_page(shapes[0][0], matrix, page):
            break
        if not is_pale(shapes[0][1]) or not paints(shapes[1][1]):
            request.notes.append("The rectangle that fills the page was read as a wall.")
            break
        request.doubts.append(
            "The pale rectangle that fills the page was skipped as a background. "
            "If it is a wall, give it a dark stroke."
        )
        shapes = shapes[1:]
    return shapes


def read(request: Request) -> Reading:
    root = parsed(text := decoded(request.data), "SVG")
    if local(root.tag) != "svg":
        raise DuctError(f"It is XML of the kind <{local(root.tag)}>, not SVG. Export it as SVG.")
    try:
        matrix, page, unit = _page(attributes(root))
    except DuctError as error:
        raise DuctError(f"In the <svg>: {error}") from None
    walker = Walker(root, request)
    shapes = list(walker.walk(root, Context(matrix, page)))
    shapes = _without_backgrounds(request, shapes, matrix, page)
    drawn, styles = [shape for shape, _ in shapes], [style for _, style in shapes]
    sizes = (style.get(name, "") for style in styles for name in ("r", "rx", "width", "x2"))
    if not unit and "viewBox" not in root.attrib and any(s.endswith(tuple(UNITS)) for s in sizes):
        unit = Unit("mm", 1e-3)
        drawn = [each._replace(curves=each.curves.times(PIXEL / unit.metres)) for each in drawn]
    walls = [s for d, s in shapes if not is_free(*d.groups) and request.wants(*d.groups)]
    if any(map(paints, walls)) and not all(map(paints, walls)):
        request.doubts.append("Shapes with no fill and no stroke were read as walls too.")
    if any(map(is_dashed, walls)):
        request.doubts.append(DASHED)
    if walker.sheet.may_hide_more or "<?xml-stylesheet" in text:
        request.doubts.append("Its style sheet may hide or move shapes that were read as walls.")
    request.doubts += walker.doubts.values()
    if skipped := ", ".join(f"{count} {what}" for what, count in (+walker.skipped).items()):
        request.notes.append(f"Skipped as annotation: {skipped}.")
    if unit is None:
        request.notes.append("The page has no physical size, so the numbers are its user units.")
    built = assemble(request, drawn, file_unit=unit)
    check_scale(request, built.outline, unit)
    return Reading(built, unit)
