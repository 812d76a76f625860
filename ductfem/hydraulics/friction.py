"""Darcy's friction factor from creeping to fully rough flow, and the roughness of materials."""

import math
import re
from dataclasses import dataclass

from ductfem.errors import DuctError, warn
from ductfem.laminar.regimes import blend, effective_Re, regime

# The range of the Moody chart.
_HIGHEST_RE, _ROUGHEST = 1e8, 0.05
# Fitted so that Shah's correlation with Lundgren's K_inf stays within 2% of his own constants.
_SHAH_FIT = 0.55
# The usual pipe, which the fluids library's table lacks (White, Fluid Mechanics, Example 6.14).
_COMMERCIAL_STEEL = 4.6e-5


def shah(fRe: float, K_inf: float, inverse_x: float) -> float:
    """The apparent f·Re of a short duct (Shah 1978), for 1/x = D_h Re/L.

    f_app Re = 13.76/√x + (K_inf/x + fRe − 13.76/√x) / (1 + C/x²)
    """
    inlet = 13.76 * math.sqrt(inverse_x)
    damping = 1 + _SHAH_FIT * (K_inf / fRe * inverse_x) ** 2
    return inlet + (K_inf * inverse_x + fRe - inlet) / damping


@dataclass(frozen=True)
class Friction:
    """The friction law of one duct. Its Re and its ratios are on D_h."""

    fRe: float
    on_effective: bool  # whether Colebrook gets D_eff, as White advises, or D_h
    relative_roughness: float
    relative_length: float
    K_inf: float | None = None  # given where the flow develops along the duct

    def _colebrook_arguments(self, Re: float) -> tuple[float, float]:
        ratio = 64 / self.fRe if self.on_effective else 1
        return Re * ratio, self.relative_roughness / ratio

    def _laminar(self, Re: float) -> float:
        return (
            self.fRe
            if self.K_inf is None
            else shah(self.fRe, self.K_inf, Re / self.relative_length)
        )

    def _turbulent(self, Re: float) -> float:
        from fluids.friction import Clamond

        # Clamond's method solves Colebrook's equation, which has no root for a huge roughness.
        reynolds, roughness = self._colebrook_arguments(Re)
        colebrook: float = Clamond(reynolds, min(roughness, 1))
        # In a very short duct the laminar inlet loses more, and the loss must not fall.
        return max(colebrook * Re, self._laminar(Re))

    def times_Re(self, Re: float) -> float:
        """f·Re, which unlike f is finite at rest."""
        return blend(Re, self.fRe, laminar=self._laminar, turbulent=self._turbulent)

    def warn_outside_range(self, Re: float) -> None:
        reynolds, roughness = self._colebrook_arguments(Re)
        kind = regime(effective_Re(Re, self.fRe))
        if kind == "turbulent" and self.times_Re(Re) == self._laminar(Re):
            warn("In so short a duct Shah's laminar friction exceeds Colebrook's, and is used.")
        if kind == "laminar":
            if self.relative_roughness > _ROUGHEST:
                warn(
                    f"The roughness is {self.relative_roughness:.0%} of D_h, enough to narrow the "
                    "duct, but laminar friction is computed for smooth walls."
                )
        elif roughness > _ROUGHEST:
            warn(f"A relative roughness of {roughness:.3g} is beyond Colebrook's range, 0 to 0.05.")
        elif not 2000 < reynolds <= _HIGHEST_RE:
            warn(f"A Reynolds number of {reynolds:.3g} is beyond Colebrook's range, 4e3 to 1e8.")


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
