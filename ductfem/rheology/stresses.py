"""The stress fields that balance a pressure gradient, and the elements for their corners."""

import math

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.fem.convex import Descent, EnergyLaw, minimise
from ductfem.fem.graded import family_between
from ductfem.fem.operator import Operator
from ductfem.fem.space import Space
from ductfem.fem.stream import Streams, stream_function

# A power r^a has finite energy |∇|^p if a > 1 − 2/p. Quadrature needs this much more.
_INTEGRABLE = 0.07


def corner_family(newtonian: float, index: float) -> float:
    """Choose corner elements for a field whose energy is |∇|^(1 + index).

    A Newtonian field would vary as r^newtonian at that corner.

    The exponent is Aronsson's (1986). The stream function's index is the reciprocal of the fluid's.
    """
    if newtonian >= 1:
        return 1.0
    p, beta = 1 + index, (1 / newtonian - 1) ** 2 - 1
    b = ((beta - 1) * p - 2 * beta) / (p - 1)
    exponent = 2 / (math.sqrt(b * b + 4 * beta) - b)
    return family_between(1 - 2 / p + _INTEGRABLE, min(exponent, 1))


class Stresses:
    """The fields σ that balance a gradient, turned by a right angle to suit `fem.convex`."""

    def __init__(self, space: Space, gradient: float) -> None:
        self.space, self._gradient = space, gradient
        self._streams = Streams(space)

    def of(self, stream: Floats) -> Descent:
        """Return the stress of a stream function, which is given as ψ times the gradient."""
        fixed = -0.5j * self._gradient * self.space.maps()[0]
        return Descent(stream, self.space.gradients(stream) + fixed, np.inf)

    def newtonian(self) -> Descent:
        return self.of(self._gradient * stream_function(Operator(self.space), self._streams))

    def least(self, law: EnergyLaw, start: Descent, tol: float, most_steps: int) -> Descent:
        solver = self._streams.solver
        return minimise(self.space, solver, law, start, tol=tol, most_steps=most_steps)
