"""Passages side by side, each a duct of its own that loses  (f L/D_h + ΣK) ρV²/2,  all alike."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.geometry.roots import bracketed_root
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.friction import Friction, Law

# How far a search may go from its first guess, as a logarithm.
_SEARCH_REACH = 100


def out_of_range() -> DuctError:
    return DuctError("The numbers are too large or too small to compute with. Check their units.")


def no_resistance() -> DuctError:
    return DuctError(
        "The duct has no length and no minor loss, so it loses nothing. Give one of them."
    )


def where_one(ratio: Callable[[float], float], guess: float) -> float:
    """The positive argument at which a rising, positive function is 1."""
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
    """Arrays have an entry for each passage. Speeds, rates and losses are not negative."""

    area: Floats
    D_h: Floats
    fRe: Floats
    K_inf: Floats | None  # given where the flow develops along the duct
    law: Law
    on_effective: bool
    length: float | Floats
    roughness: float | Floats
    minor_loss: float | Floats

    @cached_property
    def friction(self) -> Friction:
        ratios = self.roughness / self.D_h, self.length / self.D_h
        return Friction(self.fRe, self.law, self.on_effective, *ratios, self.K_inf)

    def reynolds(self, fluid: Fluid, speeds: Floats) -> Floats:
        return fluid.density * speeds * self.D_h / fluid.viscosity

    def wall_shears(self, fluid: Fluid, speeds: Floats) -> Floats:
        fRe = self.friction.times_Re(self.reynolds(fluid, speeds))
        return fRe * fluid.viscosity * speeds / (8 * self.D_h)

    def mean_over_walls(self, values: Floats) -> float:
        perimeters = self.area / self.D_h
        return float(values @ perimeters / perimeters.sum())

    def losses_from(self, fluid: Fluid, speeds: Floats, wall_shears: Floats) -> Floats:
        viscous = 4 * wall_shears * self.length / self.D_h
        return viscous + self.minor_loss * fluid.density * speeds**2 / 2

    def losses(self, fluid: Fluid, speeds: Floats) -> Floats:
        return self.losses_from(fluid, speeds, self.wall_shears(fluid, speeds))

    def resistance_at_rest(self, fluid: Fluid) -> float:
        return fluid.viscosity * float(self.length) / float(2 * self.D_h**2 / self.fRe @ self.area)

    def speeds_at_loss(self, fluid: Fluid, loss: float) -> Floats:
        if not self.length:
            if not self.minor_loss:
                raise no_resistance()
            return np.full(len(self.area), math.sqrt(2 * loss / fluid.density / self.minor_loss))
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
        loss = where_one(
            lambda loss: float(self.speeds_at_loss(fluid, loss) @ self.area) / rate,
            guess=float(self.losses(fluid, even)[self.area.argmax()]),
        )
        return self.speeds_at_loss(fluid, loss)

    def capacity(self, fluid: Fluid, rate: float, loss: float) -> float:
        """A ratio that rises with the size, and is 1 where this rate has this loss."""
        if len(self.area) == 1:
            return loss / float(self.losses(fluid, rate / self.area)[0])
        return float(self.speeds_at_loss(fluid, loss) @ self.area) / rate
