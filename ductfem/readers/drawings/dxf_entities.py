"""Convert single DXF entities into exact curves."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from ezdxf.entities.boundary_paths import EdgeType
from ezdxf.math import Vec3, open_uniform_knot_vector

from ductfem.base.arrays import Floats, Points
from ductfem.base.errors import DuctError
from ductfem.geometry import primitives
from ductfem.geometry.curves import Curves, concatenate
from ductfem.readers.text import cause_of

# A segment with a smaller bulge is straight to the last bit.
_FLAT_BULGE = 1e-14
_SPLINE_FRAME_VERTEX, _AROUND_TEXT = 16, 8
# This is in radians. Some programs write 2π as 6.2832.
_ANGLE_ROUNDING = 3e-5


class Piece(NamedTuple):
    """Curves in 3D space, held as an anchor point and vectors from it.

    `draw` takes the vectors, projected into 2D, and returns the curves relative to `anchor`. That
    works under every affine map, so blocks may mirror, stretch and shear a piece.
    """

    anchor: Floats
    vectors: Floats  # (vector, 3)
    draw: Callable[[Points], Curves]


def object_axes(entity: Any) -> Floats:
    """Return the entity's x, y and z axes as rows. A mirrored entity's z axis points along −Z."""
    ocs = entity.ocs()
    return np.array([ocs.ux.xyz, ocs.uy.xyz, ocs.uz.xyz]) if ocs.transform else np.eye(3)


def _through(points: Iterable[Any], draw: Callable[[Points], Curves]) -> Piece | None:
    place = np.array([tuple(point) for point in points], dtype=float)
    return Piece(place[0], place - place[0], draw) if len(place) > 1 else None


def _conic(centre: Floats, major: Floats, minor: Floats, start: float, sweep: float) -> Piece:
    def draw(axes: Points) -> Curves:
        def spoke(angle: float) -> complex:
            return complex(axes[0] * math.cos(angle) + axes[1] * math.sin(angle))

        radial, ahead = spoke(start), spoke(start + math.pi / 2)
        if sweep == math.tau:
            return primitives.ellipse(0, radial, ahead)
        return primitives.arc(radial, spoke(start + sweep), radial, ahead, sweep)

    return Piece(centre, np.array([major, minor]), draw)


def _sweep(start: float, end: float) -> float:
    """Return the anticlockwise angle from start to end, or a full turn if they are that apart."""
    sweep = (end - start) % math.tau
    closes = min(sweep, math.tau - sweep) < _ANGLE_ROUNDING and abs(end - start) > 1
    return math.tau if closes else sweep


def _circular(entity: Any) -> Piece | None:
    axes, dxf = object_axes(entity), entity.dxf
    start, end = 0.0, math.tau
    if entity.dxftype() == "ARC":
        start, end = math.radians(dxf.start_angle), math.radians(dxf.end_angle)
    major, minor = abs(dxf.radius) * axes[:2]
    sweep = _sweep(start, end)
    return _conic(np.array(dxf.center.xyz) @ axes, major, minor, start, sweep) if sweep else None


def _ellipse(entity: Any) -> Piece:
    dxf = entity.dxf
    major = np.array(dxf.major_axis.xyz)
    minor = dxf.ratio * np.cross(dxf.extrusion.normalize().xyz, major)
    sweep = _sweep(dxf.start_param, dxf.end_param) or math.tau
    return _conic(np.array(dxf.center.xyz), major, minor, dxf.start_param, sweep)


def _bulge_polyline(entity: Any, rows: Floats, elevation: float, closed: bool) -> Piece | None:
    """Build a polyline from rows of (x, y, bulge).

    A bulge belongs to the edge that leaves its vertex.
    """
    if len(rows) < 2:
        return None
    z = rows[:, 0] - rows[0, 0] + 1j * (rows[:, 1] - rows[0, 1])
    z = np.append(z, z[:1]) if closed else z
    parts, done = [], 0
    for k in ((abs(rows[: len(z) - 1, 2]) > _FLAT_BULGE) & (np.diff(z) != 0)).nonzero()[0].tolist():
        parts.append(primitives.polyline(z[done : k + 1]))
        parts.append(primitives.circular_arc(z[k], z[k + 1], 4 * math.atan(rows[k, 2])))
        done = k + 1
    if not np.isfinite(rows).all():
        raise ValueError("a number is not finite")
    size, axes = float(abs(z).max()) or 1.0, object_axes(entity)
    # Scale by a power of two, so that scaling there and back costs no digits.
    size = 2.0 ** math.ceil(math.log2(size))
    curves = concatenate([*parts, primitives.polyline(z[done:])]).times(1 / size)
    anchor = np.array([*rows[0, :2], elevation]) @ axes
    if not parts:
        return Piece(anchor, np.c_[z.real, z.imag] @ axes[:2], primitives.polyline)
    return Piece(anchor, size * axes[:2], lambda images: curves.mapped(*images))


def _light_polyline(entity: Any) -> Piece | None:
    rows = np.array(entity.get_points("xyb"), dtype=float)
    return _bulge_polyline(entity, rows, entity.dxf.elevation, entity.closed)


def _polyline(entity: Any) -> Piece | None:
    vertices = [v.dxf for v in entity.vertices if not v.dxf.flags & _SPLINE_FRAME_VERTEX]
    if entity.is_3d_polyline:
        draw = partial(primitives.polyline, close=entity.is_closed)
        return _through([vertex.location for vertex in vertices], draw)
    rows = np.array([(v.location.x, v.location.y, v.bulge) for v in vertices])
    height = entity.dxf.elevation.z or (vertices[0].location.z if vertices else 0)
    return _bulge_polyline(entity, rows, height, entity.is_closed)


def _through_fit_points(
    points: Floats, closed: bool, tangents: Sequence[Any]
) -> tuple[Floats, Floats]:
    """Return the control points and knots of a cubic spline through the points.

    Its parameter is the chord length.
    """
    from scipy.interpolate import make_interp_spline

    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    ends: Any = "natural"
    if closed:
        repeats = abs(points[0] - points[-1]).max() <= 1e-9 * np.ptp(points, axis=0).max()
        points, ends = np.vstack([points[:-1] if repeats else points, points[:1]]), "periodic"
    elif all(tangents):
        ends = [[(1, np.array(Vec3(tangent).normalize().xyz))] for tangent in tangents]
    along = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    spline = make_interp_spline(along, points, k=3, bc_type=ends)
    return np.asarray(spline.c), np.asarray(spline.t)


def _nurbs(
    spline: Any, degree: int, knots: Floats, closed: bool, tangents: Sequence[Any]
) -> tuple[Floats, Callable[[Points], Curves]]:
    """Return the control points of a SPLINE or a hatch's edge, and a function that draws it."""
    control = np.array(Vec3.list(spline.control_points))
    if not len(control):
        fit = np.array(Vec3.list(spline.fit_points))
        (control, knots), degree = _through_fit_points(fit, closed, tangents), 3
    elif not len(knots):
        knots = np.array(open_uniform_knot_vector(len(control), degree + 1), dtype=float)
    weights = np.array(spline.weights, dtype=float) if len(spline.weights) else None
    return control, lambda z: primitives.nurbs(z, knots, degree, weights)


def _spline(entity: Any) -> Piece | None:
    tangents = [entity.dxf.get(f"{end}_tangent") for end in ("start", "end")]
    knots = np.array(entity.knots, dtype=float)
    return _through(*_nurbs(entity, entity.dxf.degree, knots, entity.closed, tangents))


def _hatch_edge(edge: Any, axes: Floats, height: float) -> Piece | None:
    """Build one edge of a hatch. ezdxf gives its angles anticlockwise, whichever way it runs."""

    def in_space(*points: Any) -> Floats:
        return np.asarray([(point[0], point[1], height) for point in points] @ axes)

    if edge.type is EdgeType.LINE:
        return _through(in_space(edge.start, edge.end), primitives.polyline)
    if edge.type is EdgeType.SPLINE:
        knots, tangents = np.array(edge.knot_values), (edge.start_tangent, edge.end_tangent)
        control, draw = _nurbs(edge, edge.degree, knots, edge.periodic, tangents)
        return _through(in_space(*control), draw)
    if edge.type is EdgeType.ARC:
        (x, y), ratio = (edge.radius, 0), 1
        start, end = math.radians(edge.start_angle), math.radians(edge.end_angle)
    else:
        (x, y), ratio, start, end = edge.major_axis, edge.ratio, edge.start_param, edge.end_param
    major, minor = np.array([(x, y), (-ratio * y, ratio * x)]) @ axes[:2]
    return _conic(in_space(edge.center)[0], major, minor, start, _sweep(start, end) or math.tau)


def _hatch(entity: Any) -> list[Piece | None]:
    axes, height, pieces = object_axes(entity), entity.dxf.elevation.z, []
    for path in entity.paths:
        if path.path_type_flags & _AROUND_TEXT:
            continue
        if hasattr(path, "edges"):
            pieces += [_hatch_edge(edge, axes, height) for edge in path.edges]
        else:
            rows = np.array(path.vertices, dtype=float)
            pieces.append(_bulge_polyline(entity, rows, height, True))
    return pieces


_MAKERS: dict[str, Callable[[Any], Piece | None]] = {
    "LINE": lambda line: _through([line.dxf.start, line.dxf.end], primitives.polyline),
    "ARC": _circular,
    "CIRCLE": _circular,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
}
# Without these, ezdxf would fill in a default and so invent a curve.
_REQUIRED = {
    "LINE": ("start", "end"),
    "ARC": ("center", "radius", "start_angle", "end_angle"),
    "CIRCLE": ("center", "radius"),
    "ELLIPSE": ("center", "major_axis", "ratio"),
}


def is_curve(entity: Any) -> bool:
    if entity.dxftype() == "POLYLINE":
        return bool(entity.is_2d_polyline or entity.is_3d_polyline)
    return entity.dxftype() in _MAKERS


def is_hatch(entity: Any) -> bool:
    return entity.dxftype() in ("HATCH", "MPOLYGON")


def curve_count(part: Any) -> int:
    """Estimate, on the low side, how many curves an entity or a part of a hatch turns into."""
    inner = getattr(part, "paths", None) or getattr(part, "edges", ())
    names = ("control_points", "fit_points", "lwpoints", "vertices")
    lists = (getattr(part, name, ()) for name in names)
    count = next((len(items) for items in lists if not callable(items) and len(items)), 1)
    if hasattr(part, "dxftype") and part.dxftype() in ("CIRCLE", "ARC"):
        turn = part.dxf.end_angle - part.dxf.start_angle if part.dxftype() == "ARC" else 0
        count = next((k for k in (1, 2, 3) if 0 < turn % 360 <= 90 * k), 4)
    return sum(map(curve_count, inner)) or count


def pieces_of(entity: Any) -> list[Piece]:
    kind = entity.dxftype()
    try:
        for name in _REQUIRED.get(kind, ()):
            value = entity.dxf.get(name)
            if value is None or (isinstance(value, float) and not math.isfinite(value)):
                raise ValueError(f"it has no {name.replace('_', ' ')}")
        return list(filter(None, _hatch(entity) if is_hatch(entity) else [_MAKERS[kind](entity)]))
    except Exception as error:  # ezdxf raises errors of many classes for a damaged entity
        raise DuctError(
            f"The {kind} with handle {entity.dxf.handle} on layer {entity.dxf.layer!r} cannot be "
            f"read ({cause_of(error)}). Redraw it, or export the drawing again."
        ) from None
