"""Put layers of points beside a wall of many short edges, each layer coarser than the last.

Refinement would find much the same points, but it would take many rounds. It is slowest where the
vertices lie on one circle, because every triangulation of those is a Delaunay triangulation.
"""

import numpy as np

from ductfem.base.arrays import Floats, Points, as_pairs, expand
from ductfem.mesh.layout import Layout
from ductfem.mesh.spacing import well_spaced

_FEWEST_POINTS = 60
# An edge is short if it is below this fraction of the hydraulic diameter.
_SHORT = 0.04
# The clearance on the wall is taken as at most this many edge lengths, however smooth the wall is.
_FIRST_CLEARANCE = 10
# The clearance grows by the first factor from layer to layer. Within a layer, the spacing is the
# second factor times the clearance.
_GROWTH, _SPACING = 2.3, 1.05
# A point is dropped if any wall is nearer than this fraction of its layer's depth.
_CLEAR = 0.8


def _candidates(layout: Layout, clearance: Floats) -> tuple[Points, Floats, Floats]:
    """Return points on the inward normals, with their depths and their clearances."""
    curves = layout.boundary.curves
    length = abs(curves.chord)
    along = curves.chord / length
    normal = 1j * (along + along[layout.boundary.preceding]) / 2
    crowding, ratio = (length / clearance).cumsum() / _SPACING, _GROWTH
    layers = []
    while len(index := np.diff(np.floor(crowding / ratio), prepend=0).nonzero()[0]):
        depth = (ratio - 1) * clearance[index]
        layers.append(
            (curves.start[index] + depth * normal[index], depth, ratio * clearance[index])
        )
        ratio *= _GROWTH
    points, depths, clearances = map(np.concatenate, zip(*layers, strict=True))
    return points, depths, clearances


def with_layers(layout: Layout, D_h: float) -> Layout:
    curves = layout.boundary.curves
    length, facts = abs(curves.chord), layout.facts[: len(curves)]
    needs_layers = (length < _SHORT * D_h) & ~curves.curved & np.isinf(facts["reach"])
    needs_layers &= length < facts["clearance"]
    if needs_layers.sum() < _FEWEST_POINTS:
        return layout
    from scipy.spatial import KDTree

    first = np.minimum(facts["clearance"], _FIRST_CLEARANCE * length)
    points, inset, clearance = _candidates(layout, np.where(needs_layers, first, np.inf))
    step = max(np.median(length[needs_layers]), length.mean()) * 2
    counts = np.ceil(length / step).astype(int)
    curve, rank = expand(counts)
    existing = np.concatenate([curves[curve].at(rank / counts[curve]), layout.inner])
    room = KDTree(as_pairs(existing)).query(as_pairs(points), eps=0.1)[0]
    clear = room > np.maximum(_CLEAR * inset, step / 2)
    if len(corners := layout.singular.nonzero()[0]):
        distance, nearest = KDTree(as_pairs(curves.start[corners])).query(as_pairs(points))
        clear &= distance > 1.5 * facts["reach"][corners[nearest]]
    points, clearance = points[clear], clearance[clear]
    spaced = well_spaced(points, 0.6 * clearance)
    return layout.with_inner(points[spaced], clearance[spaced])
