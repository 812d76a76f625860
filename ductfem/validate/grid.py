"""Solve ∇²u = −1 on one Cartesian grid, by Shortley and Weller's five-point formula.

Along each axis, let the arms a and b be the distances from a node to its neighbours or walls. Then

    u″ ≈ 2/(a + b) · [(u₊ − u)/a − (u − u₋)/b].

The nodes are the centres of cells. A shear-free edge lies on cell faces, and acts as a mirror.
"""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, expand
from ductfem.geometry.curves import Curves
from ductfem.geometry.roots import bracketed_root

# In a section of unit size, a node within this distance of a wall counts as on the wall.
_ON_WALL = 1e-12


class GridSolution(NamedTuple):
    Q: float
    nodes: int
    across: float  # the mean number of nodes from wall to wall


class _Arms(NamedTuple):
    """The fluid's nodes on the grid lines of one direction. The last three fields are (2, node)."""

    line: Ints
    place: Ints
    length: Floats
    ends_on_edge: Mask
    mirrored: Mask


def _crossings(curves: Curves, lines: Floats) -> tuple[Ints, Floats, Mask]:
    """Intersect the lines x = const with the curves.

    Return each crossing's line, its y, and whether its curve is shear-free, sorted by line and y.
    """
    index, t = curves.turning_points()
    pieces = curves.split(index, t)[0]
    low, high = np.sort([pieces.start.real, pieces.end.real], axis=0)
    first = lines.searchsorted(low)
    piece, rank = expand(lines.searchsorted(high) - first)
    line, met = first[piece] + rank, pieces[piece]
    ends = np.zeros(len(line)), np.ones(len(line))
    t = bracketed_root(lambda t: met.at(t).real - lines[line], *ends)
    y = met.at(t).imag
    order = np.lexsort((y, line))
    return line[order], y[order], met.free[order]


def _arms(curves: Curves, lines: Floats, stations: Floats) -> _Arms:
    line, y, free = _crossings(curves, lines)
    first = stations.searchsorted(y[::2] + _ON_WALL)
    count = np.maximum(stations.searchsorted(y[1::2] - _ON_WALL) - first, 0)
    span, rank = expand(count)
    place, edge = first[span] + rank, np.array([2 * span, 2 * span + 1])
    at_end = np.array([rank == 0, rank == count[span] - 1])
    beyond = stations[np.clip([place - 1, place + 1], 0, len(stations) - 1)]
    mirrored = at_end & free[edge]
    length = abs(np.where(at_end, y[edge], beyond) - stations[place]) * (1 + mirrored)
    return _Arms(line[2 * span], place, length, at_end, mirrored)


def solve_grid(curves: Curves, x_faces: Floats, y_faces: Floats) -> GridSolution:
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import splu

    x, y = ((faces[1:] + faces[:-1]) / 2 for faces in (x_faces, y_faces))
    up, right = _arms(curves, x, y), _arms(curves.mapped(1j, 1), y, x)
    keys, in_up, in_right = np.intersect1d(
        up.line * len(y) + up.place, right.place * len(y) + right.line, return_indices=True
    )
    count = len(keys)
    if not count:
        return GridSolution(0, 0, 0)
    node, diagonal, weight, walls = np.arange(count), np.zeros(count), np.zeros(count), 0
    entries = []
    for arms, shared, step, faces in ((up, in_up, 1, x_faces), (right, in_right, len(y), y_faces)):
        length = arms.length[:, shared]
        at_end, mirrored = arms.ends_on_edge[:, shared], arms.mirrored[:, shared]
        coefficient = np.where(mirrored, 0, 2 / (length * length.sum(axis=0)))
        diagonal += coefficient.sum(axis=0)
        for side, wanted in enumerate((keys - step, keys + step)):
            neighbour = np.minimum(keys.searchsorted(wanted), count - 1)
            real = ~at_end[side] & (keys[neighbour] == wanted)
            entries.append((node[real], neighbour[real], -coefficient[side, real]))
        # Average over both directions the trapezoid rule along lines and the midpoint rule across.
        weight += length.sum(axis=0) * np.diff(faces)[arms.line[shared]] / 4
        walls += int((at_end & ~mirrored).sum())
    rows, columns, values = map(np.concatenate, zip(*entries, (node, node, diagonal), strict=True))
    matrix = coo_array((values / diagonal[rows], (rows, columns)), shape=(count, count)).tocsc()
    try:
        factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
    except RuntimeError:  # The matrix is singular if no grid line meets a wall in some passage.
        return GridSolution(0, count, 0)
    Q = float(weight @ factors.solve(1 / diagonal))
    return GridSolution(Q, count, 2 * count / max(walls, 1))
