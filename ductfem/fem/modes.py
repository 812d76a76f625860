"""A few modes that give the solution of ∇²w − b²w = −1, w = 0 on the walls, for a range of b.

They are the Ritz vectors of a Krylov space of (stiffness + shift·mass)⁻¹·mass, which needs one
factorisation. With modes φ that are orthonormal in ∫φφ:  w = Σ φ ∫φ / (eigenvalue + b²).
"""

from typing import NamedTuple

import numpy as np

from ductfem.arrays import Floats, sums_by
from ductfem.fem.elements import ROUGH_EXTRA, Batch, batches, geometry, integrals
from ductfem.fem.fields import Fields, Patch
from ductfem.fem.linear import element_entries, factorised
from ductfem.fem.numbering import edge_signs, velocity_numbering
from ductfem.fem.reference import table
from ductfem.mesh.mesh import Mesh

# A new direction with less than this share of its length left is rounding.
_EXHAUSTED = 1e-7


class _Block(NamedTuple):
    """A batch's share of the operator. A field is one flat array of all triangles' coefficients."""

    batch: Batch
    span: slice
    value: Floats  # (function, point)
    weight: Floats  # (triangle, point)
    interior_inverse: Floats
    extension: Floats

    def of(self, field: Floats) -> Floats:
        return field[self.span].reshape(len(self.weight), -1)


class _Operator:
    def __init__(self, mesh: Mesh, degree: int, family: float, shift: float) -> None:
        self.blocks: list[_Block] = []
        self._shared = n = 3 * degree
        matrices, loads, at = np.empty((len(mesh), n, n)), [], 0
        for batch in batches(mesh, degree, family):
            stiffness, load, _ = integrals(mesh, batch)
            on = table(batch.element, ROUGH_EXTRA)
            weight = geometry(mesh, batch, on).determinant * on.weight
            if batch.curved:
                mass = (on.value * weight[:, None]) @ on.value.T
            else:
                mass = weight.sum(axis=1)[:, None, None] * (2 * on.value * on.weight @ on.value.T)
            whole = stiffness + shift * mass
            inverse = np.linalg.inv(whole[:, n:, n:])
            extension = inverse @ whole[:, n:, :n]
            matrices[batch.triangles] = whole[:, :n, :n] - whole[:, :n, n:] @ extension
            span, at = slice(at, at + load.size), at + load.size
            self.blocks.append(_Block(batch, span, on.value, weight, inverse, extension))
            loads.append(load.ravel())
        self.load = np.concatenate(loads)
        self._signs = edge_signs(mesh, degree)
        self._number, self._count = velocity_numbering(mesh, degree)
        matrices *= self._signs[:, :, None] * self._signs[:, None, :]
        self._solve = factorised(element_entries(self._number, matrices), self._count)

    def times_mass(self, field: Floats) -> Floats:
        parts = (b.of(field) @ b.value * b.weight @ b.value.T for b in self.blocks)
        return np.concatenate([part.ravel() for part in parts])

    def solve(self, load: Floats) -> Floats:
        n, right, field = self._shared, np.empty(self._signs.shape), np.empty(len(load))
        for block in self.blocks:
            own = block.of(load)
            right[block.batch.triangles] = own[:, :n] - (own[:, None, n:] @ block.extension)[:, 0]
        solution = self._solve(sums_by(self._number, self._signs * right, self._count + 1))
        shared = self._signs * solution[self._number]
        for block in self.blocks:
            own = block.of(field)
            own[:, :n] = shared[block.batch.triangles]
            inner = block.interior_inverse @ block.of(load)[:, n:, None]
            own[:, n:] = (inner - block.extension @ own[:, :n, None])[:, :, 0]
        return field


class Modes:
    """`count` modes or fewer, which serve best for b² within a few times `shift`."""

    def __init__(self, mesh: Mesh, degree: int, family: float, shift: float, count: int) -> None:
        operator = _Operator(mesh, degree, family, shift)
        basis, loads, weighted = np.zeros((3, count, len(operator.load)))
        load, found = operator.load, 0
        while found < count:
            field = operator.solve(load)
            removed = 0.0
            for _ in range(2):
                overlap = weighted[:found] @ field
                field, load = field - overlap @ basis[:found], load - overlap @ loads[:found]
                removed += float(overlap @ overlap)
            with_mass = operator.times_mass(field)
            square = float(field @ with_mass)
            if square <= _EXHAUSTED**2 * removed:
                break
            norm = np.sqrt(square)
            basis[found], loads[found], weighted[found] = (
                field / norm,
                load / norm,
                with_mass / norm,
            )
            load, found = weighted[found], found + 1

        values, mix = np.linalg.eigh(basis[:found] @ loads[:found].T)
        self._mesh, self._degree, self._blocks = mesh, degree, operator.blocks
        self._modes = mix.T @ basis[:found]
        self.eigenvalues: Floats = values - shift
        self.integrals: Floats = self._modes @ operator.load

    def combined(self, amounts: Floats) -> Fields:
        """Σ amount·φ, as a velocity without a stress."""
        field = amounts @ self._modes
        patches = (Patch(self._mesh, b.batch, b.of(field), 0 * b.of(field)) for b in self._blocks)
        return Fields(self._mesh, self._degree, tuple(patches), len(field))

    def at(self, triangle: int, xi: Floats, eta: Floats) -> Floats:
        """Every mode's value at one reference point of a triangle."""
        block = next(b for b in self._blocks if triangle in b.batch.triangles)
        row = block.batch.triangles.searchsorted(triangle)
        coefficients = np.array([block.of(mode)[row] for mode in self._modes])
        return np.asarray(coefficients @ block.batch.element.values(xi, eta)[:, 0])
