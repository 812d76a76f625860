"""`Mesh`: triangles, their neighbours, and the boundary curves along their edges."""

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points
from ductfem.base.caching import cached_property
from ductfem.core import functions as core
from ductfem.core.library import Handle
from ductfem.geometry.curves import Curves
from ductfem.geometry.outline import Outline

NEXT = np.array([1, 2, 0])
AT_CORNER, CURVED = 1, 2


class Mesh:
    """A conforming mesh of triangles, whose boundary edges may be curved.

    Point i < len(boundary.curves) is the start of boundary curve i, and the other points are
    inside. A triangle with a singular vertex has it first. Side 3t + k is edge k of triangle t.
    """

    def __init__(self, handle: Handle, outline: Outline, cut: Mask) -> None:
        """Copy a mesh out of the core. It was made from `outline`, whose cuts are marked."""
        self.handle, self.source = handle, (outline, cut)
        core.mesh_sizes(handle, sizes := np.empty(4, np.int64))
        points, triangles, curves, tips = sizes.tolist()

        self.points: Points = np.empty(points, complex)
        self.triangles: Ints = np.empty((triangles, 3), np.int64)  # anticlockwise
        self.opposite_sides: Ints = np.empty(3 * triangles, np.int64)  # a boundary side is its own
        self.singular: Mask = np.empty(
            points, bool
        )  # the points at which the solution is not smooth
        self.kind: Ints = np.empty(
            triangles, np.int64
        )  # the sum of AT_CORNER and CURVED, if they apply
        self.chord_areas: Floats = np.empty(triangles)
        arrays = self.points, self.singular, self.triangles, self.opposite_sides, self.kind
        core.mesh_triangles(handle, *arrays, self.chord_areas, exponent := np.empty(1))
        self.lowest_exponent = float(exponent[0])  # of any fan

        whole = outline.curves
        end, bend = np.empty(curves, complex), np.empty((curves, whole.bend.shape[1]), complex)
        origin, moved = np.empty(curves, np.int64), np.empty(curves)
        self.boundary_sides: Ints = np.empty(curves, np.int64)  # the side on each boundary curve
        # These are the tips of solids that were straightened.
        self.flattened: Points = np.empty(tips, complex)
        core.mesh_boundary(handle, end, bend, origin, moved, self.boundary_sides, self.flattened)
        kept = whole.free[origin], whole.deviation[origin] + moved, whole.names[origin]
        self.boundary = Outline(
            Curves(self.points[:curves], end, bend, *kept), outline.loop[origin]
        )
        self.cut: Mask = cut[origin]  # the boundary curves that close off the tip of a cusp
        self.tip_of_cut: Ints = (cut.cumsum() - 1)[origin[self.cut]]  # for each of those curves

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def corners(self) -> Points:
        return self.points[self.triangles]

    @cached_property
    def sides(self) -> Points:
        """The chord of each edge as a vector, with the shape (triangle, 3)."""
        return self.corners[:, NEXT] - self.corners

    @cached_property
    def neighbours(self) -> Ints:
        """The triangle across each edge, or −1 at the boundary, with the shape (triangle, 3)."""
        across = self.opposite_sides // 3
        across[self.boundary_sides] = -1
        return across.reshape(-1, 3)

    @cached_property
    def curved(self) -> Mask:
        return self.kind >= CURVED

    @cached_property
    def at_corner(self) -> Mask:
        """Whether each triangle's first vertex is singular."""
        return (self.kind & AT_CORNER).astype(bool)

    def slender(self, ratio: float) -> Mask:
        """Mark the triangles in which (longest edge)²/area exceeds this ratio."""
        return np.asarray(abs(self.sides).max(axis=1) ** 2 > ratio * self.chord_areas)

    def map(self, triangle: Ints, xi: Floats, eta: Floats) -> Points:
        """Return z − z₀, ∂z/∂ξ and ∂z/∂η along a new first axis. The arguments broadcast."""
        triangle, xi, eta = np.broadcast_arrays(triangle, xi, eta)
        core.mesh_map(self.handle, triangle, xi, eta, maps := np.empty((3, *xi.shape), complex))
        return maps
