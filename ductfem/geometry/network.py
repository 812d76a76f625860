"""Cut curves at their contacts, so that they meet only at numbered nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ductfem.base.arrays import (
    EPSILON,
    Ints,
    Mask,
    Points,
    as_pairs,
    best_in_group,
    components,
    cross,
    sums_by,
)
from ductfem.geometry.contacts import Contacts
from ductfem.geometry.curves import Curves

# Two curves that stop short of their corner are extended by at most this many times their gap.
_FARTHEST_CORNER = 4


@dataclass(frozen=True, eq=False)
class Network:
    """Piece k runs from node tail[k] to node head[k], and came from input curve parent[k]."""

    pieces: Curves
    parent: Ints
    tail: Ints
    head: Ints
    moved: float  # the widest gap between ends that share a node

    def __getitem__(self, index: Ints | Mask) -> Network:
        numbers = self.parent[index], self.tail[index], self.head[index]
        return Network(self.pieces[index], *numbers, self.moved)

    def reversed_where(self, flip: Mask) -> Network:
        tail, head = np.where(flip, self.head, self.tail), np.where(flip, self.tail, self.head)
        return replace(self, pieces=self.pieces.reversed_where(flip), tail=tail, head=head)

    def degrees(self) -> Ints:
        """Return the number of piece ends at each node."""
        return np.bincount(np.concatenate([self.tail, self.head]))

    def merge_twins(self, tolerance: float) -> Ints:
        """Return for each piece the first piece that lies on the same curve between its nodes.

        That first piece stands for all its twins, so it is changed in place: it takes their names,
        and its deviation grows to reach them.
        """
        low, high = np.minimum(self.tail, self.head), np.maximum(self.tail, self.head)
        key = low * (high.max() + 1) + high
        twin, unsettled = np.arange(len(key)), np.arange(len(key))
        while len(unsettled):
            _, first, which = np.unique(key[unsettled], return_index=True, return_inverse=True)
            leader = unsettled[first[which]]
            rest, leader = unsettled[leader != unsettled], leader[leader != unsettled]
            apart = np.zeros(len(rest))
            for t in (0.3, 0.5, 0.7):
                point, other = self.pieces[rest].at(np.full(len(rest), t)), self.pieces[leader]
                apart = np.maximum(apart, abs(other.at(other.parameter_above(point)) - point))
            same, deviation = apart <= 4 * tolerance, self.pieces.deviation
            np.maximum.at(deviation, leader[same], (deviation[rest] + apart)[same])
            np.bitwise_or.at(self.pieces.names, leader[same], self.pieces.names[rest[same]])
            twin[rest[same]] = leader[same]
            unsettled = rest[~same]
        return twin

    def run_leaders(self, source: Ints, junction: Mask) -> tuple[Ints, Ints]:
        """Group consecutive pieces of one source into runs that pass no junction.

        Return each piece's run, and each run's longest piece, which can stand for the run.
        """
        broken = (self.tail[1:] != self.head[:-1]) | junction[self.tail[1:]]
        run = np.concatenate([[0], (broken | (source[1:] != source[:-1])).cumsum()])
        return run, best_in_group(run, abs(self.pieces.chord))


def cluster(points: Points, tolerance: float) -> Ints:
    """Return a node number for each point. Points within the tolerance share a node."""
    from scipy.spatial import KDTree

    # Snap to a fine grid first, or many nearly equal points would give a huge number of pairs.
    grid = tolerance / 8
    _, first, cell = np.unique(np.round(points / grid), return_index=True, return_inverse=True)
    near = KDTree(as_pairs(points[first])).query_pairs(tolerance, output_type="ndarray")
    return components(len(first), near[:, 0], near[:, 1])[cell]


def meeting_at_nodes(curves: Curves, node: Ints) -> Curves:
    """Bring the ends that share a node together, and move the walls as little as possible.

    `node` lists the nodes of all starts, then those of all ends. Each node is placed on its longest
    curve, or on that curve's extension, where it is nearest to the other curves.
    """
    ends, length = np.concatenate([curves.start, curves.end]), np.tile(abs(curves.chord), 2)
    leader = best_in_group(node, length)
    miss = ends - ends[leader][node]
    if not miss.any():
        return curves
    along = np.exp(1j * np.angle(curves.tangent(np.array([[1e-9, 1 - 1e-9]])).T.ravel()))
    slant, count = cross(along, along[leader][node]), len(leader)
    slide = sums_by(node, length * slant * cross(along, miss), count)
    slide /= sums_by(node, length * (slant**2 + EPSILON), count) + np.finfo(float).tiny
    # Curves that are nearly parallel cross too far away.
    reach, room = np.zeros(count), np.full(count, np.inf)
    np.maximum.at(reach, node, _FARTHEST_CORNER * abs(miss))
    np.minimum.at(room, node, length / 2)
    slide[abs(slide) > np.minimum(reach, room)] = 0
    place = (ends[leader] + slide * along[leader])[node]
    return curves.with_ends(place[: len(curves)], place[len(curves) :])


def connect(curves: Curves, contacts: Sequence[Contacts], tolerance: float) -> Network:
    """Cut the curves at the contacts, merge near ends, and drop pieces of no length."""
    parent: Ints = np.arange(len(curves))
    meeting = curves
    if contacts:
        index, t, point, _ = map(np.concatenate, zip(*contacts, strict=True))
        inner = np.minimum(abs(point - curves.start[index]), abs(point - curves.end[index]))
        inner = (inner > tolerance) & (t > 0) & (t < 1)
        index, t, point = index[inner], t[inner], point[inner]
        meeting, parent = curves.split(index, t, at=point)
        # However small a piece is, it has the rounding error of the whole curve.
        deviation = curves.deviation.copy()
        deviation[index] = curves[index].with_rounding(abs(curves.chord[index])).deviation
        curves = replace(curves, deviation=deviation).split(index, t)[0]
    node = cluster(np.concatenate([meeting.start, meeting.end]), tolerance)
    ends = np.concatenate([curves.start, curves.end])
    moved = float(abs(ends - ends[np.unique(node, return_index=True)[1]][node]).max())
    tail, head = node[: len(curves)], node[len(curves) :]
    return Network(meeting_at_nodes(curves, node), parent, tail, head, moved)[tail != head]
