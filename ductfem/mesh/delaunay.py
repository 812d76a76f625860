"""The constrained Delaunay triangulation of a layout's chords and inner points."""

from dataclasses import replace

import numpy as np
import pythoncdt as cdt

from ductfem.base.arrays import EPSILON, Points, as_pairs, best_in_group, cross
from ductfem.geometry.boxes import BoxTree
from ductfem.mesh.layout import Layout
from ductfem.mesh.mesh import NEXT, PREVIOUS, Mesh

_MAX_REPAIRS = 40
# Coincident points are moved apart by one of these fractions of an edge. Beside a wall, only a
# short step fits.
_PARTING_STEPS = (1e-4, 1e-7, 1e-10)
_TURNS = np.array([[0, 1, 2], NEXT, PREVIOUS])


class MeshingError(Exception):
    """Meshing failed near `point`. If that is None, there is no one place to blame."""

    def __init__(self, point: complex | None = None) -> None:
        super().__init__(point)
        self.point = point


def _distinct_points(layout: Layout, step: float) -> Points:
    """Return the points, with each pinched one moved a little into its own corner of the fluid."""
    points = layout.points
    pinched = layout.facts["pinched"].nonzero()[0]
    if len(pinched):
        chord = layout.boundary.curves.chord
        ahead, back = chord[pinched], -chord[layout.boundary.preceding[pinched]]
        bisector = ahead / abs(ahead) * np.exp(0.5j * (np.angle(back / ahead) % (2 * np.pi)))
        points[pinched] += bisector * step * np.minimum(abs(ahead), abs(back))
    return points


def _try_triangulation(layout: Layout, step: float) -> tuple[Layout, Mesh] | None:
    """Triangulate once. Return None if the chords cross, or nest differently from their curves."""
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
    result = engine.triangles_array()
    triangles = result["vertices"].astype(np.intp)
    neighbours = result["neighbors"].astype(np.int32).astype(np.intp)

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


def _clear_slivers(layout: Layout) -> Layout:
    """Split each curve that has a boundary point in its sliver, level with that point.

    This is the only way in which chords can cross when their curves do not. Inner points are
    dropped if they lie in a sliver or repeat another point.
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

    keep = np.zeros(len(points), dtype=bool)
    keep[np.unique(points, return_index=True)[1]] = True
    keep[point[trapped]] = False
    keep[: len(curves)] = True
    trapped &= (point < len(curves)) & near.curved
    point, curve, near = point[trapped], curve[trapped], near[trapped]
    if keep.all() and not len(curve):
        # The only other causes are chords that coincide, or that cross beside a pinched point.
        pinched = layout.facts["pinched"][: len(curves)]
        suspect = (curves.curved & (pinched | pinched[layout.boundary.following])).nonzero()[0]
        if not len(suspect):
            raise MeshingError
        return layout.split(suspect, np.full(len(suspect), 0.5))
    t = np.clip(near.parameter_nearest(points[point]), 1e-6, 1 - 1e-6)
    middlemost = best_in_group(curve, -abs(t - 0.5))
    layout = replace(layout, inner=layout.inner[keep[len(curves) :]], facts=layout.facts[keep])
    return layout.split(curve[middlemost], t[middlemost])


def triangulate(layout: Layout) -> tuple[Layout, Mesh]:
    """Return the layout, with any repairs that it needed, and its mesh."""
    most = 20 * len(layout.cut) + 10_000
    for _ in range(_MAX_REPAIRS):
        if len(layout.cut) > most:
            break
        for step in _PARTING_STEPS if layout.facts["pinched"].any() else _PARTING_STEPS[:1]:
            if result := _try_triangulation(layout, step):
                return result
        layout = _clear_slivers(layout)
    raise MeshingError
