"""Shapes that the user describes: by points, by an SVG path, by pixels, or as a union."""

from collections.abc import Iterable, Mapping, Sized
from functools import reduce
from itertools import islice
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.errors import DuctError, warn
from ductfem.base.units import LENGTH
from ductfem.base.values import positive
from ductfem.geometry.builder import Built, build, gathered
from ductfem.geometry.drawn import checked_points, path_strokes
from ductfem.geometry.limits import MAX_CURVES, check_count, no_area
from ductfem.geometry.parameters import checks_keywords
from ductfem.geometry.placed import Geometry
from ductfem.geometry.primitives import polyline
from ductfem.geometry.section import Section


def _section_from(built: Built) -> Section:
    for repair in built.repairs:
        warn(repair)
    return Section(Geometry(built.outline, built.origin))


def _from_shapely(shape: Mapping[str, Any]) -> Section:
    kind, points = shape["type"], shape.get("coordinates")
    parts = {"MultiPolygon": points, "Polygon": [points], "LinearRing": [[points]]}.get(kind)
    if parts is None:
        raise DuctError(f"points is a {kind}. Give a Polygon or a MultiPolygon.")
    if len({point[2:] for rings in parts for ring in rings for point in map(tuple, ring)}) > 1:
        raise DuctError("The polygon's z is not constant. Give it in the x-y plane.")
    flat = [[[point[:2] for point in ring] for ring in rings] for rings in parts if rings]
    if not flat:
        raise no_area()
    return union([polygon(shell, holes) for shell, *holes in flat])


@checks_keywords
def polygon(points: ArrayLike, holes: Iterable[ArrayLike] = ()) -> Section:
    """A polygon through (x, y) points, in either direction, closed or not, less its holes.

    `points` may also be shapely's polygon or multipolygon, with its own holes.
    """
    if hasattr(points, "__geo_interface__"):
        if not (isinstance(holes, Sized) and len(holes) == 0):
            raise DuctError("A shapely polygon has its own holes. Leave holes out.")
        return _from_shapely(points.__geo_interface__)
    if not isinstance(holes, Iterable):
        raise DuctError(f"holes is {holes!r}. Give a list with one list of points for each hole.")
    rings = [checked_points("points", points)]
    rings += [checked_points(f"hole {k + 1} in holes", hole) for k, hole in enumerate(holes)]
    built = build(gathered([polyline(ring, close=True) for ring in rings]))
    for number, holds_fluid in built.holds_fluid.items():
        if holds_fluid != (number == 0):
            raise DuctError(
                f"{f'Hole {number}' if number else 'A hole'} does not lie in the polygon's fluid. "
                "Put each hole inside the outline and outside the other holes."
            )
    return _section_from(built)


@checks_keywords
def path(data: str) -> Section:
    """SVG path data with y up: lines, arcs and Béziers. Loops nest even-odd."""
    if not isinstance(data, str):
        raise DuctError(f"data is {data!r}. Give SVG path data, such as 'M 0 0 H 2 V 1 Z'.")
    strokes, origin = path_strokes(data)
    return _section_from(build(gathered(strokes), origin=origin))


def mask(array: ArrayLike, *, pixel: float = 1) -> Section:
    """The true pixels of a 2D array, smoothed. Row 0 is the top, and the origin the lower left.

    >>> import numpy as np
    >>> x, y = np.mgrid[-60:61, -60:61]
    >>> round(mask(np.hypot(x, y) < 50, pixel=1e-3).D_h, 3)
    0.1
    """
    from ductfem.geometry.smoothing.pixels import MOST_PIXELS, traced

    size, pixels = positive("pixel", pixel, LENGTH), np.asarray(array)
    if pixels.ndim != 2 or pixels.dtype.kind not in "biuf":
        raise DuctError(f"array has the shape {pixels.shape}. Give one 2D array of True and False.")
    check_count(pixels.size, "pixels", MOST_PIXELS)
    if not pixels.any():
        raise DuctError("array is blank: no pixel is true. Mark the fluid with True.")
    if ((pixels != 0) & (pixels != pixels.max())).any():
        raise DuctError("array has more than two values. Threshold it first: array > level.")
    return _section_from(traced((pixels != 0).astype(np.float32))).scaled(size)


def union(sections: Iterable[Section]) -> Section:
    """Many sections together, as with `|`, in a time nearly in proportion to their number.

    >>> from ductfem import shapes
    >>> rods = shapes.union(shapes.circle(0.5, centre=(x, 0)) for x in range(-4, 5))
    >>> (shapes.rectangle(10, 1) - rods).holes
    9
    """
    if not isinstance(sections, Iterable):
        raise DuctError(f"union needs a list of sections, not {type(sections).__name__}.")
    parts = list(islice(sections, MAX_CURVES + 1))
    check_count(len(parts), "sections")
    if not parts:
        raise DuctError("sections is empty. Give at least one section.")
    for number, part in enumerate(parts, 1):
        if not isinstance(part, Section):
            raise DuctError(f"Item {number} of sections is a {type(part).__name__}, not a Section.")
    while len(parts) > 1:
        parts = [reduce(or_, parts[at : at + 2]) for at in range(0, len(parts), 2)]
    return parts[0]
