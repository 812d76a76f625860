"""The map from the reference triangle to a curved one.

        2               The barycentric coordinates of (ξ, η) are λ = (1 − ξ − η, ξ, η).
        | \\             Edge k runs from vertex k to vertex k + 1, anticlockwise.
        2   1
        |     \\         z = Σ λ_k z_k + Σ_edges 4 λ_a λ_b d(x)/(1 − x²),   x = λ_b − λ_a,
        0 --0-- 1
                        where d is the offset of the edge a→b from its chord.

The quotient is a polynomial, so the map is smooth and puts each edge on its curve exactly.
"""

from typing import Any

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points, cross
from ductfem.geometry.bends import BEND_TERMS

# (x^k − x^(k mod 2))/(1 − x²) is minus the sum of the lower powers of the same parity.
_LOWER = np.arange(BEND_TERMS)[:, None]
_QUOTIENT = -((_LOWER <= _LOWER.T) & ((_LOWER - _LOWER.T) % 2 == 0)).astype(float)
_LAMBDA_SLOPES = ((-1, 1, 0), (-1, 0, 1))
SHAPE_TERMS = 3 + 3 * BEND_TERMS
VERTICES = np.array([0, 1, 1j])


def mapped(shape: Points, which: Ints, xi: Floats, eta: Floats) -> tuple[Points, Points, Points]:
    """Return z, ∂z/∂ξ and ∂z/∂η of the maps shape[which] at (ξ, η).

    `which`, `xi` and `eta` broadcast together. A row of `shape` holds the three vertices, and then
    the bend coefficients of each edge.
    """
    lam = (1 - xi - eta, xi, eta)
    first, second, third = shape[:, :3].T[:, which]
    value = lam[0] * first + xi * second + eta * third
    slopes = [np.broadcast_to(vertex - first, value.shape) for vertex in (second, third)]
    for a, b in ((0, 1), (1, 2), (2, 0)):
        bend = shape[:, 3 + a * BEND_TERMS : 3 + (a + 1) * BEND_TERMS]
        if not bend.any():
            continue
        x, quotient, rate = lam[b] - lam[a], np.zeros_like(value), np.zeros_like(value)
        for coefficient in (4 * _QUOTIENT @ bend.T)[::-1]:
            rate = rate * x + quotient
            quotient = quotient * x + coefficient[which]
        value = value + lam[a] * lam[b] * quotient
        for axis, d in enumerate(_LAMBDA_SLOPES):
            change = (d[a] * lam[b] + lam[a] * d[b]) * quotient
            slopes[axis] = slopes[axis] + change + lam[a] * lam[b] * (d[b] - d[a]) * rate
    return value, slopes[0], slopes[1]


def blend(xi: Floats, eta: Floats) -> Floats:
    """Return the basis of the maps and its ξ and η derivatives, as (3, coefficient, point)."""
    unit: Any = np.eye(SHAPE_TERMS)
    return np.array([part.real for part in mapped(unit, np.arange(SHAPE_TERMS)[:, None], xi, eta)])


def lattice(divisions: int) -> tuple[Floats, Floats]:
    """Return (ξ, η) of evenly spaced points in the reference triangle, row by row."""
    row, column = np.indices((divisions + 1, divisions + 1))
    inside = row + column <= divisions
    return column[inside] / divisions, row[inside] / divisions


_PROBES = blend(*lattice(6))[1:].astype(complex)


def jacobian_ratio(shape: Points) -> Floats:
    """Return each map's smallest Jacobian determinant, divided by its largest."""
    determinant = cross(*shape @ _PROBES)
    return np.asarray(determinant.min(axis=1) / abs(determinant).max(axis=1))
