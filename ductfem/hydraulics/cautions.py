"""Where the friction law of a passage, or a constant density, does not hold."""

from collections.abc import Callable

import numpy as np

from ductfem.arrays import Floats, Mask
from ductfem.errors import DuctError, warn
from ductfem.hydraulics.fittings import Fitting
from ductfem.hydraulics.fluid import Fluid, elasticity_of
from ductfem.hydraulics.friction import shah
from ductfem.hydraulics.parallel import Parallel
from ductfem.laminar import regimes
from ductfem.laminar.entrance import Entrances

# Of D_h: a roughness that narrows the duct.
_ROUGHEST = 0.05
# A laminar duct is short once its entrance adds this share to the loss.
_SHORT = 0.1
# Of passages that fall short of that, only the nearest few have their entrance computed.
_MOST_TRIED = 5
# Doubts of passages that carry less than this share of the flow are far below a correlation's.
_NEGLIGIBLE = 1e-3
# The usual limits of incompressible flow: a Mach number, and a change of density.
_FASTEST, _MOST_EXPANSION = 0.3, 0.1
# In kg/m³: the weight of a lighter fluid is much offset by that of the air outside.
_LIKE_AIR = 5


def check_roughness(passages: Parallel) -> None:
    if passages.roughness >= passages.D_h.max() / 2 * (1 - 1e-12):
        raise DuctError(
            f"The roughness, {passages.roughness:g} m, would fill a duct whose D_h is "
            f"{passages.D_h.max():g} m. Check its unit: a plain number is in metres."
        )


def _warn_where(affected: Mask, shares: Floats, message: Callable[[int], str]) -> None:
    """Of the affected passage that carries the most."""
    share = float(shares[affected].sum())
    if share > _NEGLIGIBLE:
        text = message(int((shares * affected).argmax()))
        among = f"{affected.sum()} of {len(shares)} passages, with {100 * share:.3g}% of the flow"
        warn(text if len(shares) == 1 else f"In {among}: {text}")


def warn_of_friction(passages: Parallel, Re: Floats, shares: Floats) -> None:
    friction, Re_eff = passages.friction, regimes.effective_Re(Re, passages.fRe)
    kind, (reynolds, roughness) = regimes.regimes(Re_eff), friction.law_arguments(Re)
    laminar, law = kind == "laminar", passages.law
    _warn_where(kind == "transitional", shares, lambda k: regimes.transition_doubt(Re_eff[k]))
    _warn_where(
        (kind == "turbulent") & (friction.times_Re(Re) == friction.laminar(Re)),
        shares,
        lambda _: (
            f"In so short a duct Shah's laminar friction exceeds {law.author}'s, and is used."
        ),
    )
    _warn_where(
        laminar & (friction.relative_roughness > _ROUGHEST),
        shares,
        lambda k: (
            f"The roughness is {friction.relative_roughness[k]:.0%} of D_h, enough to narrow the "
            "duct, but laminar friction is computed for smooth walls."
        ),
    )
    beyond = f"is beyond {law.author}'s range"
    _warn_where(
        ~laminar & (roughness > law.roughest),
        shares,
        lambda k: f"A relative roughness of {roughness[k]:.3g} {beyond}, 0 to {law.roughest:g}.",
    )
    _warn_where(
        ~laminar & ((reynolds <= 2000) | (reynolds > law.highest_Re)),
        shares,
        lambda k: f"A Reynolds number of {reynolds[k]:.3g} {beyond}, 4000 to {law.highest_Re:.0e}.",
    )


def warn_if_short(passages: Parallel, entrances: Entrances, Re: Floats, shares: Floats) -> None:
    kind = regimes.regimes(regimes.effective_Re(Re, passages.fRe))
    laminar = kind == "laminar"
    diameters, developing = passages.length / passages.D_h, passages.K_inf is not None
    extra = shah(passages.fRe, entrances.passages.K_inf, Re / diameters) / passages.fRe - 1
    may_be_short = entrances.ceilings(Re) > diameters
    short = np.where(laminar, extra > _SHORT, may_be_short)
    # A laminar entrance is costly to find, and one short passage is enough for the warning.
    unsure = laminar & may_be_short & (shares > _NEGLIGIBLE) & (not developing)
    for k in sorted(unsure.nonzero()[0].tolist(), key=lambda k: -extra[k])[:_MOST_TRIED]:
        if shares[short & laminar].sum() > _NEGLIGIBLE:
            break
        short[k] |= entrances.diameters(Re, k) > diameters[k]
    for k in (short & (kind == "transitional")).nonzero()[0].tolist():
        short[k] = entrances.diameters(Re, k) > diameters[k]

    def how_short(k: int) -> str:
        share = diameters[k] / entrances.diameters(Re, k)
        return f"The duct is short, only {share:.2g} times its entrance length"

    _warn_where(
        short & ~laminar,
        shares,
        lambda k: f"{how_short(k)}, so it loses more than fully developed turbulent flow does.",
    )
    _warn_where(
        short & laminar & (not developing),
        shares,
        lambda k: (
            f"{how_short(k)}: its friction is {extra[k]:.0%} more. "
            "Add that with developing=True (--developing)."
        ),
    )


def warn_of_fittings(fittings: tuple[Fitting, ...], regime: str, velocity: float) -> None:
    if regime == "laminar" and any(fitting.name for fitting in fittings):
        warn(
            "The flow is laminar, but the fittings' coefficients are for turbulent flow in round "
            "pipes. They may lose several times as much."
        )
    if velocity < 0 and (one_way := [fitting.name for fitting in fittings if fitting.is_one_way]):
        warn(f"The flow runs backwards, but the K of the {one_way[0]} is for forward flow.")


def warn_if_compressible(fluid: Fluid, speed: float, pressure_drop: float) -> None:
    elasticity = elasticity_of(fluid)
    if elasticity is None:
        return
    mach, expansion = speed / elasticity.sound, abs(pressure_drop) / elasticity.stiffness
    subject = "If the fluid is a gas like air, it" if elasticity.guessed else "The fluid"
    if mach > _FASTEST:
        warn(f"{subject} is at about Mach {mach:.2g}, but is treated as incompressible.")
    elif expansion > _MOST_EXPANSION:
        warn(
            f"{subject} changes its density by some {expansion:.0%} over this pressure drop, but "
            "is treated as incompressible."
        )


def warn_of_air_column(fluid: Fluid, rise: float) -> None:
    if rise and fluid.density < _LIKE_AIR:
        warn(
            "The rise counts the gas's whole weight, but gauge pressures are measured against the "
            "air outside, which weighs about as much. For ductwork, leave heights out."
        )
