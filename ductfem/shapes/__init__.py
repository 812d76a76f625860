"""Named cross-sections. Lengths are metres and angles are degrees.

A shape's bounding box is centred on the origin, except that one made from a circle (circle,
annulus, sector, annular sector, segment) has that circle's centre there.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ductfem.base.arrays import EPSILON, Points
from ductfem.base.errors import DuctError
from ductfem.base.units import ANGLE, LENGTH
from ductfem.base.values import as_point, finite, non_negative, positive
from ductfem.geometry import primitives
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.drawn import mask, path, polygon, union
from ductfem.geometry.limits import MAX_CURVES, check_size
from ductfem.geometry.outline import Outline
from ductfem.geometry.parameters import helpful
from ductfem.geometry.placed import Geometry
from ductfem.geometry.primitives import arc, polyline
from ductfem.geometry.section import Section, direction, geometry_of

__all__ = [
    "annular_sector",
    "annulus",
    "circle",
    "ellipse",
    "flat_oval",
    "isosceles_triangle",
    "mask",
    "parallel_plates",
    "path",
    "polygon",
    "rectangle",
    "regular_polygon",
    "sector",
    "segment",
    "semicircle",
    "sine",
    "square",
    "trapezoid",
    "triangle",
    "union",
]
# Those that a command can name.
NAMED = tuple(name for name in __all__ if name not in ("mask", "union"))

# Sizes that should be equal differ by this much after a unit conversion and a subtraction.
_SAME = 16 * EPSILON
# A polygon of more stands for a circle.
_MOST_NAMED_SIDES = 8
_SIDES = np.array([frozenset([name]) for name in ("bottom", "top", "left", "right")])


def _length(name: str, value: float) -> float:
    length = positive(name, value, LENGTH)
    check_size(length, name)
    return length


def _angle(value: float, limit: int, remedy: str = "") -> float:
    angle = finite("angle", value, ANGLE)
    if not 1e-8 < angle < limit - 1e-8:
        raise DuctError(f"angle is {angle:g}°. Give degrees between 0 and {limit}{remedy}.")
    return angle


def _loops(*loops: Curves) -> Section:
    loop = np.arange(len(loops)).repeat([len(curves) for curves in loops])
    return Section(Geometry(Outline(concatenate(loops), loop)))


def _by_facing(curves: Curves) -> Curves:
    """With names on the straight walls: bottom and top if level, and otherwise left and right."""
    chord, names = curves.chord, curves.names.copy()
    level = abs(chord.imag) <= 1e-12 * abs(chord.real)
    side = np.where(level, chord.real < 0, 2 + (chord.imag > 0))
    names[~curves.curved] = _SIDES[side[~curves.curved]]
    return replace(curves, names=names)


def _centred_polygon(vertices: Sequence[complex] | Points, named: bool = True) -> Section:
    z = np.asarray(vertices, dtype=complex)
    centre = complex(z.real.min() + z.real.max(), z.imag.min() + z.imag.max()) / 2
    sides = polyline(z - centre, close=True)
    return _loops(_by_facing(sides) if named else sides)


def _about_origin(start: complex, end: complex, degrees: float) -> Curves:
    return arc(start, end, start, 1j * start, math.radians(degrees))


@helpful
def circle(diameter: float, centre: Sequence[float] = (0, 0)) -> Section:
    """A round pipe."""
    radius = _length("diameter", diameter) / 2
    place = as_point("centre", centre)
    return _loops(primitives.ellipse(0, radius, 1j * radius)).translated(place.real, place.imag)


@helpful
def rectangle(width: float, height: float, corner_radius: float = 0) -> Section:
    """A rectangle with sharp or rounded corners; a stadium at the largest radius."""
    x, y = _length("width", width) / 2, _length("height", height) / 2
    radius = non_negative("corner_radius", corner_radius, LENGTH)
    if radius > min(x, y) * (1 + _SAME):
        raise DuctError(
            f"corner_radius is {radius:g}, more than half the shorter side. "
            f"Give at most {min(x, y):g}."
        )
    if radius <= _SAME * min(x, y):
        return _centred_polygon([complex(-x, -y), complex(x, -y), complex(x, y), complex(-x, y)])
    x, y = (0 if half - radius <= _SAME * half else half - radius for half in (x, y))
    centres = [complex(x, -y), complex(x, y), complex(-x, y), complex(-x, -y)]
    parts = []
    for corner, centre in enumerate(centres):
        radial = radius * direction(90 * corner - 90)
        end, following = centre + 1j * radial, centres[(corner + 1) % 4] + 1j * radial
        parts.append(arc(centre + radial, end, radial, 1j * radial, math.pi / 2))
        if end != following:
            parts.append(polyline([end, following]))
    return _loops(_by_facing(concatenate(parts)))


@helpful
def square(side: float) -> Section:
    """A square."""
    return rectangle(_length("side", side), side)


@helpful
def flat_oval(width: float, height: float) -> Section:
    """Two half circles joined by straight sides, with these overall sizes."""
    return rectangle(width, height, min(_length("width", width), _length("height", height)) / 2)


@helpful
def ellipse(width: float, height: float) -> Section:
    """An ellipse with these full axes."""
    x, y = _length("width", width) / 2, _length("height", height) / 2
    return _loops(primitives.ellipse(0, x, 1j * y))


@helpful
def triangle(a: float, b: float, c: float) -> Section:
    """A triangle with these sides: a at the bottom, then b and c anticlockwise."""
    a, b, c = _length("a", a), _length("b", b), _length("c", c)
    long, middle, short = sorted((a, b, c), reverse=True)
    slack = short - (long - middle)
    if slack <= _SAME * long:
        raise DuctError(
            f"The sides {a:g}, {b:g} and {c:g} make no triangle. "
            "Make the longest shorter than the other two together."
        )
    # Heron's formula in the order that stays accurate for a needle.
    product = (long + (middle + short)) * slack * (short + (long - middle))
    area = math.sqrt(product * (long + (middle - short))) / 4
    return _centred_polygon([0, a, complex((a + (c - b) * (c + b) / a) / 2, 2 * area / a)])


@helpful
def isosceles_triangle(leg: float, angle: float) -> Section:
    """A triangle with two equal legs and the whole apex angle between them, apex up."""
    side = _length("leg", leg) * direction(_angle(angle, 180) / 2)
    return _centred_polygon([-side.imag, side.imag, 1j * side.real])


@helpful
def trapezoid(bottom: float, top: float, height: float) -> Section:
    """A symmetric trapezoid; one of its parallel sides may be zero."""
    low, high = non_negative("bottom", bottom, LENGTH) / 2, non_negative("top", top, LENGTH) / 2
    rise = 1j * _length("height", height)
    _length("The wider of bottom and top", 2 * max(low, high))
    return _centred_polygon(list(dict.fromkeys([-low, low, high + rise, -high + rise])))


@helpful
def regular_polygon(sides: int, side: float) -> Section:
    """A regular polygon with this many sides of this length, lying on one."""
    count = finite("sides", sides)
    if count != int(count) or not 3 <= count <= MAX_CURVES:
        raise DuctError(f"sides is {count:g}. Give a whole number from 3 to {MAX_CURVES:,}.")
    radius = _length("side", side) / (2 * math.sin(math.pi / count))
    vertices = -1j * radius * np.exp(1j * np.pi * (2 * np.arange(count) + 1) / count)
    return _centred_polygon(vertices, named=count <= _MOST_NAMED_SIDES)


@helpful
def annulus(outer_diameter: float, inner_diameter: float, offset: float = 0) -> Section:
    """A pipe with a round core, moved along +x by `offset`, up to touching."""
    outer = _length("outer_diameter", outer_diameter) / 2
    inner = _length("inner_diameter", inner_diameter) / 2
    offset = non_negative("offset", offset, LENGTH)
    if inner >= outer:
        raise DuctError(
            f"inner_diameter is {2 * inner:g}, so the core does not fit in its pipe. "
            f"Make it smaller than outer_diameter, {2 * outer:g}."
        )
    gap = outer - inner - offset
    if gap < -_SAME * outer:
        raise DuctError(
            f"offset is {offset:g}, which puts the core outside its pipe. "
            f"Give at most {outer - inner:.12g}, at which they touch."
        )
    pipe = primitives.ellipse(0, outer, 1j * outer).named(["outer"])
    core = primitives.ellipse(offset, inner, -1j * inner).named(["inner"])
    if gap > _SAME * outer:
        return _loops(pipe, core)
    core.start[0] = core.end[-1] = outer
    return _loops(concatenate([pipe, core]))


@helpful
def sector(radius: float, angle: float) -> Section:
    """A slice of a circle, with its apex at the origin, open towards +x."""
    angle = _angle(angle, 360, "; for a whole pipe use circle")
    tip = _length("radius", radius) * direction(angle / 2)
    sides = polyline([tip, 0, tip.conjugate()])
    return _loops(concatenate([sides, _about_origin(tip.conjugate(), tip, angle)]))


@helpful
def annular_sector(outer_radius: float, inner_radius: float, angle: float) -> Section:
    """A slice of an annulus, symmetric about +x."""
    outer, inner = _length("outer_radius", outer_radius), _length("inner_radius", inner_radius)
    angle = _angle(angle, 360, "; for a whole ring use annulus")
    if inner >= outer:
        raise DuctError(f"inner_radius is {inner:g}. Make it smaller than outer_radius, {outer:g}.")
    far, near = outer * direction(angle / 2), inner * direction(angle / 2)
    parts = [
        _about_origin(far.conjugate(), far, angle).named(["outer"]),
        polyline([far, near]),
        _about_origin(near, near.conjugate(), -angle).named(["inner"]),
        polyline([near.conjugate(), far.conjugate()]),
    ]
    return _loops(concatenate(parts))


@helpful
def segment(diameter: float, depth: float) -> Section:
    """A circle cut by a chord on top, at y = depth − diameter/2. The chord is a wall.

    For a pipe that is filled to `depth`, make the chord a free surface with `shear_free`.
    """
    diameter, depth = _length("diameter", diameter), _length("depth", depth)
    if depth > diameter * (1 + _SAME):
        raise DuctError(f"depth is {depth:g}. Give at most the diameter, {diameter:g}.")
    if depth >= diameter * (1 - _SAME):
        return circle(diameter)
    half, level = math.sqrt(depth * (diameter - depth)), depth - diameter / 2
    radial = complex(-half, level)
    bed = arc(-half, half, radial, 1j * radial, 2 * math.atan2(half, -level))
    walls = [bed.named(["bottom"]), polyline([half, -half]).named(["top"])]
    return _loops(concatenate(walls)).translated(0, level)


@helpful
def semicircle(diameter: float) -> Section:
    """Half a circle, with its flat wall on top."""
    return segment(diameter, _length("diameter", diameter) / 2)


@helpful
def sine(width: float, height: float) -> Section:
    """One period of a sine over a flat base, as in a plate-fin core."""
    x, y = _length("width", width) / 2, _length("height", height) / 2
    left, right = complex(-x, -y), complex(x, -y)
    wave = arc(right, left, -1j * y, 0, 2 * math.pi).named(["top"])
    return _loops(concatenate([polyline([left, right]).named(["bottom"]), wave]))


@helpful
def parallel_plates(gap: float, width: float = 1) -> Section:
    """A stretch of the gap between two endless plates; its sides are shear-free."""
    outline = geometry_of(rectangle(_length("width", width), _length("gap", gap))).outline
    return _loops(replace(outline.curves, free=outline.curves.chord.real == 0))
