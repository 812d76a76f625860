"""`WallHeat`: the flux and the temperature along the heated walls."""

from dataclasses import dataclass

import numpy as np

from ductfem.base.arrays import Floats, sums_by
from ductfem.base.frozen import ReadOnlyArrays
from ductfem.fields.boundary import arc_lengths, connected_runs, sample_boundary
from ductfem.heat.developed import DevelopedHeat


@dataclass(frozen=True, eq=False, repr=False)
class WallHeat(ReadOnlyArrays):
    """The heat flux and the temperature along one connected heated wall.

    `HeatTransfer.wall_heat` returns one for each wall.

    Attributes
    ----------
    s : ndarray
        The distance of each sample along the wall, in m.
    x, y : ndarray
        The position of each sample, in m.
    flux : ndarray
        The heat flux at each sample, divided by its mean over all the heated walls.
    temperature : ndarray
        (T − T_wall)/(T_bulk − T_wall) at each sample. It varies only under the condition H2.
    share : float
        This wall's share of all the heat. It is more accurate than a sum of the samples.
    length : float
        The length of the wall, in m.

    Examples
    --------
    >>> from ductfem import heat_transfer, shapes
    >>> [wall] = heat_transfer(shapes.square(1), heated="bottom").wall_heat()
    >>> round(wall.length, 6), round(wall.share, 6)
    (1.0, 1.0)
    """

    s: Floats
    x: Floats
    y: Floats
    flux: Floats
    temperature: Floats
    share: float
    length: float

    def __repr__(self) -> str:
        return f"WallHeat(length={self.length:.6g}, share={self.share:.6g}, samples={len(self.s)})"


def wall_heat(problem: DevelopedHeat, condition: str) -> tuple[WallHeat, ...]:
    mesh, frame, solved = problem.mesh, problem.domain.frame, problem.by_condition[condition]
    boundary, D_h, perimeter = mesh.boundary, problem.domain.D_h, problem.heated_perimeter
    t, temperature, slope, _, _ = sample_boundary(problem.temperatures[condition].piecewise, 5, 33)
    points, along = frame.to_world(boundary.curves.at(t)), arc_lengths(boundary.curves, t)
    lengths, flux, reactions = boundary.lengths.copy(), np.ones(t.shape), None
    lengths[mesh.cut] = problem.chosen_in_tips
    if condition != "H2":
        flux, temperature = np.maximum(slope, 0) * D_h / solved.Nu, 0 * temperature
        space = problem.space
        residual = space.vertex_values(solved.load - space.flux_load(space.gradients(solved.theta)))
        reactions = (
            sums_by(mesh.triangles, residual, len(mesh.points)) * D_h / (solved.Nu * perimeter)
        )

    walls = []
    for run in connected_runs(boundary, problem.heated):
        length = float(lengths[run].sum())
        s = (lengths[run].cumsum() - lengths[run])[:, None] + along[run, :-1]
        arrays = s * frame.scale, points[run].real, points[run].imag, flux[run], temperature[run]
        s, x, y, wall_flux, wall_temperature = (array[~mesh.cut[run]].ravel() for array in arrays)
        nodes = np.union1d(run, boundary.following[run])
        share = length / perimeter if reactions is None else float(reactions[nodes].sum())
        walls.append(WallHeat(s, x, y, wall_flux, wall_temperature, share, length * frame.scale))
    return tuple(walls)
