"""Cholesky factorisation of many small matrices, and of a sum of element matrices.

The second is multifrontal. Each part from `dissection` assembles its triangles in one dense front,
and eliminates the unknowns that no other part has. The Schur complements of two halves are then
assembled into the next front.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import iadd
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dpotrf, dtrtri, dtrtrs

from ductfem.base.arrays import EPSILON, Floats, Ints, inverse

LinearSolver = Callable[[Floats], Floats]


class Elements(NamedTuple):
    """Matrices (element, k, k), the global number of each row, and the part of each element."""

    matrices: Floats
    number: Ints
    part: Ints


class _Front(NamedTuple):
    """A factorised front. L Lᵀ is the block of its pivots, and B couples them to the rest."""

    pivots: slice
    rest: Ints
    factor: Floats  # L
    coupling: Floats  # L⁻¹ B


def _nearest_factor(matrix: Floats) -> Floats:
    """Factorise a nearby positive definite matrix, when rounding has spoilt small eigenvalues."""
    scale = np.sqrt(np.maximum(abs(matrix.diagonal()), 1e-300))
    values, vectors = np.linalg.eigh(matrix / scale / scale[:, None])
    values = np.maximum(abs(values), EPSILON * max(values[-1], 1))
    root = np.sqrt(values)[:, None] * vectors.T * scale
    return np.asfortranarray(np.linalg.qr(root).R.T)


def _factor(matrix: Floats) -> Floats:
    factor, failed = dpotrf(matrix.T, 1, 1)
    return _nearest_factor(matrix) if failed else factor


def inverse_roots(matrices: Floats) -> Floats:
    """Return an R with RᵀR = A⁻¹ for each positive definite matrix A."""
    try:
        roots = np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        roots = np.array([_factor(matrix) for matrix in matrices], order="C")
    if roots.size:
        for root in roots:
            dtrtri(root.T, 0, 0, 1)
    return roots


def _eliminate(matrix: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """Eliminate the first `count` unknowns. Return L, L⁻¹B and the Schur complement."""
    factor = _factor(matrix[:count, :count])
    coupling = dtrsm(1.0, factor, matrix[:count, count:].T, 1, 1, 1).T
    schur = coupling.T @ coupling
    return factor, coupling, np.subtract(matrix[count:, count:], schur, out=schur)


def _assemble(matrices: Floats, places: Ints, size: int) -> Floats:
    flat = (size * places)[:, :, None] + places[:, None]
    return np.bincount(flat.ravel(), matrices.ravel(), size * size).reshape(size, size)  # type: ignore[return-value]


def _elimination_order(groups: Sequence[Elements], count: int, depth: int) -> tuple[Ints, Ints]:
    """Return each unknown's position in the elimination order, and the level of each position.

    An unknown is eliminated at the level where all the parts that contain it have merged.
    """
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
    """Assemble the leaf fronts. `places` has the row in its front of each element's unknowns."""
    sorted_groups = []
    for matrices, number, part in groups:
        local, places = places[: number.size].reshape(number.shape), places[number.size :]
        ends = [0, *np.bincount(part, minlength=len(sizes)).cumsum().tolist()]
        sorted_groups.append((matrices, local, part.argsort(), ends))
    for k, size in enumerate(sizes):
        terms = []
        for matrices, local, order, ends in sorted_groups:
            if len(rows := order[ends[k] : ends[k + 1]]):
                terms.append(_assemble(matrices[rows], local[rows], size))
        yield reduce(iadd, terms) if terms else np.zeros((size, size))


def _merged_fronts(schur: list[Floats], places: Ints, sizes: list[int]) -> Iterator[Floats]:
    """Assemble each pair of Schur complements into a front. Empty the list, to free memory."""
    schur.reverse()
    at = 0
    for size in sizes:
        front = np.zeros((size, size))
        for half in schur.pop(), schur.pop():
            local, at = places[at : at + len(half)], at + len(half)
            # Whole rows move much faster than single entries.
            wide = np.zeros((size, len(local)))
            wide[local] = half
            front[local] += wide.T
        yield front


def _fronts(groups: Sequence[Elements], count: int, depth: int) -> tuple[Ints, list[_Front]]:
    rank, level_of = _elimination_order(groups, count, depth)
    width, fronts, schur, done = count + 1, [], list[Floats](), 0
    keys = np.concatenate([(part[:, None] * width + rank[n]).ravel() for _, n, part in groups])
    for level in range(depth + 1):
        keys, places = np.unique(keys, return_inverse=True)
        part, unknown = np.divmod(keys, width)
        is_pivot = level_of[unknown] == level
        sizes = np.bincount(part, minlength=2 ** (depth - level))
        counts = np.bincount(part[is_pivot], minlength=len(sizes))
        starts = sizes.cumsum() - sizes
        places -= starts[part[places]]
        if level:
            matrices = _merged_fronts(schur, places, sizes.tolist())
        else:
            matrices = _first_fronts(groups, places, sizes.tolist())
        schur = []
        for matrix, start, size in zip(matrices, starts.tolist(), counts.tolist(), strict=True):
            if size:
                rest = unknown[start + size : start + len(matrix)]
                factor, coupling, matrix = _eliminate(matrix, size)
                fronts.append(_Front(slice(done, done := done + size), rest, factor, coupling))
            schur.append(matrix)
        keys = (part // 2 * width + unknown)[~is_pivot]
    return rank, fronts


def factorise(groups: Sequence[Elements], count: int, depth: int) -> LinearSolver:
    """Factorise the sum of the element matrices, and return a function that solves with it.

    There are `count` unknowns, and then one dummy that is always zero and stands for all Dirichlet
    degrees of freedom. The function takes one right-hand side, or several as columns.
    """
    if not count:
        return np.zeros_like
    if depth:
        rank, fronts = _fronts(groups, count, depth)
    else:
        whole = reduce(iadd, (_assemble(g.matrices, g.number, count + 1) for g in groups))
        rank, none = np.arange(count + 1), np.zeros(0, dtype=int)
        fronts = [_Front(slice(count), none, _factor(whole[:-1, :-1]), np.zeros((count, 0)))]

    def solve(right: Floats) -> Floats:
        x = np.empty(right.shape)
        x[rank] = right
        for pivots, rest, factor, coupling in fronts:
            x[pivots] = forward = dtrtrs(factor, x[pivots], 1)[0]
            x[rest] -= coupling.T.dot(forward)
        x[count] = 0
        for pivots, rest, factor, coupling in reversed(fronts):
            x[pivots] = dtrtrs(factor, x[pivots] - coupling.dot(x[rest]), 1, 1)[0]
        return x[rank]

    return solve
