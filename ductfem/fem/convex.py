"""Newton's method for the field f that makes  ∫W(|x|) − load·f  least, with x = x₀ + ∇f.

W is convex, and is given as a `Law`. Where it grows more slowly than a square, plain Newton
overshoots wherever x is small. There the tangent takes its direction from a variable that lags
behind x (Chan, Golub and Mulet, 1999).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Points, dot
from ductfem.fem.elements import Tensor
from ductfem.fem.operator import Operator
from ductfem.fem.space import Cells, Space

# From |x|² to W′/|x|, and to W″ over that.
Law = Callable[[Floats], tuple[Floats, Floats]]
# From an operator to its solver, which keeps to what the field must hold.
Constraint = Callable[[Operator], Callable[[Floats], Floats]]

# The stiffest point over the softest, and one direction over the other: more is lost to rounding.
_SOFTEST, _FLATTEST = 1e-11, 1e-9
_LINE_STEPS, _LINE_SLACK, _LONGEST_STEP = 12, 0.15, 4


class AtPoints:
    """Values at all quadrature points of a space, in one flat array."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.weights = self.flat(lambda cells: cells.weights)
        ends = np.cumsum([cells.weights.size for cells in space.cells]).tolist()
        self._spans = dict(zip(space.cells, map(slice, [0, *ends], ends), strict=False))

    def flat(self, f: Callable[[Cells], np.ndarray]) -> np.ndarray:
        return np.concatenate([f(cells).ravel() for cells in self.space.cells])

    def by_cells(self, values: np.ndarray) -> Callable[[Cells], np.ndarray]:
        return lambda cells: values[self._spans[cells]].reshape(cells.weights.shape)

    def gradients(self, field: Floats) -> Points:
        return self.flat(lambda cells: cells.gradients(field))

    def operator(self, k: Tensor) -> Operator:
        mean, deviator = map(self.by_cells, k)
        return Operator(self.space, self.space.stiffness(lambda c: Tensor(mean(c), deviator(c))))


def tangent(x: Points, lagging: Points, secant: Floats, power: Floats, usual: float) -> Tensor:
    """secant · (1 + (power − 1) x̂ ⊗ lagging), made symmetric. `usual` is a secant that matters."""
    half = (power - 1) / 2 / (abs(x) + 1e-300) * secant
    mean = secant + half * dot(x, lagging)
    return Tensor(mean * (1 + _FLATTEST) + _SOFTEST * usual, half * x * lagging)


class Descent(NamedTuple):
    field: Floats
    x: Points
    left: float  # what the last step took off the energy, over ∫|x|W′


class _Line(NamedTuple):
    """x + t dx, by x·x, x·dx and dx·dx."""

    law: Law
    weights: Floats
    square: Floats
    along: Floats
    across: Floats
    pushed: float  # the load's work for each t

    def slope_at(self, t: float) -> float:
        moved = np.maximum(self.square + t * (2 * self.along + t * self.across), 0)
        with np.errstate(over="ignore", invalid="ignore"):
            slope = self.weights @ (self.law(moved)[0] * (self.along + t * self.across))
        return float(np.nan_to_num(slope, nan=1e300, posinf=1e300)) - self.pushed


def _step_length(slope_at: Callable[[float], float], first: float) -> float:
    """Near the least energy along a line, from its slope, which is `first` at 0."""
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


def minimised(
    points: AtPoints,
    constraint: Constraint,
    law: Law,
    start: Descent,
    *,
    load: Floats | None = None,
    tol: float,
    most_steps: int,
) -> Descent:
    """Until a step gains less than `tol`."""
    (field, x, left), weights = start, points.weights
    lagging = x / (abs(x) + 1e-300)
    for _ in range(most_steps):
        square = dot(x, x)
        secant, power = law(square)
        size = np.sqrt(square) + 1e-300
        work = float(weights @ (secant * square))
        lagging = np.where(power < 1, lagging, x / size)
        usual = work / float(weights @ square)
        residual = -points.space.flux_load(points.by_cells(secant * x))
        residual += 0 if load is None else load
        change = constraint(points.operator(tangent(x, lagging, secant, power, usual)))(residual)
        dx, pushed = points.gradients(change), 0 if load is None else float(load @ change)
        first, along = -float(residual @ change), dot(x, dx)
        if not first < 0:
            return Descent(field, x, 0)
        line = _Line(law, weights, square, along, dot(dx, dx), pushed)
        step = _step_length(line.slope_at, first)
        lagging = (x + step * (dx - lagging * along / size)) / size
        lagging /= np.maximum(abs(lagging), 1)
        field, x, left = field + step * change, x + step * dx, -first / 2 / work
        if left < tol or not step:
            break
    return Descent(field, x, left)
