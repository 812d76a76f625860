"""Hierarchical polynomial shape functions on the reference triangle of `mesh.mapping`.

The three vertex functions come first, then degree − 1 for each edge, and then the interior ones.
All accept complex coordinates, so that they can be differentiated by the complex step.
"""

import numpy as np

from ductfem.base.arrays import Floats, Points


def _jacobi(
    count: int, a: Floats | float, b: float, x: Points, scale: Points | float = 1
) -> Points:
    """Evaluate scaleⁿ P_n^(a,b)(x/scale) for n < count along a new first axis, by recurrence."""
    values = [np.ones_like(a * x), ((a + b + 2) * x + (a - b) * scale) / 2]
    for n in range(2, count):
        c = 2 * n + a + b
        linear = (c - 1) * (c * (c - 2) * x + (a * a - b * b) * scale)
        damping = 2 * (n + a - 1) * (n + b - 1) * c * scale**2
        values.append((linear * values[-1] - damping * values[-2]) / (2 * n * (c - n) * (c - 2)))
    return np.array(values[:count])


def edge_functions(degree: int, first: Points, second: Points) -> Points:
    """Evaluate the integrated Legendre polynomials of an edge, as (function, point).

    `first` and `second` are the barycentric coordinates of its ends. Reversing the edge multiplies
    function j by (−1)^j.
    """
    n = np.arange(degree - 1)[:, None]
    scale = np.sqrt(2 * n + 3) / (n + 1)
    return scale * first * second * _jacobi(degree - 1, 1, 1, second - first, first + second)


def triangle_functions(degree: int, xi: Points, eta: Points) -> Points:
    """Evaluate a basis of the polynomials of this degree, as (function, point)."""
    rest = 1 - xi - eta
    blocks = [np.array([rest, xi, eta])]
    blocks += [edge_functions(degree, a, b) for a, b in ((rest, xi), (xi, eta), (eta, rest))]
    if degree > 2:
        order = np.arange(degree - 2)
        across = _jacobi(degree - 2, 2, 2, eta - xi, xi + eta)
        towards = _jacobi(degree - 2, 2.0 * order[:, None] + 5, 2, 2 * rest - 1)
        j, i = (order[:, None] + order < degree - 2).nonzero()
        blocks.append(rest * xi * eta * across[i] * towards[j, i])
    return np.concatenate(blocks)
