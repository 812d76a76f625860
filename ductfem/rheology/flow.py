"""`non_newtonian`: the laminar flow of a non-Newtonian fluid under a pressure gradient."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ductfem.base import units
from ductfem.base.arrays import EPSILON, Floats
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError, warn
from ductfem.base.values import finite
from ductfem.fields.domain import check_tolerance
from ductfem.fields.driver import solving
from ductfem.fields.field import Field
from ductfem.fields.result import SectionResult, section_of
from ductfem.geometry.section import Section, check_metres
from ductfem.laminar.flow import Flow
from ductfem.laminar.shear import WallShear, wall_shear
from ductfem.rheology.fluid import NonNewtonian, as_non_newtonian, rate_scale, yield_ratio
from ductfem.rheology.power_law import PowerLaw
from ductfem.rheology.problem import Rheology
from ductfem.rheology.regime import warn_unless_laminar
from ductfem.rheology.solve import DEFAULT_TOL, YIELDING_TOL, solve_fluid, warn_of_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class NonNewtonianFlow(SectionResult[Rheology]):
    """Laminar flow of a non-Newtonian fluid. `ductfem.non_newtonian` returns one.

    Saved as .csv, it gives the wall shear. A saved mesh has the velocity and the shear stress.

    Attributes
    ----------
    section : Section
        The cross-section.
    fluid : NonNewtonian
        The fluid.
    gradient : float
        The pressure gradient that drives the flow, in Pa/m.
    tol : float
        The relative error that was aimed for.
    flow_rate : float
        The flow rate, in m³/s.
    flow_rate_bounds : tuple of float or None
        A lower and an upper bound that enclose the true flow rate of a power-law fluid. A fluid
        with a yield stress has None.
    error : float
        The relative error of the flow rate. It is the bounds' half-width for a power-law fluid,
        and an estimate for a fluid with a yield stress.

    Examples
    --------
    >>> from ductfem import NonNewtonian, non_newtonian, shapes
    >>> melt = NonNewtonian(900, consistency=1, index=0.5)
    >>> low, high = non_newtonian(shapes.circle(0.02), melt, gradient=200).flow_rate_bounds
    >>> low < 3.14159265e-6 / 5 < high
    True
    """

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

    def _solve(self) -> Rheology:
        Y = yield_ratio(self.fluid, self.tau_mean)
        return solve_fluid(self.section, self.fluid.index, Y, self.tol)

    @property
    def tau_mean(self) -> float:
        """The mean wall shear G D_h/4, in Pa. It is exact."""
        return self.gradient * self.D_h / 4

    @cached_property
    def _velocity(self) -> Field:
        problem = self._solution
        unit = rate_scale(self.fluid, abs(self.tau_mean)) * problem.domain.frame.scale
        with solving(problem.domain):
            return problem.velocity_field(math.copysign(unit, self.gradient))

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return the velocity at given points.

        Parameters
        ----------
        x, y : float or array_like
            The coordinates, in m. Arrays must broadcast together.

        Returns
        -------
        float or ndarray
            The velocity in m/s, to about 1% of its peak. It is 0 on a wall, and NaN outside.

        Examples
        --------
        >>> from ductfem import NonNewtonian, non_newtonian, shapes
        >>> melt = NonNewtonian(900, consistency=1, index=0.5)
        >>> print(non_newtonian(shapes.circle(0.02), melt, gradient=200).velocity(0, 0).round(4))
        0.0033
        """
        return self._velocity.at(x, y)

    def wall_shear(self) -> tuple[WallShear, ...]:
        """Return the shear along each connected wall.

        Returns
        -------
        tuple of WallShear
            The shear in Pa, and the force in N/m. The shear is accurate to about 4% of its mean,
            except within D_h/10 of a corner. Where the fluid is at rest the shear is not unique,
            as any stress below the yield stress could hold it there.

        Examples
        --------
        >>> from ductfem import NonNewtonian, non_newtonian, shapes
        >>> melt = NonNewtonian(900, consistency=1, index=0.5)
        >>> [wall] = non_newtonian(shapes.circle(0.02), melt, gradient=200).wall_shear()
        >>> print(wall.tau.mean().round(2))
        1.0
        """
        return wall_shear(self._solution.stress_field(), self.gradient)

    def plot(self) -> Figure:
        """Draw the velocity, with any rigid plugs and stagnant zones, beside the wall shear.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import NonNewtonian, non_newtonian, shapes
        >>> mud = NonNewtonian(1200, consistency=1, yield_stress=2)
        >>> figure = non_newtonian(shapes.square(0.02), mud, gradient=1000, tol=1e-2).plot()
        """
        return self._plot()


def velocity_of(flow: NonNewtonianFlow) -> Field:
    return flow._velocity


def non_newtonian(
    section: Section | Flow, fluid: NonNewtonian, *, gradient: float, tol: float = DEFAULT_TOL
) -> NonNewtonianFlow:
    """Compute the developed laminar flow of a non-Newtonian fluid under a pressure gradient.

    The shear stress τ balances the gradient G, and follows the fluid's law:

        ∇·τ = −G,    |τ| = yield_stress + consistency · |∇u|^index

    Parameters
    ----------
    section : Section or Flow
        The cross-section.
    fluid : NonNewtonian
        The fluid.
    gradient : float
        The pressure drop for each metre of duct, in Pa/m.
    tol : float, default 1e-4
        The relative error of the flow rate to aim for. With a yield stress it is at least 1e-3.

    Returns
    -------
    NonNewtonianFlow
        The flow. A power law's flow rate has true bounds, and a yield stress gives an estimate.

    Warns
    -----
    DuctWarning
        If the flow would not be laminar, or if `tol` cannot be reached.

    Notes
    -----
    A fluid with a yield stress starts to flow at a certain gradient. From about 1% below that to
    5% above it, the solve takes up to ten seconds and does not converge.

    Examples
    --------
    >>> from ductfem import NonNewtonian, non_newtonian, shapes
    >>> melt = NonNewtonian(900, consistency=1, index=0.5)
    >>> print(f"{non_newtonian(shapes.circle(0.02), melt, gradient=200).flow_rate:.3g}")
    6.28e-07
    """
    section, fluid = section_of("non_newtonian", section), as_non_newtonian(fluid)
    gradient, tol = finite("gradient", gradient, units.GRADIENT), check_tolerance(tol)
    check_metres(section)
    if fluid.yield_stress and tol < DEFAULT_TOL:
        warn(f"With a yield stress the finest tol is {YIELDING_TOL:g}, so {tol:g} is not used.")
    tol, shear = max(tol, YIELDING_TOL) if fluid.yield_stress else tol, gradient * section.D_h / 4
    problem = solve_fluid(section, fluid.index, yield_ratio(fluid, shear), tol)
    unit = math.copysign(problem.domain.frame.scale**3 * rate_scale(fluid, abs(shear)), gradient)
    if not math.isfinite(unit) or (gradient and abs(unit) < 1e-290 and problem.flow_rate):
        raise DuctError("The flow rate is beyond the range of numbers. Check the inputs' units.")
    rate, bounds, error = problem.flow_rate * unit + 0.0, None, problem.estimate.total
    if isinstance(problem, PowerLaw):
        # The power 1/n magnifies the rounding of the unit.
        slack = 20 * EPSILON / fluid.index
        ends = problem.bounds.lower * (1 - slack) * unit, problem.bounds.upper * (1 + slack) * unit
        bounds = min(ends), max(ends)
    if error > tol:
        warn_of_error(error, tol, bounded=bounds is not None)
    warn_unless_laminar(section, fluid, problem.shares * rate, gradient)
    return NonNewtonianFlow(section, fluid, gradient, tol, rate, bounds, error, _solved=problem)
