"""Array types and small array helpers. A point or vector (x, y) is the complex number x + iy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Points = NDArray[np.complexfloating[Any, Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Names = NDArray[np.object_]

EPSILON = float(np.finfo(float).eps)


def cross(a: Points, b: Points) -> Floats:
    return a.real * b.imag - a.imag * b.real


def dot(a: Points, b: Points) -> Floats:
    return a.real * b.real + a.imag * b.imag


def clipped(values: Floats, low: float, high: float) -> Floats:
    """Do what `np.clip` does, but twice as fast on small arrays."""
    return np.minimum(np.maximum(values, low), high)


def as_pairs(points: Points) -> Floats:
    """Return complex points as real coordinates, with a last axis of length 2."""
    return np.ascontiguousarray(points, dtype=complex).view(float).reshape(*points.shape, 2)


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Return each item's owner and its rank there: counts [2, 0, 1] give [0, 0, 2], [0, 1, 0]."""
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]


def sums_by(label: Ints, values: Floats, count: int) -> Floats:
    """Add up the values that have each label, from 0 to count − 1."""
    return np.asarray(np.bincount(label.ravel(), values.ravel(), count), dtype=float)


def _begins_a_run(labels: Ints) -> Mask:
    first = np.empty(len(labels), dtype=bool)
    first[:1] = True
    np.not_equal(labels[1:], labels[:-1], first[1:])
    return first


def run_starts(labels: Ints) -> Ints:
    """Return the index at which each run of equal labels begins."""
    return _begins_a_run(labels).nonzero()[0]


def run_numbers(labels: Ints) -> Ints:
    """Number the runs of equal labels, so that [4, 4, 7, 9] gives [0, 0, 1, 2]."""
    return np.asarray(_begins_a_run(labels).astype(np.intp).cumsum() - 1)


def cyclic_next(labels: Ints) -> Ints:
    """Return the index after each one, wrapping round within its run of equal labels."""
    starts = run_starts(labels)
    following = np.arange(1, len(labels) + 1)
    following[starts[1:] - 1] = starts[:-1]
    following[-1:] = starts[-1:]
    return following


def inverse(permutation: Ints) -> Ints:
    result = np.empty_like(permutation)
    result[permutation] = np.arange(len(permutation))
    return result


def best_in_group(group: Ints, score: Floats) -> Ints:
    """Return the index of the highest score in each group, in the order of the groups."""
    order = np.lexsort((-score, group))
    return order[run_starts(group[order])]


def components(count: int, first: Ints, second: Ints) -> Ints:
    """Label the connected parts of a graph whose edges join the nodes `first` and `second`."""
    # SciPy's routine takes longer to check a small graph than this takes to label it.
    root = np.arange(count)
    while ((a := root[first]) != (b := root[second])).any():
        np.minimum.at(root, np.maximum(a, b), np.minimum(a, b))
        while ((higher := root[root]) != root).any():
            root = higher
    return np.asarray((root == np.arange(count)).cumsum() - 1)[root]
