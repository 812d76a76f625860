"""Find which items are near each other, with a tree of oriented bounding boxes.

Each box is turned to follow its contents, so long slanted edges do not overlap needlessly.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Ints, Mask, Points

_TOP_LEVEL_SIZE = 48
_BATCH = 100_000


class _Boxes(NamedTuple):
    centre: Points
    axis: Points  # a unit vector
    half: Points  # half the length + i half the width


def _fit(groups: Points, margin: float) -> _Boxes:
    """Fit a rectangle round each row of points, aligned with their principal axis."""
    mean = groups.sum(axis=1) / groups.shape[1]
    spread = groups - mean[:, None]
    axis = np.exp(0.5j * np.angle((spread * spread).sum(axis=1)))
    local = spread * axis.conj()[:, None]
    low = local.real.min(axis=1) + 1j * local.imag.min(axis=1)
    high = local.real.max(axis=1) + 1j * local.imag.max(axis=1)
    return _Boxes(mean + axis * (low + high) / 2, axis, (high - low) / 2 + margin * (1 + 1j))


def _overlap(boxes: _Boxes, i: Ints, j: Ints) -> Mask:
    """Return whether box i overlaps box j for each pair, by the separating axis test."""
    turn = boxes.axis[i] * boxes.axis[j].conj()
    cos, sin = abs(turn.real), abs(turn.imag)
    both = np.array([i, j])
    gap, a = (boxes.centre[j] - boxes.centre[i]) * boxes.axis[both].conj(), boxes.half[both]
    b = a[::-1]
    apart = abs(gap.real) > a.real + cos * b.real + sin * b.imag
    apart |= abs(gap.imag) > a.imag + sin * b.real + cos * b.imag
    return np.asarray(~(apart[0] | apart[1]))


def spatial_order(points: Points) -> Ints:
    """Return the Morton order, in which neighbours in the list are mostly near in the plane."""
    code = np.zeros(len(points), dtype=np.int64)
    size = max(np.ptp(points.real), np.ptp(points.imag)) or 1.0
    fractions = ((c - c.min()) / size for c in (points.real, points.imag))
    x, y = ((fraction * (2**30 - 1)).astype(np.int64) for fraction in fractions)
    for bit in range(30):
        code |= ((x >> bit & 1) << 2 * bit) | ((y >> bit & 1) << 2 * bit + 1)
    return code.argsort(kind="stable")


class BoxTree:
    """A search tree whose items are the convex hulls of the rows of `hulls`, widened by `margin`.

    The tree pairs up neighbours in the list, so searches are quick if those lie near each other.
    """

    def __init__(self, hulls: Points, margin: float) -> None:
        self._levels = [_fit(hulls, margin)]
        while len(hulls) > _TOP_LEVEL_SIZE:
            if len(hulls) % 2:
                hulls = np.concatenate([hulls, hulls[-1:]])
            hulls = hulls.reshape(len(hulls) // 2, -1)
            self._levels.append(_fit(hulls, margin))

    def overlapping_pairs(self) -> Iterator[tuple[Ints, Ints]]:
        """Yield batches of the pairs i < j whose rectangles overlap."""
        top = np.arange(len(self._levels[-1].centre))
        i, j = (top[:, None] <= top).nonzero()
        stack: list[tuple[int, Ints, Ints]] = [(len(self._levels) - 1, i, j)]
        while stack:
            level, first, second = stack.pop()
            near = _overlap(self._levels[level], first, second)
            if level == 0:
                near &= first != second
                yield first[near], second[near]
                continue
            first = (2 * first[near, None] + np.array([0, 0, 1, 1])).ravel()
            second = (2 * second[near, None] + np.array([0, 1, 0, 1])).ravel()
            exists = (first <= second) & (second < len(self._levels[level - 1].centre))
            first, second = first[exists], second[exists]
            for at in range(0, len(first), _BATCH):
                stack.append((level - 1, first[at : at + _BATCH], second[at : at + _BATCH]))

    def containing(self, points: Points) -> tuple[Ints, Ints]:
        """Return the pairs (point, item) in which the item's rectangle contains the point."""
        top = len(self._levels[-1].centre)
        point, item = np.divmod(np.arange(len(points) * top), top)
        for level in reversed(range(len(self._levels))):
            boxes = self._levels[level]
            local = (points[point] - boxes.centre[item]) * boxes.axis[item].conj()
            half = boxes.half[item]
            inside = (abs(local.real) <= half.real) & (abs(local.imag) <= half.imag)
            point, item = point[inside], item[inside]
            if level:
                point, item = point.repeat(2), (2 * item[:, None] + np.arange(2)).ravel()
                exists = item < len(self._levels[level - 1].centre)
                point, item = point[exists], item[exists]
        return point, item
