"""Element matrices in batches, with their interior unknowns condensed out."""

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


class Condensed(NamedTuple):
    """Over the shared functions; interior values are interior_load − extension @ shared."""

    stiffness: Floats
    load: Floats
    swirl: Floats
    extension: Floats
    interior_load: Floats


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


def _straight_integrals(mesh: Mesh, batch: Batch) -> tuple[Floats, Floats, Floats]:
    stiffness, load, swirl = straight_integrals(batch.element)
    a, b = mesh.sides[batch.triangles, 0], -mesh.sides[batch.triangles, 2]
    metric = np.array([dot(a, a), dot(a, b), dot(b, b)]).T
    determinant = 2 * mesh.chord_areas[batch.triangles, None]
    matrices = (metric / determinant @ stiffness).reshape(-1, len(load), len(load))
    return matrices, determinant * load, metric @ swirl


def _curved_integrals(mesh: Mesh, batch: Batch) -> tuple[Floats, Floats, Floats]:
    on = table(batch.element, ROUGH_EXTRA)
    offset, a, b, determinant = geometry(mesh, batch, on)
    # |∇φ|² det = |a φ_η − b φ_ξ|²/det, written as two squares: along a, and across it.
    length = abs(a)
    root = np.sqrt(on.weight / determinant)
    along, skew, across = root * length, root * dot(a, b) / length, root * determinant / length
    stiffness = np.empty((len(a), len(on.value), len(on.value)))
    slopes = np.empty((len(on.value), 2, len(on.weight)))
    # One triangle's slopes fit in the cache, which gains more than the loop costs.
    for k, matrix in enumerate(stiffness):
        np.subtract(along[k] * on.d_eta, skew[k] * on.d_xi, out=slopes[:, 0])
        np.multiply(across[k], on.d_xi, out=slopes[:, 1])
        flat = slopes.reshape(len(slopes), -1)
        np.matmul(flat, flat.T, out=matrix)
    shared, half = batch.element.shared, offset * on.weight / 2
    swirl = dot(half, a) @ on.d_eta[:shared].T - dot(half, b) @ on.d_xi[:shared].T
    return stiffness, (determinant * on.weight) @ on.value.T, swirl


def integrals(mesh: Mesh, batch: Batch) -> tuple[Floats, Floats, Floats]:
    """By triangle: ∫∇φ·∇φ, ∫φ, and ∫(z − z₀)/2 · curl φ for the shared functions."""
    return (_curved_integrals if batch.curved else _straight_integrals)(mesh, batch)


def condensed(mesh: Mesh, batch: Batch) -> Condensed:
    stiffness, load, swirl = integrals(mesh, batch)
    n = batch.element.shared
    right = np.concatenate([stiffness[:, n:, :n], load[:, n:, None]], axis=2)
    solved = np.linalg.solve(stiffness[:, n:, n:], right)
    removed = stiffness[:, :n, n:] @ solved
    return Condensed(
        stiffness[:, :n, :n] - removed[:, :, :n],
        load[:, :n] - removed[:, :, n],
        swirl,
        solved[:, :, :n],
        solved[:, :, n],
    )
