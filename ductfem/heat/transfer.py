"""`heat_transfer`: from a section to its Nusselt numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError
from ductfem.base.values import choice, positive
from ductfem.fields.domain import DEFAULT_TOL, Domain, check_tolerance, chosen_walls
from ductfem.fields.driver import converge, solving
from ductfem.fields.result import SectionResult, section_of, warn_if_inaccurate
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import Walls, wall_list, warn_if_sides_share
from ductfem.heat.correlations import MEAN_AT_ONE_TEMPERATURE, with_developing_velocity
from ductfem.heat.developed import CONDITIONS, DevelopedHeat
from ductfem.heat.entrance import NEAR_INLET, Graetz, graetz_modes, leveque
from ductfem.heat.loaded import LoadedEntrance, loaded_entrance
from ductfem.heat.solid import ConjugateHeat, checked_x_star, conjugate_heat
from ductfem.heat.walls import WallHeat, wall_heat
from ductfem.laminar.flow import Flow

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _solve(section: Section, names: tuple[str, ...] | None, tol: float) -> DevelopedHeat:
    heated, geometry = chosen_walls(section, "heated", names), geometry_of(section)
    passage = geometry.outline.passage[geometry.outline.loop]
    if (is_cold := np.bincount(passage, heated)[passage] == 0).any():
        raise DuctError(
            f"The passage at {geometry.place(geometry.outline.curves.start[is_cold][0])} has no "
            "heated wall, so it has no Nusselt number. Heat one of its walls, or take the passages "
            "one by one with split."
        )
    return converge(DevelopedHeat, Domain.of(section, tol, heated))


@dataclass(frozen=True, eq=False, repr=False)
class HeatTransfer(SectionResult[DevelopedHeat]):
    """The Nusselt numbers of developed laminar flow. `ductfem.heat_transfer` returns one.

        Nu = h D_h/k,    h = q/(T_wall − T_bulk)

    The heat flux q and the temperature T_wall are averaged over the heated perimeter. Saved as
    .csv, the result gives the flux along the walls. A saved mesh has all three temperatures.

    Attributes
    ----------
    section : Section
        The cross-section.
    heated : tuple of str or None
        The names of the heated walls, or None if all walls are heated.
    tol : float
        The relative error that was asked for.
    Nu_H1 : float
        The Nusselt number for uniform heating along the duct, with one wall temperature round its
        perimeter. This suits thick metal walls.
    Nu_H2 : float
        The Nusselt number for a uniform heat flux everywhere. This suits thin walls, and walls
        that conduct poorly.
    Nu_T : float
        The Nusselt number for one wall temperature everywhere, as under condensing steam.
    heated_perimeter : float
        The length of the heated walls, in m.
    error : float
        An estimate of the relative error of all three Nusselt numbers.

    Notes
    -----
    Separate passages have different temperatures. `Nu_H1` then has all their walls at one
    temperature. `Nu_H2` is the mean over the heated walls, each against the bulk of its own
    passage. `Nu_T` is that of the passage that heats up slowest, so use `Nu_mean` for a real
    length.

    Examples
    --------
    >>> from ductfem import heat_transfer, shapes
    >>> heat = heat_transfer(shapes.square(1))
    >>> round(heat.Nu_H1, 4), round(heat.Nu_H2, 4), round(heat.Nu_T, 4)
    (3.608, 3.0874, 2.9775)
    """

    heated: tuple[str, ...] | None
    tol: float
    Nu_H1: float
    Nu_H2: float
    Nu_T: float
    heated_perimeter: float
    error: float

    def __repr__(self) -> str:
        numbers = ", ".join(f"Nu_{name}={getattr(self, f'Nu_{name}'):.7g}" for name in CONDITIONS)
        return f"HeatTransfer({numbers}, error={self.error:.1e}, converged={self.converged})"

    def _solve(self) -> DevelopedHeat:
        return _solve(self.section, self.heated, self.tol)

    @cached_property
    def _graetz(self) -> tuple[Graetz, float]:
        """The modes at one wall temperature, and Lévêque's coefficient."""
        with solving(self._solution.domain):
            modes = graetz_modes(self._solution, self.D_h**2 / self.area)
            scale = self.Nu_T * self.heated_perimeter / self.D_h / modes.rates[0]
            return modes._replace(rates=modes.rates * scale), leveque(self._solution)

    @cached_property
    def _loaded(self) -> dict[str, LoadedEntrance]:
        return {}

    def _under_load(self, condition: str) -> LoadedEntrance:
        if condition not in self._loaded:
            with solving(self._solution.domain):
                per_x_star = self.D_h**2 / self.area
                self._loaded[condition] = loaded_entrance(self._solution, condition, per_x_star)
        return self._loaded[condition]

    def _Nu_isothermal(self, x: Floats, local: bool) -> Floats:
        (modes, at_inlet), within = self._graetz, np.maximum(x, NEAR_INLET)
        by_modes = modes.conductance(within, local) * self.D_h / self.heated_perimeter
        nearer = (2 / 3 if local else 1) * at_inlet * (x ** (-1 / 3) - within ** (-1 / 3))
        return np.asarray(by_modes + nearer)

    def Nu_mean(self, x_star: ArrayLike, *, Pr: float | None = None) -> Floats:
        """Return the mean Nusselt number over a heated length, with the walls at one temperature.

        Parameters
        ----------
        x_star : float or array_like
            The heated length x, as x/(D_h Re Pr). It must be positive.
        Pr : float, optional
            The Prandtl number. If it is given, the velocity is uniform where the heating starts,
            and develops with the temperature. By default the velocity is fully developed.

        Returns
        -------
        float or ndarray
            The Nusselt number, to about 0.5%. It tends to `Nu_T` in a long duct. With `Pr` it is a
            correlation, which is within 7.5%, or 14% in an eccentric annulus, for Pr from 0.7 to 7.

        Notes
        -----
        A developing velocity adds a flat plate's 0.664 x*^(−1/2) Pr^(−1/6), as a sum of cubes.

        Examples
        --------
        >>> from ductfem import heat_transfer, shapes
        >>> pipe = heat_transfer(shapes.circle(1))
        >>> pipe.Nu_mean([0.01, 100]).round(1).tolist(), round(float(pipe.Nu_mean(0.01, Pr=0.7)))
        ([7.2, 3.7], 9)
        """
        Nu = self._Nu_isothermal(x := checked_x_star(x_star), local=False)
        if Pr is not None:
            Nu = with_developing_velocity(Nu, x, positive("Pr", Pr), MEAN_AT_ONE_TEMPERATURE)
        return Nu[()]

    def Nu_local(self, x_star: ArrayLike, condition: str = "T") -> Floats:
        """Return the local Nusselt number in the thermal entrance, where heating starts at x = 0.

        The velocity is taken as fully developed.

        Parameters
        ----------
        x_star : float or array_like
            The distance x, as x/(D_h Re Pr). It must be positive.
        condition : {"H1", "H2", "T"}, default "T"
            The thermal condition at the heated walls.

        Returns
        -------
        float or ndarray
            The Nusselt number, to about 0.5%. It tends to `Nu_H1`, `Nu_H2` or `Nu_T`.

        References
        ----------
        Shah and London give the pipe's values in Laminar Flow Forced Convection in Ducts.

        Examples
        --------
        >>> from ductfem import heat_transfer, shapes
        >>> heat_transfer(shapes.circle(1)).Nu_local([0.001, 0.01, 0.1], "H2").round(2).tolist()
        [12.54, 6.15, 4.37]
        """
        x = checked_x_star(x_star)
        if choice("condition", condition, CONDITIONS) == "T":
            return self._Nu_isothermal(x, local=True)[()]
        resistance = self._under_load(condition).resistance(x)
        return (self.D_h / self.heated_perimeter / resistance)[()]

    def temperature(self, x: ArrayLike, y: ArrayLike, condition: str = "H1") -> Floats:
        """Return the developed temperature at given points, as (T − T_wall)/(T_bulk − T_wall).

        Parameters
        ----------
        x, y : float or array_like
            The coordinates, in m. Arrays must broadcast together.
        condition : {"H1", "H2", "T"}, default "H1"
            The thermal condition at the heated walls.

        Returns
        -------
        float or ndarray
            The temperature, to about √tol. It is NaN outside the fluid.

        Examples
        --------
        >>> from ductfem import heat_transfer, shapes
        >>> print(heat_transfer(shapes.circle(1)).temperature(0, 0).round(3))  # 18/11
        1.636
        """
        return self._solution.temperatures[choice("condition", condition, CONDITIONS)].at(x, y)

    def wall_heat(self, condition: str = "H1") -> tuple[WallHeat, ...]:
        """Return the heat flux and the temperature along each connected heated wall.

        Parameters
        ----------
        condition : {"H1", "H2", "T"}, default "H1"
            The thermal condition at the heated walls.

        Returns
        -------
        tuple of WallHeat
            The walls, whose shares of the heat add up to 1.

        Examples
        --------
        >>> from ductfem import heat_transfer, shapes
        >>> [round(wall.share, 3) for wall in heat_transfer(shapes.annulus(2, 1)).wall_heat("H2")]
        [0.667, 0.333]
        """
        return wall_heat(self._solution, choice("condition", condition, CONDITIONS))

    def plot(self, condition: str = "H1") -> Figure:
        """Draw the contours of the temperature beside a chart along the heated walls.

        Parameters
        ----------
        condition : {"H1", "H2", "T"}, default "H1"
            The thermal condition. The chart shows the heat flux, or under H2 the temperature.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import heat_transfer, shapes
        >>> figure = heat_transfer(shapes.square(1), tol=1e-3).plot("H2")
        """
        return self._plot(choice("condition", condition, CONDITIONS))


def loaded_walls(result: HeatTransfer, condition: str) -> LoadedEntrance:
    return result._under_load(condition)


@overload
def heat_transfer(
    section_or_flow: Section | Flow, *, heated: Walls | None = ..., tol: float = ...
) -> HeatTransfer: ...
@overload
def heat_transfer(
    section_or_flow: Section | Flow,
    *,
    heated: Walls | None = ...,
    tol: float = ...,
    solid: Section,
    conductivity_ratio: float,
) -> ConjugateHeat: ...
def heat_transfer(
    section_or_flow: Section | Flow,
    *,
    heated: Walls | None = None,
    tol: float = DEFAULT_TOL,
    solid: Section | None = None,
    conductivity_ratio: float | None = None,
) -> HeatTransfer | ConjugateHeat:
    """Compute the Nusselt numbers of fully developed laminar flow in a cross-section.

    The temperature T is carried along the duct by the velocity u, and is conducted across it:

        ρ c_p u ∂T/∂z = k ∇²T

    With a `solid`, the heat is also conducted through the metal round the fluid.

    Parameters
    ----------
    section_or_flow : Section or Flow
        The cross-section.
    heated : str or list of str, optional
        The names of the heated walls. By default all walls are heated. The other walls are
        adiabatic, and so are shear-free edges. With a `solid`, these are walls of its block, and
        by default its outer walls.
    tol : float, default 1e-6
        The relative error to aim for, from 1e-2 to 1e-11.
    solid : Section, optional
        A block round the fluid or beside it, in the same coordinates. The solid is the part of the
        block that is not fluid.
    conductivity_ratio : float, optional
        The solid's thermal conductivity divided by the fluid's, from 1e-4 to 1e8. Give it together
        with `solid`.

    Returns
    -------
    HeatTransfer or ConjugateHeat
        The Nusselt numbers under three thermal conditions or, with a solid, the thermal resistance.
        Each has an estimate of its error.

    Raises
    ------
    DuctError
        If no heat can reach a passage, or the block does not touch the fluid.

    Notes
    -----
    The fluid's properties are constant. Buoyancy, viscous heating and conduction along the duct
    are left out, and without a solid a thin fin conducts perfectly. Use `Duct.heat` for
    temperatures.

    Examples
    --------
    >>> from ductfem import heat_transfer, shapes
    >>> round(heat_transfer(shapes.circle(0.01)).Nu_T, 4)
    3.6568
    >>> round(heat_transfer(shapes.parallel_plates(1), heated="bottom").Nu_H1, 4)  # 70/13
    5.3846
    """
    section, tol = section_of("heat_transfer", section_or_flow), check_tolerance(tol)
    names = None if heated is None else wall_list(heated)
    if solid is not None and conductivity_ratio is not None:
        return conjugate_heat(section, solid, conductivity_ratio, names, tol)
    if solid is not None or conductivity_ratio is not None:
        raise DuctError(
            "Give solid and conductivity_ratio together (--solid, --conductivity-ratio)."
        )
    problem = _solve(section, names, tol)
    warn_if_sides_share(geometry_of(section).outline, names or ())
    warn_if_inaccurate("The Nusselt numbers", error := problem.estimate.total, tol)
    H1, H2, T = (float(problem.by_condition[condition].Nu) for condition in CONDITIONS)
    perimeter = problem.heated_perimeter * problem.domain.frame.scale
    return HeatTransfer(section, names, tol, H1, H2, T, perimeter, error, _solved=problem)
