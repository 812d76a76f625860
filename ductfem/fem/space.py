"""`Space`: the shape functions of one degree on one mesh, and integrals of them.

A *field* or a *load* is one flat array with a number for each function of each triangle, batch
after batch; leading axes hold several at once. A coefficient, such as k or f, is a number or a
function that gives its value (..., triangle, point) at the quadrature points of some `Cells`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ductfem.arrays import Floats, Points
from ductfem.fem import elements
from ductfem.fem.elements import ROUGH_EXTRA, Batch, Geometry
from ductfem.fem.numbering import edge_signs
from ductfem.fem.reference import Table, edge_table, straight_integrals, table
from ductfem.mesh.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Cells:
    """A batch of triangles, with its place in a field and its quadrature points."""

    mesh: Mesh
    batch: Batch
    span: slice

    @property
    def rule(self) -> Table:
        # One more point each way makes the mass matrix of a straight triangle exact.
        return table(self.batch.element, ROUGH_EXTRA if self.batch.curved else 1)

    @cached_property
    def geometry(self) -> Geometry:
        return elements.geometry(self.mesh, self.batch, self.rule)

    @property
    def weights(self) -> Floats:
        """(triangle, point): the area that each point stands for."""
        return self.geometry.determinant * self.rule.weight

    def of(self, field: Floats) -> Floats:
        """A view (..., triangle, function)."""
        shape = len(self.batch.triangles), self.batch.element.size
        return field[..., self.span].reshape(*field.shape[:-1], *shape)

    def values(self, field: Floats) -> Floats:
        return self.of(field) @ self.rule.value

    def gradients(self, field: Floats) -> Points:
        own, (_, a, b, determinant) = self.of(field), self.geometry
        along, across = 1j * a / determinant, -1j * b / determinant
        return np.asarray(along * (own @ self.rule.d_eta) + across * (own @ self.rule.d_xi))


Coefficient = float | Callable[[Cells], Floats]


class Space:
    def __init__(self, mesh: Mesh, degree: int, family: float) -> None:
        self.mesh, self.degree, self.signs = mesh, degree, edge_signs(mesh, degree)
        self.cells: list[Cells] = []
        self.size = 0
        for batch in elements.batches(mesh, degree, family):
            start, self.size = self.size, self.size + len(batch.triangles) * batch.element.size
            self.cells.append(Cells(mesh, batch, slice(start, self.size)))

    def stiffness(self, k: Coefficient = 1) -> Iterator[Floats]:
        """∫k ∇φ·∇ψ by triangle, batch after batch, for a positive k."""
        for cells in self.cells:
            if callable(k) or cells.batch.curved:
                yield elements.stiffness(cells.rule, cells.geometry, k(cells) if callable(k) else k)
            else:
                yield elements.straight_stiffness(self.mesh, cells.batch, k)

    def mass(self, c: Coefficient = 1) -> Iterator[Floats]:
        """∫c φψ in the same way."""
        for cells in self.cells:
            weights = cells.weights * (c(cells) if callable(c) else c)
            yield (cells.rule.value * weights[:, None]) @ cells.rule.value.T

    def load(self, f: Coefficient = 1) -> Floats:
        """∫fφ over the cells."""
        parts = []
        for cells in self.cells:
            if callable(f) or cells.batch.curved:
                part = (cells.weights * (f(cells) if callable(f) else f)) @ cells.rule.value.T
            else:
                areas = self.mesh.chord_areas[cells.batch.triangles, None]
                part = 2 * f * areas * straight_integrals(cells.batch.element)[1]
            parts.append(part.reshape(*part.shape[:-2], cells.span.stop - cells.span.start))
        return np.concatenate(parts, axis=-1)

    def wall_load(self, g: Floats) -> Floats:
        """∮gφ ds, where g has one value on each of the mesh's boundary curves."""
        mesh, load = self.mesh, np.zeros(self.size)
        for cells in self.cells:
            row, edge = (mesh.neighbours[cells.batch.triangles] < 0).nonzero()
            curve = mesh.triangles[cells.batch.triangles[row], edge]
            t, weight, value = (part[edge] for part in edge_table(cells.batch.element))
            lengths = abs(mesh.boundary.curves[curve].tangent(t)) * weight
            np.add.at(cells.of(load), row, np.einsum("cfp,cp,c->cf", value, lengths, g[curve]))
        return load
