"""Parallel passages, which all lose the same pressure (f L/D_h + ΣK) ρV²/2."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ductfem.base.arrays import Floats, Mask
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError
from ductfem.geometry.roots import bracketed_root
from ductfem.hydraulics.fluid import Fluid, inertia_of
from ductfem.hydraulics.friction import Friction, TurbulentLaw, shah
from ductfem.laminar.regimes import effective_Re, regimes

# A search stops widening once its logarithm is this far from that of its first guess.
_SEARCH_REACH = 100


def out_of_range() -> DuctError:
    return DuctError("The numbers are too large or too small to compute with. Check their units.")


def solve_ratio(ratio: Callable[[float], float], guess: float) -> float:
    """Solve ratio(x) = 1 for x > 0. The function must be positive, and must rise with x."""
    from scipy.optimize import brentq

    def miss(log: float) -> float:
        return math.log(ratio(guess * math.exp(log)))

    try:
        way, reach = -math.copysign(1, miss(0)), 1
        while way * miss(way * reach) < 0 and reach < _SEARCH_REACH:
            reach *= 2
        return guess * math.exp(brentq(miss, 0, way * reach, xtol=1e-14))
    except (ValueError, ArithmeticError):
        raise out_of_range() from None


@dataclass(frozen=True, eq=False)
class Parallel:
    """The passages of a duct, with one entry for each in every array.

    A speed is a passage's mean velocity. Speeds, flow rates and losses are never negative, and a
    loss is a pressure. For identical ducts in parallel, each area is the sum over those ducts.
    """

    area: Floats
    D_h: Floats
    fRe: Floats
    K_inf: Floats | None  # This is None unless the flow develops along the duct.
    law: TurbulentLaw
    on_effective: bool
    length: float | Floats
    roughness: float | Floats
    minor_loss: float | Floats

    @cached_property
    def friction(self) -> Friction:
        ratios = self.roughness / self.D_h, self.length / self.D_h
        return Friction(self.fRe, self.law, self.on_effective, *ratios, self.K_inf)

    def reynolds(self, fluid: Fluid, speeds: Floats) -> Floats:
        return inertia_of(fluid) * speeds * self.D_h / fluid.viscosity

    def reynolds_per_density(self, fluid: Fluid, speeds: Floats) -> float:
        """Return the highest Re or Re_eff of any passage, divided by the density."""
        each = speeds * self.D_h / fluid.viscosity
        return float(np.maximum(each, effective_Re(each, self.fRe)).max())

    def regimes(self, Re: Floats) -> NDArray[np.str_]:
        return regimes(effective_Re(Re, self.fRe))

    def entrance_share(self, K_inf: Floats, Re: Floats) -> Floats:
        """Return the share that the entrance adds to each passage's laminar friction."""
        return shah(self.fRe, K_inf, Re * self.D_h / self.length) / self.fRe - 1

    def are_filled(self) -> Mask:
        """Return where the roughness reaches the middle of the passage."""
        return np.asarray(self.roughness >= self.D_h / 2 * (1 - 1e-12))

    def laminar_gradients(self, fluid: Fluid, speeds: Floats) -> Floats:
        """Return each passage's pressure gradient in fully developed laminar flow."""
        return self.fRe * fluid.viscosity * speeds / (2 * self.D_h**2)

    def wall_shears(self, fluid: Fluid, speeds: Floats) -> Floats:
        fRe = self.friction.times_Re(self.reynolds(fluid, speeds))
        return fRe * fluid.viscosity * speeds / (8 * self.D_h)

    def mean_over_walls(self, values: Floats) -> float:
        perimeters = self.area / self.D_h
        return float(values @ perimeters / perimeters.sum())

    def losses_from(self, fluid: Fluid, speeds: Floats, wall_shears: Floats) -> Floats:
        viscous = 4 * wall_shears * self.length / self.D_h
        return viscous + self.minor_loss * inertia_of(fluid) * speeds**2 / 2

    def losses(self, fluid: Fluid, speeds: Floats) -> Floats:
        return self.losses_from(fluid, speeds, self.wall_shears(fluid, speeds))

    def resistance_at_rest(self, fluid: Fluid) -> float:
        return fluid.viscosity * float(self.length) / float(2 * self.D_h**2 / self.fRe @ self.area)

    def check_resistance(self) -> None:
        if not (self.length or self.minor_loss):
            raise DuctError("The duct loses nothing. Give it a length or a minor loss.")

    def speeds_at_loss(self, fluid: Fluid, loss: float) -> Floats:
        if not self.length:
            self.check_resistance()
            speed = math.sqrt(2 * loss / inertia_of(fluid) / self.minor_loss)
            return np.full(len(self.area), speed)
        creeping: Floats = 2 * loss * self.D_h**2 / (self.fRe * fluid.viscosity * self.length)
        if not loss:
            return creeping

        def miss(log: Floats) -> Floats:
            return np.asarray(np.log(self.losses(fluid, creeping * np.exp(log)) / loss))

        # Creeping flow loses least, and the loss rises at least in proportion to the speed.
        excess = abs(miss(np.zeros(len(creeping))))
        if not np.isfinite(excess).all():
            raise out_of_range()
        return np.asarray(creeping * np.exp(bracketed_root(miss, -1.1 * excess, 1.1 * excess)))

    def speeds_at_rate(self, fluid: Fluid, rate: float) -> Floats:
        even = np.full(len(self.area), rate / self.area.sum())
        if len(even) == 1 or not rate or not self.length:
            return even
        loss = solve_ratio(
            lambda loss: float(self.speeds_at_loss(fluid, loss) @ self.area) / rate,
            guess=float(self.losses(fluid, even)[self.area.argmax()]),
        )
        return self.speeds_at_loss(fluid, loss)

    def capacity(self, fluid: Fluid, rate: float, loss: float) -> float:
        """Return a ratio that rises with the size, and is 1 if this flow rate has this loss."""
        if len(self.area) == 1:
            return loss / float(self.losses(fluid, rate / self.area)[0])
        return float(self.speeds_at_loss(fluid, loss) @ self.area) / rate
