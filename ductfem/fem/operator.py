"""`Operator`: a symmetric problem on a `Space`, such as  −∇·(k∇v) + c v = f.  It knows no physics.

    operator = Operator(space, space.stiffness(k), space.mass(c))
    solve = operator.solver(walls)        # v = 0 there; factorised once
    v = solve(space.load(f) + space.wall_load(g))

The functions inside each triangle are condensed out, so only the shared ones are factorised.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, sums_by
from ductfem.fem.linear import Elements, factorised, inverse_roots
from ductfem.fem.numbering import Numbering, dirichlet_numbering
from ductfem.fem.space import Cells, Space


def _columns(cells: Cells, flat: Floats) -> Floats:
    """A view (triangle, function, which of several)."""
    return cells.of(flat if flat.ndim > 1 else flat[None]).transpose(1, 2, 0)


class Operator:
    """The sum of `terms`. `shared` is (triangle, function, function), in the edges' own senses."""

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

    def solver(self, curves: Mask, points: Ints | None = None) -> Solver:
        """For fields that are zero on these boundary curves and at these points.

        Without a mass, each passage needs one or the other.
        """
        return Solver(self, dirichlet_numbering(self.space.mesh, self.space.degree, curves, points))

    def condensed(self, load: Floats) -> Floats:
        """(triangle, shared function, which of several): with the interior's part moved out."""
        signs, n = self.space.signs, 3 * self.space.degree
        shared = np.empty((*signs.shape, load.size // self.space.size))
        for cells, root, coupling in self._interiors:
            own = _columns(cells, load)
            shared[cells.batch.triangles] = own[:, :n] - coupling.mT @ (root @ own[:, n:])
        return shared * signs[:, :, None]

    def reactions(self, field: Floats, load: Floats) -> Floats:
        """At each of the mesh's points, the flux that holding it there takes out."""
        space, own = self.space, np.empty(self.space.signs.shape)
        for cells in space.cells:
            own[cells.batch.triangles] = cells.of(field)[:, : 3 * space.degree]
        left = self.condensed(load)[:, :3] - self.shared[:, :3] @ (own * space.signs)[:, :, None]
        return sums_by(space.mesh.triangles, left, len(space.mesh.points))

    def extended(self, shared: Floats, load: Floats | None = None) -> Floats:
        """The fields that have these shared values and answer these loads, or one with no load."""
        n, shared = 3 * self.space.degree, shared * self.space.signs[:, :, None]
        field = np.empty(self.space.size if load is None else load.shape)
        for cells, root, coupling in self._interiors:
            own = _columns(cells, field)
            own[:, :n] = edges = shared[cells.batch.triangles]
            forced = 0 if load is None else root @ _columns(cells, load)[:, n:]
            own[:, n:] = root.mT @ (forced - coupling @ edges)
        return field


class Solver:
    """From a load to its field, or from several to theirs."""

    def __init__(self, operator: Operator, numbering: Numbering) -> None:
        self._operator, (self._number, self._count) = operator, numbering
        part, depth = operator.space.parts
        self._solve = factorised(
            [Elements(operator.shared, self._number, part)], self._count, depth
        )
        self.unknowns = self._count + operator.space.size - self._number.size

    def __call__(self, load: Floats) -> Floats:
        columns = self._operator.condensed(load).transpose(2, 0, 1)
        right = np.array([sums_by(self._number, column, self._count + 1) for column in columns])
        return self._operator.extended(self._solve(right.T)[self._number], load)
