"""A computed field v and its flux σ, as polynomials on the triangles of a mesh."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points
from ductfem.fem.elements import Batch, geometry
from ductfem.fem.reference import Tabulation
from ductfem.mesh.mesh import NEXT, Mesh


class Sample(NamedTuple):
    """Arrays of shape (triangle, point). On straight triangles the determinant is (triangle, 1)."""

    offset: Points  # from the triangle's first vertex
    determinant: Floats
    value: Floats
    gradient: Points
    flux: Points


@dataclass(frozen=True, eq=False)
class Patch:
    """A batch of triangles with their (triangle, function) coefficients of v and of ψ."""

    mesh: Mesh
    batch: Batch
    values: Floats
    stream: Floats

    def __getitem__(self, rows: Ints | Mask) -> Patch:
        batch = self.batch._replace(triangles=self.batch.triangles[rows])
        return Patch(self.mesh, batch, self.values[rows], self.stream[rows])

    def sample(self, on: Tabulation) -> Sample:
        offset, a, b, determinant = geometry(self.mesh, self.batch, on)
        a, b = a / determinant, b / determinant
        gradient = 1j * a * (self.values @ on.d_eta) - 1j * b * (self.values @ on.d_xi)
        flux = a * (self.stream @ on.d_eta) - b * (self.stream @ on.d_xi) - 0.5 * offset
        return Sample(offset, determinant, self.values @ on.value, gradient, flux)


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A field v, and the flux σ that a stream function ψ gives for a unit source."""

    mesh: Mesh
    degree: int
    patches: tuple[Patch, ...]
    unknowns: int  # the number of degrees of freedom of v

    @cached_property
    def _places(self) -> Ints:
        """Each triangle's patch and its row in that patch, with the shape (2, triangle)."""
        places = np.empty((2, len(self.mesh)), dtype=int)
        for number, patch in enumerate(self.patches):
            places[0, patch.batch.triangles] = number
            places[1, patch.batch.triangles] = np.arange(len(patch.batch.triangles))
        return places

    def value_at(self, triangle: Ints, xi: Floats, eta: Floats) -> Floats:
        """Return v at one point of each of these triangles, given by its reference coordinates."""
        number, row = self._places[:, triangle]
        values = np.empty(len(triangle))
        for each in np.unique(number).tolist():
            patch, here = self.patches[each], (number == each).nonzero()[0]
            functions = patch.batch.element.values(xi[here], eta[here])
            values[here] = np.einsum("pf,fp->p", patch.values[row[here]], functions)
        return values

    @cached_property
    def wall_forces(self) -> Floats:
        """The flux of σ into each boundary curve, which for a flow is exactly ∫τ ds."""
        mesh = self.mesh
        vertex = np.empty((len(mesh), 3))
        for patch in self.patches:
            vertex[patch.batch.triangles] = patch.stream[:, :3]
        inflow = vertex - vertex[:, NEXT]
        inflow[:, 1] += mesh.chord_areas
        return inflow.ravel()[mesh.boundary_sides] + mesh.boundary.curves.sliver_areas()
