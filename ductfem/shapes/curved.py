"""Named shapes with curved walls: the circle and its parts, the ellipse and the sine duct."""

import math
from collections.abc import Sequence

from ductfem.base.errors import DuctError
from ductfem.base.units import LENGTH
from ductfem.base.values import as_point, non_negative
from ductfem.geometry import primitives
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.parameters import checks_keywords
from ductfem.geometry.primitives import arc, polyline, unit_vector
from ductfem.geometry.section import Section
from ductfem.shapes.common import ROUNDING, checked_angle, checked_length, from_loops


def _arc_about_origin(start: complex, end: complex, degrees: float) -> Curves:
    return arc(start, end, start, 1j * start, math.radians(degrees))


@checks_keywords
def circle(diameter: float, centre: Sequence[float] = (0, 0)) -> Section:
    """A round pipe."""
    radius = checked_length("diameter", diameter) / 2
    place = as_point("centre", centre)
    return from_loops(primitives.ellipse(0, radius, 1j * radius)).translated(place.real, place.imag)


@checks_keywords
def ellipse(width: float, height: float) -> Section:
    """An ellipse with these full axes."""
    x, y = checked_length("width", width) / 2, checked_length("height", height) / 2
    return from_loops(primitives.ellipse(0, x, 1j * y))


@checks_keywords
def annulus(outer_diameter: float, inner_diameter: float, offset: float = 0) -> Section:
    """A pipe with a round core, moved along +x by `offset`, up to touching."""
    outer = checked_length("outer_diameter", outer_diameter) / 2
    inner = checked_length("inner_diameter", inner_diameter) / 2
    offset = non_negative("offset", offset, LENGTH)
    if inner >= outer:
        raise DuctError(
            f"inner_diameter is {2 * inner:g}, so the core does not fit in its pipe. "
            f"Make it smaller than outer_diameter, {2 * outer:g}."
        )
    gap = outer - inner - offset
    if gap < -ROUNDING * outer:
        raise DuctError(
            f"offset is {offset:g}, which puts the core outside its pipe. "
            f"Give at most {outer - inner:.12g}, at which they touch."
        )
    pipe = primitives.ellipse(0, outer, 1j * outer).named(["outer"])
    core = primitives.ellipse(offset, inner, -1j * inner).named(["inner"])
    if gap > ROUNDING * outer:
        return from_loops(pipe, core)
    core.start[0] = core.end[-1] = outer
    return from_loops(concatenate([pipe, core]))


@checks_keywords
def sector(radius: float, angle: float) -> Section:
    """A slice of a circle, with its apex at the origin, open towards +x."""
    angle = checked_angle(angle, 360, "; for a whole pipe use circle")
    tip = checked_length("radius", radius) * unit_vector(angle / 2)
    sides = polyline([tip, 0, tip.conjugate()])
    return from_loops(concatenate([sides, _arc_about_origin(tip.conjugate(), tip, angle)]))


@checks_keywords
def annular_sector(outer_radius: float, inner_radius: float, angle: float) -> Section:
    """A slice of an annulus, symmetric about +x."""
    outer, inner = (
        checked_length("outer_radius", outer_radius),
        checked_length("inner_radius", inner_radius),
    )
    angle = checked_angle(angle, 360, "; for a whole ring use annulus")
    if inner >= outer:
        raise DuctError(f"inner_radius is {inner:g}. Make it smaller than outer_radius, {outer:g}.")
    far, near = outer * unit_vector(angle / 2), inner * unit_vector(angle / 2)
    parts = [
        _arc_about_origin(far.conjugate(), far, angle).named(["outer"]),
        polyline([far, near]),
        _arc_about_origin(near, near.conjugate(), -angle).named(["inner"]),
        polyline([near.conjugate(), far.conjugate()]),
    ]
    return from_loops(concatenate(parts))


@checks_keywords
def segment(diameter: float, depth: float) -> Section:
    """A circle cut by a chord on top, at y = depth − diameter/2. The chord is a wall.

    For a pipe that is filled to `depth`, make the chord a free surface with `shear_free`.
    """
    diameter, depth = checked_length("diameter", diameter), checked_length("depth", depth)
    if depth > diameter * (1 + ROUNDING):
        raise DuctError(f"depth is {depth:g}. Give at most the diameter, {diameter:g}.")
    if depth >= diameter * (1 - ROUNDING):
        return circle(diameter)
    half, level = math.sqrt(depth * (diameter - depth)), depth - diameter / 2
    radial = complex(-half, level)
    bed = arc(-half, half, radial, 1j * radial, 2 * math.atan2(half, -level))
    walls = [bed.named(["bottom"]), polyline([half, -half]).named(["top"])]
    return from_loops(concatenate(walls)).translated(0, level)


@checks_keywords
def semicircle(diameter: float) -> Section:
    """Half a circle, with its flat wall on top."""
    return segment(diameter, checked_length("diameter", diameter) / 2)


@checks_keywords
def sine(width: float, height: float) -> Section:
    """One period of a sine over a flat base, as in a plate-fin core."""
    x, y = checked_length("width", width) / 2, checked_length("height", height) / 2
    left, right = complex(-x, -y), complex(x, -y)
    wave = arc(right, left, -1j * y, 0, 2 * math.pi).named(["top"])
    return from_loops(concatenate([polyline([left, right]).named(["bottom"]), wave]))
