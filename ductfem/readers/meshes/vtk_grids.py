"""Read VTK's structured grids. A grid that carries a mask or a scan is read as a picture."""

import math
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.geometry.limits import check_count
from ductfem.readers.meshes.cells import MAX_ARRAY_BYTES, REGION_KEYS
from ductfem.readers.meshes.vtk_cells import GHOSTS, Piece, grid_cells, reading_of
from ductfem.readers.plane import extent_text, plane_across
from ductfem.readers.request import Reading, Request, name_list

# Coordinates that are printed to six digits may be uneven by this share of the spacing.
_EVEN = 1e-2
_TOO_LARGE = f"The grid takes over {MAX_ARRAY_BYTES // 10**6} MB. Export less of it."


class Grid(NamedTuple):
    """A structured grid. Its arrays have a row for each point or cell, with x changing fastest."""

    counts: list[int]  # the numbers of points along x, y and z
    axes: list[Floats]  # their coordinates; empty if the grid lists its points instead
    listed_points: Floats | None
    point_data: dict[str, Floats]
    cell_data: dict[str, Floats]

    def points(self) -> Floats:
        if self.listed_points is not None:
            return self.listed_points
        if math.prod(self.counts) * 24 > MAX_ARRAY_BYTES:
            raise DuctError(_TOO_LARGE)
        z, y, x = np.meshgrid(*self.axes[::-1], indexing="ij")
        return np.stack([x, y, z], axis=-1).reshape(-1, 3)


def check_counts(counts: list[int]) -> None:
    if len(counts) != 3 or min(counts) < 1:
        raise DuctError(f"The grid has the impossible dimensions {counts}. Save it again.")
    if math.prod(counts) > MAX_ARRAY_BYTES:
        raise DuctError(_TOO_LARGE)
    check_count(2 * sum(counts))


def _is_picture(values: Floats) -> bool:
    """Return whether an array holds labels or a scan's grey levels, and not a computed field."""
    distinct, counts = np.unique(values, return_counts=True)
    mostly_two = np.sort(counts)[-2:].sum() > 0.8 * counts.sum()
    return bool(mostly_two or ((distinct % 1 == 0).all() and len(distinct) < counts.sum() / 2))


def _mask_name(request: Request, grid: Grid) -> str | None:
    """Return the name of the array that marks the fluid, or None if there is none."""
    arrays = grid.point_data | grid.cell_data
    varying = {name for name, a in arrays.items() if name != GHOSTS and (a != a[:1]).any()}
    candidates = [name for name in varying if request.picks(name)]
    if not candidates:
        # Region numbers are layers, as in any other mesh.
        varying -= set() if request.tone else set(REGION_KEYS)
        candidates = [name for name in varying if _is_picture(arrays[name])]
        candidates = list(varying) if request.tone and not candidates else candidates
        if request.layers and not arrays.keys() & set(REGION_KEYS):
            request.check_layers(varying)
    if len(candidates) > 1:
        raise DuctError(
            f"Any of the arrays {name_list(candidates)} could mark the fluid. Choose one with "
            "layer (--layer)."
        )
    if varying and not candidates:
        request.warn(
            f"The whole grid was taken as fluid, whatever the values of {name_list(varying)}. If "
            "they mark the fluid, say how with tone (--tone), or threshold the grid first."
        )
    return candidates[0] if candidates else None


def _even_axes(grid: Grid) -> list[Floats] | None:
    """Return the coordinates along x, y and z, if the grid is upright and evenly spaced."""
    axes = grid.axes
    if grid.listed_points is not None:
        points = grid.listed_points.reshape(*grid.counts[::-1], 3)
        axes = [points[0, 0, :, 0], points[0, :, 0, 1], points[:, 0, 0, 2]]
        upright = grid._replace(axes=axes, listed_points=None).points()
        if not np.allclose(upright, grid.listed_points, rtol=0, atol=1e-5 * np.ptp(upright)):
            return None
    steps = [np.diff(axis) for axis in axes if len(axis) > 1]
    return axes if all(np.ptp(step) < _EVEN * abs(step[0]) for step in steps) else None


def _cut(request: Request, centres: list[Floats], steps: list[float]) -> tuple[int, int, float]:
    """Choose a layer of pixels. Return the axis across it, its index and its height."""
    thin = [axis for axis in range(3) if len(centres[axis]) == 1]
    if len(thin) > 1:
        raise DuctError("The grid is only a line. Export a 2D slice.")
    if thin and not request.slice:
        return thin[0], 0, float(centres[thin[0]][0])
    spans = extent_text(centres)
    plane = request.slicing_plane() if request.slice else None
    if plane is None or plane.normal.max() != 1:
        raise DuctError(
            f"The file is a 3D image, which spans {spans}. Cut it across x, y or z with slice "
            "(--slice z=…)."
        )
    axis = int(plane.normal.argmax())
    misses = abs(centres[axis] - plane.height)
    if misses.min() > steps[axis] * (0.5 + _EVEN):
        raise DuctError(f"The slice misses the image, which spans {spans}. Move the slice.")
    return axis, int(misses.argmin()), plane.height


def _picture_reading(request: Request, grid: Grid, name: str, axes: list[Floats]) -> Reading:
    # Only a picture needs SciPy's filters, which are slow to import.
    from ductfem.readers.pictures.outline import picture_reading
    from ductfem.readers.pictures.picture import Picture

    steps = [float(np.ptp(axis)) / max(len(axis) - 1, 1) for axis in axes]
    values, centres = (grid.point_data | grid.cell_data)[name], axes
    if name in grid.cell_data:
        centres = [(axis[1:] + axis[:-1]) / 2 if len(axis) > 1 else axis for axis in axes]
    if len(values) != math.prod(map(len, centres)):
        raise DuctError(f"The array {name!r} does not fit its grid. Save the file again.")
    values = values.reshape(*(len(along) for along in centres[::-1]), -1)
    normal, index, height = _cut(request, centres, steps)
    across, up = (axis for axis in range(3) if axis != normal)
    pixels = np.moveaxis(values, 2 - normal, 0)[index]
    pixels = pixels[np.ix_(centres[up].argsort()[::-1], centres[across].argsort())]
    corner = complex(*(centres[axis].min() - steps[axis] / 2 for axis in (across, up)))
    request.plane = plane_across(np.eye(3)[normal], height * np.eye(3)[normal])
    request.note(f"The array {name!r} was read as a picture.")
    picture = Picture(pixels, spacing=(steps[across], steps[up]), corner=corner)
    return picture_reading(request, picture)


def grid_reading(request: Request, grid: Grid) -> Reading:
    if (name := _mask_name(request, grid)) is not None:
        if axes := _even_axes(grid):
            return _picture_reading(request, grid, name, axes)
        request.warn(
            f"The whole grid was taken as fluid: {name!r} may be a mask, but the grid is too "
            "uneven to read as a picture. Threshold it, and save the fluid's cells as .vtu."
        )
    return reading_of(request, [Piece(grid.points(), [grid_cells(grid.counts)], grid.cell_data)])
