"""`Flow`: the laminar solution of one section."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ductfem.arrays import EPSILON, Floats
from ductfem.errors import coordinates, non_negative, warn
from ductfem.fem.adapt import Solution
from ductfem.fem.threads import single_threaded
from ductfem.geometry.section import Section
from ductfem.laminar import entrance, regimes, shear, velocity
from ductfem.laminar.frame import Frame
from ductfem.laminar.sharpen import sharpened
from ductfem.laminar.shear import WallShear

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The cached figures that do not depend on the section's size.
_SIZE_FREE = ("L_plus", "_profile_coefficients", "_sharpened")


@dataclass(frozen=True, eq=False, repr=False)
class Flow:
    """The solution of ∇²u = −1 with u = 0 on the walls. Get one from `ductfem.solve`.

    Under a pressure gradient G in a fluid of viscosity μ, the velocity is u G/μ, the flow rate
    Q G/μ and the wall shear τ G. Figures that need the fields are computed on first use.
    """

    section: Section
    tol: float
    _solution: Solution
    _frame: Frame

    def __repr__(self) -> str:
        return (
            f"Flow(fRe={self.fRe:.7g}, error={self.error:.1e}, converged={self.converged}, "
            f"D_h={self.D_h:.6g}, D_eff={self.D_eff:.6g})"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def area(self) -> float:
        """The flow area A."""
        return self.section.area

    @property
    def perimeter(self) -> float:
        """The wetted perimeter P."""
        return self.section.perimeter

    @property
    def D_h(self) -> float:
        """The hydraulic diameter 4A/P."""
        return self.section.D_h

    @property
    def Q_bounds(self) -> tuple[float, float]:
        """The (lower, upper) pair that encloses the true ∫u dA."""
        bounds, scale = self._solution.bounds, self._frame.scale**4
        return bounds.lower * scale, bounds.upper * scale

    @property
    def Q(self) -> float:
        """∫u dA, in m⁴: the midpoint of its bounds."""
        return sum(self.Q_bounds) / 2

    @property
    def error(self) -> float:
        """The bounds' half-width over their midpoint."""
        return self._solution.bounds.error

    @property
    def converged(self) -> bool:
        """Whether `error` is within `tol`."""
        return self.error <= self.tol

    def _poiseuille(self, flow_rate: float) -> float:
        return 2 * self.D_h**2 * self.area / flow_rate if flow_rate else math.inf

    @property
    def fRe(self) -> float:
        """Darcy's friction factor times Re on D_h: 2 D_h²/u_mean. A pipe has 64."""
        return self._poiseuille(self.Q)

    @property
    def fRe_bounds(self) -> tuple[float, float]:
        """The (lower, upper) pair that encloses the true fRe."""
        return self._poiseuille(self.Q_bounds[1]), self._poiseuille(self.Q_bounds[0])

    @property
    def fRe_fanning(self) -> float:
        """Fanning's friction factor times the Reynolds number: fRe/4."""
        return self.fRe / 4

    @property
    def D_eff(self) -> float:
        """The effective diameter 64 D_h/fRe, for turbulent correlations."""
        return 64 * self.D_h / self.fRe

    @property
    def u_mean(self) -> float:
        """Q/A, in m²."""
        return self.Q / self.area

    @property
    def tau_mean(self) -> float:
        """The mean wall shear A/P, in m."""
        return self.area / self.perimeter

    @cached_property
    def _sharpened(self) -> tuple[Solution, float]:
        with single_threaded():
            solution, reached = sharpened(self._solution, self.tol, self.D_h / self._frame.scale)
        if self.converged and reached > 4 * self.tol:
            warn(
                f"The velocity and the wall shear are only as accurate as at tol={reached:.0e}: "
                "rounding or the work limit came first. Q and fRe meet the tolerance."
            )
        return solution, reached

    @property
    def _pointwise(self) -> Solution:
        return self._sharpened[0]

    @cached_property
    def _peak(self) -> tuple[float, complex]:
        value, place = velocity.peak(self._pointwise.fields)
        return value * self._frame.scale**2, complex(self._frame.to_world(np.array(place)))

    @property
    def u_max(self) -> float:
        """The highest velocity, in m²."""
        return self._peak[0]

    @property
    def u_max_at(self) -> tuple[float, float]:
        """Where the velocity is highest; any one such point, if several are level."""
        return self._peak[1].real, self._peak[1].imag

    @cached_property
    def _profile_coefficients(self) -> tuple[float, float]:
        first, second, third = velocity.moments(self._solution.fields).tolist()
        area = self.area / self._frame.scale**2
        return third * area**2 / first**3, second * area / first**2

    @property
    def alpha(self) -> float:
        """The kinetic-energy coefficient: the mean of (u/u_mean)³."""
        return self._profile_coefficients[0]

    @property
    def beta(self) -> float:
        """The momentum-flux coefficient: the mean of (u/u_mean)²."""
        return self._profile_coefficients[1]

    @property
    def K_inf(self) -> float:
        """Lundgren's estimate 2(α − β) of the Hagenbach factor; it runs up to 8% high."""
        return 2 * (self.alpha - self.beta)

    @cached_property
    def tau_max(self) -> float:
        """The highest wall shear, in m: infinite if a corner is re-entrant."""
        if shear.unbounded_at(self.section._outline).any():
            return math.inf
        return max(self.tau_mean, shear.peak_shear(self._pointwise.fields) * self._frame.scale)

    @cached_property
    def L_plus(self) -> float:
        """The laminar entrance length over D_h·Re, by Langhaar's method: 0.0566 for a pipe.

        It is an estimate, which the bounds do not cover.
        """
        with single_threaded():
            return entrance.langhaar_length(self._solution) * (self._frame.scale / self.D_h) ** 2

    def entrance_length(self, Re: float) -> float:
        """An estimate of the length over which the flow develops, at this Re on D_h.

        Laminar: Durst's blend of `L_plus` with the creeping limit. Turbulent: 4.4 Re^(1/6) D_h.
        Between the two it is interpolated, with a `DuctWarning`.
        """
        Re = non_negative("Re", Re)
        regimes.warn_of_transition(regimes.effective_Re(Re, self.fRe))
        return self._entrance_length(Re)

    def _entrance_length(self, Re: float) -> float:
        return self.D_h * regimes.blend(
            Re,
            self.fRe,
            laminar=lambda Re: entrance.laminar_diameters(self.L_plus, Re),
            turbulent=entrance.turbulent_diameters,
        )

    def _scaled(self, factor: float) -> Flow:
        """The flow of the scaled section, without a new solve."""
        frame = Frame(*(part * factor for part in self._frame))  # type: ignore[arg-type]
        flow = Flow(self.section.scaled(factor), self.tol, self._solution, frame)
        vars(flow).update({name: vars(self)[name] for name in _SIZE_FREE if name in vars(self)})
        return flow

    @cached_property
    def _probe(self) -> velocity.Probe:
        frame = self._frame
        distance = (abs(frame.origin) + abs(frame.centre)) / frame.scale
        return velocity.Probe(self._pointwise, rounding=4 * EPSILON * (2 + distance))

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """u at (x, y), for numbers or arrays that broadcast: 0 on a wall, NaN outside the fluid."""
        points = coordinates(x, y)
        with np.errstate(invalid="ignore", over="ignore"):
            unit = self._frame.to_unit(points.ravel())
        return (self._probe(unit) * self._frame.scale**2).reshape(points.shape)[()]

    @cached_property
    def _walls(self) -> tuple[WallShear, ...]:
        return shear.wall_shear(self._pointwise, self._frame)

    def wall_shear(self) -> tuple[WallShear, ...]:
        """One record for each connected wall. Their forces add up to the area."""
        return self._walls

    def plot(self) -> Figure:
        """A matplotlib figure of the velocity and the wall shear. It is not shown."""
        from ductfem.plot.flow import flow_figure

        return flow_figure(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file of the kind that the suffix names, whole or not at all.

        .vtu .vtk .msh: the mesh with its fields; .csv: the wall shear; .json: the figures;
        .png .svg .pdf: the picture; .html: a report.
        """
        from ductfem.export import save_flow

        save_flow(self, path)
