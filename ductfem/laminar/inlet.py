"""`Inlet`: the developed velocity as vectors in space, for a CFD model."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats, Ints, Points, as_pairs, cross
from ductfem.base.digits import counted
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import ReadOnlyArrays
from ductfem.base.result import Result
from ductfem.base.units import LENGTH
from ductfem.base.values import plain_numbers
from ductfem.fields.field import Field
from ductfem.fields.sampling import Samples
from ductfem.geometry.placed import Plane
from ductfem.geometry.section import Section, geometry_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Linear interpolation between our own points may miss this share of the flow rate.
_MISSED, _MOST_CELLS = 5e-4, 1_000_000
# A wall's node may lie this many D_h outside if it was rounded, or if its wall has other facets.
_ROUNDED, _FACETED = 1e-3, 0.03
# The points of a wavy cap may be off its plane by this share of its size.
OFF_PLANE = 0.1
# The user's points are a mesh of the inlet if they cover this share of it and reach the walls,
# where the velocity is under this share of its mean. Such a mesh may miss 1% without a warning.
_COVERED, _AT_WALL, _NOTABLE_MISS = (0.75, 1.1), 2e-3, 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Inlet(ReadOnlyArrays, Result):
    """A developed velocity profile for the inlet of a CFD model. `Flow.inlet` returns one.

    Besides the usual formats, `save` writes a Fluent profile (.prof). Given a folder named
    constant/boundaryData/PATCH, it writes the data for that patch of an OpenFOAM case. The only
    mesh format is .vtu. All files are in m and m/s.

    Attributes
    ----------
    points : ndarray
        The points, as rows of (x, y, z) in m.
    velocity : ndarray
        The velocity vector at each point, in m/s.
    normal : ndarray
        The unit vector along which the fluid flows.
    flow_rate : float
        The flow rate, in m³/s.
    cells : ndarray or None
        The triangles between the points, or None if you gave the points yourself.
    section : Section
        The cross-section.

    Examples
    --------
    >>> from ductfem import shapes, solve
    >>> inlet = solve(shapes.circle(0.01)).inlet(flow_rate=5e-6)
    >>> inlet.save("constant/boundaryData/inlet")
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
        """Draw the velocity at the inlet's points, in its own plane.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw in. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> figure = solve(shapes.circle(0.01)).inlet(velocity=1).plot()
        """
        return self._plot(ax)


def _areas(points: Points, cells: Ints) -> Floats:
    a, b, c = points[cells.T]
    return abs(cross(b - a, c - a)) / 2


def _own_points(u: Field, Q: float, error: float) -> Samples:
    """Sample u finely enough to carry the flow. What it misses falls as the spacing squared."""
    cuts, most = 4, max(1, math.isqrt(_MOST_CELLS // len(u.meshing.mesh)))
    while True:
        points, cells, _, values, _ = samples = u.sample(cuts := min(cuts, most), order=1)
        miss = abs(_areas(points, cells) @ values[cells].mean(axis=1) / Q - 1)
        if miss <= (allowed := max(_MISSED, 2 * error)):
            return samples
        if cuts == most:
            warn(f"Linear interpolation between the inlet's points misses {miss:.1e} of its flow.")
            return samples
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
    return points, plane.project(points)


def _speeds(section: Section, field: Field, points: Floats, z: Points) -> Floats:
    D_h = section.D_h / field.frame.scale
    u = replace(field, slack=_ROUNDED * D_h).at_points(z)
    if len(beyond := np.isnan(u).nonzero()[0]):
        u[beyond] = replace(field, slack=_FACETED * D_h).at_points(z[beyond])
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
        warn("The inlet's points all lie in a tiny part of the section. Check their unit.")
    return u


def _given_cells(cells: ArrayLike, count: int) -> Ints:
    given = plain_numbers("cells", cells)
    if given.ndim != 2 or given.shape[1] != 3 or not np.isin(given, np.arange(count)).all():
        raise DuctError("cells must be rows of three indices into at, counted from 0.")
    return given.astype(int)


def _delaunay_cells(field: Field, z: Points) -> Ints:
    from scipy.spatial import Delaunay, QhullError

    try:
        cells = Delaunay(as_pairs(field.frame.to_unit(z))).simplices.astype(int)
    except QhullError:
        return np.zeros((0, 3), dtype=int)
    return np.asarray(cells[np.isfinite(field.at_points(z[cells].mean(axis=1)))])


def _share_carried(
    section: Section, field: Field, Q: float, z: Points, u: Floats, cells: Ints | None
) -> float:
    """Return the share of Q that linear interpolation carries, or NaN if the points are no mesh."""
    if cells is None:
        if not 3 <= (u < _AT_WALL * Q / section.area).sum() < len(u):
            return math.nan
        cells = _delaunay_cells(field, z)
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
    section: Section, field: Field, Q: float, mesh: UserMesh
) -> tuple[Floats, Floats]:
    """Return the points in space, and u at each."""
    geometry = geometry_of(section)
    points, z = _given_points(mesh.at, geometry.plane or Plane(), geometry.size)
    cells = None if mesh.cells is None else _given_cells(mesh.cells, len(z))
    u = _speeds(section, field, points, z)
    share = _share_carried(section, field, Q, z, u, cells)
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
    section: Section,
    field: Field,
    Q: float,
    error: float,
    rate: float,
    mesh: UserMesh | None,
    reverse: bool,
) -> Inlet:
    plane = geometry_of(section).plane or Plane()
    cells = None
    if mesh is None:
        z, cells, _, u, _ = _own_points(field, Q, error)
        points = plane.in_space(z)
    else:
        points, u = _on_user_mesh(section, field, Q, mesh)
    normal = plane.normal * (-1 if reverse else 1) + 0.0
    return Inlet(points, np.outer(u * rate / Q, normal) + 0.0, normal, rate, cells, section)
