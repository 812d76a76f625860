"""Annuli: concentric, eccentric and touching."""

import math
from functools import partial
from typing import Any

import numpy as np

from ductfem import shapes
from ductfem.base.arrays import Points
from ductfem.base.values import lengths
from ductfem.exact.solution import ExactFlow, Field

# In a narrow gap the terms of Q cancel to the gap's cube: up to 48 digits.
_DIGITS = 80
_DIRECT_TERMS, _CORRECTION_ORDER = 40, 21


def _concentric_field(a: float, b: float, z: Points) -> Field:
    r = abs(z)
    slope = (a - b) * (a + b) / math.log1p((a - b) / b)
    velocity = ((a - r) * (a + r) - slope * np.log1p((a - r) / r)) / 4
    return Field(velocity, abs(slope / (4 * r) - r / 2), np.minimum(a - r, r - b))


def _csch_squares(mp: Any, start: Any, step: Any) -> Any:
    """Σ csch²(start + n·step) over n ≥ 0: the textbook's series, summed the other way.

    Near touching it converges very slowly, so its tail is taken by Euler–Maclaurin.
    """
    total = mp.fsum(mp.csch(start + n * step) ** 2 for n in range(_DIRECT_TERMS))
    coth = mp.coth(start + _DIRECT_TERMS * step)
    total += (coth - 1) / step + (coth**2 - 1) / 2
    # Every derivative of csch² is a polynomial in coth, since coth′ = 1 − coth².
    derivative = csch_squared = np.array([1, 0, -1], dtype=object)
    for order in range(2, _CORRECTION_ORDER):
        derivative = -np.convolve(np.polyder(derivative), csch_squared)
        weight = mp.bernoulli(order) / mp.factorial(order) * step ** (order - 1)
        total -= weight * mp.fsum(c * coth**k for k, c in enumerate(derivative[::-1]))
    return total


def _flow_rate(outer: float, inner: float, offset: float) -> float:
    import mpmath

    mp = mpmath.mp.clone()
    mp.dps = _DIGITS
    a, b, c = map(mp.mpf, (outer, inner, offset))
    if c < 1e-12 * (a - b):
        loss = (a * a - b * b) ** 2 / mp.log(a / b)
    elif c >= a - b:
        loss = 4 * (a * b) ** 2 * mp.zeta(2, a / (a - b))
    else:
        f = (a * a - b * b + c * c) / (2 * c)
        m = mp.sqrt(f * f - a * a)
        beta = mp.asinh(m / b)
        step = beta - mp.asinh(m / a)
        loss = 4 * (c * m) ** 2 * (1 / step + _csch_squares(mp, beta, step))
    return float(mp.pi / 8 * (a**4 - b**4 - loss))


def annulus(outer_diameter: float, inner_diameter: float, offset: float = 0) -> ExactFlow:
    """Concentric, with radii a > b: Q = (π/8) [a⁴ − b⁴ − (a² − b²)²/ln(a/b)].

    With an offset, up to touching, Q is the series in bipolar coordinates, without fields.
    """
    outer, inner = lengths(outer_diameter=outer_diameter, inner_diameter=inner_diameter)
    [offset] = lengths(offset=offset)
    section, a, b = shapes.annulus(outer, inner, offset), outer / 2, inner / 2
    formula = None if offset else partial(_concentric_field, a, b)
    return ExactFlow(section, _flow_rate(a, b, offset), formula)
