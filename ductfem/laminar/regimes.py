"""Laminar, transitional or turbulent, by the Reynolds number on the effective diameter."""

from collections.abc import Callable

from ductfem.errors import warn

LAMINAR_UP_TO, TURBULENT_FROM = 2300.0, 4000.0
# So that a round pipe at exactly one of those is not moved across it by the error of fRe.
_SLACK = 1e-5


def regime(Re_eff: float) -> str:
    if Re_eff <= LAMINAR_UP_TO * (1 + _SLACK):
        return "laminar"
    return "turbulent" if Re_eff >= TURBULENT_FROM * (1 - _SLACK) else "transitional"


def blend(
    Re_eff: float, *, laminar: Callable[[float], float], turbulent: Callable[[float], float]
) -> float:
    """The law of the regime, or between them the straight line that joins the two laws."""
    if Re_eff <= LAMINAR_UP_TO:
        return laminar(Re_eff)
    if Re_eff >= TURBULENT_FROM:
        return turbulent(Re_eff)
    share = (Re_eff - LAMINAR_UP_TO) / (TURBULENT_FROM - LAMINAR_UP_TO)
    return (1 - share) * laminar(LAMINAR_UP_TO) + share * turbulent(TURBULENT_FROM)


def warn_of_transition(Re_eff: float) -> None:
    if regime(Re_eff) == "transitional":
        warn(
            f"The flow is transitional (Re_eff = {Re_eff:.0f}, between {LAMINAR_UP_TO:.0f} and "
            f"{TURBULENT_FROM:.0f}). The result is interpolated between laminar and turbulent "
            "flow, and is uncertain."
        )
