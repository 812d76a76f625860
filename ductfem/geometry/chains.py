"""Join loose curves end to end into strokes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Ints, Mask, Points, run_starts
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import no_area
from ductfem.geometry.network import Network, connect


class Chains(NamedTuple):
    """Runs of joined curves. Each is closed, or should end where an even number of runs end."""

    curves: Curves
    stroke: Ints
    left_out: Curves  # the curves that lead to a dead end
    open_ends: Points  # the positions of those dead ends
    forks: Points  # the points where an odd number of curves still meet
    repeats: int
    widest_gap: float


def _incidence(network: Network, active: Mask) -> dict[int, set[int]]:
    """Return the active pieces that meet at each node."""
    at: dict[int, set[int]] = {}
    for piece in active.nonzero()[0].tolist():
        at.setdefault(int(network.tail[piece]), set()).add(piece)
        at.setdefault(int(network.head[piece]), set()).add(piece)
    return at


def _prune(network: Network, active: Mask) -> list[int]:
    """Deactivate every piece that leads to a dead end, and return the nodes of the dead ends."""
    at = _incidence(network, active)
    dead_ends = [node for node, pieces in at.items() if len(pieces) == 1]
    pending = list(dead_ends)
    while pending:
        node = pending.pop()
        if len(at[node]) == 1:
            piece = at[node].pop()
            active[piece] = False
            other = int(network.tail[piece] + network.head[piece]) - node
            at[other].discard(piece)
            pending.append(other)
    return dead_ends


def _walk(network: Network) -> tuple[Network, Ints]:
    """Order and orient the pieces into runs that stop at junctions, and number the runs."""
    at = _incidence(network, np.ones(len(network.tail), dtype=bool))
    junctions = {node for node, pieces in at.items() if len(pieces) != 2}
    tail, head = network.tail.tolist(), network.head.tolist()
    order, flip, run, runs = [], [], [], 0
    for origin in [*sorted(junctions), *at]:
        while at[origin]:
            node = origin
            while at[node]:
                piece = at[node].pop()
                order.append(piece)
                flip.append(tail[piece] != node)
                run.append(runs)
                node = tail[piece] + head[piece] - node
                at[node].discard(piece)
                if node in junctions:
                    break
            runs += 1
    walked = network[np.array(order, dtype=int)].reversed_where(np.array(flip, dtype=bool))
    return walked, np.array(run, dtype=int)


def join(curves: Curves, stroke: Ints, is_open: Mask, gap: float) -> Chains:
    """Join the curves flagged `is_open` across gaps up to `gap`. Closed strokes pass through."""
    network = connect(curves, [], gap)
    if not len(network.pieces):
        raise no_area()
    # Closed strokes come first, so that their pieces are the ones kept among duplicates.
    network = network[is_open[network.parent].argsort(kind="stable")]
    loose = is_open[network.parent]
    twin = network.merge_twins(gap)
    original = twin == np.arange(len(twin))
    active = loose & original
    place = np.zeros(len(network.degrees()), dtype=complex)
    place[network.tail], place[network.head] = network.pieces.start, network.pieces.end

    # An open curve that repeats an edge of a closed one may still be a side of another loop.
    borrowed = np.zeros_like(active)
    borrowed[twin[loose & ~loose[twin]]] = True
    active |= borrowed
    before = active.copy()
    dead_ends = _prune(network, active)
    pruned = before & ~active & loose
    lost = np.concatenate([network.tail[pruned], network.head[pruned]])
    open_ends = place[np.intersect1d(dead_ends, lost).astype(int)]

    doubled = np.bincount(twin[loose], minlength=len(twin)) > 1
    index = active.nonzero()[0]
    walked, run = _walk(replace(network[index], parent=index))
    forks = np.zeros(0, dtype=complex)
    if len(run):
        # A doubled run between two forks is a side that two loops share, so it counts twice.
        odd = walked.degrees() % 2 == 1
        starts = run_starts(run)
        shared = np.logical_and.reduceat(doubled[walked.parent], starts) & odd[walked.tail[starts]]
        again = np.concatenate([np.arange(len(run)), shared[run].nonzero()[0]])
        run = np.concatenate([run, run[shared[run]] + run.max() + 1])
        walked = walked[again]
        forks = place[(walked.degrees() % 2).nonzero()[0]]

    return Chains(
        concatenate([network.pieces[~loose], walked.pieces]),
        np.concatenate([stroke[network.parent[~loose]], run + stroke.max() + 1]),
        network.pieces[pruned],
        open_ends,
        forks,
        repeats=max(0, int(loose.sum() - pruned.sum()) - len(run)),
        widest_gap=network.moved,
    )
