"""Find the roots of many functions at once, each within its own bracket."""

from collections.abc import Callable

import numpy as np

from ductfem.base.arrays import Floats

_MAX_STEPS = 100
_TOLERANCE = 1e-15


def bracketed_root(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Return a root of `function` between each `low` and `high`, by the Illinois method.

    Both limits must be of order one. Where the function has the same sign at both, return the limit
    at which it is nearer to zero.
    """
    a, b = low, high
    fa, fb = function(a), function(b)
    swap = abs(fa) < abs(fb)
    a, b = np.where(swap, b, a), np.where(swap, a, b)
    fa, fb = np.where(swap, fb, fa), np.where(swap, fa, fb)
    for _ in range(_MAX_STEPS):
        searching = (np.sign(fa) * np.sign(fb) < 0) & (abs(b - a) > _TOLERANCE)
        if not searching.any():
            break
        c = b - searching * fb * (b - a) / np.where(searching, fb - fa, 1)
        fc = np.where(c == b, 0, function(c))
        crossed = np.sign(fc) * np.sign(fb) < 0
        a, fa = np.where(crossed, b, a), np.where(crossed, fb, fa / 2)
        b, fb = c, fc
    return b
