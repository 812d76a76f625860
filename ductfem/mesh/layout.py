"""The points from which a mesh is triangulated, and their attributes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, run_starts
from ductfem.geometry.outline import Outline

POINT_FACTS = np.dtype(
    [
        # The solution is smooth within this distance of the point, which sets the mesh size.
        ("clearance", float),
        # This is the radius of the fan at a singular point, and infinite elsewhere.
        ("reach", float),
        # The solution varies as r^exponent at a joint of the outline. Elsewhere this is NaN.
        ("exponent", float),
        # This is the interior angle at a boundary point.
        ("angle", float),
        # This is true if another boundary point lies at the same place.
        ("pinched", bool),
    ]
)

_CROWDED = 0.3


def plain_facts(clearance: Floats) -> np.ndarray:
    """Return the attributes of ordinary points, which are neither joints nor pinched."""
    facts = np.zeros(len(clearance), dtype=POINT_FACTS)
    facts["clearance"], facts["reach"] = clearance, np.inf
    facts["exponent"], facts["angle"] = np.nan, np.pi
    return facts


def _on_both_faces(boundary: Outline, index: Ints, t: Floats) -> tuple[Ints, Floats, Points]:
    """Repeat each split of a fin on its other face, so that the faces' chords cannot cross."""
    other = boundary.other_face[index]
    behind = (other >= 0) & (other < index)
    index, t = np.where(behind, other, index), np.where(behind, 1 - t, t)
    order = np.lexsort((t, index))
    index, t, other = index[order], t[order], boundary.other_face[index[order]]
    # The two faces may ask for nearly the same point, and then only one is kept.
    crowded = (np.diff(index) == 0) & (np.diff(t) < _CROWDED * np.minimum(t[1:], 1 - t[:-1]))
    kept = np.append(True, ~crowded) | (other < 0)
    index, t, other = index[kept], t[kept], other[kept]
    points, thin = boundary.curves[index].at(t), other >= 0
    return np.append(index, other[thin]), np.append(t, 1 - t[thin]), np.append(points, points[thin])


@dataclass(frozen=True, eq=False)
class Layout:
    """A boundary and inner points. `facts` has a row for each of `points`."""

    boundary: Outline
    cut: Mask
    inner: Points
    facts: np.ndarray
    has_fins: bool = False

    @property
    def points(self) -> Points:
        return np.concatenate([self.boundary.curves.start, self.inner])

    @property
    def singular(self) -> Mask:
        return np.asarray(np.isfinite(self.facts["reach"]))

    def with_inner(self, points: Points, clearance: Floats) -> Layout:
        if not len(points):
            return self
        inner = np.concatenate([self.inner, points])
        facts = np.concatenate([self.facts, plain_facts(clearance)], dtype=POINT_FACTS)
        return Layout(self.boundary, self.cut, inner, facts, self.has_fins)

    def split(self, index: Ints, t: Floats) -> Layout:
        """Return a copy with new points on the boundary curves `index`, at the parameters `t`."""
        if not len(index):
            return self
        old, count = self.boundary, len(self.cut)
        at = None
        if self.has_fins:
            index, t, at = _on_both_faces(old, index, t)
        curves, parent = old.curves.split(index, t, at)
        clearance = self.facts["clearance"]
        inherited = np.minimum(
            clearance[parent] + abs(curves.start - old.curves.start[parent]),
            clearance[old.following[parent]] + abs(curves.start - old.curves.end[parent]),
        )
        facts = plain_facts(inherited)
        if self.has_fins:
            facts["pinched"] = old.other_face[parent] >= 0
        facts[run_starts(parent)] = self.facts[:count]
        facts = np.concatenate([facts, self.facts[count:]], dtype=POINT_FACTS)
        boundary = Outline(curves, old.loop[parent])
        return Layout(boundary, self.cut[parent], self.inner, facts, self.has_fins)
