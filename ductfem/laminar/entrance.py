"""The entrance length in any regime. Each passage develops by itself, and the longest counts."""

from collections.abc import Callable

import numpy as np

from ductfem.base import progress
from ductfem.base.arrays import Floats
from ductfem.fem.threads import single_threaded
from ductfem.geometry.outline import Outline
from ductfem.laminar.frame import at_unit_size
from ductfem.laminar.marching import Growth, growth_in
from ductfem.laminar.passages import Passages, greatest
from ductfem.laminar.regimes import Numbers, blend

# (L_plus, L/D_h in creeping flow) of plates and of a pipe (Durst et al. 2005).
_CREEPING = ((0.011, 0.055), (0.316, 0.619))
# L/(D Re) by the usual rules for round pipes.
PIPE_RULES = (0.05, 0.06, 0.065)
# The slowest disturbance decays over about u_max²/u_mean, in Lν/V. No entrance is this many.
_MOST_DECAY_LENGTHS = 3.0


def laminar_diameters(L_plus: Floats | float, Re: Floats) -> Floats:
    """L/D_h by Durst's blend. The creeping limit is interpolated in L_plus."""
    return np.asarray((np.interp(L_plus, *_CREEPING) ** 1.6 + (L_plus * Re) ** 1.6) ** (1 / 1.6))


def turbulent_diameters(Re: Numbers) -> Numbers:
    """L/D_h = 4.4 Re^(1/6) (White, Fluid Mechanics)."""
    return 4.4 * Re ** (1 / 6)  # type: ignore[no-any-return]


def diameters(Re: Floats, fRe: Floats, L_plus: Callable[[], Floats | float]) -> Floats:
    """L/D_h. `L_plus` is not called in turbulent flow."""
    return blend(
        Re, fRe, laminar=lambda Re: laminar_diameters(L_plus(), Re), turbulent=turbulent_diameters
    )


class Entrances:
    """Each passage's own figures are computed only when needed, and once for all of one shape."""

    def __init__(self, passages: Passages, outline: Outline) -> None:
        self.passages, self._outline = passages, outline
        self._u_mean = passages.Q / passages.area
        self._ceilings = _MOST_DECAY_LENGTHS * (passages.u_max / passages.D_h) ** 2 / self._u_mean
        self._shapes = np.array([passages.fRe, passages.perimeter / passages.D_h, passages.K_inf]).T
        self._known: dict[int, Growth] = {}

    def _own(self, passage: int) -> Growth:
        """With X over the square of the passage's own D_h."""
        if passage not in self._known:
            outline, frame = at_unit_size(self._outline.only([passage]))
            with single_threaded(), progress.shown("Marching from the inlet"):
                growth = growth_in(outline)
            growth = growth.scaled((frame.scale / float(self.passages.D_h[passage])) ** 2)
            alike = np.isclose(self._shapes, self._shapes[passage], rtol=1e-4, atol=0).all(axis=1)
            self._known |= dict.fromkeys([passage, *alike.nonzero()[0].tolist()], growth)
        return self._known[passage]

    def slowest(self) -> Growth:
        """Of the passage that develops last, on the whole section's D_h and mean velocity."""
        own = self.passages
        D_h = 4 * own.area.sum() / own.perimeter.sum()
        speed = self._u_mean / (own.Q.sum() / own.area.sum())
        stretch = (own.D_h / D_h) ** 2 * speed
        k, _ = greatest(self._ceilings * stretch, lambda k: self._own(k).length * float(stretch[k]))
        return self._own(k).scaled(float(stretch[k]), float(speed[k]))

    def ceilings(self, Re: Floats) -> Floats:
        """What `diameters` is at most, for each passage at its own Re."""
        return diameters(Re, self.passages.fRe, lambda: self._ceilings)

    def diameters(self, Re: Floats, passage: int) -> float:
        """One passage's L over its own D_h."""
        fRe = self.passages.fRe[[passage]]
        return float(diameters(Re[[passage]], fRe, lambda: self._own(passage).length)[0])

    def longest(self, Re: Floats, D_h: Floats) -> float:
        return greatest(self.ceilings(Re) * D_h, lambda k: self.diameters(Re, k) * float(D_h[k]))[1]
