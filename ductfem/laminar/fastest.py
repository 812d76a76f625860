"""Say where the developed flow is fastest, by weights that change smoothly with the shape.

A single point would jump. Along a slot all points tie, and one of two pockets can overtake the
other. So each local maximum is a narrow average, and maxima of about one height share the weight.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, dot, sums_by
from ductfem.fem.piecewise import Patch
from ductfem.fem.reference import Element, Tabulation, tabulate
from ductfem.fem.space import Space
from ductfem.mesh.mapping import lattice

# These are shares of the peak velocity. A maximum that is this much lower has 1/e of the weight.
_RIVALRY = 0.015
# A maximum starts to count, and then counts in full, as the saddle to a higher one gets this deep.
_DISTINCT = (0.005, 0.02)
# These are the widths of the average about a maximum, across a ridge and along it.
_ACROSS, _ALONG = 3e-3, 3e-5
# On a ridge that is more than 5 gaps long, numerical ripples would win, so the average is wider.
_LONG_RIDGE, _ALONG_A_SLOT = 5, 0.01
_LOWEST = 0.85
_COARSE, _FINE = 8, 24


@cache
def _on_lattice(element: Element, divisions: int) -> Tabulation:
    xi, eta = lattice(divisions)
    # A corner element has no slope at its first vertex.
    return tabulate(element, np.maximum(xi, 1e-6 * (eta == 0)), eta)


def _hills(peaks: Floats, pairs: Ints, saddles: Floats) -> tuple[Ints, Floats]:
    """Return the top triangle of each triangle's hill, and the depth of the saddle to a higher one.

    The `pairs` of triangles meet at the heights `saddles`. Hills merge as a water level falls.
    """
    hill, depth = np.arange(len(peaks)), np.ones(len(peaks))
    leader, heights = hill.tolist(), peaks.tolist()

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
            hill[lower] = higher if depth[lower] < _DISTINCT[0] else lower
    while (hill != hill[hill]).any():
        hill = hill[hill]
    return hill, depth


class Fastest(NamedTuple):
    """`load` times a field gives its value where u is fastest. For u itself that is `peak`."""

    peak: float
    load: Floats
    hill: Ints  # the hill to which each number of the load belongs

    def by_hill(self, fields: Floats) -> Floats:
        """Return what each hill adds to that product, for each of these fields."""
        count = self.hill.max() + 1
        used = self.load.nonzero()[0]
        return np.array(
            [sums_by(self.hill[used], part, count) for part in fields[:, used] * self.load[used]]
        )


def fastest_points(space: Space, u: Floats) -> Fastest:
    mesh, (xi, eta) = space.mesh, lattice(_FINE)
    by_batch = list(space.by_batch(u))
    rough = [(v @ _on_lattice(batch.element, _COARSE).value).max(axis=1) for batch, v in by_batch]
    level = _LOWEST * max(part.max() for part in rough)
    rows, triangles, samples = [], [], []
    for (batch, v), peaks in zip(by_batch, rough, strict=True):
        patch = Patch(mesh, batch, v, v)[high := peaks > level]
        sample = patch.sample(_on_lattice(batch.element, _FINE))
        # As ∇²u = −1, this is the height of the ridge beside a point.
        ridge = sample.value + dot(sample.gradient, sample.gradient) / 2
        samples.append(np.array([sample.value, ridge]))
        rows.append(high)
        triangles.append(patch.batch.triangles)
    triangle, (height, ridge) = np.concatenate(triangles), np.concatenate(samples, axis=1)
    peak = float(height.max())
    height, ridge = height / peak, ridge / peak

    place = np.full(len(mesh) + 1, -1)
    place[triangle] = np.arange(len(triangle))
    beyond = place[mesh.neighbours[triangle]]
    row, edge = (beyond >= 0).nonzero()
    on_edges = [height[:, on].max(axis=1) for on in (eta == 0, xi + eta > 1 - 1e-9, xi == 0)]
    tops = height.max(axis=1)
    hill, depth = _hills(tops, np.c_[row, beyond[row, edge]], np.array(on_edges)[edge, row])

    # Beside a wall that bulges into the fluid, the ridge's height means nothing.
    drop = tops[hill, None] - height
    areas = mesh.chord_areas[triangle, None] / len(xi)
    band = sums_by(hill, (np.exp(-drop / _ACROSS) * areas).sum(axis=1), len(hill))
    gaps_long = band / (4 * peak * np.sqrt(np.pi * _ACROSS))
    along = np.minimum(_ALONG * (1 + (gaps_long / _LONG_RIDGE) ** 4), _ALONG_A_SLOT)[hill, None]
    score = np.where(
        drop < 3 * _ACROSS + 3 * along, ridge / along - drop / (_ACROSS + along), -np.inf
    )
    best = np.full(len(triangle), -np.inf)
    np.maximum.at(best, hill, score.max(axis=1))
    weight = np.exp(score - best[hill, None]) * areas
    share = np.exp((tops - 1) / _RIVALRY) * np.interp(depth, _DISTINCT, (0, 1))
    weight *= (share[hill] / sums_by(hill, weight.sum(axis=1), len(hill))[hill])[:, None]

    load, owner, at = np.zeros(space.size), np.zeros(space.size), 0
    number = np.unique(hill, return_inverse=True)[1]
    for (batch, loads), (_, owners), high in zip(
        space.by_batch(load), space.by_batch(owner), rows, strict=True
    ):
        part, at = slice(at, at + high.sum()), at + high.sum()
        loads[high] = weight[part] @ _on_lattice(batch.element, _FINE).value.T
        owners[high] = number[part, None]
    return Fastest(peak, load * peak / (load @ u), owner.astype(int))
