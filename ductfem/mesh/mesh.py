"""`Mesh`: triangles, their neighbours, and the boundary curves along their edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, cross
from ductfem.geometry.bends import BEND_TERMS
from ductfem.geometry.outline import Outline
from ductfem.mesh.mapping import SHAPE_TERMS

NEXT, PREVIOUS = np.array([1, 2, 0]), np.array([2, 0, 1])
_FROM_FIRST = np.array([1, -1])


@dataclass(frozen=True, eq=False)
class Mesh:
    """A conforming mesh of triangles, whose boundary edges may be curved.

    Point i < len(boundary.curves) is the start of boundary curve i, and the other points are
    inside. A triangle with a singular vertex has it first. Side 3t + k is edge k of triangle t.
    """

    points: Points
    triangles: Ints  # (triangle, 3), anticlockwise
    neighbours: Ints  # (triangle, 3), across each edge; −1 at the boundary
    boundary: Outline
    cut: Mask  # boundary curves that close off the tip of a cusp
    singular: Mask  # points at which the solution is not smooth

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def corners(self) -> Points:
        return self.points[self.triangles]

    @cached_property
    def ends(self) -> Ints:
        """The tail and the head of each side, with the shape (2, side)."""
        return np.array([self.triangles, self.triangles[:, NEXT]]).reshape(2, -1)

    @cached_property
    def sides(self) -> Points:
        """The chord of each edge as a vector, with the shape (triangle, 3)."""
        return self.corners[:, NEXT] - self.corners

    @cached_property
    def chord_areas(self) -> Floats:
        return cross(self.sides[:, 0], self.sides[:, 1]) / 2

    @cached_property
    def boundary_sides(self) -> Ints:
        """The side that lies on each boundary curve."""
        outer = (self.neighbours.ravel() < 0).nonzero()[0]
        side = np.empty(len(outer), dtype=int)
        side[self.triangles.ravel()[outer]] = outer
        return side

    @cached_property
    def opposite_sides(self) -> Ints:
        """The twin of each side in the neighbouring triangle. A boundary side is its own twin."""
        across = self.neighbours.ravel()
        back = self.neighbours[across] == np.arange(len(self)).repeat(3)[:, None]
        return np.where(across < 0, np.arange(len(across)), 3 * across + back.argmax(axis=1))

    @cached_property
    def curved(self) -> Mask:
        curved = np.zeros(len(self), dtype=bool)
        curved[self.boundary_sides[self.boundary.curves.curved] // 3] = True
        return curved

    @cached_property
    def at_corner(self) -> Mask:
        """Whether each triangle's first vertex is singular."""
        return self.singular[self.triangles[:, 0]]

    def slender(self, ratio: float) -> Mask:
        """Mark the triangles in which (longest edge)²/area exceeds this ratio."""
        return np.asarray(abs(self.sides).max(axis=1) ** 2 > ratio * self.chord_areas)

    def shape(self, index: Ints) -> Points:
        """Return the coefficients for `mapping.mapped`, relative to each first vertex."""
        shape = np.zeros((len(index), SHAPE_TERMS), dtype=complex)
        shape[:, 1:3] = self.sides[index, ::2] * _FROM_FIRST
        bend, outer = self.boundary.curves.bend, self.neighbours[index] < 0
        by_edge = shape[:, 3:].reshape(-1, 3, BEND_TERMS)
        by_edge[outer, : bend.shape[1]] = bend[self.triangles[index][outer]]
        return shape
