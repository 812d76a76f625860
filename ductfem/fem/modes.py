"""`Modes`: a few fields that hold the solutions of many related problems.

Each is the response to a load, so a Galerkin method in them needs no matrix: the energy product
of a mode with a field is its load times that field.
"""

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.fem.operator import Solver

# A new direction with less than this share of its length left is rounding.
_EXHAUSTED = 1e-5


class Modes:
    """`fields` is (mode, coefficient), and they are orthonormal in the operator's energy."""

    def __init__(self, solve: Solver, size: int) -> None:
        self._solve = solve
        self.fields, self._loads = np.zeros((2, 0, size))

    def __len__(self) -> int:
        return len(self.fields)

    def add(self, loads: Floats) -> Floats:
        """Take in the responses to these loads, (load, coefficient). Gives the new modes."""
        known = len(self)
        for load in loads:
            # Solving for what is left of a load keeps the solver's error from adding up.
            overlap = self.fields @ load
            load, removed = load - overlap @ self._loads, overlap @ overlap
            field = self._solve(load)
            overlap = self._loads @ field
            field, load = field - overlap @ self.fields, load - overlap @ self._loads
            if (left := field @ load) > _EXHAUSTED**2 * removed:
                self.fields = np.vstack([self.fields, field / np.sqrt(left)])
                self._loads = np.vstack([self._loads, load / np.sqrt(left)])
        return self.fields[known:]
