"""From the cells of a 2D mesh to the outline of their boundary. Curved edges stay curved."""

import math
import re
from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points, cross, run_starts
from ductfem.base.digits import counted
from ductfem.base.errors import DuctError
from ductfem.geometry.builder import Built, build
from ductfem.geometry.closing import Strokes
from ductfem.geometry.curves import Curves, concatenate, walls
from ductfem.geometry.limits import check_count, place_text
from ductfem.geometry.placed import Plane
from ductfem.readers.meshes.cells import Block, check_nodes
from ductfem.readers.meshes.slicing import sliced
from ductfem.readers.plane import fit_plane, not_flat
from ductfem.readers.request import CURVED_FREE, Request, is_fin, is_free, listed

_SOLID = re.compile("(?i)solid|metal|steel|wall|baffle|fin(?![a-df-z])")


def _shape(block: Block) -> tuple[int, int] | None:
    """The corners of a 2D cell and the order of its edges; None for a point or a line."""
    kind, count = block.kind.lower(), block.nodes.shape[1]
    if re.search("vertex|line|curve", kind):
        return None
    if kind.startswith("polygon") and count > 2:
        return count, 1
    if "triangle" in kind:
        return 3, (math.isqrt(8 * count + 1) - 3) // 2
    if kind.startswith("quad") or (kind == "vtk_lagrange_quadrilateral" and count <= 9):
        return 4, 2 if count == 8 else math.isqrt(count) - 1
    raise DuctError(
        f"It has cells of the kind {block.kind!r}, so it is not a 2D mesh of triangles and "
        "quadrilaterals. Cut a 3D mesh with slice (--slice z=5), or export one cross-section."
    )


def _faces(request: Request, blocks: list[Block]) -> list[tuple[Ints, int, int]]:
    """The chosen 2D cells, each once: (nodes, corners, order)."""
    request.check_layers({name for block in blocks for name in block.groups})
    chosen = [
        b for b in blocks if len(b.nodes) and (not request.layers or request.picks(*b.groups))
    ]
    by_shape: dict[tuple[int, int], list[Ints]] = {}
    for block in chosen:
        if shape := _shape(block):
            by_shape.setdefault(shape, []).append(block.nodes[:, : shape[0] * shape[1]])
    if not by_shape:
        raise DuctError(
            "It has no triangles or quadrilaterals. Mesh the section's area; in Gmsh, also put "
            "the surface in a physical group, or set Mesh.SaveAll."
        )
    regions = {block.groups for block in chosen if _shape(block)}
    if len(regions) > 1 and not request.layers:
        names = listed({name for groups in regions for name in groups})
        remarks = request.doubts if _SOLID.search(names) else request.notes
        remarks.append(f"All its groups count as fluid: {names}. Pick with layer (--layer).")
    return [(np.concatenate(parts), *shape) for shape, parts in by_shape.items()]


def _interpolated(z: Points, blur: float) -> Curves:
    """Curves through rows of evenly spaced nodes; straight where the nodes are in line."""
    start, end, order = z[:, 0], z[:, -1], z.shape[1] - 1
    x, power = np.linspace(-1, 1, order + 1)[1:-1, None], np.arange(2, order + 1)
    departure = z[:, 1:-1] - start[:, None] - (x.T + 1) / 2 * (end - start)[:, None]
    bend = np.linalg.solve(x**power - x ** (power % 2), departure.T).T
    curves = walls(start, end, bend)
    return curves.straightened_where(curves.sag() <= blur)


def _edges(nodes: Ints, corners: int, order: int, z: Points) -> tuple[Ints, float]:
    """Each edge's nodes in a row, with its cell on the left, and the area within the chords."""
    nodes = nodes[np.unique(np.sort(nodes[:, :corners]), axis=0, return_index=True)[1]]
    start, end = nodes[:, :corners], np.roll(nodes[:, :corners], -1, axis=1)
    areas = cross(z[start] - z[start[:, :1]], z[end] - z[start]).sum(axis=1) / 2
    inner = nodes[:, corners:].reshape(len(nodes), corners, order - 1)
    edges = np.concatenate([start[..., None], inner, end[..., None]], axis=2)
    edges[areas < 0] = edges[areas < 0, :, ::-1]
    edges = edges[areas != 0].reshape(-1, order + 1)
    return edges[edges[:, 0] != edges[:, -1]], float(abs(areas).sum())


def _keys(edges: Ints, count: int) -> Ints:
    return np.asarray(edges.min(axis=1) * count + edges.max(axis=1))


def _lone(edges: list[Ints], count: int) -> list[Ints]:
    """Of each array of edges, those that only one cell has."""
    keys = [_keys(part[:, [0, -1]], count) for part in edges]
    known, uses = np.unique(np.concatenate(keys), return_counts=True)
    return [part[uses[known.searchsorted(key)] == 1] for part, key in zip(edges, keys, strict=True)]


def _loops(tail: Ints, head: Ints) -> tuple[Ints, Ints] | None:
    """The edges in the order of their loops, and each one's loop."""
    leaving, arriving = tail.argsort(kind="stable"), head.argsort(kind="stable")
    if (tail[leaving] != head[arriving]).any():
        return None
    following = dict(zip(arriving.tolist(), leaving.tolist(), strict=True))
    order, first = [], []
    for start in range(len(tail)):
        edge = start
        while edge in following:
            order.append(edge)
            first.append(start)
            edge = following.pop(edge)
    return np.array(order), np.array(first)


def check_not_cut_off(request: Request, points: Floats, blocks: list[Block], built: Built) -> None:
    """For a list of cells with no count and no end mark, where only the cells can show a cut."""
    if request.slice:
        return
    unused = np.ones(len(points), dtype=bool)
    for block in blocks:
        unused[block.nodes] = False
    # Meshers list the centres of arcs, which no cell uses, among the first nodes.
    spare = int(unused[len(points) // 4 :].sum())
    outline = built.outline
    gaps = int(((np.bincount(outline.loop) == 3) & (outline.loop_areas < 0)).sum())
    gaps += len(outline.loop) - len(np.unique(outline.curves.start))
    if spare or (gaps and not outline.curves.bend.size):
        found = f"{counted(spare, 'node')} in no element" if spare else "gaps among its cells"
        raise DuctError(
            f"It has {found}, so it seems to be cut off. Export it again; if it is whole, as .vtu."
        )
    request.notes.append("Its format has no end mark: check that the outline is complete.")


def _marked(
    request: Request, curves: Curves, keys: Ints, blocks: list[Block], node: Ints, z: Points
) -> Curves:
    """The boundary curves, whose edges have these keys, with what named lines say of them."""
    free, inner, on_boundary = np.zeros(len(keys), dtype=bool), set(), set()
    for block in blocks:
        if block.kind.startswith("line") and block.groups:
            lines = _keys(node[block.nodes[:, :2]], int(node.max()) + 1)
            marked = np.isin(keys, lines)
            free |= marked & is_free(*block.groups)
            on_boundary |= set(block.groups) if marked.any() else set()
            curves, within = curves.named(block.groups, marked), ~np.isin(lines, keys)
            if is_fin(*block.groups) and within.any():
                # A line lists its ends first.
                rows = node[block.nodes[within]][:, [0, *range(2, block.nodes.shape[1]), 1]]
                fins = _interpolated(z[rows], 1e-12 * abs(z).max())
                request.fins.append(fins.named(block.groups))
            elif within.any():
                inner |= {name for name in block.groups if _SOLID.search(name) or is_free(name)}
    request.account_for(on_boundary)
    if inner and not request.layers:
        request.doubts.append(
            f"Lines of {listed(inner)} inside the mesh were ignored. Name a thin wall 'fin' or "
            "'baffle'; a shear-free edge must lie on the boundary."
        )
    named = {name for block in blocks for name in block.groups if is_free(name)}
    if edgeless := named - on_boundary - inner:
        request.doubts.append(
            f"No edge of the section is in {listed(edgeless)}, so none is shear-free by that name."
        )
    if len(on_boundary) > 1 and all(map(str.isdigit, on_boundary)):
        request.notes.append(
            f"Its groups of edges, {listed(on_boundary)}, have no names, so all are walls."
        )
    flat = curves.sag() <= 1e-6 * abs(curves.chord)
    if (free & ~flat).any():
        request.doubts.append(CURVED_FREE)
    return replace(curves.straightened_where(free & flat), free=free & flat)


def _check_no_sides(space: Floats, plane: Plane, faces: list[tuple[Ints, int, int]]) -> None:
    """A thin 3D body is as near to a plane as a wavy cap is, but some of its cells stand up."""
    for nodes, _, _ in faces:
        first, second, third = space[nodes[:, :3].T]
        areas = np.cross(second - first, third - first)
        sizes = np.linalg.norm(areas, axis=1)
        upright = (abs(areas @ plane.normal) < 0.1 * sizes) & (sizes > 1e-3 * np.median(sizes))
        if upright.any():
            raise not_flat(first[upright.argmax()])


def outline_of(request: Request, points: Floats, blocks: list[Block]) -> Built:
    """`points` is (node, 2 or 3), of any float type."""
    for block in blocks:
        check_nodes(points, block.nodes)
    if request.slice:
        return sliced(request, request.slicing_plane(), points.astype(float), blocks)
    faces = _faces(request, blocks)
    single = bool((points == points.astype(np.float32)).all()) or request.suffix == ".inp"
    space = points.astype(float)
    used = np.unique(np.concatenate([nodes.ravel() for nodes, _, _ in faces]))
    plane = fit_plane(space[used], request, wavy=True)
    if space.shape[1] == 3:
        _check_no_sides(space, plane, faces)
    places, node = np.unique(plane.flattened(space), return_inverse=True)
    extent = np.ptp(space[used], axis=0).max() or 1.0

    found = [_edges(node[nodes], corners, order, places) for nodes, corners, order in faces]
    boundary = _lone([edges for edges, _ in found], len(places))
    tail, head = (np.concatenate([edges[:, k] for edges in boundary]) for k in (0, -1))
    check_count(len(tail))
    has_fins = any(block.kind.startswith("line") and is_fin(*block.groups) for block in blocks)
    if len(np.unique(node[used])) < len(used) and request.suffix != ".stl" and not has_fins:
        apart = [_edges(nodes, corners, order, places[node])[0] for nodes, corners, order in faces]
        if sum(map(len, _lone(apart, len(space)))) > len(tail):
            request.doubts.append(
                "Cells that touch without sharing nodes were joined. If a wall of no thickness "
                "is meant to lie between them, put its lines in a group named 'fins'."
            )
    loops = _loops(tail, head) if len(tail) else None
    if loops is None:
        odd = np.bincount(tail, minlength=len(places)) != np.bincount(head, minlength=len(places))
        where = place_text(places[odd.argmax() if odd.any() else node[used[0]]], extent)
        raise DuctError(
            f"Its cells fold over, overlap or have no area near {where}. Mesh it again."
        )

    blur = (1e-7 if single else 1e-14) * abs(space[used]).max() + 1e-12 * extent
    blur = min(blur, 1e-6 * extent)
    curves = concatenate([_interpolated(places[edges], blur) for edges in boundary])
    curves = _marked(request, curves, _keys(np.c_[tail, head], len(places)), blocks, node, places)
    order, first = loops
    built = build(Strokes(curves[order], first), rounded=single)
    area = sum(area for _, area in found) + curves.sliver_areas().sum()
    if not math.isclose(built.outline.loop_areas.sum(), area, rel_tol=1e-4):
        where = place_text(curves.start[order[run_starts(first)[-1]]], extent)
        raise DuctError(f"Parts of the mesh overlap, as near {where}. Keep one layer of cells.")
    return built
