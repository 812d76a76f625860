"""`non_newtonian`: the laminar flow of such a fluid under a pressure gradient."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base import units
from ductfem.base.arrays import EPSILON, Floats
from ductfem.base.errors import DuctError, warn
from ductfem.base.pickles import StoredByFields
from ductfem.base.result import ShownByPlot
from ductfem.base.values import coordinates, finite
from ductfem.fem.adapt import OnMesh
from ductfem.geometry.section import Section, check_metres
from ductfem.laminar.choosing import section_of
from ductfem.laminar.flow import Flow
from ductfem.laminar.sampling import Sampled, sample_field
from ductfem.laminar.shear import WallShear, wall_shear
from ductfem.laminar.solve import check_tolerance
from ductfem.laminar.solved import solving
from ductfem.laminar.velocity import Probe
from ductfem.mesh.mesh import Mesh
from ductfem.rheology.fluid import NonNewtonian, as_non_newtonian, rate_scale, yield_ratio
from ductfem.rheology.regime import warn_unless_laminar
from ductfem.rheology.solved import DEFAULT_TOL, YIELDING_TOL, Rheology, solved, warn_of_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class NonNewtonianFlow(StoredByFields, ShownByPlot):
    """Laminar flow at one gradient, in SI. Get it from `ductfem.non_newtonian`.

    For a power law `flow_rate_bounds` are true, and `error` is their relative half-width. With a
    yield stress they are None, and `error` is an estimate.
    """

    section: Section
    fluid: NonNewtonian
    gradient: float
    tol: float
    flow_rate: float
    flow_rate_bounds: tuple[float, float] | None
    error: float

    def __repr__(self) -> str:
        return (
            f"NonNewtonianFlow(flow_rate={self.flow_rate:.6g}, error={self.error:.1e}, "
            f"converged={self.converged})"
        )

    @cached_property
    def _solved(self) -> Rheology:
        """`non_newtonian` fills this in. A pickle holds no fields."""
        return _solved(self.section, self.fluid, self.gradient, self.tol)

    @property
    def converged(self) -> bool:
        """Whether `error` is within `tol`."""
        return self.error <= self.tol

    @property
    def tau_mean(self) -> float:
        """The mean wall shear, G D_h/4."""
        return self.gradient * self.section.D_h / 4

    @property
    def _speed_unit(self) -> float:
        scale = rate_scale(self.fluid, abs(self.tau_mean)) * self._solved.frame.scale
        return math.copysign(scale, self.gradient)

    @cached_property
    def _probe(self) -> Probe:
        trial, frame = self._solved[:2]
        with solving(frame):
            return Probe(OnMesh(trial.meshing, trial.velocity), frame.rounding)

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """In m/s at (x, y): 0 on a wall, and NaN outside the fluid."""
        points = coordinates(x, y)
        with np.errstate(invalid="ignore", over="ignore"):
            values = self._probe(self._solved.frame.to_unit(points.ravel()))
        return (values * self._speed_unit).reshape(points.shape)[()]

    def wall_shear(self) -> tuple[WallShear, ...]:
        """One record for each connected wall, in Pa and N/m.

        Where the fluid is at rest, it is only one of many that would hold it there.
        """
        trial, frame = self._solved[:2]
        return tuple(
            replace(wall, tau=wall.tau * self.gradient, force=wall.force * self.gradient)
            for wall in wall_shear(OnMesh(trial.meshing, trial.stress), frame)
        )

    def plot(self) -> Figure:
        """A matplotlib figure of the velocity, with plugs and dead zones, and the wall shear."""
        from ductfem.plot.rheology import rheology_figure

        return rheology_figure(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the figures (.json), the wall shear (.csv), the picture, or a mesh."""
        from ductfem.export import save_non_newtonian

        save_non_newtonian(self, path)


def mesh_of(flow: NonNewtonianFlow) -> Mesh:
    return flow._solved.trial.meshing.mesh


def sampled_flow(flow: NonNewtonianFlow, cuts: int, order: int) -> Sampled:
    """In m/s and Pa."""
    trial, frame = flow._solved[:2]
    with solving(frame):
        found = sample_field(trial.velocity, trial.meshing, frame, cuts, order, is_velocity=True)
    stress = sample_field(trial.stress, trial.meshing, frame, cuts, order).stress
    velocity = np.maximum(found.velocity, 0) * flow._speed_unit
    return found._replace(velocity=velocity, stress=stress * frame.scale * flow.gradient)


def _solved(section: Section, fluid: NonNewtonian, gradient: float, tol: float) -> Rheology:
    return solved(section, fluid.index, yield_ratio(fluid, gradient * section.D_h / 4), tol)


def non_newtonian(
    section: Section | Flow, fluid: NonNewtonian, *, gradient: float, tol: float = DEFAULT_TOL
) -> NonNewtonianFlow:
    """Laminar flow under a pressure `gradient` in Pa/m, which counts positive where it drives.

    `tol` is the relative error of the flow rate. With a yield stress it is 1e-3 at the finest.

    >>> from ductfem import NonNewtonian, non_newtonian, shapes
    >>> melt = NonNewtonian(900, consistency=1, index=0.5)
    >>> round(non_newtonian(shapes.circle(0.02), melt, gradient=200).flow_rate * 1e6, 3)
    0.628
    """
    section, fluid = section_of("non_newtonian", section), as_non_newtonian(fluid)
    gradient, tol = finite("gradient", gradient, units.GRADIENT), check_tolerance(tol)
    check_metres(section)
    if fluid.yield_stress and tol < DEFAULT_TOL:
        warn(f"With a yield stress tol is {YIELDING_TOL:g} at the finest, and not {tol:g}.")
    tol = max(tol, YIELDING_TOL) if fluid.yield_stress else tol
    found, shear = _solved(section, fluid, gradient, tol), gradient * section.D_h / 4
    unit = math.copysign(section.area * section.D_h / 2 * rate_scale(fluid, abs(shear)), gradient)
    if not math.isfinite(unit) or (gradient and abs(unit) < 1e-290 and found.speed):
        raise DuctError("The flow rate is beyond the range of numbers. Check the inputs' units.")
    bounds = None
    if found.speed_bounds:
        # The power 1/n magnifies the rounding of the unit.
        slack = 20 * EPSILON / fluid.index
        ends = (
            found.speed_bounds[0] * (1 - slack) * unit,
            found.speed_bounds[1] * (1 + slack) * unit,
        )
        bounds = min(ends), max(ends)
    rate = found.speed * unit + 0.0
    flow = NonNewtonianFlow(section, fluid, gradient, tol, rate, bounds, found.error)
    vars(flow)["_solved"] = found
    if found.error > tol:
        warn_of_error(found.error, tol, bounded=bounds is not None)
    warn_unless_laminar(section, fluid, found.shares * rate, gradient)
    return flow
