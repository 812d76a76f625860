"""Split a graph into a spanning tree and loops. Each edge outside the tree is the chord of a loop.

Node 0 is the root. Whatever the chords carry, the tree can carry the rest so that every node
balances. The tree takes the edges of least resistance, so the chord has the highest resistance in
its loop. This keeps the small flow of a capillary accurate beside the large flow of a main.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ductfem.base.arrays import Floats, Ints, best_in_group, inverse


def _least_tree(count: int, tail: Ints, head: Ints, resistance: Floats) -> tuple[Ints, Ints]:
    """Return the nodes from the root outwards, and each node's edge towards the root."""
    order = resistance.argsort(kind="stable")
    rank, low, high = inverse(order), np.minimum(tail, head), np.maximum(tail, head)
    least = best_in_group(low * count + high, -rank.astype(float))
    least = least[low[least] != high[least]]
    ends = low[least].astype(np.int32), high[least].astype(np.int32)
    graph = coo_array((rank[least] + 1.0, ends), shape=(count, count))
    tree = minimum_spanning_tree(graph.tocsr())
    outwards, parent = breadth_first_order(tree, 0, directed=False)
    edges, inward = order[tree.data.astype(int) - 1], np.zeros(count, dtype=int)
    inward[np.where(parent[head[edges]] == tail[edges], head[edges], tail[edges])] = edges
    return outwards, inward


class Loops:
    """The loops of a graph with `count` nodes, whose edges run from `tail` to `head`.

    `members` has the shape (loop, edge). It is 1 where an edge runs round a loop in the direction
    of its chord, and −1 where it runs the other way.
    """

    def __init__(self, count: int, tail: Ints, head: Ints, resistance: Floats) -> None:
        outwards, inward = _least_tree(count, tail, head, resistance)
        self._edges, self._nodes, self._inward = len(tail), outwards[1:].tolist(), inward
        # This is 1 where a node's edge runs away from the root, and −1 where it runs towards it.
        self._sense = np.where(head[inward] == np.arange(count), 1.0, -1.0)
        self._parent = np.where(self._sense > 0, tail[inward], head[inward])
        self.chords = np.setdiff1d(np.arange(len(tail)), inward[1:])

        # Walk up the tree from both ends of every chord, until the two walks meet.
        depth = self._from_root(np.ones(count))
        loop = np.arange(len(self.chords))
        entries = [(loop, self.chords, np.ones(len(loop)))]
        back, ahead = tail[self.chords], head[self.chords]
        while (apart := back != ahead).any():
            loop, back, ahead = loop[apart], back[apart], ahead[apart]
            behind = depth[back] > depth[ahead]
            node = np.where(behind, back, ahead)
            entries.append((loop, inward[node], np.where(behind, 1, -1) * self._sense[node]))
            back, ahead = np.where(behind, [self._parent[node], ahead], [back, self._parent[node]])
        rows, columns, signs = map(np.concatenate, zip(*entries, strict=True))
        self.members = csr_array((signs, (rows, columns)), shape=(len(self.chords), len(tail)))

    def _from_root(self, steps: Floats) -> Floats:
        sums, parent, step = [0.0] * len(steps), self._parent.tolist(), steps.tolist()
        for node in self._nodes:
            sums[node] = sums[parent[node]] + step[node]
        return np.array(sums)

    def least_through(self, values: Floats) -> Floats:
        """Return the least value of the loops through each edge, or the greatest if it has none."""
        least = np.full(self._edges, values.max())
        np.minimum.at(least, self.members.indices, values.repeat(np.diff(self.members.indptr)))
        return least

    def head_drops(self, losses: Floats) -> Floats:
        """Return the sum of the losses on the way from the root to each node."""
        return self._from_root(self._sense * losses[self._inward])

    def tree_flows(self, outflows: Floats) -> Floats:
        """Return the flows by which the tree alone would feed the nodes."""
        beyond, parent = outflows.tolist(), self._parent.tolist()
        for node in reversed(self._nodes):
            beyond[parent[node]] += beyond[node]
        flows = np.zeros(self._edges)
        flows[self._inward[1:]] = (self._sense * beyond)[1:]
        return flows
