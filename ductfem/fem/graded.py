"""Singular shape functions for a triangle whose first vertex is a corner singularity.

Let r = ξ + η run from the corner to the far edge, and s = η/r run along that edge. The functions
are products of polynomials in s with powers r^λ. A few fractional powers approximate every r^a at
once, with the relative error ∏ |a − λ|/(a + λ) (Müntz). One such element therefore replaces many
layers of a geometrically graded mesh.
"""

import math
from functools import cache

import numpy as np

from ductfem.base.arrays import Floats, Points
from ductfem.fem.polynomials import edge_functions
from ductfem.geometry.gauss import gauss_rule

# Each family serves the exponents from its key up. Its powers are multiples of 1/value.
_FAMILIES = {1.5: 2, 1.0: 4, 2 / 3: 6, 0.5: 6, 1 / 3: 12, 0.25: 12}
# Nonquadratic energies use these further families.
_STEPS = _FAMILIES | {5 / 6: 6, 0.75: 4, 1 / 6: 12, 1 / 12: 12}
# A power's coefficient is taken to fall by this factor per unit of λ. The next singularity is about
# twice as far away as the far edge, and a narrow fan reduces high powers further.
_DECAY_PER_POWER = 2.5
# With this factor, the error of the radial rule is under 1e-16.
_POINTS_PER_ROOT = 4.3


def family_for(exponent: float) -> float:
    """Return the family that serves every corner whose exponent is at least this."""
    return next((lowest for lowest in _FAMILIES if exponent >= lowest * (1 - 1e-3)), 0.25)


def family_between(low: float, exponent: float) -> float:
    """Return the best family for this exponent among those whose powers all exceed `low`."""
    allowed = sorted(family for family in _STEPS if family > low)
    return max([allowed[0], *(family for family in allowed if family <= exponent * (1 + 1e-3))])


@cache
def radial_powers(degree: int, family: float) -> Floats:
    """Choose the powers λ greedily: 1, 2, and then each time the worst approximated one."""
    step = _STEPS[family]
    candidates = np.arange(round(family * step), 24 * step) / step
    error = _DECAY_PER_POWER**-candidates
    powers: list[float] = []
    while len(powers) < degree:
        powers.append(len(powers) + 1 if len(powers) < 2 else candidates[error.argmax()])
        error = error * abs(candidates - powers[-1]) / (candidates + powers[-1])
    return np.array(powers, dtype=float)


def radial_rule(count: int, family: float) -> tuple[Floats, Floats]:
    """Return a Gauss rule for ∫f dr on [0, 1], in the root of r that makes all powers integers."""
    step = _STEPS[family]
    root, weight = gauss_rule(count)
    return root**step, weight * step * root ** (step - 1)


def exact_radial_count(degree: int, family: float) -> int:
    """Return the size of the radial rule that integrates products of two derivatives to rounding.

    Gauss's rule is exact for xᵏ with k/2 points. But with only n points its error is already under
    exp(−4n²/k), so high powers need far fewer.
    """
    exact = int(_STEPS[family] * (radial_powers(degree, family).max() + 0.5)) + _STEPS[family]
    return min(exact, math.ceil(_POINTS_PER_ROOT * math.sqrt(exact)))


@cache
def _orthonormal_mix(degree: int, family: float) -> Floats:
    """Return combinations of r^λ − r that are orthonormal in ∫f′² r dr, as (bubble, power)."""
    powers = radial_powers(degree, family)[1:]
    r, weight = radial_rule(exact_radial_count(degree, family), family)
    slopes = (powers * r[:, None] ** (powers - 1) - 1) * np.sqrt(weight * r)[:, None]
    return np.linalg.inv(np.linalg.qr(slopes, mode="r")).T


def _bubbles(degree: int, family: float, r: Points) -> Points:
    powers = r ** radial_powers(degree, family)[1:, None]
    return np.asarray(_orthonormal_mix(degree, family) @ (powers - r))


def radial_functions(degree: int, family: float, r: Floats) -> Floats:
    """Evaluate a basis of the element's functions of r, with the shape (..., function)."""
    flat = r.ravel()
    rows = np.vstack([1 - flat, flat, _bubbles(degree, family, flat)])  # type: ignore[arg-type]
    return np.asarray(rows.T.reshape(*r.shape, -1))


def corner_functions(degree: int, family: float, xi: Points, eta: Points) -> Points:
    """Evaluate the shape functions as (function, point), ordered like `triangle_functions`.

    Edges 0 and 2 both run outwards from the corner.
    """
    r = xi + eta
    near, far = xi / r, eta / r
    bubbles = _bubbles(degree, family, r)
    across = edge_functions(degree, near, far)
    interior = (bubbles[:, None] * across).reshape(-1, len(r))
    vertices = np.array([1 - r, xi, eta])
    return np.concatenate([vertices, bubbles * near, r * across, bubbles * far, interior])
