"""`Field`: a velocity, a temperature or any other scalar, in the section's own coordinates."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats, Ints, Mask, Points
from ductfem.base.caching import cached_property
from ductfem.base.values import coordinates
from ductfem.fem.jumps import Jumps
from ductfem.fem.piecewise import Piecewise
from ductfem.fields.domain import Frame
from ductfem.fields.sampling import Samples, sample
from ductfem.geometry.boxes import BoxTree
from ductfem.geometry.curves import concatenate
from ductfem.geometry.primitives import polyline
from ductfem.geometry.winding import encloses
from ductfem.mesh.generate import Meshing
from ductfem.mesh.locate import Locator

_POINTS_PER_BATCH = 20_000


@dataclass(frozen=True, eq=False)
class Field:
    piecewise: Piecewise
    meshing: Meshing
    frame: Frame
    unit: float = 1  # what a value of 1 in the domain stands for
    limits: tuple[float, float] = (-math.inf, math.inf)  # that the true field cannot pass
    zero_on_walls: bool = False
    jumps: Jumps | None = None  # a known part that is added to the polynomials
    # A point this far outside the domain, as one with printed digits may be, counts as on its edge.
    slack: float = 1e-10

    def at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return the values at the user's points, with NaN outside the fluid."""
        return self.at_points(coordinates(x, y))

    def at_points(self, world: Points) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            points = self.frame.to_unit(world.ravel())
        values, nearby = np.full(len(points), np.nan), (abs(points) < 1e3).nonzero()[0]
        for start in range(0, len(nearby), _POINTS_PER_BATCH):
            batch = nearby[start : start + _POINTS_PER_BATCH]
            values[batch] = self._in_domain(points[batch])
        return cast(Floats, (values * self.unit).reshape(world.shape)[()])

    def sample(self, cuts: int, order: int) -> Samples:
        """Cut each triangle into cuts² cells of order 1 or 2, and sample the field on those."""
        samples = sample(self.piecewise, self.meshing, cuts, order, self.zero_on_walls, self.jumps)
        return samples._replace(
            points=self.frame.to_world(samples.points),
            values=samples.values.clip(*self.limits) * self.unit,
            flux=samples.flux * self.frame.scale,
        )

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.meshing.mesh, self.slack + self.frame.rounding)

    def _in_domain(self, points: Points) -> Floats:
        values = np.full(len(points), np.nan)
        inside, triangle, xi, eta, depths = self._locator.find(points)
        values[inside] = self.piecewise.value_at(triangle, xi, eta)
        if self.jumps:
            values[inside] += self.jumps.values(triangle, xi, eta)
        if self.zero_on_walls:
            values[inside[self._on_walls(points[inside], triangle, depths)]] = 0
            if self.meshing.tips:
                missed = np.isnan(values).nonzero()[0]
                values[missed[self._in_tips(points[missed])]] = 0
        return values.clip(*self.limits)

    def _on_walls(self, points: Points, triangle: Ints, depths: Floats) -> Mask:
        mesh, rounding = self.meshing.mesh, self.frame.rounding
        wall = ~mesh.boundary.curves.free
        wall_side, wall_point = np.zeros(3 * len(mesh), bool), np.zeros(len(mesh.points), bool)
        wall_side[mesh.boundary_sides] = wall
        wall_point[: len(wall)] = wall | wall[mesh.boundary.preceding]
        on_side = wall_side.reshape(-1, 3)[triangle] & (depths <= rounding)
        at_vertex = abs(mesh.corners[triangle] - points[:, None]) <= rounding
        return np.asarray((on_side | at_vertex & wall_point[mesh.triangles[triangle]]).any(axis=1))

    def _in_tips(self, points: Points) -> Mask:
        """Mark the points in the tips of cusps, which the mesh leaves out."""
        tips, slack = [tip.curves for tip in self.meshing.tips], self.slack + self.frame.rounding
        closed = concatenate([c for t in tips for c in (t, polyline([t.end[-1], t.start[0]]))])
        inside = encloses(closed, points)
        point, curve = BoxTree(closed, slack).containing(points)
        feet = closed[curve].at(closed[curve].parameter_above(points[point]))
        inside[point[abs(feet - points[point]) <= slack]] = True
        return inside
