"""Layers of points behind a wall of many short edges, each coarser than the last.

Refinement would find much the same points, but in many rounds; and in very many where the
vertices lie on one circle, since every triangulation of those is a Delaunay one.
"""

import numpy as np

from ductfem.base.arrays import Floats, Points, as_pairs, expand
from ductfem.mesh.layout import Layout
from ductfem.mesh.spacing import well_spaced

_FEWEST_POINTS = 60
# An edge is short below this share of the hydraulic diameter.
_SHORT = 0.04
# In edge lengths, for a wall so smooth that it asks for no clearance of its own.
_FIRST_CLEARANCE = 10
# The ratio of the clearances of successive layers, and the spacing within one per clearance.
_GROWTH, _SPACING = 2.3, 1.05
# A point stays this share of its depth from every wall.
_CLEAR = 0.8


def _candidates(layout: Layout, clearance: Floats) -> tuple[Points, Floats, Floats]:
    """Points on the inward normals, their depths, and their clearances."""
    curves = layout.boundary.curves
    length = abs(curves.chord)
    along = curves.chord / length
    normal = 1j * (along + along[layout.boundary.preceding]) / 2
    crowding, ratio = (length / clearance).cumsum() / _SPACING, _GROWTH
    found = []
    while len(index := np.diff(np.floor(crowding / ratio), prepend=0).nonzero()[0]):
        depth = (ratio - 1) * clearance[index]
        found.append((curves.start[index] + depth * normal[index], depth, ratio * clearance[index]))
        ratio *= _GROWTH
    points, depths, clearances = map(np.concatenate, zip(*found, strict=True))
    return points, depths, clearances


def with_layers(layout: Layout, depth: float) -> Layout:
    """`depth` is the hydraulic diameter."""
    curves = layout.boundary.curves
    length, facts = abs(curves.chord), layout.facts[: len(curves)]
    backed = (length < _SHORT * depth) & ~curves.curved & np.isinf(facts["reach"])
    backed &= length < facts["clearance"]
    if backed.sum() < _FEWEST_POINTS:
        return layout
    from scipy.spatial import KDTree

    first = np.minimum(facts["clearance"], _FIRST_CLEARANCE * length)
    points, inset, clearance = _candidates(layout, np.where(backed, first, np.inf))
    step = max(np.median(length[backed]), length.mean()) * 2
    counts = np.ceil(length / step).astype(int)
    curve, rank = expand(counts)
    taken = np.concatenate([curves[curve].at(rank / counts[curve]), layout.inner])
    room = KDTree(as_pairs(taken)).query(as_pairs(points), eps=0.1)[0]
    clear = room > np.maximum(_CLEAR * inset, step / 2)
    if len(corners := layout.singular.nonzero()[0]):
        distance, nearest = KDTree(as_pairs(curves.start[corners])).query(as_pairs(points))
        clear &= distance > 1.5 * facts["reach"][corners[nearest]]
    points, clearance = points[clear], clearance[clear]
    spaced = well_spaced(points, 0.6 * clearance)
    return layout.with_inner(points[spaced], clearance[spaced])
