"""What the lines above a table's points say: the names of its columns, and their units."""

import re

from ductfem.base.errors import DuctError
from ductfem.readers.request import Request, Unit
from ductfem.readers.tables.length_units import unit_named
from ductfem.readers.tables.rows import Row, cells_of

_NO_UNIT = re.compile(r"-?|1|c|px|pixels?|a\.?u\.?|[xyz]")
_AXIS = re.compile(
    r"(?:(?:coord|koord|pos|point|node|vertex)\w*?[ _.:-]*)?([xyz])"
    r"(?:[ _-]*(?:coord|koord|pos|val|wert|axis)[a-z]*\.?)?"
)
# The columns of a survey across a channel. Where several are present, the first listed counts,
# since a station may also be the number of a point, or its place along the river.
_ACROSS = (
    "offset",
    "(horizontal |lateral |cross )?(dist|distance|abstand|distancia)",
    "sta|stn|stations?|stationing|chainage|ch",
    "x",
    "width|position",
    "y",
)
_UPWARD = (
    "(bed |ground |bottom |reduced )?(el|elev|elevations?|levels?|rl|altitude|h(ö|oe)he|cota)",
    "(bed |ground )?height|stage|bed",
    "(water )?depth|tiefe",
    "z",
    "y",
)
_POLAR = re.compile(r"(?<![a-z])(theta|phi|angle|deg(ree)?s?|rad)(?![a-z])|winkel|[θφ°]")
_STATED_UNIT = re.compile(r"(?i)\b(?:units?|einheit|in(?! *$))\b\W+(?:are\W+|in\W+)*([^\W\d]+)")

Headings = list[tuple[str, str]]


def _name_and_unit(heading: str) -> tuple[str, str]:
    heading = heading.lower().strip()
    if bracketed := re.fullmatch(r"(.*?)[ _]*[\[({]\s*(?:in )?(.*?)\s*[\])}]", heading):
        return bracketed[1], bracketed[2]
    suffixed = re.fullmatch(r"(.*?)(?:\s+in\s+|[ _/,-]+|(?<=^[xyz]))([^\W\d_]+)", heading)
    if suffixed and (unit_named(suffixed[2]) or suffixed[2] == "c"):
        return suffixed[1], suffixed[2]
    return ("", heading) if unit_named(heading) else (heading, "")


def _first_named(names: list[str], patterns: tuple[str, ...]) -> int | None:
    columns = (
        k for pattern in patterns for k, name in enumerate(names) if re.fullmatch(pattern, name)
    )
    return next(columns, None)


def _plain_names(headings: Headings) -> list[str]:
    return [re.sub("[ _.]+", " ", name).strip() for name, _ in headings]


def survey_axes(headings: Headings) -> list[int]:
    """Find the columns of station and elevation. Empty unless a survey's words name them."""
    names = _plain_names(headings)
    across, upward = _first_named(names, _ACROSS), _first_named(names, _UPWARD)
    if across is None or upward is None or {names[across], names[upward]} <= {"x", "y", "z"}:
        return []
    return [across, upward]


def is_elevation(heading: tuple[str, str]) -> bool:
    return bool(re.fullmatch(_UPWARD[0], _plain_names([heading])[0]))


def is_depth(heading: tuple[str, str]) -> bool:
    return heading[0].endswith(("depth", "tiefe"))


def lettered_axes(headings: Headings) -> list[int]:
    names = [match[1] if (match := _AXIS.fullmatch(name)) else "" for name, _ in headings]
    if any(names.count(axis) > 1 for axis in "xyz"):
        raise DuctError("Its header names several x or y columns. Give one list of points.")
    axes = [names.index(axis) for axis in "xyz" if axis in names]
    return axes if len(axes) > 1 else []


def named_axes(headings: Headings) -> list[int]:
    return lettered_axes(headings) or survey_axes(headings)


def _parsed(cells: list[str], width: int) -> Headings:
    found = [_name_and_unit(cell) for cell in cells]
    # In "x mm y mm" each unit is a cell of its own.
    for k in reversed(range(1, len(found)) if len(found) > width else ()):
        if not found[k][0] and found[k - 1][0] and not found[k - 1][1]:
            found[k - 1 : k + 1] = [(found[k - 1][0], found[k][1])]
    return found


def _as_header(row: Row, width: int) -> Headings:
    """The row's headings if it names coordinates. A comment may have a separator of its own."""
    text = row.text.lstrip("#%/! \t")
    for cells in [row.cells, *(cells_of(text, separator) for separator in ", " if row.comment)]:
        found = _parsed(cells, width)
        if len(found) == width or (len(found) > 1 and not row.comment):
            # A title such as "Bed elevation at station 12" has a survey's words too.
            has_columns = len(found) == width or re.search("[,;\t]", text)
            if lettered_axes(found) or (
                has_columns and 0 < max(survey_axes(found), default=0) < width
            ):
                return found
            if len(found) == width and any(_POLAR.search(" ".join(h)) for h in found):
                raise DuctError("Its header names an angle. Give the points as x and y.")
    return []


def headings_of(preamble: list[Row], width: int) -> Headings:
    """(name, unit) of each column: from the last row that names coordinates, or else that fits."""
    fitting = [h for row in preamble[-20:] if len(h := _parsed(row.cells, width)) == width]
    named = (found for row in reversed(preamble[-20:]) if (found := _as_header(row, width)))
    names = next(named, None) or next((h for h in reversed(fitting) if any(n for n, _ in h)), [])
    # The brackets in a title, such as "Wing 7 (smoothed)", hold no unit.
    # A header without x and y has the same unit on both.
    if not named_axes(names) and len({unit for _, unit in names}) > 1:
        names = [(name, unit if unit_named(unit) else "") for name, unit in names]
    units = [h for h in fitting if not any(name for name, _ in h)]
    if not units:
        return names
    pairs = zip(names if len(names) == width else units[-1], units[-1], strict=True)
    return [(name, unit or below) for (name, unit), (_, below) in pairs]


def units_of(request: Request, words: list[str], preamble: list[Row]) -> list[Unit] | None:
    stated = [word for row in preamble for word in _STATED_UNIT.findall(row.text)]
    named = [word for word in words if not _NO_UNIT.fullmatch(word)]
    named = named or [word for word in stated if unit_named(word)][:1]
    for word in named:
        if not unit_named(word):
            request.unknown_unit(word)
            return None
    units = [unit_named(word) or unit_named(named[0]) for word in words] if named else []
    return [unit for unit in units if unit] or None
