"""`Flow`: the laminar solution of one section."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.base.pickles import FIRST_RELEASE, State, version_of, versioned
from ductfem.base.result import ShownByPlot
from ductfem.base.units import FLOW_RATE, LENGTH, VELOCITY, VISCOSITY
from ductfem.base.values import coordinates, non_negative, one_of, positive
from ductfem.geometry.outline import Outline
from ductfem.geometry.section import Section, check_metres, geometry_of, with_source
from ductfem.geometry.walls import Walls, by_name, wall_list, warn_if_holes_share
from ductfem.laminar import entrance, regimes, shear, velocity
from ductfem.laminar.development import Development
from ductfem.laminar.inlet import Inlet, UserMesh, inlet_of
from ductfem.laminar.passages import profile_coefficients
from ductfem.laminar.peak_shear import peak_shear
from ductfem.laminar.shear import WallShear
from ductfem.laminar.solved import Solved, poiseuille_number, solved
from ductfem.laminar.summit import peak

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Flow(ShownByPlot):
    """The solution of ∇²u = −1 with u = 0 on the walls. Get one from `ductfem.solve`.

    Under a pressure gradient G in a fluid of viscosity μ, the velocity is u G/μ, the flow rate
    Q G/μ and the wall shear τ G. Figures that need the fields are computed on first use.
    """

    section: Section
    tol: float

    def __repr__(self) -> str:
        return (
            f"Flow(fRe={self.fRe:.7g}, error={self.error:.1e}, converged={self.converged}, "
            f"D_h={self.D_h:.6g}, D_eff={self.D_eff:.6g})"
        )

    def __getstate__(self) -> State:
        return versioned(section=self.section, tol=self.tol, Q_bounds=self.Q_bounds)

    def __setstate__(self, state: State) -> None:
        vars(self).update(section=state["section"], tol=state["tol"])
        if version_of(state) != FIRST_RELEASE:
            vars(self)["Q_bounds"] = state["Q_bounds"]

    @cached_property
    def _solved(self) -> Solved:
        """`solve` fills this in. A pickle holds no fields, so they are solved for when needed."""
        return solved(self.section, self.tol)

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

    @cached_property
    def Q_bounds(self) -> tuple[float, float]:
        """The (lower, upper) pair that encloses the true ∫u dA."""
        bounds, scale = self._solved.solution.bounds, self._solved.frame.scale**4
        return bounds.lower * scale, bounds.upper * scale

    @property
    def Q(self) -> float:
        """∫u dA, in m⁴: the midpoint of its bounds."""
        return sum(self.Q_bounds) / 2

    @property
    def error(self) -> float:
        """The bounds' half-width over their midpoint."""
        lower, upper = self.Q_bounds
        return (upper - lower) / (upper + lower)

    @property
    def converged(self) -> bool:
        """Whether `error` is within `tol`."""
        return self.error <= self.tol

    @property
    def fRe(self) -> float:
        """Darcy's friction factor times Re on D_h: 2 D_h²/u_mean. A pipe has 64."""
        return poiseuille_number(self.section, self.Q)

    @property
    def fRe_bounds(self) -> tuple[float, float]:
        """The (lower, upper) pair that encloses the true fRe."""
        lower, upper = self.Q_bounds
        return poiseuille_number(self.section, upper), poiseuille_number(self.section, lower)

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

    def resistance(self, *, viscosity: float, length: float) -> float:
        """The hydraulic resistance μL/Q of developed flow, in Pa·s/m³. It is bounded as Q is.

        >>> from ductfem import shapes, solve
        >>> f"{solve(shapes.rectangle(100e-6, 50e-6)).resistance(viscosity=1e-3, length=0.01):.4g}"
        '1.399e+13'
        """
        check_metres(self.section)
        viscosity = positive("viscosity", viscosity, VISCOSITY)
        return viscosity * positive("length", length, LENGTH) / self.Q

    @cached_property
    def _peak(self) -> tuple[float, complex]:
        value, place = peak(self._solved.for_velocity.solution.fields)
        return value * self._solved.frame.scale**2, complex(
            self._solved.frame.to_world(np.array(place))
        )

    @property
    def u_max(self) -> float:
        """The highest velocity, in m²."""
        return self._peak[0]

    @property
    def u_max_at(self) -> tuple[float, float]:
        """Where the velocity is highest; any one such point, if several are level."""
        return self._peak[1].real, self._peak[1].imag

    @cached_property
    def shares(self) -> tuple[float, ...]:
        """Each passage's share of Q, in the order of `section.split()`."""
        if self.section.passages == 1:
            return (1.0,)
        Q = self._solved.passages.Q[geometry_of(self.section).outline.largest_first()]
        return tuple((Q / Q.sum()).tolist())

    @cached_property
    def _profile_coefficients(self) -> tuple[float, float]:
        passages = self._solved.passages
        alpha, beta = profile_coefficients(passages.moments.sum(axis=1), passages.area.sum())
        return float(alpha), float(beta)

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
        """Lundgren's estimate 2(α − β) of the Hagenbach factor; it runs up to 12% high."""
        return 2 * (self.alpha - self.beta)

    @cached_property
    def tau_max(self) -> float:
        """The highest wall shear, in m: infinite if a corner is re-entrant."""
        return peak_shear(self.section, lambda: self._solved)

    @cached_property
    def _development(self) -> Development:
        return Development(*self._solved.entrances.slowest())

    def development(self) -> Development:
        """The peak velocity against the distance from a uniform inlet, in laminar flow."""
        return self._development

    @property
    def L_plus(self) -> float:
        """The laminar entrance length over D_h·Re, by marching from the inlet: 0.055 for a pipe.

        It is an estimate, which the bounds do not cover. Of several passages, each develops at its
        own mean speed, and the longest counts.
        """
        return self._development.L_plus

    def entrance_length(self, Re: float) -> float:
        """An estimate of the length over which the flow develops, at this Re on D_h.

        Laminar: Durst's blend of `L_plus` with the creeping limit. Turbulent: 4.4 Re^(1/6) D_h.
        Between the two it is interpolated, with a `DuctWarning`.
        """
        Re = non_negative("Re", Re)
        regimes.warn_of_transition(Re, regimes.effective_Re(Re, self.fRe))
        diameters = entrance.diameters(np.array(Re), np.array(self.fRe), lambda: self.L_plus)
        return self.D_h * float(diameters)

    @cached_property
    def _probe(self) -> velocity.Probe:
        return velocity.Probe(self._solved.for_velocity.solution, self._solved.frame.rounding)

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """u at (x, y), for numbers or arrays that broadcast: 0 on a wall, NaN outside the fluid."""
        points = coordinates(x, y)
        with np.errstate(invalid="ignore", over="ignore"):
            unit = self._solved.frame.to_unit(points.ravel())
        return (self._probe(unit) * self._solved.frame.scale**2).reshape(points.shape)[()]

    @cached_property
    def _walls(self) -> tuple[WallShear, ...]:
        return shear.wall_shear(self._solved.for_shear.solution, self._solved.frame)

    def wall_shear(self) -> tuple[WallShear, ...]:
        """One record for each connected wall. Their forces add up to the area."""
        return self._walls

    def force(self, walls: Walls) -> float:
        """∮τ ds on the walls of this name or these names, in m². All add up to the area.

        >>> from ductfem import shapes, solve
        >>> round(solve(shapes.square(2)).force("bottom"), 6)
        1.0
        """
        outline, forces = self._forces
        warn_if_holes_share(geometry_of(self.section).outline, walls := wall_list(walls))
        return float(forces[by_name(outline, walls)].sum())

    @cached_property
    def _forces(self) -> tuple[Outline, Floats]:
        outline, forces = shear.curve_forces(self._solved.for_shear.solution)
        return outline, forces * self._solved.frame.scale**2

    @property
    def forces(self) -> dict[str, float]:
        """The `force` on each of the section's `wall_names`."""
        if not self.section.wall_names:
            return {}
        (outline, forces), found = self._forces, dict.fromkeys(self.section.wall_names, 0.0)
        for names, force in zip(outline.curves.names, forces.tolist(), strict=True):
            found.update({name: found[name] + force for name in names})
        return found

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
        """The velocity vectors at a flow rate or a mean velocity, in the space of its file.

        `at` gives the points, (n, 2) in the section's plane or (n, 3) in space. The flow runs
        along the normal whose largest component is positive, unless `reverse`.

        If the points are a mesh's nodes, linear interpolation between them carries less than the
        flow rate, and there is a warning beyond 1%. `rescale` makes up for that.
        `cells` gives that mesh's triangles, (m, 3); without them the points are triangulated.

        >>> from ductfem import shapes, solve
        >>> solve(shapes.circle(0.1)).inlet(velocity=1, at=[(0, 0)]).velocity.round(3).tolist()
        [[0.0, 0.0, 2.0]]
        """
        check_metres(self.section)
        kinds = {"flow_rate": FLOW_RATE, "velocity": VELOCITY}
        name, value = one_of(kinds, flow_rate=flow_rate, velocity=velocity)
        rate = value if name == "flow_rate" else value * self.area
        if at is None and (rescale or cells is not None):
            raise DuctError("rescale and cells are for your own points. Give those with at (--at).")
        mesh = None if at is None else UserMesh(at, cells, bool(rescale))
        return inlet_of(self.section, self._solved, self.Q, rate, mesh, bool(reverse))

    def plot(self, ax: Axes | Sequence[Axes] | None = None) -> Figure:
        """A matplotlib figure of the velocity and the wall shear. It is not shown.

        Given one Axes, it draws the velocity there; given two, also the shear.
        """
        from ductfem.plot.flow import flow_figure

        return flow_figure(self, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file of the kind that the suffix names, whole or not at all.

        .vtu .vtk .msh: the mesh with its fields; .csv: the wall shear; .json: the figures;
        .png .svg .pdf: the picture; .html: a report.
        """
        from ductfem.export import save_flow

        save_flow(self, path)


def solved_of(flow: Flow) -> Solved:
    return flow._solved


def flow_of(section: Section, inside: Solved) -> Flow:
    flow = Flow(section, inside.tol)
    vars(flow)["_solved"] = inside
    return flow


def scaled_flow(flow: Flow, factor: float) -> Flow:
    """The flow of the scaled section, without a new solve."""
    section, source = flow.section.scaled(factor), geometry_of(flow.section).source
    if source:
        section = with_source(section, source._replace(name=f"{source.name}, times {factor:.4g}"))
    return flow_of(section, flow._solved.scaled(factor))
