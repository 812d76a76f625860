"""Provide accurate Gauss–Legendre quadrature rules."""

from functools import cache

import numpy as np

from ductfem.base.arrays import Floats


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of the rule on [0, 1].

    NumPy's weights are off by 1e-14 for large counts, so this uses Newton's method in long doubles.
    """
    x: Floats = -np.cos(np.pi * (np.arange(count, dtype=np.longdouble) + 0.75) / (count + 0.5))
    for _ in range(5):
        below, value = np.ones_like(x), x
        for n in range(2, count + 1):
            below, value = value, ((2 * n - 1) * x * value - (n - 1) * below) / n
        slope = count * (below - x * value) / (1 - x * x)
        weights = 1 / ((1 - x * x) * slope**2)
        x = x - value / slope
    return ((x + 1) / 2).astype(float), weights.astype(float)
