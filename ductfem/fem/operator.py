"""A symmetric problem on a `Space`, such as  −∇·(k∇v) + c v = f.

    operator = Operator(space, space.stiffness(k), space.mass(c))
    solve = operator.solver(walls)        # v = 0 there; factorised once
    v = solve(space.load(f) + space.wall_load(g))

Static condensation removes the interior degrees of freedom of each triangle. Only the shared ones,
on vertices and edges, are factorised.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, sums_by
from ductfem.fem.linear import Elements, factorise, inverse_roots
from ductfem.fem.numbering import Numbering, dirichlet_numbering
from ductfem.fem.space import Cells, Space


def _columns(cells: Cells, flat: Floats) -> Floats:
    """Return a view of one or several fields, with the shape (triangle, function, field)."""
    return cells.of(flat if flat.ndim > 1 else flat[None]).transpose(1, 2, 0)


class Operator:
    """The sum of the element matrices in `terms`, after static condensation.

    `shared` holds the Schur complements as (triangle, function, function), with each edge in its
    global orientation.
    """

    def __init__(self, space: Space, *terms: Iterable[Floats]) -> None:
        self.space, n = space, 3 * space.degree
        self.shared = np.empty((len(space.mesh), n, n))
        self._interiors: list[tuple[Cells, Floats, Floats]] = []
        for cells, first, *others in zip(space.cells, *terms, strict=True):
            matrix = sum(others, first)
            root = inverse_roots(matrix[:, n:, n:])
            coupling = root @ matrix[:, n:, :n]
            self.shared[cells.batch.triangles] = matrix[:, :n, :n] - coupling.mT @ coupling
            self._interiors.append((cells, root, coupling))
        self.shared *= space.signs[:, :, None]
        self.shared *= space.signs[:, None, :]

    def solver(self, curves: Mask, points: Ints | None = None) -> DirichletSolver:
        """Return a solver with zero Dirichlet data on these boundary curves and at these points.

        Without a mass term, each passage needs at least one such curve or point.
        """
        numbering = dirichlet_numbering(self.space.mesh, self.space.degree, curves, points)
        return DirichletSolver(self, numbering)

    def condense(self, load: Floats) -> Floats:
        """Condense loads onto the shared functions, as (triangle, shared function, load)."""
        signs, n = self.space.signs, 3 * self.space.degree
        shared = np.empty((*signs.shape, load.size // self.space.size))
        for cells, root, coupling in self._interiors:
            local = _columns(cells, load)
            shared[cells.batch.triangles] = local[:, :n] - coupling.mT @ (root @ local[:, n:])
        return shared * signs[:, :, None]

    def reactions(self, field: Floats, load: Floats) -> Floats:
        """Return the reaction at each mesh point: the flux that a Dirichlet condition removes."""
        space, local = self.space, np.empty(self.space.signs.shape)
        for cells in space.cells:
            local[cells.batch.triangles] = cells.of(field)[:, : 3 * space.degree]
        internal = self.shared[:, :3] @ (local * space.signs)[:, :, None]
        residual = self.condense(load)[:, :3] - internal
        return sums_by(space.mesh.triangles, residual, len(space.mesh.points))

    def recover(self, shared: Floats, load: Floats | None = None) -> Floats:
        """Recover whole fields from their shared values and their loads, which default to zero."""
        n, shared = 3 * self.space.degree, shared * self.space.signs[:, :, None]
        field = np.empty(self.space.size if load is None else load.shape)
        for cells, root, coupling in self._interiors:
            local = _columns(cells, field)
            local[:, :n] = edges = shared[cells.batch.triangles]
            forced = 0 if load is None else root @ _columns(cells, load)[:, n:]
            local[:, n:] = root.mT @ (forced - coupling @ edges)
        return field


class DirichletSolver:
    """A factorised operator. Call it with one load or several to get their fields."""

    def __init__(self, operator: Operator, numbering: Numbering) -> None:
        self._operator, (self._number, self._count) = operator, numbering
        part, depth = operator.space.parts
        elements = Elements(operator.shared, self._number, part)
        self._solve = factorise([elements], self._count, depth)
        self.unknowns = self._count + operator.space.size - self._number.size

    def __call__(self, load: Floats) -> Floats:
        columns = self._operator.condense(load).transpose(2, 0, 1)
        right = np.array([sums_by(self._number, column, self._count + 1) for column in columns])
        return self._operator.recover(self._solve(right.T)[self._number], load)
