"""Read SVG drawings: find the page and its unit, and decide which shapes are walls."""

import re

from svgelements import Matrix

from ductfem.base.errors import DuctError, within
from ductfem.base.units import METRES
from ductfem.readers.drawings.assembly import Stroke, assemble, is_as_saved
from ductfem.readers.drawings.roles import SVG_UNIT
from ductfem.readers.drawings.scale import check_scale
from ductfem.readers.drawings.svg_shapes import PIXEL, UNITS, fit_view_box, measure
from ductfem.readers.drawings.svg_style import Style, is_dashed, is_pale, paints
from ductfem.readers.drawings.svg_tree import Context, Walker, attributes
from ductfem.readers.request import DASHED, Reading, Request, Unit, is_free
from ductfem.readers.text import decode_text
from ductfem.readers.xml import local_name, parse_xml

# These sizes depend on the font, or on the window that shows the drawing.
_RELATIVE = re.compile(r"(?i)auto|(?:[0-9.]++(?:r?em|ex|ch|v[wh]|vmin|vmax))")


def _page(attrs: dict[str, str]) -> tuple[Matrix, complex | None, Unit | None]:
    """Return the map from user units to the file's unit, the size of the page, and that unit."""
    texts = {name: attrs.get(name, "auto").strip() for name in ("width", "height")}
    sides = [measure(name, "100%" if _RELATIVE.fullmatch(t) else t) for name, t in texts.items()]
    unit = next((Unit(name, UNITS[name]) for _, name in sides if name in UNITS), None)
    if unit and (own := attrs.get(SVG_UNIT, "")) in METRES:
        unit = Unit(own, METRES[own])
    if min(value for value, _ in sides) <= 0:
        raise DuctError("its width or height is not positive. Give the size of the page.")
    size = complex(*(0 if u == "%" else value * UNITS.get(u, PIXEL) / PIXEL for value, u in sides))
    fit, page = fit_view_box(attrs, size)
    scale = PIXEL / unit.metres if unit else 1 / fit.a
    return Matrix.scale(fit.a * scale, fit.d * scale), page or None, unit


def _fills_page(shape: Stroke, matrix: Matrix, page: complex) -> bool:
    """Return whether the shape is an upright rectangle that is at least as large as the page."""
    curves = shape.curves
    low, high = curves.bounds()
    width, height = (high - low).real, (high - low).imag
    area = abs(curves.swept_areas(low).sum())
    upright = not curves.curved.any() and area > 0.999 * width * height
    return upright and min(width / page.real / matrix.a, height / page.imag / matrix.d) > 0.995


def _without_backgrounds(
    request: Request, shapes: list[tuple[Stroke, Style]], matrix: Matrix, page: complex | None
) -> list[tuple[Stroke, Style]]:
    """Drop pale rectangles that fill the page.

    The page may also have been fitted to a rectangular duct, so either choice is reported.
    """
    while len(shapes) > 1 and page and page.real * page.imag:
        if not _fills_page(shapes[0][0], matrix, page):
            break
        if not is_pale(shapes[0][1]) or not paints(shapes[1][1]):
            request.note("The rectangle that fills the page was read as a wall.")
            break
        request.warn(
            "The pale rectangle that fills the page was skipped as a background. "
            "If it is a wall, give it a dark stroke."
        )
        shapes = shapes[1:]
    return shapes


def read(request: Request) -> Reading:
    root = parse_xml(text := decode_text(request.data), "SVG")
    if local_name(root.tag) != "svg":
        raise DuctError(f"The file holds <{local_name(root.tag)}>, not SVG. Export it as SVG.")
    with within("In the <svg>"):
        matrix, page, unit = _page(attributes(root))
    walker = Walker(root, request)
    shapes = list(walker.walk(root, Context(matrix, page)))
    shapes = _without_backgrounds(request, shapes, matrix, page)
    drawn = [shape for shape, _ in shapes]
    sizes = (style.get(name, "") for _, style in shapes for name in ("r", "rx", "width", "x2"))
    if not unit and "viewBox" not in root.attrib and any(s.endswith(tuple(UNITS)) for s in sizes):
        unit = Unit("mm", 1e-3)
        drawn = [item._replace(curves=item.curves.times(PIXEL / unit.metres)) for item in drawn]
    walls = [s for d, s in shapes if not is_free(*d.groups) and request.wants(*d.groups)]
    if any(map(paints, walls)) and not all(map(paints, walls)):
        request.warn("Shapes with no fill and no stroke were read as walls too.")
    if any(map(is_dashed, walls)):
        request.warn(DASHED)
    if walker.sheet.may_hide_more or "<?xml-stylesheet" in text:
        request.warn("The style sheet may hide or move shapes that were read as walls.")
    request.warnings += walker.warnings.values()
    if skipped := ", ".join(f"{count} {what}" for what, count in (+walker.skipped).items()):
        request.note(f"Skipped as annotation: {skipped}.")
    if unit is None:
        request.note("The page has no physical size, so the numbers are its user units.")
    built = assemble(request, drawn, file_unit=unit)
    if not is_as_saved(drawn):
        check_scale(request, built.outline, unit)
    return Reading(built, unit)
