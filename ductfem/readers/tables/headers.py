"""What the lines above a table's points say: the names of its columns, and their units."""

import re

from ductfem.errors import DuctError
from ductfem.readers.request import Request, Unit
from ductfem.readers.tables.length_units import unit_named
from ductfem.readers.tables.rows import Row, cells_of

_NO_UNIT = re.compile(r"-?|1|c|px|pixels?|a\.?u\.?|[xyz]")
_AXIS = re.compile(
    r"(?:(?:coord|koord|pos|point|node|vertex)\w*?[ _.:-]*)?([xyz])"
    r"(?:[ _-]*(?:coord|koord|pos|val|wert|axis)[a-z]*\.?)?"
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


def named_axes(headings: Headings) -> list[int]:
    names = [match[1] if (match := _AXIS.fullmatch(name)) else "" for name, _ in headings]
    if any(names.count(axis) > 1 for axis in "xyz"):
        raise DuctError("Its header names several x or y columns. Give one list of points.")
    axes = [names.index(axis) for axis in "xyz" if axis in names]
    return axes if len(axes) > 1 else []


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
            if named_axes(found):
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
    if not named_axes(names) and not all(unit for _, unit in names):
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
