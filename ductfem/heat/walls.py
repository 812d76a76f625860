"""`WallHeat`: the flux and the temperature along the heated walls."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Mask, Points, cross
from ductfem.base.pickles import ReadOnlyArrays
from ductfem.fem.chosen import chosen_in_tips
from ductfem.fem.fields import Fields
from ductfem.heat.conditions import Temperatures
from ductfem.laminar.frame import Frame
from ductfem.laminar.shear import MOST_SAMPLES, arc_lengths, boundary_samples, connected


@dataclass(frozen=True, eq=False, repr=False)
class WallHeat(ReadOnlyArrays):
    """Along one connected heated wall, at distances `s` and points (x, y).

    `flux` is over its mean on all heated walls, and `temperature` as `HeatTransfer.temperature`
    gives it. `share` is this wall's part of all the heat: exact, and not from the samples.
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


class AlongWalls(NamedTuple):
    """Each (boundary curve, sample)."""

    t: Floats
    points: Points
    value: Floats
    inward_slope: Floats
    weight: Floats  # the length that a sample stands for on a chosen curve, and else zero


def along_walls(field: Fields, chosen: Mask) -> AlongWalls:
    curves = field.mesh.boundary.curves
    t, value, gradient, _ = boundary_samples(
        field, int(np.clip(MOST_SAMPLES // len(curves), 5, 33))
    )
    tangent, along = curves.tangent(t), arc_lengths(curves, t)
    edges = np.c_[0 * along[:, 0], (along[:, 1:-1] + along[:, :-2]) / 2, along[:, -1]]
    slope = cross(tangent, gradient) / abs(tangent)
    return AlongWalls(t, curves.at(t), value, slope, np.diff(edges, axis=1) * chosen[:, None])


def wall_heat(solved: Temperatures, frame: Frame, condition: str) -> tuple[WallHeat, ...]:
    (D_h, perimeter, _), mesh, own = (
        solved.problem,
        solved.meshing.mesh,
        solved.by_condition[condition],
    )
    heated, boundary = solved.heated, mesh.boundary
    found = along_walls(solved.space.fields(own.field), heated)
    along, lengths = arc_lengths(boundary.curves, found.t), boundary.lengths.copy()
    lengths[mesh.cut] = chosen_in_tips(solved.meshing)
    if condition == "H2":
        flux, temperature, reactions = np.ones(found.t.shape), found.value, None
    else:
        flux, temperature = np.maximum(found.inward_slope, 0) * D_h / own.Nu, 0 * found.value
        reactions = solved.operator.reactions(own.field, own.load) * D_h / (own.Nu * perimeter)

    walls = []
    for run in connected(boundary, heated):
        ends, length = lengths[run].cumsum(), float(lengths[run].sum())
        s, z = (ends - lengths[run])[:, None] + along[run, :-1], frame.to_world(found.points[run])
        arrays = s * frame.scale, z.real, z.imag, flux[run], temperature[run]
        s, x, y, own_flux, own_temperature = (array[~mesh.cut[run]].ravel() for array in arrays)
        points = np.union1d(run, boundary.following[run])
        share = length / perimeter if reactions is None else float(reactions[points].sum())
        walls.append(WallHeat(s, x, y, own_flux, own_temperature, share, length * frame.scale))
    return tuple(walls)
