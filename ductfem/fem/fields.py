"""The computed velocity v and stress σ, and their values at points of the triangles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points
from ductfem.fem.elements import Batch, geometry
from ductfem.fem.reference import Table
from ductfem.mesh.mesh import NEXT, Mesh


class Sample(NamedTuple):
    """Each (triangle, point); the determinant is (triangle, 1) on straight triangles."""

    offset: Points  # from the triangle's first vertex
    determinant: Floats
    velocity: Floats
    gradient: Points
    stress: Points


@dataclass(frozen=True, eq=False)
class Patch:
    """A batch of triangles with their (triangle, function) coefficients of v and of ψ."""

    mesh: Mesh
    batch: Batch
    velocity: Floats
    stream: Floats

    def __getitem__(self, rows: Ints | Mask) -> Patch:
        batch = self.batch._replace(triangles=self.batch.triangles[rows])
        return Patch(self.mesh, batch, self.velocity[rows], self.stream[rows])

    def sample(self, on: Table) -> Sample:
        offset, a, b, determinant = geometry(self.mesh, self.batch, on)
        a, b = a / determinant, b / determinant
        gradient = 1j * a * (self.velocity @ on.d_eta) - 1j * b * (self.velocity @ on.d_xi)
        stress = a * (self.stream @ on.d_eta) - b * (self.stream @ on.d_xi) - 0.5 * offset
        return Sample(offset, determinant, self.velocity @ on.value, gradient, stress)


@dataclass(frozen=True, eq=False)
class Fields:
    mesh: Mesh
    degree: int
    patches: tuple[Patch, ...]
    unknowns: int  # of the velocity

    @cached_property
    def _places(self) -> Ints:
        """(2, triangle): each triangle's patch, and its row there."""
        places = np.empty((2, len(self.mesh)), dtype=int)
        for number, patch in enumerate(self.patches):
            places[0, patch.batch.triangles] = number
            places[1, patch.batch.triangles] = np.arange(len(patch.batch.triangles))
        return places

    def velocity_at(self, triangle: Ints, xi: Floats, eta: Floats) -> Floats:
        """v at one reference point in each of these triangles."""
        number, row = self._places[:, triangle]
        values = np.empty(len(triangle))
        for each in np.unique(number).tolist():
            patch, here = self.patches[each], (number == each).nonzero()[0]
            functions = patch.batch.element.values(xi[here], eta[here])
            values[here] = np.einsum("pf,fp->p", patch.velocity[row[here]], functions)
        return values

    @cached_property
    def wall_forces(self) -> Floats:
        """∫τ ds on each boundary curve, exactly: the flux of σ into it."""
        mesh = self.mesh
        vertex = np.empty((len(mesh), 3))
        for patch in self.patches:
            vertex[patch.batch.triangles] = patch.stream[:, :3]
        inflow = vertex - vertex[:, NEXT]
        inflow[:, 1] += mesh.chord_areas
        return inflow.ravel()[mesh.boundary_sides] + mesh.boundary.curves.sliver_areas()
