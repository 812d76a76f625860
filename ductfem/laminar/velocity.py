"""The velocity at given points, and its moments, on the section of unit size."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats, Ints, Mask, Points
from ductfem.base.values import coordinates
from ductfem.fem.adapt import OnMesh
from ductfem.fem.elements import geometry
from ductfem.fem.fields import Fields
from ductfem.fem.reference import table
from ductfem.geometry.boxes import BoxTree
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.primitives import polyline
from ductfem.geometry.winding import encloses
from ductfem.laminar.frame import Frame
from ductfem.mesh.locate import Locator
from ductfem.mesh.mesh import Mesh

# A point this near outside a wall, as one computed from printed digits is, counts as on it.
_OUTSIDE_SLACK = 1e-10
_POINTS_PER_BATCH = 20_000


def _in_tips(tips: list[Curves], points: Points, slack: float) -> Mask:
    closed = concatenate(
        [part for tip in tips for part in (tip, polyline([tip.end[-1], tip.start[0]]))]
    )
    inside = encloses(closed, points)
    point, curve = BoxTree(closed.hull(), slack).holding(points)
    near = closed[curve]
    inside[point[abs(near.at(near.parameter_above(points[point])) - points[point]) <= slack]] = True
    return inside


class Probe:
    """Evaluates v; `rounding` is how exactly a caller can name a point on a wall.

    A point up to `slack` outside has the value at the edge.
    """

    def __init__(self, solution: OnMesh, rounding: float, slack: float = _OUTSIDE_SLACK) -> None:
        self._fields, self._rounding, self._slack = solution.fields, rounding, slack + rounding
        self._tips = [tip.curves for tip in solution.meshing.tips]
        mesh = solution.fields.mesh
        self._locator = Locator(mesh, self._slack)
        self._is_wall = np.zeros((len(mesh), 3), dtype=bool)
        self._is_wall.ravel()[mesh.boundary_sides] = ~mesh.boundary.curves.free
        self._wall_point = np.zeros(len(mesh.points), dtype=bool)
        wall = ~mesh.boundary.curves.free
        self._wall_point[: len(wall)] = wall | wall[mesh.boundary.preceding]

    def __call__(self, points: Points) -> Floats:
        mesh, values = self._fields.mesh, np.full(len(points), np.nan)
        nearby = (abs(points) < 1e3).nonzero()[0]
        for at in range(0, len(nearby), _POINTS_PER_BATCH):
            index = nearby[at : at + _POINTS_PER_BATCH]
            point, triangle, xi, eta, depths = self._locator.find(points[index])
            on_wall = self._is_wall[triangle] & (depths <= self._rounding)
            at_vertex = abs(mesh.corners[triangle] - points[index[point], None]) <= self._rounding
            on_wall |= at_vertex & self._wall_point[mesh.triangles[triangle]]
            inside = np.maximum(self._fields.velocity_at(triangle, xi, eta), 0)
            values[index[point]] = np.where(on_wall.any(axis=1), 0, inside)
            if self._tips:
                missed = index[np.isnan(values[index])]
                values[missed[_in_tips(self._tips, points[missed], self._slack)]] = 0
        return values


def moments(fields: Fields) -> Floats:
    """(3, triangle): ∫v, ∫v² and ∫v³."""
    total = np.empty((3, len(fields.mesh)))
    for patch in fields.patches:
        on = table(patch.batch.element, fields.degree // 2 + 3)
        v = patch.velocity @ on.value
        weighted = v * geometry(fields.mesh, patch.batch, on).determinant * on.weight
        total[:, patch.batch.triangles] = np.sum([weighted, weighted * v, weighted * v * v], axis=2)
    return total


class FieldProbe:
    """Evaluates any field of one mesh at the user's points: NaN outside, and in a cusp's tip."""

    def __init__(self, mesh: Mesh, frame: Frame) -> None:
        self._frame, self._locator = frame, Locator(mesh, _OUTSIDE_SLACK + frame.rounding)

    def __call__(
        self, value_at: Callable[[Ints, Floats, Floats], Floats], x: ArrayLike, y: ArrayLike
    ) -> Floats:
        """`value_at` takes triangles, and ξ and η in each."""
        given = coordinates(x, y)
        with np.errstate(invalid="ignore", over="ignore"):
            points = self._frame.to_unit(given.ravel())
        values, nearby = np.full(len(points), np.nan), (abs(points) < 1e3).nonzero()[0]
        for at in range(0, len(nearby), _POINTS_PER_BATCH):
            index = nearby[at : at + _POINTS_PER_BATCH]
            point, triangle, xi, eta, _ = self._locator.find(points[index])
            values[index[point]] = value_at(triangle, xi, eta)
        return values.reshape(given.shape)[()]
