"""From the speed in each passage of a duct to its `OperatingPoint`, with the warnings it needs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np

from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import collected_warnings, warn
from ductfem.fields.result import solution_of
from ductfem.geometry.section import geometry_of
from ductfem.hydraulics import cautions
from ductfem.hydraulics.fittings import Fitting
from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.parallel import Parallel, out_of_range
from ductfem.hydraulics.point import OperatingPoint, Wall
from ductfem.hydraulics.wall_laws import SUBLAYER
from ductfem.laminar import regimes
from ductfem.laminar.flow import Flow

# Roughly what the entrance adds to a turbulent loss, in velocity heads.
_TURBULENT_ENTRANCE = 0.1


class Matter(Protocol):
    """Any fluid."""

    @property
    def density(self) -> float: ...


@dataclass(frozen=True, eq=False)
class Run:
    """What a `Duct` is made of. `as_round` is how a round-pipe calculator would see it."""

    flow: Flow
    passages: Parallel
    rise: float
    fittings: tuple[Fitting, ...]
    as_round: bool

    @cached_property
    def _order(self) -> Ints:
        """From `passages` to those of `section.split()`."""
        if len(self.passages.area) == 1:
            return np.array([0])
        return geometry_of(self.flow.section).outline.largest_first()

    def given_loss(self, fluid: Matter, name: str, value: float) -> float:
        weight = fluid.density * GRAVITY
        return value * weight if name == "head_loss" else value - weight * self.rise

    def given_rate(self, fluid: Matter, name: str, value: float) -> float | None:
        """None if a loss is given."""
        per_rate = {"flow_rate": 1, "velocity": 1 / self.flow.area, "mass_flow": fluid.density}
        return value / per_rate[name] if name in per_rate else None

    def state(self, fluid: Matter, rate: float, loss: float) -> dict[str, Any]:
        """The five ways to give it."""
        weight = fluid.density * GRAVITY
        return {
            "flow_rate": rate,
            "mass_flow": rate * fluid.density,
            "velocity": rate / self.flow.area,
            "pressure_drop": loss + weight * self.rise,
            "head_loss": loss / weight,
        }

    def point(self, fluid: Fluid, name: str, value: float) -> OperatingPoint:
        """At one given: a rate, the velocity or a loss."""
        with np.errstate(all="ignore"):
            if (rate := self.given_rate(fluid, name, value)) is not None:
                forward = rate
                speeds = self.passages.speeds_at_rate(fluid, abs(rate))
            else:
                forward = self.given_loss(fluid, name, value)
                if self.is_checked(forward):
                    return self.shut_point(fluid, forward)
                speeds = self.passages.speeds_at_loss(fluid, abs(forward))
            point = self.point_at(fluid, speeds, forward, {name: value})
            if point.velocity and self.passages.length and not self.as_round:
                self.warn_if_short(fluid, speeds)
            return point

    @property
    def has_check_valve(self) -> bool:
        return any(fitting.is_check_valve for fitting in self.fittings)

    @property
    def has_inlet(self) -> bool:
        return any("inlet" in fitting.name for fitting in self.fittings)

    def is_checked(self, loss: float) -> bool:
        """Return whether a check valve holds against this loss, and warn if it does."""
        if loss < 0 and self.has_check_valve:
            warn("The pressure would drive the flow backwards, so the check valve shuts.")
            return True
        return False

    def shut_point(self, fluid: Fluid, loss: float) -> OperatingPoint:
        """Return the point at which nothing flows, and a valve holds this loss."""
        return self.point_at(fluid, 0 * self.passages.area, 1, self.state(fluid, 0.0, loss))

    def entrance_excess(self, fluid: Fluid, speeds: Floats) -> Floats:
        """Return the pressure that each passage loses in its entrance, beyond developed flow."""
        passages, Re = self.passages, self.passages.reynolds(fluid, speeds)
        developed = (
            passages.fRe * fluid.viscosity * speeds * passages.length / (2 * passages.D_h**2)
        )
        laminar = developed * cautions.entrance_excess(
            passages, solution_of(self.flow).entrances, Re
        )
        is_laminar = regimes.regimes(regimes.effective_Re(Re, passages.fRe)) == "laminar"
        return np.where(is_laminar, laminar, _TURBULENT_ENTRANCE * fluid.density * speeds**2 / 2)

    def passage_regimes(self, fluid: Fluid, rate: float) -> dict[str, tuple[int, float]]:
        """Return how many passages are in each regime, and their share of the flow."""
        passages = self.passages
        speeds = passages.speeds_at_rate(fluid, abs(rate))
        kinds = regimes.regimes(
            regimes.effective_Re(passages.reynolds(fluid, speeds), passages.fRe)
        )
        rates = speeds * passages.area if speeds.any() else passages.area
        return {
            kind: (int(chosen.sum()), float(rates[chosen].sum() / rates.sum()))
            for kind in reversed(regimes.REGIMES)
            if (chosen := kinds == kind).any()
        }

    def warn_if_short(self, fluid: Fluid, speeds: Floats) -> None:
        rates, Re = self.passages.area * speeds, self.passages.reynolds(fluid, speeds)
        cautions.warn_if_short(
            self.passages, solution_of(self.flow).entrances, Re, rates / rates.sum()
        )

    def point_at(
        self, fluid: Fluid, speeds: Floats, sign: float, given: dict[str, float]
    ) -> OperatingPoint:
        """`given` figures are kept to the last digit. It does not warn that the duct is short."""
        flow, passages = self.flow, self.passages
        each_Re, each_shear = passages.reynolds(fluid, speeds), passages.wall_shears(fluid, speeds)
        rate = math.copysign(speeds @ passages.area, sign)
        loss = math.copysign(passages.losses_from(fluid, speeds, each_shear)[0], sign)
        state = self.state(fluid, rate, loss) | given
        velocity, power = state["velocity"], state["flow_rate"] * state["pressure_drop"] + 0.0
        if not (each_Re.max() < 1e30 and math.isfinite(power)):
            raise out_of_range()
        # At rest the shares are those that flow would start with.
        rates = passages.area * (speeds if rate else passages.D_h**2 / passages.fRe)
        shares = rates / rates.sum()
        kinds = regimes.regimes(regimes.effective_Re(each_Re, passages.fRe))
        regime = max(regimes.REGIMES, key=lambda kind: shares @ (kinds == kind))
        is_laminar = bool((kinds == "laminar").all())

        cautions.check_roughness(passages)
        cautions.warn_of_air_column(fluid, self.rise)
        if velocity and not self.as_round:
            if passages.length:
                cautions.warn_of_friction(passages, each_Re, shares)
                cautions.warn_of_slip(fluid, passages.D_h, passages.fRe, shares)
                if not is_laminar:
                    cautions.warn_if_uneven(solution_of(flow).passages.beta, kinds, shares)
            cautions.warn_of_fittings(self.fittings, flow.D_h, regime, velocity)
            cautions.warn_if_compressible(fluid, float(speeds.max()), state["pressure_drop"])

        Re = fluid.density * abs(velocity) * flow.D_h / fluid.viscosity
        shear = passages.mean_over_walls(each_shear)
        darcy_f = 8 * shear / abs(velocity) / fluid.density / abs(velocity) if Re else math.inf
        u_tau = math.sqrt(shear / fluid.density)
        return OperatingPoint(
            entrance_length=partial(self._entrance_length, each_Re),  # type: ignore[arg-type]
            peak_wall_shear=partial(self._peak_shear, fluid, speeds, sign, is_laminar),  # type: ignore[arg-type]
            _wall=self._wall(),
            **state,
            Re=Re,
            Re_eff=regimes.effective_Re(Re, 64 if self.as_round else flow.fRe),
            regime=regime,
            darcy_f=darcy_f,
            fanning_f=darcy_f / 4,
            wall_shear=math.copysign(shear, velocity),
            power=power,
            shares=tuple(shares[self._order].tolist()),
            resistance=loss / rate if rate else passages.resistance_at_rest(fluid),
            friction_velocity=u_tau,
            sublayer=None if is_laminar else SUBLAYER * fluid.viscosity / fluid.density / u_tau,
        )

    def _wall(self) -> Wall | None:
        flow = self.flow
        is_round = abs(flow.perimeter / (math.pi * flow.D_h) - 1) < 1e-2
        wall = Wall(flow.D_h / 2, float(self.passages.roughness), is_round)
        return wall if len(self.passages.area) == 1 else None

    def _entrance_length(self, each_Re: Floats) -> float:
        if len(each_Re) > 1:
            return solution_of(self.flow).entrances.longest(each_Re, self.passages.D_h)
        with collected_warnings():
            return self.flow.entrance_length(float(each_Re[0]))

    def _peak_shear(
        self, fluid: Fluid, speeds: Floats, sign: float, is_laminar: bool
    ) -> float | None:
        if not is_laminar:
            return None
        own = self.passages
        gradients = own.fRe * fluid.viscosity * speeds / (2 * own.D_h**2)
        if self.as_round or not gradients.any():
            return math.copysign(gradients[0] * self.flow.D_h / 4, sign)
        if gradients.min() > (1 - 1e-9) * gradients.max():
            return math.copysign(gradients[0] * self.flow.tau_max, sign)
        # Minor losses leave each passage a gradient of its own.
        parts = zip(self.flow.section.split(), gradients[self._order], strict=True)
        return math.copysign(max(G * Flow(part, self.flow.tol).tau_max for part, G in parts), sign)
