"""`Flow`: the laminar solution of one section."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError
from ductfem.base.frozen import initialise
from ductfem.base.pickles import FIRST_RELEASE, State, version_of, versioned
from ductfem.base.units import FLOW_RATE, LENGTH, VELOCITY, VISCOSITY
from ductfem.base.values import non_negative, one_of, positive
from ductfem.fields.domain import Domain
from ductfem.fields.driver import converge
from ductfem.fields.field import Field
from ductfem.fields.result import SectionResult
from ductfem.geometry.outline import Outline
from ductfem.geometry.section import Section, check_metres, geometry_of
from ductfem.geometry.walls import Walls, by_name, wall_list, warn_if_sides_share
from ductfem.laminar import entrance, regimes, shear
from ductfem.laminar.development import Development
from ductfem.laminar.inlet import Inlet, UserMesh, inlet_of
from ductfem.laminar.maximum import peak
from ductfem.laminar.passages import profile_coefficients
from ductfem.laminar.peak_shear import peak_shear
from ductfem.laminar.poiseuille import Poiseuille, poiseuille_number
from ductfem.laminar.shear import WallShear
from ductfem.laminar.solution import Solution
from ductfem.laminar.tolerance import WallTolerance, offset_bound

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Flow(SectionResult[Solution]):
    """Fully developed laminar flow in one cross-section. `ductfem.solve` returns one.

    Its values depend on the shape alone, because they are for a unit pressure gradient and a unit
    viscosity. At a pressure gradient G, in Pa/m, and a viscosity μ, in Pa·s:

        velocity = u G/μ,    flow rate = Q G/μ,    wall shear = τ G

    Costly values are computed when they are first read. Saved as .csv, a flow gives its wall shear.
    Saved as a mesh, it gives quadratic triangles with the point data `velocity` and `shear`.

    Attributes
    ----------
    section : Section
        The cross-section.
    tol : float
        The relative error of Q and fRe that was asked for.

    Examples
    --------
    This is the flow rate of water, in m³/s, through a 1 mm pipe at 1000 Pa/m.

    >>> from ductfem import shapes, solve
    >>> print(f"{solve(shapes.circle(0.001)).Q * 1000 / 1e-3:.4g}")
    2.454e-08
    """

    tol: float

    def __repr__(self) -> str:
        return (
            f"Flow(fRe={self.fRe:.7g}, error={self.error:.1e}, converged={self.converged}, "
            f"D_h={self.D_h:.6g}, D_eff={self.D_eff:.6g})"
        )

    def __getstate__(self) -> State:
        return versioned(section=self.section, tol=self.tol, Q_bounds=self.Q_bounds)

    def __setstate__(self, state: State) -> None:
        initialise(self, section=state["section"], tol=state["tol"])
        if version_of(state) != FIRST_RELEASE:
            initialise(self, Q_bounds=state["Q_bounds"])

    def _solve(self) -> Solution:
        return Solution(converge(Poiseuille, Domain.of(self.section, self.tol)))

    @cached_property
    def Q_bounds(self) -> tuple[float, float]:
        """A lower and an upper bound that enclose the true Q, in m⁴."""
        bounds, scale = self._solution.problem.bounds, self._solution.frame.scale**4
        return bounds.lower * scale, bounds.upper * scale

    @property
    def Q(self) -> float:
        """The flow rate at unit gradient and viscosity, in m⁴. It is the middle of its bounds."""
        return sum(self.Q_bounds) / 2

    @property
    def error(self) -> float:
        """The greatest relative error that Q can have: the bounds' half-width divided by Q."""
        lower, upper = self.Q_bounds
        return (upper - lower) / (upper + lower)

    @property
    def fRe(self) -> float:
        """The Darcy friction factor times the Reynolds number, both based on D_h. A pipe has 64."""
        return poiseuille_number(self.section, self.Q)

    @property
    def fRe_bounds(self) -> tuple[float, float]:
        """A lower and an upper bound that enclose the true fRe."""
        lower, upper = self.Q_bounds
        return poiseuille_number(self.section, upper), poiseuille_number(self.section, lower)

    @property
    def fRe_fanning(self) -> float:
        """The Fanning friction factor times the Reynolds number, which is fRe/4."""
        return self.fRe / 4

    @property
    def D_eff(self) -> float:
        """The effective diameter 64 D_h/fRe, in m, for use in turbulent friction laws."""
        return 64 * self.D_h / self.fRe

    @property
    def u_mean(self) -> float:
        """The mean velocity at unit gradient and viscosity, Q/A, in m²."""
        return self.Q / self.area

    @property
    def tau_mean(self) -> float:
        """The mean wall shear per unit pressure gradient, A/P, in Pa/(Pa/m). It is exact."""
        return self.area / self.perimeter

    def resistance(self, *, viscosity: float, length: float) -> float:
        """Return the hydraulic resistance of a length of duct, in developed laminar flow.

            resistance = pressure drop/flow rate = μL/Q

        Parameters
        ----------
        viscosity : float
            The dynamic viscosity μ, in Pa·s.
        length : float
            The length L of the duct, in m.

        Returns
        -------
        float
            The resistance, in Pa·s/m³. It has the same relative error as Q.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> flow = solve(shapes.rectangle(100e-6, 50e-6))
        >>> print(f"{flow.resistance(viscosity=1e-3, length=0.01):.4g}")
        1.399e+13
        """
        check_metres(self.section)
        viscosity = positive("viscosity", viscosity, VISCOSITY)
        return viscosity * positive("length", length, LENGTH) / self.Q

    def within(self, distance: float) -> WallTolerance:
        """Bound Q for every section whose walls lie within a distance of the drawn ones.

        Use this for a part's manufacturing tolerance, or for the resolution of a scan. Any wall may
        move either way, by different amounts in different places. Shear-free edges stay on their
        lines.

        Parameters
        ----------
        distance : float
            How far a wall may lie from the drawn one, in m, zero or more.

        Returns
        -------
        WallTolerance
            Its `Q_bounds` are true bounds, which come from the two offsets of the section. fRe has
            no such bounds, because a rough wall can have any perimeter.

        Notes
        -----
        A fin or an island that is thinner than twice the distance may vanish, so the upper bound
        is that of the section without it.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> flow = solve(shapes.rectangle(100e-6, 40e-6))
        >>> [round(Q / flow.Q, 2) for Q in flow.within(2e-6).Q_bounds]
        [0.71, 1.36]
        """
        distance = non_negative("distance", distance, LENGTH)
        bounds, areas = self.Q_bounds, (self.area, self.area)
        if distance:
            inner, outer = (offset_bound(self.section, move) for move in (-distance, distance))
            bounds, areas = zip(inner, outer, strict=True)
        numbers = distance, self.Q, bounds, areas, self.tol, self.error
        return WallTolerance(self.section, *numbers, _solved=self._solution)

    @cached_property
    def _peak(self) -> tuple[float, complex]:
        (value, place), frame = peak(self._velocity.piecewise), self._solution.frame
        return value * frame.scale**2, complex(frame.to_world(np.array(place)))

    @property
    def u_max(self) -> float:
        """The peak velocity at unit gradient and viscosity, in m². Its error is under √tol."""
        return self._peak[0]

    @property
    def u_max_at(self) -> tuple[float, float]:
        """The point (x, y) of the peak velocity, in m. If several points tie, it is one of them."""
        return self._peak[1].real, self._peak[1].imag

    @cached_property
    def shares(self) -> tuple[float, ...]:
        """Each passage's share of Q, to about 6 tol, in the order of `Section.split`."""
        if self.section.passages == 1:
            return (1.0,)
        Q = self._solution.passages.Q[geometry_of(self.section).outline.largest_first()]
        return tuple((Q / Q.sum()).tolist())

    @cached_property
    def _profile_coefficients(self) -> tuple[Floats, Floats]:
        passages = self._solution.passages
        return profile_coefficients(passages.moments.sum(axis=1), passages.area.sum())

    @property
    def alpha(self) -> float:
        """The kinetic-energy coefficient α, the mean of (u/u_mean)³, to about 30 tol."""
        return float(self._profile_coefficients[0])

    @property
    def beta(self) -> float:
        """The momentum-flux coefficient β, the mean of (u/u_mean)², to about 30 tol."""
        return float(self._profile_coefficients[1])

    @property
    def K_inf(self) -> float:
        """The Hagenbach factor: the extra loss in the entrance region, in velocity heads.

        It is Lundgren's estimate 2(α − β), which is up to 12% too high.
        """
        return 2 * (self.alpha - self.beta)

    @cached_property
    def tau_max(self) -> float:
        """The peak wall shear per unit pressure gradient, in Pa/(Pa/m), to about 10 √tol.

        It is infinite at a re-entrant corner. A polygon that samples a concave curve has such
        corners, so give the curve itself, or smooth the polygon, to get the finite peak.
        """
        return peak_shear(self.section, lambda: self._solution)

    @cached_property
    def _development(self) -> Development:
        return Development(*self._solution.entrances.slowest())

    def development(self) -> Development:
        """Return how the peak velocity grows with the distance from a uniform inlet.

        Returns
        -------
        Development
            The curve of the peak velocity, which is an estimate for laminar flow.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> round(solve(shapes.circle(1)).development().final, 2)
        2.0
        """
        return self._development

    @property
    def L_plus(self) -> float:
        """The laminar entrance length divided by D_h Re, at a high Re. A pipe has 0.055.

        It is an estimate for this very shape, which the bounds do not cover. Each separate passage
        develops at its own mean velocity, and the longest entrance counts.
        """
        return self._development.L_plus

    def entrance_length(self, Re: float) -> float:
        """Estimate the distance from a uniform inlet at which the peak velocity is 99% developed.

            laminar:    L/D_h = (C^1.6 + (L_plus Re)^1.6)^(1/1.6)
            turbulent:  L/D_h = 4.4 Re^(1/6)

        C is 0.619 for a pipe and 0.316 for plates, and is interpolated for other shapes. In
        transitional flow the length is interpolated between the two regimes, with a warning.

        Parameters
        ----------
        Re : float
            The Reynolds number based on D_h.

        Returns
        -------
        float
            The length, in m. In laminar flow it is within 7% of Navier–Stokes solutions for most
            shapes, but up to 15% too short for rectangles from 6:1 to 8:1.

        References
        ----------
        Durst et al. (2005) for laminar flow, and F. M. White, Fluid Mechanics, for turbulent flow.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> round(solve(shapes.circle(0.01)).entrance_length(1000), 1)
        0.6
        """
        Re = non_negative("Re", Re)
        regimes.warn_of_transition(Re, regimes.effective_Re(Re, self.fRe))
        diameters = entrance.diameters(np.array(Re), np.array(self.fRe), lambda: self.L_plus)
        return self.D_h * float(diameters)

    @cached_property
    def _velocity(self) -> Field:
        return self._solution.velocity(self._solution.for_velocity)

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return the velocity u at given points, for unit pressure gradient and viscosity.

        Parameters
        ----------
        x, y : float or array_like
            The coordinates, in m. Arrays must broadcast together.

        Returns
        -------
        float or ndarray
            u in m², to within √tol of its peak. It is 0 on a wall, and NaN outside the fluid.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> solve(shapes.circle(4)).velocity([0, 1, 2, 3], 0).round(3).tolist()
        [1.0, 0.75, 0.0, nan]
        """
        return self._velocity.at(x, y)

    @cached_property
    def _walls(self) -> tuple[WallShear, ...]:
        return shear.wall_shear(self._solution.velocity(self._solution.for_shear))

    def wall_shear(self) -> tuple[WallShear, ...]:
        """Return the shear along each connected wall, per unit pressure gradient.

        Returns
        -------
        tuple of WallShear
            The samples are accurate to 10 √tol, except within D_h/20 of a corner.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> [round(wall.length, 3) for wall in solve(shapes.annulus(2, 1)).wall_shear()]
        [6.283, 3.142]
        """
        return self._walls

    @cached_property
    def _forces(self) -> tuple[Outline, Floats]:
        return shear.curve_forces(self._solution.velocity(self._solution.for_shear))

    def force(self, walls: Walls) -> float:
        """Return the shear force ∫τ ds on some of the walls, for each metre of duct.

        Parameters
        ----------
        walls : str or list of str
            The names of the walls.

        Returns
        -------
        float
            The force per unit pressure gradient, in m², to about tol of the area. The forces on
            all the walls add up to the area.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> round(solve(shapes.square(2)).force("bottom"), 6)
        1.0
        """
        outline, forces = self._forces
        warn_if_sides_share(geometry_of(self.section).outline, walls := wall_list(walls))
        return float(forces[by_name(outline, walls)].sum())

    @property
    def forces(self) -> dict[str, float]:
        """The `force` on the walls of each name in the section's `wall_names`."""
        totals = dict.fromkeys(self.section.wall_names, 0.0)
        if totals:
            outline, forces = self._forces
            for names, force in zip(outline.curves.names, forces.tolist(), strict=True):
                totals.update({name: totals[name] + force for name in names})
        return totals

    def inlet(
        self,
        *,
        flow_rate: float | None = None,
        velocity: float | None = None,
        at: ArrayLike | None = None,
        cells: ArrayLike | None = None,
        rescale: bool = False,
        reverse: bool = False,
    ) -> Inlet:
        """Return the developed velocity profile as vectors in space, for a CFD model.

        The points lie where the section lay in its file, even if its plane is tilted.

        Parameters
        ----------
        flow_rate : float, optional
            The flow rate, in m³/s. Give either this or `velocity`.
        velocity : float, optional
            The mean velocity, in m/s.
        at : array_like, optional
            Your own points, in m: rows of (x, y) in the section's plane, or of (x, y, z) in space.
            By default there are enough points to carry the flow rate to 0.05%.
        cells : array_like, optional
            The triangles between your points, as rows of three indices. They serve to check the
            flow rate. Without them the points are triangulated.
        rescale : bool, default False
            Linear interpolation on a coarse mesh carries too little flow, and a warning says so
            beyond 1%. True scales the velocities so that it carries all of the flow.
        reverse : bool, default False
            The flow runs along the normal whose largest component is positive. True reverses it.

        Returns
        -------
        Inlet
            The points and their velocities, which are as accurate as those of `velocity`.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> solve(shapes.circle(0.1)).inlet(velocity=1, at=[(0, 0)]).velocity.round(3).tolist()
        [[0.0, 0.0, 2.0]]
        """
        check_metres(self.section)
        dimensions = {"flow_rate": FLOW_RATE, "velocity": VELOCITY}
        name, value = one_of(dimensions, flow_rate=flow_rate, velocity=velocity)
        rate = value if name == "flow_rate" else value * self.area
        if at is None and (rescale or cells is not None):
            raise DuctError("rescale and cells are for your own points. Give those with at (--at).")
        mesh = None if at is None else UserMesh(at, cells, bool(rescale))
        error = self._solution.for_velocity.problem.bounds.error
        return inlet_of(self.section, self._velocity, self.Q, error, rate, mesh, bool(reverse))

    def plot(self, ax: Axes | Sequence[Axes] | None = None) -> Figure:
        """Draw the contours of the velocity beside a chart of the wall shear.

        The chart follows each wall from its dot, in the direction of its arrow. Letters mark the
        same corners in both.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or a pair of them, optional
            The axes for the velocity, and for the shear. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> figure = solve(shapes.triangle(3, 4, 5), tol=1e-3).plot()
        """
        return self._plot(ax)


def scaled_flow(flow: Flow, section: Section, factor: float) -> Flow:
    """Return the flow in a section that is this many times as large, without a new solve."""
    return Flow(section, flow.tol, _solved=flow._solution.scaled(factor))
