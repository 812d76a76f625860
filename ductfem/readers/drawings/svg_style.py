"""The style of an SVG element, as far as it tells whether the element is a wall."""

import re

from svgelements import Color

Style = dict[str, str]

_INHERITED = (
    "fill",
    "fill-opacity",
    "stroke",
    "stroke-opacity",
    "stroke-width",
    "stroke-dasharray",
)
_SELECTOR = re.compile(r"([a-z]*|\*)([.#][\w-]+)?")
_ZERO = re.compile(r"(0+\.?0*|\.0+)[a-z%]*")
# Of 255: a colour with every channel above this passes for paper.
_PALE = 224


def _declarations(text: str) -> dict[str, str]:
    pairs = (declaration.partition(":") for declaration in text.split(";"))
    return {name.strip(): value.replace("!important", "").strip() for name, _, value in pairs}


class StyleSheet:
    """Only plain tag, class and id selectors count."""

    def __init__(self, text: str) -> None:
        self._rules: dict[str, Style] = {}
        self.may_hide_more = False
        for rule in re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL).split("}"):
            selectors, _, body = rule.partition("{")
            declared = _declarations(body)
            for selector in map(str.strip, selectors.split(",")):
                if _SELECTOR.fullmatch(selector):
                    self._rules.setdefault(selector, {}).update(declared)
                else:
                    self.may_hide_more |= is_hidden(declared) or "visibility" in declared

    def style(self, tag: str, given: Style, outer: Style) -> Style:
        """The element's attributes, with what it inherits and what the sheet says."""
        style = {name: outer[name] for name in (*_INHERITED, "visibility") if name in outer} | given
        classes = [
            f"{kind}.{name}" for name in given.get("class", "").split() for kind in ("", tag)
        ]
        for selector in ("*", tag, *classes, f"#{given.get('id')}"):
            style |= self._rules.get(selector, {})
        return style | _declarations(given.get("style", ""))


def is_hidden(style: Style) -> bool:
    return style.get("display") == "none" or bool(_ZERO.fullmatch(style.get("opacity", "1")))


def paints(style: Style) -> list[str]:
    """The colours of the fill and the stroke, where they show."""
    shown = []
    for name, default in (("fill", "black"), ("stroke", "none")):
        amounts = (style.get(f"{name}-{amount}", "1") for amount in ("opacity", "width"))
        colour = style.get(name, default)
        if colour not in ("none", "transparent") and not any(map(_ZERO.fullmatch, amounts)):
            shown.append(colour)
    return shown


def is_pale(style: Style) -> bool:
    try:
        colours = [Color(paint) for paint in paints(style)]
        return all(min(colour.red, colour.green, colour.blue) > _PALE for colour in colours)
    except (TypeError, ValueError):
        return False


def is_dashed(style: Style) -> bool:
    return bool(re.search("[1-9]", style.get("stroke-dasharray", "")))
