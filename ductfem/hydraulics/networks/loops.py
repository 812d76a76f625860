"""Split a graph into a spanning tree and loops. Each edge outside the tree is the chord of a loop.

Node 0 is the root. Whatever the chords carry, the tree can carry the rest so that every node
balances. The tree takes the edges of least resistance, so the chord has the highest resistance in
its loop. This keeps the small flow of a capillary accurate beside the large flow of a main.

A sum round a loop adds only that loop's own edges. A difference of two sums from the root would be
simpler, but it would lose the tiny losses of mains that lie behind a capillary.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ductfem.base.arrays import Floats, Ints, best_in_group, components, inverse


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

    A loop runs in the direction of its chord. Its edges are not listed, because in a ladder those
    lists would grow as the square of the size. Instead it is made of a few *stretches*. Stretch
    (k, node) is the 2ᵏ edges of the tree that lead from that node towards the root.
    """

    def __init__(self, count: int, tail: Ints, head: Ints, resistance: Floats) -> None:
        outwards, inward = _least_tree(count, tail, head, resistance)
        self._edges, self._nodes, self._inward = len(tail), outwards[1:].tolist(), inward
        # This is 1 where a node's edge runs away from the root, and −1 where it runs towards it.
        self._sense = np.where(head[inward] == np.arange(count), 1.0, -1.0)
        self._parent = np.where(self._sense > 0, tail[inward], head[inward])
        self._parent[0] = 0
        is_chord = np.ones(len(tail), dtype=bool)
        is_chord[inward[1:]] = False
        self.chords = is_chord.nonzero()[0]

        self._depth = self._from_root(np.ones(count)).astype(int)
        # Stretch (k, node) ends at the node `self._ends[k][node]`.
        self._ends = [self._parent]
        while 2 ** len(self._ends) <= self._depth.max():
            self._ends.append(self._ends[-1][self._ends[-1]])
        # A loop has two sides, which lead from the ends of its chord to its top.
        self._feet = np.array([tail[self.chords], head[self.chords]])
        self._tops = self._meeting(*self._feet)
        self._signed = self._stretches()
        self._unsigned, self._transposed = abs(self._signed), self._signed.T

    def _meeting(self, back: Ints, ahead: Ints) -> Ints:
        """Return the nodes at which the ways to the root from two nodes meet."""
        depth = self._depth
        deep, shallow = np.where(depth[back] > depth[ahead], [back, ahead], [ahead, back])
        lead = depth[deep] - depth[shallow]
        for k, ends in enumerate(self._ends):
            deep = np.where(lead & 2**k, ends[deep], deep)
        for ends in reversed(self._ends):
            apart = ends[deep] != ends[shallow]
            deep, shallow = np.where(apart, [ends[deep], ends[shallow]], [deep, shallow])
        return np.asarray(np.where(deep == shallow, deep, self._parent[deep]))

    def _stretches(self) -> csr_array:
        """Return a matrix (loop, stretch), which is 1 where a loop runs away from the root.

        It is −1 where a loop runs towards the root.
        """
        depth, count = self._depth, len(self.chords)
        node, length = self._feet.flatten(), (depth[self._feet] - depth[self._tops]).ravel()
        loop, sign = np.tile(np.arange(count), 2), np.repeat([1.0, -1.0], count)
        entries = []
        for k, ends in enumerate(self._ends):
            taken = (length & 2**k).nonzero()[0]
            entries.append((loop[taken], k * len(depth) + node[taken], sign[taken]))
            node[taken] = ends[node[taken]]
        rows, columns, signs = map(np.concatenate, zip(*entries, strict=True))
        return csr_array((signs, (rows, columns)), shape=(count, len(self._ends) * len(depth)))

    def _from_root(self, steps: Floats) -> Floats:
        sums, parent, step = [0.0] * len(steps), self._parent.tolist(), steps.tolist()
        for node in self._nodes:
            sums[node] = sums[parent[node]] + step[node]
        return np.array(sums)

    def _over_stretches(self, steps: Floats) -> Floats:
        """Add up the values of the nodes' inward edges over every stretch."""
        sums = [steps]
        for ends in self._ends[:-1]:
            sums.append(sums[-1] + sums[-1][ends])
        return np.concatenate(sums)

    def _onto_edges(self, of_loops: Floats, of_stretches: Floats, combine: np.ufunc) -> Floats:
        """Give each edge the combined values of the stretches that contain it."""
        levels = of_stretches.reshape(len(self._ends), -1)
        for k in reversed(range(len(levels) - 1)):
            combine(levels[k], levels[k + 1], out=levels[k])
            combine.at(levels[k], self._ends[k], levels[k + 1])
        values = np.empty(self._edges)
        values[self._inward[1:]], values[self.chords] = levels[0, 1:], of_loops
        return values

    def around(self, values: Floats) -> Floats:
        """Add up the edges' values round each loop. An edge that runs against it is subtracted."""
        stretches = self._over_stretches(self._sense * values[self._inward])
        return np.asarray(values[self.chords] + self._signed @ stretches)

    def sizes_around(self, values: Floats) -> Floats:
        """Add up the absolute values of each loop's edges."""
        stretches = self._over_stretches(abs(values[self._inward]))
        return np.asarray(abs(values[self.chords]) + self._unsigned @ stretches)

    def through(self, circling: Floats) -> Floats:
        """Return the flow in each edge, if these flows run round the loops."""
        flows = self._onto_edges(circling, self._transposed @ circling, np.add)
        flows[self._inward[1:]] *= self._sense[1:]
        return flows

    def sizes_through(self, values: Floats) -> Floats:
        """Add up the absolute values of the loops through each edge."""
        return self._onto_edges(abs(values), self._unsigned.T @ abs(values), np.add)

    def least_through(self, values: Floats) -> Floats:
        """Return the least value of the loops through each edge, or infinity if it has none."""
        uses = self._signed
        least = np.full(uses.shape[1], np.inf)
        np.minimum.at(least, uses.indices, values.repeat(np.diff(uses.indptr)))
        return self._onto_edges(values, least, np.minimum)

    def blocks(self) -> Ints:
        """Label the edges, so that two have the same label if some loop could pass through both."""
        inward, depth = self._inward, self._depth
        highest = self.least_through(depth[self._tops].astype(float))[inward]
        below = np.flatnonzero(highest < depth - 1)
        has_side = self._feet != self._tops
        first = np.concatenate([inward[below], self.chords[has_side.nonzero()[1]]])
        second = inward[np.concatenate([self._parent[below], self._feet[has_side]])]
        return components(self._edges, first, second)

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
