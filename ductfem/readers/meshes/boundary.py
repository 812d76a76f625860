"""Find the boundary of a 2D mesh and build its outline. Curved edges stay curved."""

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
from ductfem.readers.meshes.slicing import slice_mesh
from ductfem.readers.plane import fit_plane, not_flat
from ductfem.readers.request import CURVED_FREE, Request, is_fin, is_free, name_list

_SOLID = re.compile("(?i)solid|metal|steel|wall|baffle|fin(?![a-df-z])")


def _shape(block: Block) -> tuple[int, int] | None:
    """Return a 2D cell's number of corners and the order of its edges, or None if it is not 2D."""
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
        f"The mesh has cells of the kind {block.kind!r}, so it is not a 2D mesh of triangles and "
        "quadrilaterals. Cut a 3D mesh with slice (--slice z=5), or export one cross-section."
    )


def _faces(request: Request, blocks: list[Block]) -> list[tuple[Ints, int, int]]:
    """Return the chosen 2D cells as (nodes, corners, order), with one entry for each shape."""
    request.check_layers({name for block in blocks for name in block.groups})
    chosen = [block for block in blocks if not request.layers or request.picks(*block.groups)]
    chosen = [block for block in chosen if len(block.nodes)]
    by_shape: dict[tuple[int, int], list[Ints]] = {}
    for block in chosen:
        if shape := _shape(block):
            by_shape.setdefault(shape, []).append(block.nodes[:, : shape[0] * shape[1]])
    if not by_shape:
        raise DuctError(
            "The mesh has no triangles or quadrilaterals. Mesh the section's area. In Gmsh, also "
            "put the surface in a physical group, or set Mesh.SaveAll."
        )
    regions = {block.groups for block in chosen if _shape(block)}
    if len(regions) > 1 and not request.layers:
        names = name_list({name for groups in regions for name in groups})
        remarks = request.warnings if _SOLID.search(names) else request.notes
        remarks.append(f"All groups were read as fluid: {names}. Choose with layer (--layer).")
    return [(np.concatenate(parts), *shape) for shape, parts in by_shape.items()]


def _edge_curves(z: Points, noise: float) -> Curves:
    """Fit a curve to each row of evenly spaced nodes. A sag within `noise` is straightened."""
    start, end, order = z[:, 0], z[:, -1], z.shape[1] - 1
    x, power = np.linspace(-1, 1, order + 1)[1:-1, None], np.arange(2, order + 1)
    departure = z[:, 1:-1] - start[:, None] - (x.T + 1) / 2 * (end - start)[:, None]
    bend = np.linalg.solve(x**power - x ** (power % 2), departure.T).T
    curves = walls(start, end, bend)
    return curves.straightened_where(curves.sag() <= noise)


def _edges(nodes: Ints, corners: int, order: int, z: Points) -> tuple[Ints, float]:
    """Return the nodes of each edge, with its cell on the left, and the area inside the chords."""
    nodes = nodes[np.unique(np.sort(nodes[:, :corners]), axis=0, return_index=True)[1]]
    start, end = nodes[:, :corners], np.roll(nodes[:, :corners], -1, axis=1)
    areas = cross(z[start] - z[start[:, :1]], z[end] - z[start]).sum(axis=1) / 2
    inner = nodes[:, corners:].reshape(len(nodes), corners, order - 1)
    edges = np.concatenate([start[..., None], inner, end[..., None]], axis=2)
    edges[areas < 0] = edges[areas < 0, :, ::-1]
    edges = edges[areas != 0].reshape(-1, order + 1)
    return edges[edges[:, 0] != edges[:, -1]], float(abs(areas).sum())


def _keys(edges: Ints, count: int) -> Ints:
    """Return a number that identifies each edge, whichever way it runs."""
    return np.asarray(edges.min(axis=1) * count + edges.max(axis=1))


def _unshared(edges: list[Ints], count: int) -> list[Ints]:
    """Keep, from each array of edges, those that belong to only one cell."""
    keys = [_keys(part[:, [0, -1]], count) for part in edges]
    known, uses = np.unique(np.concatenate(keys), return_counts=True)
    return [part[uses[known.searchsorted(key)] == 1] for part, key in zip(edges, keys, strict=True)]


def _loops(tail: Ints, head: Ints) -> tuple[Ints, Ints] | None:
    """Return the order of the edges along their loops, and the loop of each, or None if open."""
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
    """Look for signs that cells are missing, in a format that has no count and no end mark."""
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
        sign = f"{counted(spare, 'node')} in no element" if spare else "gaps among its cells"
        raise DuctError(
            f"The mesh has {sign}, so the file seems to be cut off. Export it again. If it is "
            "complete, export it as .vtu."
        )
    request.note("This format has no end mark, so check that the outline is complete.")


def _mark_edges(
    request: Request, curves: Curves, keys: Ints, blocks: list[Block], node: Ints, z: Points
) -> Curves:
    """Give the boundary curves the names and shear-free marks of the line cells on them.

    `keys` identifies the edge of each curve. Lines of fins inside the mesh go into `request`.
    """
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
                fins = _edge_curves(z[rows], 1e-12 * abs(z).max())
                request.fins.append(fins.named(block.groups))
            elif within.any():
                inner |= {name for name in block.groups if _SOLID.search(name) or is_free(name)}
    request.record_edge_names(on_boundary)
    if inner and not request.layers:
        request.warn(
            f"Lines of {name_list(inner)} inside the mesh were ignored. Name a thin wall 'fin' or "
            "'baffle'; a shear-free edge must lie on the boundary."
        )
    named = {name for block in blocks for name in block.groups if is_free(name)}
    if edgeless := named - on_boundary - inner:
        request.warn(f"No edge is named {name_list(edgeless)}, so none is shear-free by that name.")
    if len(on_boundary) > 1 and all(map(str.isdigit, on_boundary)):
        request.note(f"The edge groups {name_list(on_boundary)} have no names, so all are walls.")
    flat = curves.sag() <= 1e-6 * abs(curves.chord)
    if (free & ~flat).any():
        request.warn(CURVED_FREE)
    return replace(curves.straightened_where(free & flat), free=free & flat)


def _check_no_sides(space: Floats, plane: Plane, faces: list[tuple[Ints, int, int]]) -> None:
    """Refuse a thin 3D body. It is as flat as a wavy end cap, but some of its cells stand up."""
    for nodes, _, _ in faces:
        first, second, third = space[nodes[:, :3].T]
        areas = np.cross(second - first, third - first)
        sizes = np.linalg.norm(areas, axis=1)
        upright = (abs(areas @ plane.normal) < 0.1 * sizes) & (sizes > 1e-3 * np.median(sizes))
        if upright.any():
            raise not_flat(first[upright.argmax()])


def outline_of(request: Request, points: Floats, blocks: list[Block]) -> Built:
    """Build the outline of a mesh or of its slice. `points` has the shape (node, 2 or 3)."""
    for block in blocks:
        check_nodes(points, block.nodes)
    if request.slice:
        return slice_mesh(request, request.slicing_plane(), points.astype(float), blocks)
    faces = _faces(request, blocks)
    single = bool((points == points.astype(np.float32)).all()) or request.suffix == ".inp"
    space = points.astype(float)
    used = np.unique(np.concatenate([nodes.ravel() for nodes, _, _ in faces]))
    plane = fit_plane(space[used], request, wavy=True)
    if space.shape[1] == 3:
        _check_no_sides(space, plane, faces)
    places, node = np.unique(plane.project(space), return_inverse=True)
    extent = np.ptp(space[used], axis=0).max() or 1.0

    cell_edges = [_edges(node[nodes], corners, order, places) for nodes, corners, order in faces]
    boundary = _unshared([edges for edges, _ in cell_edges], len(places))
    tail, head = (np.concatenate([edges[:, k] for edges in boundary]) for k in (0, -1))
    check_count(len(tail))
    has_fins = any(block.kind.startswith("line") and is_fin(*block.groups) for block in blocks)
    if len(np.unique(node[used])) < len(used) and request.suffix != ".stl" and not has_fins:
        apart = [_edges(nodes, corners, order, places[node])[0] for nodes, corners, order in faces]
        if sum(map(len, _unshared(apart, len(space)))) > len(tail):
            request.warn(
                "Cells that touch without sharing nodes were joined. If a wall of no thickness "
                "is meant to lie between them, put its lines in a group named 'fins'."
            )
    loops = _loops(tail, head) if len(tail) else None
    if loops is None:
        odd = np.bincount(tail, minlength=len(places)) != np.bincount(head, minlength=len(places))
        where = place_text(places[odd.argmax() if odd.any() else node[used[0]]], extent)
        raise DuctError(f"Cells fold over, overlap or have no area near {where}. Mesh it again.")

    noise = (1e-7 if single else 1e-14) * abs(space[used]).max() + 1e-12 * extent
    noise = min(noise, 1e-6 * extent)
    curves = concatenate([_edge_curves(places[edges], noise) for edges in boundary])
    keys = _keys(np.c_[tail, head], len(places))
    curves = _mark_edges(request, curves, keys, blocks, node, places)
    order, first = loops
    built = build(Strokes(curves[order], first), rounded=single)
    area = sum(area for _, area in cell_edges) + curves.sliver_areas().sum()
    if not math.isclose(built.outline.loop_areas.sum(), area, rel_tol=1e-4):
        where = place_text(curves.start[order[run_starts(first)[-1]]], extent)
        raise DuctError(f"Parts of the mesh overlap, as near {where}. Keep one layer of cells.")
    return built
