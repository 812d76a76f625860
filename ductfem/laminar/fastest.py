"""Where the developed flow is fastest, as weights that change smoothly with the section's shape.

One point would jump: along a slot, where all tie, and between two pockets as one overtakes the
other. So each summit is a narrow average, and summits of nearly the same height share the weight.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, dot, sums_by
from ductfem.fem.fields import Patch
from ductfem.fem.reference import Element, Table, tabulate
from ductfem.fem.space import Space
from ductfem.mesh.mapping import lattice

# Shares of the peak velocity. A summit this much lower has 1/e of the weight.
_RIVALRY = 0.015
# A summit begins to count, and counts in full, once the saddle to a higher one is this deep.
_DISTINCT = (0.005, 0.02)
# The widths of a summit's average, across a ridge and along it.
_ACROSS, _ALONG = 3e-3, 3e-5
# On a ridge of more than so many gaps, numerical ripples would outweigh that, so it widens to this.
_LONG_RIDGE, _ALONG_A_SLOT = 5, 0.01
_LOWEST = 0.85
_COARSE, _FINE = 8, 24


@cache
def _on_lattice(element: Element, divisions: int) -> Table:
    xi, eta = lattice(divisions)
    # A corner element has no slope at its first vertex.
    return tabulate(element, np.maximum(xi, 1e-6 * (eta == 0)), eta)


def _summits(peaks: Floats, pairs: Ints, saddles: Floats) -> tuple[Ints, Floats]:
    """Each triangle's summit, by its highest triangle, and how deep the saddle to a higher one is.

    `pairs` of triangles meet at the heights `saddles`. They merge as a falling water level would.
    """
    summit, depth = np.arange(len(peaks)), np.ones(len(peaks))
    leader, heights = summit.tolist(), peaks.tolist()

    def find(triangle: int) -> int:
        while leader[triangle] != triangle:
            leader[triangle] = leader[leader[triangle]]
            triangle = leader[triangle]
        return triangle

    order = (-saddles).argsort()
    for pair, saddle in zip(pairs[order].tolist(), saddles[order].tolist(), strict=True):
        lower, higher = sorted(map(find, pair), key=heights.__getitem__)
        if lower != higher:
            leader[lower], depth[lower] = higher, heights[lower] - saddle
            summit[lower] = higher if depth[lower] < _DISTINCT[0] else lower
    while (summit != summit[summit]).any():
        summit = summit[summit]
    return summit, depth


class Fastest(NamedTuple):
    """The product of `load` with a field is its value where u is fastest, which for u is `peak`."""

    peak: float
    load: Floats
    summit: Ints  # to which each number of the load belongs

    def by_summit(self, fields: Floats) -> Floats:
        """(field, summit): what each summit adds to that product."""
        count = self.summit.max() + 1
        return np.array([sums_by(self.summit, self.load * field, count) for field in fields])


def fastest_points(space: Space, u: Floats) -> Fastest:
    mesh, (xi, eta) = space.mesh, lattice(_FINE)
    rough = [
        (c.of(u) @ _on_lattice(c.batch.element, _COARSE).value).max(axis=1) for c in space.cells
    ]
    level = _LOWEST * max(part.max() for part in rough)
    rows, triangles, samples = [], [], []
    for cells, peaks in zip(space.cells, rough, strict=True):
        patch = Patch(mesh, cells.batch, cells.of(u), cells.of(u))[high := peaks > level]
        found = patch.sample(_on_lattice(cells.batch.element, _FINE))
        # As ∇²u = −1, this is the height of the ridge beside a point.
        ridge = found.velocity + dot(found.gradient, found.gradient) / 2
        samples.append(np.array([found.velocity, ridge]))
        rows.append(high)
        triangles.append(patch.batch.triangles)
    triangle, (height, ridge) = np.concatenate(triangles), np.concatenate(samples, axis=1)
    peak = float(height.max())
    height, ridge = height / peak, ridge / peak

    place = np.full(len(mesh) + 1, -1)
    place[triangle] = np.arange(len(triangle))
    beyond = place[mesh.neighbours[triangle]]
    own, edge = (beyond >= 0).nonzero()
    on_edges = [height[:, on].max(axis=1) for on in (eta == 0, xi + eta > 1 - 1e-9, xi == 0)]
    tops = height.max(axis=1)
    summit, depth = _summits(tops, np.c_[own, beyond[own, edge]], np.array(on_edges)[edge, own])

    # Beside a wall that bulges into the fluid, the ridge's height means nothing.
    drop = tops[summit, None] - height
    areas = mesh.chord_areas[triangle, None] / len(xi)
    band = sums_by(summit, (np.exp(-drop / _ACROSS) * areas).sum(axis=1), len(summit))
    gaps_long = band / (4 * peak * np.sqrt(np.pi * _ACROSS))
    along = np.minimum(_ALONG * (1 + (gaps_long / _LONG_RIDGE) ** 4), _ALONG_A_SLOT)[summit, None]
    score = np.where(
        drop < 3 * _ACROSS + 3 * along, ridge / along - drop / (_ACROSS + along), -np.inf
    )
    best = np.full(len(triangle), -np.inf)
    np.maximum.at(best, summit, score.max(axis=1))
    weight = np.exp(score - best[summit, None]) * areas
    share = np.exp((tops - 1) / _RIVALRY) * np.interp(depth, _DISTINCT, (0, 1))
    weight *= (share[summit] / sums_by(summit, weight.sum(axis=1), len(summit))[summit])[:, None]

    load, owner, at = np.zeros(space.size), np.zeros(space.size), 0
    number = np.unique(summit, return_inverse=True)[1]
    for cells, high in zip(space.cells, rows, strict=True):
        part, at = slice(at, at + high.sum()), at + high.sum()
        cells.of(load)[high] = weight[part] @ _on_lattice(cells.batch.element, _FINE).value.T
        cells.of(owner)[high] = number[part, None]
    return Fastest(peak, load * peak / (load @ u), owner.astype(int))
