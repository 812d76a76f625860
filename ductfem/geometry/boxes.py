"""Find which items are near each other, with the core's search trees."""

from collections.abc import Iterator

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points
from ductfem.core import functions as core
from ductfem.geometry.curves import Curves


def spatial_order(points: Points) -> Ints:
    """Return the Morton order, in which neighbours in the list are mostly near in the plane."""
    code = np.zeros(len(points), dtype=np.int64)
    size = max(np.ptp(points.real), np.ptp(points.imag)) or 1.0
    fractions = ((c - c.min()) / size for c in (points.real, points.imag))
    x, y = ((fraction * (2**30 - 1)).astype(np.int64) for fraction in fractions)
    for bit in range(30):
        code |= ((x >> bit & 1) << 2 * bit) | ((y >> bit & 1) << 2 * bit + 1)
    return code.argsort(kind="stable")


def distance_to_nearest(targets: Points, points: Points) -> Floats:
    core.nearest_points(targets, points, nearest := np.empty(points.shape, np.int64))
    return np.asarray(abs(targets[nearest] - points))


class BoxTree:
    """A tree of oriented boxes round tame curves, or round each row of points, widened by `margin`.

    The tree pairs up neighbours in the list, so searches are quick if those lie near each other.
    """

    def __init__(self, items: Curves | Points, margin: float) -> None:
        self._items, self._margin = items, margin
        if isinstance(items, Curves):
            self._tree = core.tree_of_curves(*items.arrays, margin)
        else:
            self._tree = core.tree_of_hulls(items, items.shape[1], margin)

    def _pairs(self, *test: object) -> Iterator[tuple[Ints, Ints, Mask]]:
        first = 0
        while first < len(self._items):
            listed = core.items_of(core.tree_pairs(self._tree, first, *test, self._margin))
            (i, j, flag), first = listed[:-1].reshape(-1, 3).T, int(listed[-1])
            if len(i):
                yield i, j, flag == 1

    def overlapping_pairs(self) -> Iterator[tuple[Ints, Ints]]:
        """Yield batches of the pairs i < j whose boxes overlap."""
        return ((i, j) for i, j, _ in self._pairs(*[None] * 5))

    def suspects(self, following: Ints, group: Ints | None) -> Iterator[tuple[Ints, Ints, Mask]]:
        """Yield batches of the pairs of curves that may be within `margin` of each other.

        The joint of curve i with following[i] does not count, and nor do curves of one group. The
        mask marks the pairs that may meet anywhere other than at an end.
        """
        assert isinstance(self._items, Curves)
        return self._pairs(*self._items.arrays, following, group)

    def containing(self, points: Points) -> tuple[Ints, Ints]:
        """Return the pairs (point, item) in which the item's box contains the point."""
        point, item = core.items_of(core.tree_containing(self._tree, points)).reshape(-1, 2).T
        return point, item
