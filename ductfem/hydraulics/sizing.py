"""Find the factor by which a duct must be scaled to have the least total cost."""

import math

import numpy as np

from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.model import DuctModel
from ductfem.hydraulics.parallel import solve_ratio

# The cost may have a minimum on each side of the transition, so it is first sampled at this many
# sizes.
_SAMPLES = 60


def cheapest_scale(
    duct: DuctModel, fluid: Fluid, rate: float, exponent: float, price: float
) -> float:
    """Return the scale that minimises D_h^exponent + price · pumping power."""
    from scipy.optimize import minimize_scalar

    def capital(scale: float) -> float:
        return float((scale * duct.flow.section.D_h) ** exponent)

    def running(scale: float) -> float:
        passages = duct.scaled_passages(scale)
        return price * rate * float(passages.losses(fluid, passages.speeds_at_rate(fluid, rate))[0])

    def total(log: float) -> float:
        return capital(math.exp(log)) + running(math.exp(log))

    # The minimum is no higher than the total where both costs are equal. That limits each cost.
    even = solve_ratio(lambda scale: capital(scale) / running(scale), 1)
    most = 2 * capital(even)
    low = solve_ratio(lambda scale: most / running(scale), even)
    high = solve_ratio(lambda scale: capital(scale) / most, even)
    logs = np.linspace(math.log(low), math.log(high), _SAMPLES)
    best = int(np.argmin([total(log) for log in logs[1:-1]]))
    bounds = logs[best], logs[best + 2]
    return math.exp(minimize_scalar(total, bounds=bounds, options={"xatol": 1e-9}).x)
