"""Find where curves cross or touch, to within a tolerance.

All curves here must be tame, as `split_until_tame` makes them: each is the graph of a function
over its chord.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import EPSILON, Floats, Ints, Mask, Points, cross
from ductfem.geometry.boxes import BoxTree
from ductfem.geometry.curves import Curves
from ductfem.geometry.roots import bracketed_root

# A tame curve leans from its chord by at most this. A quarter circle, at 45°, is tame.
_MAX_LEAN = np.radians(50)
_SAMPLES = np.linspace(0, 1, 17)
_CURVED_BATCH = 2000


class Contacts(NamedTuple):
    """A batch of contacts: curve `curve` meets another one at its parameter `t`, at `point`."""

    curve: Ints
    t: Floats
    point: Points
    crossing: Mask


def split_until_tame(curves: Curves, tolerance: float) -> tuple[Curves, Ints]:
    """Halve curves until each leans little from its chord, and return the pieces and parents.

    A curve that is straight to within rounding becomes a line. So does a tiny curve that still
    leans too much.
    """
    parent = np.arange(len(curves))
    while curves.bend.size:
        bend_size = abs(curves.bend).sum(axis=1)
        length, bent = abs(curves.chord), bend_size > 0
        # The lean means nothing for a curve that comes back to near its start.
        leaning = bent & ((length <= 1e-3 * bend_size) | (curves.lean() > _MAX_LEAN))
        flat = np.where(
            leaning, bend_size < tolerance / 4, bent & (curves.sag() <= 4 * EPSILON * length)
        )
        curves = curves.straightened_where(flat)
        halve = (leaning & ~flat).nonzero()[0]
        if not len(halve):
            break
        curves, origin = curves.split(halve, np.full(len(halve), 0.5))
        parent = parent[origin]
    return curves, parent


def _height(curves: Curves, points: Points) -> tuple[Floats, Floats]:
    """Return each point's distance to the left of its curve, square to the chord, and the t."""
    t = curves.parameter_above(points)
    chord = curves.chord
    return cross(chord, points - curves.start - curves.offset(t)) / abs(chord), t


def _points_on_curves(
    curves: Curves, points: Points, index: Ints, tolerance: float
) -> Iterator[Contacts]:
    """Yield the contacts of those points that lie on their curve, which `index` gives."""
    chord = curves.chord[index]
    length = abs(chord)
    local = (points - curves.start[index]) * chord.conj() / length
    near = (local.real >= -tolerance) & (local.real <= length + tolerance)
    near &= abs(local.imag) <= curves.sag()[index] + tolerance
    if near.any():
        index, points = index[near], points[near]
        height, t = _height(curves[index], points)
        if (on := abs(height) <= tolerance).any():
            yield Contacts(index[on], t[on], points[on], np.zeros(on.sum(), dtype=bool))


def _line_crossings(curves: Curves, i: Ints, j: Ints, tolerance: float) -> Iterator[Contacts]:
    """Yield the crossings of lines whose four ends are all clear of the other line.

    `_points_on_curves` finds the remaining contacts.
    """
    this, other = np.array([i, j]), np.array([j, i])
    ends, chord = np.array([curves.start[this], curves.end[this]]), curves.chord[other]
    a, b = cross(chord, ends - curves.start[other]) / abs(chord)
    crossing = ((a * b < 0) & (np.minimum(abs(a), abs(b)) > tolerance)).all(axis=0)
    if crossing.any():
        s, t = a[:, crossing] / (a - b)[:, crossing]
        point, yes = curves[i[crossing]].at(s), np.ones(len(s), dtype=bool)
        yield Contacts(i[crossing], s, point, yes)
        yield Contacts(j[crossing], t, point, yes)


def _curved_meetings(curves: Curves, i: Ints, j: Ints, tolerance: float) -> Iterator[Contacts]:
    """Yield the contacts of pairs in which at least one curve is not straight.

    Follow the height of the shorter curve above the longer. Its roots are crossings, and its
    extremes near zero are places where the curves graze.
    """
    shorter = abs(curves.chord[i]) <= abs(curves.chord[j])
    i, j = np.where(shorter, i, j), np.where(shorter, j, i)

    def height(pair: Ints, s: Floats) -> Floats:
        return _height(curves[j[pair]], curves[i[pair]].at(s))[0]

    def height_slope(pair: Ints, s: Floats) -> Floats:
        a, b = curves[i[pair]], curves[j[pair]]
        slope = cross(b.tangent(b.parameter_above(a.at(s))), a.tangent(s))
        slope /= abs(a.chord * b.chord)
        return np.where(abs(slope) < 8 * EPSILON, 0, slope)

    def contacts(pair: Ints, s: Floats, crossing: bool) -> Iterator[Contacts]:
        point = curves[i[pair]].at(s)
        t = curves[j[pair]].parameter_above(point)
        on = (t > 0) & (t < 1)
        kind = np.full(on.sum(), crossing)
        yield Contacts(i[pair[on]], s[on], point[on], kind)
        yield Contacts(j[pair[on]], t[on], point[on], kind)

    # The stations include those level with the other curve's ends, where contacts are known.
    short = curves[i]
    s = np.tile(np.append(_SAMPLES, [0, 0]), (len(i), 1))
    at_end = (s == 0) | (s == 1)
    for column, end in ((-2, curves.start[j]), (-1, curves.end[j])):
        s[:, column] = short.parameter_above(end)
        at_end[:, column] = abs(short.at(s[:, column]) - end) <= tolerance
    order = s.argsort(axis=1, kind="stable")
    s, at_end = (np.take_along_axis(table, order, axis=1) for table in (s, at_end))
    every = np.arange(len(i)).repeat(s.shape[1])
    heights = height(every, s.ravel()).reshape(s.shape)
    slopes = height_slope(every, s.ravel()).reshape(s.shape)

    distinct = abs(heights).max(axis=1, keepdims=True) > tolerance
    pair, step = ((slopes[:, 1:] * slopes[:, :-1] < 0) & distinct).nonzero()
    turn = bracketed_root(lambda x: height_slope(pair, x), s[pair, step], s[pair, step + 1])
    s, heights, at_end = (table.repeat(2, axis=1) for table in (s, heights, at_end))
    s[pair, 2 * step + 1], heights[pair, 2 * step + 1] = turn, height(pair, turn)
    at_end[pair, 2 * step + 1] = False

    side = np.sign(heights) * (abs(heights) > tolerance)
    cut, step = (side[:, 1:] * side[:, :-1] < 0).nonzero()
    root = bracketed_root(lambda x: height(cut, x), s[cut, step], s[cut, step + 1])
    yield from contacts(cut, root, crossing=True)

    # A stretch within the tolerance is one contact, unless an end of either curve marks it.
    grazing, station = (side == 0).nonzero()
    stretch = grazing * s.shape[1] + (side != 0).cumsum(axis=1)[grazing, station]
    new = ~np.isin(stretch, stretch[at_end[grazing, station]])
    grazing, station, stretch = grazing[new], station[new], stretch[new]
    flattest = np.lexsort((abs(height_slope(grazing, s[grazing, station])), stretch))
    chosen = flattest[np.unique(stretch[flattest], return_index=True)[1]]
    yield from contacts(grazing[chosen], s[grazing[chosen], station[chosen]], crossing=False)


def ends_on_curves(curves: Curves, tolerance: float) -> Iterator[Contacts]:
    """Yield batches of the places where an end of one curve lies on another curve."""
    for i, j in BoxTree(curves, tolerance).overlapping_pairs():
        ends = np.concatenate([curves.start[i], curves.end[i], curves.start[j], curves.end[j]])
        yield from _points_on_curves(curves, ends, np.concatenate([j, j, i, i]), tolerance)


def find_contacts(
    curves: Curves, following: Ints, tolerance: float, group: Ints | None = None
) -> Iterator[Contacts]:
    """Yield all contacts in batches, except the joint of each curve i with following[i].

    No batch is empty. Curves with the same `group` are known to be clear of each other, and are not
    compared.
    """
    curved = curves.curved
    for i, j, may_meet in BoxTree(curves, tolerance).suspects(following, group):
        this, other = np.concatenate([i, j]), np.concatenate([j, i])
        new_start, new_end = following[other] != this, following[this] != other
        ends = np.concatenate([curves.start[this[new_start]], curves.end[this[new_end]]])
        onto = np.concatenate([other[new_start], other[new_end]])
        yield from _points_on_curves(curves, ends, onto, tolerance)
        bent = curved[i] | curved[j]
        if not bent.all():
            yield from _line_crossings(curves, i[~bent], j[~bent], tolerance)
        i, j = i[bent & may_meet], j[bent & may_meet]
        for at in range(0, len(i), _CURVED_BATCH):
            first, second = i[at : at + _CURVED_BATCH], j[at : at + _CURVED_BATCH]
            meetings = _curved_meetings(curves, first, second, tolerance)
            yield from (contacts for contacts in meetings if len(contacts.curve))
