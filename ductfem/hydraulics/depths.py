"""The depths at which a channel carries a given flow rate.

The flow rate does not always rise with the depth. It falls under a closing roof, and it drops
suddenly where the water spreads over a ledge.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ductfem.base.arrays import Floats

# The flow rate is sampled at this many evenly spaced depths, and at up to this many ledges.
_SAMPLES, _MOST_LEDGES = 12, 40
# One more sample lies at the first share of the height. No sample lies much below the second.
_UNDER_THE_ROOF, _SHALLOWEST = 0.98, 1e-9


def normal_depths(
    rate_at: Callable[[float], float], rate: float, height: float, ledges: Floats
) -> tuple[list[float], tuple[float, float]]:
    """Return up to two depths, lowest first, and the highest flow rate seen with its depth."""
    from scipy.optimize import brentq, minimize_scalar

    shares = np.unique(ledges / height)
    shares = shares[(shares > 1e-6) & (shares < 1 - 1e-6)][:_MOST_LEDGES]
    even = np.arange(1, _SAMPLES + 1) / _SAMPLES
    shares = np.concatenate([shares, shares + 1e-6, even, [_UNDER_THE_ROOF]])
    depths = (height * np.unique(shares.round(12))).tolist()
    while rate_at(depths[0]) >= rate and depths[0] > _SHALLOWEST * height:
        depths.insert(0, depths[0] / 4)
    if rate_at(depths[0]) >= rate:
        return depths[:1], (rate_at(depths[0]), depths[0])

    for below, depth, above in zip(depths, depths[1:], depths[2:], strict=False):
        if rate > rate_at(depth) > max(rate_at(below), rate_at(above)):
            bounds, options = (below, above), {"xatol": 1e-5 * height}
            peak = minimize_scalar(lambda trial: -rate_at(trial), bounds=bounds, options=options)  # type: ignore[call-overload]
            depths = sorted([*depths, float(peak.x)])
    most = max((rate_at(depth), depth) for depth in depths)
    if rate * (1 - 1e-9) <= most[0] <= rate:
        return [most[1]], most

    roots: list[float] = []
    for low, high in pairwise(depths):
        if (rate_at(low) < rate) != (rate_at(high) < rate) and len(roots) < 2:
            depth = brentq(lambda trial: rate_at(trial) - rate, low, high, xtol=1e-11 * high)
            # At a ledge the flow rate jumps past the given one, which is not a second solution.
            if not roots or abs(rate_at(depth) / rate - 1) < 1e-4:
                roots.append(depth)
    return roots, most
