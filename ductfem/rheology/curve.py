"""`FlowCurve`: a section's mean speed against the yield ratio Y, for one index and any size.

A power law has only Y = 0, so it needs one solve. With a yield stress, each Y costs a solve.
Between those samples, the curve is modelled as a round pipe's at another ratio, which is nearly
proportional to Y. A duct is solved on that model, and a new sample is taken where the answer falls.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.caching import cached_property
from ductfem.geometry.section import Section
from ductfem.rheology.round_pipe import mean_speed
from ductfem.rheology.solve import DEFAULT_TOL, YIELDING_TOL, solve_fluid

Model = Callable[[float], float]

_MOST_SOLVES = 10
# The model is trusted across this share of a change in the speed, or in Y.
_NEAR_IN_SPEED, _NEAR_IN_Y = 0.01, 2e-4


class Sample(NamedTuple):
    Y: float
    speed: float  # in the units of `Rheology.speed`
    error: float
    shares: Floats


def _at_rest(Y: float) -> float:
    return 0


def _steepness(model: Model, Y: float, index: float) -> float:
    """Return d ln(flow rate)/d ln(gradient)."""
    here = model(Y)
    return 1 / index + (math.log(model(Y / 1.001) / here) / 1e-3 if here else math.inf)


@dataclass(frozen=True, eq=False)
class FlowCurve:
    section: Section | None  # None stands for a round pipe
    index: float

    def _sample(self, Y: float, tol: float) -> Sample:
        if self.section is None:
            return Sample(Y, mean_speed(self.index, Y), 0, np.ones(1))
        problem = solve_fluid(self.section, self.index, Y, tol)
        return Sample(Y, problem.speed, problem.estimate.total, problem.shares)

    @cached_property
    def _power_law(self) -> Sample:
        return self._sample(0, DEFAULT_TOL)

    def _model(self, samples: list[Sample]) -> Model:
        from scipy.optimize import brentq

        factor = self._power_law.speed / mean_speed(self.index, 0)

        def round_ratio(speed: float) -> float:
            speed = min(speed / factor, mean_speed(self.index, 0))
            return float(brentq(lambda Y: mean_speed(self.index, Y) - speed, 0, 1, xtol=1e-15))

        Ys, ratios = [0.0], [0.0]
        for Y, speed, _, _ in sorted(samples, key=lambda sample: sample.Y):
            # Where nothing flows, the start is guessed halfway back to the last sample.
            ratio = round_ratio(speed) if speed else max(2 - ratios[-1], 1)
            if ratio > ratios[-1]:
                Ys, ratios = [*Ys, Y], [*ratios, ratio]
        # Two samples that are close would give a slope of mere noise.
        back = max((k for k, Y in enumerate(Ys) if 0.995 * Ys[-1] > Y), default=None)
        slope = 1 if back is None else (ratios[-1] - ratios[back]) / (Ys[-1] - Ys[back])

        def model(Y: float) -> float:
            ratio = float(np.interp(Y, Ys, ratios)) + slope * max(Y - Ys[-1], 0)
            return factor * mean_speed(self.index, ratio)

        return model

    def converge(
        self, answer: Callable[[Model], float], *, for_the_rate: bool
    ) -> tuple[Model, Sample]:
        """Add samples until the model is right where it is used, and return it with the last one.

        `answer` gives the Y at which a duct would run on a model. The sample's error is that of
        the flow rate if `for_the_rate` is true, and otherwise that of the gradient.
        """
        samples: list[Sample] = []
        Y = answer(model := self._model(samples))
        last = self._power_law
        for _ in range(_MOST_SOLVES if Y else 0):
            # Near the start, a rough flow rate still gives the gradient closely.
            ease = 1 if for_the_rate else max(1, _steepness(model, Y, self.index) / 4)
            samples.append(last := self._sample(Y, min(YIELDING_TOL * ease, 0.08)))
            if for_the_rate and not last.speed and answer(_at_rest) >= Y:
                return _at_rest, last
            model = self._model(samples)
            Y, before = answer(model), Y
            moved = abs(model(Y) - last.speed) / (last.speed or 1e-300)
            if moved < _NEAR_IN_SPEED or (abs(Y / before - 1) < _NEAR_IN_Y and not for_the_rate):
                break
        else:
            last = last._replace(error=1) if Y else last
        if Y and not for_the_rate:
            error = last.error / _steepness(model, Y, self.index) + abs(Y / last.Y - 1) / 10
            last = last._replace(error=min(error, 0.99))
        return model, last
