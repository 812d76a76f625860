"""Find the plane in which a set of points lies."""

from collections.abc import Iterable

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.geometry.placed import Plane
from ductfem.readers.request import Request

# Six printed digits leave a tilted plane this uneven, relative to its size and distance.
_FLAT, _ROUNDING = 1e-5, 2e-7
# An end cap is still projected if it is out of plane by at most this share of its narrower width.
WAVY = 0.1
_UPRIGHT = {2: (0, 1), 1: (0, 2), 0: (1, 2)}


def in_3d(points: Floats) -> Floats:
    """Add a z of zero to points that have only x and y."""
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def extent_text(coordinates: Iterable[Floats]) -> str:
    """Describe the ranges of the x, y and z coordinates, for a message."""
    named = zip("xyz", coordinates, strict=True)
    return ", ".join(f"{axis} {values.min():.6g} to {values.max():.6g}" for axis, values in named)


def plane_across(normal: Floats, point: Floats) -> Plane:
    """Return the plane through `point`, with axes as near to two of x, y and z as possible."""
    first, second = np.eye(3)[list(_UPRIGHT[int(abs(normal).round(9).argmax())])]
    along = first - (first @ normal) * normal
    along /= np.linalg.norm(along)
    across = np.cross(normal, along)
    plane = Plane(tuple(along.tolist()), tuple((across * np.sign(across @ second)).tolist()))
    return plane._replace(height=float(point @ plane.normal))


def not_flat(point: Floats) -> DuctError:
    x, y, z = point
    return DuctError(
        f"The section is not flat: the point ({x:.7g}, {y:.7g}, {z:.7g}) is off the plane of the "
        "rest. Give a 2D cross-section, or cut a 3D mesh with slice (--slice)."
    )


def fit_plane(points: Floats, request: Request, wavy: bool = False) -> Plane:
    """Fit a plane to points of the shape (point, 2 or 3), and store it in the request.

    With `wavy`, points that are slightly out of the plane give a warning instead of an error.
    """
    if not (abs(points) < 1e100).all():
        raise DuctError("A coordinate is not a finite number. Remove NaN and infinite values.")
    points = in_3d(points)
    extent, middle = np.ptp(points, axis=0), points.mean(axis=0)
    for normal, (x, y) in _UPRIGHT.items():
        if extent[normal] <= 1e-7 * min(extent[x], extent[y]):
            if normal != 2:
                request.note(f"The section lies in the {'xyz'[x]}-{'xyz'[y]} plane.")
            request.plane = plane_across(np.eye(3)[normal], np.median(points, axis=0))
            return request.plane
    centred = points - middle
    up, narrow, _ = np.linalg.eigh(centred.T @ centred)[1].T
    height = centred @ up
    noise = min(_ROUNDING * abs(points).max(), 1e-3 * extent.max())
    if np.ptp(height) > _FLAT * extent.max() + noise:
        if not wavy or np.ptp(height) > WAVY * np.ptp(centred @ narrow):
            raise not_flat(points[abs(height - np.median(height)).argmax()])
        request.warn(
            f"The section is not quite flat. It lies within {abs(height).max():.2g} of a plane, "
            "and was projected onto that plane."
        )
    tilt = np.degrees(np.arccos(min(abs(up[2]), 1)))
    request.note(f"The section is tilted by {tilt:.3g}°. Coordinates are measured in its plane.")
    request.plane = plane_across(up, middle)
    return request.plane
