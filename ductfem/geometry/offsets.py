"""Move every wall of a section by one distance. Shear-free edges stay where they are."""

from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Floats, Ints, cross
from ductfem.base.errors import DuctError
from ductfem.geometry.booleans import Rule, combine
from ductfem.geometry.contacts import split_until_tame
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.fins import without_fins
from ductfem.geometry.limits import contact_tolerance
from ductfem.geometry.neighbourhood import clear_of
from ductfem.geometry.outline import Outline, TangledError
from ductfem.geometry.placed import Geometry
from ductfem.geometry.primitives import polyline
from ductfem.geometry.winding import encloses

# Where the moved walls only just touch, rounding can hide whether they cross. They are then moved
# further by these shares of the distance, which errs outwards.
_NUDGES = (0, 1e-8, 1e-6, 1e-4, 1e-3, 4e-3)


def _reversed(outline: Outline) -> Outline:
    return outline.reversed_where(np.ones(outline.loop[-1] + 1, dtype=bool))


def _turns(outline: Outline) -> Floats:
    return np.pi - outline.joints.angle


def _both_sides(outline: Outline) -> tuple[Curves, Ints, Floats]:
    """Return loops that run along both sides of the walls, and turn back at shear-free edges."""
    is_wall = ~outline.curves.free
    number, count = is_wall.cumsum() - 1, int(is_wall.sum())
    earlier, later = outline.preceding[is_wall], outline.following[is_wall]
    own, turns, walls = np.arange(count), _turns(outline), outline.curves[is_wall]
    before = np.r_[
        np.where(is_wall[earlier], number[earlier], count + own),
        np.where(is_wall[later], count + number[later], own),
    ]
    turns = np.r_[
        np.where(is_wall[earlier], turns[is_wall], -np.pi),
        np.where(is_wall[later], -turns[later], -np.pi),
    ]
    return concatenate([walls, walls.reversed_where(np.ones(count, dtype=bool))]), before, turns


def _behind(
    outline: Outline, edge: int, band: Outline, distance: float, tolerance: float
) -> Outline:
    """Return a rectangle behind a shear-free edge, into which the fluid must not grow."""
    curves, angles = outline.curves, outline.joints.angle
    start, end = curves.start[edge], curves.end[edge]
    along, size = (
        (end - start) / abs(end - start),
        abs(np.subtract(*curves.bounds())) + 2 * distance,
    )
    heights = cross(np.array(along), curves.at(np.linspace(0, 1, 9)[None]) - start)
    is_level_wall = (abs(heights) <= tolerance).all(axis=1) & ~curves.free
    if heights.min() >= -tolerance and not is_level_wall.any():
        reaches, depth = [size, size], size
    else:
        # At a convex end the edge grows along its line, until it is clear of the moved wall.
        reaches, depth = [0.0, 0.0], 1.5 * distance
        corners = (start, -along, angles[edge]), (end, along, angles[outline.following[edge]])
        for side, (corner, way, angle) in enumerate(corners):
            if angle < np.pi - 1e-9:
                steps = 1.1 * distance * 1.3 ** np.arange(80)
                reaches[side] = steps[encloses(band.curves, corner + way * steps).argmin()]
    left, right = start - reaches[0] * along, end + reaches[1] * along
    sides = polyline(
        [right, left, left - 1j * along * depth, right - 1j * along * depth], close=True
    )
    front = np.arange(4) == 0
    barrier = Outline(replace(sides, free=front).named(curves.names[edge], front), np.zeros(4, int))
    if depth < size and combine(barrier, outline, lambda a, b: a & b, tolerance):
        raise DuctError(
            "Fluid lies just behind a shear-free edge, so the walls beside that edge cannot move "
            "outwards. Give a smaller distance, or leave out the shear-free edge."
        )
    return barrier


def _with_free_edges(outline: Outline, distance: float, tolerance: float) -> Outline | None:
    def joined(first: Outline | None, second: Outline, rule: Rule) -> Outline | None:
        return first and combine(first, second, rule, tolerance)

    beyond = clear_of(*_both_sides(outline), abs(distance), tolerance)
    if beyond is None:
        raise TangledError(complex(outline.curves.start[0]))
    band, plain = _reversed(beyond), without_fins(outline, tolerance)[0]
    if distance < 0:
        return joined(plain, band, lambda fluid, near: fluid & ~near)
    added: Outline | None = band
    for edge in np.flatnonzero(plain.curves.free).tolist():
        barrier = _behind(plain, edge, band, distance, tolerance)
        added = joined(added, barrier, lambda near, behind: near & ~behind)
    return joined(added, plain, lambda near, fluid: near | fluid)


def _offset(outline: Outline, distance: float, tolerance: float) -> Outline | None:
    if outline.curves.free.any():
        return _with_free_edges(outline, distance, tolerance)
    if distance < 0:
        return clear_of(outline.curves, outline.preceding, _turns(outline), -distance, tolerance)
    plain = without_fins(outline, tolerance)[0]
    backwards = plain.curves.reversed_where(np.ones(len(plain.loop), dtype=bool))
    turns = -_turns(plain)[plain.following]
    beyond = clear_of(backwards, plain.following, turns, distance, tolerance)
    if beyond is None:
        raise TangledError(complex(outline.curves.start[0]))
    return _reversed(beyond)


def offset(geometry: Geometry, distance: float) -> Geometry | None:
    """Move the walls into the solid, or into the fluid if `distance` is negative.

    Return None if no fluid is left. The walls move by at least the distance.
    """
    tolerance = contact_tolerance(geometry.size + abs(distance), 0)
    if 0 < abs(distance) < 1000 * tolerance:
        raise DuctError(
            f"The distance is {abs(distance):g}, which is too small to tell from rounding in a "
            f"section of this size. Give at least {1000 * tolerance:.1g}, or 0."
        )
    if not distance:
        return geometry
    curves, parent = split_until_tame(geometry.outline.curves, tolerance)
    outline, place = Outline(curves, geometry.outline.loop[parent]), 0j
    for nudge in _NUDGES:
        try:
            moved = _offset(outline, distance * (1 + nudge), tolerance)
        except TangledError as tangle:
            place = tangle.point
        else:
            return replace(geometry, outline=moved, source=None) if moved else None
    raise DuctError(
        f"The moved walls graze each other near {geometry.place(place)}, too closely to tell "
        "whether they cross. Change the distance a little, or smooth the outline."
    )
