"""Work out the style of an SVG element, as far as it tells whether the element is a wall."""

import re
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2
from svgelements import Color

from ductfem.geometry.limits import check_count

Style = dict[str, str]

_FILL = ("fill", "fill-opacity", "fill-rule")
_STROKE = ("stroke", "stroke-opacity", "stroke-width", "stroke-dasharray")
_INHERITED = (*_FILL, *_STROKE, "visibility")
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
# A colour counts as paper if each of its channels is above this value, out of 255.
_PALE = 224


def _without_embedded_files(css: str) -> str:
    css = _EMBEDDED.sub("data:", css)
    check_count(len(css), "characters in one style", _LONGEST_STYLE)
    return css


def _declarations(source: Any) -> tuple[Style, Style]:
    """Return the normal declarations, and those that are marked as important."""
    styles: tuple[Style, Style] = {}, {}
    for entry in tinycss2.parse_declaration_list(source, skip_comments=True):
        if entry.type == "declaration":
            value = tinycss2.serialize(token for token in entry.value if token.type != "comment")
            styles[entry.important][entry.lower_name] = value.strip()
    return styles


class StyleSheet:
    """The cascade of CSS. Rules that depend on the medium or on another file are not applied."""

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
            matcher.add_selector(selector, _declarations(rule.content))
        if not selectors and getattr(rule, "lower_at_keyword", "") != "font-face":
            self.may_hide_more |= bool(_SHAPING.search(rule.serialize()))
        return bool(selectors)

    def style(self, element: Element, attrs: Style, outer: Style) -> Style:
        """Return the element's attributes, merged with its inherited style and the style sheet."""
        text = attrs.get("style", "")
        if text not in self._inline:
            self._inline[text] = _declarations(_without_embedded_files(text))
        style = {name: value for name, value in attrs.items() if name not in _ONLY_IN_CSS}
        for important in (False, True):
            for declared in (*self._matched.get(element, ()), self._inline[text]):
                style |= declared[important]
        for name in (*_INHERITED, "display", "overflow"):
            stated = style.pop(name, "inherit" if name in _INHERITED else "").strip().lower()
            if value := outer.get(name, "") if stated == "inherit" else stated:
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
    """Return the colours of the fill and the stroke, for those of the two that are visible."""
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
