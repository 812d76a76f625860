"""The depths at which a channel carries a given flow rate.

The rate need not rise with the depth: it falls under a closing roof, and drops where the water
spreads over a ledge.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ductfem.base.arrays import Floats

_SAMPLES, _MOST_LEDGES = 12, 40
# Shares of the height.
_UNDER_THE_ROOF, _SHALLOWEST = 0.98, 1e-9


def normal_depths(
    rate_at: Callable[[float], float], rate: float, height: float, ledges: Floats
) -> tuple[list[float], tuple[float, float]]:
    """The lowest two, or as many as there are. Also the highest rate seen, and its depth."""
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
            peak = minimize_scalar(
                lambda trial: -rate_at(trial),
                bounds=(below, above),
                method="bounded",
                options={"xatol": 1e-5 * height},
            )
            depths = sorted([*depths, float(peak.x)])
    most = max((rate_at(depth), depth) for depth in depths)
    if rate * (1 - 1e-9) <= most[0] <= rate:
        return [most[1]], most

    found: list[float] = []
    for low, high in pairwise(depths):
        if (rate_at(low) < rate) != (rate_at(high) < rate) and len(found) < 2:
            depth = brentq(lambda trial: rate_at(trial) - rate, low, high, xtol=1e-11 * high)
            # The drop at a ledge crosses the rate without having it.
            found += [depth] * (not found or abs(rate_at(depth) / rate - 1) < 1e-4)
    return found, most
