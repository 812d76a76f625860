"""Named shapes with curved walls: the circle and its parts, the ellipse and the sine duct."""

import math
from collections.abc import Sequence

import numpy as np

from ductfem.base.errors import DuctError
from ductfem.base.units import LENGTH
from ductfem.base.values import as_point, non_negative
from ductfem.geometry import primitives
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.outline import Outline
from ductfem.geometry.parameters import checks_keywords
from ductfem.geometry.placed import Geometry
from ductfem.geometry.primitives import arc, polyline, unit_vector
from ductfem.geometry.section import Section
from ductfem.shapes.common import ROUNDING, checked_angle, checked_length, from_loops

_UNIT_CIRCLE = primitives.ellipse(0, 1, 1j)
_ONE_LOOP = np.zeros(len(_UNIT_CIRCLE), dtype=int)


def _arc_about_origin(start: complex, end: complex, degrees: float) -> Curves:
    return arc(start, end, start, 1j * start, math.radians(degrees))


@checks_keywords
def circle(diameter: float, centre: Sequence[float] = (0, 0)) -> Section:
    """Build a round pipe.

    Parameters
    ----------
    diameter : float
        The inside diameter in m, from 1e-20 to 1e20.
    centre : (float, float), default (0, 0)
        The position (x, y) of the centre in m. The spelling `center` is also accepted.

    Returns
    -------
    Section
        The circle. Its wall has no name of its own; choose it as `outer`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> pipe = shapes.circle(2, centre=(3, 0))
    >>> round(pipe.area, 6), round(pipe.D_h, 6)
    (3.141593, 2.0)
    """
    radius = checked_length("diameter", diameter) / 2
    place = as_point("centre", centre)
    return Section(Geometry(Outline(_UNIT_CIRCLE.times(radius), _ONE_LOOP), place))


@checks_keywords
def ellipse(width: float, height: float) -> Section:
    """Build an ellipse; `width` and `height` are its full axes.

    Parameters
    ----------
    width, height : float
        The full axes along x and y, not the semi-axes, in m, from 1e-20 to 1e20.

    Returns
    -------
    Section
        The ellipse, centred on the origin. Its wall has no name of its own; choose it as `outer`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> round(shapes.ellipse(4, 2).area, 6)
    6.283185
    """
    x, y = checked_length("width", width) / 2, checked_length("height", height) / 2
    return from_loops(primitives.ellipse(0, x, 1j * y))


@checks_keywords
def annulus(outer_diameter: float, inner_diameter: float, offset: float = 0) -> Section:
    """Build a pipe with a round core; `offset` moves the core along +x, at most until it touches.

    Parameters
    ----------
    outer_diameter : float
        The inside diameter of the pipe in m, from 1e-20 to 1e20.
    inner_diameter : float
        The diameter of the core in m, from 1e-20 to below `outer_diameter`.
    offset : float, default 0
        The distance between the two centres in m. It runs from 0 to (outer_diameter −
        inner_diameter)/2, where the core touches the pipe. It is that largest value times the
        eccentricity.

    Returns
    -------
    Section
        The annulus. The pipe is centred on the origin, and the core on (offset, 0). Their walls are
        named `outer` and `inner`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> ring = shapes.annulus(0.05, 0.03, offset=0.005)
    >>> round(ring.D_h, 9), ring.wall_names
    (0.02, ('inner', 'outer'))
    """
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
    """Build a slice of a circle with the whole apex `angle`; it opens from the origin towards +x.

    Parameters
    ----------
    radius : float
        The radius of the circle in m, from 1e-20 to 1e20.
    angle : float
        The whole angle at the apex in degrees, above 0 and below 360.

    Returns
    -------
    Section
        The sector, with its apex at the origin, symmetric about the +x axis. Its walls have no
        names; add them with `Section.named`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> round(shapes.sector(2, 90).area, 6)
    3.141593
    """
    angle = checked_angle(angle, 360, "; for a whole pipe use circle")
    tip = checked_length("radius", radius) * unit_vector(angle / 2)
    sides = polyline([tip, 0, tip.conjugate()])
    return from_loops(concatenate([sides, _arc_about_origin(tip.conjugate(), tip, angle)]))


@checks_keywords
def annular_sector(outer_radius: float, inner_radius: float, angle: float) -> Section:
    """Build a slice of an annulus that spans the whole `angle`, symmetric about the +x axis.

    Parameters
    ----------
    outer_radius : float
        The radius of the outer arc in m, from 1e-20 to 1e20.
    inner_radius : float
        The radius of the inner arc in m, from 1e-20 to below `outer_radius`.
    angle : float
        The whole angle between the straight walls in degrees, above 0 and below 360.

    Returns
    -------
    Section
        The slice, with the centre of its arcs at the origin. The arcs are named `outer` and
        `inner`. The two straight walls have no names.

    Examples
    --------
    >>> from ductfem import shapes
    >>> round(shapes.annular_sector(2, 1, 120).area, 6)
    3.141593
    """
    outer = checked_length("outer_radius", outer_radius)
    inner = checked_length("inner_radius", inner_radius)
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
    """Build a circle cut off by a flat wall on top; `depth` is that wall's height above the bottom.

    The flat top is a wall. For a pipe that is partly filled with liquid, make it a free surface
    with `Section.shear_free`, or use `Section.filled` on a circle.

    Parameters
    ----------
    diameter : float
        The diameter of the circle in m, from 1e-20 to 1e20.
    depth : float
        The height of the flat wall above the lowest point in m, from 1e-20 to `diameter`. The full
        diameter gives the whole circle, whose wall has no name.

    Returns
    -------
    Section
        The segment, with the circle's centre at the origin. The arc is named `bottom`. The flat
        wall is named `top`, and lies at y = depth − diameter/2.

    Examples
    --------
    >>> from ductfem import shapes
    >>> half_full = shapes.segment(0.1, 0.05).shear_free("top")
    >>> round(half_full.D_h, 9)
    0.1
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
    """Build the lower half of a circle, with a flat wall on top.

    Parameters
    ----------
    diameter : float
        The diameter of the circle in m, from 1e-20 to 1e20.

    Returns
    -------
    Section
        The half circle, with the circle's centre at the origin. The arc is named `bottom`, and the
        flat wall, at y = 0, is named `top`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> round(shapes.semicircle(2).perimeter, 6)
    5.141593
    """
    return segment(diameter, checked_length("diameter", diameter) / 2)


@checks_keywords
def arch(width: float, height: float) -> Section:
    """Build a circular arc over a flat floor, as in a moulded microchannel.

    Parameters
    ----------
    width : float
        The width of the floor in m, from 1e-20 to 1e20.
    height : float
        The height of the crown above the floor in m, from 1e-20 to 1e20. Half the width gives a
        half circle. A higher arch bulges out beyond its floor.

    Returns
    -------
    Section
        The arch. Its bounding box is centred on the origin. The floor is named `bottom`, and the
        arc `top`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> round(shapes.arch(2, 1).area, 6)
    1.570796
    """
    x, y = checked_length("width", width) / 2, checked_length("height", height) / 2
    left, right = complex(-x, -y), complex(x, -y)
    radial = complex(x, x * x / (4 * y) - y)
    roof = arc(right, left, radial, 1j * radial, 4 * math.atan2(2 * y, x)).named(["top"])
    return from_loops(concatenate([polyline([left, right]).named(["bottom"]), roof]))


@checks_keywords
def sine(width: float, height: float) -> Section:
    """Build one period of a sine wave over a flat base, as in a plate-fin heat exchanger.

    The base lies at y = −height/2. The wave touches it at both ends, and follows

        y = (height/2) cos(2π x/width)

    Parameters
    ----------
    width : float
        The length of the base, which is one period, in m, from 1e-20 to 1e20.
    height : float
        The height of the crest above the base in m, from 1e-20 to 1e20.

    Returns
    -------
    Section
        The sine duct. Its bounding box is centred on the origin. The base is named `bottom`, and
        the wave `top`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> round(shapes.sine(4, 1).area, 9)
    2.0
    """
    x, y = checked_length("width", width) / 2, checked_length("height", height) / 2
    left, right = complex(-x, -y), complex(x, -y)
    wave = arc(right, left, -1j * y, 0, 2 * math.pi).named(["top"])
    return from_loops(concatenate([polyline([left, right]).named(["bottom"]), wave]))
