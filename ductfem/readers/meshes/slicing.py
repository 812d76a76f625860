"""The outline in which a plane cuts a 3D mesh, of a surface or of a volume."""

import re
from collections import defaultdict

import numpy as np
import shapely

from ductfem.base.arrays import Floats, Ints, Points, as_pairs, dot
from ductfem.base.errors import DuctError
from ductfem.geometry.builder import Built
from ductfem.geometry.limits import check_count
from ductfem.geometry.placed import Plane
from ductfem.geometry.primitives import polyline
from ductfem.readers.drawings.assembly import Drawn, assemble
from ductfem.readers.meshes.cells import Block
from ductfem.readers.request import Request, listed

# Each face of a cell by its corners, in order round it.
_FACES = {
    "tetra": ("012", "013", "123", "023"),
    "pyramid": ("0123", "014", "124", "234", "304"),
    "wedge": ("012", "345", "0143", "1254", "2035"),
    "hexahedron": ("0123", "4567", "0154", "1265", "2376", "3047"),
}
# Of the coordinates' size: what single precision, as in an STL file, leaves uncertain.
_BLUR = 2e-7
# A direction along no wall that anyone would draw, by which to order points on a line.
_ASKEW = np.exp(0.7j)

Edge = tuple[complex, complex]


def _polygons(request: Request, block: Block) -> list[Ints]:
    kind, nodes = re.sub("[0-9]+$|^vtk_lagrange_", "", block.kind.lower()), block.nodes
    if re.search("vertex|line|curve", kind):
        return []
    whole = {"triangle": "012", "quad": "0123", "quadrilateral": "0123"}
    if kind == "polygon":
        return [nodes]
    if kind not in _FACES and kind not in whole:
        raise DuctError(f"Its cells of the kind {block.kind!r} cannot be cut. Export its surface.")
    faces = [list(map(int, face)) for face in _FACES.get(kind) or [whole[kind]]]
    doubt = "Its cells were cut as if flat, without their middle nodes. See smoothed (--smooth)."
    if nodes.shape[1] > 1 + max(map(max, faces)) and doubt not in request.doubts:
        request.doubts.append(doubt)
    return [nodes[:, face] for face in faces]


def _cut(faces: Ints, z: Points, height: Floats) -> list[Edge]:
    """A node in the plane counts as above it, so each face is cut an even number of times."""
    above, onward = height[faces] >= 0, np.roll(faces, -1, axis=1)
    face, side = (above != np.roll(above, -1, axis=1)).nonzero()
    pairs = np.array([faces[face, side], onward[face, side]])
    top, bottom = np.where(above[face, side], pairs, pairs[::-1])
    places = z[top] + (z[bottom] - z[top]) * (height[top] / (height[top] - height[bottom]))
    ends = places[np.lexsort((dot(places, _ASKEW), face))].reshape(-1, 2)
    return [(a, b) for a, b in ends.tolist() if a != b]


def _strokes(edges: list[Edge], blur: float) -> list[Points]:
    """Joined, and without the points at which a flat wall was merely divided."""
    lines = shapely.line_merge(shapely.multilinestrings(as_pairs(np.array(edges))))
    return [
        shapely.get_coordinates(line) @ np.array([1, 1j])
        for line in shapely.get_parts(shapely.simplify(lines, blur, preserve_topology=False))
    ]


def _walls(
    request: Request, blocks: list[Block], z: Points, height: Floats
) -> dict[Edge, tuple[str, ...]]:
    """With the groups of each. A volume's walls are the faces that only one of its cells has."""
    solid = [any(map(block.kind.lower().startswith, _FACES)) for block in blocks]
    picked = [own and request.picks(*b.groups) for own, b in zip(solid, blocks, strict=True)]
    names: dict[Edge, tuple[str, ...]] = defaultdict(tuple)
    bounding: dict[Edge, int] = defaultdict(int)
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
    regions = {name for b, own in zip(blocks, solid, strict=True) if own for name in b.groups}
    if len(regions) > 1 and not any(picked):
        request.doubts.append(
            f"All its volumes count as fluid: {listed(regions)}. Pick with layer."
        )
    if any(solid):
        request.check_layers(regions)
        request.layers = ()
    return {
        edge: names[edge]
        for edge, count in bounding.items()
        if count % 2 or (count and not any(solid))
    }


def sliced(request: Request, plane: Plane, points: Floats, blocks: list[Block]) -> Built:
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    blocks = [block for block in blocks if block.nodes.size]
    used = points[np.concatenate([np.zeros(0, dtype=int), *(b.nodes.ravel() for b in blocks)])]
    if not len(used) or not (abs(used) < 1e100).all():
        raise DuctError("It has no cells, or a coordinate that is not finite. Export it again.")
    low, high = used.min(axis=0), used.max(axis=0)
    blur = min(_BLUR * abs(used).max(), 1e-4 * (high - low).max())
    height = points @ plane.normal - plane.height
    height[abs(height) <= blur] = 0
    # So that a cut at either end of the mesh finds it.
    height *= 1 if (used @ plane.normal - plane.height < -blur).any() else -1
    walls = _walls(request, blocks, plane.flattened(points), height)
    if not walls:
        spans = ", ".join(
            f"{a} {p:.6g} to {q:.6g}" for a, p, q in zip("xyz", low, high, strict=True)
        )
        raise DuctError(f"The slice misses the mesh, which spans {spans}. Move the slice.")
    check_count(len(walls))
    alike: dict[tuple[str, ...], list[Edge]] = defaultdict(list)
    for edge, names in walls.items():
        alike[tuple(dict.fromkeys(names))].append(edge)
    request.plane = plane
    request.notes.append("It was sliced, so its walls are the mesh's facets.")
    drawn = [
        Drawn(polyline(z), names) for names, edges in alike.items() for z in _strokes(edges, blur)
    ]
    return assemble(request, drawn)
