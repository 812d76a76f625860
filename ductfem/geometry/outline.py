"""Define `Outline`: closed loops of curves, each with the fluid on its left."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import (
    EPSILON,
    Floats,
    Ints,
    Mask,
    best_in_group,
    cross,
    cyclic_next,
    dot,
)
from ductfem.base.caching import cached_property
from ductfem.core import functions as core
from ductfem.geometry.curves import Curves
from ductfem.geometry.limits import ROUNDING_TOLERANCE
from ductfem.geometry.network import Network
from ductfem.geometry.roots import bracketed_root
from ductfem.geometry.winding import beside, enclosing_loops

# A corner this near to 0 or 2π may be a cusp or a knife edge. Only the walls' bend can tell.
_FOLDED = 1e-4


class TangledError(Exception):
    """Walls cross at `point`, which is in the coordinates of the curves."""

    def __init__(self, point: complex) -> None:
        super().__init__(point)
        self.point = point


class Joints(NamedTuple):
    """The corner at the start of each curve of an outline."""

    angle: Floats  # measured through the fluid; π where the wall is smooth
    exponent: Floats  # near the corner, the velocity varies as r^exponent
    curvature_jump: Floats


@dataclass(eq=False)
class Outline:
    """Closed loops of curves. The curves of a loop are consecutive, and `loop` numbers the loops.

    A passage has one anticlockwise loop, and a clockwise loop round each island. Where walls touch,
    a loop follows the corner of the fluid, so it may visit a point more than once.

    Never change an outline after it is built, because its measures are cached.
    """

    curves: Curves
    loop: Ints

    @cached_property
    def _loops(self) -> tuple[Ints, Ints, Floats]:
        count = len(self.loop)
        areas = np.empty(self.loop[-1] + 1 if count else 0)
        loops = np.empty(count, np.int64), np.empty(count, np.int64), areas
        core.loops(*self.curves.arrays, self.loop, *loops)
        return loops

    @property
    def following(self) -> Ints:
        return self._loops[0]

    @property
    def preceding(self) -> Ints:
        return self._loops[1]

    @property
    def loop_areas(self) -> Floats:
        """The signed area of each loop: positive for a passage, and negative for a hole."""
        return self._loops[2]

    @cached_property
    def other_face(self) -> Ints:
        """For each face of a fin, the curve on its other side. Any other curve has −1."""
        curves, other = self.curves, np.full(len(self.loop), -1)
        if len(set(curves.start.tolist())) == len(other):
            return other
        backwards = curves.start > curves.end
        alike = curves.reversed_where(backwards)
        bulge = cross(alike.chord, alike.offset(np.full(len(other), 0.5)))
        order = np.lexsort((bulge, alike.end, alike.start))
        a, b = order[:-1], order[1:]
        same = (alike.start[a] == alike.start[b]) & (alike.end[a] == alike.end[b])
        same &= backwards[a] != backwards[b]
        same &= abs(bulge[a] - bulge[b]) <= 1e-13 * abs(alike.chord[a]) * abs(curves.start).max()
        other[a[same]], other[b[same]] = b[same], a[same]
        return other

    @cached_property
    def passage(self) -> Ints:
        """The passage of each loop. Passages are numbered in the order of their outer loops."""
        areas, curves = self.loop_areas, self.curves
        passage, holes = np.maximum((areas > 0).cumsum() - 1, 0), (areas <= 0).nonzero()[0]
        if passage.any() and len(holes):
            longest = curves[best_in_group(self.loop, abs(curves.chord))[holes]]
            probes = beside(longest, ROUNDING_TOLERANCE / 8 * abs(curves.start).max())[0]
            outer = areas[self.loop] > 0
            hole, around = enclosing_loops(curves[outer], self.loop[outer], probes)
            innermost = best_in_group(hole, -areas[around])
            passage[holes[hole[innermost]]] = passage[around[innermost]]
        return np.asarray(passage)

    @cached_property
    def _curves_by_passage(self) -> list[Ints]:
        passage = self.passage[self.loop]
        return np.split(passage.argsort(kind="stable"), np.bincount(passage).cumsum()[:-1])

    def only(self, passages: Iterable[int]) -> Outline:
        """Return the outline of only these passages, with their holes."""
        index = np.sort(np.concatenate([self._curves_by_passage[k] for k in passages]))
        return Outline(self.curves[index], np.unique(self.loop[index], return_inverse=True)[1])

    def largest_first(self) -> Ints:
        """Return the passages by falling area. Areas equal to within rounding keep their order."""
        areas = np.bincount(self.passage, self.loop_areas)
        return np.argsort(-np.log(areas / areas.max()).round(9), kind="stable")

    @cached_property
    def lengths(self) -> Floats:
        return self.curves.lengths()

    @cached_property
    def wetted_length(self) -> float:
        """The length of the walls, without the shear-free edges."""
        return float(self.lengths[~self.curves.free].sum())

    @cached_property
    def joints(self) -> Joints:
        curves, before = self.curves, self.preceding
        tangent, curvature = curves.end_frames()
        angle = np.pi - np.angle(tangent[:, 0] / tangent[before, 1])
        folded = (abs(angle - np.pi) > np.pi - _FOLDED).nonzero()[0]
        if len(folded):
            back = curves[before[folded]].reversed_where(np.ones(len(folded), dtype=bool))
            ahead = curves[folded]
            radius = np.minimum(abs(back.chord), abs(ahead.chord)) / 2
            opens = np.sin(_bearing(back, radius) - _bearing(ahead, radius)) > 0
            small = np.pi - abs(angle[folded] - np.pi)
            opens &= self.other_face[folded] != before[folded]
            angle[folded] = np.where(opens, small, 2 * np.pi - small)
        # Mirrored in a shear-free edge, a wall makes a corner of twice the angle.
        mirrored = np.where(curves.free != curves.free[before], 2 * angle, angle)
        exponent = np.pi / np.maximum(mirrored, 1e-9)
        jump = np.where(mirrored == angle, abs(curvature[:, 0] - curvature[before, 1]), 0)
        return Joints(angle, exponent, jump)

    def shifted_and_scaled(self, shift: complex, factor: float) -> Outline:
        """Return a moved and scaled copy, which reuses the cached lengths and areas."""
        other = Outline(self.curves.moved(shift).times(factor), self.loop)
        other.lengths, other.wetted_length = self.lengths * factor, self.wetted_length * factor
        other._loops = self.following, self.preceding, self.loop_areas * factor**2
        return other

    def reversed_where(self, flip: Mask) -> Outline:
        """Return the outline with the flagged loops running backwards."""
        if not flip.any():
            return self
        index, flipped = np.arange(len(self.loop)), flip[self.loop]
        order = np.lexsort((np.where(flipped, -index, index), self.loop))
        return Outline(self.curves.reversed_where(flipped)[order], self.loop)

    def merge_collinear_lines(self) -> Outline:
        """Return the outline with each run of lines that are collinear to rounding as one line."""
        curves, before = self.curves, self.preceding
        ahead = curves.chord
        back = ahead[before]
        slack = 4 * EPSILON * abs(curves.start).max()
        needless = abs(cross(back, ahead)) <= slack * abs(back + ahead)
        if not needless.any():
            return self
        needless &= dot(back, ahead) > 0
        line = ~curves.curved
        needless &= line & line[before] & (curves.free == curves.free[before])
        needless &= curves.names == curves.names[before]
        _, place, visits = np.unique(curves.start, return_inverse=True, return_counts=True)
        needless &= visits[place] == 1
        # Slight turns can add up, so each dropped vertex must lie on the line that replaces it.
        while needless.any():
            kept = (~needless).nonzero()[0]
            after = kept[cyclic_next(self.loop[kept])]
            merged = replace(curves[kept], end=curves.start[after])
            owner = (~needless).cumsum() - 1
            wraps = (owner < 0) | (self.loop[kept[owner]] != self.loop)
            owner[wraps] = self.loop[kept].searchsorted(self.loop[wraps], side="right") - 1
            chord = merged.chord[owner]
            astray = abs(cross(chord, curves.start - merged.start[owner])) > slack * abs(chord)
            if not (astray & needless).any():
                np.maximum.at(merged.deviation, owner, curves.deviation)
                return Outline(merged, self.loop[kept])
            needless &= ~np.isin(owner, owner[astray])
        return self


def _bearing(curves: Curves, radius: Floats) -> Floats:
    """Return the direction from each curve's start to its point at the distance `radius`.

    Unlike the tangent, this tells apart curves that leave a point side by side. The distance must
    fall short of their ends, where they may meet again.
    """
    ends = np.zeros(len(curves)), np.ones(len(curves))
    t = bracketed_root(lambda t: abs(curves.offset(t)) / radius - 1, *ends)
    return np.angle(curves.offset(t))


def trace(network: Network) -> Outline:
    """Chain pieces that have the fluid on their left into loops, turning left at junctions."""
    count = len(network.pieces)
    node = np.concatenate([network.tail, network.head])
    piece, arriving = np.tile(np.arange(count), 2), np.arange(2 * count) >= count
    leaving = network.pieces[piece].reversed_where(arriving)
    bearing = arriving.astype(float)
    busy = np.bincount(node)[node] > 2
    radius = np.full(node.max() + 1, np.inf)
    np.minimum.at(radius, node, abs(leaving.chord) / 2)
    bearing[busy] = _bearing(leaving[busy], radius[node[busy]])

    # Going anticlockwise round a node, fluid lies between each departure and the next arrival.
    # Along a fin the two coincide, and the arrival comes first.
    order = np.lexsort((~arriving, bearing, node))
    after = order[cyclic_next(node[order])]
    clash = arriving[order] == arriving[after]
    if clash.any():
        raise TangledError(complex(leaving.start[order[clash][0]]))
    following = np.empty(count, dtype=int)
    following[piece[after[arriving[after]]]] = piece[order[arriving[after]]]

    successor, seen = following.tolist(), [False] * count
    loops: list[list[int]] = []
    for at in range(count):
        if not seen[at]:
            loops.append([])
        while not seen[at]:
            seen[at] = True
            loops[-1].append(at)
            at = successor[at]
    loop = np.arange(len(loops)).repeat(list(map(len, loops)))
    return Outline(network.pieces[np.concatenate(loops)], loop)
