"""`Inlet`: the developed velocity as vectors in space, for a CFD model."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats, Ints, Points, as_pairs, cross
from ductfem.base.digits import counted
from ductfem.base.errors import DuctError, warn
from ductfem.base.pickles import ReadOnlyArrays
from ductfem.base.result import ShownByPlot
from ductfem.base.units import LENGTH
from ductfem.base.values import plain_numbers
from ductfem.geometry.placed import Plane
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.sampling import Sampled, sample
from ductfem.laminar.solved import Solved
from ductfem.laminar.velocity import Probe

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Of the flow rate: what straight lines between our own points may miss.
_MISSED, _MOST_CELLS = 5e-4, 1_000_000
# In D_h: so far outside is a rounded wall node, and so far a wall that was faceted otherwise.
_ROUNDED, _FACETED = 1e-3, 0.03
# Of the size: as far off the plane as a wavy cap may be.
OFF_PLANE = 0.1
# The user's points are a mesh of the inlet if they cover this share of it, and reach the walls,
# where the velocity is under this share of its mean. Such a mesh may miss 1% of the flow unsaid.
_COVERED, _AT_WALL, _NOTABLE_MISS = (0.75, 1.1), 2e-3, 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Inlet(ReadOnlyArrays, ShownByPlot):
    """`points` and `velocity` are (n, 3), in m and m/s. The flow runs along `normal`.

    `cells` are the triangles between our own points, and None for points that were given.
    """

    points: Floats
    velocity: Floats
    normal: Floats
    flow_rate: float
    cells: Ints | None
    section: Section

    def __repr__(self) -> str:
        normal = tuple(self.normal.round(6).tolist())
        return f"Inlet(points={len(self.points)}, flow_rate={self.flow_rate:.6g}, normal={normal})"

    def plot(self, ax: Axes | None = None) -> Figure:
        """A matplotlib figure of the speed at its points."""
        from ductfem.plot.inlet import inlet_figure

        return inlet_figure(self, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .csv, .json, .vtu, Fluent's .prof, or a picture.

        A path with no suffix is OpenFOAM's folder: constant/boundaryData/PATCH.
        """
        from ductfem.export import save_inlet

        save_inlet(self, path)


def _areas(points: Points, cells: Ints) -> Floats:
    a, b, c = points[cells.T]
    return abs(cross(b - a, c - a)) / 2


def _own_points(solved: Solved, Q: float) -> Sampled:
    """The miss falls as the square of the spacing."""
    solution, cuts = solved.for_velocity.solution, 4
    most = max(1, math.isqrt(_MOST_CELLS // len(solution.fields.mesh)))
    while True:
        found = sample(solution, solved.frame, cuts=(cuts := min(cuts, most)), order=1)
        miss = abs(
            _areas(found.points, found.cells) @ found.velocity[found.cells].mean(axis=1) / Q - 1
        )
        if miss <= (allowed := max(_MISSED, 2 * solution.bounds.error)):
            return found
        if cuts == most:
            warn(f"Straight lines between the inlet's points miss {miss:.1e} of its flow rate.")
            return found
        cuts = max(cuts + 1, math.ceil(cuts * math.sqrt(miss / allowed)))


def _text(point: Floats) -> str:
    return f"({', '.join(f'{c:.6g}' for c in point)})"


def _given_points(at: ArrayLike, plane: Plane, size: float) -> tuple[Floats, Points]:
    points = np.array(plain_numbers("at", at, LENGTH), ndmin=2)
    if points.ndim != 2 or points.shape[1] not in (2, 3) or not np.isfinite(points).all():
        raise DuctError("at must be rows of two or three finite numbers: (x, y) or (x, y, z).")
    if points.shape[1] == 2:
        return plane.in_space(z := points @ np.array([1, 1j])), z
    off = abs(points @ plane.normal - plane.height)
    if (worst := off.max(initial=0)) > OFF_PLANE * size:
        raise DuctError(
            f"The inlet's point {_text(points[off.argmax()])} is {worst:.3g} m off the section's "
            f"plane, which passes through {_text(plane.height * plane.normal)} with the normal "
            f"{_text(plane.normal)}. Check the points' unit, or give two coordinates in that plane."
        )
    if worst > 1e-3 * size:
        warn(f"The inlet's points are up to {worst:.2g} m off its plane, and were projected.")
    return points, plane.flattened(points)


def _speeds(section: Section, solved: Solved, points: Floats, z: Points) -> Floats:
    frame, unit = solved.frame, solved.frame.to_unit(z)
    rounding = frame.rounding
    u = Probe(solved.for_velocity.solution, rounding, _ROUNDED * solved.D_h)(unit)
    if len(beyond := np.isnan(u).nonzero()[0]):
        u[beyond] = Probe(solved.for_velocity.solution, rounding, _FACETED * solved.D_h)(
            unit[beyond]
        )
        if len(outside := np.isnan(u).nonzero()[0]):
            left, bottom, right, top = section.bounds
            raise DuctError(
                f"{len(outside):,} of the inlet's {counted(len(u), 'point')} lie outside the "
                f"section, the first at {_text(points[outside[0]])}. In its plane it spans "
                f"{_text(np.array([left, bottom]))} to {_text(np.array([right, top]))} m. Check "
                "their unit and origin."
            )
        warn(
            f"{len(beyond):,} of the inlet's points lie just outside the section, within "
            f"{_FACETED:.0%} of D_h. They have the velocity at its edge."
        )
    if len(z) > 20 and 0 < abs(z - z.mean()).max() < 0.03 * section.D_h:
        warn("The inlet's points all lie in a speck of the section. Check their unit.")
    return u * frame.scale**2


def _given_cells(cells: ArrayLike, count: int) -> Ints:
    given = plain_numbers("cells", cells)
    if given.ndim != 2 or given.shape[1] != 3 or not np.isin(given, np.arange(count)).all():
        raise DuctError("cells must be rows of three indices into at, counted from 0.")
    return given.astype(int)


def _delaunay_cells(solved: Solved, z: Points) -> Ints:
    from scipy.spatial import Delaunay, QhullError

    unit = solved.frame.to_unit(z)
    try:
        cells = Delaunay(as_pairs(unit)).simplices.astype(int)
    except QhullError:
        return np.zeros((0, 3), dtype=int)
    probe = Probe(solved.for_velocity.solution, solved.frame.rounding)
    return np.asarray(cells[np.isfinite(probe(unit[cells].mean(axis=1)))])


def _carried(
    section: Section, solved: Solved, Q: float, z: Points, u: Floats, cells: Ints | None
) -> float:
    """Return the share of Q that linear interpolation carries, or NaN if the points are no mesh."""
    if cells is None:
        if not 3 <= (u < _AT_WALL * Q / section.area).sum() < len(u):
            return math.nan
        cells = _delaunay_cells(solved, z)
    areas = _areas(z, cells)
    if not _COVERED[0] < areas.sum() / section.area < _COVERED[1]:
        return math.nan
    return float(areas @ u[cells].mean(axis=1)) / Q


class UserMesh(NamedTuple):
    """The user's own points, the triangles between them if they are known, and `rescale`."""

    at: ArrayLike
    cells: ArrayLike | None
    rescale: bool


def _on_user_mesh(
    section: Section, solved: Solved, Q: float, mesh: UserMesh
) -> tuple[Floats, Floats]:
    """Return the points in space, and u at each."""
    geometry = geometry_of(section)
    points, z = _given_points(mesh.at, geometry.plane or Plane(), geometry.size)
    cells = None if mesh.cells is None else _given_cells(mesh.cells, len(z))
    u = _speeds(section, solved, points, z)
    share = _carried(section, solved, Q, z, u, cells)
    if mesh.rescale and not share > _NOTABLE_MISS:
        raise DuctError(
            "The velocities cannot be rescaled. That needs the nodes of a mesh which covers the "
            "inlet, with some on its walls and some inside it."
        )
    if mesh.rescale:
        return points, u / share
    if abs(share - 1) > _NOTABLE_MISS:
        remedy = "or scale the velocities to carry all of it with rescale=True (--rescale)"
        warn(
            f"The velocities are exact at your points, but interpolated linearly between them they "
            f"carry {share:.1%} of the flow rate. Use a finer mesh, "
            f"{remedy if share > _NOTABLE_MISS else 'with points inside the inlet'}."
        )
    return points, u


def inlet_of(
    section: Section, solved: Solved, Q: float, rate: float, mesh: UserMesh | None, reverse: bool
) -> Inlet:
    plane = geometry_of(section).plane or Plane()
    cells = None
    if mesh is None:
        own = _own_points(solved, Q)
        points, u, cells = plane.in_space(own.points), own.velocity, own.cells
    else:
        points, u = _on_user_mesh(section, solved, Q, mesh)
    normal = plane.normal * (-1 if reverse else 1) + 0.0
    return Inlet(points, np.outer(u * rate / Q, normal) + 0.0, normal, rate, cells, section)
