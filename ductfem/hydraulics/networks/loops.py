"""A graph as a spanning tree and one loop for each other edge, its *chord*.

Node 0 is the root. Any flows on the chords, with the tree carrying the rest, balance every node.
The tree takes the edges of least resistance, so each loop is ruled by its own chord. That keeps a
capillary and a main in one network from losing each other's digits.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ductfem.base.arrays import Floats, Ints, best_in_group, inverse


def _least_tree(count: int, tail: Ints, head: Ints, resistance: Floats) -> tuple[Ints, Ints]:
    """The nodes from the root outwards, and each node's edge towards the root."""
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
    """`members` is (loop, edge): 1 where an edge runs the way of its loop's chord, −1 against."""

    def __init__(self, count: int, tail: Ints, head: Ints, resistance: Floats) -> None:
        outwards, inward = _least_tree(count, tail, head, resistance)
        self._edges, self._nodes, self._inward = len(tail), outwards[1:].tolist(), inward
        # 1 where a node's edge runs away from the root.
        self._sense = np.where(head[inward] == np.arange(count), 1.0, -1.0)
        self._parent = np.where(self._sense > 0, tail[inward], head[inward])
        self.chords = np.setdiff1d(np.arange(len(tail)), inward[1:])

        depth = self._from_root(np.ones(count))
        loop = np.arange(len(self.chords))
        found = [(loop, self.chords, np.ones(len(loop)))]
        back, ahead = tail[self.chords], head[self.chords]
        while (apart := back != ahead).any():
            loop, back, ahead = loop[apart], back[apart], ahead[apart]
            behind = depth[back] > depth[ahead]
            node = np.where(behind, back, ahead)
            found.append((loop, inward[node], np.where(behind, 1, -1) * self._sense[node]))
            back, ahead = np.where(behind, [self._parent[node], ahead], [back, self._parent[node]])
        rows, columns, signs = map(np.concatenate, zip(*found, strict=True))
        self.members = csr_array((signs, (rows, columns)), shape=(len(self.chords), len(tail)))

    def _from_root(self, steps: Floats) -> Floats:
        sums, parent, step = [0.0] * len(steps), self._parent.tolist(), steps.tolist()
        for node in self._nodes:
            sums[node] = sums[parent[node]] + step[node]
        return np.array(sums)

    def least_through(self, values: Floats) -> Floats:
        """For each edge, the least value of the loops through it; the greatest if it is in none."""
        least = np.full(self._edges, values.max())
        np.minimum.at(least, self.members.indices, values.repeat(np.diff(self.members.indptr)))
        return least

    def falls(self, losses: Floats) -> Floats:
        """For each node, the sum of the losses on the way from the root."""
        return self._from_root(self._sense * losses[self._inward])

    def supplying(self, outflows: Floats) -> Floats:
        """The flows by which the tree alone would feed the nodes."""
        beyond, parent = outflows.tolist(), self._parent.tolist()
        for node in reversed(self._nodes):
            beyond[parent[node]] += beyond[node]
        flows = np.zeros(self._edges)
        flows[self._inward[1:]] = (self._sense * beyond)[1:]
        return flows
