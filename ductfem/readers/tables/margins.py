"""Find where a table's points begin and end, and report each skipped line that may be a point."""

import re

from ductfem.base.errors import DuctError
from ductfem.readers.request import Request
from ductfem.readers.tables.headers import headings_of, named_axes
from ductfem.readers.tables.numbers import is_numeric
from ductfem.readers.tables.rows import Row
from ductfem.readers.text import excerpt

_MISSING = re.compile(r"(?i)[+-]?(nan|inf(inity)?)|n/?a|null|none|#.*|[-?]+")
# This matches a number with something around it, such as an accountant's (2), ~3 or 4*.
_GARBLED = re.compile(r"[\W_]*+[0-9][\W0-9_]*+(?:[eE][\W0-9]*+)?[^\W0-9]?")
_SUMMARY = re.compile(r"(?i)(grand |sub)?(total|sum(me)?|mean|average|min(imum)?|max(imum)?):?")
# In the files of airfoiltools, these headings follow the surface.
_OTHER_LINES = ("Camber line", "Chord line")
_MOST_QUOTED = 3


def _is_point(row: Row) -> bool:
    numbers = sum(map(is_numeric, row.entries))
    return not row.comment and numbers >= 2 and len(row.entries) - numbers <= numbers + 1


def _numeric_columns(row: Row) -> set[int]:
    return {k for k, cell in enumerate(row.cells) if is_numeric(cell)}


def _number_count(row: Row) -> int:
    """Count the cells that are numbers or were meant to be."""
    return sum(
        bool(is_numeric(c) or _GARBLED.fullmatch(c) or _MISSING.fullmatch(c)) for c in row.cells
    )


def _unclear_line(row: Row, what: str) -> DuctError:
    return DuctError(
        f"Line {row.line}, {excerpt(row.text)}, is neither a point nor {what}. Correct it, or "
        "start it with # to skip it."
    )


def _may_be_a_point(row: Row, usual: Row) -> bool:
    """Return whether the row has two or more numbers and at most one label, as a point does."""
    fits = len(row.cells) <= len(usual.cells) + 1
    return fits and _number_count(row) >= max(2, len(row.entries) - 1)


def _report_skipped(remarks: list[str], rows: list[Row], what: str) -> None:
    if rows:
        shown = "; ".join(f"line {row.line}, {excerpt(row.text)}" for row in rows[:_MOST_QUOTED])
        more = f"; and {len(rows) - _MOST_QUOTED} more" if len(rows) > _MOST_QUOTED else ""
        remarks.append(f"Skipped as {what}: {shown}{more}.")


def _first_point(request: Request, filled: list[Row], usual: Row, separator: str) -> int:
    """Return the index of the first point. Remove an MSES domain line from `filled`."""
    start = next(k for k, row in enumerate(filled) if _is_point(row))
    # A title with two numbers in it, such as "Duct 40 x 20", has other cells than the points.
    plain = all(map(is_numeric, usual.cells)) and separator == " "
    while plain and re.match(r"[^\W\d]{2}|[#%!/]", filled[start].text.strip()):
        start += 1
    if start and len(usual.cells) == 2 and _is_domain(filled[start]):
        _report_skipped(request.notes, [filled.pop(start)], "the bounds of an MSES domain")
    return start


def _is_domain(row: Row) -> bool:
    """Return whether the row holds the x and y ranges under the title of an MSES or ISES file."""
    try:
        left, right, bottom, top, *rest = map(float, row.cells)
    except ValueError:
        return False
    return len(rest) <= 1 and left <= 0 < right and bottom < 0 < top


def _end_of_points(filled: list[Row], start: int, usual: Row) -> int:
    """Return the index after the last row that has numbers in the same columns as the points."""
    columns = _numeric_columns(usual)
    other = (k for k in range(start, len(filled)) if filled[k].cells[0] in _OTHER_LINES)
    stop = next(other, len(filled))
    while stop > start:
        row = filled[stop - 1]
        shared = columns & _numeric_columns(row)
        has_coordinates = shared == columns or (len(shared) > 1 and _may_be_a_point(row, usual))
        if _is_point(row) and has_coordinates:
            break
        stop -= 1
    return stop


def _check_preamble(request: Request, preamble: list[Row], rows: list[Row], usual: Row) -> None:
    lines = [row for row in preamble if not row.comment and row.cells != [str(len(rows))]]
    for row in lines:
        if _may_be_a_point(row, usual) and _number_count(row) == len(row.entries):
            raise _unclear_line(row, "a header")
    # The last line may be a point that has lost a number, which must not pass for a title.
    for row in lines[-1:]:
        cells = row.entries
        missing = any(map(_MISSING.fullmatch, cells))
        if (missing or any(map(is_numeric, cells))) and len(row.cells) <= len(usual.cells):
            under_header = named_axes(headings_of(preamble, len(usual.cells)))
            if missing or is_numeric(cells[0]) or re.search("[,;\t]", row.text) or under_header:
                raise _unclear_line(row, "a header")
    doubtful = [row for row in lines if _may_be_a_point(row, usual)]
    _report_skipped(request.warnings, doubtful, "titles, not points")
    titles = [row for row in lines if _number_count(row) and not _may_be_a_point(row, usual)]
    _report_skipped(request.notes, titles, "titles")


def _check_footer(request: Request, footer: list[Row], last: Row, usual: Row) -> None:
    lines = [row for row in footer if not row.comment]
    if lines and lines[0].cells[0] in _OTHER_LINES:
        request.note(f"Skipped the camber and chord lines, from line {lines[0].line}.")
        return
    for row in lines:
        count, fits = _number_count(row), len(row.cells) <= len(usual.cells)
        next_to_the_points = row.line == last.line + 1 and fits
        if (count and next_to_the_points) or (fits and count == len(row.entries) > 1):
            raise _unclear_line(row, "a note")
    doubtful = [row for row in lines if _may_be_a_point(row, usual) or _GARBLED.fullmatch(row.text)]
    _report_skipped(request.warnings, doubtful, "notes, not points")
    _report_skipped(request.notes, [row for row in lines if row not in doubtful], "notes")


def _without_numbered_header(request: Request, rows: list[Row]) -> list[Row]:
    """Check a first line that has only numbers, since it may be a header. Drop it if it is one."""
    first = rows[0]
    # pandas numbers columns that have no names, and writes floats with a point.
    numbered = first.entries in (["0", "1"], ["0", "1", "2"])
    floats = all("." in row.cells[-1] and "." in "".join(row.cells[-2:-1]) for row in rows[1:])
    if numbered and not first.cells[0] and rows[1].cells[0]:
        return rows[1:]
    if first.cells == [str(len(rows) - 1), "2"] or (numbered and floats):
        raise DuctError(
            f"Line {first.line}, {excerpt(first.text)}, may be a point or a header. Remove it, or "
            "if it is a point, put a header such as 'x,y' above it."
        )
    if floats and str(len(rows) - 1) in first.cells and all(map(str.isdigit, first.cells)):
        request.warn(
            f"Line {first.line}, {excerpt(first.text)}, was read as a point, though it also counts "
            "the lines below it. Remove it if it is a header."
        )
    return rows


def split_off_margins(
    request: Request, lines: list[Row], separator: str
) -> tuple[list[Row], list[Row]]:
    """Return the rows above the points, and the rows of the points."""
    filled = [row for row in lines if row.cells]
    points = [row for row in filled if _is_point(row)]
    if not points:
        example = f"; line {filled[-1].line} is {excerpt(filled[-1].text)}" if filled else ""
        raise DuctError(f"No line has two numbers{example}. Give x and y, one point per line.")
    usual = points[len(points) // 2]
    start = _first_point(request, filled, usual, separator)
    stop = _end_of_points(filled, start, usual)
    rows = [row for row in filled[start:stop] if not row.comment]
    for row in filled[max(start, stop - 4) :]:
        if _is_point(row) and any(map(_SUMMARY.fullmatch, row.cells)):
            raise DuctError(f"Line {row.line}, {excerpt(row.text)}, is not a point. Remove it.")
    if rows:
        _check_preamble(request, filled[:start], rows, usual)
        _check_footer(request, filled[stop:], rows[-1], usual)
    if len(rows) < 3:
        raise DuctError(f"The table has only {len(rows)} points. Give three or more, one per line.")
    hidden = [row for row in filled if row.comment and _is_point(row._replace(comment=False))]
    _report_skipped(request.notes, hidden, "comments")
    return filled[:start], rows if start else _without_numbered_header(request, rows)
