"""Find the triangle and the reference coordinates of points in the plane."""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points, best_in_group, cross
from ductfem.geometry.boxes import BoxTree, spatial_order
from ductfem.mesh.mesh import Mesh

_NEWTON_STEPS = 25


class Located(NamedTuple):
    """The triangle and reference coordinates of each point that lies in or beside the mesh."""

    point: Ints
    triangle: Ints
    xi: Floats
    eta: Floats
    depths: Floats  # (point, 3): the distance inside each edge


def _into_triangle(xi: Floats, eta: Floats) -> tuple[Floats, Floats]:
    xi, eta = np.maximum(xi, 0), np.maximum(eta, 0)
    excess = np.maximum(xi + eta, 1)
    return xi / excess, eta / excess


class Locator:
    """A search tree over a mesh. Points up to `margin` outside it count as on its boundary."""

    def __init__(self, mesh: Mesh, margin: float) -> None:
        self._mesh, self._margin = mesh, margin
        hulls = mesh.corners[:, :, None].repeat(4, axis=2)
        hulls.reshape(-1, 4)[mesh.boundary_sides] = mesh.boundary.curves.hull()
        self._order = spatial_order(mesh.corners.mean(axis=1))
        self._tree = BoxTree(hulls.reshape(len(mesh), -1)[self._order], margin)

    def _invert(self, triangle: Ints, goal: Points) -> tuple[Floats, Floats, Points, Points]:
        """Return ξ, η, ∂z/∂ξ and ∂z/∂η by Newton's method. Outside a triangle, extrapolate."""
        mesh = self._mesh
        a, b = mesh.sides[triangle, 0], -mesh.sides[triangle, 2]
        xi, eta = cross(goal, b) / cross(a, b), cross(a, goal) / cross(a, b)
        active = mesh.curved[triangle].nonzero()[0]
        # Steps start inside the triangle, since only there is the map known to be one-to-one.
        from_xi = from_eta = np.full(len(active), 1 / 3)
        for _ in range(_NEWTON_STEPS):
            if not len(active):
                break
            z, a[active], b[active] = mesh.map(triangle[active], from_xi, from_eta)
            miss, determinant = goal[active] - z, cross(a[active], b[active])
            xi[active] = from_xi + cross(miss, b[active]) / determinant
            eta[active] = from_eta + cross(a[active], miss) / determinant
            to_xi, to_eta = _into_triangle(xi[active], eta[active])
            outside = abs(to_xi - xi[active]) + abs(to_eta - eta[active])
            moving = abs(to_xi - from_xi) + abs(to_eta - from_eta) > 1e-8 + 1e-3 * outside
            active = active[moving]
            from_xi, from_eta = to_xi[moving], to_eta[moving]
        return xi, eta, a, b

    def find(self, points: Points) -> Located:
        point, item = self._tree.containing(points)
        triangle = self._order[item]
        xi, eta, a, b = self._invert(triangle, points[point] - self._mesh.corners[triangle, 0])
        depths = np.stack([eta / abs(a), (1 - xi - eta) / abs(b - a), xi / abs(b)], axis=1)
        depths *= cross(a, b)[:, None]
        best = best_in_group(point, depths.min(axis=1))
        best = best[depths[best].min(axis=1) >= -self._margin]
        xi, eta = _into_triangle(xi[best], eta[best])
        return Located(point[best], triangle[best], xi, eta, depths[best])
