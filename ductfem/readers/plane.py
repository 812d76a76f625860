"""The plane in which points in space lie."""

from typing import NamedTuple

import numpy as np

from ductfem.arrays import Floats, Points
from ductfem.errors import DuctError

# Six printed digits leave a tilted plane this uneven, relative to its size and distance.
_FLAT, _ROUNDING = 1e-5, 2e-7
_UPRIGHT = {2: (0, 1), 1: (0, 2), 0: (1, 2)}


class Plane(NamedTuple):
    """`axes` is the plane's x axis + i its y axis."""

    axes: Points

    def flattened(self, points: Floats) -> Points:
        axes = self.axes[: points.shape[1]]
        return np.asarray(points @ axes.real + 1j * (points @ axes.imag))


def fit_plane(points: Floats, notes: list[str]) -> Plane:
    """For points (point, 2 or 3). A plane along two of the axes keeps those coordinates."""
    if not (abs(points) < 1e100).all():
        raise DuctError("A coordinate is not a finite number. Remove NaN and infinite values.")
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    extent, unit = np.ptp(points, axis=0), np.eye(3)
    for normal, (x, y) in _UPRIGHT.items():
        if extent[normal] <= 1e-7 * min(extent[x], extent[y]):
            if normal != 2:
                notes.append(f"It lies in the {'xyz'[x]}-{'xyz'[y]} plane.")
            return Plane(unit[x] + 1j * unit[y])
    centred = points - points.mean(axis=0)
    up = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    height = centred @ up
    blur = min(_ROUNDING * abs(points).max(), 1e-3 * extent.max())
    if np.ptp(height) > _FLAT * extent.max() + blur:
        x, y, z = points[abs(height - np.median(height)).argmax()]
        raise DuctError(
            f"It is not flat: the point ({x:.7g}, {y:.7g}, {z:.7g}) is off the plane of the rest. "
            "Give a 2D cross-section, all in one plane."
        )
    steepest = int(abs(up).argmax())
    first, second = unit[list(_UPRIGHT[steepest])]
    along = first - (first @ up) * up
    along /= np.linalg.norm(along)
    across = np.cross(up, along)
    tilt = np.degrees(np.arccos(min(abs(up[2]), 1)))
    notes.append(f"Its plane is tilted by {tilt:.3g}°; coordinates are in that plane.")
    return Plane(along + 1j * across * np.sign(across @ second))
