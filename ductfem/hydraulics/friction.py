"""Darcy's friction factor from creeping to fully rough flow."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.laminar.regimes import blend

# This is fitted so that Shah's correlation, with Lundgren's K_inf, stays within 2% of what his
# own constants give.
_SHAH_FIT = 0.55
_TWO_LOG_E = 2 / math.log(10)


def shah(fRe: Floats, K_inf: Floats, inverse_x: Floats) -> Floats:
    """Return the apparent f·Re of a short duct (Shah 1978), for 1/x = D_h Re/L.

    f_app Re = 13.76/√x + (K_inf/x + fRe − 13.76/√x) / (1 + C/x²)
    """
    inlet = 13.76 * np.sqrt(inverse_x)
    damping = 1 + _SHAH_FIT * (K_inf / fRe * inverse_x) ** 2
    return inlet + (K_inf * inverse_x + fRe - inlet) / damping


def colebrook(Re: Floats, relative_roughness: Floats) -> Floats:
    """Solve 1/√f = −2 log₁₀(roughness/3.7 + 2.51/(Re √f)) for f, with Wright's ω function."""
    from scipy.special import wrightomega

    scaled = Re / (2.51 * _TWO_LOG_E)
    omega = wrightomega(relative_roughness * scaled / 3.7 + np.log(scaled)).real
    return np.asarray((_TWO_LOG_E * np.log(scaled / omega)) ** -2)


def haaland(Re: Floats, relative_roughness: Floats) -> Floats:
    return np.asarray((1.8 * np.log10(6.9 / Re + (relative_roughness / 3.7) ** 1.11)) ** -2)


def swamee_jain(Re: Floats, relative_roughness: Floats) -> Floats:
    return np.asarray(0.25 / np.log10(relative_roughness / 3.7 + 5.74 / Re**0.9) ** 2)


def blasius(Re: Floats, _: Floats) -> Floats:
    return 0.316 * Re**-0.25


class TurbulentLaw(NamedTuple):
    """A turbulent friction factor, with the highest Re and relative roughness that it covers."""

    author: str
    f: Callable[[Floats, Floats], Floats]
    highest_Re: float
    roughest: float


# The fluids library has these for one number at a time, which is too slow for a network.
LAWS = {
    "colebrook": TurbulentLaw("Colebrook", colebrook, 1e8, 0.05),
    "haaland": TurbulentLaw("Haaland", haaland, 1e8, 0.05),
    "swamee-jain": TurbulentLaw("Swamee-Jain", swamee_jain, 3e8, 0.01),
    "blasius": TurbulentLaw("Blasius", blasius, 1e5, 0),
}


@dataclass(frozen=True, eq=False)
class Friction:
    """The friction factor of each passage of a duct. Re and the ratios use that passage's D_h."""

    fRe: Floats
    law: TurbulentLaw
    on_effective: bool  # If this is true, the law uses D_eff, as White advises, and not D_h.
    relative_roughness: Floats
    relative_length: Floats
    K_inf: Floats | None = None  # This is None unless the flow develops along the duct.

    def law_arguments(self, Re: Floats) -> tuple[Floats, Floats]:
        """Return the Reynolds number and the relative roughness for the turbulent law."""
        ratio = 64 / self.fRe if self.on_effective else 1
        return Re * ratio, self.relative_roughness / ratio

    def laminar(self, Re: Floats) -> Floats:
        if self.K_inf is None:
            return self.fRe + 0 * Re
        return shah(self.fRe, self.K_inf, Re / self.relative_length)

    def _turbulent(self, Re: Floats) -> Floats:
        reynolds, roughness = self.law_arguments(Re)
        # Colebrook's equation has no root for a huge roughness.
        f = self.law.f(reynolds, np.minimum(roughness, 1))
        # In a very short duct the laminar inlet loses more, and the loss must not fall.
        return np.maximum(f * Re, self.laminar(Re))

    def times_Re(self, Re: Floats) -> Floats:
        """Return f·Re, which is finite at rest, although f is not."""
        return blend(Re, self.fRe, laminar=self.laminar, turbulent=self._turbulent)
