"""The flows at which every node balances and the losses round every loop add up to its drive.

They minimise the sum of each edge's ∫loss dQ less the drives' work, so Newton's method with a
search along each step finds them. Nothing is returned until every loop has been seen to close.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg, splu

from ductfem.base.arrays import EPSILON, Floats, Ints
from ductfem.hydraulics.networks.loops import Loops

# A loop is closed within this share of its own losses. The second is of the network's largest.
_CLOSED, _NOTHING = 1e-12, 1e-32
# Of the largest loss or drive: rounding excuses no larger miss than this.
_MOST_EXCUSED = 1e-6
_MOST_STEPS, _MOST_TRIALS, _MOST_GRADIENTS = 100, 60, 2000
# Of the resistance of any loop through an edge: so little more on that edge changes no step.
_NEGLIGIBLE = 1e-8
# The tree is chosen again after these steps, as the resistances become known.
_NEW_TREE_AFTER = (1, 4, 12, 30)


class System(NamedTuple):
    """Node 0 stands for all whose head is given. `drive` is the fall of those along each edge."""

    tail: Ints
    head: Ints
    drive: Floats
    outflows: Floats
    losses: Callable[[Floats], Floats]
    slopes: Callable[[Floats], Floats]
    usual_slopes: Floats


class UnsolvedError(Exception):
    """The loop of `edge` does not close. `flows` are the last that were tried."""

    def __init__(self, edge: int, flows: Floats) -> None:
        super().__init__(edge)
        self.edge, self.flows = edge, flows


def _step_by_nodes(system: System, loops: Loops, slopes: Floats, miss: Floats) -> Floats:
    edges, push = np.arange(len(slopes)), np.zeros(len(slopes))
    push[loops.chords] = -miss
    ends = np.concatenate([system.tail, system.head]), np.tile(edges, 2)
    shape = len(system.outflows), len(edges)
    leaving = csr_array((np.repeat([1.0, -1.0], len(edges)), ends), shape=shape)[1:]
    if not leaving.nnz:
        return np.asarray(-miss / slopes[loops.chords])
    matrix = (leaving.multiply(1 / slopes) @ leaving.T).tocsc()
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    heads = factors.solve(leaving @ (push / slopes))
    return np.asarray(((push - leaving.T @ heads) / slopes)[loops.chords])


def _step(system: System, loops: Loops, slopes: Floats, miss: Floats, allowed: Floats) -> Floats:
    """The change of the chords' flows that would close the loops if the losses were linear.

    The nodes' matrix is sparse, but loses its digits where resistances differ by 1e12 or so. The
    loops' matrix is then near its diagonal, which suits conjugate gradients.
    """
    members, across = loops.members, loops.members.T
    each_loop = abs(members) @ abs(slopes)
    with suppress(RuntimeError):
        least = _NEGLIGIBLE * loops.least_through(each_loop)
        change = _step_by_nodes(system, loops, np.where(abs(slopes) < least, least, slopes), miss)
        left = miss + members @ (slopes * (across @ change))
        # A pump whose head rises with the flow can make it a step uphill.
        if (abs(left) <= 1e-3 * abs(miss) + allowed).all() and change @ miss < 0:
            return change
    scale, positive = each_loop**-0.5, abs(slopes)

    def times(flows: Floats) -> Floats:
        return np.asarray(scale * (members @ (positive * (across @ (scale * flows)))))

    matrix = LinearOperator((len(miss), len(miss)), times, dtype=float)
    return np.asarray(scale * cg(matrix, -scale * miss, rtol=1e-9, maxiter=_MOST_GRADIENTS)[0])


def _rate(
    system: System, members: csr_array, flows: Floats, change: Floats, noise: Floats, length: float
) -> float:
    """Of the sum that is minimised, along a step. The rounding of large loops would hide small."""
    miss = members @ system.losses(flows + length * (members.T @ change)) - members @ system.drive
    return float(change @ np.where(abs(miss) <= noise, 0, miss))


def _step_length(rate: Callable[[float], float], at_start: float) -> float:
    """Roughly where a rising `rate` passes zero; Newton's 1 if that will do."""
    low, high, length = 0.0, np.inf, 1.0
    for _ in range(_MOST_TRIALS):
        found = rate(length)
        if abs(found) <= 0.2 * abs(at_start):
            break
        low, high = (length, high) if found < 0 else (low, length)
        length = 2 * low if np.isinf(high) else (low + high) / 2 if low else high / 8
    return length


def balanced(system: System) -> tuple[Floats, Floats]:
    """Each edge's flow, and each node's head."""
    count, slopes = len(system.outflows), system.usual_slopes
    if not len(slopes):
        return np.zeros(0), np.zeros(count)
    loops = Loops(count, system.tail, system.head, abs(slopes))
    base, circling = loops.supplying(system.outflows), np.zeros(len(loops.chords))
    for step in range(_MOST_STEPS):
        if step in _NEW_TREE_AFTER:
            flows = base + loops.members.T @ circling
            loops = Loops(count, system.tail, system.head, abs(system.slopes(flows)))
            base, circling = loops.supplying(system.outflows), flows[loops.chords]
        members, sizes = loops.members, abs(loops.members)
        flows, noise = base + members.T @ circling, EPSILON * (abs(base) + sizes.T @ abs(circling))
        losses, drives = system.losses(flows), members @ system.drive
        slopes = system.slopes(flows) if step else slopes
        miss = members @ losses - drives
        allowed = sizes @ (_CLOSED * abs(losses) + 4 * noise * abs(slopes) * bool(step))
        allowed += _NOTHING * abs(losses).max(initial=0)
        # Where a flow runs away, its rounding would excuse any miss.
        allowed = np.minimum(allowed, _MOST_EXCUSED * abs(np.append(losses, drives)).max())
        if not np.isfinite(miss).all():
            break
        unclosed = abs(miss) > allowed
        if not unclosed.any():
            return np.where(abs(flows) > 4 * noise, flows, 0), -loops.falls(losses - system.drive)

        miss = miss * unclosed
        change = _step(system, loops, slopes, miss, allowed)
        rate = partial(_rate, system, members, flows, change, allowed)
        circling = circling + change * (_step_length(rate, change @ miss) if step else 1)
    worst = np.nan_to_num(abs(miss) / allowed, nan=np.inf).argmax()
    raise UnsolvedError(int(loops.chords[worst]), flows)
