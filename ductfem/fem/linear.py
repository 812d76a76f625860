"""Cholesky's method: for many small matrices, and for one that is a sum of triangles' matrices.

The second is multifrontal. Each part of `dissection` sums its triangles in one dense *front*, and
eliminates the unknowns that no other part has. What is left of two halves makes the next front.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import iadd
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dpotrf, dtrtri, dtrtrs

from ductfem.base.arrays import EPSILON, Floats, Ints, inverse

Solver = Callable[[Floats], Floats]


class Elements(NamedTuple):
    """Matrices (element, k, k), the unknowns of their rows, and the part that each is in."""

    matrices: Floats
    number: Ints
    part: Ints


class _Front(NamedTuple):
    """With L Lᵀ the block of its own unknowns, and B their coupling to the rest."""

    own: slice
    rest: Ints
    factor: Floats  # L
    coupling: Floats  # L⁻¹ B


def _nearest_factor(matrix: Floats) -> Floats:
    """For a matrix whose least eigenvalues were lost to rounding."""
    scale = np.sqrt(np.maximum(abs(matrix.diagonal()), 1e-300))
    values, vectors = np.linalg.eigh(matrix / scale / scale[:, None])
    values = np.maximum(abs(values), EPSILON * max(values[-1], 1))
    root = np.sqrt(values)[:, None] * vectors.T * scale
    return np.asfortranarray(np.linalg.qr(root).R.T)


def _factor(matrix: Floats) -> Floats:
    factor, failed = dpotrf(matrix.T, 1, 1)
    return _nearest_factor(matrix) if failed else factor


def inverse_roots(matrices: Floats) -> Floats:
    """For each positive definite matrix A, an R with RᵀR = A⁻¹."""
    try:
        roots = np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        roots = np.array([_factor(matrix) for matrix in matrices], order="C")
    for root in roots if roots.size else ():
        dtrtri(root.T, 0, 0, 1)
    return roots


def _eliminated(matrix: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """The factor and the coupling of the first unknowns, and what is left for the others."""
    factor = _factor(matrix[:count, :count])
    coupling = dtrsm(1.0, factor, matrix[:count, count:].T, 1, 1, 1).T
    left = coupling.T @ coupling
    return factor, coupling, np.subtract(matrix[count:, count:], left, out=left)


def _summed(matrices: Floats, places: Ints, size: int) -> Floats:
    flat = (size * places)[:, :, None] + places[:, None]
    return np.bincount(flat.ravel(), matrices.ravel(), size * size).reshape(size, size)  # type: ignore[return-value]


def _elimination_order(groups: Sequence[Elements], count: int, depth: int) -> tuple[Ints, Ints]:
    """Each unknown's place in it; and in that order, the level at which its parts have merged."""
    low, high = np.full(count + 1, 2**depth), np.zeros(count + 1, dtype=int)
    for _, number, part in groups:
        parts = part.repeat(number.shape[1])
        np.minimum.at(low, number.ravel(), parts)
        np.maximum.at(high, number.ravel(), parts)
    level = np.frexp(low ^ high)[1].astype(int)
    level[count] = depth + 1
    order = (level << depth + 1 | low >> level).argsort(kind="stable")
    return inverse(order), level[order]


def _first_fronts(groups: Sequence[Elements], places: Ints, sizes: list[int]) -> Iterator[Floats]:
    """`places` are those of all the groups' unknowns in their fronts."""
    sorted_groups = []
    for matrices, number, part in groups:
        own, places = places[: number.size].reshape(number.shape), places[number.size :]
        ends = [0, *np.bincount(part, minlength=len(sizes)).cumsum().tolist()]
        sorted_groups.append((matrices, own, part.argsort(), ends))
    for k, size in enumerate(sizes):
        front = None
        for matrices, own, order, ends in sorted_groups:
            if len(rows := order[ends[k] : ends[k + 1]]):
                more = _summed(matrices[rows], own[rows], size)
                front = more if front is None else np.add(front, more, out=front)
        yield np.zeros((size, size)) if front is None else front


def _merged_fronts(left: list[Floats], places: Ints, sizes: list[int]) -> Iterator[Floats]:
    """From what two halves have left. The list is emptied, to free its memory."""
    left.reverse()
    at = 0
    for size in sizes:
        front = np.zeros((size, size))
        for half in left.pop(), left.pop():
            own, at = places[at : at + len(half)], at + len(half)
            # Whole rows move much faster than single entries.
            wide = np.zeros((size, len(own)))
            wide[own] = half
            front[own] += wide.T
        yield front


def _fronts(groups: Sequence[Elements], count: int, depth: int) -> tuple[Ints, list[_Front]]:
    rank, level_of = _elimination_order(groups, count, depth)
    width, fronts, left, done = count + 1, [], list[Floats](), 0
    keys = np.concatenate([(part[:, None] * width + rank[n]).ravel() for _, n, part in groups])
    for level in range(depth + 1):
        keys, places = np.unique(keys, return_inverse=True)
        part, unknown = np.divmod(keys, width)
        is_own = level_of[unknown] == level
        sizes, owned = (
            np.bincount(p, minlength=2 ** (depth - level)) for p in (part, part[is_own])
        )
        starts = sizes.cumsum() - sizes
        places -= starts[part[places]]
        if level:
            matrices = _merged_fronts(left, places, sizes.tolist())
        else:
            matrices = _first_fronts(groups, places, sizes.tolist())
        left = []
        for matrix, start, own in zip(matrices, starts.tolist(), owned.tolist(), strict=True):
            if own:
                rest = unknown[start + own : start + len(matrix)]
                factor, coupling, matrix = _eliminated(matrix, own)
                fronts.append(_Front(slice(done, done := done + own), rest, factor, coupling))
            left.append(matrix)
        keys = (part // 2 * width + unknown)[~is_own]
    return rank, fronts


def factorised(groups: Sequence[Elements], count: int, depth: int) -> Solver:
    """A solver for `count` unknowns and one more, the last, which is a dummy held at zero.

    It takes one right-hand side, or a column for each.
    """
    if not count:
        return np.zeros_like
    if depth:
        rank, fronts = _fronts(groups, count, depth)
    else:
        whole = reduce(iadd, (_summed(matrices, own, count + 1) for matrices, own, _ in groups))
        rank, none = np.arange(count + 1), np.zeros(0, dtype=int)
        fronts = [_Front(slice(count), none, _factor(whole[:-1, :-1]), np.zeros((count, 0)))]

    def solve(right: Floats) -> Floats:
        x = np.empty(right.shape)
        x[rank] = right
        for own, rest, factor, coupling in fronts:
            x[own] = forward = dtrtrs(factor, x[own], 1)[0]
            x[rest] -= coupling.T.dot(forward)
        x[count] = 0
        for own, rest, factor, coupling in reversed(fronts):
            x[own] = dtrtrs(factor, x[own] - coupling.dot(x[rest]), 1, 1)[0]
        return x[rank]

    return solve
