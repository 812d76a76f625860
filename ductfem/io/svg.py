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
from ductfem.geometry.builder import check_count
from ductfem.io import svg_shapes
from ductfem.io.drawing import Drawn, assemble
from ductfem.io.reading import Reading, Request, Unit, decoded
from ductfem.io.svg_shapes import PIXEL, SHAPES, UNITS, length, measure, numbers

MAX_NESTING = 100
_GROUPS = ("svg", "g", "a", "switch")
_ANNOTATION = ("text", "image", "flowRoot", "foreignObject")
_INHERITED = ("fill", "stroke", "visibility")
_WHITE = re.compile(r"white|#fff(fff)?|rgb\(\s*((255|100%)[\s,]*){3}\)|none", re.IGNORECASE)
_SELECTOR = re.compile(r"([a-z]*|\*)([.#][\w-]+)?")


class _Context(NamedTuple):
    matrix: Matrix
    page: complex | None
    groups: tuple[str, ...]
    style: dict[str, str]
    depth: int


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    """Those of other namespaces, such as an editor's own cx, must not stand in for SVG's."""
    items = element.attrib.items()
    return {_local(k): v for k, v in items if "}" not in k or _local(k) in ("href", "label")}


def _declarations(text: str) -> dict[str, str]:
    pairs = (declaration.partition(":") for declaration in text.split(";"))
    return {name.strip(): value.replace("!important", "").strip() for name, _, value in pairs}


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


class _Walker:
    def __init__(self, root: Element, request: Request) -> None:
        self._request = request
        self._by_id = {element.get("id"): element for element in root.iter()}
        self._sizes: dict[Element, int] = {}
        sheets = "".join(e.text or "" for e in root.iter() if _local(e.tag) == "style")
        self._rules: dict[str, dict[str, str]] = {}
        for rule in re.sub(r"/\*.*?\*/", "", sheets, flags=re.DOTALL).split("}"):
            selectors, _, body = rule.partition("{")
            for selector in selectors.split(","):
                if _SELECTOR.fullmatch(selector.strip()):
                    self._rules.setdefault(selector.strip(), {}).update(_declarations(body))
        self.skipped: Counter[str] = Counter()
        self.clipped = self.physical = False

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

    def _style(self, tag: str, given: dict[str, str], outer: _Context) -> dict[str, str]:
        style = {name: outer.style[name] for name in _INHERITED if name in outer.style} | given
        classes = [
            f"{kind}.{name}" for name in given.get("class", "").split() for kind in ("", tag)
        ]
        for selector in ("*", tag, *classes, f"#{given.get('id')}"):
            style |= self._rules.get(selector, {})
        return style | _declarations(given.get("style", ""))

    def _shape(self, tag: str, style: dict[str, str], context: _Context) -> Iterator[Drawn]:
        paint = [style.get("fill", "black"), style.get("stroke", "none")]
        if style.get("visibility") in ("hidden", "collapse"):
            self.skipped["hidden"] += 1
            return
        strokes, origin = svg_shapes.strokes(tag, style, context.page)
        if tag == "rect" and strokes and context.page and paint[1] == "none":
            low, high = strokes[0].bounds()
            covers = abs(high - low - context.page) < 2e-3 * abs(context.page)
            if covers and _WHITE.fullmatch(paint[0]):
                self.skipped["background"] += 1
                return
        sizes = (style.get(name, "") for name in ("r", "rx", "width", "x2"))
        self.physical |= any(size.endswith(tuple(UNITS)) for size in sizes)
        m = context.matrix
        x_image, y_image = complex(m.a, -m.b), complex(m.c, -m.d)
        shift = complex(m.e, -m.f) + origin.real * x_image + origin.imag * y_image
        if paint == ["none", "none"]:
            self.skipped["unpainted"] += 1
        for stroke in strokes:
            yield Drawn(stroke.mapped(x_image, y_image).moved(shift), context.groups)

    def walk(self, element: Element, outer: _Context, used: bool = False) -> Iterator[Drawn]:
        tag, given = _local(element.tag), _attributes(element)
        if tag not in (*SHAPES, *_GROUPS, "use") and not (used and tag == "symbol"):
            self.skipped[tag] += tag in _ANNOTATION
            return
        style = self._style(tag, given, outer)
        names = tuple(given[key] for key in ("label", "data-name", "id") if key in given)
        hidden = style.get("display") == "none" or style.get("opacity") == "0"
        if hidden and not self._request.picks(*names):
            self.skipped["hidden"] += 1
            return
        self.clipped |= style.get("clip-path", style.get("mask", "none")) != "none"
        try:
            matrix, page = (
                svg_shapes.transform(style.get("transform", "")) * outer.matrix,
                outer.page,
            )
            if outer.depth and tag in ("use", "svg", "symbol"):
                x, y = (length(given, name, page) for name in ("x", "y"))
                matrix = Matrix(1, 0, 0, 1, x, y) * matrix
            if outer.depth and tag in ("svg", "symbol"):
                box = {"width": "100%", "height": "100%"} | given | (outer.style if used else {})
                if "viewBox" in given:
                    size = complex(length(box, "width", page), length(box, "height", page))
                    fit, page = _fitted(given, size)
                    matrix = fit * matrix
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
            for child in element:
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
    sides = [measure(name, given.get(name, "100%")) for name in ("width", "height")]
    unit = next((Unit(name, UNITS[name]) for _, name in sides if name in UNITS), None)
    if min(value for value, _ in sides) <= 0:
        raise DuctError("its width or height is not positive. Give the size of the page.")
    size = complex(*(0 if u == "%" else value * UNITS.get(u, PIXEL) / PIXEL for value, u in sides))
    fit, page = _fitted(given, size)
    scale = PIXEL / unit.metres if unit else 1 / fit.a
    return Matrix(fit.a * scale, 0, 0, fit.d * scale, 0, 0), page or None, unit


def read(request: Request) -> Reading:
    root = _root(request)
    try:
        matrix, page, unit = _page(_attributes(root))
    except DuctError as error:
        raise DuctError(f"In the <svg>: {error}") from None
    walker = _Walker(root, request)
    check_count(walker.size(root))
    drawn = list(walker.walk(root, _Context(matrix, page, (), {}, 0)))
    if unit is None and walker.physical and "viewBox" not in root.attrib:
        unit = Unit("mm", 1e-3)
        drawn = [Drawn(curves.times(PIXEL / unit.metres), groups) for curves, groups in drawn]
    if 0 < walker.skipped.pop("unpainted", 0) < len(drawn):
        request.doubts.append("Shapes with no fill and no stroke were read as walls too.")
    if walker.clipped:
        request.doubts.append("Clipping paths and masks were ignored: each shape was read whole.")
    if skipped := ", ".join(f"{count} {what}" for what, count in (+walker.skipped).items()):
        request.notes.append(f"Skipped as annotation: {skipped}.")
    if unit is None:
        request.notes.append("The page has no physical size, so the numbers are its user units.")
    return Reading(assemble(request, drawn), unit)
