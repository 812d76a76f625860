"""`NonNewtonian`: a Herschel–Bulkley fluid."""

from dataclasses import KW_ONLY, dataclass

from ductfem.base.errors import DuctError
from ductfem.base.units import DENSITY, STRESS, Kind
from ductfem.base.values import finite, non_negative, positive

LOWEST_INDEX, HIGHEST_INDEX = 0.15, 2.0
# A yield stress this many times the mean wall shear holds any section still.
_HELD = 1e12


def check_index(index: object) -> float:
    index = finite("index", index)
    if not LOWEST_INDEX <= index <= HIGHEST_INDEX:
        raise DuctError(
            f"index is {index:g}. Give the n of τ = K γ̇ⁿ, from {LOWEST_INDEX:g} to "
            f"{HIGHEST_INDEX:g}; it is under 1 for a fluid that thins with shear."
        )
    return index


def consistency_kind(index: float) -> Kind:
    unit = "Pa.s" if index == 1 else f"Pa.s^{index:g}"
    examples = f"0.5{unit}, 500mPa.s^n or 1lbf.s^n/100ft2"
    return Kind(f"a consistency for the index {index:g}, in {unit}", f"Pa*s**{index!r}", examples)


@dataclass(frozen=True)
class NonNewtonian:
    """A fluid with  τ = yield_stress + consistency · γ̇^index,  which is rigid at a lower stress.

    `density` is in kg/m³, `consistency` in Pa·sⁿ and `yield_stress` in Pa. `index` runs from 0.15
    to 2. At 1 the fluid is Bingham's, and with no yield stress it follows a power law.
    """

    density: float
    _: KW_ONLY
    consistency: float
    index: float = 1
    yield_stress: float = 0

    def __post_init__(self) -> None:
        index = check_index(self.index)
        vars(self).update(
            density=positive("density", self.density, DENSITY),
            consistency=positive("consistency", self.consistency, consistency_kind(index)),
            index=index,
            yield_stress=non_negative("yield_stress", self.yield_stress, STRESS),
        )


def rate_scale(fluid: NonNewtonian, stress: float) -> float:
    """(stress/K)^(1/n): the shear rate that this stress would give without a yield stress."""
    try:
        return float((stress / fluid.consistency) ** (1 / fluid.index))
    except OverflowError:
        raise DuctError("The stress is too large for this consistency. Check both.") from None


def yield_ratio(fluid: NonNewtonian, shear: float) -> float:
    return min(fluid.yield_stress / (abs(shear) + 1e-300), _HELD)


def as_non_newtonian(fluid: object) -> NonNewtonian:
    """A Newtonian `Fluid` has the index 1."""
    if isinstance(fluid, NonNewtonian):
        return fluid
    if hasattr(fluid, "density") and hasattr(fluid, "viscosity"):
        return NonNewtonian(fluid.density, consistency=fluid.viscosity)
    raise DuctError(f"fluid is {fluid!r}. Give a ductfem.NonNewtonian(density, consistency=…).")
