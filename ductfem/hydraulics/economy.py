"""The size at which a rising cost and a falling one have their least sum."""

import math
from collections.abc import Callable

import numpy as np

from ductfem.hydraulics.parallel import where_one

# The sum may dip on either side of the transition, so it is first sampled this often.
_SAMPLES = 60


def cheapest_scale(capital: Callable[[float], float], running: Callable[[float], float]) -> float:
    from scipy.optimize import minimize_scalar

    def total(log: float) -> float:
        return capital(math.exp(log)) + running(math.exp(log))

    # Neither cost alone can be more than both are where they are equal.
    even = where_one(lambda scale: capital(scale) / running(scale), 1)
    most = 2 * capital(even)
    low = where_one(lambda scale: most / running(scale), even)
    high = where_one(lambda scale: capital(scale) / most, even)
    logs = np.linspace(math.log(low), math.log(high), _SAMPLES)
    best = int(np.argmin([total(log) for log in logs[1:-1]]))
    found = minimize_scalar(
        total, bounds=(logs[best], logs[best + 2]), method="bounded", options={"xatol": 1e-9}
    )
    return math.exp(found.x)
