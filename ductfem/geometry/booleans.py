"""Difference, union and intersection of outlines, with their curves kept."""

from collections.abc import Callable

import numpy as np

from ductfem.arrays import Mask, best_in_group
from ductfem.geometry.contacts import find_contacts, tamed
from ductfem.geometry.curves import concatenate
from ductfem.geometry.network import connect
from ductfem.geometry.outline import Outline, TangledError, trace
from ductfem.geometry.primitives import polyline
from ductfem.geometry.winding import beside, encloses, windings

Rule = Callable[[Mask, Mask], Mask]


class TooFineError(TangledError):
    """A solid at `point` is too small or thin, beside the whole, to tell from rounding."""


def combine(first: Outline, second: Outline, rule: Rule, tolerance: float) -> Outline | None:
    """The outline of the points for which rule(in first, in second) holds, if there are any."""
    curves, parent = tamed(concatenate([first.curves, second.curves]), tolerance)
    operand = (parent >= len(first.curves)).astype(int)
    loop = np.concatenate([first.loop, second.loop + first.loop[-1] + 1])[parent]
    contacts = list(find_contacts(curves, np.full(len(curves), -1), tolerance, group=operand))
    network = connect(curves, contacts, tolerance)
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
    return trace(unique.reversed_where(right)[left != right]).without_idle_vertices()


def cavities(solid: Outline, tolerance: float) -> Outline | None:
    """The outline of the spaces that the solid shuts in, if there are any."""
    low, high = solid.curves.bounds()
    corners = (low + high) / 2 + abs(high - low) * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    box = Outline(polyline(corners, close=True), np.zeros(4, dtype=int))
    spaces = combine(box, solid, lambda in_box, in_solid: in_box & ~in_solid, tolerance)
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
