"""Curves cut at their contacts, so that they meet only at numbered nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ductfem.arrays import Ints, Mask, Points, as_pairs, best_in_group, components
from ductfem.geometry.contacts import Contacts
from ductfem.geometry.curves import Curves


@dataclass(frozen=True, eq=False)
class Network:
    """Piece k runs from node tail[k] to node head[k], and came from input curve parent[k]."""

    pieces: Curves
    parent: Ints
    tail: Ints
    head: Ints
    moved: float  # the farthest that an end was moved to its node

    def __getitem__(self, index: Ints | Mask) -> Network:
        return Network(
            self.pieces[index], self.parent[index], self.tail[index], self.head[index], self.moved
        )

    def reversed_where(self, flip: Mask) -> Network:
        tail, head = np.where(flip, self.head, self.tail), np.where(flip, self.tail, self.head)
        return replace(self, pieces=self.pieces.reversed_where(flip), tail=tail, head=head)

    def degrees(self) -> Ints:
        """How many piece ends each node has."""
        return np.bincount(np.concatenate([self.tail, self.head]))

    def twins(self, tolerance: float) -> Ints:
        """For each piece, the first piece that lies on the same curve between the same nodes."""
        low, high = np.minimum(self.tail, self.head), np.maximum(self.tail, self.head)
        key = low * (high.max() + 1) + high
        twin, unsettled = np.arange(len(key)), np.arange(len(key))
        while len(unsettled):
            _, first, which = np.unique(key[unsettled], return_index=True, return_inverse=True)
            leader = unsettled[first[which]]
            rest, leader = unsettled[leader != unsettled], leader[leader != unsettled]
            same = np.ones(len(rest), dtype=bool)
            for t in (0.3, 0.5, 0.7):
                point, other = self.pieces[rest].at(np.full(len(rest), t)), self.pieces[leader]
                same &= abs(other.at(other.parameter_above(point)) - point) <= 4 * tolerance
            twin[rest[same]] = leader[same]
            unsettled = rest[~same]
        return twin

    def run_leaders(self, source: Ints, junction: Mask) -> tuple[Ints, Ints]:
        """Group consecutive pieces of one source that pass no junction node.

        Gives each piece's run, and each run's longest piece, which can stand for it.
        """
        broken = (self.tail[1:] != self.head[:-1]) | junction[self.tail[1:]]
        run = np.concatenate([[0], (broken | (source[1:] != source[:-1])).cumsum()])
        return run, best_in_group(run, abs(self.pieces.chord))


def cluster(points: Points, tolerance: float) -> tuple[Ints, Points]:
    """Each point's node, and the nodes' places. Points within the tolerance share a node."""
    from scipy.spatial import KDTree

    # Snapping to a fine grid first keeps a heap of near-equal points from giving all pairs.
    grid = tolerance / 8
    _, first, cell = np.unique(np.round(points / grid), return_index=True, return_inverse=True)
    near = KDTree(as_pairs(points[first])).query_pairs(tolerance, output_type="ndarray")
    node = components(len(first), near[:, 0], near[:, 1])[cell]
    return node, points[np.unique(node, return_index=True)[1]]


def connect(curves: Curves, contacts: Sequence[Contacts], tolerance: float) -> Network:
    """Cut the curves at the contacts, merge near ends, and drop pieces of no length."""
    parent: Ints = np.arange(len(curves))
    moved = 0.0
    if contacts:
        index, t, point, _ = (np.concatenate(part) for part in zip(*contacts, strict=True))
        inner = np.minimum(abs(point - curves.start[index]), abs(point - curves.end[index]))
        inner = (inner > tolerance) & (t > 0) & (t < 1)
        index, t, point = index[inner], t[inner], point[inner]
        moved = abs(curves[index].at(t) - point).max(initial=0)
        curves, parent = curves.split(index, t, at=point)
    ends = np.concatenate([curves.start, curves.end])
    node, place = cluster(ends, tolerance)
    tail, head = node[: len(curves)], node[len(curves) :]
    pieces = replace(curves, start=place[tail], end=place[head])
    moved = max(moved, abs(place[node] - ends).max())
    return Network(pieces, parent, tail, head, float(moved))[tail != head]
