"""Move closed loops of curves to their left by a distance, without trimming the result.

Each point z moves to z + δ n, where n is its unit normal. A corner that opens is rounded by an arc.
A stretch that bends more tightly than δ would run backwards, so it is left out.
"""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from ductfem.base.arrays import EPSILON, Floats, Ints, Mask, Points, dot
from ductfem.geometry.curves import MAX_DEGREE, POWER, Curves, concatenate, walls
from ductfem.geometry.primitives import arc_bends, arc_pieces

# The normal is interpolated at these parameters, and is checked between them.
_NODES = (1 - np.cos(np.linspace(0, np.pi, MAX_DEGREE + 1))) / 2
_BETWEEN = (_NODES[1:] + _NODES[:-1]) / 2
_NORMAL_ERROR, _MOST_HALVINGS = 1e-12, 14
# A corner that turns by less than this many radians is mitred. Its two curves would meet at too
# small an angle to be trimmed, and the mitre is within δ/10⁹ of the arc.
_MITRED = 8e-5


@cache
def _powers() -> Floats:
    """Return the Chebyshev polynomials in the powers of a bend, as (polynomial, power)."""
    rows = (chebyshev.cheb2poly(unit) for unit in np.eye(MAX_DEGREE + 1))
    return np.array([np.pad(row, (0, MAX_DEGREE + 1 - len(row))) for row in rows])[:, POWER]


def _normals(curves: Curves, t: Floats) -> Points:
    tangent = curves.tangent(t[None])
    # Where a Bézier curve stalls at an end, its direction is that just beside the end.
    if (stalls := abs(tangent) < 1e-9 * abs(curves.chord)[:, None]).any():
        tangent = np.where(stalls, curves.tangent(t.clip(1e-7, 1 - 1e-7)[None]), tangent)
    return np.asarray(1j * tangent / abs(tangent))


def _moved(curves: Curves, distance: float) -> tuple[Curves, Floats, Floats]:
    """Return the moved curves, the errors of their normals, and their relative speeds."""
    normals = _normals(curves, _NODES)
    series = chebyshev.chebfit(2 * _NODES - 1, normals.T, MAX_DEGREE).T
    # Rounding in the last terms would be magnified in the powers of a bend.
    series[abs(series) < 4 * EPSILON] = 0
    fitted = walls(normals[:, 0], normals[:, -1], series @ _powers() * curves.curved[:, None])
    errors = abs(fitted.at(_BETWEEN[None]) - _normals(curves, _BETWEEN)).max(axis=1)
    bend = distance * fitted.bend
    bend[:, : curves.bend.shape[1]] += curves.bend
    start, end = curves.start + distance * fitted.start, curves.end + distance * fitted.end
    moved = Curves(
        start, end, bend, curves.free, curves.deviation + distance * errors, curves.names
    )
    before, after = (each.tangent(_BETWEEN[None]) for each in (curves, moved))
    return moved.with_rounding(), errors, dot(before, after) / abs(before) ** 2


def _moved_pieces(curves: Curves, distance: float) -> tuple[Curves, Ints, Floats]:
    """Return the moved pieces in order, with each one's curve and the range of t that it covers."""
    parent, spans = np.arange(len(curves)), np.tile([0.0, 1.0], (len(curves), 1))
    finished = []
    for halvings in range(_MOST_HALVINGS + 1):
        moved, errors, speeds = _moved(curves, distance)
        # An arc whose radius is the distance shrinks to a point.
        forward, backward = speeds.min(axis=1) > 1e-9, speeds.max(axis=1) <= 1e-9
        is_done = forward & ((errors < _NORMAL_ERROR) | (halvings == _MOST_HALVINGS))
        finished.append((moved[is_done], parent[is_done], spans[is_done]))
        rest = ~is_done & ~(backward & (errors < 1e-3))
        if not (count := int(rest.sum())):
            break
        curves = curves[rest].split(np.arange(count), np.full(count, 0.5))[0]
        parent, middle = parent[rest].repeat(2), spans[rest].mean(axis=1)
        spans = np.c_[spans[rest, 0], middle, middle, spans[rest, 1]].reshape(-1, 2)
    parts, parents, ranges = zip(*finished, strict=True)
    parent, spans = np.concatenate(parents), np.concatenate(ranges)
    order = np.lexsort((spans[:, 0], parent))
    return concatenate(parts)[order], parent[order], spans[order]


def _arcs(curves: Curves, before: Ints, opens: Mask, turns: Floats, distance: float) -> Curves:
    """Return the arcs round the corners at the starts of the marked curves."""
    first, second = curves[before[opens]], curves[opens]
    radial, onward = (
        distance * _normals(c, np.array([t]))[:, 0] for c, t in ((first, 1.0), (second, 0.0))
    )
    starts, ends = second.start + radial, second.start + onward
    corners = zip(*(array.tolist() for array in (starts, ends, radial, turns[opens])), strict=True)
    arcs = [arc_pieces(start, end, r, -1j * r, -turn) for start, end, r, turn in corners]
    pieces, corner = (
        [p for arc in arcs for p in arc],
        np.arange(len(arcs)).repeat(list(map(len, arcs))),
    )
    end = np.array([piece.end for piece in pieces])
    start = np.where(np.diff(corner, prepend=-1) > 0, starts[corner], np.roll(end, 1))
    deviation, names = np.maximum(first.deviation, second.deviation), first.names & second.names
    arcs_only = replace(
        walls(start, end, arc_bends(pieces)), deviation=deviation[corner], names=names[corner]
    )
    return arcs_only.with_rounding()


def parallel_curves(curves: Curves, before: Ints, turns: Floats, distance: float) -> Curves:
    """Move tame curves to their left.

    Curve k follows curve before[k], and the way turns left by turns[k] radians between them.
    """
    pieces, parent, spans = _moved_pieces(curves, distance)
    first, last = np.full((2, len(curves)), -1)
    first[parent[spans[:, 0] == 0]] = np.flatnonzero(spans[:, 0] == 0)
    last[parent[spans[:, 1] == 1]] = np.flatnonzero(spans[:, 1] == 1)
    joints = np.flatnonzero((abs(turns) < _MITRED) & (first >= 0) & (last[before] >= 0))
    ahead, behind = first[joints], last[before[joints]]
    room = np.minimum(abs(pieces.chord[ahead]), abs(pieces.chord[behind]))
    fits = distance * abs(turns[joints]) < room / 4
    joints, ahead, behind = joints[fits], ahead[fits], behind[fits]
    start, end = pieces.start.copy(), pieces.end.copy()
    middle = (start[ahead] + end[behind]) / 2 - curves.start[joints]
    start[ahead] = end[behind] = curves.start[joints] + middle / np.cos(turns[joints] / 2) ** 2
    pieces = pieces.with_ends(start, end)
    opens = turns < -EPSILON
    opens[joints] = False
    return (
        concatenate([pieces, _arcs(curves, before, opens, turns, distance)])
        if opens.any()
        else pieces
    )
