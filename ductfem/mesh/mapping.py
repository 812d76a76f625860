"""The map from the reference triangle to a curved one.

        2               Reference point (ξ, η) has λ = (1 − ξ − η, ξ, η).
        | \\             Edge k runs from vertex k to vertex k + 1, anticlockwise.
        2   1
        |     \\         z = Σ λ_k z_k + Σ_edges 4 λ_a λ_b d(x)/(1 − x²),   x = λ_b − λ_a,
        0 --0-- 1
                        where d is the departure from its chord of the edge from a to b.

The quotient is a polynomial, so the map is smooth and puts each edge on its curve exactly.
"""

from typing import NamedTuple

import numpy as np

from ductfem.arrays import Floats, Points, cross
from ductfem.geometry.curves import BEND_TERMS

# (x^k − x^(k mod 2))/(1 − x²) is minus the sum of the lower powers of the same parity.
_LOWER = np.arange(BEND_TERMS)[:, None]
_QUOTIENT = -((_LOWER <= _LOWER.T) & ((_LOWER - _LOWER.T) % 2 == 0)).astype(float)
_QUOTIENT_SLOPE = np.vstack([_LOWER[1:] * _QUOTIENT[1:], np.zeros(BEND_TERMS)])
_LAMBDA_SLOPES = np.array([[-1.0, 1.0, 0.0], [-1.0, 0.0, 1.0]])

VERTICES = np.array([0, 1, 1j])


class Blend(NamedTuple):
    """The map's 3 + 3·BEND_TERMS shape functions and their slopes, each (function, point)."""

    value: Floats
    d_xi: Floats
    d_eta: Floats


def blend(xi: Floats, eta: Floats) -> Blend:
    lam = np.stack([1 - xi - eta, xi, eta])
    value = [lam]
    slopes = [[np.repeat(slope[:, None], len(xi), axis=1)] for slope in _LAMBDA_SLOPES]
    for a, b in ((0, 1), (1, 2), (2, 0)):
        powers = np.vander(lam[b] - lam[a], BEND_TERMS, increasing=True).T
        quotient, rate = 4 * _QUOTIENT.T @ powers, 4 * _QUOTIENT_SLOPE.T @ powers
        value.append(lam[a] * lam[b] * quotient)
        for rows, d in zip(slopes, _LAMBDA_SLOPES, strict=True):
            rows.append(
                (d[a] * lam[b] + lam[a] * d[b]) * quotient + lam[a] * lam[b] * (d[b] - d[a]) * rate
            )
    return Blend(np.vstack(value), np.vstack(slopes[0]), np.vstack(slopes[1]))


def lattice(divisions: int) -> tuple[Floats, Floats]:
    """(ξ, η) of evenly spaced points, row by row."""
    row, column = np.indices((divisions + 1, divisions + 1))
    inside = row + column <= divisions
    return column[inside] / divisions, row[inside] / divisions


_PROBES = blend(*lattice(6))


def jacobian_ratio(shape: Points) -> Floats:
    """The smallest Jacobian over the largest, for map coefficients (triangle, function)."""
    determinant = cross(shape @ _PROBES.d_xi, shape @ _PROBES.d_eta)
    return np.asarray(determinant.min(axis=1) / abs(determinant).max(axis=1))
