"""Find the flows at which every node balances and the heads round every loop add up to zero.

These flows minimise the sum over the edges of ∫(loss − drive) dQ, so Newton's method with a line
search finds them. A result is returned only after every loop has been checked.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg, splu

from ductfem.base.arrays import EPSILON, Floats, Ints
from ductfem.hydraulics.networks.loops import Loops

# A loop is closed once its residual is below the first share of its own losses, plus the second
# share of the largest loss in the network.
_CLOSED, _NOTHING = 1e-12, 1e-32
# Rounding never excuses a residual above this share of the largest loss or drive.
_MOST_EXCUSED = 1e-6
# These limit the Newton steps, the trials in a line search, and the conjugate gradient iterations.
_MOST_STEPS, _MOST_TRIALS, _MOST_GRADIENTS = 100, 60, 2000
# An edge's resistance is raised to this share of that of its loops, which hardly changes a step.
_NEGLIGIBLE = 1e-8
# The tree is chosen again after these steps, as the resistances become known.
_NEW_TREE_AFTER = (1, 4, 12, 30)


class System(NamedTuple):
    """The equations of a network, whose edges run from the nodes `tail` to the nodes `head`.

    Node 0 stands for all nodes whose head is given. `drive` is the given head at each edge's start
    minus that at its end, where a head that is not given counts as 0.
    """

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
    """Return the Newton step of the chords' flows, by solving for the heads at the nodes."""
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
    """Return the change of the chords' flows that would close the loops if the losses were linear.

    The nodes' matrix is sparse, but it is inaccurate if resistances differ by a factor of about
    1e12. The loops' matrix is then nearly diagonal, which suits conjugate gradients.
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


def _step_length(
    system: System, members: csr_array, flows: Floats, change: Floats, miss: Floats, noise: Floats
) -> float:
    """Return roughly the multiple of a step that reaches the minimum. Newton's 1 is tried first."""
    low, high, length = 0.0, np.inf, 1.0
    along, drives = members.T @ change, members @ system.drive
    for _ in range(_MOST_TRIALS):
        trial = members @ system.losses(flows + length * along) - drives
        # Closed loops are left out, or the rounding of large loops would hide the small ones.
        slope = change @ np.where(abs(trial) <= noise, 0, trial)
        if abs(slope) <= 0.2 * abs(change @ miss):
            break
        low, high = (length, high) if slope < 0 else (low, length)
        length = 2 * low if np.isinf(high) else (low + high) / 2 if low else high / 8
    return length


def solve_flows(system: System) -> tuple[Floats, Floats]:
    """Return each edge's flow rate and each node's head."""
    count, slopes = len(system.outflows), system.usual_slopes
    if not len(slopes):
        return np.zeros(0), np.zeros(count)
    loops = Loops(count, system.tail, system.head, abs(slopes))
    base, circling = loops.tree_flows(system.outflows), np.zeros(len(loops.chords))
    for step in range(_MOST_STEPS):
        if step in _NEW_TREE_AFTER:
            flows = base + loops.members.T @ circling
            loops = Loops(count, system.tail, system.head, abs(system.slopes(flows)))
            base, circling = loops.tree_flows(system.outflows), flows[loops.chords]
        members, sizes = loops.members, abs(loops.members)
        flows, noise = base + members.T @ circling, EPSILON * (abs(base) + sizes.T @ abs(circling))
        losses, drives = system.losses(flows), members @ system.drive
        slopes = system.slopes(flows) if step else slopes
        miss = members @ losses - drives
        allowed = sizes @ (_CLOSED * abs(losses) + 4 * noise * abs(slopes) * bool(step))
        allowed += _NOTHING * abs(losses).max(initial=0)
        # If a flow grew without limit, its rounding would excuse any residual.
        allowed = np.minimum(allowed, _MOST_EXCUSED * abs(np.append(losses, drives)).max())
        if not np.isfinite(miss).all():
            break
        unclosed = abs(miss) > allowed
        if not unclosed.any():
            heads = -loops.head_drops(losses - system.drive)
            return np.where(abs(flows) > 4 * noise, flows, 0), heads

        miss = miss * unclosed
        change = _step(system, loops, slopes, miss, allowed)
        length = _step_length(system, members, flows, change, miss, allowed) if step else 1
        circling = circling + change * length
    worst = np.nan_to_num(abs(miss) / allowed, nan=np.inf).argmax()
    raise UnsolvedError(int(loops.chords[worst]), flows)
