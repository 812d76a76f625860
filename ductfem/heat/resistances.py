"""The thermal resistances between the heated walls and the bulk of the fluid, in every regime.

A resistance is a temperature difference per unit of (heat per metre of duct)/k_fluid.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.fields.boundary import hottest_on_walls
from ductfem.fields.domain import Domain
from ductfem.fields.driver import converge
from ductfem.fields.field import Field
from ductfem.fields.result import solution_of
from ductfem.heat.correlations import (
    LOCAL_AT_ONE_FLUX,
    MEAN_AT_ONE_TEMPERATURE,
    with_developing_velocity,
)
from ductfem.heat.entrance import NEAR_INLET
from ductfem.heat.film import Film
from ductfem.heat.loaded import LoadedEntrance
from ductfem.heat.solid import ConjugateHeat, block_of, isothermal_solid, loaded_solid
from ductfem.heat.transfer import HeatTransfer, loaded_walls

# A film coefficient is a correlation, so the solid behind it needs no more accuracy than this.
_FILM_TOL = 1e-5


class Resistances(NamedTuple):
    """The values at stations along a duct, of which the last is the outlet.

    Under a load they are local. For walls at one temperature, each is the mean from the inlet.
    """

    film: Floats  # D_h/(P Nu), where P is the length of the walls that heat the fluid
    mean: Floats  # of the heated walls
    peak: Floats  # of their hottest point
    wetted: Floats  # of the hottest point that the fluid touches
    peak_at: tuple[float, float] | None = None  # at the outlet, unless all the walls are alike

    def with_film(self, film: Floats) -> "Resistances":
        """Put another film in series with the rest of each resistance."""
        rest = (np.maximum(each - self.film, 0) for each in (self.mean, self.peak, self.wetted))
        mean, peak, wetted = (each + film for each in rest)
        return Resistances(film, mean, peak, wetted, self.peak_at)

    def towards(self, other: "Resistances", share: float) -> "Resistances":
        """Interpolate the conductances linearly, as Gnielinski does through transition."""
        pairs = zip(self[:4], other[:4], strict=True)
        film, mean, peak, wetted = (1 / ((1 - share) / a + share / b) for a, b in pairs)
        return Resistances(film, mean, peak, wetted, other.peak_at or self.peak_at)


def _uniform(film: Floats) -> Resistances:
    return Resistances(film, film, film, film)


@dataclass(frozen=True)
class HeatedWalls:
    """`transfer` is for the walls that heat the fluid. With a solid, those are its wetted walls."""

    transfer: HeatTransfer
    solid: ConjugateHeat | None
    condition: str  # which is H1 or T with a solid

    def film_for(self, Nu: Floats) -> Floats:
        """Turn a Nusselt number into the film's resistance. The same formula turns it back."""
        return self.transfer.D_h / self.transfer.heated_perimeter / Nu

    @property
    def has_heated_cusp(self) -> bool:
        """Under a uniform flux, the temperature of a cusp's tip is infinite."""
        return self.condition == "H2" and bool(solution_of(self.transfer).chosen_in_tips.any())

    def _laminar_Nu(self, x: Floats) -> Floats:
        if self.condition == "T":
            return self.transfer.Nu_mean(x)
        return self.transfer.Nu_local(x, self.condition)

    def _entrance(self, outlet: float) -> LoadedEntrance:
        if self.solid:
            return loaded_solid(self.solid, outlet)
        return loaded_walls(self.transfer, self.condition)

    def _under_load(self, x: Floats, film: Floats) -> Resistances:
        entrance = self._entrance(x[-1])
        points, on_heated = entrance.along_walls(x)
        peak, wetted = on_heated.max(axis=1), entrance.along_walls(x, wetted=True)[1].max(axis=1)
        if self.has_heated_cusp:
            peak = wetted = np.full_like(x, np.inf)
        at = entrance.problem.domain.frame.position(points[on_heated[-1].argmax()])
        mean = entrance.mean_wall(x)
        return Resistances(film, mean, np.maximum(peak, mean), wetted, at)

    def laminar(self, x: Floats) -> Resistances:
        """Return the resistances at each x*, with a velocity that is fully developed."""
        film = self.film_for(self._laminar_Nu(x))
        if self.condition != "T":
            has_one_temperature = self.condition == "H1" and not self.solid
            return _uniform(film) if has_one_temperature else self._under_load(x, film)
        if not self.solid:
            return _uniform(film)
        within = np.maximum(x, NEAR_INLET)
        whole = _uniform(1 / isothermal_solid(self.solid).conductance(within))
        return whole._replace(film=self.film_for(self._laminar_Nu(within))).with_film(film)

    def developing(self, laminar: Resistances, x: Floats, Pr: float) -> Resistances:
        """Thin the film, because the velocity develops together with the temperature."""
        plate = MEAN_AT_ONE_TEMPERATURE if self.condition == "T" else LOCAL_AT_ONE_FLUX
        Nu = with_developing_velocity(self.film_for(laminar.film), x, Pr, plate)
        return laminar.with_film(self.film_for(Nu))

    def _behind_film(self, solid: ConjugateHeat, Nu: float) -> Film:
        domain = Domain.of(block_of(solid).solid, max(solid.tol, _FILM_TOL))
        coefficient = Nu / self.transfer.D_h * domain.frame.scale
        settings = {"coefficient": coefficient, "is_isothermal": self.condition == "T"}
        return converge(Film, domain, ratio=solid.conductivity_ratio, **settings)

    def turbulent(self, Nu: Floats) -> Resistances:
        """Return the resistances if each station has one Nusselt number on all the wetted walls."""
        film = self.film_for(Nu)
        if not self.solid:
            return _uniform(film)
        problem, same = self._behind_film(self.solid, Nu[-1]), np.ones_like(film)
        outlet = _uniform(problem.resistance * same)._replace(film=film[-1] * same)
        if self.condition != "T":
            peak, place = hottest_on_walls(problem.space, problem.theta, problem.chosen)
            wetted, _ = hottest_on_walls(problem.space, problem.theta, problem.wetted)
            at = problem.domain.frame.position(place)
            outlet = outlet._replace(peak=peak * same, wetted=wetted * same, peak_at=at)
        return outlet.with_film(film)

    def laminar_field(self, x: float) -> tuple[Field, float]:
        """Return the temperature above the bulk's under a load, and the heated walls' mean."""
        entrance = self._entrance(x)
        return entrance.problem.field(entrance.field(x)), entrance.mean_wall(np.array([x]))[0]

    def turbulent_field(self, solid: ConjugateHeat, Nu: float) -> tuple[Field, float]:
        """Return the same in the solid alone. A correlation says nothing of the fluid."""
        problem = self._behind_film(solid, Nu)
        return problem.field(problem.theta), problem.resistance
