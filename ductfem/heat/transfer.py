"""`heat_transfer`: from a section to its Nusselt numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError
from ductfem.base.values import choice, plain_numbers
from ductfem.fields.domain import DEFAULT_TOL, Domain, check_tolerance, chosen_walls
from ductfem.fields.driver import converge, solving
from ductfem.fields.result import SectionResult, section_of, warn_if_inaccurate
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import Walls, wall_list, warn_if_holes_share
from ductfem.heat.developed import CONDITIONS, DevelopedHeat
from ductfem.heat.entrance import Graetz, thermal_entrance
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
    def _entrance(self) -> Graetz:
        with solving(self._solution.domain):
            modes = thermal_entrance(self._solution)
        return modes._replace(rates=modes.rates * (self.Nu_T / modes.rates[0]))

    def Nu_mean(self, x_star: ArrayLike) -> Floats:
        """Return the mean Nusselt number over a heated length, with the walls at one temperature.

        The velocity is taken as fully developed where the heating starts.

        Parameters
        ----------
        x_star : float or array_like
            The heated length x, as x/(D_h Re Pr). It must be positive.

        Returns
        -------
        float or ndarray
            The Nusselt number, to about 0.5%. It tends to `Nu_T` in a long duct.

        Examples
        --------
        >>> from ductfem import heat_transfer, shapes
        >>> heat_transfer(shapes.circle(1)).Nu_mean([0.01, 100]).round(1).tolist()
        [7.2, 3.7]
        """
        x = plain_numbers("x_star", x_star)
        if not (x > 0).all():
            raise DuctError("x_star must be positive. It is the length divided by D_h Re Pr.")
        return self._entrance.Nu_mean(np.minimum(x, 1e300))[()]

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


def heat_transfer(
    section_or_flow: Section | Flow, *, heated: Walls | None = None, tol: float = DEFAULT_TOL
) -> HeatTransfer:
    """Compute the Nusselt numbers of fully developed laminar flow in a cross-section.

    The temperature T is carried along the duct by the velocity u, and is conducted across it:

        ρ c_p u ∂T/∂z = k ∇²T

    Parameters
    ----------
    section_or_flow : Section or Flow
        The cross-section.
    heated : str or list of str, optional
        The names of the heated walls. By default all walls are heated. The other walls are
        adiabatic, and so are shear-free edges.
    tol : float, default 1e-6
        The relative error to aim for, from 1e-2 to 1e-11.

    Returns
    -------
    HeatTransfer
        The Nusselt numbers under three thermal conditions, with an estimate of their error.

    Notes
    -----
    The fluid's properties are constant. Buoyancy, viscous heating and conduction along the duct
    are left out, and a thin fin conducts perfectly. Use `Duct.heat` for an outlet temperature.

    Examples
    --------
    >>> from ductfem import heat_transfer, shapes
    >>> round(heat_transfer(shapes.circle(0.01)).Nu_T, 4)
    3.6568
    >>> round(heat_transfer(shapes.parallel_plates(1), heated="bottom").Nu_H1, 4)  # 70/13
    5.3846
    """
    section, tol = section_of("heat_transfer", section_or_flow), check_tolerance(tol)
    problem = _solve(section, names := None if heated is None else wall_list(heated), tol)
    warn_if_holes_share(geometry_of(section).outline, names or ())
    warn_if_inaccurate("The Nusselt numbers", error := problem.estimate.total, tol)
    H1, H2, T = (float(problem.by_condition[condition].Nu) for condition in CONDITIONS)
    perimeter = problem.heated_perimeter * problem.domain.frame.scale
    return HeatTransfer(section, names, tol, H1, H2, T, perimeter, error, _solved=problem)
