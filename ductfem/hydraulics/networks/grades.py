"""The grade lines: the head of the fluid along a path of links, with and without its velocity's."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.base.wording import suggestion
from ductfem.hydraulics.duct import Duct, outlet_loss
from ductfem.hydraulics.fluid import GRAVITY
from ductfem.hydraulics.networks.graph import Link
from ductfem.hydraulics.point import OperatingPoint


class GradeLines(NamedTuple):
    """In m. A step, as at a fitting or a pump, has two points at one distance."""

    distance: Floats
    elevation: Floats
    hydraulic: Floats  # elevation + static pressure/ρg
    energy: Floats  # that plus V²/2g


class Inside(NamedTuple):
    """The energy head just within a duct's start and end, past the fittings there."""

    start: float
    end: float
    velocity_head: float


def inside(
    duct: Duct, point: OperatingPoint, heads: Sequence[float], given: Sequence[bool]
) -> Inside:
    """`heads` are those of its two nodes, and `given` tells whether their pressures are.

    An exit or an expansion is at the outlet, and so is the first 1 of K where the duct ends in a
    given pressure. The other losses come first, which gives the lowest pressures.
    """
    K, way = duct.minor_loss, 1 if point.velocity >= 0 else -1
    last = outlet_loss(duct) if way > 0 else 0
    last = max(last, min(K, 1)) if given[way > 0] else last
    velocity_head = point.velocity**2 / (2 * GRAVITY)
    start, end = ((last - K) * velocity_head, last * velocity_head)[::way]
    return Inside(heads[0] + start, heads[1] + end, velocity_head)


def nodes_along(links: Mapping[str, Link], path: Sequence[str]) -> list[str]:
    """One more than the links, which may point either way."""
    if not path:
        raise DuctError("The path has no links. Give their names, in order.")
    for name in path:
        if name not in links:
            raise DuctError(f"The path has {name!r}, which is no link.{suggestion(name, links)}")
    longest: list[str] = []
    for first in links[path[0]][:2]:
        nodes = [first]
        for start, end, _ in map(links.__getitem__, path):
            if nodes[-1] not in (start, end):
                break
            nodes.append(end if nodes[-1] == start else start)
        longest = max(longest, nodes, key=len)
    if len(longest) <= len(path):
        before, name = path[len(longest) - 2 : len(longest)]
        raise DuctError(f"Link {name!r} does not go on from {before!r}. Give the links in order.")
    return longest


class Stop(NamedTuple):
    """A node on a path."""

    elevation: float
    head: float
    is_given: bool


def grade_lines(stops: Sequence[Stop], ducts: Sequence[tuple[float, Inside] | None]) -> GradeLines:
    """`ducts` has each link's length and its inside in the path's direction, or None for a pump."""

    def points() -> Iterator[tuple[float, float, float, float]]:
        distance = 0.0
        for stop, before, after in zip(stops, [None, *ducts], [*ducts, None], strict=True):
            if before:
                distance, (_, end, kinetic) = distance + before[0], before[1]
                yield distance, stop.elevation, end - kinetic, end
            moving = after or before
            kinetic = 0 if stop.is_given or not moving else moving[1].velocity_head
            yield distance, stop.elevation, stop.head - kinetic, stop.head
            if after:
                start, _, kinetic = after[1]
                yield distance, stop.elevation, start - kinetic, start

    table = np.array(list(points()))
    table = table[np.append(True, np.diff(table, axis=0).any(axis=1))]
    table.setflags(write=False)
    return GradeLines(*table.T)
