"""Shape functions that are graded into a corner, for a triangle with a singular first vertex.

With r = ξ + η running from the corner to the far edge and s = η/r along that edge, they are
products of polynomials in s with powers r^λ. A few fractional powers approximate every r^a at
once, with the relative error ∏ |a − λ|/(a + λ) (Müntz), so one such element does the work of a
whole stack of shrinking layers.
"""

from functools import cache

import numpy as np

from ductfem.base.arrays import Floats, Points
from ductfem.fem.polynomials import edge_functions
from ductfem.geometry.gauss import gauss_rule

# Each family serves the exponents from its key up. Its powers are multiples of 1/value.
_FAMILIES = {1.5: 2, 1.0: 4, 2 / 3: 6, 0.5: 6, 1 / 3: 12, 0.25: 12}
# And these, for energies that are not squares.
_STEPS = _FAMILIES | {5 / 6: 6, 0.75: 4, 1 / 6: 12, 1 / 12: 12}
# The next singularity is about twice as far as the far edge, and the fan narrows the share of
# high powers further.
_DECAY_PER_POWER = 2.5


def family_for(exponent: float) -> float:
    """The family that serves every corner whose exponent is at least this."""
    return next((lowest for lowest in _FAMILIES if exponent >= lowest * (1 - 1e-3)), 0.25)


def family_between(low: float, exponent: float) -> float:
    """The one that serves this exponent best, of those with no power under `low`."""
    allowed = sorted(family for family in _STEPS if family > low)
    return max([allowed[0], *(family for family in allowed if family <= exponent * (1 + 1e-3))])


@cache
def radial_powers(degree: int, family: float) -> Floats:
    """1, 2, and then one by one the power that is worst approximated so far."""
    step = _STEPS[family]
    candidates = np.arange(round(family * step), 24 * step) / step
    error = _DECAY_PER_POWER**-candidates
    powers: list[float] = []
    while len(powers) < degree:
        powers.append(len(powers) + 1 if len(powers) < 2 else candidates[error.argmax()])
        error = error * abs(candidates - powers[-1]) / (candidates + powers[-1])
    return np.array(powers, dtype=float)


def radial_rule(count: int, family: float) -> tuple[Floats, Floats]:
    """A rule for ∫ f(r) dr on [0, 1]: Gauss's, in the root of r that makes all powers whole."""
    step = _STEPS[family]
    root, weight = gauss_rule(count)
    return root**step, weight * step * root ** (step - 1)


def exact_radial_count(degree: int, family: float) -> int:
    """The size of the radial rule that integrates products of two slopes exactly."""
    return int(_STEPS[family] * (radial_powers(degree, family).max() + 0.5)) + _STEPS[family]


@cache
def _orthonormal_mix(degree: int, family: float) -> Floats:
    """(bubble, power): combinations of r^λ − r that are orthonormal in ∫ f′² r dr."""
    powers = radial_powers(degree, family)[1:]
    r, weight = radial_rule(exact_radial_count(degree, family), family)
    slopes = (powers * r[:, None] ** (powers - 1) - 1) * np.sqrt(weight * r)[:, None]
    return np.linalg.inv(np.linalg.qr(slopes, mode="r")).T


def _bubbles(degree: int, family: float, r: Points) -> Points:
    powers = r ** radial_powers(degree, family)[1:, None]
    return np.asarray(_orthonormal_mix(degree, family) @ (powers - r))


def radial_functions(degree: int, family: float, r: Floats) -> Floats:
    """(..., function): a basis of the element's functions of r."""
    flat = r.ravel()
    rows = np.vstack([1 - flat, flat, _bubbles(degree, family, flat)])  # type: ignore[arg-type]
    return np.asarray(rows.T.reshape(*r.shape, -1))


def corner_functions(degree: int, family: float, xi: Points, eta: Points) -> Points:
    """(function, point), in the order of `triangle_functions`. Edges 0 and 2 run outwards."""
    r = xi + eta
    near, far = xi / r, eta / r
    bubbles = _bubbles(degree, family, r)
    across = edge_functions(degree, near, far)
    interior = (bubbles[:, None] * across).reshape(-1, len(r))
    vertices = np.array([1 - r, xi, eta])
    return np.concatenate([vertices, bubbles * near, r * across, bubbles * far, interior])
