"""The tree of an SVG drawing: which shapes show, where, and in which groups.

The file's y axis points down, so y changes sign and the section looks as it does on screen.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Matrix

from ductfem.base.errors import DuctError
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import check_count
from ductfem.geometry.path_data import count_commands
from ductfem.geometry.primitives import polyline
from ductfem.geometry.winding import beside, windings
from ductfem.readers.drawings import svg_shapes
from ductfem.readers.drawings.assembly import Drawn
from ductfem.readers.drawings.svg_shapes import SHAPES, fitted, length
from ductfem.readers.drawings.svg_style import Style, StyleSheet, is_filled, is_hidden
from ductfem.readers.drawings.svg_transforms import own_transform
from ductfem.readers.request import Request
from ductfem.readers.xml import local

MAX_NESTING = 100
_WALKED = (*SHAPES, "svg", "g", "a", "switch", "use")
_ANNOTATION = ("text", "image", "flowRoot", "foreignObject")
# What is in these shows only where something refers to it.
_DEFINITIONS = ("defs", "symbol", "clipPath", "mask", "marker", "pattern", "font", "metadata")
# Characters of attributes that take as long to read as one curve does.
_CHARACTERS_PER_CURVE = 500


class _Viewport(NamedTuple):
    """A nested one, which hides what lies outside it."""

    matrix: Matrix
    size: complex


class Context(NamedTuple):
    matrix: Matrix
    page: complex | None  # what percentages are of
    groups: tuple[str, ...] = ()
    style: Style = {}  # noqa: RUF012
    depth: int = 0
    viewports: tuple[_Viewport, ...] = ()


def attributes(element: Element) -> dict[str, str]:
    """Those of other namespaces, such as an editor's own cx, must not stand in for SVG's."""
    items = element.attrib.items()
    return {local(k): v for k, v in items if "}" not in k or local(k) in ("href", "label")}


def _names(given: dict[str, str]) -> tuple[str, ...]:
    """Illustrator writes an id's odd characters, and its underscores, as _x5F_."""
    names = (given[key] for key in ("label", "data-name", "id") if key in given)
    return tuple(re.sub("_x([0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), n) for n in names)


def _entered(tag: str, style: Style, outer: Context, used: bool) -> Context:
    """With the map from the element's own coordinates, and any viewport that it opens."""
    matrix, page = own_transform(tag, style, outer.page) * outer.matrix, outer.page
    viewports = outer.viewports
    if outer.depth and tag in ("use", "svg", "symbol"):
        x, y = (length(style, name, page) for name in ("x", "y"))
        matrix = Matrix(1, 0, 0, 1, x, y) * matrix
    if outer.depth and tag in ("svg", "symbol"):
        given = (style | (outer.style if used else {})).items()
        box = {name: text for name, text in given if name in ("width", "height") and text != "auto"}
        if box or page or "viewBox" in style:
            box = {"width": "100%", "height": "100%"} | box
            size = complex(length(box, "width", page), length(box, "height", page))
            if style.get("overflow") not in ("visible", "auto"):
                viewports += (_Viewport(matrix, size),)
            fit, page = fitted(style, size)
            matrix = fit * matrix
    return Context(matrix, page, outer.groups, style, outer.depth + 1, viewports)


def _mapped(curves: Curves, origin: complex, m: Matrix) -> Curves:
    """Curves that are given relative to `origin`, through the matrix, with y up."""
    x_image, y_image = complex(m.a, -m.b), complex(m.c, -m.d)
    shift = complex(m.e, -m.f) + origin.real * x_image + origin.imag * y_image
    return curves.mapped(x_image, y_image).moved(shift)


def _sticks_out(curves: Curves, origin: complex, matrix: Matrix, viewport: _Viewport) -> bool:
    if not viewport.matrix.determinant:
        return False
    low, high = _mapped(curves, origin, matrix * ~viewport.matrix).bounds()
    width, height = viewport.size.real, viewport.size.imag
    beyond = max(-low.real, high.real - width, high.imag, -low.imag - height)
    return beyond > 1e-6 * abs(viewport.size)


def _fills_a_hole(strokes: list[Curves]) -> bool:
    """Whether the nonzero rule paints a part that even-odd nesting leaves empty."""
    closed = concatenate([c for s in strokes for c in (s, polyline([s.end[-1], s.start[0]]))])
    closed = closed[closed.chord != 0]
    longest = concatenate(
        [stroke[abs(stroke.chord).argmax(0, keepdims=True)] for stroke in strokes]
    )
    longest = longest[longest.chord != 0]
    if not len(longest):
        return False
    turns = windings(closed, np.concatenate(beside(longest, 1e-7 * abs(closed.chord).max())))
    return bool(((turns != 0) & (turns % 2 == 0)).any())


class Walker:
    """Goes through the tree, and keeps count of what it leaves out or doubts."""

    def __init__(self, root: Element, request: Request) -> None:
        self._request = request
        # Of two elements with one id, the first counts.
        self._by_id = {element.get("id"): element for element in reversed(list(root.iter()))}
        self._sizes: dict[Element, int] = {}
        check_count(self._size(root))
        sheets = ("".join(each.itertext()) for each in root.iter() if local(each.tag) == "style")
        self.sheet = StyleSheet(root, sheets)
        self.skipped: Counter[str] = Counter()
        self.doubts: dict[str, str] = {}  # one of each kind
        self._curves = 0

    def _target(self, use: Element) -> Element:
        link = attributes(use).get("href", "")
        if not link.startswith("#") or link[1:] not in self._by_id:
            raise DuctError(f"A <use> refers to {link!r}, which is not in the file. Embed it.")
        return self._by_id[link[1:]]

    def _size(self, element: Element, depth: int = 0) -> int:
        """About how many curves the element expands to, counted without expanding it."""
        if depth > MAX_NESTING:
            raise DuctError(f"Groups are nested over {MAX_NESTING} deep, or hold themselves.")
        if element not in self._sizes:
            tag = local(element.tag)
            inner = [self._target(element)] if tag == "use" else list(element)
            data = element.get("d") or ("L" + element.get("points", ""))
            text = sum(map(len, element.attrib.values())) if tag in _WALKED else 0
            own = max(1, count_commands(data), text // _CHARACTERS_PER_CURVE)
            self._sizes[element] = own + sum(self._size(child, depth + 1) for child in inner)
            check_count(self._sizes[element])
        return self._sizes[element]

    def _shape(self, tag: str, style: Style, context: Context) -> Iterator[tuple[Drawn, Style]]:
        if style.get("visibility") in ("hidden", "collapse"):
            self.skipped["hidden"] += 1
            return
        strokes, origin, doubts = svg_shapes.strokes(tag, style, context.page)
        self._curves += sum(map(len, strokes))
        check_count(self._curves)
        if self._request.wants(*context.groups) and (strokes := list(filter(len, strokes))):
            self.doubts |= dict(zip(["arc"], doubts, strict=False))
            self._check_painting(strokes, origin, context)
        for stroke in strokes:
            curves = _mapped(stroke, origin, context.matrix)
            yield Drawn(curves, context.groups, filled=is_filled(style)), style

    def _check_painting(self, strokes: list[Curves], origin: complex, context: Context) -> None:
        style, whole = context.style, concatenate(strokes)
        if any(_sticks_out(whole, origin, context.matrix, each) for each in context.viewports):
            self.doubts["viewport"] = (
                "A nested <svg> or <symbol> clips a shape, which was read whole. Trim the shape."
            )
        nonzero = len(strokes) > 1 and is_filled(style) and style.get("fill-rule") != "evenodd"
        if nonzero and "fill" not in self.doubts and _fills_a_hole(strokes):
            self.doubts["fill"] = (
                "A loop inside a path is painted over by its fill rule, nonzero, but was read as a "
                "hole. Remove that loop, or if it is a hole, set fill-rule to evenodd."
            )

    def _skip(self, element: Element) -> None:
        tag = local(element.tag)
        if tag in _ANNOTATION:
            self.skipped[tag] += 1
        elif tag not in _DEFINITIONS and any(local(e.tag) in SHAPES for e in element.iter()):
            self.doubts["skipped"] = f"A <{tag}> that holds shapes does not show, and was skipped."

    def walk(
        self, element: Element, outer: Context, used: bool = False
    ) -> Iterator[tuple[Drawn, Style]]:
        tag, given = local(element.tag), attributes(element)
        if tag not in _WALKED and not (used and tag == "symbol"):
            self._skip(element)
            return
        style, names = self.sheet.style(element, given, outer.style), _names(given)
        if is_hidden(style) and not self._request.picks(*names):
            self.skipped["hidden"] += 1
            return
        if {style.get(name, "none") for name in ("clip-path", "mask")} != {"none"}:
            self.doubts["clip"] = (
                "Clipping paths and masks were ignored: each shape was read whole."
            )
        if style.get("offset-path", style.get("offset", "none")) != "none" or "zoom" in style:
            self.doubts["motion"] = (
                "The styles offset-path and zoom were ignored, so a shape may be out of place or "
                "of another size. Apply them to the shape."
            )
        self.skipped["marker"] += any(
            k[:6] == "marker" and v[:3] == "url" for k, v in style.items()
        )
        try:
            context = _entered(tag, style, outer, used)
            context = context._replace(groups=outer.groups + (names if outer.depth else ()))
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
                children = [child for child in children if local(child.tag) in _WALKED]
                self.skipped["alternative in a <switch>"] += len(children[1:])
                children = children[:1]
            for child in children:
                yield from self.walk(child, context)
