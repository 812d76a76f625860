"""Find and repair the gaps and overlaps that keep loose curves from joining end to end."""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points, as_pairs
from ductfem.geometry.boxes import spatial_order
from ductfem.geometry.contacts import Contacts, ends_on_curves
from ductfem.geometry.curves import Curves
from ductfem.geometry.network import cluster, connect, meeting_at_nodes

_CANDIDATES = 6


class DeadEnds(NamedTuple):
    """The ends that no other curve meets.

    With n curves, `end` is k for the start of curve k, and n + k for its end.
    """

    end: Ints
    point: Points
    curve: Ints


class Gaps(NamedTuple):
    """Pairs of dead ends, as indices into `DeadEnds`, with the narrowest gap first."""

    first: Ints
    second: Ints
    width: Floats


def dead_ends(curves: Curves, tolerance: float) -> DeadEnds:
    ends = np.concatenate([curves.start, curves.end])
    node = cluster(ends, tolerance)
    lone = (np.bincount(node)[node] == 1).nonzero()[0]
    return DeadEnds(lone, ends[lone], lone % len(curves))


def gaps_between(dead: DeadEnds, widest: float) -> Gaps:
    """Pair each dead end with the nearest unpaired end of another curve, within `widest`."""
    from scipy.spatial import KDTree

    places = as_pairs(dead.point)
    nearest = KDTree(places).query(places, k=_CANDIDATES, distance_upper_bound=widest * (1 + 1e-9))
    distance, candidate = map(np.asarray, nearest)
    end, rank = np.isfinite(distance).nonzero()
    order = distance[end, rank].argsort(kind="stable")
    taken, pairs = set[int](), []
    for a, b in zip(end[order].tolist(), candidate[end, rank][order].tolist(), strict=True):
        if dead.curve[a] != dead.curve[b] and taken.isdisjoint((a, b)):
            taken |= {a, b}
            pairs.append((a, b))
    first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
    return Gaps(first, second, abs(dead.point[first] - dead.point[second]))


def with_gaps_closed(curves: Curves, tolerance: float, widest: float) -> tuple[Curves, float]:
    """Close the gaps up to `widest`, and return the curves and the widest gap that was closed.

    Only dead ends move, so short edges survive.
    """
    dead = dead_ends(curves, tolerance)
    gaps = gaps_between(dead, widest)
    node = np.arange(2 * len(curves))
    node[dead.end[gaps.second]] = dead.end[gaps.first]
    node = np.unique(node, return_inverse=True)[1]
    return meeting_at_nodes(curves, node), float(gaps.width.max(initial=0))


def cut_at_overlaps(curves: Curves, tolerance: float) -> tuple[Curves, Ints]:
    """Cut overlapping curves so that they share whole pieces, and return pieces and parents.

    A curve that only ends on another is not an overlap, and cuts nothing.
    """
    order = spatial_order(curves.start)
    batches = list(ends_on_curves(curves[order], tolerance))
    if not batches:
        return curves, np.arange(len(curves))
    index, t, point, crossing = map(np.concatenate, zip(*batches, strict=True))
    network = connect(curves, [Contacts(order[index], t, point, crossing)], tolerance)
    twin = network.merge_twins(tolerance)
    doubled = network.pieces[np.bincount(twin)[twin] > 1]
    node = cluster(np.concatenate([point, doubled.start, doubled.end]), 4 * tolerance)
    on = np.isin(node[: len(point)], node[len(point) :])
    overlaps = Contacts(order[index[on]], t[on], point[on], crossing[on])
    network = connect(curves, [overlaps], tolerance)
    return network.pieces, network.parent
