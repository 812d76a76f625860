"""Cut a 3D surface mesh or volume mesh with a plane, and build the outline of the cut."""

import re
from collections import Counter, defaultdict
from itertools import compress

import numpy as np
import shapely

from ductfem.base.arrays import Floats, Ints, Points, as_pairs, dot
from ductfem.base.errors import DuctError
from ductfem.geometry.builder import Built
from ductfem.geometry.limits import check_count
from ductfem.geometry.placed import Plane
from ductfem.geometry.primitives import polyline
from ductfem.readers.drawings.assembly import Stroke, assemble
from ductfem.readers.meshes.cells import Block
from ductfem.readers.plane import extent_text, in_3d
from ductfem.readers.request import Request, name_list

# Each face of a cell is given by its corners, in order around it.
_SOLIDS = {
    "tetra": ("012", "013", "123", "023"),
    "pyramid": ("0123", "014", "124", "234", "304"),
    "wedge": ("012", "345", "0143", "1254", "2035"),
    "hexahedron": ("0123", "4567", "0154", "1265", "2376", "3047"),
}
_FACES = _SOLIDS | {"triangle": ("012",), "quad": ("0123",), "quadrilateral": ("0123",)}
# Single precision, as in an STL file, leaves this share of a coordinate uncertain.
_ROUNDING = 2e-7
# Points on a line are sorted along this direction, in which nobody would draw a wall.
_ASKEW = np.exp(0.7j)

Edge = tuple[complex, complex]


def _polygons(request: Request, block: Block) -> list[Ints]:
    kind, nodes = re.sub("[0-9]+$|^vtk_lagrange_", "", block.kind.lower()), block.nodes
    if re.search("vertex|line|curve", kind):
        return []
    if kind == "polygon":
        return [nodes]
    if kind not in _FACES:
        raise DuctError(
            f"Cells of the kind {block.kind!r} cannot be cut. Export the mesh's surface."
        )
    faces = [list(map(int, face)) for face in _FACES[kind]]
    warning = (
        "Cells were cut as if flat, without their middle nodes. Round the walls with --smooth."
    )
    if nodes.shape[1] > 1 + max(map(max, faces)) and warning not in request.warnings:
        request.warn(warning)
    return [nodes[:, face] for face in faces]


def _cut(faces: Ints, z: Points, height: Floats) -> list[Edge]:
    """Return the edges in which the plane cuts these faces.

    A node in the plane counts as above it, so each face is cut an even number of times.
    """
    above, onward = height[faces] >= 0, np.roll(faces, -1, axis=1)
    face, side = (above != np.roll(above, -1, axis=1)).nonzero()
    pairs = np.array([faces[face, side], onward[face, side]])
    top, bottom = np.where(above[face, side], pairs, pairs[::-1])
    places = z[top] + (z[bottom] - z[top]) * (height[top] / (height[top] - height[bottom]))
    ends = places[np.lexsort((dot(places, _ASKEW), face))].reshape(-1, 2)
    return [(a, b) for a, b in ends.tolist() if a != b]


def _strokes(edges: list[Edge], noise: float) -> list[Points]:
    """Join the edges into polylines, and drop the points that merely divide a flat wall."""
    lines = shapely.line_merge(shapely.multilinestrings(as_pairs(np.array(edges))))
    return [
        shapely.get_coordinates(line) @ np.array([1, 1j])
        for line in shapely.get_parts(shapely.simplify(lines, noise, preserve_topology=False))
    ]


def _walls(
    request: Request, blocks: list[Block], z: Points, height: Floats
) -> dict[Edge, tuple[str, ...]]:
    """Return the cut edges that are walls, each with its groups.

    The walls of a volume are the faces that belong to only one of its cells.
    """
    solid = [block.kind.lower().startswith(tuple(_SOLIDS)) for block in blocks]
    picked = [s and request.picks(*block.groups) for s, block in zip(solid, blocks, strict=True)]
    names: dict[Edge, tuple[str, ...]] = defaultdict(tuple)
    bounding: Counter[Edge] = Counter()
    seen: set[tuple[int, ...]] = set()
    for block, is_solid, is_picked in zip(blocks, solid, picked, strict=True):
        sides = height[block.nodes] >= 0
        crossed = block.nodes[sides.any(axis=1) & ~sides.all(axis=1)]
        if is_solid and any(picked) and not is_picked:
            continue
        if is_solid:
            # A cell may be listed in several groups.
            crossed = crossed[[key not in seen for key in map(tuple, crossed.tolist())]]
            seen |= set(map(tuple, crossed.tolist()))
        for faces in _polygons(request, block._replace(nodes=crossed)):
            for edge in _cut(faces, z, height):
                bounding[edge] += is_solid if any(solid) else 1
                names[edge] += () if is_solid else block.groups
    regions = {name for block in compress(blocks, solid) for name in block.groups}
    if len(regions) > 1 and not any(picked):
        request.warn(f"All volumes were read as fluid: {name_list(regions)}. Choose with layer.")
    if any(solid):
        request.check_layers(regions)
        request.layers = ()
    return {edge: names[edge] for edge, count in bounding.items() if count % 2 or not any(solid)}


def slice_mesh(request: Request, plane: Plane, points: Floats, blocks: list[Block]) -> Built:
    points = in_3d(points)
    blocks = [block for block in blocks if block.nodes.size]
    used = points[np.concatenate([np.zeros(0, dtype=int), *(b.nodes.ravel() for b in blocks)])]
    if not len(used) or not (abs(used) < 1e100).all():
        raise DuctError(
            "The mesh has no cells, or a coordinate that is not finite. Export it again."
        )
    noise = min(_ROUNDING * abs(used).max(), 1e-4 * np.ptp(used, axis=0).max())
    height = points @ plane.normal - plane.height
    height[abs(height) <= noise] = 0
    # If no node lies below the plane, turn it over, so that a cut at either end finds the mesh.
    height *= 1 if (used @ plane.normal - plane.height < -noise).any() else -1
    walls = _walls(request, blocks, plane.project(points), height)
    if not walls:
        spans = extent_text(used.T)
        raise DuctError(f"The slice misses the mesh, which spans {spans}. Move the slice.")
    check_count(len(walls))
    alike: dict[tuple[str, ...], list[Edge]] = defaultdict(list)
    for edge, names in walls.items():
        alike[tuple(dict.fromkeys(names))].append(edge)
    request.plane = plane
    request.note("The mesh was sliced, so the walls follow its flat facets.")
    drawn = [
        Stroke(polyline(z), names) for names, edges in alike.items() for z in _strokes(edges, noise)
    ]
    return assemble(request, drawn)
