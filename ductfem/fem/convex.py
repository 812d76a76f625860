"""Minimise  ∫W(|x|) − load·f  over a field f by Newton's method, where x = x₀ + ∇f.

W is convex, and is given as an `EnergyLaw`. If it grows more slowly than a square, plain Newton
overshoots wherever x is small. There the tangent takes its direction from a dual variable that lags
behind x (Chan, Golub and Mulet, 1999).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Points, dot
from ductfem.fem.operator import Operator, Tensor
from ductfem.fem.space import Space

# A law takes |x|². It returns the secant modulus W′/|x| and the local power W″/(W′/|x|).
EnergyLaw = Callable[[Floats], tuple[Floats, Floats]]
# A constraint takes an operator, and returns a solver that keeps the field's boundary conditions.
Constraint = Callable[[Operator], Callable[[Floats], Floats]]

# The tangent is regularised by these two ratios, of the softest point to a typical one and of one
# direction to the other. Smaller ratios would be lost to rounding.
_SOFTEST, _FLATTEST = 1e-11, 1e-9
_LINE_STEPS, _LINE_SLACK, _LONGEST_STEP = 12, 0.15, 4


def tangent(x: Points, lagging: Points, secant: Floats, power: Floats, usual: float) -> Tensor:
    """Return the symmetric part of  secant · (1 + (power − 1) x̂ ⊗ lagging).

    `usual` is a typical secant modulus, which scales the regularisation.
    """
    half = (power - 1) / 2 / (abs(x) + 1e-300) * secant
    mean = secant + half * dot(x, lagging)
    return Tensor(mean * (1 + _FLATTEST) + _SOFTEST * usual, half * x * lagging)


class Descent(NamedTuple):
    """An iterate of Newton's method."""

    field: Floats
    x: Points
    left: float  # the energy that the last step removed, divided by ∫|x|W′


class _Line(NamedTuple):
    """The energy along x + t dx. `square`, `along` and `across` are x·x, x·dx and dx·dx."""

    law: EnergyLaw
    weights: Floats
    square: Floats
    along: Floats
    across: Floats
    load_work: float  # the work of the load per unit of t

    def slope_at(self, t: float) -> float:
        moved = np.maximum(self.square + t * (2 * self.along + t * self.across), 0)
        with np.errstate(over="ignore", invalid="ignore"):
            slope = self.weights @ (self.law(moved)[0] * (self.along + t * self.across))
        return float(np.nan_to_num(slope, nan=1e300, posinf=1e300)) - self.load_work


def _step_length(slope_at: Callable[[float], float], first: float) -> float:
    """Search a line for a step near the minimum energy. `first` is the energy's slope at 0."""
    (low, at_low), (high, at_high), step = (0.0, first), (np.inf, np.inf), 1.0
    for _ in range(_LINE_STEPS):
        slope = slope_at(step)
        if abs(slope) < -_LINE_SLACK * first or (slope < 0 and step >= _LONGEST_STEP):
            return step
        if slope < 0:
            low, at_low = step, slope
        else:
            high, at_high = step, slope
        share = min(max(at_low / (at_low - at_high), 0.25), 0.8)
        step = 2 * step if high == np.inf else low + share * (high - low)
    return low


def minimise(
    space: Space,
    constraint: Constraint,
    law: EnergyLaw,
    start: Descent,
    *,
    load: Floats | None = None,
    tol: float,
    most_steps: int,
) -> Descent:
    """Take Newton steps until one lowers the energy by less than the fraction `tol`."""
    (field, x, left), weights = start, space.weights
    lagging = x / (abs(x) + 1e-300)
    for _ in range(most_steps):
        square = dot(x, x)
        secant, power = law(square)
        size = np.sqrt(square) + 1e-300
        work = float(weights @ (secant * square))
        lagging = np.where(power < 1, lagging, x / size)
        usual = work / float(weights @ square)
        residual = -space.flux_load(secant * x)
        residual += 0 if load is None else load
        change = constraint(Operator(space, tangent(x, lagging, secant, power, usual)))(residual)
        dx, load_work = space.gradients(change), 0 if load is None else float(load @ change)
        first, along = -float(residual @ change), dot(x, dx)
        if not first < 0:
            return Descent(field, x, 0)
        line = _Line(law, weights, square, along, dot(dx, dx), load_work)
        step = _step_length(line.slope_at, first)
        lagging = (x + step * (dx - lagging * along / size)) / size
        lagging /= np.maximum(abs(lagging), 1)
        field, x, left = field + step * change, x + step * dx, -first / 2 / work
        if left < tol or not step:
            break
    return Descent(field, x, left)
