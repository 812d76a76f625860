"""Factorise a symmetric positive definite matrix that is given as a list of entries."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from ductfem.arrays import Floats, Ints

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


def _dense(entries: Entries, count: int) -> Solver | None:
    size = count + 1
    matrix = np.bincount(entries.rows * size + entries.columns, entries.values, size * size)
    matrix = matrix.reshape(size, size)
    matrix[-1], matrix[:, -1], matrix[-1, -1] = 0, 0, 1
    factor, failed = dpotrf(matrix.T, lower=1, clean=0, overwrite_a=1)
    if failed:
        return None
    return lambda right: dpotrs(factor, np.append(right[:count], 0), lower=1)[0]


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
    return lambda right: np.append(factors.solve(right[:count]), 0)


def factorised(entries: Entries, count: int) -> Solver:
    """A solver for `count` unknowns and one more, the last, which is a dummy held at zero."""
    return (_dense(entries, count) if count <= _DENSE_UP_TO else None) or _sparse(entries, count)
