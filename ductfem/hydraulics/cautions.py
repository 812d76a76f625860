"""Warn where a friction law, or the assumption of a constant density, does not hold."""

import math
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Mask
from ductfem.base.digits import plain
from ductfem.base.display import TEMPERATURE, Display, InUnits
from ductfem.base.errors import warn
from ductfem.hydraulics.fluid import Fluid, elasticity_of, is_gas, may_be_gas
from ductfem.hydraulics.parallel import Parallel
from ductfem.hydraulics.properties import BOILS
from ductfem.hydraulics.substances import first_limit
from ductfem.laminar import regimes
from ductfem.laminar.entrance import Entrances
from ductfem.laminar.flow import Flow

# A roughness of more than this share of D_h narrows the duct.
_ROUGHEST = 0.05
# A laminar duct is short once its entrance adds this share to the loss.
_SHORT = 0.1
# Among passages whose entrance adds less, the entrance length is computed for at most this many.
_MOST_TRIED = 5
# Passages that together carry less than this share of the flow get no warning.
_NEGLIGIBLE = 1e-3
# Flow counts as incompressible up to this Mach number and this relative change of density.
_HIGHEST_MACH, _MOST_EXPANSION = 0.3, 0.1
# Below the first density, in kg/m³, the air outside offsets much of the fluid's weight.
_LIKE_AIR, _LIKE_WATER = 5, 1000
# A laminar momentum coefficient above this shows that a section has narrow corners or gaps. It
# marks every rod bundle whose turbulent friction is more than 10% off Cheng and Todreas's.
UNEVEN_BETA = 1.45
# Slip gets a warning once it adds the first share to the flow, and spoils the result at the second.
_SOME_SLIP, _MUCH_SLIP = 0.01, 0.1
# Up to this Knudsen number, a gas can be treated as a continuum that slips.
_SLIP_FLOW = 0.1
# A higher Reynolds number than this is refused.
HIGHEST_RE = 1e30


class _Group(NamedTuple):
    """The passages that one warning applies to. `main` is the one that carries the most flow."""

    main: int
    prefix: str

    def warn(self, message: str) -> None:
        warn(self.prefix + message)


def _affected(mask: Mask, shares: Floats) -> _Group | None:
    """Return the marked passages, or None if they carry too little of the flow to matter."""
    share = float(shares[mask].sum())
    if not share > _NEGLIGIBLE:
        return None
    prefix = f"In {mask.sum()} of {len(shares)} passages, with {100 * share:.3g}% of the flow: "
    return _Group(int((shares * mask).argmax()), prefix if len(shares) > 1 else "")


class _Doubts(NamedTuple):
    """The passages whose friction factor is doubtful, for each reason."""

    transitional: Mask
    may_be_turbulent: Mask
    uses_shah: Mask
    narrowed: Mask
    too_rough: Mask
    beyond_Re: Mask


def _doubts(passages: Parallel, Re: Floats) -> _Doubts:
    friction, law, regime = passages.friction, passages.law, passages.regimes(Re)
    reynolds, roughness = friction.law_arguments(Re)
    laminar = regime == "laminar"
    return _Doubts(
        transitional=regime == "transitional",
        may_be_turbulent=regimes.may_be_turbulent(Re, regimes.effective_Re(Re, passages.fRe)),
        uses_shah=(regime == "turbulent") & (friction.times_Re(Re) == friction.laminar(Re)),
        narrowed=laminar & (friction.relative_roughness > _ROUGHEST),
        too_rough=~laminar & (roughness > law.roughest),
        beyond_Re=~laminar & ((reynolds <= 2000) | (reynolds > law.highest_Re)),
    )


def warn_of_friction(passages: Parallel, Re: Floats, shares: Floats) -> None:
    doubts = _doubts(passages, Re)
    if not np.any(doubts):
        return
    friction, law = passages.friction, passages.law
    Re_eff = regimes.effective_Re(Re, passages.fRe)
    if group := _affected(doubts.transitional, shares):
        group.warn(regimes.transition_warning(Re_eff[group.main]))
    if group := _affected(doubts.may_be_turbulent, shares):
        group.warn(regimes.early_transition_warning(Re[group.main], Re_eff[group.main]))
    if group := _affected(doubts.uses_shah, shares):
        reason = f"In so short a duct Shah's laminar friction exceeds {law.author}'s"
        group.warn(f"{reason}, so it is used instead.")
    if group := _affected(doubts.narrowed, shares):
        group.warn(
            f"The roughness is {friction.relative_roughness[group.main]:.0%} of D_h, enough to "
            "narrow the duct, but laminar friction is computed for smooth walls."
        )
    reynolds, roughness = friction.law_arguments(Re)
    if group := _affected(doubts.too_rough, shares):
        beyond = f"is beyond {law.author}'s range, 0 to {law.roughest:g}"
        group.warn(f"A relative roughness of {roughness[group.main]:.3g} {beyond}.")
    if group := _affected(doubts.beyond_Re, shares):
        beyond = f"is beyond {law.author}'s range, 4000 to {law.highest_Re:.0e}"
        group.warn(f"A Reynolds number of {reynolds[group.main]:.3g} {beyond}.")


def warn_of_unchecked_regime(fluid: Fluid, Re_per_density: float) -> None:
    """Warn that a fluid has no density, and say up to which density its flow is laminar."""
    if not Re_per_density:
        return
    limit = plain(regimes.LAMINAR_UP_TO / Re_per_density, 3)
    remark = " If it is a gas, it may also slip or be compressed." if may_be_gas(fluid) else ""
    if not remark and Re_per_density * _LIKE_WATER > regimes.LAMINAR_UP_TO:
        remark = " That is less than water's, so this result may well be wrong."
    warn(
        "The regime was not checked, because the fluid has no density. The flow is taken as fully "
        f"developed and laminar. It is laminar if the density is below {limit} kg/m³.{remark}"
    )


def warn_if_uneven(beta: Floats, laminar: Mask, shares: Floats) -> None:
    if group := _affected(~laminar & (beta > UNEVEN_BETA), shares):
        group.warn(
            f"The section has narrow corners or gaps (its laminar beta is {beta[group.main]:.2f}), "
            "where turbulent flow is slower than the friction law assumes. In tight rod bundles "
            "like it, the computed friction is up to 25% too high with D_eff, and 50% with D_h."
        )


def _slip(fluid: Fluid, D_h: Floats, fRe: Floats) -> tuple[Floats, Floats]:
    """Return the share that slip adds to a laminar flow, and the Knudsen number.

    Both are 0 for a liquid. The slip length is b = 1.016 (μ/p) √(2RT), and adds b fRe/(8 D_h).
    """
    length = 0.0
    if fluid.density and is_gas(fluid) and (elasticity := elasticity_of(fluid)):
        # The bulk modulus of an ideal gas is its pressure, and RT = p/ρ.
        length = fluid.viscosity / math.sqrt(fluid.density * elasticity.bulk_modulus)
    return 1.016 * math.sqrt(2) * length * fRe / 8 / D_h, length * math.sqrt(math.pi / 2) / D_h


def warn_of_slip(fluid: Fluid, D_h: Floats, fRe: Floats, shares: Floats) -> None:
    """Warn if a gas would slip at the walls."""
    elasticity = elasticity_of(fluid)
    if elasticity is None:
        return
    gains, knudsens = _slip(fluid, D_h, fRe)
    if group := _affected(gains > _SOME_SLIP, shares):
        gain, knudsen = gains[group.main], knudsens[group.main]
        subject = "If the fluid is a gas like air, it" if elasticity.guessed else "The gas"
        size = "several times as high" if knudsen > _SLIP_FLOW else f"about {gain:.0%} higher"
        verdict = " This result is not usable." if gain > _MUCH_SLIP else ""
        group.warn(
            f"{subject} slips at the walls, with a Knudsen number of {knudsen:.2g} based on D_h. "
            f"Slip is left out, so the true flow rate at this pressure drop is {size}.{verdict}"
        )


def warn_of_slip_in(flow: Flow, fluid: Fluid) -> None:
    """Warn if a gas would slip in a section, judging by the D_h of the whole section."""
    warn_of_slip(fluid, np.array([flow.D_h]), np.array([flow.fRe]), np.ones(1))


def warn_if_short(passages: Parallel, entrances: Entrances, Re: Floats, shares: Floats) -> None:
    """Warn if the entrance region adds a loss that the result leaves out."""
    regime, diameters = passages.regimes(Re), passages.length / passages.D_h
    laminar, extra = regime == "laminar", passages.entrance_share(entrances.passages.K_inf, Re)
    # With `developing`, the result includes the loss of a laminar entrance.
    left_out = laminar & (passages.K_inf is None)
    may_be_short = entrances.ceilings(Re) > diameters
    short = np.where(laminar, extra > _SHORT, may_be_short)
    # A laminar entrance is costly to find, and one short passage is enough for the warning.
    unsure = left_out & may_be_short & (shares > _NEGLIGIBLE)
    for k in sorted(unsure.nonzero()[0].tolist(), key=lambda k: -extra[k])[:_MOST_TRIED]:
        if shares[short & laminar].sum() > _NEGLIGIBLE:
            break
        short[k] |= entrances.diameters(Re, k) > diameters[k]
    for k in (short & (regime == "transitional")).nonzero()[0].tolist():
        short[k] = entrances.diameters(Re, k) > diameters[k]

    def how_short(k: int) -> str:
        share = diameters[k] / entrances.diameters(Re, k)
        return f"The duct is short, only {share:.2g} times its entrance length"

    if group := _affected(short & ~laminar, shares):
        group.warn(f"{how_short(group.main)}, so its true loss is higher than this result.")
    if group := _affected(short & left_out, shares):
        group.warn(
            f"{how_short(group.main)}, so its true friction is {extra[group.main]:.0%} higher. "
            "Include that with developing=True (--developing)."
        )


def warn_if_compressible(fluid: Fluid, speed: float, pressure_drop: float) -> None:
    elasticity = elasticity_of(fluid)
    if elasticity is None:
        return
    mach = speed / elasticity.speed_of_sound
    expansion = abs(pressure_drop) / elasticity.bulk_modulus
    subject = "If the fluid is a gas like air, it" if elasticity.guessed else "The fluid"
    if mach > _HIGHEST_MACH:
        warn(f"{subject} is at about Mach {mach:.2g}, but is treated as incompressible.")
    elif expansion > _MOST_EXPANSION:
        warn(
            f"{subject} changes its density by about {expansion:.0%} over this pressure drop, but "
            "is treated as incompressible."
        )


def warn_of_air_column(fluid: Fluid, rise: float) -> None:
    if rise and fluid.density and fluid.density < _LIKE_AIR:
        warn(
            "The rise counts the gas's whole weight, but gauge pressures are measured against the "
            "air outside, which weighs about as much. For ductwork, leave heights out."
        )


def conditions(
    passages: Parallel, fluid: Fluid, speeds: Floats, drops: Floats, beta: Floats
) -> list[Mask]:
    """Return each condition on a passage that leads to a message of `DuctModel.point_at`.

    Two ducts of one passage get the same messages, apart from the numbers in them, if they meet the
    same conditions and have the same friction law. Fittings and the rise are left out here. `drops`
    has the pressure drop along each passage.
    """
    Re = passages.reynolds(fluid, speeds)
    gains, knudsen = _slip(fluid, passages.D_h, passages.fRe)
    uneven = (passages.regimes(Re) != "laminar") & (beta > UNEVEN_BETA)
    slips = gains > _SOME_SLIP, gains > _MUCH_SLIP, knudsen > _SLIP_FLOW
    has_friction = (speeds > 0) & (passages.length > 0)
    masks = [has_friction & mask for mask in (*_doubts(passages, Re), uneven, *slips)]
    if elasticity := elasticity_of(fluid):
        masks.append(speeds / elasticity.speed_of_sound > _HIGHEST_MACH)
        masks.append((speeds > 0) & (abs(drops) / elasticity.bulk_modulus > _MOST_EXPANSION))
    in_range = (Re < HIGHEST_RE) & np.isfinite(speeds * passages.area * drops)
    return [*masks, ~in_range, passages.are_filled()]


def warn_of_phase_change(fluid: Fluid, *, inlet: float, outlet: float, wall: float) -> None:
    """Warn if a named fluid would boil, freeze or leave its data at these temperatures."""
    name, T, p = fluid.name, fluid.temperature, fluid.pressure
    if not (name and T and p):
        return
    places = {"inlet": inlet, "outlet": outlet, "wall": wall}
    limits = ((place, first_limit(name, T, p, reached)) for place, reached in places.items())
    place, limit = next((pair for pair in limits if pair[1]), ("", None))
    if not limit:
        return
    outcome = "so this result is not usable"
    if place == "wall":
        outcome = "so the fluid beside it may not behave as computed"
    remedy = " If the fluid is under pressure, give that pressure." if limit.change == BOILS else ""

    def wording(display: Display) -> str:
        text = display.unit(TEMPERATURE).text
        return (
            f"At {p / 1000:.5g} kPa, {name} {limit.change} at {text(limit.temperature)}. "
            f"The {place} is at {text(places[place])}, {outcome}.{remedy}"
        )

    warn(InUnits(wording))
