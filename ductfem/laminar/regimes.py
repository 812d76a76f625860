"""Laminar, transitional or turbulent, by the Reynolds number on the effective diameter."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ductfem.arrays import Floats

LAMINAR_UP_TO, TURBULENT_FROM = 2300.0, 4000.0
REGIMES = ("laminar", "transitional", "turbulent")
# So that a round pipe at exactly one of those is not moved across it by the error of fRe.
_LIMITS = LAMINAR_UP_TO * (1 + 1e-5), TURBULENT_FROM * (1 - 1e-5)

Numbers = TypeVar("Numbers", float, Floats)
Law = Callable[[Floats], Floats]


def effective_Re(Re: Numbers, fRe: Numbers) -> Numbers:
    """The Reynolds number on D_eff, from that on D_h."""
    return Re * 64 / fRe


def regimes(Re_eff: Floats) -> NDArray[np.str_]:
    return np.array(REGIMES)[np.searchsorted(_LIMITS, Re_eff)]


def regime(Re_eff: float) -> str:
    return str(regimes(np.array([Re_eff]))[0])


def blend(Re: Floats, fRe: Floats, *, laminar: Law, turbulent: Law) -> Floats:
    """The regime's law of Re on D_h. Between regimes, the power law that joins the two."""
    low, high = LAMINAR_UP_TO * fRe / 64, TURBULENT_FROM * fRe / 64
    if (Re <= low).all():
        return laminar(Re)
    if (Re >= high).all():
        return turbulent(Re)
    share = np.log(np.maximum(Re / low, 1)) / math.log(TURBULENT_FROM / LAMINAR_UP_TO)
    share = np.minimum(share, 1)
    return laminar(np.minimum(Re, low)) ** (1 - share) * turbulent(np.maximum(Re, high)) ** share


def transition_doubt(Re_eff: float) -> str:
    return (
        f"The flow is transitional (Re_eff = {Re_eff:.0f}, between {LAMINAR_UP_TO:.0f} and "
        f"{TURBULENT_FROM:.0f}). The result is interpolated between laminar and turbulent "
        "flow, and is uncertain."
    )
