"""A computed field v and its flux σ, as polynomials on the triangles of a mesh."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points
from ductfem.base.caching import cached_property
from ductfem.core import functions as core
from ductfem.fem.elements import FINE_EXTRA, Batch, by_batch
from ductfem.fem.quadrature import Quadrature, on_rules
from ductfem.fem.reference import Tabulation
from ductfem.mesh.mesh import Mesh

# A patch has at most this many coefficients, so that its samples take little memory.
_PATCH_SIZE = 40_000


class Sample(NamedTuple):
    """Arrays of shape (triangle, point)."""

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

    def __getitem__(self, rows: Ints | Mask | slice) -> Patch:
        batch = self.batch._replace(triangles=self.batch.triangles[rows])
        return Patch(self.mesh, batch, self.values[rows], self.stream[rows])

    def sample(self, on: Tabulation) -> Sample:
        points, shape = Quadrature(self.mesh, [self.batch], [on]), (len(self.values), len(on.xi))
        offset, determinant = points.maps()
        gradient, turned = points.gradients(
            np.array([self.values, self.stream]).reshape(2, points.size)
        )
        parts = offset, determinant, self.values @ on.value, gradient, -1j * turned - 0.5 * offset
        return Sample._make(part.reshape(shape) for part in parts)


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A field v, and the flux σ that a stream function ψ gives for a unit source."""

    mesh: Mesh
    degree: int
    batches: Sequence[Batch]
    values: Floats
    stream: Floats
    unknowns: int  # the number of degrees of freedom of v

    @cached_property
    def patches(self) -> list[Patch]:
        # The step depends only on the degree, so two fields on one mesh have matching patches.
        patches, step = [], _PATCH_SIZE // self.degree**2
        of_values, of_stream = (
            by_batch(self.batches, field) for field in (self.values, self.stream)
        )
        for (batch, values), (_, stream) in zip(of_values, of_stream, strict=True):
            whole = Patch(self.mesh, batch, values, stream)
            patches += [whole[first : first + step] for first in range(0, len(values), step)]
        return patches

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
    def fine_points(self) -> Quadrature:
        """The rule of the bounds: exact on straight triangles, and generous on curved ones."""
        return on_rules(self.mesh, self.batches, FINE_EXTRA)

    @cached_property
    def wall_forces(self) -> Floats:
        """The flux of σ into each boundary curve, which for a flow is exactly ∫τ ds."""
        forces = np.empty(len(self.mesh.cut))
        core.integrate_wall_fluxes(self.fine_points.handle, self.stream, forces)
        return forces
