"""Find the columns of a table that hold the coordinates, and the unit that they are in."""

import re
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.readers.request import Request, Unit
from ductfem.readers.tables.headers import (
    Headings,
    headings_of,
    is_depth,
    is_elevation,
    lettered_axes,
    survey_axes,
    units_of,
)
from ductfem.readers.tables.length_units import unit_named
from ductfem.readers.tables.margins import split_off_margins
from ductfem.readers.tables.numbers import is_numeric, number_and_unit, numbers_of
from ductfem.readers.tables.rows import Row
from ductfem.readers.text import excerpt, first_few

_LOOP_COLUMN = re.compile(r"(loop|ring|contour|wall|part|path|polygon)([ _]?(id|no|index))?")
_SHAPING_COLUMN = re.compile("bulge|radius|fillet|chamfer|arc")
_ROUGHNESS_COLUMN = re.compile(
    r"manning.*|n([ _-]?val(ue)?s?)?|rough.*|k_?(s|st)|strickler.*|rauheit"
)
_COMMA_HINT = "Correct it; with decimal commas, separate the cells by semicolons."


class Table(NamedTuple):
    """The points of a table, with what its header and its other columns say about them."""

    rows: list[Row]
    points: Floats  # (row, 2 or 3)
    loops: list[int]  # the rows at which a column that names the loops changes
    groups: list[int]  # the rows at which another column changes, if it seldom does
    unit: Unit | None
    has_elevations: bool  # whether the header says that the points are ground levels


def _is_running_number(cells: list[str]) -> bool:
    try:
        values = [float(cell) for cell in cells]
    except ValueError:
        return False
    return any(values == list(range(first, first + len(cells))) for first in (0, 1))


def _guessed_axes(rows: list[Row], separator: str, request: Request) -> list[int]:
    """Guess the coordinate columns of a table that has no header.

    They are the columns that remain once labels and a running number are set aside.
    """
    width = max(len(row.cells) for row in rows)
    columns = [_column(rows, k) for k in range(width)]
    axes = [k for k, cells in enumerate(columns) if any(map(is_numeric, cells))]
    usual = sorted(len(row.cells) for row in rows)[len(rows) // 2]
    for row in rows:
        if len(row.cells) != usual and any(map(is_numeric, row.cells[usual:] or ["0"])):
            raise DuctError(
                f"Line {row.line}, {excerpt(row.text)}, has {len(row.cells)} cells where most have "
                f"{usual}. {_COMMA_HINT}"
            )
    if len(axes) == 3 and request.loose_points:
        return axes
    constant: list[int] = []
    if len(axes) > 2 and not (len(axes) > 3 and separator == ","):
        is_numbered = _is_running_number(columns[axes[0]])
        constant = [
            k for k in axes if len(set(columns[k])) == 1 or not "".join(columns[k]).strip("-0.,")
        ]
        axes = [k for k in axes if k not in constant[-1:]]
        if len(axes) > 2 and is_numbered:
            request.note("The first column was read as the numbers of the points.")
            axes = axes[1:]
    if len(axes) != 2:
        raise DuctError(
            f"Line {rows[0].line}, {excerpt(rows[0].text)}, has {usual} cells, and it is unclear "
            "which are x and y; a z column must be constant. Add a header such as 'x,y,z'. With "
            "decimal commas, separate the cells by semicolons."
        )
    return sorted(axes + constant[-1:])


def _cell(row: Row, k: int) -> str:
    return row.cells[k] if k < len(row.cells) else ""


def _column(rows: list[Row], k: int) -> list[str]:
    return [_cell(row, k) for row in rows]


def _changes(cells: list[str]) -> list[int]:
    """Return the rows at which a column changes, or none if a run is too short for a loop."""
    places = [k for k in range(1, len(cells)) if cells[k] != cells[k - 1]]
    return places if np.diff([0, *places, len(cells)]).min() >= 3 else []


def _fitting_headings(preamble: list[Row], rows: list[Row]) -> Headings:
    """Return the headings, and refuse rows that have more numbers than the header has names."""
    width = max(len(row.cells) for row in rows)
    headings = headings_of(preamble, width)
    if width > len(headings) > 0:
        if width == len(headings) + 1 and _is_running_number(_column(rows, 0)):
            return [("", ""), *headings]
        row = next(row for row in rows if len(row.cells) == width)
        if any(map(is_numeric, row.cells[len(headings) :])):
            raise DuctError(
                f"Line {row.line}, {excerpt(row.text)}, has {width} cells but the header has "
                f"{len(headings)}. {_COMMA_HINT}"
            )
    return headings


def _in_one_unit(
    points: Floats, texts: list[tuple[Row, str, str]], units: list[Unit]
) -> tuple[Floats, Unit | None]:
    """Convert all coordinates to one unit, and return them with that unit.

    A unit in a cell overrides that of its column. If some cells have units and the columns have
    none, only a zero may go without.
    """
    words = [word for _, _, word in texts]
    cell_units = {word: unit for word in set(words) if (unit := unit_named(word))}
    if not cell_units:
        factors = [unit.metres / units[0].metres for unit in units]
        return (points * factors, units[0]) if units else (points, None)
    metres = np.array([cell_units[word].metres if word else np.nan for word in words])
    metres, first = metres.reshape(points.shape), cell_units[next(filter(None, words))]
    if units:
        metres = np.where(np.isnan(metres), [unit.metres for unit in units], metres)
    if len(bare := (np.isnan(metres) & (points != 0)).ravel().nonzero()[0]):
        row, number, _ = texts[bare[0]]
        raise DuctError(f"Line {row.line} has {number} with no unit, unlike other cells. Add one.")
    return points * np.nan_to_num(metres / first.metres), first


def _is_roughness(name: str, column: list[str]) -> bool:
    # A column named n may also number the points.
    is_numbering = name == "n" and "".join(column).isdigit()
    return bool(_ROUGHNESS_COLUMN.fullmatch(name)) and not is_numbering and any(column)


def _chosen_axes(request: Request, headings: Headings) -> list[int]:
    """Return the coordinate columns that the header names.

    In the survey of a channel, x and y may be positions on a map, so station and elevation come
    first there.
    """
    lettered, surveyed = lettered_axes(headings), survey_axes(headings)
    if request.channel and lettered and surveyed:
        if not set(surveyed) & set(lettered):
            return surveyed
        if surveyed[1] not in lettered:
            request.warn(
                f"The column {headings[surveyed[1]][0]!r} was not used. If x and y are positions "
                "on a map, add a column 'station' with the distance across the channel."
            )
    return lettered or surveyed


def table_of(request: Request, lines: list[Row], separator: str) -> Table:
    preamble, rows = split_off_margins(request, lines, separator)
    headings = _fitting_headings(preamble, rows)
    axes = _chosen_axes(request, headings) or _guessed_axes(rows, separator, request)
    texts = [(row, *number_and_unit(_cell(row, k))) for row in rows for k in axes]
    cells = [(row, number) for row, number, _ in texts]
    points = np.array(numbers_of(cells, separator, request.decimal)).reshape(len(rows), -1)

    words = [headings[k][1] if len(headings) > max(axes) else "" for k in axes]
    loops: list[int] = []
    groups: list[int] = []
    for k in sorted(set(range(max(len(rows[0].cells), len(headings)))) - set(axes)):
        name, column = headings[k][0] if k < len(headings) else "", _column(rows, k)
        if name in ("unit", "units") and not any(words):
            if len(set(column)) > 1:
                raise DuctError("The column of units holds several units. Use one throughout.")
            words = [column[0]] * len(axes)
        elif _SHAPING_COLUMN.search(name) and "".join(column).strip("0.,"):
            request.warn(f"The column {name!r} was ignored, so all edges are straight.")
        elif _is_roughness(name, column):
            values = first_few([cell for cell in dict.fromkeys(column) if cell], 4)
            request.warn(
                f"The column {name!r} ({values}) was not used: all walls get the one value of "
                "--manning or --roughness. The flow rate varies as 1/n, so give the n of the "
                "wetted part, or solve the parts separately."
            )
        elif _LOOP_COLUMN.fullmatch(name):
            loops = loops or _changes(column)
        else:
            groups = groups or _changes(column)
    points, unit = _in_one_unit(points, texts, units_of(request, words, preamble))
    is_survey = axes == survey_axes(headings)
    if is_survey and is_depth(headings[axes[1]]) and points[:, 1].sum() > 0:
        request.note("The depths are measured downwards, so y is minus the depth.")
        points = points * [1, -1]
    return Table(rows, points, loops, groups, unit, is_survey and is_elevation(headings[axes[1]]))
