"""The exact curves of single DXF entities."""

import cmath
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ductfem.arrays import Floats, Points
from ductfem.errors import DuctError
from ductfem.geometry import primitives
from ductfem.geometry.curves import Curves, concatenate

# A segment with a smaller bulge is straight to the last bit.
_FLAT_BULGE = 1e-14
_SPLINE_FRAME_VERTEX = 16
# Radians. Some programs write 2π as 6.2832.
_ANGLE_ROUNDING = 3e-5


class Piece(NamedTuple):
    """Curves in space: `draw` makes them, relative to `anchor`, from the vectors' images in 2D.

    That holds under every affine map, so blocks may mirror, stretch and shear a piece.
    """

    anchor: Floats
    vectors: Floats  # (vector, 3)
    draw: Callable[[Points], Curves]


def object_axes(entity: Any) -> Floats:
    """Rows: the entity's own x, y and z axes. A mirrored entity has its z axis along −Z."""
    ocs = entity.ocs()
    return np.array([ocs.ux.xyz, ocs.uy.xyz, ocs.uz.xyz]) if ocs.transform else np.eye(3)


def _through(points: Sequence[Any], draw: Callable[[Points], Curves]) -> Piece | None:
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
    """Anticlockwise from start to end. Ends that are a whole turn apart close the curve."""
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


def _bulged(entity: Any, rows: Floats, elevation: float, closed: bool) -> Piece | None:
    """`rows` are (x, y, bulge); a bulge belongs to the edge that leaves its vertex."""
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
    # A power of two, so that scaling there and back costs no digits.
    size = 2.0 ** math.ceil(math.log2(size))
    curves = concatenate([*parts, primitives.polyline(z[done:])]).times(1 / size)
    anchor = np.array([*rows[0, :2], elevation]) @ axes
    if not parts:
        vectors = np.c_[z.real, z.imag] @ axes[:2]
        return Piece(anchor, vectors, primitives.polyline)
    return Piece(anchor, size * axes[:2], lambda images: curves.mapped(images[0], images[1]))


def _light_polyline(entity: Any) -> Piece | None:
    rows = np.array(entity.get_points("xyb"), dtype=float)
    return _bulged(entity, rows, entity.dxf.elevation, entity.closed)


def _polyline(entity: Any) -> Piece | None:
    vertices = [v.dxf for v in entity.vertices if not v.dxf.flags & _SPLINE_FRAME_VERTEX]
    if entity.is_3d_polyline:
        draw = partial(primitives.polyline, close=entity.is_closed)
        return _through([vertex.location for vertex in vertices], draw)
    rows = np.array([(v.location.x, v.location.y, v.bulge) for v in vertices])
    height = entity.dxf.elevation.z or (vertices[0].location.z if vertices else 0)
    return _bulged(entity, rows, height, entity.is_closed)


def _periodic_fit(points: Floats) -> tuple[Floats, Floats]:
    """Control points and knots of the closed cubic through these points, by chord length."""
    from scipy.interpolate import make_interp_spline

    repeats = abs(points[0] - points[-1]).max() <= 1e-9 * np.ptp(points, axis=0).max()
    loop = np.vstack([points[:-1] if repeats else points, points[:1]])
    along = np.append(0, np.linalg.norm(np.diff(loop, axis=0), axis=1).cumsum())
    spline = make_interp_spline(along, loop, k=3, bc_type="periodic")
    return np.asarray(spline.c), np.asarray(spline.t)


def _spline(entity: Any) -> Piece | None:
    control, knots = list(entity.control_points), np.array(entity.knots, dtype=float)
    degree, weights = entity.dxf.degree, np.array(entity.weights, dtype=float)
    if not control and entity.closed:
        fitted, knots = _periodic_fit(np.array(entity.fit_points, dtype=float))
        control, degree = list(fitted), 3
    elif not control or not len(knots):
        tool = entity.construction_tool()
        control, knots, degree = list(tool.control_points), np.array(tool.knots()), tool.degree
    rational = weights if len(weights) else None
    return _through(control, lambda z: primitives.nurbs(z, knots, degree, rational))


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


def piece_of(entity: Any) -> Piece | None:
    """None if the entity draws nothing."""
    kind = entity.dxftype()
    try:
        for name in _REQUIRED.get(kind, ()):
            value = entity.dxf.get(name)
            if value is None or (isinstance(value, float) and not cmath.isfinite(value)):
                raise ValueError(f"it has no {name.replace('_', ' ')}")
        return _MAKERS[kind](entity)
    except Exception as error:  # ezdxf raises errors of many classes for a damaged entity
        raise DuctError(
            f"The {kind} with handle {entity.dxf.handle} on layer {entity.dxf.layer!r} is damaged "
            f"({error}). Redraw it, or export the drawing again."
        ) from None
