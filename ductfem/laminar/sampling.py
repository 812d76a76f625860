"""The fields on a finer, conforming mesh of plain triangles, for pictures and mesh files."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points, sums_by
from ductfem.fem.adapt import Solution
from ductfem.fem.fields import Fields
from ductfem.fem.reference import tabulate
from ductfem.laminar.frame import Frame
from ductfem.mesh.cusps import Tip
from ductfem.mesh.generate import Meshing
from ductfem.mesh.mapping import lattice
from ductfem.mesh.mesh import Mesh

# The stress at a re-entrant corner is infinite, so it is taken this far into the triangle.
_BESIDE_CORNER = 1e-4


class Sampled(NamedTuple):
    """Cells list their corners, then, if they are quadratic, the middles of their edges."""

    points: Points
    cells: Ints
    free_edges: Ints
    velocity: Floats  # or whichever field it is
    stress: Points


@cache
def _lattice_index(divisions: int) -> Ints:
    """(row, column): the place of each point in `lattice`."""
    row, column = np.indices((divisions + 1, divisions + 1))
    return np.asarray((row + column <= divisions).cumsum().reshape(row.shape) - 1)


def _along_edges(divisions: int) -> Ints:
    """(edge, point): the lattice points on each edge, from its start to its end."""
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
    """(triangle, lattice point), alike where triangles meet."""
    per_triangle, edges = len(lattice(divisions)[0]), _along_edges(divisions)
    number = len(mesh.points) + np.arange(len(mesh) * per_triangle).reshape(len(mesh), -1)
    number[:, edges[:, 0]] = mesh.triangles
    on_sides, opposite = number[:, edges].reshape(3 * len(mesh), -1), mesh.opposite_sides
    borrows = opposite < np.arange(len(opposite))
    on_sides[borrows] = on_sides[opposite[borrows], ::-1]
    number[:, edges] = on_sides.reshape(len(mesh), 3, -1)
    return np.unique(number, return_inverse=True)[1].reshape(number.shape)


def _runs(nodes: Ints, order: int) -> Ints:
    """Rows of nodes cut into edges: (start, end), then the middle if quadratic."""
    parts = [nodes[:, :-1:order], nodes[:, order::order], nodes[:, 1::order]]
    return np.stack(parts[: order + 1], axis=-1).reshape(-1, order + 1)


def _with_tip(sampled: Sampled, tip: Tip, cut: Ints, order: int) -> Sampled:
    """With a fan of cells from the nodes of a cut to the apex of its cusp."""
    base, apex = _runs(cut[None], order), len(sampled.points)
    first, last = tip.flank_middles()
    middles = np.linspace(first, last, len(base) + 1) if order == 2 else np.zeros(0)
    ray = apex + 1 + np.arange(len(base) + 1)
    columns = [base[:, 0], np.full(len(base), apex), base[:, 1], ray[:-1], ray[1:], base[:, -1]]
    flanks = np.array([[cut[0], apex, ray[0]], [apex, cut[-1], ray[-1]]])[:, : order + 1]
    still = np.zeros(1 + len(middles))
    return Sampled(
        np.concatenate([sampled.points, [tip.apex], middles]),
        np.concatenate([sampled.cells, np.stack(columns[: 3 * order], axis=1)]),
        np.concatenate([sampled.free_edges, flanks[tip.curves.free[[0, -1]]]]),
        np.concatenate([sampled.velocity, still + sampled.velocity[cut].mean()]),
        np.concatenate([sampled.stress, still]),
    )


def sample(solution: Solution, frame: Frame, *, cuts: int, order: int) -> Sampled:
    """Of the velocity, in the section's own units."""
    found = sample_field(solution.fields, solution.meshing, frame, cuts, order, is_velocity=True)
    velocity = np.maximum(found.velocity, 0) * frame.scale**2
    return found._replace(velocity=velocity, stress=found.stress * frame.scale)


def sample_field(
    fields: Fields, meshing: Meshing, frame: Frame, cuts: int, order: int, is_velocity: bool = False
) -> Sampled:
    """Each triangle cut into cuts² cells of order 1 or 2, in the section's own coordinates."""
    mesh, divisions = fields.mesh, cuts * order
    number, (xi, eta) = _node_numbers(mesh, divisions), lattice(divisions)
    count = int(number.max()) + 1
    points, velocity = np.empty(count, dtype=complex), np.empty(count)
    stress = np.empty(number.shape, dtype=complex)
    for patch in fields.patches:
        triangles, element = patch.batch.triangles, patch.batch.element
        shift = _BESIDE_CORNER * (xi + eta == 0) * (element.family is not None)
        found = patch.sample(tabulate(element, xi + shift, eta + shift))
        points[number[triangles]] = mesh.corners[triangles, :1] + found.offset
        velocity[number[triangles]], stress[triangles] = found.velocity, found.stress
        velocity[number[triangles, 0]] = patch.velocity[:, 0]
    points[number[:, _along_edges(divisions)[:, 0]]] = mesh.corners
    total = sums_by(number, stress.real, count) + 1j * sums_by(number, stress.imag, count)

    boundary = number[:, _along_edges(divisions)].reshape(3 * len(mesh), -1)[mesh.boundary_sides]
    free = mesh.boundary.curves.free
    if is_velocity:
        velocity[boundary[~free]] = 0
    sampled = Sampled(
        points,
        number[:, _local_cells(cuts, order)].reshape(-1, 3 * order),
        _runs(boundary[free], order),
        velocity,
        np.asarray(total / np.bincount(number.ravel())),
    )
    for tip, cut in zip(meshing.tips, boundary[mesh.cut], strict=True):
        sampled = _with_tip(sampled, tip, cut, order)
    return sampled._replace(points=frame.to_world(sampled.points))
