"""Which rows of a table are points, which columns are their coordinates, and in what unit."""

import re
from typing import NamedTuple

import numpy as np

from ductfem.arrays import Floats
from ductfem.errors import DuctError
from ductfem.readers.request import Request, Unit
from ductfem.readers.tables.headers import Headings, headings_of, named_axes, units_of
from ductfem.readers.tables.rows import Row, is_numeric, numbers_of
from ductfem.readers.text import quoted

_LOOP_COLUMN = re.compile(r"(loop|ring|contour|wall|part|path|polygon)([ _]?(id|no|index))?")
_SHAPING_COLUMN = re.compile("bulge|radius|fillet|chamfer|arc")
_MISSING = re.compile(r"(?i)[+-]?(nan|inf(inity)?)|n/?a|null|none|#.*")
_SUMMARY = re.compile(r"(?i)(grand |sub)?(total|sum(me)?|mean|average|min(imum)?|max(imum)?):?")
_COMMA_HINT = "Correct it; with decimal commas, separate the cells by semicolons."


class Table(NamedTuple):
    rows: list[Row]
    points: Floats  # (row, 2 or 3)
    loops: list[int]  # where a column that names the loops changes
    groups: list[int]  # where any other column changes, if it does so seldom
    unit: Unit | None


def _is_point(row: Row) -> bool:
    numeric = [is_numeric(cell) for cell in row.cells if cell]
    return not row.comment and sum(numeric) >= 2 and sum(numeric) >= len(numeric) - sum(numeric) - 1


def _is_running_number(cells: list[str]) -> bool:
    try:
        values = [float(cell) for cell in cells]
    except ValueError:
        return False
    return any(values == list(range(first, first + len(cells))) for first in (0, 1))


def _guessed_axes(rows: list[Row], separator: str, notes: list[str]) -> list[int]:
    """Without names: the columns that are left after labels, a running number and a constant z."""
    width = max(len(row.cells) for row in rows)
    columns = [_column(rows, k) for k in range(width)]
    axes = [k for k, cells in enumerate(columns) if any(map(is_numeric, cells))]
    usual = sorted(len(row.cells) for row in rows)[len(rows) // 2]
    for row in rows:
        if len(row.cells) != usual and any(map(is_numeric, row.cells[usual:] or ["0"])):
            raise DuctError(
                f"Line {row.line}, {quoted(row.text)}, has {len(row.cells)} cells where most have "
                f"{usual}. {_COMMA_HINT}"
            )
    if len(axes) > 2 and not (len(axes) > 3 and separator == ","):
        counts = _is_running_number(columns[axes[0]])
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
        under_header = named_axes(headings_of(preamble, len(first.cells)))
        spoilt = numeric[0] or any(map(_MISSING.fullmatch, cells)) or re.search("[,;\t]", row.text)
        if spoilt or under_header:
            raise DuctError(
                f"Line {row.line}, {quoted(row.text)}, is neither a point nor a header. "
                "Correct it, or start it with # if it is a title."
            )
        request.notes.append(f"Line {row.line}, {quoted(row.text)}, was taken for a title.")


def _split_off_preamble(lines: list[Row], separator: str) -> tuple[list[Row], list[Row]]:
    filled = [row for row in lines if row.cells]
    start = next((k for k, row in enumerate(filled) if _is_point(row)), None)
    if start is None:
        example = next((f"; line {r.line} is {quoted(r.text)}" for r in filled[-1:]), "")
        raise DuctError(f"It has no lines of two numbers{example}. Give x and y, a point a line.")
    # A title with two numbers in it, such as "Duct 40 x 20", has other cells than the points.
    usual = [is_numeric(cell) for cell in filled[(start + len(filled)) // 2].cells]
    while all(usual) and re.match(r"[^\W\d]{2}", filled[start].text.strip()) and separator == " ":
        start += 1
    rows = [row for row in filled[start:] if not row.comment]
    if len(rows) < 3:
        raise DuctError(f"It has only {len(rows)} points. Give three or more, a point a line.")
    first = rows[0]
    # pandas numbers columns that have no names, and writes floats with a point.
    numbered = [cell for cell in first.cells if cell] in (["0", "1"], ["0", "1", "2"])
    floats = all("." in row.cells[-1] and "." in "".join(row.cells[-2:-1]) for row in rows[1:])
    if numbered and not start and not first.cells[0] and rows[1].cells[0]:
        return [], rows[1:]
    counts = first.cells == [str(len(rows) - 1), "2"]
    if (counts or (numbered and floats)) and not start:
        raise DuctError(
            f"Line {first.line}, {quoted(first.text)}, may be a point or a header. Remove it, or "
            "if it is a point, put a header such as 'x,y' above it."
        )
    return filled[:start], rows


def _cell(row: Row, k: int) -> str:
    return row.cells[k] if k < len(row.cells) else ""


def _column(rows: list[Row], k: int) -> list[str]:
    return [_cell(row, k) for row in rows]


def _changes(cells: list[str]) -> list[int]:
    """Where a column changes, if each run of one value is long enough for a loop."""
    places = [k for k in range(1, len(cells)) if cells[k] != cells[k - 1]]
    return places if np.diff([0, *places, len(cells)]).min() >= 3 else []


def _fitting_headings(preamble: list[Row], rows: list[Row]) -> Headings:
    width = max(len(row.cells) for row in rows)
    headings = headings_of(preamble, width)
    if width > len(headings) > 0:
        if width == len(headings) + 1 and _is_running_number(_column(rows, 0)):
            return [("", ""), *headings]
        row = next(row for row in rows if len(row.cells) == width)
        if any(map(is_numeric, row.cells[len(headings) :])):
            raise DuctError(
                f"Line {row.line}, {quoted(row.text)}, has {width} cells but the header has "
                f"{len(headings)}. {_COMMA_HINT}"
            )
    return headings


def table_of(request: Request, lines: list[Row], separator: str) -> Table:
    preamble, rows = _split_off_preamble(lines, separator)
    _check_preamble(request, preamble, rows[0], len(rows))
    for row in rows[-4:]:
        if any(map(_SUMMARY.fullmatch, row.cells)):
            raise DuctError(f"Line {row.line}, {quoted(row.text)}, is no point. Remove that line.")
    headings = _fitting_headings(preamble, rows)
    axes = named_axes(headings) or _guessed_axes(rows, separator, request.notes)
    cells = [(row, _cell(row, k)) for row in rows for k in axes]
    points = np.array(numbers_of(cells, separator)).reshape(len(rows), -1)

    words = [headings[k][1] if len(headings) > max(axes) else "" for k in axes]
    loops: list[int] = []
    groups: list[int] = []
    for k in sorted(set(range(len(rows[0].cells))) - set(axes)):
        name, column = "".join(name for name, _ in headings[k : k + 1]), _column(rows, k)
        if name in ("unit", "units") and not any(words):
            if len(set(column)) > 1:
                raise DuctError("Its column of units is not all alike. Use one unit throughout.")
            words = [column[0]] * len(axes)
        elif _SHAPING_COLUMN.search(name) and "".join(column).strip("0.,"):
            request.doubts.append(f"Its column {name!r} was ignored: all edges are straight.")
        elif _LOOP_COLUMN.fullmatch(name):
            loops = loops or _changes(column)
        else:
            groups = groups or _changes(column)
    units = units_of(request, words, preamble)
    if units:
        points *= [unit.metres / units[0].metres for unit in units]
    return Table(rows, points, loops, groups, units[0] if units else None)
