"""Hierarchical polynomial shape functions on the reference triangle of `mesh.mapping`.

The order is: three vertex functions, degree − 1 for each edge, then the interior ones.
All of them accept complex coordinates, which is how they are differentiated.
"""

import numpy as np

from ductfem.base.arrays import Floats, Points


def _jacobi(
    count: int, a: Floats | float, b: float, x: Points, scale: Points | float = 1
) -> Points:
    """(order, ...): scale^n P_n^(a,b)(x/scale) for n < count, by the three-term recurrence."""
    values = [np.ones_like(a * x), ((a + b + 2) * x + (a - b) * scale) / 2]
    for n in range(2, count):
        c = 2 * n + a + b
        linear = (c - 1) * (c * (c - 2) * x + (a * a - b * b) * scale)
        damping = 2 * (n + a - 1) * (n + b - 1) * c * scale**2
        values.append((linear * values[-1] - damping * values[-2]) / (2 * n * (c - n) * (c - 2)))
    return np.array(values[:count])


def edge_functions(degree: int, first: Points, second: Points) -> Points:
    """(function, point): integrated Legendre polynomials along the edge between two λ.

    Function j changes by the sign (−1)^j when the edge is reversed.
    """
    n = np.arange(degree - 1)[:, None]
    scale = np.sqrt(2 * n + 3) / (n + 1)
    return scale * first * second * _jacobi(degree - 1, 1, 1, second - first, first + second)


def triangle_functions(degree: int, xi: Points, eta: Points) -> Points:
    """(function, point): a basis of the polynomials of this degree."""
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
