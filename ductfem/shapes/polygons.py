"""Named shapes with straight sides: rectangles, rounded or not, and other polygons."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Points
from ductfem.base.errors import DuctError
from ductfem.base.units import LENGTH
from ductfem.base.values import finite, non_negative
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import MAX_CURVES
from ductfem.geometry.parameters import checks_keywords
from ductfem.geometry.primitives import arc, polyline, unit_vector
from ductfem.geometry.section import Section, geometry_of
from ductfem.shapes.common import ROUNDING, checked_angle, checked_length, from_loops

# A regular polygon with more sides stands for a circle, so its sides get no names.
_MOST_NAMED_SIDES = 8
_SIDES = np.array([frozenset([name]) for name in ("bottom", "top", "left", "right")])


def _name_sides(curves: Curves) -> Curves:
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
    return from_loops(_name_sides(sides) if named else sides)


@checks_keywords
def rectangle(width: float, height: float, corner_radius: float = 0) -> Section:
    """A rectangle with sharp or rounded corners; a stadium at the largest radius."""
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
    parts = []
    for corner, centre in enumerate(centres):
        radial = radius * unit_vector(90 * corner - 90)
        end, following = centre + 1j * radial, centres[(corner + 1) % 4] + 1j * radial
        parts.append(arc(centre + radial, end, radial, 1j * radial, math.pi / 2))
        if end != following:
            parts.append(polyline([end, following]))
    return from_loops(_name_sides(concatenate(parts)))


@checks_keywords
def square(side: float) -> Section:
    """A square."""
    return rectangle(checked_length("side", side), side)


@checks_keywords
def flat_oval(width: float, height: float) -> Section:
    """Two half circles joined by straight sides, with these overall sizes."""
    return rectangle(
        width, height, min(checked_length("width", width), checked_length("height", height)) / 2
    )


@checks_keywords
def parallel_plates(gap: float, width: float = 1) -> Section:
    """A stretch of the gap between two endless plates; its sides are shear-free."""
    outline = geometry_of(
        rectangle(checked_length("width", width), checked_length("gap", gap))
    ).outline
    return from_loops(replace(outline.curves, free=outline.curves.chord.real == 0))


@checks_keywords
def triangle(a: float, b: float, c: float) -> Section:
    """A triangle with these sides: a at the bottom, then b and c anticlockwise."""
    a, b, c = checked_length("a", a), checked_length("b", b), checked_length("c", c)
    long, middle, short = sorted((a, b, c), reverse=True)
    slack = short - (long - middle)
    if slack <= ROUNDING * long:
        raise DuctError(
            f"The sides {a:g}, {b:g} and {c:g} make no triangle. "
            "Make the longest shorter than the other two together."
        )
    # Heron's formula in the order that stays accurate for a needle.
    product = (long + (middle + short)) * slack * (short + (long - middle))
    area = math.sqrt(product * (long + (middle - short))) / 4
    return _centred_polygon([0, a, complex((a + (c - b) * (c + b) / a) / 2, 2 * area / a)])


@checks_keywords
def isosceles_triangle(leg: float, angle: float) -> Section:
    """A triangle with two equal legs and the whole apex angle between them, apex up."""
    side = checked_length("leg", leg) * unit_vector(checked_angle(angle, 180) / 2)
    return _centred_polygon([-side.imag, side.imag, 1j * side.real])


@checks_keywords
def trapezoid(bottom: float, top: float, height: float) -> Section:
    """A symmetric trapezoid; one of its parallel sides may be zero."""
    low, high = non_negative("bottom", bottom, LENGTH) / 2, non_negative("top", top, LENGTH) / 2
    rise = 1j * checked_length("height", height)
    checked_length("The wider of bottom and top", 2 * max(low, high))
    return _centred_polygon(list(dict.fromkeys([-low, low, high + rise, -high + rise])))


@checks_keywords
def regular_polygon(sides: int, side: float) -> Section:
    """A regular polygon with this many sides of this length, lying on one."""
    count = finite("sides", sides)
    if count != int(count) or not 3 <= count <= MAX_CURVES:
        raise DuctError(f"sides is {count:g}. Give a whole number from 3 to {MAX_CURVES:,}.")
    radius = checked_length("side", side) / (2 * math.sin(math.pi / count))
    vertices = -1j * radius * np.exp(1j * np.pi * (2 * np.arange(count) + 1) / count)
    return _centred_polygon(vertices, named=count <= _MOST_NAMED_SIDES)
