"""The entrance length in any regime. Each passage develops by itself, and the longest counts."""

from collections.abc import Callable

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.fields.domain import Domain
from ductfem.fields.driver import solving
from ductfem.laminar.marching import MESH_TOL, Growth, growth_in
from ductfem.laminar.passages import Passages, greatest
from ductfem.laminar.regimes import Numbers, blend

# These are L_plus, and L/D_h in creeping flow, for plates and for a pipe (Durst et al. 2005).
_CREEPING = ((0.011, 0.055), (0.316, 0.619))
# The usual rules for round pipes give these values of L/(D Re).
PIPE_RULES = (0.05, 0.06, 0.065)
# The slowest disturbance decays over about u_max²/u_mean, in Lν/V. No entrance is 3 times that.
_MOST_DECAY_LENGTHS = 3.0


def laminar_diameters(L_plus: Floats | float, Re: Floats) -> Floats:
    """Return L/D_h by Durst's formula, with its creeping limit interpolated in L_plus."""
    return np.asarray((np.interp(L_plus, *_CREEPING) ** 1.6 + (L_plus * Re) ** 1.6) ** (1 / 1.6))


def turbulent_diameters(Re: Numbers) -> Numbers:
    """Return L/D_h = 4.4 Re^(1/6) (White, Fluid Mechanics)."""
    return 4.4 * Re ** (1 / 6)  # type: ignore[no-any-return]


def diameters(Re: Floats, fRe: Floats, L_plus: Callable[[], Floats | float]) -> Floats:
    """Return L/D_h in any regime. `L_plus` is not called in turbulent flow."""
    return blend(
        Re, fRe, laminar=lambda Re: laminar_diameters(L_plus(), Re), turbulent=turbulent_diameters
    )


class Entrances:
    """The entrance of each passage. It is computed when needed, and only once for each shape."""

    def __init__(self, passages: Passages, domain: Domain) -> None:
        self.passages, self._domain = passages, domain
        self._u_mean = passages.Q / passages.area
        self._ceilings = _MOST_DECAY_LENGTHS * (passages.u_max / passages.D_h) ** 2 / self._u_mean
        self._shapes = np.array([passages.fRe, passages.perimeter / passages.D_h, passages.K_inf]).T
        self._known: dict[int, Growth] = {}

    def _growth(self, passage: int) -> Growth:
        """Return a passage's growth, with X divided by the square of its own D_h."""
        if passage not in self._known:
            domain, scale = self._domain.part(np.array([passage]), MESH_TOL)
            with solving(domain, "Marching from the inlet"):
                growth = growth_in(domain)
            growth = growth.scaled((scale / float(self.passages.D_h[passage])) ** 2)
            alike = (abs(self._shapes / self._shapes[passage] - 1) <= 1e-4).all(axis=1)
            self._known |= dict.fromkeys([passage, *alike.nonzero()[0].tolist()], growth)
        return self._known[passage]

    def slowest(self) -> Growth:
        """Return the growth in the slowest passage, scaled by the whole section's D_h and mean."""
        passages = self.passages
        D_h = 4 * passages.area.sum() / passages.perimeter.sum()
        speed = self._u_mean / (passages.Q.sum() / passages.area.sum())
        stretch = (passages.D_h / D_h) ** 2 * speed
        k, _ = greatest(
            self._ceilings * stretch, lambda k: self._growth(k).length * float(stretch[k])
        )
        return self._growth(k).scaled(float(stretch[k]), float(speed[k]))

    def ceilings(self, Re: Floats) -> Floats:
        """Return an upper limit of L/D_h for each passage, at its own Re."""
        return diameters(Re, self.passages.fRe, lambda: self._ceilings)

    def diameters(self, Re: Floats, passage: int) -> float:
        """Return one passage's entrance length divided by its own D_h."""
        fRe = self.passages.fRe[[passage]]
        return float(diameters(Re[[passage]], fRe, lambda: self._growth(passage).length)[0])

    def longest(self, Re: Floats, D_h: Floats) -> float:
        return greatest(self.ceilings(Re) * D_h, lambda k: self.diameters(Re, k) * float(D_h[k]))[1]
