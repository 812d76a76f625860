"""Sample a field on a finer, conforming mesh of plain triangles, for pictures and mesh files."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points, sums_by
from ductfem.fem.jumps import Jumps
from ductfem.fem.piecewise import Piecewise
from ductfem.fem.reference import tabulate
from ductfem.mesh.cusps import Tip
from ductfem.mesh.generate import Meshing
from ductfem.mesh.mapping import lattice
from ductfem.mesh.mesh import Mesh

# The flux at a re-entrant corner is infinite, so it is taken this far into the triangle.
_BESIDE_CORNER = 1e-4


class Samples(NamedTuple):
    """Each cell lists its corners. A quadratic cell then lists the middles of its edges."""

    points: Points
    cells: Ints
    free_edges: Ints
    values: Floats
    flux: Points


@cache
def _lattice_index(divisions: int) -> Ints:
    """Return the index in `lattice` of the point in each row and column."""
    row, column = np.indices((divisions + 1, divisions + 1))
    return np.asarray((row + column <= divisions).cumsum().reshape(row.shape) - 1)


def _along_edges(divisions: int) -> Ints:
    """Return the lattice points on each of the three edges, from its start to its end."""
    index, k = _lattice_index(divisions), np.arange(divisions + 1)
    return np.array([index[0, k], index[k, divisions - k], index[divisions - k, 0]])


def _local_cells(cuts: int, order: int) -> Ints:
    row, column = (order * a.ravel() for a in np.indices((cuts, cuts)))
    steps = np.array([[0, 0], [0, 2], [2, 0], [0, 1], [1, 1], [1, 0]])[: 3 * order] * order // 2
    cells = []
    for sign, shift in ((1, 0), (-1, order)):
        fits = row + column + shift < cuts * order
        rows, columns = (a[fits, None] + shift for a in (row, column))
        index = _lattice_index(cuts * order)
        cells.append(index[rows + sign * steps[:, 0], columns + sign * steps[:, 1]])
    return np.concatenate(cells)


def _node_numbers(mesh: Mesh, divisions: int) -> Ints:
    """Number each triangle's lattice points, so that the numbers agree where triangles meet."""
    per_triangle, edges = len(lattice(divisions)[0]), _along_edges(divisions)
    number = len(mesh.points) + np.arange(len(mesh) * per_triangle).reshape(len(mesh), -1)
    number[:, edges[:, 0]] = mesh.triangles
    on_sides, opposite = number[:, edges].reshape(3 * len(mesh), -1), mesh.opposite_sides
    borrows = opposite < np.arange(len(opposite))
    on_sides[borrows] = on_sides[opposite[borrows], ::-1]
    number[:, edges] = on_sides.reshape(len(mesh), 3, -1)
    return np.unique(number, return_inverse=True)[1].reshape(number.shape)


def _runs(nodes: Ints, order: int) -> Ints:
    """Cut rows of nodes into edges, each with its start, its end and, if quadratic, its middle."""
    parts = [nodes[:, :-1:order], nodes[:, order::order], nodes[:, 1::order]]
    return np.stack(parts[: order + 1], axis=-1).reshape(-1, order + 1)


def _with_tip(samples: Samples, tip: Tip, cut: Ints, order: int) -> Samples:
    """Add a fan of cells from the nodes where a cusp was cut off to its apex."""
    base, apex = _runs(cut[None], order), len(samples.points)
    first, last = tip.flank_middles()
    middles = np.linspace(first, last, len(base) + 1) if order == 2 else np.zeros(0)
    ray = apex + 1 + np.arange(len(base) + 1)
    columns = [base[:, 0], np.full(len(base), apex), base[:, 1], ray[:-1], ray[1:], base[:, -1]]
    flanks = np.array([[cut[0], apex, ray[0]], [apex, cut[-1], ray[-1]]])[:, : order + 1]
    still = np.zeros(1 + len(middles))
    return Samples(
        np.concatenate([samples.points, [tip.apex], middles]),
        np.concatenate([samples.cells, np.stack(columns[: 3 * order], axis=1)]),
        np.concatenate([samples.free_edges, flanks[tip.curves.free[[0, -1]]]]),
        np.concatenate([samples.values, still + samples.values[cut].mean()]),
        np.concatenate([samples.flux, still]),
    )


def sample(
    field: Piecewise,
    meshing: Meshing,
    cuts: int,
    order: int,
    zero_on_walls: bool,
    jumps: Jumps | None,
) -> Samples:
    mesh, divisions = field.mesh, cuts * order
    number, (xi, eta) = _node_numbers(mesh, divisions), lattice(divisions)
    count = int(number.max()) + 1
    points, values = np.empty(count, dtype=complex), np.empty(count)
    flux = np.empty(number.shape, dtype=complex)
    for patch in field.patches:
        triangles, element = patch.batch.triangles, patch.batch.element
        shift = _BESIDE_CORNER * (xi + eta == 0) * (element.family is not None)
        offset, _, value, _, flux[triangles] = patch.sample(
            tabulate(element, xi + shift, eta + shift)
        )
        value[:, 0] = patch.values[:, 0]
        points[number[triangles]] = mesh.corners[triangles, :1] + offset
        values[number[triangles]] = value + (
            jumps.values(triangles[:, None], xi, eta) if jumps else 0
        )
    points[number[:, _along_edges(divisions)[:, 0]]] = mesh.corners
    total = sums_by(number, flux.real, count) + 1j * sums_by(number, flux.imag, count)

    boundary = number[:, _along_edges(divisions)].reshape(3 * len(mesh), -1)[mesh.boundary_sides]
    free = mesh.boundary.curves.free
    if zero_on_walls:
        values[boundary[~free]] = 0
    cells = number[:, _local_cells(cuts, order)].reshape(-1, 3 * order)
    mean_flux = np.asarray(total / np.bincount(number.ravel()), dtype=complex)
    samples = Samples(points, cells, _runs(boundary[free], order), values, mean_flux)
    for tip, cut in zip(meshing.tips, boundary[mesh.cut], strict=True):
        samples = _with_tip(samples, tip, cut, order)
    return samples
