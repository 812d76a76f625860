"""The style of an SVG element, as far as it tells whether the element is a wall."""

import re
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2
from svgelements import Color

from ductfem.geometry.limits import check_count

Style = dict[str, str]

_INHERITED = (
    "fill",
    "fill-opacity",
    "fill-rule",
    "stroke",
    "stroke-opacity",
    "stroke-width",
    "stroke-dasharray",
    "visibility",
)
# As attributes, these mean nothing on a shape or a group.
_ONLY_IN_CSS = ("translate", "rotate", "scale", "offset", "zoom")
# A rule that cannot be applied matters if it sets one of these.
_SHAPING = re.compile(
    r"(?i)@import|(?<![\w-])(display|visibility|opacity|r[xy]?|d"
    r"|transform(-origin|-box)?|translate|rotate|scale)\s*:"
)
_EMBEDDED = re.compile(r"data:[\w/+;=.-]{0,99},[\w+/=\s]*+")
_LONGEST_STYLE = 2_000_000
_ZERO = re.compile(r"(0+\.?0*|\.0+)[a-z%]*")
# Of 255: a colour with every channel above this passes for paper.
_PALE = 224


def _without_embedded_files(css: str) -> str:
    css = _EMBEDDED.sub("data:", css)
    check_count(len(css), "characters in one style", _LONGEST_STYLE)
    return css


def _declared(source: Any) -> tuple[Style, Style]:
    """The normal declarations and the important ones."""
    found: tuple[Style, Style] = {}, {}
    for each in tinycss2.parse_declaration_list(source, skip_comments=True):
        if each.type == "declaration":
            value = tinycss2.serialize(token for token in each.value if token.type != "comment")
            found[each.important][each.lower_name] = value.strip()
    return found


class StyleSheet:
    """CSS's cascade. Rules that depend on the medium or on another file are not applied."""

    def __init__(self, root: Element, sheets: Iterable[str]) -> None:
        self.may_hide_more = False
        self._inline: dict[str, tuple[Style, Style]] = {}
        self._matched: dict[Element, list[tuple[Style, Style]]] = {}
        matcher, rules = cssselect2.Matcher(), 0
        for sheet in map(_without_embedded_files, sheets):
            for rule in tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True):
                rules += self._add(rule, matcher)
        for node in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree() if rules else ():
            matches = matcher.match(node)
            self._matched[node.etree_element] = [body for *_, part, body in matches if not part]

    def _add(self, rule: Any, matcher: Any) -> bool:
        if rule.type == "error":
            return False
        try:
            plain = rule.type == "qualified-rule"
            selectors = cssselect2.compile_selector_list(rule.prelude) if plain else []
        except (cssselect2.SelectorError, RecursionError, SyntaxError):
            selectors = []
        for selector in selectors:
            matcher.add_selector(selector, _declared(rule.content))
        if not selectors and getattr(rule, "lower_at_keyword", "") != "font-face":
            self.may_hide_more |= bool(_SHAPING.search(rule.serialize()))
        return bool(selectors)

    def style(self, element: Element, given: Style, outer: Style) -> Style:
        """The element's attributes, with what it inherits and what the sheet says."""
        text = given.get("style", "")
        if text not in self._inline:
            self._inline[text] = _declared(_without_embedded_files(text))
        style = {name: value for name, value in given.items() if name not in _ONLY_IN_CSS}
        for important in (False, True):
            for declared in (*self._matched.get(element, ()), self._inline[text]):
                style |= declared[important]
        for name in (*_INHERITED, "display", "overflow"):
            own = style.pop(name, "inherit" if name in _INHERITED else "").strip().lower()
            if value := outer.get(name, "") if own == "inherit" else own:
                style[name] = value
        return style


def is_hidden(style: Style) -> bool:
    return style.get("display") == "none" or bool(_ZERO.fullmatch(style.get("opacity", "1")))


def _shows(style: Style, name: str, default: str) -> bool:
    amounts = (style.get(f"{name}-{amount}", "1") for amount in ("opacity", "width"))
    painted = style.get(name, default) not in ("none", "transparent")
    return painted and not any(map(_ZERO.fullmatch, amounts))


def is_filled(style: Style) -> bool:
    return _shows(style, "fill", "black")


def paints(style: Style) -> list[str]:
    """The colours of the fill and the stroke, where they show."""
    defaults = {"fill": "black", "stroke": "none"}.items()
    return [style.get(name, default) for name, default in defaults if _shows(style, name, default)]


def is_pale(style: Style) -> bool:
    try:
        colours = [Color(paint) for paint in paints(style)]
        return all(min(colour.red, colour.green, colour.blue) > _PALE for colour in colours)
    except (TypeError, ValueError):
        return False


def is_dashed(style: Style) -> bool:
    return bool(re.search("[1-9]", style.get("stroke-dasharray", "")))
