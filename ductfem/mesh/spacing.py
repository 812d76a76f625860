"""Measure the distances between points, and thin out points that are too close together."""

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points, as_pairs

_ALL_PAIRS_UP_TO = 150
_NEIGHBOURS = 12


def distance_to_nearest(targets: Points, points: Points) -> Floats:
    if len(targets) * points.size <= _ALL_PAIRS_UP_TO**2:
        return np.asarray(abs(points[..., None] - targets).min(axis=-1))
    from scipy.spatial import KDTree

    return np.asarray(KDTree(as_pairs(targets)).query(as_pairs(points))[0])


def well_spaced(points: Points, spacing: Floats) -> Ints:
    """Return the indices of a subset in which no two points are nearer than the smaller spacing."""
    index = spacing.argsort(kind="stable")
    if len(index) > _ALL_PAIRS_UP_TO:
        # Keep one point in each grid cell first, so that each has few close neighbours left.
        level = np.floor(np.log2(spacing[index]))
        cell = np.floor(as_pairs(points[index]) / 2 ** level[:, None])
        key = cell[:, 0] + 1j * (cell[:, 1] + level / 128)
        index = index[np.sort(np.unique(key, return_index=True)[1])]
    z, room = points[index], spacing[index]
    if len(index) > _ALL_PAIRS_UP_TO:
        from scipy.spatial import KDTree

        distance, rival = KDTree(as_pairs(z)).query(as_pairs(z), k=_NEIGHBOURS)
        first, rank = (distance < room[:, None]).nonzero()
        second = np.asarray(rival)[first, rank]
    else:
        first, second = (abs(z[:, None] - z) < room[:, None]).nonzero()
    later = first < second
    kept = [True] * len(index)
    for winner, loser in zip(first[later].tolist(), second[later].tolist(), strict=True):
        if kept[winner]:
            kept[loser] = False
    return np.asarray(index[np.array(kept, dtype=bool)])
