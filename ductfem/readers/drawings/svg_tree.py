"""Walk the tree of an SVG drawing to find the visible shapes, their places and their groups."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Matrix

from ductfem.base.errors import DuctError, within
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import check_count
from ductfem.geometry.path_data import count_commands
from ductfem.geometry.primitives import polyline
from ductfem.geometry.winding import beside, windings
from ductfem.readers.drawings import svg_shapes
from ductfem.readers.drawings.assembly import Stroke
from ductfem.readers.drawings.roles import SVG_ROLE, Role, recorded_role
from ductfem.readers.drawings.svg_shapes import SHAPES, fit_view_box, length
from ductfem.readers.drawings.svg_style import Style, StyleSheet, is_filled, is_hidden
from ductfem.readers.drawings.svg_transforms import element_transform
from ductfem.readers.request import Request
from ductfem.readers.xml import local_name

MAX_NESTING = 100
_WALKED = (*SHAPES, "svg", "g", "a", "switch", "use")
_ANNOTATION = ("text", "image", "flowRoot", "foreignObject")
# The contents of these elements show only where something refers to them.
_DEFINITIONS = ("defs", "symbol", "clipPath", "mask", "marker", "pattern", "font", "metadata")
# This many characters of attributes take as long to read as one curve does.
_CHARACTERS_PER_CURVE = 500


class _Viewport(NamedTuple):
    """A nested viewport, which hides what lies outside it."""

    matrix: Matrix
    size: complex


class Context(NamedTuple):
    """What an element inherits from its parents."""

    matrix: Matrix
    page: complex | None  # the size that percentages refer to
    groups: tuple[str, ...] = ()
    style: Style = {}  # noqa: RUF012
    depth: int = 0
    viewports: tuple[_Viewport, ...] = ()
    role: Role | None = None


def attributes(element: Element) -> dict[str, str]:
    """Return the SVG attributes. One of another namespace, like an editor's cx, is left out."""
    items = element.attrib.items()
    return {
        local_name(k): v for k, v in items if "}" not in k or local_name(k) in ("href", "label")
    }


def _names(attrs: dict[str, str]) -> tuple[str, ...]:
    """Return an element's names. Illustrator escapes odd characters and underscores, as _x5F_."""
    names = (attrs[key] for key in ("label", "data-name", "id") if key in attrs)
    return tuple(re.sub("_x([0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), n) for n in names)


def _enter(tag: str, style: Style, outer: Context, used: bool) -> Context:
    """Return the context inside an element, with its transform and any viewport that it opens."""
    matrix, page = element_transform(tag, style, outer.page) * outer.matrix, outer.page
    viewports = outer.viewports
    if outer.depth and tag in ("use", "svg", "symbol"):
        x, y = (length(style, name, page) for name in ("x", "y"))
        matrix = Matrix.translate(x, y) * matrix
    if outer.depth and tag in ("svg", "symbol"):
        stated = style | outer.style if used else style
        box = {key: stated[key] for key in ("width", "height") if stated.get(key, "auto") != "auto"}
        if box or page or "viewBox" in style:
            box = {"width": "100%", "height": "100%"} | box
            size = complex(length(box, "width", page), length(box, "height", page))
            if style.get("overflow") not in ("visible", "auto"):
                viewports += (_Viewport(matrix, size),)
            fit, page = fit_view_box(style, size)
            matrix = fit * matrix
    return Context(matrix, page, outer.groups, style, outer.depth + 1, viewports, outer.role)


def _transform(curves: Curves, origin: complex, m: Matrix) -> Curves:
    """Apply the matrix to curves that are given relative to `origin`.

    The y axis of SVG points down, so y changes sign and the section looks as it does on screen.
    """
    x_image, y_image = complex(m.a, -m.b), complex(m.c, -m.d)
    shift = complex(m.e, -m.f) + origin.real * x_image + origin.imag * y_image
    return curves.mapped(x_image, y_image).moved(shift)


def _sticks_out(curves: Curves, origin: complex, matrix: Matrix, viewport: _Viewport) -> bool:
    if not viewport.matrix.determinant:
        return False
    low, high = _transform(curves, origin, matrix * ~viewport.matrix).bounds()
    width, height = viewport.size.real, viewport.size.imag
    beyond = max(-low.real, high.real - width, high.imag, -low.imag - height)
    return beyond > 1e-6 * abs(viewport.size)


def _fills_a_hole(strokes: list[Curves]) -> bool:
    """Return whether the nonzero fill rule paints a part that even-odd nesting leaves empty."""
    closed = concatenate([c for s in strokes for c in (s, polyline([s.end[-1], s.start[0]]))])
    closed = closed[closed.chord != 0]
    longest = concatenate([s[abs(s.chord).argmax(0, keepdims=True)] for s in strokes])
    longest = longest[longest.chord != 0]
    if not len(longest):
        return False
    turns = windings(closed, np.concatenate(beside(longest, 1e-7 * abs(closed.chord).max())))
    return bool(((turns != 0) & (turns % 2 == 0)).any())


class Walker:
    """A walk through the tree, which records what it leaves out and what needs a warning."""

    def __init__(self, root: Element, request: Request) -> None:
        self._request = request
        # If two elements have the same id, the first one counts.
        self._by_id = {element.get("id"): element for element in reversed(list(root.iter()))}
        self._sizes: dict[Element, int] = {}
        check_count(self._size(root))
        sheets = (
            "".join(node.itertext()) for node in root.iter() if local_name(node.tag) == "style"
        )
        self.sheet = StyleSheet(root, sheets)
        self.skipped: Counter[str] = Counter()
        self.warnings: dict[str, str] = {}  # one warning of each kind
        self._curves = 0

    def _target(self, use: Element) -> Element:
        link = attributes(use).get("href", "")
        if not link.startswith("#") or link[1:] not in self._by_id:
            raise DuctError(f"A <use> refers to {link!r}, which is not in the file. Embed it.")
        return self._by_id[link[1:]]

    def _size(self, element: Element, depth: int = 0) -> int:
        """Estimate how many curves the element expands to, without expanding it."""
        if depth > MAX_NESTING:
            raise DuctError(
                f"Groups are nested over {MAX_NESTING} deep, or in a cycle. Ungroup them."
            )
        if element not in self._sizes:
            tag = local_name(element.tag)
            inner = [self._target(element)] if tag == "use" else list(element)
            data = element.get("d") or ("L" + element.get("points", ""))
            text = sum(map(len, element.attrib.values())) if tag in _WALKED else 0
            count = max(1, count_commands(data), text // _CHARACTERS_PER_CURVE)
            self._sizes[element] = count + sum(self._size(child, depth + 1) for child in inner)
            check_count(self._sizes[element])
        return self._sizes[element]

    def _shape(self, tag: str, style: Style, context: Context) -> Iterator[tuple[Stroke, Style]]:
        if style.get("visibility") in ("hidden", "collapse"):
            self.skipped["hidden"] += 1
            return
        strokes, origin, repairs = svg_shapes.strokes(tag, style, context.page)
        self._curves += sum(map(len, strokes))
        check_count(self._curves)
        if self._request.wants(*context.groups) and (strokes := list(filter(len, strokes))):
            if repairs:
                self.warnings["arc"] = repairs[0]
            self._check_painting(strokes, origin, context)
        for stroke in strokes:
            curves = _transform(stroke, origin, context.matrix)
            yield Stroke(curves, context.groups, is_filled(style), context.role), style

    def _check_painting(self, strokes: list[Curves], origin: complex, context: Context) -> None:
        style, whole = context.style, concatenate(strokes)
        if any(_sticks_out(whole, origin, context.matrix, port) for port in context.viewports):
            self.warnings["viewport"] = (
                "A nested <svg> or <symbol> clips a shape, which was read whole. Trim the shape."
            )
        nonzero = len(strokes) > 1 and is_filled(style) and style.get("fill-rule") != "evenodd"
        if nonzero and "fill" not in self.warnings and _fills_a_hole(strokes):
            self.warnings["fill"] = (
                "A loop inside a path is painted over by its fill rule, nonzero, but was read as a "
                "hole. Remove that loop, or if it is a hole, set fill-rule to evenodd."
            )

    def _skip(self, element: Element) -> None:
        tag = local_name(element.tag)
        if tag in _ANNOTATION:
            self.skipped[tag] += 1
        elif tag not in _DEFINITIONS and any(local_name(e.tag) in SHAPES for e in element.iter()):
            self.warnings["skipped"] = (
                f"A <{tag}> that holds shapes does not show, and was skipped."
            )

    def walk(
        self, element: Element, outer: Context, used: bool = False
    ) -> Iterator[tuple[Stroke, Style]]:
        tag, attrs = local_name(element.tag), attributes(element)
        if tag not in _WALKED and not (used and tag == "symbol"):
            self._skip(element)
            return
        style, names = self.sheet.style(element, attrs, outer.style), _names(attrs)
        if is_hidden(style) and not self._request.picks(*names):
            self.skipped["hidden"] += 1
            return
        if {style.get(name, "none") for name in ("clip-path", "mask")} != {"none"}:
            self.warnings["clip"] = "Clipping paths and masks were ignored: shapes were read whole."
        if style.get("offset-path", style.get("offset", "none")) != "none" or "zoom" in style:
            self.warnings["motion"] = (
                "The styles offset-path and zoom were ignored, so a shape may be out of place or "
                "of another size. Apply them to the shape."
            )
        markers = (value for name, value in style.items() if name.startswith("marker"))
        self.skipped["marker"] += any(value.startswith("url") for value in markers)
        label = f" id={attrs['id']!r}" if "id" in attrs else ""
        with within(f"In a <{tag}{label}>"):
            context = _enter(tag, style, outer, used)
            context = context._replace(groups=outer.groups + (names if outer.depth else ()))
            if SVG_ROLE in attrs:
                role = recorded_role(attrs[SVG_ROLE], attrs.get("label", ""))
                context = context._replace(role=role)
            if tag in SHAPES:
                yield from self._shape(tag, style, context)
        if tag == "use":
            yield from self.walk(self._target(element), context, used=True)
        elif tag not in SHAPES:
            children = list(element)
            if tag == "switch":
                children = [child for child in children if local_name(child.tag) in _WALKED]
                self.skipped["alternative in a <switch>"] += len(children[1:])
                children = children[:1]
            for child in children:
                yield from self.walk(child, context)
