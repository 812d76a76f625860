"""Named shapes with straight sides: rectangles, rounded or not, and other polygons."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Points
from ductfem.base.errors import DuctError
from ductfem.base.units import LENGTH
from ductfem.base.values import non_negative
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import MAX_CURVES
from ductfem.geometry.parameters import checks_keywords
from ductfem.geometry.primitives import arc, polyline, unit_vector
from ductfem.geometry.section import Section, geometry_of
from ductfem.shapes.common import ROUNDING, checked_angle, checked_count, checked_length, from_loops

# A regular polygon with more sides stands for a circle, so its sides get no names.
_MOST_NAMED_SIDES = 8
_SIDES = np.array([frozenset([name]) for name in ("bottom", "top", "left", "right")])


def _name_sides(curves: Curves) -> Curves:
    """Name the straight walls: bottom or top if they are level, and otherwise left or right."""
    chord, names = curves.chord, curves.names.copy()
    level = abs(chord.imag) <= 1e-12 * abs(chord.real)
    side = np.where(level, chord.real < 0, 2 + (chord.imag > 0))
    names[~curves.curved] = _SIDES[side[~curves.curved]]
    return replace(curves, names=names)


def _centred_polygon(vertices: Sequence[complex] | Points, named: bool = True) -> Section:
    z = np.asarray(vertices, dtype=complex)
    centre = complex(z.real.min() + z.real.max(), z.imag.min() + z.imag.max()) / 2
    sides = polyline(z - centre, close=True)
    return from_loops(_name_sides(sides) if named else sides)


def _rounded(centres: Sequence[complex] | Points, radials: Sequence[complex] | Points) -> Curves:
    """Join equal corners by straight sides. Each radial leads from a centre to its arc's start."""
    parts, count = [], len(centres)
    for k, (centre, radial) in enumerate(zip(centres, radials, strict=True)):
        onward = radials[(k + 1) % count]
        end, following = centre + onward, centres[(k + 1) % count] + onward
        parts.append(arc(centre + radial, end, radial, 1j * radial, 2 * math.pi / count))
        if end != following:
            parts.append(polyline([end, following]))
    return concatenate(parts)


@checks_keywords
def rectangle(width: float, height: float, corner_radius: float = 0) -> Section:
    """Build a rectangle with sharp or rounded corners; the largest radius gives a flat oval.

    Parameters
    ----------
    width, height : float
        The overall sizes along x and y, in m, from 1e-20 to 1e20.
    corner_radius : float, default 0
        The radius of all four corners in m, from 0 to half the shorter side.

    Returns
    -------
    Section
        The rectangle, centred on the origin. Its straight walls are named `bottom`, `top`, `left`
        and `right`. Rounded corners have no name.

    Examples
    --------
    >>> from ductfem import shapes
    >>> section = shapes.rectangle(2, 1)
    >>> section.area, section.perimeter, section.bounds
    (2.0, 6.0, (-1.0, -0.5, 1.0, 0.5))
    """
    x, y = checked_length("width", width) / 2, checked_length("height", height) / 2
    radius = non_negative("corner_radius", corner_radius, LENGTH)
    if radius > min(x, y) * (1 + ROUNDING):
        raise DuctError(
            f"corner_radius is {radius:g}, more than half the shorter side. "
            f"Give at most {min(x, y):g}."
        )
    if radius <= ROUNDING * min(x, y):
        return _centred_polygon([complex(-x, -y), complex(x, -y), complex(x, y), complex(-x, y)])
    x, y = (0 if half - radius <= ROUNDING * half else half - radius for half in (x, y))
    centres = [complex(x, -y), complex(x, y), complex(-x, y), complex(-x, -y)]
    radials = [radius * unit_vector(degrees) for degrees in (-90, 0, 90, 180)]
    return from_loops(_name_sides(_rounded(centres, radials)))


@checks_keywords
def square(side: float) -> Section:
    """Build a square.

    Parameters
    ----------
    side : float
        The length of each side in m, from 1e-20 to 1e20.

    Returns
    -------
    Section
        The square, centred on the origin, with the walls `bottom`, `top`, `left` and `right`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> shapes.square(2).D_h
    2.0
    """
    return rectangle(checked_length("side", side), side)


@checks_keywords
def flat_oval(width: float, height: float) -> Section:
    """Build two half circles joined by straight sides; `width` and `height` are overall sizes.

    Parameters
    ----------
    width, height : float
        The overall sizes along x and y in m, from 1e-20 to 1e20. The smaller one is the diameter of
        the half circles.

    Returns
    -------
    Section
        The oval, centred on the origin. Its straight walls are named `bottom` and `top`, or `left`
        and `right` if it is higher than it is wide. The half circles have no name.

    Examples
    --------
    >>> from ductfem import shapes
    >>> oval = shapes.flat_oval(5, 2)
    >>> round(oval.area, 4), oval.wall_names
    (9.1416, ('bottom', 'top'))
    """
    diameter = min(checked_length("width", width), checked_length("height", height))
    return rectangle(width, height, diameter / 2)


@checks_keywords
def parallel_plates(gap: float, width: float = 1) -> Section:
    """Build the gap between two endless plates, as a strip of this `width` with shear-free sides.

    The sides do not slow the fluid, so the flow is that between infinitely wide plates, and the
    hydraulic diameter is twice the gap.

    Parameters
    ----------
    gap : float
        The distance between the plates, along y, in m, from 1e-20 to 1e20.
    width : float, default 1
        The width of the strip along x in m, from 1e-20 to 1e20. With the default, flow rates are
        per metre of width.

    Returns
    -------
    Section
        The strip, centred on the origin. The plates are named `bottom` and `top`, and the
        shear-free sides `left` and `right`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> shapes.parallel_plates(0.5).D_h
    1.0
    """
    strip = rectangle(checked_length("width", width), checked_length("gap", gap))
    curves = geometry_of(strip).outline.curves
    return from_loops(replace(curves, free=curves.chord.real == 0))


@checks_keywords
def triangle(a: float, b: float, c: float) -> Section:
    """Build a triangle from its sides: `a` is at the bottom, and `b` and `c` follow anticlockwise.

    Parameters
    ----------
    a, b, c : float
        The lengths of the sides in m, from 1e-20 to 1e20. The longest must be shorter than the
        other two together.

    Returns
    -------
    Section
        The triangle. Its bounding box is centred on the origin. The sides `a`, `b` and `c` are
        named `bottom`, `right` and `left`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> shapes.triangle(3, 4, 5).area
    6.0
    """
    a, b, c = checked_length("a", a), checked_length("b", b), checked_length("c", c)
    long, middle, short = sorted((a, b, c), reverse=True)
    slack = short - (long - middle)
    if slack <= ROUNDING * long:
        raise DuctError(
            f"The sides {a:g}, {b:g} and {c:g} make no triangle. "
            "Make the longest shorter than the other two together."
        )
    # This order of operations keeps Heron's formula accurate for a very thin triangle.
    product = (long + (middle + short)) * slack * (short + (long - middle))
    area = math.sqrt(product * (long + (middle - short))) / 4
    return _centred_polygon([0, a, complex((a + (c - b) * (c + b) / a) / 2, 2 * area / a)])


@checks_keywords
def isosceles_triangle(leg: float, angle: float) -> Section:
    """Build a triangle, apex up; `leg` is each equal side, and `angle` is the whole apex angle.

    Parameters
    ----------
    leg : float
        The length of each of the two equal sides in m, from 1e-20 to 1e20.
    angle : float
        The whole angle at the apex in degrees, above 0 and below 180.

    Returns
    -------
    Section
        The triangle. Its bounding box is centred on the origin. The base is named `bottom`, and the
        legs `left` and `right`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> round(shapes.isosceles_triangle(2, 90).area, 9)
    2.0
    """
    side = checked_length("leg", leg) * unit_vector(checked_angle(angle, 180) / 2)
    return _centred_polygon([-side.imag, side.imag, 1j * side.real])


@checks_keywords
def trapezoid(bottom: float, top: float, height: float) -> Section:
    """Build a symmetric trapezoid; `bottom` and `top` are the widths of its parallel sides.

    Parameters
    ----------
    bottom, top : float
        The widths of the lower and the upper side in m. The wider is from 1e-20 to 1e20. The other
        may be 0, which gives a triangle.
    height : float
        The distance between those two sides in m, from 1e-20 to 1e20.

    Returns
    -------
    Section
        The trapezoid. Its bounding box is centred on the origin. Its walls are named `bottom`,
        `top`, `left` and `right`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> section = shapes.trapezoid(bottom=2, top=8, height=4)
    >>> section.area, section.perimeter
    (20.0, 20.0)
    """
    low, high = non_negative("bottom", bottom, LENGTH) / 2, non_negative("top", top, LENGTH) / 2
    rise = 1j * checked_length("height", height)
    checked_length("The wider of bottom and top", 2 * max(low, high))
    return _centred_polygon(list(dict.fromkeys([-low, low, high + rise, -high + rise])))


@checks_keywords
def regular_polygon(sides: int, side: float, corner_radius: float = 0) -> Section:
    """Build a regular polygon, flat side down; `sides` is how many, and `side` is their length.

    Parameters
    ----------
    sides : int
        The number of sides, from 3 to 500,000.
    side : float
        The length of each side in m, from 1e-20 to 1e20, before the corners are rounded.
    corner_radius : float, default 0
        The radius of all the corners in m, from 0 to that of the inscribed circle.

    Returns
    -------
    Section
        The polygon. Its bounding box is centred on the origin. With up to 8 sides, the level walls
        are named `bottom` and `top`, and all others `left` or `right`. With more sides, the walls
        have no names, and nor do rounded corners.

    Examples
    --------
    >>> from ductfem import shapes
    >>> round(shapes.regular_polygon(6, 2).perimeter, 9)
    12.0
    """
    count, side = checked_count("sides", sides, 3, MAX_CURVES), checked_length("side", side)
    radius, half_turn = non_negative("corner_radius", corner_radius, LENGTH), math.pi / count
    inscribed, is_named = side / (2 * math.tan(half_turn)), count <= _MOST_NAMED_SIDES
    if radius > inscribed * (1 + ROUNDING):
        raise DuctError(
            f"corner_radius is {radius:g}, more than the radius of the inscribed circle. "
            f"Give at most {inscribed:.12g}."
        )
    directions = -1j * np.exp(1j * np.pi * (2 * np.arange(count) + 1) / count)
    vertices = side / (2 * math.sin(half_turn)) * directions
    if radius <= ROUNDING * inscribed:
        return _centred_polygon(vertices, is_named)
    shrink = 1 - radius / inscribed
    normals = directions * np.exp(-1j * half_turn)
    walls = _rounded(vertices * (shrink if shrink > ROUNDING else 0), radius * normals)
    walls = walls.moved(-sum(walls.bounds()) / 2)
    return from_loops(_name_sides(walls) if is_named else walls)
