"""Read the names and units of a table's columns from the lines above its points."""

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
# These name the columns of a survey across a channel. If several are present, the first in the list
# is used, since a station may also be the number of a point, or its place along the river.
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

# The name and the unit of each column. Either may be empty.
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
    """Return the columns of station and elevation, or none if the header does not name them."""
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
    """Return the columns named x, y and z, or none if there are fewer than two."""
    names = [match[1] if (match := _AXIS.fullmatch(name)) else "" for name, _ in headings]
    if any(names.count(axis) > 1 for axis in "xyz"):
        raise DuctError("The header names several x or y columns. Give one list of points.")
    axes = [names.index(axis) for axis in "xyz" if axis in names]
    return axes if len(axes) > 1 else []


def named_axes(headings: Headings) -> list[int]:
    return lettered_axes(headings) or survey_axes(headings)


def _parse_header(cells: list[str], width: int) -> Headings:
    """Split each cell of a header into a name and a unit."""
    headings = [_name_and_unit(cell) for cell in cells]
    # In "x mm y mm" each unit is a cell of its own.
    for k in reversed(range(1, len(headings)) if len(headings) > width else ()):
        if not headings[k][0] and headings[k - 1][0] and not headings[k - 1][1]:
            headings[k - 1 : k + 1] = [(headings[k - 1][0], headings[k][1])]
    return headings


def _as_header(row: Row, width: int) -> Headings:
    """Return the row's headings if it names coordinates. A comment may have its own separator."""
    text = row.text.lstrip("#%/! \t")
    for cells in [row.cells, *(cells_of(text, separator) for separator in ", " if row.comment)]:
        headings = _parse_header(cells, width)
        if len(headings) == width or (len(headings) > 1 and not row.comment):
            # A title such as "Bed elevation at station 12" also has the words of a survey.
            has_columns = len(headings) == width or re.search("[,;\t]", text)
            is_survey = has_columns and 0 < max(survey_axes(headings), default=0) < width
            if lettered_axes(headings) or is_survey:
                return headings
            if len(headings) == width and any(_POLAR.search(" ".join(h)) for h in headings):
                raise DuctError("The header names an angle. Give the points as x and y.")
    return []


def headings_of(preamble: list[Row], width: int) -> Headings:
    """Return the name and the unit of each column.

    They come from the last row that names coordinates, or else from the last row that has `width`
    cells.
    """
    fitting = [h for row in preamble[-20:] if len(h := _parse_header(row.cells, width)) == width]
    named = (header for row in reversed(preamble[-20:]) if (header := _as_header(row, width)))
    names = next(named, None) or next((h for h in reversed(fitting) if any(n for n, _ in h)), [])
    # Brackets in a title, such as "Wing 7 (smoothed)", hold no unit. They can be told from a header
    # without x and y, because that has the same unit on both columns.
    if not named_axes(names) and len({unit for _, unit in names}) > 1:
        names = [(name, unit if unit_named(unit) else "") for name, unit in names]
    units = [h for h in fitting if not any(name for name, _ in h)]
    if not units:
        return names
    pairs = zip(names if len(names) == width else units[-1], units[-1], strict=True)
    return [(name, unit or below) for (name, unit), (_, below) in pairs]


def units_of(request: Request, words: list[str], preamble: list[Row]) -> list[Unit]:
    """Return the unit of each column, from its heading or a line such as "Units: mm", or none."""
    stated = [word for row in preamble for word in _STATED_UNIT.findall(row.text)]
    named = [word for word in words if not _NO_UNIT.fullmatch(word)]
    named = named or [word for word in stated if unit_named(word)][:1]
    for word in named:
        if not unit_named(word):
            request.require_unit(word)
            return []
    units = [unit_named(word) or unit_named(named[0]) for word in words] if named else []
    return [unit for unit in units if unit]
