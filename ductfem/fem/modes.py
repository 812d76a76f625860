"""A reduced basis for the solutions of many related problems.

Each mode is the response to a load. A Galerkin method in the modes therefore needs no matrix: the
energy product of a mode with a field is the mode's load times that field.
"""

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.fem.operator import Solver

# A new mode is only rounding error if orthogonalisation leaves less than this fraction of its norm.
_EXHAUSTED = 1e-5


class Modes:
    """A basis that is orthonormal in the operator's energy. `fields` is (mode, coefficient)."""

    def __init__(self, solve: Solver, size: int) -> None:
        self._solve = solve
        self.fields, self._loads = np.zeros((2, 0, size))

    def __len__(self) -> int:
        return len(self.fields)

    def add(self, loads: Floats) -> Floats:
        """Extend the basis by the responses to these loads, and return the new modes."""
        known = len(self)
        for load in loads:
            # Orthogonalising the load before the solve keeps the solver's errors from accumulating.
            overlap = self.fields @ load
            load, removed = load - overlap @ self._loads, overlap @ overlap
            field = self._solve(load)
            overlap = self._loads @ field
            field, load = field - overlap @ self.fields, load - overlap @ self._loads
            if (energy := field @ load) > _EXHAUSTED**2 * removed:
                self.fields = np.concatenate([self.fields, field[None] / energy**0.5])
                self._loads = np.concatenate([self._loads, load[None] / energy**0.5])
        return self.fields[known:]
