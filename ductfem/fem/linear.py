"""Factorise symmetric positive definite matrices: many small ones, or one from its entries."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtri

from ductfem.arrays import EPSILON, Floats, Ints

# Below this many unknowns, dense Cholesky beats building and ordering a sparse matrix.
_DENSE_UP_TO = 400

Solver = Callable[[Floats], Floats]


class Entries(NamedTuple):
    """Repeated entries add up."""

    rows: Ints
    columns: Ints
    values: Floats


def element_entries(number: Ints, matrices: Floats) -> Entries:
    width = number.shape[1]
    return Entries(number.repeat(width), np.tile(number, width).ravel(), matrices.ravel())


def inverse_roots(matrices: Floats) -> Floats:
    """For each positive definite matrix A, an R with RᵀR = A⁻¹."""
    try:
        roots = np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        # Rounding has cost a sliver its least eigenvalues.
        values, vectors = np.linalg.eigh(matrices)
        return np.asarray(vectors.mT / np.sqrt(values.clip(EPSILON * values[:, -1:]))[:, :, None])
    for root in roots if roots.size else ():
        dtrtri(root.T, overwrite_c=1)
    return roots


def _with_dummy(rows: Floats) -> Floats:
    return np.concatenate([rows, np.zeros((1, *rows.shape[1:]))])


def _dense(entries: Entries, count: int) -> Solver | None:
    size = count + 1
    matrix = np.bincount(entries.rows * size + entries.columns, entries.values, size * size)
    matrix = matrix.reshape(size, size)
    matrix[-1], matrix[:, -1], matrix[-1, -1] = 0, 0, 1
    factor, failed = dpotrf(matrix.T, lower=1, clean=0, overwrite_a=1)
    if failed:
        return None
    return lambda right: dpotrs(factor, _with_dummy(right[:count]), lower=1)[0]


def _sparse(entries: Entries, count: int) -> Solver:
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import splu

    rows, columns, values = entries
    real = (rows < count) & (columns < count)
    matrix = coo_array((values[real], (rows[real], columns[real])), shape=(count, count)).tocsc()
    factors = splu(
        matrix,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=8,
        options={"SymmetricMode": True},
    )
    return lambda right: _with_dummy(factors.solve(right[:count]))


def factorised(entries: Entries, count: int) -> Solver:
    """A solver for `count` unknowns and one more, the last, which is a dummy held at zero.

    It takes one right-hand side, or a column for each.
    """
    return (_dense(entries, count) if count <= _DENSE_UP_TO else None) or _sparse(entries, count)
