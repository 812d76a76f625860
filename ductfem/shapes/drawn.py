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
from ductfem.geometry.builder import Built, build, gather_strokes
from ductfem.geometry.drawn import checked_points, path_strokes
from ductfem.geometry.limits import MAX_CURVES, check_count, no_area
from ductfem.geometry.parameters import checks_keywords
from ductfem.geometry.placed import Geometry
from ductfem.geometry.primitives import polyline
from ductfem.geometry.section import Section


def _section_from(built: Built) -> Section:
    """Return the section of a built outline, and warn of each repair that it needed."""
    for repair in built.repairs:
        warn(repair)
    return Section(Geometry(built.outline, built.origin))


def _from_shapely(shape: Mapping[str, Any]) -> Section:
    """Build a section from the `__geo_interface__` of a shapely geometry."""
    kind, points = shape["type"], shape.get("coordinates", [])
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
    """Build a polygon through (x, y) `points`, in either direction, with any `holes` cut out.

    Parameters
    ----------
    points : array_like of shape (n, 2), or shapely geometry
        Three or more corners (x, y) in m, in order round the outline. The last may repeat the
        first. A shapely `Polygon`, `MultiPolygon` or `LinearRing` is also accepted, and brings its
        own holes.
    holes : iterable of array_like, optional
        One list of points for each hole, which is a solid in the fluid. A hole may touch the
        outline, but not cross it. Leave this out for a shapely geometry.

    Returns
    -------
    Section
        The polygon, at the given coordinates. Its walls have no names of their own; choose them as
        `outer` and `holes`, or add names with `Section.named`.

    Raises
    ------
    DuctError
        If walls cross, if the points enclose no area, or if a hole lies outside the fluid.

    Warns
    -----
    DuctWarning
        For each repair, such as dropping a hole that is too small to tell from rounding.

    Notes
    -----
    A polygon that samples a concave curve has re-entrant corners, so its peak wall shear is
    infinite. Use `Section.smoothed` or `path` to get a finite peak.

    Examples
    --------
    >>> from ductfem import shapes
    >>> outline = [(0, 0), (3, 0), (3, 3), (0, 3)]
    >>> frame = shapes.polygon(outline, holes=[[(1, 1), (2, 1), (2, 2), (1, 2)]])
    >>> frame.area, frame.holes
    (8.0, 1)
    """
    if hasattr(points, "__geo_interface__"):
        if not (isinstance(holes, Sized) and len(holes) == 0):
            raise DuctError("A shapely polygon has its own holes. Leave holes out.")
        return _from_shapely(points.__geo_interface__)
    if not isinstance(holes, Iterable):
        raise DuctError(f"holes is {holes!r}. Give a list with one list of points for each hole.")
    rings = [checked_points("points", points)]
    rings += [checked_points(f"hole {k + 1} in holes", hole) for k, hole in enumerate(holes)]
    built = build(gather_strokes([polyline(ring, close=True) for ring in rings]))
    for number, holds_fluid in built.holds_fluid.items():
        if holds_fluid != (number == 0):
            raise DuctError(
                f"{f'Hole {number}' if number else 'A hole'} does not lie in the polygon's fluid. "
                "Put each hole inside the outline and outside the other holes."
            )
    return _section_from(built)


@checks_keywords
def path(data: str) -> Section:
    """Build a shape from SVG path `data`, with y up; a loop inside another loop is a hole.

    Lines, arcs and Bézier curves are kept exact. Loops nest by the even-odd rule: a loop inside a
    hole is fluid again.

    Parameters
    ----------
    data : str
        The `d` attribute of an SVG path, with coordinates in m. All its commands are accepted: M,
        L, H, V, C, S, Q, T, A and Z, and their relative forms in lower case. Unlike in an SVG file,
        y points up.

    Returns
    -------
    Section
        The shape, at the given coordinates. Its walls have no names of their own; choose them as
        `outer` and `holes`, or add names with `Section.named`.

    Raises
    ------
    DuctError
        If the data is not valid, or if the outline is open or crosses itself.

    Warns
    -----
    DuctWarning
        For each repair, such as closing a tiny gap, and if an arc is read as a half circle because
        it is one to within the rounding of its numbers.

    Examples
    --------
    >>> from ductfem import shapes
    >>> arch = shapes.path("M 0 0 H 2 V 1 A 1 1 0 0 1 0 1 Z")
    >>> round(arch.area, 6)  # 2 + π/2
    3.570796
    """
    if not isinstance(data, str):
        raise DuctError(f"data is {data!r}. Give SVG path data, such as 'M 0 0 H 2 V 1 Z'.")
    strokes, origin = path_strokes(data)
    return _section_from(build(gather_strokes(strokes), origin=origin))


def mask(array: ArrayLike, *, pixel: float = 1) -> Section:
    """Build a section from the true pixels of a 2D array, with the steps smoothed away.

    The edge is replaced by lines, arcs and splines within 0.8 pixel, and true corners are kept. A
    corner radius of under about two pixels is lost.

    Parameters
    ----------
    array : array_like of shape (rows, columns)
        True where there is fluid and False elsewhere. Zero and one positive number serve as well.
        Row 0 is the top. The array may have at most 50 million pixels.
    pixel : float, default 1
        The width of one square pixel in m, above 0.

    Returns
    -------
    Section
        The fluid, with the origin at the array's lower left corner. Its walls have no names. For
        simple shapes, fRe is within about 0.5% at 100 pixels across, and 6% at 30.

    Warns
    -----
    DuctWarning
        If specks of under 4 pixels are dropped, if a wall could be smoothed only in part, or if the
        hydraulic diameter is under 10 pixels.

    Examples
    --------
    >>> from ductfem import shapes
    >>> import numpy as np
    >>> x, y = np.mgrid[-60:61, -60:61]
    >>> round(shapes.mask(np.hypot(x, y) < 50, pixel=1e-3).D_h, 3)
    0.1
    """
    from ductfem.geometry.smoothing.pixels import MOST_PIXELS, trace_pixels

    size, pixels = positive("pixel", pixel, LENGTH), np.asarray(array)
    if pixels.ndim != 2 or pixels.dtype.kind not in "biuf":
        raise DuctError(f"array has the shape {pixels.shape}. Give one 2D array of True and False.")
    check_count(pixels.size, "pixels", MOST_PIXELS)
    if not pixels.any():
        raise DuctError("array is blank: no pixel is true. Mark the fluid with True.")
    if ((pixels != 0) & (pixels != pixels.max())).any():
        raise DuctError("array has more than two values. Threshold it first: array > level.")
    return _section_from(trace_pixels((pixels != 0).astype(np.float32))).scaled(size)


def union(sections: Iterable[Section]) -> Section:
    """Join many sections into one, as `a | b` joins two.

    The time grows nearly in proportion to the number of sections. So `plate - shapes.union(holes)`
    is the quick way to cut thousands of holes.

    Parameters
    ----------
    sections : iterable of Section
        From 1 to 500,000 sections. They may overlap, touch or lie apart.

    Returns
    -------
    Section
        The region that lies in any of the sections. Curves stay exact, and walls keep their names.

    Examples
    --------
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
