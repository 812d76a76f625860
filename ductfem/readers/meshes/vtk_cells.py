"""Build an outline from VTK's cells. meshio reads neither polydata nor newer VTK files."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, expand
from ductfem.base.errors import DuctError
from ductfem.geometry.limits import check_count
from ductfem.geometry.primitives import polyline
from ductfem.readers.drawings.assembly import Stroke, assemble
from ductfem.readers.meshes.boundary import outline_of
from ductfem.readers.meshes.cells import Block, check_mentions, check_nodes, group_blocks
from ductfem.readers.plane import fit_plane
from ductfem.readers.request import Reading, Request, is_free

_POLYLINE, _STRIP, _PIXEL, _QUAD, _VOXEL, _HEXAHEDRON = 4, 6, 8, 9, 11, 12
# This is the cell type of each part of polydata, in the order of its cell data.
POLYDATA = {"Verts": 2, "Lines": _POLYLINE, "Polys": 7, "Strips": _STRIP}
_KINDS = {7: "polygon", 14: "pyramid", 27: "pyramid", 70: "vtk_lagrange_quadrilateral"}
_KINDS |= dict.fromkeys((0, 1, 2), "vertex") | dict.fromkeys((3, _POLYLINE, 21, 35, 68), "line")
_KINDS |= dict.fromkeys((5, _STRIP, 22, 34, 69), "triangle")
_KINDS |= dict.fromkeys((_PIXEL, _QUAD, 23, 28), "quad")
_KINDS |= dict.fromkeys((10, 24), "tetra") | dict.fromkeys((13, 26, 32), "wedge")
_KINDS |= dict.fromkeys((_VOXEL, _HEXAHEDRON, 25, 29), "hexahedron")
# Pixels and voxels list their corners row by row. This puts them in order around each face.
_ROUND_THE_FACES = np.array([0, 1, 3, 2, 4, 5, 7, 6])
_NODES = {3: 2, 5: 3, _PIXEL: 4, _QUAD: 4, 21: 3, 22: 6, 23: 8, 28: 9, 34: 7, 35: 4}
_NODES |= {10: 4, _VOXEL: 8, _HEXAHEDRON: 8, 13: 6, 14: 5, 24: 10, 25: 20, 26: 15, 27: 13, 29: 27}
GHOSTS, _HIDDEN = "vtkGhostType", 32


class Cells(NamedTuple):
    types: Ints
    sizes: Ints
    nodes: Ints  # the nodes of all cells, one cell after the other


class Piece(NamedTuple):
    points: Floats
    cells: Sequence[Cells]
    data: dict[str, Floats]  # a row for each cell; only arrays of one component are used


def grid_cells(counts: Sequence[int]) -> Cells:
    """Return the cells of a structured grid that has these numbers of points along x, y and z."""
    sides = [count for count in reversed(counts) if count > 1]
    if len(sides) < 2:
        raise DuctError("The grid is only a line. Export a 2D slice.")
    index, corners = np.arange(math.prod(sides)).reshape(sides), 2 ** len(sides)
    steps = itertools.product((slice(-1), slice(1, None)), repeat=len(sides))
    nodes = np.stack([index[step] for step in steps], axis=-1)
    count, code = nodes.size // corners, _PIXEL if corners == 4 else _VOXEL
    return Cells(np.full(count, code), np.full(count, corners), nodes.ravel())


def _blocks(piece: Piece, first_node: int) -> Iterator[Block]:
    types, sizes, nodes = (np.concatenate(part) for part in zip(*piece.cells, strict=True))
    scalars = {name: values for name, values in piece.data.items() if values.ndim == 1}
    lengths = {len(types), len(sizes), *map(len, scalars.values())}
    if len(lengths) > 1 or sizes.sum() != len(nodes) or (sizes < 0).any():
        raise DuctError(
            "The arrays of cells differ in length, so the file is not whole. Save it again."
        )
    check_nodes(piece.points, nodes)
    starts = sizes.cumsum() - sizes
    shown = scalars.get(GHOSTS, 0 * types).astype(int) & _HIDDEN == 0
    for code, size in np.unique(np.c_[types, sizes][shown], axis=0).tolist():
        if code not in _KINDS or _NODES.get(code, size) != size:
            raise DuctError(
                f"The mesh has cells of VTK's type {code} with {size} nodes, which are not read. "
                "Export one cross-section, such as the inlet, or the mesh's surface."
            )
        cell = (shown & (types == code) & (sizes == size)).nonzero()[0]
        columns = _ROUND_THE_FACES[:size] if code in (_PIXEL, _VOXEL) else np.arange(size)
        first = starts[cell]
        if code in (_POLYLINE, _STRIP):
            columns = np.arange(2 if code == _POLYLINE else 3)
            owner, step = expand(np.full(len(cell), max(size - len(columns) + 1, 0)))
            cell, first = cell[owner], first[owner] + step
        data = {name: values[cell] for name, values in scalars.items()}
        yield from group_blocks(_KINDS[code], nodes[first[:, None] + columns] + first_node, data)


def _contour(request: Request, points: Floats, lines: list[Block]) -> Reading:
    """Read line cells as the walls. A slice through a surface has no other cells."""
    check_count(max(len(block.nodes) for block in lines))
    used = np.concatenate([block.nodes.ravel() for block in lines])
    z = fit_plane(points[used], request, wavy=True).project(points)
    groups: dict[tuple[int, ...], tuple[str, ...]] = {}
    for block in lines:
        names = tuple(name for name in block.groups if name.isdigit() or is_free(name))
        for edge in map(tuple, block.nodes.tolist()):
            groups[edge] = groups.get(edge, ()) + names
    request.note("The mesh has no 2D cells, so its lines were read as the outline.")
    drawn = [Stroke(polyline(z[list(edge)]), names) for edge, names in groups.items()]
    return Reading(assemble(request, drawn))


def join_pieces(pieces: Sequence[Piece]) -> tuple[Floats, list[Block]]:
    """Return the points and the cells of all pieces as one mesh."""
    blocks, first_node = list[Block](), 0
    for piece in pieces:
        blocks += _blocks(piece, first_node) if piece.cells else []
        first_node += len(piece.points)
    return np.concatenate([piece.points for piece in pieces]).astype(float), blocks


def reading_of(request: Request, pieces: Sequence[Piece]) -> Reading:
    if request.tone:
        raise DuctError(
            "The file holds no mask on an even grid, so it has no tones. Leave tone out."
        )
    points, blocks = join_pieces(pieces)
    blocks = [block for block in blocks if block.kind != "vertex" and block.nodes.size]
    only_lines = all(block.kind == "line" and block.nodes.shape[1] == 2 for block in blocks)
    if blocks and only_lines and not request.slice:
        reading = _contour(request, points, blocks)
    else:
        reading = Reading(outline_of(request, points, blocks))
    check_mentions(request)
    return reading
