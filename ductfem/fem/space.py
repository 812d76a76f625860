"""The finite element space of one degree on one mesh."""

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask
from ductfem.core import functions as core
from ductfem.core.library import Handle
from ductfem.fem.elements import ROUGH_EXTRA, Batch, batches
from ductfem.fem.piecewise import Piecewise
from ductfem.fem.quadrature import Quadrature
from ductfem.fem.reference import edge_table, table
from ductfem.mesh.mesh import Mesh


class Space(Quadrature):
    """`extra` adds quadrature points each way, for coefficients that vary much.

    With no extra points, the mass matrix of a straight triangle is exact. A `lean` space has only
    the points that the stiffness matrix of a straight triangle needs. That is enough for bounds,
    which are integrated afresh.
    """

    def __init__(
        self, mesh: Mesh, degree: int, family: float, extra: int = 0, lean: bool = False
    ) -> None:
        self.degree, self.family = degree, family
        groups = batches(mesh, degree, family)
        self.extras = [
            0 if lean else extra + (ROUGH_EXTRA if each.curved else 1) for each in groups
        ]
        rules = [table(batch.element, n) for batch, n in zip(groups, self.extras, strict=True)]
        super().__init__(mesh, groups, rules)
        self._patterns: dict[bytes, tuple[Handle, int]] = {}

    def dirichlet_pattern(self, curves: Mask, points: Ints | None) -> tuple[Handle, int]:
        """Return the symbolic factorisation for zero Dirichlet data, and the number of unknowns."""
        key = curves.tobytes() + (b"" if points is None else points.tobytes())
        if key not in self._patterns:
            shared = np.empty(1, np.int64)
            pattern = core.dirichlet_pattern(self.mesh.handle, self.handle, curves, points, shared)
            interior = self.size - 3 * self.degree * len(self.mesh)
            self._patterns[key] = pattern, int(shared[0]) + interior
        return self._patterns[key]

    def linear(self, at_vertices: Floats) -> Floats:
        """Return the piecewise linear field that has these values, given as (triangle, 3)."""
        field = np.zeros(self.size)
        for batch, local in self.by_batch(field):
            local[:, :3] = at_vertices[batch.triangles]
        return field

    def vertex_values(self, field: Floats) -> Floats:
        """Return the coefficients of each triangle's vertex functions, as (triangle, 3)."""
        values = np.empty((len(self.mesh), 3))
        for batch, local in self.by_batch(field):
            values[batch.triangles] = local[:, :3]
        return values

    def piecewise(
        self, field: Floats, stream: Floats | None = None, unknowns: int = 0
    ) -> Piecewise:
        """Return a field in a form that can be sampled and does not keep the quadrature data."""
        stream = np.zeros(self.size) if stream is None else stream
        return Piecewise(self.mesh, self.degree, self.batches, field, stream, unknowns)

    def _wall_rules(self, batch: Batch, g: Floats) -> tuple[Ints, Ints, Floats]:
        """Return the row and the edge of each boundary side, and its quadrature weights times g."""
        mesh, (t, weight, _) = self.mesh, edge_table(batch.element)
        row, edge = (mesh.neighbours[batch.triangles] < 0).nonzero()
        curve = mesh.triangles[batch.triangles[row], edge]
        speed = abs(mesh.boundary.curves[curve].tangent(t[edge]))
        return row, edge, speed * weight[edge] * g[curve, None]

    def wall_load(self, g: Floats) -> Floats:
        """Return the load ∮gφ ds, where g has one value on each boundary curve of the mesh."""
        load = np.zeros(self.size)
        for batch, local in self.by_batch(load):
            (row, edge, weights), value = self._wall_rules(batch, g), edge_table(batch.element)[2]
            on_edges = np.zeros((3, len(local), weights.shape[1]))
            on_edges[edge, row] = weights
            local[:] = (on_edges @ value.mT).sum(axis=0)
        return load

    def wall_matrices(self, h: Floats) -> tuple[Ints, Floats]:
        """Return the triangle of each boundary side, and ∫hφψ ds over its shared functions."""
        triangles, matrices = [], []
        for batch in self.batches:
            row, edge, weights = self._wall_rules(batch, h)
            value = edge_table(batch.element)[2][edge, : batch.element.shared]
            triangles.append(batch.triangles[row])
            matrices.append(value * weights[:, None] @ value.mT)
        return np.concatenate(triangles), np.concatenate(matrices)
