"""Laminar, transitional or turbulent, by the Reynolds number on the effective diameter."""

import math
from collections.abc import Callable

from ductfem.errors import warn

LAMINAR_UP_TO, TURBULENT_FROM = 2300.0, 4000.0
# So that a round pipe at exactly one of those is not moved across it by the error of fRe.
_SLACK = 1e-5


def effective_Re(Re: float, fRe: float) -> float:
    """The Reynolds number on D_eff, from that on D_h."""
    return Re * 64 / fRe


def regime(Re_eff: float) -> str:
    if Re_eff <= LAMINAR_UP_TO * (1 + _SLACK):
        return "laminar"
    return "turbulent" if Re_eff >= TURBULENT_FROM * (1 - _SLACK) else "transitional"


def blend(
    Re: float, fRe: float, *, laminar: Callable[[float], float], turbulent: Callable[[float], float]
) -> float:
    """The regime's law of Re on D_h. Between regimes, the power law that joins the two."""
    low, high = LAMINAR_UP_TO * fRe / 64, TURBULENT_FROM * fRe / 64
    if Re <= low:
        return laminar(Re)
    if Re >= high:
        return turbulent(Re)
    share = math.log(Re / low) / math.log(high / low)
    return float(laminar(low) ** (1 - share) * turbulent(high) ** share)


def warn_of_transition(Re_eff: float) -> None:
    if regime(Re_eff) == "transitional":
        warn(
            f"The flow is transitional (Re_eff = {Re_eff:.0f}, between {LAMINAR_UP_TO:.0f} and "
            f"{TURBULENT_FROM:.0f}). The result is interpolated between laminar and turbulent "
            "flow, and is uncertain."
        )
