"""Triangles in batches: their maps and their stiffness matrices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ductfem.arrays import Floats, Ints, Points, cross, dot
from ductfem.fem.reference import Element, Table, straight_integrals, table
from ductfem.mesh.mesh import Mesh

# Points each way beyond the rule for straight triangles: for the matrices, then for the bounds.
ROUGH_EXTRA, FINE_EXTRA = 2, 5
# Numbers in the largest array of a batch: enough to amortise Python, few enough for the cache.
_BATCH_NUMBERS = 400_000


class Batch(NamedTuple):
    """Triangles with the same reference element, all straight or all curved."""

    element: Element
    curved: bool
    triangles: Ints


class Geometry(NamedTuple):
    """A batch's map on a rule: (triangle, point), or (triangle, 1) where it is constant."""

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


def geometry(mesh: Mesh, batch: Batch, on: Table) -> Geometry:
    if batch.curved:
        shape = mesh.shape(batch.triangles)
        parts = np.concatenate([shape.real, shape.imag])
        x, y = zip(*(np.split(parts @ functions, 2) for functions in on.blend), strict=True)
        offset, a, b = (real + 1j * imag for real, imag in zip(x, y, strict=True))
    else:
        a, b = mesh.sides[batch.triangles, :1], -mesh.sides[batch.triangles, 2:]
        offset = a * on.xi + b * on.eta
    return Geometry(offset, a, b, cross(a, b))


def metric(mesh: Mesh, batch: Batch) -> Floats:
    """(triangle, 3): the g of `straight_integrals`."""
    a, b = mesh.sides[batch.triangles, 0], -mesh.sides[batch.triangles, 2]
    return np.array([dot(a, a), dot(a, b), dot(b, b)]).T


def straight_stiffness(mesh: Mesh, batch: Batch, k: float) -> Floats:
    """∫k ∇φ·∇ψ by triangle, without quadrature."""
    size = batch.element.size
    scaled = metric(mesh, batch) * (k / 2 / mesh.chord_areas[batch.triangles, None])
    return (scaled @ straight_integrals(batch.element)[0]).reshape(-1, size, size)


def stiffness(on: Table, map_: Geometry, k: Floats | float) -> Floats:
    """∫k ∇φ·∇ψ by triangle, for a positive k at each point."""
    _, a, b, determinant = map_
    # |∇φ|² det = |a φ_η − b φ_ξ|²/det, written as two squares: along a, and across it.
    length = abs(a)
    root = np.sqrt(k * on.weight / determinant)
    along, skew, across = root * length, root * dot(a, b) / length, root * determinant / length
    matrices = np.empty((len(a), len(on.value), len(on.value)))
    slopes = np.empty((len(on.value), 2, len(on.weight)))
    # One triangle's slopes fit in the cache, which gains more than the loop costs.
    for row, matrix in enumerate(matrices):
        np.subtract(along[row] * on.d_eta, skew[row] * on.d_xi, out=slopes[:, 0])
        np.multiply(across[row], on.d_xi, out=slopes[:, 1])
        flat = slopes.reshape(len(slopes), -1)
        np.matmul(flat, flat.T, out=matrix)
    return matrices
