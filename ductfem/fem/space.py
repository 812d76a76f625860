"""The finite element space of one degree on one mesh, and its element matrices and loads.

A field or a load is one flat array, with a number for each function of each triangle, batch after
batch. Leading axes hold several at once. A coefficient, such as k or f, is a number or a function.
The function takes `Cells` and returns (..., triangle, point) at their quadrature points.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ductfem.base.arrays import Floats, Points, cross, inverse
from ductfem.fem import elements
from ductfem.fem.dissection import Parts, dissect
from ductfem.fem.elements import ROUGH_EXTRA, Batch, Geometry, Tensor
from ductfem.fem.numbering import edge_signs
from ductfem.fem.piecewise import Patch, Piecewise
from ductfem.fem.reference import Element, Tabulation, edge_table, straight_integrals, table
from ductfem.mesh.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Cells:
    """A batch of triangles, with its place in a field and its quadrature points."""

    mesh: Mesh
    batch: Batch
    span: slice
    extra: int = 0  # more quadrature points each way, for coefficients that vary much

    @property
    def points_beyond(self) -> int:
        # One more point each way makes the mass matrix of a straight triangle exact.
        return self.extra + (ROUGH_EXTRA if self.batch.curved else 1)

    @cached_property
    def rule(self) -> Tabulation:
        return table(self.batch.element, self.points_beyond)

    @cached_property
    def geometry(self) -> Geometry:
        return elements.geometry(self.mesh, self.batch, self.rule)

    @cached_property
    def weights(self) -> Floats:
        """The quadrature weights times the Jacobian, with the shape (triangle, point)."""
        return self.geometry.determinant * self.rule.weight

    def of(self, field: Floats) -> Floats:
        """Return a view of this batch's part of a field, as (..., triangle, function)."""
        shape = len(self.batch.triangles), self.batch.element.size
        return field[..., self.span].reshape(*field.shape[:-1], *shape)

    def values(self, field: Floats) -> Floats:
        return self.of(field) @ self.rule.value

    def gradients(self, field: Floats) -> Points:
        local, (_, a, b, determinant) = self.of(field), self.geometry
        along, across = 1j * a / determinant, -1j * b / determinant
        return np.asarray(along * (local @ self.rule.d_eta) + across * (local @ self.rule.d_xi))


Coefficient = float | Callable[[Cells], Floats]
VectorField = Callable[[Cells], Points]


class Space:
    def __init__(self, mesh: Mesh, degree: int, family: float, extra: int = 0) -> None:
        self.mesh, self.degree, self.family = mesh, degree, family
        self.signs = edge_signs(mesh, degree)
        self.cells: list[Cells] = []
        self.size = 0
        for batch in elements.batches(mesh, degree, family):
            start, self.size = self.size, self.size + len(batch.triangles) * batch.element.size
            self.cells.append(Cells(mesh, batch, slice(start, self.size), extra))

    @cached_property
    def parts(self) -> Parts:
        return dissect(self.mesh, self.degree)

    def of_family(self, family: float) -> Space:
        """Return a copy with another family of corner elements, but the same batches."""
        other = copy.copy(self)
        other.family, other.cells = family, []
        for cells in self.cells:
            element = Element(self.degree, cells.batch.element.family and family)
            other.cells.append(replace(cells, batch=cells.batch._replace(element=element)))
        return other

    def stiffness(self, k: Coefficient | Callable[[Cells], Tensor] = 1) -> Iterator[Floats]:
        """Yield the element matrices ∫k ∇φ·∇ψ of each batch, for a positive k."""
        for cells in self.cells:
            if callable(k) or cells.batch.curved:
                yield elements.stiffness(cells.rule, cells.geometry, k(cells) if callable(k) else k)
            else:
                yield elements.straight_stiffness(self.mesh, cells.batch, k)

    def mass(self, c: Coefficient = 1) -> Iterator[Floats]:
        """Yield the element matrices ∫c φψ of each batch."""
        for cells in self.cells:
            weights = cells.weights * (c(cells) if callable(c) else c)
            yield (cells.rule.value * weights[:, None]) @ cells.rule.value.T

    def load(self, f: Coefficient = 1) -> Floats:
        """Return the load ∫fφ."""
        parts = []
        for cells in self.cells:
            if callable(f) or cells.batch.curved:
                part = (cells.weights * (f(cells) if callable(f) else f)) @ cells.rule.value.T
            else:
                areas = self.mesh.chord_areas[cells.batch.triangles, None]
                part = 2 * f * areas * straight_integrals(cells.batch.element)[1]
            parts.append(part.reshape(*part.shape[:-2], cells.span.stop - cells.span.start))
        return np.concatenate(parts, axis=-1)

    def flux_load(self, flux: VectorField) -> Floats:
        """Return the load ∫F·∇φ of a vector field F."""
        load = np.empty(self.size)
        for cells in self.cells:
            on, (_, a, b, _), weighted = cells.rule, cells.geometry, flux(cells) * cells.rule.weight
            cells.of(load)[:] = cross(a, weighted) @ on.d_eta.T - cross(b, weighted) @ on.d_xi.T
        return load

    def integrals(self, f: Callable[[Cells], Floats]) -> Floats:
        """Return ∫f over each triangle, with the shape (..., triangle)."""
        parts = [(cells.weights * f(cells)).sum(axis=-1) for cells in self.cells]
        order = np.concatenate([cells.batch.triangles for cells in self.cells])
        return np.concatenate(parts, axis=-1)[..., inverse(order)]

    def linear(self, at_points: Floats) -> Floats:
        """Return the piecewise linear field that has these values at the mesh's points."""
        field = np.zeros(self.size)
        for cells in self.cells:
            cells.of(field)[:, :3] = at_points[self.mesh.triangles[cells.batch.triangles]]
        return field

    def piecewise(
        self, field: Floats, stream: Floats | None = None, unknowns: int = 0
    ) -> Piecewise:
        """Return a field in a form that can be sampled and does not keep the quadrature data."""
        stream = np.zeros(self.size) if stream is None else stream
        patches = (Patch(self.mesh, c.batch, c.of(field), c.of(stream)) for c in self.cells)
        return Piecewise(self.mesh, self.degree, tuple(patches), unknowns)

    def wall_load(self, g: Floats) -> Floats:
        """Return the load ∮gφ ds, where g has one value on each boundary curve of the mesh."""
        mesh, load = self.mesh, np.zeros(self.size)
        for cells in self.cells:
            row, edge = (mesh.neighbours[cells.batch.triangles] < 0).nonzero()
            curve = mesh.triangles[cells.batch.triangles[row], edge]
            t, weight, value = (part[edge] for part in edge_table(cells.batch.element))
            lengths = abs(mesh.boundary.curves[curve].tangent(t)) * weight
            np.add.at(cells.of(load), row, np.einsum("cfp,cp,c->cf", value, lengths, g[curve]))
        return load
