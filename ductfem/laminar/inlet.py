"""`Inlet`: the developed velocity as vectors in space, for a CFD model."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ductfem.arrays import Floats, Ints, Points, cross
from ductfem.digits import counted
from ductfem.errors import DuctError, warn
from ductfem.geometry.placed import Plane
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.sampling import Sampled, sample
from ductfem.laminar.solved import Solved
from ductfem.laminar.velocity import Probe
from ductfem.notebook import ShownByPlot
from ductfem.stored import ReadOnlyArrays
from ductfem.units import LENGTH
from ductfem.values import plain_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Of the flow rate: what straight lines between our own points may miss.
_MISSED, _MOST_CELLS = 5e-4, 1_000_000
# In D_h: so far outside is a rounded wall node, and so far a wall that was faceted otherwise.
_ROUNDED, _FACETED = 1e-3, 0.03
# Of the size: as far off the plane as a wavy cap may be.
OFF_PLANE = 0.1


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


def _own_points(solved: Solved, Q: float) -> Sampled:
    """The miss falls as the square of the spacing."""
    solution, cuts = solved.for_velocity.solution, 4
    most = max(1, math.isqrt(_MOST_CELLS // len(solution.fields.mesh)))
    while True:
        found = sample(solution, solved.frame, cuts=(cuts := min(cuts, most)), order=1)
        a, b, c = found.points[found.cells.T]
        miss = abs(cross(b - a, c - a) @ found.velocity[found.cells].mean(axis=1) / 2 / Q - 1)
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


def inlet_of(
    section: Section, solved: Solved, Q: float, rate: float, at: ArrayLike | None, reverse: bool
) -> Inlet:
    geometry = geometry_of(section)
    plane = geometry.plane or Plane()
    if at is None:
        own = _own_points(solved, Q)
        points, u, cells = plane.in_space(own.points), own.velocity, own.cells
    else:
        points, z = _given_points(at, plane, geometry.size)
        u, cells = _speeds(section, solved, points, z), None
    normal = plane.normal * (-1 if reverse else 1) + 0.0
    return Inlet(points, np.outer(u * rate / Q, normal) + 0.0, normal, rate, cells, section)
