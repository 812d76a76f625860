"""`ConjugateHeat`: the thermal resistance from the heated walls of a block to the fluid in it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError, collected_warnings
from ductfem.base.frozen import initialise
from ductfem.base.values import plain_numbers, positive
from ductfem.fields.boundary import hottest_on_walls
from ductfem.fields.domain import Domain
from ductfem.fields.driver import converge, solving
from ductfem.fields.field import Field
from ductfem.fields.result import SectionResult, warn_if_inaccurate
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import warn_if_sides_share
from ductfem.heat.block import Block, block_round
from ductfem.heat.conjugate import Conjugate
from ductfem.heat.entrance import NEAR_INLET, Graetz, graetz_modes
from ductfem.heat.loaded import LoadedEntrance, loaded_entrance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RATIOS = 1e-4, 1e8


def checked_x_star(x_star: ArrayLike) -> Floats:
    x = plain_numbers("x_star", x_star)
    if not (x > 0).all():
        raise DuctError("x_star must be positive. It is the length divided by D_h Re Pr.")
    return np.minimum(x, 1e200)


@dataclass(frozen=True, eq=False, repr=False)
class ConjugateHeat(SectionResult[Conjugate]):
    """Laminar heat transfer with conduction in the solid. `ductfem.heat_transfer` returns one.

        T_wall − T_bulk = resistance × (heat per metre of duct)/k_fluid

    The heat enters evenly through the heated walls of the block, and T_wall is their mean
    temperature. Every other outer wall is insulated. So is a wall of the fluid that touches no
    solid, such as a plastic lid. A saved mesh has the temperature in both materials.

    Attributes
    ----------
    section : Section
        The cross-section of the fluid.
    solid : Section
        The block. The solid is the part of it that is not fluid.
    conductivity_ratio : float
        The solid's thermal conductivity divided by the fluid's.
    heated : tuple of str or None
        The names of the block's heated walls, or None if all its outer walls are heated.
    tol : float
        The relative error that was asked for.
    resistance : float
        The dimensionless resistance far downstream, from the heated walls to the bulk of the fluid.
    peak_resistance : float
        The same from the hottest point of the solid, to about √tol.
    peak_at : (float, float)
        That point (x, y), in m. If several points tie, it is one of them.
    heated_perimeter : float
        The length of the heated walls, in m.
    error : float
        An estimate of the relative error of `resistance`.

    Examples
    --------
    A tube with a thick wall has the resistance 11/(48π) + ln(D_outer/D)/(2πK).

    >>> from ductfem import heat_transfer, shapes
    >>> tube = heat_transfer(shapes.circle(1), solid=shapes.circle(2), conductivity_ratio=25)
    >>> round(tube.resistance, 6)
    0.077359
    """

    solid: Section
    conductivity_ratio: float
    heated: tuple[str, ...] | None
    tol: float
    resistance: float
    peak_resistance: float
    peak_at: tuple[float, float]
    heated_perimeter: float
    error: float

    def __repr__(self) -> str:
        return (
            f"ConjugateHeat(resistance={self.resistance:.7g}, "
            f"peak_resistance={self.peak_resistance:.4g}, error={self.error:.1e})"
        )

    @cached_property
    def _block(self) -> Block:
        with collected_warnings():
            return block_round(self.section, self.solid, self.heated)

    def _solve(self) -> Conjugate:
        domain = Domain.of(self._block.both, self.tol)
        return converge(Conjugate, domain, ratio=self.conductivity_ratio)

    @cached_property
    def _entrances(self) -> dict[float, LoadedEntrance]:
        return {}

    def _loaded(self, x_star: float) -> LoadedEntrance:
        """Only a very short duct needs the finest mesh, which costs ten times as much."""
        nearest = NEAR_INLET * (1 if x_star < 40 * NEAR_INLET else 10)
        if nearest not in self._entrances:
            with solving(self._solution.domain):
                per_x_star = self.D_h**2 / self.area
                self._entrances[nearest] = loaded_entrance(
                    self._solution, "H2", per_x_star, nearest
                )
        return self._entrances[nearest]

    @cached_property
    def _isothermal(self) -> Graetz:
        with solving(self._solution.domain):
            return graetz_modes(self._solution, self.D_h**2 / self.area)

    def resistance_at(self, x_star: ArrayLike) -> Floats:
        """Return the local resistance in the thermal entrance, where the heating starts at x = 0.

        The velocity is taken as fully developed, and conduction along the solid is left out.

        Parameters
        ----------
        x_star : float or array_like
            The distance x, as x/(D_h Re Pr). It must be positive.

        Returns
        -------
        float or ndarray
            The resistance, to about 0.5% from x* = 1e-4. Below that it is extrapolated, to about
            10% at 1e-6. It tends to `resistance` in a long duct.

        Examples
        --------
        >>> from ductfem import heat_transfer, shapes
        >>> tube = heat_transfer(shapes.circle(1), solid=shapes.circle(2), conductivity_ratio=25)
        >>> tube.resistance_at([0.001, 1]).round(4).tolist()
        [0.0298, 0.0774]
        """
        x = checked_x_star(x_star)
        return self._loaded(x.min(initial=1)).resistance(x)[()]

    @cached_property
    def _temperature(self) -> Field:
        return self._solution.field(self._solution.theta)

    def temperature(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return the developed temperature in the fluid or in the solid, above the bulk's.

        Parameters
        ----------
        x, y : float or array_like
            The coordinates, in m. Arrays must broadcast together.

        Returns
        -------
        float or ndarray
            (T − T_bulk) k_fluid/(heat per metre), to about √tol of `resistance`. It is NaN outside
            both materials.

        Examples
        --------
        >>> from ductfem import heat_transfer, shapes
        >>> tube = heat_transfer(shapes.circle(1), solid=shapes.circle(2), conductivity_ratio=25)
        >>> tube.temperature([0, 0.5, 1], 0).round(4).tolist()
        [-0.0464, 0.0729, 0.0774]
        """
        return self._temperature.at(x, y)

    def plot(self) -> Figure:
        """Draw the developed temperature in the fluid and in the solid.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import heat_transfer, shapes
        >>> block = shapes.square(2)
        >>> figure = heat_transfer(shapes.circle(1), solid=block, conductivity_ratio=9).plot()
        """
        return self._plot()


def conjugate_heat(
    section: Section, solid: Section, ratio: float, heated: tuple[str, ...] | None, tol: float
) -> ConjugateHeat:
    if not _RATIOS[0] <= (ratio := positive("conductivity_ratio", ratio)) <= _RATIOS[1]:
        raise DuctError(
            f"The solid conducts {ratio:g} times as well as the fluid. Give a ratio from "
            f"{_RATIOS[0]:g} to {_RATIOS[1]:g}, and check the units."
        )
    block = block_round(section, solid, heated)
    warn_if_sides_share(geometry_of(solid).outline, heated or ())
    problem = converge(Conjugate, Domain.of(block.both, tol), ratio=ratio)
    warn_if_inaccurate("The resistance", error := problem.estimate.total, tol)
    peak, place = hottest_on_walls(problem.space, problem.theta, problem.heated)
    at = problem.domain.frame.position(place)
    numbers = problem.resistance, peak, at, block.heated_perimeter, error
    result = ConjugateHeat(section, solid, ratio, heated, tol, *numbers, _solved=problem)
    initialise(result, _block=block)
    return result


def block_of(result: ConjugateHeat) -> Block:
    return result._block


def loaded_solid(result: ConjugateHeat, x_star: float) -> LoadedEntrance:
    return result._loaded(x_star)


def isothermal_solid(result: ConjugateHeat) -> Graetz:
    return result._isothermal
