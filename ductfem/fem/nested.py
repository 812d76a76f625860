"""Prolong a field to a space of higher degree on the same mesh."""

from functools import cache

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.fem.reference import Element, table
from ductfem.fem.space import Space


@cache
def _prolongation(low: Element, high: Element) -> Floats:
    """Return the matrix that writes each low shape function in terms of the high ones."""
    on = table(high, 1)
    root = np.sqrt(on.weight / (on.xi + on.eta) ** (0 if high.family is None else 1.9))
    coefficients = np.linalg.lstsq((on.value * root).T, (low.values(on.xi, on.eta) * root).T)[0]
    return np.asarray(coefficients.T)


def prolong(field: Floats, low: Space, high: Space) -> Floats:
    """Write a field of the lower space in the shape functions of the higher one."""
    result = np.empty(high.size)
    pairs = zip(low.by_batch(field), high.by_batch(result), strict=True)
    for (start, coarse), (end, fine) in pairs:
        fine[:] = coarse @ _prolongation(start.element, end.element)
    return result
