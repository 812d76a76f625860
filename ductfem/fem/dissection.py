"""Nested dissection: bisect a mesh recursively, each time across few edges."""

import math
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Ints, inverse
from ductfem.mesh.mesh import Mesh

# A cut may miss the middle by this fraction of the triangles, to pass through a narrow place.
_OFF_MIDDLE = 0.15
# A mesh with fewer unknowns than the first value is not cut, and a part has about the second.
# Smaller fronts would cost more in Python than they save in arithmetic.
_WHOLE_UP_TO, _UNKNOWNS_EACH = 300, 100
_DIRECTIONS = (1, 1j)


class Parts(NamedTuple):
    """The leaves of the dissection. Parts 2k and 2k + 1 are the halves of one larger part."""

    part: Ints  # the part that each triangle is in
    depth: int  # the number of halvings


def dissect(mesh: Mesh, degree: int) -> Parts:
    count = len(mesh)
    part, unknowns = np.zeros(count, dtype=int), count * (1.5 * degree - 1)
    if unknowns < _WHOLE_UP_TO:
        return Parts(part, 0)
    depth = max(1, round(math.log2(unknowns / _UNKNOWNS_EACH)))
    one, edge = (mesh.neighbours > np.arange(count)[:, None]).nonzero()
    other, centres = mesh.neighbours[one, edge], mesh.corners.sum(axis=1)
    ranks = [inverse((centres / direction).real.argsort()) for direction in _DIRECTIONS]
    for level in range(depth):
        sizes = np.bincount(part, minlength=2**level)
        starts, owner = sizes.cumsum() - sizes, np.arange(len(sizes)).repeat(sizes)
        off = abs((np.arange(count) - starts[owner]) / sizes[owner] - 0.5)
        best, later = np.full(len(sizes), np.iinfo(int).max), np.zeros(count, dtype=bool)
        for rank in ranks:
            place = inverse((part * count + rank).argsort())
            low, high = np.minimum(place[one], place[other]), np.maximum(place[one], place[other])
            change = np.bincount(low + 1, minlength=count + 1)
            crossed = (change - np.bincount(high + 1, minlength=count + 1)).cumsum()[:-1]
            # The key holds the position in its last digits, so the minimum also says where it is.
            cost = (100 * (crossed + 0.5) * (1 + off) + 1e7 * (off > _OFF_MIDDLE)).astype(int)
            keys = cost * count + np.arange(count)
            least = np.minimum.reduceat(keys, np.minimum(starts, count - 1))
            later = np.where((least < best)[part], place >= (least % count)[part], later)
            best = np.minimum(least, best)
        part = 2 * part + later
        within = part[one] == part[other]
        one, other = one[within], other[within]
    return Parts(part, depth)
