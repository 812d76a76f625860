"""Compute the difference, union and intersection of outlines, and keep their curves exact."""

from collections.abc import Callable, Iterator

import numpy as np

from ductfem.base.arrays import Ints, Mask, best_in_group, run_starts
from ductfem.geometry.boxes import spatial_order
from ductfem.geometry.contacts import Contacts, find_contacts, split_until_tame
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.network import connect
from ductfem.geometry.outline import Outline, TangledError, trace
from ductfem.geometry.primitives import polyline
from ductfem.geometry.winding import beside, encloses, windings

Rule = Callable[[Mask, Mask], Mask]

# The search for contacts is quick only if curves that are near in the list are near in the plane.
_UNSORTED_UP_TO = 2000
# No row of points in a drawing is square to this direction, so vertices differ along it.
_SKEW_DIRECTION = np.exp(1j)


class TooFineError(TangledError):
    """A solid at `point` is so small or thin, relative to the whole, that rounding hides it."""


def contacts_between(curves: Curves, operand: Ints, tolerance: float) -> Iterator[Contacts]:
    """Yield the contacts between curves of different operands."""
    order: Ints = np.arange(len(curves))
    if len(curves) > _UNSORTED_UP_TO:
        order = spatial_order(curves.start)
    for batch in find_contacts(curves[order], np.full(len(order), -1), tolerance, operand[order]):
        yield batch._replace(curve=order[batch.curve])


def _has_specks(curves: Curves, tolerance: float) -> bool:
    """Return True if two vertices may be near enough to merge. False is certain, True is not."""
    along = np.sort((curves.start * _SKEW_DIRECTION).real)
    return bool((along[1:] - along[:-1] <= 2 * tolerance).any())


def _loops_inside(
    outline: Outline, candidates: Mask, other: Curves, level: Mask, tolerance: float
) -> Mask:
    """Return which loops lie inside the curves `other`.

    Only loops whose curves are all `candidates` are tested. Only the other curves that are `level`
    with them can affect the answer.
    """
    starts = run_starts(outline.loop)
    inside = np.logical_and.reduceat(candidates, starts)
    if inside.any():
        probes = outline.curves.start[starts[inside]]
        inside[inside] = encloses(split_until_tame(other[level], tolerance)[0], probes)
    return inside


def combine_apart(
    first: Outline, second: Outline, rule: Rule, tolerance: float, gap: float
) -> Outline | None:
    """Combine two outlines quickly if their walls stay apart.

    Return None if they come within `gap`, or if nothing is left; `combine` must then decide. Only
    the curves in the overlap of the two bounding boxes are examined closely.
    """
    curves, count = concatenate([first.curves, second.curves]), len(first.loop)
    if _has_specks(curves, tolerance):
        return None
    low, high = curves.rough_boxes()
    shared_low = np.maximum(*np.minimum.reduceat(low, [0, count])) - gap
    shared_high = np.minimum(*np.maximum.reduceat(high, [0, count])) + gap
    abreast, level = ((low <= shared_high) & (high >= shared_low)).T
    near = abreast & level
    if near[:count].any() and near[count:].any():
        tame, parent = split_until_tame(curves[near], tolerance)
        if any(contacts_between(tame, (parent >= near[:count].sum()).astype(int), gap)):
            return None
    in_second = _loops_inside(first, near[:count], second.curves, level[count:], tolerance)
    in_first = _loops_inside(second, near[count:], first.curves, level[:count], tolerance)
    sides = np.array([[True], [False]])
    left, right = np.hstack([rule(sides, in_second[None]), rule(in_first[None], sides)])
    if not (kept := left != right).any():
        return None
    loop = np.concatenate([first.loop, second.loop + len(in_second)])
    if not kept.all():
        curves, loop = curves[kept[loop]], (kept.cumsum() - 1)[loop[kept[loop]]]
    return Outline(curves, loop).reversed_where(right[kept])


def combine(first: Outline, second: Outline, rule: Rule, tolerance: float) -> Outline | None:
    """Return the outline of the points where rule(in first, in second) holds, or None if empty."""
    curves, parent = split_until_tame(concatenate([first.curves, second.curves]), tolerance)
    operand = (parent >= len(first.curves)).astype(int)
    loop = np.concatenate([first.loop, second.loop + first.loop[-1] + 1])[parent]
    network = connect(curves, list(contacts_between(curves, operand, tolerance)), tolerance)
    if not len(network.pieces):
        return None
    vanished = ~np.isin(loop, loop[network.parent])
    if vanished.any():
        raise TooFineError(complex(curves.start[vanished][0]))
    operand, loop = operand[network.parent], loop[network.parent]

    # A stretch on both outlines is kept once, and is a wall if it is one in either.
    twin = network.merge_twins(tolerance)
    network.pieces.free[twin[~network.pieces.free]] = False
    junction = network.degrees() > 2
    original = twin == np.arange(len(twin))
    unique, loop = network[original], loop[original]
    run, leader = unique.run_leaders(loop, junction)

    # Each operand is tested on the merged pieces, so that both agree where a shared one lies.
    probes = np.concatenate(beside(unique.pieces[leader], tolerance / 4))
    inside = [encloses(network.pieces[twin[operand == number]], probes) for number in (0, 1)]
    left, right = rule(*inside).reshape(2, -1)[:, run]
    # Both faces of a very thin solid would merge, and leave no wall.
    folded = np.bincount(2 * twin + operand, minlength=2 * len(twin)).reshape(-1, 2).max(axis=1) > 1
    if (lost := folded[original] & left & right).any():
        raise TooFineError(complex(unique.pieces.start[lost][0]))
    if (left == right).all():
        return None
    return trace(unique.reversed_where(right)[left != right]).merge_collinear_lines()


def cavities(solid: Outline, tolerance: float) -> Outline | None:
    """Return the outline of the spaces that the solid encloses, or None if there are none."""
    low, high = solid.curves.bounds()
    corners = (low + high) / 2 + abs(high - low) * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    box = Outline(polyline(corners, close=True), np.zeros(4, dtype=int))
    outside = box, solid, lambda in_box, in_solid: in_box & ~in_solid, tolerance
    spaces = combine_apart(*outside, gap=tolerance) or combine(*outside)
    assert spaces is not None
    areas, loop = spaces.loop_areas, spaces.loop
    shut_in = areas > 0
    shut_in[areas.argmax()] = False
    if not shut_in.any():
        return None
    beside_loops = beside(spaces.curves[best_in_group(loop, spaces.lengths)], tolerance / 4)[0]
    shut_in |= windings(spaces.curves[shut_in[loop]], beside_loops) > 0
    kept = shut_in[loop]
    return Outline(spaces.curves[kept], (shut_in.cumsum() - 1)[loop[kept]])
