"""The reference triangle. core/mesh/mapping.h gives the map from it to a curved triangle.

2
| \\             Edge k runs from vertex k to vertex k + 1, anticlockwise.
2   1
|     \\         The vertices are at (ξ, η) = (0, 0), (1, 0) and (0, 1).
0 --0-- 1
"""

import numpy as np

from ductfem.base.arrays import Floats

VERTICES = np.array([0, 1, 1j])


def lattice(divisions: int) -> tuple[Floats, Floats]:
    """Return (ξ, η) of evenly spaced points in the reference triangle, row by row."""
    row, column = np.indices((divisions + 1, divisions + 1))
    inside = row + column <= divisions
    return column[inside] / divisions, row[inside] / divisions
