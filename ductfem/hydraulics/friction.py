"""Darcy's friction factor from creeping to fully rough flow, and the roughness of materials."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ductfem.arrays import Floats
from ductfem.errors import DuctError, warn
from ductfem.laminar.regimes import blend

# Fitted so that Shah's correlation with Lundgren's K_inf stays within 2% of his own constants.
_SHAH_FIT = 0.55
_TWO_LOG_E = 2 / math.log(10)
# The usual pipe, which the fluids library's table lacks (White, Fluid Mechanics, Example 6.14).
_COMMERCIAL_STEEL = 4.6e-5


def shah(fRe: Floats, K_inf: Floats, inverse_x: Floats) -> Floats:
    """The apparent f·Re of a short duct (Shah 1978), for 1/x = D_h Re/L.

    f_app Re = 13.76/√x + (K_inf/x + fRe − 13.76/√x) / (1 + C/x²)
    """
    inlet = 13.76 * np.sqrt(inverse_x)
    damping = 1 + _SHAH_FIT * (K_inf / fRe * inverse_x) ** 2
    return inlet + (K_inf * inverse_x + fRe - inlet) / damping


def colebrook(Re: Floats, relative_roughness: Floats) -> Floats:
    """The f of 1/√f = −2 log₁₀(roughness/3.7 + 2.51/(Re √f)), in closed form by Wright's ω."""
    from scipy.special import wrightomega

    scaled = Re / (2.51 * _TWO_LOG_E)
    omega = wrightomega(relative_roughness * scaled / 3.7 + np.log(scaled)).real
    return np.asarray((_TWO_LOG_E * np.log(scaled / omega)) ** -2)


@dataclass(frozen=True, eq=False)
class Friction:
    """The friction law of each passage of a duct. Its Re and its ratios are on its own D_h."""

    fRe: Floats
    on_effective: bool  # whether Colebrook gets D_eff, as White advises, or D_h
    relative_roughness: Floats
    relative_length: Floats
    K_inf: Floats | None = None  # given where the flow develops along the duct

    def colebrook_arguments(self, Re: Floats) -> tuple[Floats, Floats]:
        ratio = 64 / self.fRe if self.on_effective else 1
        return Re * ratio, self.relative_roughness / ratio

    def laminar(self, Re: Floats) -> Floats:
        if self.K_inf is None:
            return self.fRe + 0 * Re
        return shah(self.fRe, self.K_inf, Re / self.relative_length)

    def _turbulent(self, Re: Floats) -> Floats:
        reynolds, roughness = self.colebrook_arguments(Re)
        # Colebrook's equation has no root for a huge roughness.
        f = colebrook(reynolds, np.minimum(roughness, 1))
        # In a very short duct the laminar inlet loses more, and the loss must not fall.
        return np.maximum(f * Re, self.laminar(Re))

    def times_Re(self, Re: Floats) -> Floats:
        """f·Re, which unlike f is finite at rest."""
        return blend(Re, self.fRe, laminar=self.laminar, turbulent=self._turbulent)


def material_roughness(name: str) -> tuple[str, float]:
    """The material in the fluids library's table of clean pipes, and its roughness in m.

    That library would take the nearest spelling of any text; here the words must match.
    """
    from fluids import friction

    def words(text: str) -> set[str]:
        return set(re.findall("[a-z]+", text.lower().replace("galvanised", "galvanized")))

    table = {known: friction.material_roughness(known) for known in friction.roughness_clean_names}
    table["Commercial steel"] = _COMMERCIAL_STEEL
    names = sorted(table)
    fitting = [known for known in names if words(name) == words(known)]
    fitting = fitting or [known for known in names if words(name) and words(name) <= words(known)]
    if len(fitting) != 1:
        found = "several materials" if fitting else "no material"
        raise DuctError(
            f"roughness is {name!r}, which names {found}. "
            f"Give a length as a number, or one of: {'; '.join(fitting or names)}."
        )
    if fitting == ["Steel"]:
        warn("'Steel' is smooth, drawn tubing. For ordinary pipe give 'commercial steel'.")
    return fitting[0], float(table[fitting[0]])
