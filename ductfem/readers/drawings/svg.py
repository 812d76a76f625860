"""SVG drawings: the tree of groups, what in it is visible, and the unit.

The file's y axis points down, so y changes sign and the section looks as it does on screen.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from svgelements import Matrix

from ductfem.errors import DuctError
from ductfem.geometry.limits import check_count
from ductfem.readers.drawings import svg_shapes
from ductfem.readers.drawings.assembly import Drawn, assemble
from ductfem.readers.drawings.svg_shapes import PIXEL, SHAPES, UNITS, length, measure, numbers
from ductfem.readers.drawings.svg_style import (
    Style,
    StyleSheet,
    is_dashed,
    is_hidden,
    is_pale,
    paints,
)
from ductfem.readers.request import DASHED, Reading, Request, Unit, is_free
from ductfem.readers.text import decoded

MAX_NESTING = 100
_GROUPS = ("svg", "g", "a", "switch")
_ANNOTATION = ("text", "image", "flowRoot", "foreignObject")


class _Context(NamedTuple):
    matrix: Matrix
    page: complex | None
    groups: tuple[str, ...]
    style: Style
    depth: int


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    """Those of other namespaces, such as an editor's own cx, must not stand in for SVG's."""
    items = element.attrib.items()
    return {_local(k): v for k, v in items if "}" not in k or _local(k) in ("href", "label")}


def _fitted(given: dict[str, str], size: complex) -> tuple[Matrix, complex]:
    """The map from a viewBox into a viewport of this size, and the box's own size."""
    if "viewBox" not in given:
        return Matrix(), size
    box = numbers("viewBox", given["viewBox"])
    if len(box) != 4 or min(box[2:]) <= 0:
        raise DuctError(f"its viewBox is {given['viewBox']!r}. Give x, y, width and height.")
    sx, sy = size.real / box[2], size.imag / box[3]
    fit = given.get("preserveAspectRatio", "")
    if not (sx and sy):
        sx = sy = sx or sy or 1
    elif "none" not in fit:
        sx = sy = max(sx, sy) if "slice" in fit else min(sx, sy)
    share = [0 if f"{axis}Min" in fit else 1 if f"{axis}Max" in fit else 0.5 for axis in "xY"]
    x = share[0] * (size.real - sx * box[2]) * bool(size.real) - sx * box[0]
    y = share[1] * (size.imag - sy * box[3]) * bool(size.imag) - sy * box[1]
    return Matrix(sx, 0, 0, sy, x, y), complex(*box[2:])


def _names(given: dict[str, str]) -> tuple[str, ...]:
    """Illustrator writes an id's odd characters, and its underscores, as _x5F_."""
    names = (given[key] for key in ("label", "data-name", "id") if key in given)
    return tuple(re.sub("_x([0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), n) for n in names)


def _placed(tag: str, style: Style, outer: _Context, used: bool) -> tuple[Matrix, complex | None]:
    """The map from an element's own coordinates, and the size that its percentages are of."""
    matrix, page = svg_shapes.own_transform(style, outer.page) * outer.matrix, outer.page
    if outer.depth and tag in ("use", "svg", "symbol"):
        x, y = (length(style, name, page) for name in ("x", "y"))
        matrix = Matrix(1, 0, 0, 1, x, y) * matrix
    if outer.depth and tag in ("svg", "symbol") and "viewBox" in style:
        box = {"width": "100%", "height": "100%"} | style | (outer.style if used else {})
        fit, page = _fitted(style, complex(length(box, "width", page), length(box, "height", page)))
        matrix = fit * matrix
    return matrix, page


class _Walker:
    def __init__(self, root: Element, request: Request) -> None:
        self._request = request
        self._by_id = {element.get("id"): element for element in root.iter()}
        self._sizes: dict[Element, int] = {}
        sheets = "".join(e.text or "" for e in root.iter() if _local(e.tag) == "style")
        self.sheet = StyleSheet(sheets)
        self.skipped: Counter[str] = Counter()
        self.clipped = False

    def _target(self, use: Element) -> Element:
        link = _attributes(use).get("href", "")
        if not link.startswith("#") or link[1:] not in self._by_id:
            raise DuctError(f"A <use> refers to {link!r}, which is not in the file. Embed it.")
        return self._by_id[link[1:]]

    def size(self, element: Element, depth: int = 0) -> int:
        """About how many curves the element expands to, counted without expanding it."""
        if depth > MAX_NESTING:
            raise DuctError(f"Groups are nested over {MAX_NESTING} deep, or hold themselves.")
        if element not in self._sizes:
            inner = [self._target(element)] if _local(element.tag) == "use" else list(element)
            own = len(re.findall("[a-df-zA-DF-Z]", element.get("d", "")))
            own += len(element.get("points", "").replace(",", " ").split()) // 2
            self._sizes[element] = 1 + own + sum(self.size(child, depth + 1) for child in inner)
        return self._sizes[element]

    def _shape(self, tag: str, style: Style, context: _Context) -> Iterator[tuple[Drawn, Style]]:
        if style.get("visibility") in ("hidden", "collapse"):
            self.skipped["hidden"] += 1
            return
        strokes, origin = svg_shapes.strokes(tag, style, context.page)
        m = context.matrix
        x_image, y_image = complex(m.a, -m.b), complex(m.c, -m.d)
        shift = complex(m.e, -m.f) + origin.real * x_image + origin.imag * y_image
        for stroke in strokes:
            yield Drawn(stroke.mapped(x_image, y_image).moved(shift), context.groups), style

    def walk(
        self, element: Element, outer: _Context, used: bool = False
    ) -> Iterator[tuple[Drawn, Style]]:
        tag, given = _local(element.tag), _attributes(element)
        if tag not in (*SHAPES, *_GROUPS, "use") and not (used and tag == "symbol"):
            self.skipped[tag] += tag in _ANNOTATION
            return
        style, names = self.sheet.style(tag, given, outer.style), _names(given)
        if is_hidden(style) and not self._request.picks(*names):
            self.skipped["hidden"] += 1
            return
        self.clipped |= style.get("clip-path", style.get("mask", "none")) != "none"
        try:
            matrix, page = _placed(tag, style, outer, used)
            groups = outer.groups + (names if outer.depth else ())
            context = _Context(matrix, page, groups, style, outer.depth + 1)
            if tag in SHAPES:
                yield from self._shape(tag, style, context)
        except DuctError as error:
            name = f" id={given['id']!r}" if "id" in given else ""
            raise DuctError(f"In a <{tag}{name}>: {error}") from None
        if tag == "use":
            yield from self.walk(self._target(element), context, used=True)
        elif tag not in SHAPES:
            children = list(element)
            if tag == "switch":
                children = [c for c in children if _local(c.tag) in (*SHAPES, *_GROUPS, "use")][:1]
            for child in children:
                yield from self.walk(child, context)


def _root(request: Request) -> Element:
    try:
        root = ElementTree.fromstring(decoded(request.data).lstrip())
    except ElementTree.ParseError as error:
        raise DuctError(f"It is cut off or is not SVG ({error}). Export it again.") from None
    if _local(root.tag) != "svg":
        raise DuctError(f"It is XML of the kind <{_local(root.tag)}>, not SVG. Export it as SVG.")
    return root


def _page(given: dict[str, str]) -> tuple[Matrix, complex | None, Unit | None]:
    """The map from user units to the file's physical unit, if it has one, and the page's size."""
    sides = [
        measure(name, given.get(name, "auto").replace("auto", "100%"))
        for name in ("width", "height")
    ]
    unit = next((Unit(name, UNITS[name]) for _, name in sides if name in UNITS), None)
    if min(value for value, _ in sides) <= 0:
        raise DuctError("its width or height is not positive. Give the size of the page.")
    size = complex(*(0 if u == "%" else value * UNITS.get(u, PIXEL) / PIXEL for value, u in sides))
    fit, page = _fitted(given, size)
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
    root = _root(request)
    try:
        matrix, page, unit = _page(_attributes(root))
    except DuctError as error:
        raise DuctError(f"In the <svg>: {error}") from None
    walker = _Walker(root, request)
    check_count(walker.size(root))
    shapes = list(walker.walk(root, _Context(matrix, page, (), {}, 0)))
    shapes = _without_backgrounds(request, shapes, matrix, page)
    drawn, styles = [shape for shape, _ in shapes], [style for _, style in shapes]
    sizes = (style.get(name, "") for style in styles for name in ("r", "rx", "width", "x2"))
    if not unit and "viewBox" not in root.attrib and any(s.endswith(tuple(UNITS)) for s in sizes):
        unit = Unit("mm", 1e-3)
        drawn = [Drawn(curves.times(PIXEL / unit.metres), groups) for curves, groups in drawn]
    walls = [s for d, s in shapes if not is_free(*d.groups) and request.wants(*d.groups)]
    if any(map(paints, walls)) and not all(map(paints, walls)):
        request.doubts.append("Shapes with no fill and no stroke were read as walls too.")
    if any(map(is_dashed, walls)):
        request.doubts.append(DASHED)
    if walker.sheet.may_hide_more:
        request.doubts.append("Its style sheet may hide shapes that were read as walls.")
    if walker.clipped:
        request.doubts.append("Clipping paths and masks were ignored: each shape was read whole.")
    if skipped := ", ".join(f"{count} {what}" for what, count in (+walker.skipped).items()):
        request.notes.append(f"Skipped as annotation: {skipped}.")
    if unit is None:
        request.notes.append("The page has no physical size, so the numbers are its user units.")
    return Reading(assemble(request, drawn), unit)
