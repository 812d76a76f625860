"""Which rows of a table are points, which columns are their coordinates, and in what unit."""

import re
from typing import NamedTuple

import numpy as np

from ductfem.arrays import Floats
from ductfem.errors import DuctError
from ductfem.io.reading import Request, Unit, quoted
from ductfem.io.table import Row, is_numeric, numbers_of
from ductfem.units import METRES

_UNIT_WORDS = {
    "um": "[µμu]m|microns?|micromet(er|re)s?",
    "nm": "nanomet(er|re)s?",
    "mm": "millimet(er|re)s?",
    "cm": "centimet(er|re)s?",
    "m": "met(er|re)s?",
    "in": 'inch(es)?|"',
    "ft": "f(oo|ee)t",
    "mil": "mils|thou",
}
_NO_UNIT = re.compile(r"-?|1|c|px|pixels?|a\.?u\.?|[xyz]")
_AXIS = re.compile(
    r"(?:(?:coord|koord|pos|point|node|vertex)\w*?[ _.:-]*)?([xyz])"
    r"(?:[ _-]*(?:coord|koord|pos|val|wert|axis)[a-z]*\.?)?"
)
_POLAR = re.compile(r"theta|phi|angle|winkel|θ|φ|\bdeg|\brad\b|°")
_LOOP_COLUMN = re.compile(r"(loop|ring|contour|wall|part|path|polygon)([ _]?(id|no|index))?")
_MISSING = re.compile(r"(?i)[+-]?(nan|inf(inity)?)|n/?a|null|none|#.*")
_SUMMARY = re.compile(r"(?i)(grand |sub)?(total|sum(me)?|mean|average|min(imum)?|max(imum)?):?")
_COMMA_HINT = "Correct it; with decimal commas, separate the cells by semicolons."
_STATED_UNIT = re.compile(r"(?i)\b(?:units?|einheit)\b\W+(?:are\W+|in\W+)*([^\W\d]+)")


class Table(NamedTuple):
    rows: list[Row]
    points: Floats  # (row, 2 or 3)
    labels: list[str]  # of each row's loop, where a column names it
    unit: Unit | None


def _unit_named(word: str) -> Unit | None:
    word = word.strip().lower()
    name = next((name for name, words in _UNIT_WORDS.items() if re.fullmatch(words, word)), word)
    return Unit(name, METRES[name]) if name in METRES else None


def _name_and_unit(heading: str) -> tuple[str, str]:
    heading = heading.lower().strip()
    if bracketed := re.fullmatch(r"(.*?)[ _]*[\[({]\s*(?:in )?(.*?)\s*[\])}]", heading):
        return bracketed[1], bracketed[2]
    suffixed = re.fullmatch(r"(.*?)(?:\s+in\s+|[ _/,-]+|(?<=^[xyz]))([^\W\d_]+)", heading)
    if suffixed and (_unit_named(suffixed[2]) or suffixed[2] == "c"):
        return suffixed[1], suffixed[2]
    return ("", heading) if _unit_named(heading) else (heading, "")


def _is_point(row: Row) -> bool:
    numeric = [is_numeric(cell) for cell in row.cells if cell]
    return not row.comment and sum(numeric) >= 2 and sum(numeric) >= len(numeric) - sum(numeric) - 1


def _headings(preamble: list[Row], width: int) -> list[tuple[str, str]]:
    """(name, unit) of each column, from the last row that fits, and a row of units under it."""
    found: list[tuple[str, str]] = []
    for row in reversed(preamble[-2:]):
        cells = [_name_and_unit(cell) for cell in row.cells]
        if len(cells) > width:
            # In "x mm y mm" each unit is a cell of its own.
            for k in reversed(range(1, len(cells))):
                if not cells[k][0] and cells[k - 1][0] and not cells[k - 1][1]:
                    cells[k - 1 : k + 1] = [(cells[k - 1][0], cells[k][1])]
        if len(cells) < 2 or (found and len(cells) != len(found)):
            break
        if found:
            return [
                (name, unit or below) for (name, unit), (_, below) in zip(cells, found, strict=True)
            ]
        found = cells
        if any(name for name, _ in cells):
            break
    return found


def _named_axes(headings: list[tuple[str, str]]) -> list[int]:
    names = [match[1] if (match := _AXIS.fullmatch(name)) else "" for name, _ in headings]
    if any(names.count(axis) > 1 for axis in "xyz"):
        raise DuctError("Its header names several x or y columns. Give one list of points.")
    axes = [names.index(axis) for axis in "xyz" if axis in names]
    return axes if len(axes) > 1 else []


def _guessed_axes(rows: list[Row], separator: str, notes: list[str]) -> list[int]:
    """Without names: the columns that are left after labels, a running number and a constant z."""
    width = max(len(row.cells) for row in rows)
    columns = [[row.cells[k] if k < len(row.cells) else "" for row in rows] for k in range(width)]
    axes = [k for k, cells in enumerate(columns) if any(map(is_numeric, cells))]
    usual = sorted(len(row.cells) for row in rows)[len(rows) // 2]
    for row in rows:
        if len(row.cells) != usual and any(map(is_numeric, row.cells[usual:] or ["0"])):
            raise DuctError(
                f"Line {row.line}, {quoted(row.text)}, has {len(row.cells)} cells where most have "
                f"{usual}. {_COMMA_HINT}"
            )
    if len(axes) > 2 and not (len(axes) > 3 and separator == ","):
        first = columns[axes[0]]
        counts = any(first == [str(n + k) for k in range(len(rows))] for n in (0, 1))
        level = [
            k for k in axes if len(set(columns[k])) == 1 or not "".join(columns[k]).strip("-0.,")
        ]
        axes = [k for k in axes if k not in level[-1:]]
        if len(axes) > 2 and counts:
            notes.append("The first column was taken for the points' numbers.")
            axes = axes[1:]
    if len(axes) != 2:
        raise DuctError(
            f"Line {rows[0].line}, {quoted(rows[0].text)}, has {usual} cells, and it is unclear "
            "which are x and y; a z column must be constant. Add a header such as 'x,y,z'. With "
            "decimal commas, separate the cells by semicolons."
        )
    return axes


def _check_preamble(request: Request, preamble: list[Row], first: Row, count: int) -> None:
    """The last line before the points may be a spoilt point, which must not pass for a title."""
    row = next((row for row in reversed(preamble) if not row.comment), None)
    if row is None or row.cells == [str(count)]:
        return
    cells = [cell for cell in row.cells if cell]
    numeric = [is_numeric(cell) or bool(_MISSING.fullmatch(cell)) for cell in cells]
    if any(numeric) and len(row.cells) <= len(first.cells):
        under_header = any(_named_axes(_headings([above], len(first.cells))) for above in preamble)
        spoilt = numeric[0] or any(map(_MISSING.fullmatch, cells)) or re.search("[,;\t]", row.text)
        if spoilt or under_header:
            raise DuctError(
                f"Line {row.line}, {quoted(row.text)}, is neither a point nor a header. "
                "Correct it, or start it with # if it is a title."
            )
        request.notes.append(f"Line {row.line}, {quoted(row.text)}, was taken for a title.")


def _units(request: Request, words: list[str], preamble: list[Row]) -> list[Unit] | None:
    stated = [match[1] for row in preamble if (match := _STATED_UNIT.search(row.text))]
    named = [word for word in words if not _NO_UNIT.fullmatch(word)]
    named = named or [word for word in stated if _unit_named(word)][:1]
    for word in named:
        if not _unit_named(word):
            request.unknown_unit(word)
            return None
    units = [_unit_named(word) or _unit_named(named[0]) for word in words] if named else []
    return [unit for unit in units if unit] or None


def table_of(request: Request, lines: list[Row], separator: str) -> Table:
    filled = [row for row in lines if row.cells]
    start = next((k for k, row in enumerate(filled) if _is_point(row)), None)
    if start is None:
        example = next((f"; line {r.line} is {quoted(r.text)}" for r in filled[-1:]), "")
        raise DuctError(f"It has no lines of two numbers{example}. Give x and y, a point a line.")
    # A title with two numbers in it, such as "Duct 40 x 20", has other cells than the points.
    usual = [is_numeric(cell) for cell in filled[(start + len(filled)) // 2].cells]
    while all(usual) and re.match(r"[^\W\d]{2}", filled[start].text.strip()) and separator == " ":
        start += 1
    preamble, rows = filled[:start], [row for row in filled[start:] if not row.comment]
    if len(rows) < 3:
        raise DuctError(f"It has only {len(rows)} points. Give three or more, a point a line.")
    _check_preamble(request, preamble, rows[0], len(rows))
    for row in rows[-4:]:
        if any(map(_SUMMARY.fullmatch, row.cells)):
            raise DuctError(f"Line {row.line}, {quoted(row.text)}, is no point. Remove that line.")
    width = max(len(row.cells) for row in rows)
    headings = _headings(preamble, width)
    axes = _named_axes(headings)
    if not axes and len(headings) == width and any(_POLAR.search(" ".join(h)) for h in headings):
        raise DuctError("Its header names an angle. Give the points as x and y.")
    if axes and width > len(headings):
        row = next(row for row in rows if len(row.cells) == width)
        if any(map(is_numeric, row.cells[len(headings) :])):
            raise DuctError(
                f"Line {row.line}, {quoted(row.text)}, has {width} cells but the header has "
                f"{len(headings)}. {_COMMA_HINT}"
            )
    axes = axes or _guessed_axes(rows, separator, request.notes)
    cells = [(row, row.cells[k] if k < len(row.cells) else "") for row in rows for k in axes]
    points = np.array(numbers_of(cells, separator)).reshape(len(rows), -1)

    fits = len(headings) > max(axes)
    units = _units(request, [headings[k][1] if fits else "" for k in axes], preamble)
    if units:
        points *= [unit.metres / units[0].metres for unit in units]
    named = (k for k, (name, _) in enumerate(headings) if _LOOP_COLUMN.fullmatch(name))
    loop = next((k for k in named if k not in axes), None)
    labels = ["".join(row.cells[loop : loop + 1]) for row in rows] if loop is not None else []
    return Table(rows, points, labels, units[0] if units else None)
