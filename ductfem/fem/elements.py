"""The maps and stiffness matrices of triangles, computed in batches."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points, cross, dot
from ductfem.fem.reference import Element, Tabulation, straight_integrals, table
from ductfem.mesh.mesh import Mesh

# Curved triangles get this many more quadrature points in each direction than straight ones. The
# first value is for the matrices, and the second is for the bounds.
ROUGH_EXTRA, FINE_EXTRA = 2, 5
# The largest array of a batch holds the first number of values, which amortises Python's overhead.
# An inner loop works on the second number at a time, which fits in the cache.
_BATCH_NUMBERS, _CACHED_NUMBERS = 400_000, 20_000


class Batch(NamedTuple):
    """Triangles with the same reference element, all straight or all curved."""

    element: Element
    curved: bool
    triangles: Ints


class Geometry(NamedTuple):
    """A batch's map at quadrature points, as (triangle, point), or (triangle, 1) if constant."""

    offset: Points  # z − z₀
    d_xi: Points
    d_eta: Points
    determinant: Floats


def batches(mesh: Mesh, degree: int, family: float) -> Iterator[Batch]:
    kind = 2 * mesh.at_corner + mesh.curved
    for code in np.bincount(kind).nonzero()[0].tolist():
        element, curved = Element(degree, family if code >= 2 else None), bool(code % 2)
        index = (kind == code).nonzero()[0]
        functions, points = table(element, ROUGH_EXTRA if curved else 0).value.shape
        each = functions * points if curved else max(functions**2, 8 * points)
        size = max(1, _BATCH_NUMBERS // each)
        for at in range(0, len(index), size):
            yield Batch(element, curved, index[at : at + size])


def geometry(mesh: Mesh, batch: Batch, on: Tabulation) -> Geometry:
    if batch.curved:
        shape = mesh.shape(batch.triangles)
        offset, a, b = z = np.empty((3, len(shape), len(on.xi)), dtype=complex)
        z.real, z.imag = shape.real.copy() @ on.blend, shape.imag.copy() @ on.blend
    else:
        a, b = mesh.sides[batch.triangles, :1], -mesh.sides[batch.triangles, 2:]
        offset = a * on.xi + b * on.eta
    return Geometry(offset, a, b, cross(a, b))


def metric(mesh: Mesh, batch: Batch) -> Floats:
    """Return the metric g of `straight_integrals`, with the shape (triangle, 3)."""
    a, _, back = mesh.sides[batch.triangles].T
    return np.array([a * a.conj(), -a * back.conj(), back * back.conj()]).real.T.copy()


def straight_stiffness(mesh: Mesh, batch: Batch, k: float) -> Floats:
    """Return ∫k ∇φ·∇ψ for each straight triangle, without quadrature."""
    size = batch.element.size
    scaled = metric(mesh, batch) * (k / 2 / mesh.chord_areas[batch.triangles, None])
    return (scaled @ straight_integrals(batch.element)[0]).reshape(-1, size, size)


class Tensor(NamedTuple):
    """A positive definite tensor k at each point, which acts as  k z = mean · z + deviator · z̄."""

    mean: Floats
    deviator: Points

    def root_times(self, z: Points) -> Points:
        spread = abs(self.deviator)
        half = (np.sqrt(self.mean + spread) + np.sqrt(np.maximum(self.mean - spread, 0))) / 2
        return np.asarray(half * z + self.deviator / (2 * half) * z.conj())


def stiffness(on: Tabulation, map_: Geometry, k: Tensor | Floats | float) -> Floats:
    """Return ∫∇φ·k∇ψ for each triangle, given a positive k at each quadrature point."""
    _, a, b, determinant = map_
    if isinstance(k, Tensor):
        a, b, k = k.root_times(1j * a), k.root_times(1j * b), 1.0
    # |∇φ|² det = |a φ_η − b φ_ξ|²/det, written as two squares: along a, and across it.
    length = abs(a)
    root = np.sqrt(k * on.weight / determinant)
    along, skew, across = root * length, root * dot(a, b) / length, root * cross(a, b) / length
    matrices = np.empty((len(a), len(on.value), len(on.value)))
    # The derivatives on a few triangles fit in the cache, which gains more than the loop costs.
    step = max(1, _CACHED_NUMBERS // on.value.size)
    for at in range(0, len(a), step):
        rows = slice(at, at + step)
        slopes = along[rows, None] * on.d_eta
        slopes -= skew[rows, None] * on.d_xi
        np.matmul(slopes, slopes.mT, out=matrices[rows])
        np.multiply(across[rows, None], on.d_xi, out=slopes)
        matrices[rows] += slopes @ slopes.mT
    return matrices
