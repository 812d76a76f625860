"""The plane in which points in space lie."""

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.geometry.placed import Plane
from ductfem.readers.request import Request

# Six printed digits leave a tilted plane this uneven, relative to its size and distance.
_FLAT, _ROUNDING = 1e-5, 2e-7
# Of its narrower width: the most by which a cap may be out of its plane, and still be projected.
WAVY = 0.1
_UPRIGHT = {2: (0, 1), 1: (0, 2), 0: (1, 2)}


def plane_across(normal: Floats, point: Floats) -> Plane:
    """Its axes are the two nearest of those of space, as far as they can be."""
    first, second = np.eye(3)[list(_UPRIGHT[int(abs(normal).round(9).argmax())])]
    along = first - (first @ normal) * normal
    along /= np.linalg.norm(along)
    across = np.cross(normal, along)
    plane = Plane(tuple(along.tolist()), tuple((across * np.sign(across @ second)).tolist()))
    return plane._replace(height=float(point @ plane.normal))


def not_flat(point: Floats) -> DuctError:
    x, y, z = point
    return DuctError(
        f"It is not flat: the point ({x:.7g}, {y:.7g}, {z:.7g}) is off the plane of the rest. "
        "Give a 2D cross-section, or cut a 3D mesh with slice (--slice)."
    )


def fit_plane(points: Floats, request: Request, wavy: bool = False) -> Plane:
    """For points (point, 2 or 3), which may be `wavy`. The request keeps it."""
    if not (abs(points) < 1e100).all():
        raise DuctError("A coordinate is not a finite number. Remove NaN and infinite values.")
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    extent, middle = np.ptp(points, axis=0), points.mean(axis=0)
    for normal, (x, y) in _UPRIGHT.items():
        if extent[normal] <= 1e-7 * min(extent[x], extent[y]):
            if normal != 2:
                request.notes.append(f"It lies in the {'xyz'[x]}-{'xyz'[y]} plane.")
            request.plane = plane_across(np.eye(3)[normal], np.median(points, axis=0))
            return request.plane
    centred = points - middle
    up, narrow, _ = np.linalg.eigh(centred.T @ centred)[1].T
    height = centred @ up
    blur = min(_ROUNDING * abs(points).max(), 1e-3 * extent.max())
    if np.ptp(height) > _FLAT * extent.max() + blur:
        if not wavy or np.ptp(height) > WAVY * np.ptp(centred @ narrow):
            raise not_flat(points[abs(height - np.median(height)).argmax()])
        request.doubts.append(
            f"It is not quite flat, but lies within {abs(height).max():.2g} of a plane, and was "
            "projected onto that."
        )
    tilt = np.degrees(np.arccos(min(abs(up[2]), 1)))
    request.notes.append(f"Its plane is tilted by {tilt:.3g}°; coordinates are in that plane.")
    request.plane = plane_across(up, middle)
    return request.plane
