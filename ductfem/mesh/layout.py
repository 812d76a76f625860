"""The points from which a mesh is triangulated, and what is known at each."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ductfem.arrays import Floats, Ints, Mask, Points, run_starts
from ductfem.geometry.outline import Outline

POINT_FACTS = np.dtype(
    [
        # How far the solution stays smooth around the point. Edges are sized by it.
        ("clearance", float),
        # At a singular point, the radius of the fan of corner elements; otherwise infinite.
        ("reach", float),
        # At a joint of the outline, the r^exponent that the solution goes as; otherwise NaN.
        ("exponent", float),
        # The angle across the fluid, at a boundary point.
        ("angle", float),
        # Whether another boundary point lies at the same place.
        ("pinched", bool),
    ]
)


def plain_facts(clearance: Floats) -> np.ndarray:
    facts = np.zeros(len(clearance), dtype=POINT_FACTS)
    facts["clearance"], facts["reach"] = clearance, np.inf
    facts["exponent"], facts["angle"] = np.nan, np.pi
    return facts


@dataclass(frozen=True, eq=False)
class Layout:
    """`facts` has a row for the start of each boundary curve, then one for each inner point."""

    boundary: Outline
    cut: Mask
    inner: Points
    facts: np.ndarray

    @property
    def points(self) -> Points:
        return np.concatenate([self.boundary.curves.start, self.inner])

    @property
    def singular(self) -> Mask:
        return np.asarray(np.isfinite(self.facts["reach"]))

    def with_inner(self, points: Points, clearance: Floats) -> Layout:
        if not len(points):
            return self
        facts = np.concatenate([self.facts, plain_facts(clearance)])
        return replace(self, inner=np.concatenate([self.inner, points]), facts=facts)

    def split(self, index: Ints, t: Floats) -> Layout:
        """With new points on boundary curves `index`, at parameters `t`."""
        if not len(index):
            return self
        old, count = self.boundary, len(self.cut)
        curves, parent = old.curves.split(index, t)
        clearance = self.facts["clearance"]
        inherited = np.minimum(
            clearance[parent] + abs(curves.start - old.curves.start[parent]),
            clearance[old.following[parent]] + abs(curves.start - old.curves.end[parent]),
        )
        facts = plain_facts(inherited)
        facts[run_starts(parent)] = self.facts[:count]
        facts = np.concatenate([facts, self.facts[count:]])
        return Layout(Outline(curves, old.loop[parent]), self.cut[parent], self.inner, facts)
