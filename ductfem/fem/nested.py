"""Spaces of two degrees on one mesh. The lower is part of the higher."""

from functools import cache

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.fem.reference import Element, table
from ductfem.fem.space import Space


@cache
def _restating(low: Element, high: Element) -> Floats:
    """(low function, high function)."""
    on = table(high, 1)
    root = np.sqrt(on.weight / (on.xi + on.eta) ** (0 if high.family is None else 1.9))
    found = np.linalg.lstsq((on.value * root).T, (low.values(on.xi, on.eta) * root).T)[0]
    return np.asarray(found.T)


def raised(field: Floats, low: Space, high: Space) -> Floats:
    """Write a field of the lower space in the shape functions of the higher one."""
    result = np.empty(high.size)
    for family in (None, low.family):
        start, end = Element(low.degree, family), Element(high.degree, family)
        by_triangle = np.empty((len(low.mesh), end.size))
        for cells in (c for c in low.cells if c.batch.element == start):
            by_triangle[cells.batch.triangles] = cells.of(field) @ _restating(start, end)
        for cells in (c for c in high.cells if c.batch.element == end):
            cells.of(result)[:] = by_triangle[cells.batch.triangles]
    return result
