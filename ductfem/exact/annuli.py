"""Exact flow in annuli: concentric, eccentric, and with the core touching the pipe."""

import math
from functools import partial
from typing import Any

import numpy as np

from ductfem import shapes
from ductfem.base.arrays import Points
from ductfem.base.values import lengths
from ductfem.exact.solution import ExactFlow, Field

# In a narrow gap the terms of Q cancel down to the cube of the gap, which costs up to 48 digits.
_DIGITS = 80
_DIRECT_TERMS, _CORRECTION_ORDER = 40, 21


def _concentric_field(a: float, b: float, z: Points) -> Field:
    r = abs(z)
    slope = (a - b) * (a + b) / math.log1p((a - b) / b)
    velocity = ((a - r) * (a + r) - slope * np.log1p((a - r) / r)) / 4
    return Field(velocity, abs(slope / (4 * r) - r / 2), np.minimum(a - r, r - b))


def _csch_squares(mp: Any, start: Any, step: Any) -> Any:
    """Return Σ csch²(start + n·step) over n ≥ 0, which is the textbook's double series reordered.

    It converges very slowly when the core nearly touches, so the Euler–Maclaurin formula gives its
    tail.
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
    """Return Q for the outer and inner radii and the offset."""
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
    """Return the exact flow in a concentric or eccentric annulus.

    With the outer radius a and the inner radius b, a concentric annulus has

        u = [a² − r² − (a² − b²) ln(a/r)/ln(a/b)]/4
        Q = (π/8) [a⁴ − b⁴ − (a² − b²)²/ln(a/b)]

    With an offset c, the series in bipolar coordinates is summed over n = 0, 1, 2, …:

        Q = (π/8) [a⁴ − b⁴ − 4c²M² (1/δ + Σ 1/sinh²(β + nδ))]
        M² = ((a² − b² + c²)/(2c))² − a²,   β = asinh(M/b),   δ = β − asinh(M/a)

    Where the core touches the pipe, the limit is given by Hurwitz's zeta function:

        Q = (π/8) [a⁴ − b⁴ − 4a²b² ζ(2, a/(a − b))]

    Parameters
    ----------
    outer_diameter : float
        The inside diameter of the pipe in m, from 1e-20 to 1e20.
    inner_diameter : float
        The diameter of the core in m, from 1e-20 to below `outer_diameter`.
    offset : float, default 0
        The distance between the centres in m, from 0 to a − b, where the walls touch.

    Returns
    -------
    ExactFlow
        The solution on `shapes.annulus(outer_diameter, inner_diameter, offset)`. `Q` is accurate to
        about 1e-12 relative, even in a very narrow gap. With an offset, the velocity and the wall
        shear are not available.

    References
    ----------
    F. M. White, Viscous Fluid Flow, chapter 3.

    Examples
    --------
    >>> from ductfem import exact
    >>> round(exact.annulus(2, 1).fRe, 2)
    95.25
    >>> exact.annulus(2, 1, offset=0.25).has_fields
    False
    """
    outer, inner = lengths(outer_diameter=outer_diameter, inner_diameter=inner_diameter)
    [offset] = lengths(offset=offset)
    section, a, b = shapes.annulus(outer, inner, offset), outer / 2, inner / 2
    formula = None if offset else partial(_concentric_field, a, b)
    return ExactFlow(section, _flow_rate(a, b, offset), formula)
