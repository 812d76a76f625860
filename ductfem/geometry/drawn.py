"""Check the points and path data that users type, and turn them into curves."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Points
from ductfem.base.errors import DuctError, warn
from ductfem.base.units import LENGTH
from ductfem.base.values import in_si
from ductfem.geometry.contacts import split_until_tame
from ductfem.geometry.curves import Curves
from ductfem.geometry.limits import check_count
from ductfem.geometry.path_data import parse_path
from ductfem.geometry.primitives import polyline


def checked_points(name: str, points: object, fewest: int = 3) -> Points:
    """Return pairs (x, y) as complex points in metres. Errors call the argument `name`."""
    if isinstance(points, Iterable) and not hasattr(points, "shape"):
        points = list(points)
    points = in_si(name, points, LENGTH)
    try:
        pairs = np.asarray(points)
        usable = pairs.ndim == 2 and pairs.shape[1] == 2 and pairs.dtype.kind in "iufO"
        pairs = pairs.astype(float) if usable else pairs
    except (TypeError, ValueError):
        usable = False
    if not usable or len(pairs) < fewest:
        raise DuctError(f"{name} must be {fewest} or more pairs of numbers: [(x, y), (x, y), …].")
    bad = (~np.isfinite(pairs).all(axis=1)).nonzero()[0]
    if len(bad):
        x, y = pairs[bad[0]]
        raise DuctError(f"Point {bad[0] + 1} of {name} is ({x:g}, {y:g}). Give finite numbers.")
    return np.asarray(pairs[:, 0] + 1j * pairs[:, 1])


def path_strokes(data: str) -> tuple[list[Curves], complex]:
    """Return the strokes of SVG path data and their origin, and warn of any doubtful arc."""
    strokes, origin, doubts = parse_path(data)
    for doubt in doubts:
        warn(doubt)
    return strokes, origin


def fin_strokes(lines: Iterable[ArrayLike | str], origin: complex) -> list[Curves]:
    """Return the curves of each fin, relative to `origin`."""
    if not isinstance(lines, Iterable):
        raise DuctError(f"lines is {lines!r}. Give a list with the points of each fin.")
    strokes = []
    for number, line in enumerate([lines] if isinstance(lines, str) else lines, 1):
        if isinstance(line, str):
            parts, start = path_strokes(line)
        else:
            parts, start = [polyline(checked_points(f"fin {number} in lines", line, 2))], 0j
        parts = [part[part.chord != 0] for part in (split_until_tame(raw, 0)[0] for raw in parts)]
        if not any(parts):
            raise DuctError(f"Fin {number} has no length. Give two different points.")
        strokes += [part.moved(start - origin).with_rounding(abs(origin)) for part in parts if part]
    check_count(sum(map(len, strokes)))
    return strokes
