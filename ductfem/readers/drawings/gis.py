"""Read WKT and GeoJSON. Coordinates are taken as lengths in a plane, never as longitudes."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import DuctError
from ductfem.geometry.limits import check_count, place_text
from ductfem.geometry.primitives import polyline
from ductfem.readers.drawings.assembly import Stroke, assemble
from ductfem.readers.plane import fit_plane, in_3d
from ductfem.readers.request import Reading, Request, is_free
from ductfem.readers.text import cause_of, decode_text, excerpt

# Both parsers recurse, and GEOS does so in native code.
MAX_NESTING = 64
_WKT_START = re.compile(r"^[ \t\"]*(?:SRID=\d+;)?(?=[A-Za-z])", re.IGNORECASE | re.MULTILINE)

_COLLECTIONS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}

_NamedGeometry = tuple[Any, tuple[str, ...]]


def _depths(text: str, opening: str, closing: str) -> Ints:
    """Return the depth of brackets at each character, and refuse text that is nested too deeply."""
    codes = np.frombuffer(text.encode("ascii", "replace"), dtype=np.uint8)
    steps = np.isin(codes, list(opening.encode())).astype(np.int8)
    depths = (steps - np.isin(codes, list(closing.encode()))).cumsum(dtype=np.int32)
    if depths.max(initial=0) > MAX_NESTING:
        raise DuctError(f"Brackets are nested over {MAX_NESTING} deep. Give plain polygons.")
    return depths


def _wkt(text: str) -> Iterator[_NamedGeometry]:
    """Yield the file's geometries. If there are several, each must start a line."""
    check_count(max(text.count(","), text.count("(") / 2, text.count("\n") / 4))
    depths = _depths(text, "(", ")")
    starts = [m for m in _WKT_START.finditer(text) if depths[m.start()] == 0]
    if not starts or text[: starts[0].start()].strip():
        raise DuctError("The file does not start as WKT does. Write POLYGON ((x y, x y, …)).")
    for match, stop in zip(starts, [m.start() for m in starts[1:]] + [len(text)], strict=True):
        try:
            yield shapely.from_wkt(text[match.end() : stop].strip().rstrip('";')), ()
        except (shapely.errors.ShapelyError, NotImplementedError, ValueError) as error:
            line = text.count("\n", 0, match.start()) + 1
            raise DuctError(
                f"The geometry that starts at line {line} cannot be read ({cause_of(error)}). "
                "Give whole POLYGONs of straight edges, each ring ending at its first point."
            ) from None


def _member(node: Any, name: str, kind: type) -> Any:
    value = node.get(name) if isinstance(node, dict) else None
    if not isinstance(value, kind):
        raise DuctError(
            f"The file is not valid GeoJSON: {excerpt(json.dumps(node)[:99])} lacks a proper "
            f"{name!r}. Give a Polygon, a Feature or a FeatureCollection."
        )
    return value


def _features(node: Any, names: tuple[str, ...] = ()) -> Iterator[_NamedGeometry]:
    kind = _member(node, "type", str)
    if kind in _COLLECTIONS:
        for member in _member(node, _COLLECTIONS[kind], list):
            yield from _features(member, names)
    elif kind == "Feature":
        labels = _member(node, "properties", dict).items() if node.get("properties") else ()
        names = tuple(str(value) for key, value in labels if key.lower() in ("layer", "name"))
        is_empty = "geometry" in node and node["geometry"] is None
        empty = {"type": "Point", "coordinates": []}
        yield from _features(empty if is_empty else _member(node, "geometry", dict), names)
    elif kind.lower().removeprefix("multi") not in ("point", "linestring", "linearring", "polygon"):
        raise DuctError(f"The type {excerpt(kind)} is not read. Give a GeoJSON Polygon or Feature.")
    else:
        _member(node, "coordinates", list)
        try:
            yield shape(node), names
        except Exception:  # shapely raises errors of many classes for a wrong structure
            raise DuctError(
                f"The coordinates of a {kind} are not valid GeoJSON: "
                f"{excerpt(json.dumps(node['coordinates'])[:99])}. A Polygon's are a list of "
                "rings, each of three or more points [x, y]."
            ) from None


def _geojson(text: str) -> list[_NamedGeometry]:
    check_count(max(text.count("["), text.count(",") / 8))
    _depths(text, "[{", "]}")
    try:
        document = json.loads(text)
    except ValueError as error:
        raise DuctError(f"The file is cut off or is not JSON ({error}). Export it again.") from None
    return list(_features(document))


def _parts(geometry: Any) -> Iterator[list[Any]]:
    """Yield the rings of each polygon (outer first), each line alone, and [] for each point."""
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from _parts(part)
    elif not geometry.is_empty and geometry.geom_type == "Polygon":
        yield [geometry.exterior, *geometry.interiors]
    else:
        yield [] if geometry.is_empty or geometry.geom_type == "Point" else [geometry]


def read(request: Request) -> Reading:
    text = decode_text(request.data)
    named = list(_wkt(text) if request.suffix == ".wkt" else _geojson(text))
    request.check_layers({name for _, names in named for name in names})
    named = [(geometry, names) for geometry, names in named if request.wants(*names)]
    rings: list[Floats] = []
    groups, shells, skipped = [], [], 0
    for geometry, names in named:
        for row in _parts(geometry):
            skipped += not row
            shells += [len(rings)] * len(row)
            for ring in row:
                rings.append(in_3d(shapely.get_coordinates(ring, include_z=ring.has_z)))
                groups.append(names)
    if not rings:
        raise DuctError("The file has no polygons or lines. Give the section as a polygon.")
    if skipped:
        request.note(f"Skipped points and empty geometries: {skipped}.")
    plane = fit_plane(np.vstack(rings), request)
    drawn = [Stroke(polyline(plane.project(r)), g) for r, g in zip(rings, groups, strict=True)]
    built = assemble(request, drawn)
    sides = {} if any(is_free(*names) for names in groups) else built.holds_fluid
    for ring, shell in enumerate(shells):
        if ring != shell and ring in sides and sides[ring] == sides.get(shell):
            curves = drawn[ring].curves
            where = place_text(curves.start[0], float(abs(curves.chord).max()))
            raise DuctError(f"The hole through {where} is not inside its polygon. Move it there.")
    return Reading(built)
