"""Spaces of two degrees on one mesh. The lower is part of the higher.

What the lower one misses of a field is an estimate of the error, by triangle.
"""

from functools import cache

import numpy as np

from ductfem.arrays import EPSILON, Floats, dot
from ductfem.fem.operator import Operator, Solver
from ductfem.fem.reference import Element, table
from ductfem.fem.space import Space

DEGREES_APART = 2
# Two degrees more are taken to cut an error at least fivefold. Usually it is a hundredfold.
_LEAST_GAIN = 5
# A triangle with this length² over its area is slow to pick up what happens at its ends.
_SLENDER, _SLENDER_GAIN = 40, 1.5


@cache
def _restating(low: Element, high: Element) -> Floats:
    """(low function, high function)."""
    on = table(high, 1)
    root = np.sqrt(on.weight / (on.xi + on.eta) ** (0 if high.family is None else 1.9))
    found = np.linalg.lstsq((on.value * root).T, (low.values(on.xi, on.eta) * root).T)[0]
    return np.asarray(found.T)


def _carried(numbers: Floats, source: Space, target: Space) -> Floats:
    """Fields go up a degree or more, and loads go down."""
    result, mesh = np.empty((*numbers.shape[:-1], target.size)), source.mesh
    for family in (None, source.family):
        start, end = (Element(space.degree, family) for space in (source, target))
        matrix = _restating(start, end) if end.degree >= start.degree else _restating(end, start).T
        by_triangle = np.empty((*numbers.shape[:-1], len(mesh), end.size))
        for cells in (c for c in source.cells if c.batch.element == start):
            by_triangle[..., cells.batch.triangles, :] = cells.of(numbers) @ matrix
        for cells in (c for c in target.cells if c.batch.element == end):
            cells.of(result)[:] = by_triangle[..., cells.batch.triangles, :]
    return result


def raised(field: Floats, low: Space, high: Space) -> Floats:
    return _carried(field, low, high)


class Witness:
    """Laplace's operator at a lower degree."""

    def __init__(self, space: Space) -> None:
        self._high = space
        self._low = Space(space.mesh, max(space.degree - DEGREES_APART, 2), space.family)
        self.operator = Operator(self._low, self._low.stiffness())

    def errors(self, solve: Solver, loads: Floats, fields: Floats) -> Floats:
        """∫|∇e|² by triangle, of the fields that answer these loads. `solve` is `operator`'s."""
        lower = solve(_carried(loads, self._high, self._low))
        missed = fields - _carried(lower, self._low, self._high)
        energies = self._high.integrals(lambda cells: dot(g := cells.gradients(missed), g))
        slender = self._high.mesh.slender(_SLENDER)
        return np.asarray(energies / (np.where(slender, _SLENDER_GAIN, _LEAST_GAIN) - 1))


def products(first: Floats, second: Floats) -> Floats:
    """By triangle, shares of a bound on ∫∇a·∇b, from the energies of the errors a and b."""
    balance = np.sqrt((second.sum() + EPSILON**2) / (first.sum() + EPSILON**2))
    return np.asarray((balance * first + second / balance) / 2)
