"""Read point lists and airfoils, and work out how their points form loops."""

import numpy as np

from ductfem.base.arrays import Points
from ductfem.base.errors import DuctError
from ductfem.geometry.builder import Built, build, gather_strokes
from ductfem.geometry.limits import check_count
from ductfem.geometry.primitives import polyline
from ductfem.readers.plane import fit_plane
from ductfem.readers.request import Nodes, Reading, Request
from ductfem.readers.tables.columns import Table, table_of
from ductfem.readers.tables.ground import channel_in
from ductfem.readers.tables.numbers import is_numeric
from ductfem.readers.tables.rows import Row, rows_of
from ductfem.readers.text import decode_text

_MSES_DIVIDER = 999 + 999j


def _build_loops(loops: list[Points]) -> Built:
    return build(gather_strokes([polyline(loop, close=True) for loop in loops]), rounded=True)


def _lednicer(request: Request, z: Points, line: int) -> Points | None:
    """Return the loop of an airfoil in Lednicer's layout, or None if the points are not one.

    That layout has two counts, and then each surface from the nose to the tail.
    """
    upper, lower, rest = z[0].real, z[0].imag, z[1:]
    if min(upper, lower) < 3 or upper % 1 or lower % 1:
        return None
    # Even wrong counts can be told from a first point, because they lie far outside the rest.
    counts_fit = len(rest) == upper + lower
    restart = int(upper) if counts_fit else int(np.diff(rest.real).argmin()) + 1
    top, bottom, chord = rest[:restart], rest[restart:], np.ptp(rest.real)
    surfaces = min(len(top), len(bottom)) >= 3 and top[0].real < top[-1].real
    surfaces = surfaces and bottom[0].real < bottom[-1].real
    if surfaces and abs(top[0] - bottom[0]) <= 0.02 * chord:
        tails_apart = abs((top[-1] - bottom[-1]).real) / chord
        if counts_fit and tails_apart < 0.1:
            return np.concatenate([top[::-1], bottom])
        if tails_apart < 1e-3 and lower > rest.imag.max() + np.ptp(rest.imag):
            request.warn(
                f"Line {line} announces {upper:.0f} + {lower:.0f} points, but the surfaces have "
                f"{len(top)} + {len(bottom)}. Both reach the tail, so they were read as they are."
            )
            return np.concatenate([top[::-1], bottom])
    if abs(rest).max() < 1.1 and min(upper, lower) > 5:
        raise DuctError(
            f"Line {line} announces {upper:.0f} + {lower:.0f} points of an airfoil, but "
            f"{len(rest)} follow, or they do not run from nose to tail. The file may be cut off."
        )
    return None


def _closed_runs(z: Points) -> list[Points] | None:
    """Split the points into loops that each end on their first point. Return None if that fails."""
    loops, start, points, slack = [], 0, z.tolist(), 1e-12 * abs(z).max()
    for k, point in enumerate(points):
        back = k >= start + 3 and abs(point - points[start]) <= slack
        if back and points[k + 1 : k + 2] != [point]:
            loops.append(z[start : k + 1])
            start = k + 1
    return loops if start == len(z) else None


def _breaks(table: Table, lines: list[Row]) -> list[int]:
    """Return the indices of the points that follow a blank line or a title.

    In a double-spaced file, only the longer gaps count.
    """
    titles = [row.comment and not any(map(is_numeric, row.cells[:1])) for row in lines]
    blanks = np.cumsum([title or not row.cells for row, title in zip(lines, titles, strict=True)])
    gaps = np.diff(blanks[[row.line - 1 for row in table.rows]])
    return list(((gaps > gaps.min()).nonzero()[0] + 1).tolist())


def _by_breaks(request: Request, z: Points, breaks: list[int], line: int) -> Built:
    """Build one loop, or one loop for each part between breaks, whichever is valid."""
    parts = np.split(z, breaks)
    can_split = min(map(len, parts)) >= 3
    try:
        whole = _build_loops([z])
    except DuctError:
        if not can_split:
            raise
        return _build_loops(parts)
    try:
        apart = _build_loops(parts) if can_split else None
    except DuctError:
        apart = None
    if apart is None:
        request.note(
            "The breaks between the points were ignored, because the points form one loop."
        )
        return whole
    measures = [(b.outline.loop_areas.sum(), b.outline.lengths.sum()) for b in (apart, whole)]
    if not np.allclose(measures[0], measures[1], rtol=1e-12, atol=0):
        raise DuctError(
            f"The break before line {line} is ambiguous: the points make a valid outline "
            f"both as one loop and as {len(parts)}. For one loop, remove the blank lines, "
            "comments or labels between the points. For several, end each by repeating its "
            "first point."
        )
    return apart


def read(request: Request) -> Reading:
    request.check_layers(set())
    lines, separator = rows_of(decode_text(request.data))
    table = table_of(request, lines, separator)
    check_count(len(table.rows))
    z = fit_plane(table.points, request, wavy=True).project(table.points)
    is_ground = request.channel or table.has_elevations
    if (airfoil := _lednicer(request, z, table.rows[0].line)) is not None:
        request.note("The points were read as an airfoil in Lednicer's layout.")
        loops = [airfoil]
    elif (dividers := z == _MSES_DIVIDER).any() and abs(z[~dividers]).max(initial=0) < 200:
        request.note("The lines of 999.0 were read as dividers between the elements of an airfoil.")
        parts = (part[part != _MSES_DIVIDER] for part in np.split(z, dividers.nonzero()[0]))
        loops = list(filter(len, parts))
    elif table.loops:
        loops = np.split(z, table.loops)
    elif runs := _closed_runs(z):
        loops = runs
    elif is_ground and (channel := channel_in(request, z)) is not None:
        loops = [channel]
    elif breaks := table.groups or _breaks(table, lines):
        return Reading(_by_breaks(request, z, breaks, table.rows[breaks[0]].line), table.unit)
    else:
        loops = [z]
    return Reading(_build_loops(loops), table.unit)


def nodes(request: Request) -> Nodes:
    table = table_of(request, *rows_of(decode_text(request.data)))
    return Nodes(table.points, table.unit)
