"""Passages side by side, each a duct of its own that loses  (f L/D_h + ΣK) ρV²/2,  all alike."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ductfem.arrays import Floats
from ductfem.errors import DuctError
from ductfem.geometry.roots import bracketed_root
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.friction import Friction

# How far a search may go from its first guess, as a logarithm.
_SEARCH_REACH = 100


def out_of_range() -> DuctError:
    return DuctError("The numbers are too large or too small to compute with. Check their units.")


def _where_one(ratio: Callable[[float], float], guess: float) -> float:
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
    on_effective: bool
    length: float
    roughness: float
    minor_loss: float

    @property
    def friction(self) -> Friction:
        ratios = self.roughness / self.D_h, self.length / self.D_h
        return Friction(self.fRe, self.on_effective, *ratios, self.K_inf)

    def reynolds(self, fluid: Fluid, speeds: Floats) -> Floats:
        return fluid.density * speeds * self.D_h / fluid.viscosity

    def wall_shears(self, fluid: Fluid, speeds: Floats) -> Floats:
        fRe = self.friction.times_Re(self.reynolds(fluid, speeds))
        return fRe * fluid.viscosity * speeds / (8 * self.D_h)

    def mean_wall_shear(self, fluid: Fluid, speeds: Floats) -> float:
        return float(np.average(self.wall_shears(fluid, speeds), weights=self.area / self.D_h))

    def losses(self, fluid: Fluid, speeds: Floats) -> Floats:
        viscous = 4 * self.wall_shears(fluid, speeds) * self.length / self.D_h
        return viscous + self.minor_loss * fluid.density * speeds**2 / 2

    def speeds_at_loss(self, fluid: Fluid, loss: float) -> Floats:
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
        if len(even) == 1 or not rate:
            return even
        loss = _where_one(
            lambda loss: float(self.speeds_at_loss(fluid, loss) @ self.area) / rate,
            guess=float(self.losses(fluid, even)[self.area.argmax()]),
        )
        return self.speeds_at_loss(fluid, loss)

    def scale_for(self, fluid: Fluid, rate: float, loss: float) -> float:
        """By how much to enlarge the section for it to carry this rate at this loss."""

        def capacity(scale: float) -> float:
            scaled = replace(self, area=self.area * scale**2, D_h=self.D_h * scale)
            if len(self.area) == 1:
                return loss / float(scaled.losses(fluid, rate / scaled.area)[0])
            return float(scaled.speeds_at_loss(fluid, loss) @ scaled.area) / rate

        return _where_one(capacity, guess=1)
