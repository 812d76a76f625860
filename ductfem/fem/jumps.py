"""A lifting of Dirichlet data that jump from 0 to 1 at a corner.

No polynomial can follow such a jump, so a known function that has it is added to the solution. That
function is the polar angle divided by the corner's angle, and it falls to zero across the fan.
"""

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, cross, dot
from ductfem.core.library import MeshingError
from ductfem.fem.space import Space
from ductfem.geometry.outline import Outline
from ductfem.mesh.mesh import Mesh


def jumps_at(outline: Outline, dirichlet: Mask, is_one: Mask) -> Mask:
    """Mark the curves at whose start the boundary value jumps."""
    before = outline.preceding
    return np.asarray((is_one != is_one[before]) & dirichlet & dirichlet[before])


class Jumps:
    """The lifting, which on each triangle of a fan is  (first + slope · angle)(1 − ξ − η)."""

    def __init__(self, mesh: Mesh, dirichlet: Mask, is_one: Mask) -> None:
        self.at = jumps_at(mesh.boundary, dirichlet, is_one).nonzero()[0]
        if not mesh.singular[self.at].all():
            raise MeshingError(complex(mesh.points[self.at[~mesh.singular[self.at]][0]]))
        fan = np.isin(mesh.triangles[:, 0], self.at).nonzero()[0]
        self._a, self._b = np.ones(len(mesh), dtype=complex), np.full(len(mesh), 1j)
        corner = np.zeros(len(fan))
        _, self._a[fan], self._b[fan] = mesh.map(fan, corner, corner)
        widths = np.angle(self._b / self._a)
        self._first, self._slope = np.zeros((2, len(mesh)))
        self._radius = np.ones(len(mesh))
        for point, leaves_at_one in zip(self.at, is_one[self.at], strict=True):
            turn = [mesh.boundary_sides[point] // 3]
            while (onward := mesh.neighbours[turn[-1], 2]) >= 0:
                turn.append(onward)
            self._radius[turn] = abs(self._a[turn]).mean()
            self._slope[turn] = (-1 if leaves_at_one else 1) / widths[turn].sum()
            angles = widths[turn].cumsum() - widths[turn]
            self._first[turn] = leaves_at_one + self._slope[turn] * angles

    def _share(self, triangle: Ints, xi: Floats, eta: Floats) -> tuple[Floats, Points]:
        ray = self._a[triangle] * xi + self._b[triangle] * eta
        angle = np.angle(ray / self._a[triangle])
        return self._first[triangle] + self._slope[triangle] * angle, ray

    def values(self, triangle: Ints, xi: Floats, eta: Floats) -> Floats:
        return self._share(triangle, xi, eta)[0] * (1 - xi - eta)

    def on(self, space: Space) -> tuple[Floats, Points, Points]:
        """Return the lifting, its gradient and a flux at the points of a space.

        The flux is the curl of  −slope · log(r) (1 − ξ − η),  which is as singular as the gradient.
        """
        values, (gradients, fluxes) = np.zeros(space.points), np.zeros((2, space.points), complex)
        in_fan = space.spread(self._slope).nonzero()[0]
        if not len(in_fan):
            return values, gradients, fluxes
        triangle, xi, eta = space.places()
        triangle, xi, eta = triangle[in_fan], xi[in_fan], eta[in_fan]
        (share, ray), (_, a, b) = self._share(triangle, xi, eta), space.mesh.map(triangle, xi, eta)
        slope, sides = self._slope[triangle], (self._a[triangle], self._b[triangle])
        log, growth = np.log(abs(ray) / self._radius[triangle]), (1 - xi - eta) / dot(ray, ray)
        values[in_fan] = share * (1 - xi - eta)
        d_xi: Floats
        d_eta: Floats
        d_xi, d_eta = (slope * growth * cross(ray, side) - share for side in sides)
        gradients[in_fan] = 1j * (a * d_eta - b * d_xi) / cross(a, b)
        d_xi, d_eta = (growth * dot(ray, side) - log for side in sides)
        fluxes[in_fan] = slope * (b * d_xi - a * d_eta) / cross(a, b)
        return values, gradients, fluxes
