"""Solve a symmetric positive definite system given as a list of entries."""

import numpy as np
from scipy.linalg.lapack import dposv

from ductfem.arrays import Floats, Ints

import os
# Below this many unknowns, dense Cholesky beats building and ordering a sparse matrix.
_DENSE_UP_TO = int(os.environ.get("DENSE", 450))


def solve_symmetric(rows: Ints, columns: Ints, values: Floats, right: Floats) -> Floats:
    """Repeated entries add up. The last unknown is a dummy that stands for zero."""
    size = len(right)
    solution = np.zeros(size)
    if size == 1:
        return solution
    if size <= _DENSE_UP_TO:
        matrix = np.bincount(rows * size + columns, values, size * size).reshape(size, size)
        matrix[-1], matrix[:, -1], matrix[-1, -1] = 0, 0, 1
        _, found, failed = dposv(matrix.T, right, lower=1, overwrite_a=1)
        if not failed:
            solution[:-1] = found[:-1]
            return solution

    from scipy.sparse import coo_array
    from scipy.sparse.linalg import splu

    real = (rows < size - 1) & (columns < size - 1)
    entries = coo_array((values[real], (rows[real], columns[real])), shape=(size - 1, size - 1))
    factors = splu(
        entries.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    solution[:-1] = factors.solve(right[:-1])
    return solution
