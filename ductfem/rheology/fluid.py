"""`NonNewtonian`: a Herschel–Bulkley fluid."""

from dataclasses import KW_ONLY, dataclass

from ductfem.base.errors import DuctError
from ductfem.base.frozen import initialise
from ductfem.base.units import DENSITY, STRESS, Dimension
from ductfem.base.values import finite, non_negative, positive

LOWEST_INDEX, HIGHEST_INDEX = 0.15, 2.0
# A yield stress this many times the mean wall shear holds any section still.
_IMMOVABLE = 1e12


def check_index(index: object) -> float:
    index = finite("index", index)
    if not LOWEST_INDEX <= index <= HIGHEST_INDEX:
        raise DuctError(
            f"index is {index:g}. Give the n of τ = K γ̇ⁿ, from {LOWEST_INDEX:g} to "
            f"{HIGHEST_INDEX:g}. It is under 1 for a fluid that thins with shear."
        )
    return index


def consistency_dimension(index: float) -> Dimension:
    unit = "Pa.s" if index == 1 else f"Pa.s^{index:g}"
    examples = f"0.5{unit}, 500mPa.s^n or 1lbf.s^n/100ft2"
    return Dimension(
        f"a consistency for the index {index:g}, in {unit}", f"Pa*s**{index!r}", examples
    )


@dataclass(frozen=True)
class NonNewtonian:
    """A Herschel–Bulkley fluid, such as a drilling mud, a polymer melt or a paste.

    It is rigid below its yield stress. Above that, its shear stress τ at the shear rate γ̇ is

        τ = yield_stress + consistency · γ̇^index

    With no yield stress it is a power-law fluid, and with an index of 1 it is a Bingham plastic.

    Parameters
    ----------
    density : float
        The density, in kg/m³.
    consistency : float
        The consistency K, in Pa·sⁿ. For a Bingham plastic this is the plastic viscosity.
    index : float, default 1
        The flow index n, from 0.15 to 2. It is under 1 for a fluid that thins with shear.
    yield_stress : float, default 0
        The yield stress, in Pa.

    Notes
    -----
    `non_newtonian`, `Duct.operate` and `Duct.sized` take such a fluid, in laminar flow only.

    Examples
    --------
    >>> from ductfem import NonNewtonian
    >>> NonNewtonian(1200, consistency=0.4, index=0.7, yield_stress=7)
    NonNewtonian(density=1200.0, consistency=0.4, index=0.7, yield_stress=7.0)
    """

    density: float
    _: KW_ONLY
    consistency: float
    index: float = 1
    yield_stress: float = 0

    def __post_init__(self) -> None:
        index = check_index(self.index)
        initialise(
            self,
            density=positive("density", self.density, DENSITY),
            consistency=positive("consistency", self.consistency, consistency_dimension(index)),
            index=index,
            yield_stress=non_negative("yield_stress", self.yield_stress, STRESS),
        )


def rate_scale(fluid: NonNewtonian, stress: float) -> float:
    """Return (stress/K)^(1/n), the shear rate that a stress would give with no yield stress."""
    try:
        return float((stress / fluid.consistency) ** (1 / fluid.index))
    except OverflowError:
        raise DuctError("The stress is too large for this consistency. Check both.") from None


def yield_ratio(fluid: NonNewtonian, shear: float) -> float:
    return min(fluid.yield_stress / (abs(shear) + 1e-300), _IMMOVABLE)


def as_non_newtonian(fluid: object) -> NonNewtonian:
    """Return the fluid as a `NonNewtonian`. A Newtonian `Fluid` gets the index 1."""
    if isinstance(fluid, NonNewtonian):
        return fluid
    if hasattr(fluid, "density") and hasattr(fluid, "viscosity"):
        return NonNewtonian(fluid.density, consistency=fluid.viscosity)
    raise DuctError(f"fluid is {fluid!r}. Give a ductfem.NonNewtonian(density, consistency=…).")
