"""The constrained Delaunay triangulation of a layout's chords and inner points."""

from dataclasses import replace

import numpy as np
import pythoncdt as cdt

from ductfem.base.arrays import EPSILON, Points, as_pairs, best_in_group, cross
from ductfem.geometry.boxes import BoxTree
from ductfem.mesh.layout import Layout
from ductfem.mesh.mesh import NEXT, PREVIOUS, Mesh

_MAX_REPAIRS = 40
# Shares of an edge by which points that coincide are parted. Beside a wall, only a short step fits.
_PARTING_STEPS = (1e-4, 1e-7, 1e-10)
_TURNS = np.array([[0, 1, 2], NEXT, PREVIOUS])


class MeshingError(Exception):
    """No sound triangles could be made near `point`, or none within the limit on their number."""

    def __init__(self, point: complex | None = None) -> None:
        super().__init__(point)
        self.point = point


def _distinct_points(layout: Layout, step: float) -> Points:
    """Where walls touch, each visit steps a little into its own corner of the fluid."""
    points = layout.points
    pinched = layout.facts["pinched"].nonzero()[0]
    if len(pinched):
        chord = layout.boundary.curves.chord
        ahead, back = chord[pinched], -chord[layout.boundary.preceding[pinched]]
        bisector = ahead / abs(ahead) * np.exp(0.5j * (np.angle(back / ahead) % (2 * np.pi)))
        points[pinched] += bisector * step * np.minimum(abs(ahead), abs(back))
    return points


def _attempt(layout: Layout, step: float) -> tuple[Layout, Mesh] | None:
    """None if the chords cross or nest differently from their curves."""
    count, following = len(layout.cut), layout.boundary.following
    engine = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    edges = np.empty((count, 2), dtype=np.uintc)
    edges[:, 0], edges[:, 1] = np.arange(count), following
    try:
        engine.insert_vertices(as_pairs(_distinct_points(layout, step)))  # type: ignore[call-overload]
        engine.insert_edges(edges)  # type: ignore[call-overload]
    except RuntimeError:
        return None
    engine.erase_outer_triangles_and_holes()
    found = engine.triangles_array()
    triangles = found["vertices"].astype(np.intp)
    neighbours = found["neighbors"].astype(np.int32).astype(np.intp)

    outer = neighbours < 0
    tail, head = triangles[outer], triangles[:, NEXT][outer]
    if len(tail) != count or tail.max() >= count or (following[tail] != head).any():
        return None
    used = np.zeros(len(layout.facts), dtype=bool)
    used[triangles] = True
    if not used.all():
        layout = replace(layout, inner=layout.inner[used[count:]], facts=layout.facts[used])
        triangles = (used.cumsum() - 1)[triangles]

    singular = layout.singular
    if singular.any():
        turns = _TURNS[singular[triangles].argmax(axis=1)] + 3 * np.arange(len(triangles))[:, None]
        triangles, neighbours = triangles.ravel()[turns], neighbours.ravel()[turns]
    return layout, Mesh(layout.points, triangles, neighbours, layout.boundary, layout.cut, singular)


def _with_slivers_cleared(layout: Layout) -> Layout:
    """Split each curve whose chord passes the wrong side of a point, level with that point.

    Chords of curves that do not cross can only cross in that way. Inner points there are dropped.
    """
    curves, points = layout.boundary.curves, layout.points
    margin = 8 * EPSILON
    point, curve = BoxTree(curves.hull(), margin).containing(points)
    apart = (points[point] != curves.start[curve]) & (points[point] != curves.end[curve])
    point, curve = point[apart], curve[apart]
    near = curves[curve]
    t = near.parameter_above(points[point])
    unit = near.chord / abs(near.chord)
    height, bulge = cross(unit, points[point] - near.start), cross(unit, near.offset(t))
    trapped = (height * np.sign(bulge) >= -margin) & (abs(height) <= abs(bulge) + margin)
    trapped &= (t > 0) & (t < 1)

    keep = np.ones(len(points), dtype=bool)
    keep[point[trapped]] = False
    keep[: len(curves)] = True
    keep[len(curves) :] &= _first_of_its_kind(points)[len(curves) :]
    trapped &= (point < len(curves)) & near.curved
    point, curve, near = point[trapped], curve[trapped], near[trapped]
    if keep.all() and not len(curve):
        # What remains is chords that coincide, or that cross beside a point where walls touch.
        pinched = layout.facts["pinched"][: len(curves)]
        suspect = (curves.curved & (pinched | pinched[layout.boundary.following])).nonzero()[0]
        if not len(suspect):
            raise MeshingError
        return layout.split(suspect, np.full(len(suspect), 0.5))
    t = np.clip(near.parameter_nearest(points[point]), 1e-6, 1 - 1e-6)
    middlemost = best_in_group(curve, -abs(t - 0.5))
    layout = replace(layout, inner=layout.inner[keep[len(curves) :]], facts=layout.facts[keep])
    return layout.split(curve[middlemost], t[middlemost])


def _first_of_its_kind(points: Points) -> np.ndarray:
    first = np.zeros(len(points), dtype=bool)
    first[np.unique(points, return_index=True)[1]] = True
    return first


def triangulate(layout: Layout) -> tuple[Layout, Mesh]:
    """The mesh, and the layout as it had to be changed to get one."""
    most = 20 * len(layout.cut) + 10_000
    for _ in range(_MAX_REPAIRS):
        if len(layout.cut) > most:
            break
        for step in _PARTING_STEPS if layout.facts["pinched"].any() else _PARTING_STEPS[:1]:
            if result := _attempt(layout, step):
                return result
        layout = _with_slivers_cleared(layout)
    raise MeshingError
