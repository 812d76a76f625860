"""Where the friction law of a passage, or a constant density, does not hold."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ductfem.base.arrays import Floats, Mask
from ductfem.base.display import TEMPERATURE, Display, InUnits
from ductfem.base.errors import DuctError, warn
from ductfem.hydraulics.fittings import SMALLEST_FITTING, Fitting
from ductfem.hydraulics.fluid import Fluid, elasticity_of, is_gas
from ductfem.hydraulics.friction import shah
from ductfem.hydraulics.parallel import Parallel
from ductfem.hydraulics.properties import BOILS
from ductfem.hydraulics.substances import limit_passed
from ductfem.laminar import regimes
from ductfem.laminar.entrance import Entrances
from ductfem.laminar.flow import Flow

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
# The laminar momentum coefficient above which a section has narrow corners or gaps. It marks every
# rod bundle whose turbulent friction is more than 10% off Cheng and Todreas's.
UNEVEN_BETA = 1.45
# Slip is mentioned once it adds this share to the flow, and spoils the answer at the second.
_SOME_SLIP, _MUCH_SLIP = 0.01, 0.1
# The Knudsen number up to which a gas can be treated as a continuum that slips.
_SLIP_FLOW = 0.1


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
    _warn_where(kind == "transitional", shares, lambda k: regimes.transition_warning(Re_eff[k]))
    _warn_where(
        regimes.may_be_turbulent(Re, Re_eff),
        shares,
        lambda k: regimes.early_transition_warning(Re[k], Re_eff[k]),
    )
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


def warn_if_uneven(beta: Floats, regime: NDArray[np.str_], shares: Floats) -> None:
    _warn_where(
        (regime != "laminar") & (beta > UNEVEN_BETA),
        shares,
        lambda k: (
            f"The section has narrow corners or gaps (its laminar beta is {beta[k]:.2f}), where "
            "turbulent flow is slower than the friction law assumes. In tight rod bundles like it, "
            "the computed friction is up to 25% too high with D_eff, and 50% with D_h."
        ),
    )


def warn_of_slip(fluid: Fluid, D_h: Floats, fRe: Floats, shares: Floats) -> None:
    """A gas slips over the length b = 1.016 (μ/p) √(2RT), which adds b fRe/8D_h to laminar flow."""
    elasticity = elasticity_of(fluid)
    if elasticity is None or not is_gas(fluid):
        return
    # For an ideal gas the stiffness is its pressure, and RT = p/ρ.
    length = fluid.viscosity / math.sqrt(fluid.density * elasticity.stiffness)
    knudsen, gain = (
        length * math.sqrt(math.pi / 2) / D_h,
        1.016 * math.sqrt(2) * length * fRe / 8 / D_h,
    )

    def message(k: int) -> str:
        subject = "If the fluid is a gas like air, it" if elasticity.guessed else "The gas"
        size = f"about {gain[k]:.0%} higher"
        if knudsen[k] > _SLIP_FLOW:
            size = "several times as high"
        verdict = " This result is not usable." if gain[k] > _MUCH_SLIP else ""
        return (
            f"{subject} slips at the walls, with a Knudsen number of {knudsen[k]:.2g} based on "
            f"D_h. Slip is left out, so the true flow rate at this pressure drop is {size}."
            f"{verdict}"
        )

    _warn_where(gain > _SOME_SLIP, shares, message)


def warn_of_slip_in(flow: Flow, fluid: Fluid) -> None:
    """Do the same for a whole section, by its mean D_h."""
    warn_of_slip(fluid, np.array([flow.D_h]), np.array([flow.fRe]), np.ones(1))


def entrance_excess(passages: Parallel, entrances: Entrances, Re: Floats) -> Floats:
    """Return the share that the entrance adds to each passage's laminar friction."""
    inverse_x = Re * passages.D_h / passages.length
    return shah(passages.fRe, entrances.passages.K_inf, inverse_x) / passages.fRe - 1


def warn_if_short(passages: Parallel, entrances: Entrances, Re: Floats, shares: Floats) -> None:
    kind = regimes.regimes(regimes.effective_Re(Re, passages.fRe))
    laminar = kind == "laminar"
    diameters, developing = passages.length / passages.D_h, passages.K_inf is not None
    extra = entrance_excess(passages, entrances, Re)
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


def warn_of_fittings(
    fittings: tuple[Fitting, ...], D_h: float, regime: str, velocity: float
) -> None:
    if regime == "laminar" and any(fitting.name for fitting in fittings):
        warn(
            "The flow is laminar, but the fittings' coefficients are for turbulent flow in round "
            "pipes. They may lose several times as much."
        )
    if D_h < SMALLEST_FITTING and (
        sized := [each.name for each in fittings if each.depends_on_size]
    ):
        warn(
            f"The loss coefficient of the {sized[0]} is for pipe fittings, and is not extrapolated "
            f"below {SMALLEST_FITTING * 1000:g} mm. The value at that size is used, and may be off "
            "by a factor of 2. Give the maker's K as a number if you have it."
        )
    if velocity >= 0:
        return
    if valves := [each.name for each in fittings if each.is_check_valve]:
        warn(f"The flow runs backwards, which the {valves[0]} would not allow. Check its sign.")
    elif directed := [each.name for each in fittings if each.has_direction]:
        warn(f"The flow runs backwards, but the K of the {directed[0]} is for forward flow.")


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


def warn_of_phase_change(fluid: Fluid, *, inlet: float, outlet: float, wall: float) -> None:
    """Warn if a named fluid would boil, freeze or leave its data at these temperatures."""
    name, T, p = fluid.name, fluid.temperature, fluid.pressure
    if not (name and T and p):
        return
    places = {"inlet": inlet, "outlet": outlet, "wall": wall}
    passed = ((place, limit_passed(name, T, p, reached)) for place, reached in places.items())
    place, limit = next((pair for pair in passed if pair[1]), ("", None))
    if not limit:
        return
    outcome = "so this result is not usable"
    if place == "wall":
        outcome = "so the fluid beside it may not behave as computed"
    remedy = " If it is under pressure, give that." if limit.change == BOILS else ""

    def wording(display: Display) -> str:
        text = display.unit(TEMPERATURE).text
        return (
            f"At {p / 1000:.5g} kPa, {name} {limit.change} at {text(limit.temperature)}. "
            f"The {place} is at {text(places[place])}, {outcome}.{remedy}"
        )

    warn(InUnits(wording))
