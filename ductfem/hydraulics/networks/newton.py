"""Find the flows at which every node balances and the heads round every loop add up to zero.

These flows minimise the sum over the edges of ∫(loss − drive) dQ, so Newton's method with a line
search finds them. A result is returned only after every loop has been checked.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import LinearOperator, cg, splu

from ductfem.base.arrays import EPSILON, Floats, Ints, Mask, sums_by
from ductfem.hydraulics.networks.loops import Loops

# A loop is closed once its residual is below the first share of its own losses, plus the second
# share of the largest loss in the network.
_CLOSED, _NOTHING = 1e-12, 1e-32
# Rounding never excuses a residual above this share of the largest loss or drive.
_MOST_EXCUSED = 1e-6
# These limit the Newton steps, the trials in a line search, and the conjugate gradient iterations.
_MOST_STEPS, _MOST_TRIALS, _MOST_GRADIENTS = 100, 60, 2000
# A step is corrected with the same factors at most this many times.
_MOST_REFINEMENTS = 5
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


def _nodal_solver(system: System, loops: Loops, slopes: Floats) -> Callable[[Floats], Floats]:
    """Factorise the equations for the nodes' heads.

    Return a function that takes the loops' residuals, and gives the Newton step of their flows.
    """
    count, tail, head, chords = len(system.outflows), system.tail, system.head, loops.chords
    if count == 1:
        return lambda miss: -miss / slopes[chords]
    places = np.concatenate([tail, head, tail, head]), np.concatenate([tail, head, head, tail])
    conductances = np.outer([1, 1, -1, -1], (tail != head) / slopes).ravel()
    matrix = csc_array((conductances, places), shape=(count, count))[1:, 1:]
    # The factors of a network are so sparse that single columns are faster than blocks.
    factors = splu(
        matrix, "MMD_AT_PLUS_A", 0, relax=1, panel_size=1, options={"SymmetricMode": True}
    )
    ends = np.array([tail[chords], head[chords]])

    def step(miss: Floats) -> Floats:
        pushed = sums_by(ends, np.outer([-1, 1], miss / slopes[chords]), count)
        at_tail, at_head = np.append(0, factors.solve(pushed[1:]))[ends]
        return np.asarray((at_head - at_tail - miss) / slopes[chords])

    return step


def _step(system: System, loops: Loops, slopes: Floats, miss: Floats, allowed: Floats) -> Floats:
    """Return the change of the chords' flows that would close the loops if the losses were linear.

    The nodes' matrix is sparse, but it loses digits where resistances differ, so its step is
    refined until the loops' residuals confirm it. If that fails, resistances differ so much that
    the loops' matrix is nearly diagonal, which suits conjugate gradients.
    """
    each_loop = loops.sizes_around(slopes)
    with suppress(RuntimeError):
        least = _NEGLIGIBLE * np.minimum(loops.least_through(each_loop), each_loop.max())
        solve = _nodal_solver(system, loops, np.where(abs(slopes) < least, least, slopes))
        change, left = np.zeros(len(miss)), miss
        for _ in range(_MOST_REFINEMENTS):
            change += solve(left)
            left = miss + loops.around(slopes * loops.through(change))
            # A pump whose head rises with the flow can make it a step uphill.
            if (abs(left) <= 1e-3 * abs(miss) + allowed).all() and change @ miss < 0:
                return change
    scale, positive = each_loop**-0.5, abs(slopes)

    def times(flows: Floats) -> Floats:
        return np.asarray(scale * loops.around(positive * loops.through(scale * flows)))

    matrix = LinearOperator((len(miss), len(miss)), times, dtype=float)
    return np.asarray(scale * cg(matrix, -scale * miss, rtol=1e-9, maxiter=_MOST_GRADIENTS)[0])


def _step_length(
    system: System, loops: Loops, flows: Floats, change: Floats, miss: Floats, noise: Floats
) -> float:
    """Return roughly the multiple of a step that reaches the minimum. Newton's 1 is tried first."""
    low, high, length = 0.0, np.inf, 1.0
    along, drives = loops.through(change), loops.around(system.drive)
    for _ in range(_MOST_TRIALS):
        trial = loops.around(system.losses(flows + length * along)) - drives
        # Closed loops are left out, or the rounding of large loops would hide the small ones.
        slope = change @ np.where(abs(trial) <= noise, 0, trial)
        if abs(slope) <= 0.2 * abs(change @ miss):
            break
        low, high = (length, high) if slope < 0 else (low, length)
        length = 2 * low if np.isinf(high) else (low + high) / 2 if low else high / 8
    return length


def _driven(system: System, loops: Loops, base: Floats) -> Mask:
    """Return the edges that may carry a flow. The loops of a dead end stay exactly at rest."""
    blocks, pushes = loops.blocks(), (base != 0) | (system.losses(base) != 0)
    pushes[loops.chords] |= loops.around(system.drive) != 0
    return np.isin(blocks, blocks[pushes])


def solve_flows(system: System) -> tuple[Floats, Floats]:
    """Return each edge's flow rate and each node's head."""
    count, slopes = len(system.outflows), system.usual_slopes
    if not len(slopes):
        return np.zeros(0), np.zeros(count)
    loops = Loops(count, system.tail, system.head, abs(slopes))
    base, circling = loops.tree_flows(system.outflows), np.zeros(len(loops.chords))
    driven = _driven(system, loops, base)
    for step in range(_MOST_STEPS):
        if step in _NEW_TREE_AFTER:
            flows = base + loops.through(circling)
            loops = Loops(count, system.tail, system.head, abs(system.slopes(flows)))
            base, circling = loops.tree_flows(system.outflows), flows[loops.chords]
        flows = base + loops.through(circling)
        noise = EPSILON * (abs(base) + loops.sizes_through(circling))
        losses, drives = system.losses(flows), loops.around(system.drive)
        slopes = system.slopes(flows) if step else slopes
        miss = loops.around(losses) - drives
        allowed = loops.sizes_around(_CLOSED * abs(losses) + 4 * noise * abs(slopes) * bool(step))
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
        change = _step(system, loops, slopes, miss, allowed) * driven[loops.chords]
        length = _step_length(system, loops, flows, change, miss, allowed) if step else 1
        circling = circling + change * length
    worst = np.nan_to_num(abs(miss) / allowed, nan=np.inf).argmax()
    raise UnsolvedError(int(loops.chords[worst]), flows)
