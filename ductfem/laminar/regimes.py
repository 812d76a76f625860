"""Decide whether a flow is laminar, by the Reynolds number based on the effective diameter."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ductfem.base.arrays import Floats, Mask
from ductfem.base.errors import warn

LAMINAR_UP_TO, TURBULENT_FROM = 2300.0, 4000.0
REGIMES = ("laminar", "transitional", "turbulent")
# The margins keep the error of fRe from moving a round pipe across a limit that it is exactly on.
_LIMITS = LAMINAR_UP_TO * (1 + 1e-5), TURBULENT_FROM * (1 - 1e-5)

Numbers = TypeVar("Numbers", float, Floats)
RegimeLaw = Callable[[Floats], Floats]


def effective_Re(Re: Numbers, fRe: Numbers) -> Numbers:
    """Convert a Reynolds number based on D_h to one based on D_eff."""
    return Re * 64 / fRe


def regimes(Re_eff: Floats) -> NDArray[np.str_]:
    return np.array(REGIMES)[np.searchsorted(_LIMITS, Re_eff)]


def regime(Re_eff: float) -> str:
    return str(regimes(np.array([Re_eff]))[0])


def blend(Re: Floats, fRe: Floats, *, laminar: RegimeLaw, turbulent: RegimeLaw) -> Floats:
    """Apply the law of the flow's regime. Between the regimes, a power law joins the two."""
    low, high = LAMINAR_UP_TO * fRe / 64, TURBULENT_FROM * fRe / 64
    if (Re <= low).all():
        return laminar(Re)
    if (Re >= high).all():
        return turbulent(Re)
    share = np.log(np.maximum(Re / low, 1)) / math.log(TURBULENT_FROM / LAMINAR_UP_TO)
    share = np.minimum(share, 1)
    return laminar(np.minimum(Re, low)) ** (1 - share) * turbulent(np.maximum(Re, high)) ** share


def transition_warning(Re_eff: float) -> str:
    return (
        f"The flow is transitional (Re_eff = {Re_eff:.0f}, between {LAMINAR_UP_TO:.0f} and "
        f"{TURBULENT_FROM:.0f}). The result is interpolated between laminar and turbulent "
        "flow, and is uncertain."
    )


def may_be_turbulent(Re: Floats, Re_eff: Floats) -> Mask:
    """Return where flow counts as laminar only because D_eff is less than D_h."""
    return np.asarray((Re > _LIMITS[0]) & (Re_eff <= _LIMITS[0]))


def early_transition_warning(Re: float, Re_eff: float) -> str:
    blasius_over_laminar = 0.316 * Re_eff**0.75 / 64
    return (
        f"The flow is taken as laminar because Re_eff is only {Re_eff:.0f}, but Re based on D_h is "
        f"{Re:.0f}. Flow between plates turns turbulent near 2600, so this flow may not be "
        f"laminar. If not, its friction is up to {blasius_over_laminar - 1:.0%} higher."
    )


def warn_of_transition(Re: float, Re_eff: float) -> None:
    if regime(Re_eff) == "transitional":
        warn(transition_warning(Re_eff))
    elif may_be_turbulent(np.array(Re), np.array(Re_eff)):
        warn(early_transition_warning(Re, Re_eff))
