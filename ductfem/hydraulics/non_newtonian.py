"""The operating point or the size of a duct with a non-Newtonian fluid, in laminar flow.

    V = D_h/2 · (τ/K)^(1/n) · speed(τ_yield/τ),      loss = 4τ L/D_h + ΣK ρV²/2

τ is the mean wall shear, and the dimensionless speed comes from the section's `FlowCurve`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ductfem.base.errors import DuctError
from ductfem.hydraulics.fittings import warn_of_fittings
from ductfem.hydraulics.model import DuctModel
from ductfem.hydraulics.parallel import solve_ratio
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar import regimes
from ductfem.rheology.curve import FlowCurve, Model, Sample
from ductfem.rheology.fluid import NonNewtonian, rate_scale, yield_ratio
from ductfem.rheology.regime import warn_unless_laminar
from ductfem.rheology.round_pipe import mean_speed
from ductfem.rheology.solve import DEFAULT_TOL, YIELDING_TOL, warn_of_error

# This keeps the logarithm of a velocity finite where the fluid does not yield.
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class NonNewtonianDuct:
    """A duct with its fluid. A `model` approximates the flow curve near the operating point."""

    duct: DuctModel
    fluid: NonNewtonian
    curve: FlowCurve

    def __post_init__(self) -> None:
        passages = self.duct.passages
        if passages.K_inf is not None:
            raise DuctError(
                "The entrance region of a non-Newtonian fluid is not known. Leave developing out."
            )
        if not passages.length or (passages.minor_loss and len(passages.area) > 1):
            raise DuctError(
                "A non-Newtonian fluid needs a duct of some length. If the section has separate "
                "passages, leave minor_loss out."
            )

    def _velocity(self, model: Model, D_h: float, shear: float) -> float:
        return D_h / 2 * rate_scale(self.fluid, shear) * model(yield_ratio(self.fluid, shear))

    def _loss(self, D_h: float, K: float, shear: float, velocity: float) -> float:
        length = float(self.duct.passages.length)
        return 4 * shear * length / D_h + K * self.fluid.density * velocity**2 / 2

    def _shear_at_velocity(self, D_h: float, velocity: float, model: Model) -> float:
        fluid = self.fluid
        guess = fluid.yield_stress + fluid.consistency * (8 * velocity / D_h) ** fluid.index
        return solve_ratio(lambda tau: self._velocity(model, D_h, tau) / velocity + _TINY, guess)

    def _shear_at_loss(self, loss: float, model: Model) -> float:
        D_h, K = self.duct.flow.D_h, float(self.duct.passages.minor_loss)
        guess = loss / self._loss(D_h, 0, 1, 0)  # This is the shear if there is no minor loss.
        if not (K and self._velocity(model, D_h, guess)):
            return guess
        velocity = partial(self._velocity, model, D_h)
        return solve_ratio(lambda shear: self._loss(D_h, K, shear, velocity(shear)) / loss, guess)

    def _converge(self, shear_on: Callable[[Model], float], quantity: str) -> tuple[Model, Sample]:
        """Refine the flow curve near the answer, and warn if its error stays too large."""
        model, sample = self.curve.converge(
            lambda model: yield_ratio(self.fluid, shear_on(model)),
            for_the_rate=quantity == "flow rate",
        )
        if sample.error > (YIELDING_TOL if sample.Y else DEFAULT_TOL):
            warn_of_error(sample.error, DEFAULT_TOL, bounded=not sample.Y, quantity=quantity)
        return model, sample

    def point(self, name: str, value: float) -> OperatingPoint:
        duct, fluid, flow = self.duct, self.fluid, self.duct.flow
        rate = duct.given_rate(fluid.density, name, value)
        given = duct.given_loss(fluid.density, name, value) if rate is None else rate
        is_shut = rate is None and duct.valve_shuts(given)
        shear, velocity, shares = 0.0, 0.0, duct.passages.area / duct.area
        if rate:
            velocity = abs(rate) / duct.area
            shear_on = partial(self._shear_at_velocity, flow.D_h, velocity)
            model, sample = self._converge(shear_on, "loss")
            shear, shares = shear_on(model), sample.shares
        elif given and not is_shut:
            shear_on = partial(self._shear_at_loss, abs(given))
            model, sample = self._converge(shear_on, "flow rate")
            shear, shares = shear_on(model), sample.shares
            velocity = self._velocity(model, flow.D_h, shear)
        K, sign = float(duct.passages.minor_loss), math.copysign(1, given)
        loss = given if is_shut else sign * self._loss(flow.D_h, K, shear, velocity)
        state = duct.state(fluid.density, sign * velocity * duct.area + 0.0, loss) | {name: value}

        # Metzner and Reed's number is 8ρV²/τ. Re takes τ from a round pipe of the same D_h.
        inertia, Re, Re_eff = 8 * fluid.density * velocity**2, 0.0, 0.0
        if velocity:
            in_pipe = self._shear_at_velocity(flow.D_h, velocity, partial(mean_speed, fluid.index))
            Re, Re_eff = inertia / in_pipe, inertia / shear
        regime = regimes.regime(Re_eff)
        if not duct.as_round:
            rates, gradient = shares * velocity * flow.area, 4 * shear / flow.D_h
            regime = warn_unless_laminar(flow.section, fluid, rates, gradient)
            if velocity:
                warn_of_fittings(duct.fittings, flow.D_h, regime, state["velocity"])
            if regime == "laminar":
                regimes.warn_of_transition(Re, Re_eff)
        darcy_f = 64 / Re_eff if Re_eff else math.inf
        state.update(Re=Re, Re_eff=Re_eff, regime=regime, entrance_length=None)
        return duct.build_point(state, fluid.density, sign * shear, darcy_f, shares)

    def scale_for(self, rate: float, loss: float) -> float:
        """Return the factor by which to scale the section, so that this rate has this loss."""
        flow = self.duct.flow

        def shear_and_loss(model: Model, scale: float) -> tuple[float, float]:
            D_h, velocity = flow.D_h * scale, rate / (self.duct.area * scale**2)
            shear = self._shear_at_velocity(D_h, velocity, model)
            K = float(self.duct.scaled_passages(scale).minor_loss)
            return shear, self._loss(D_h, K, shear, velocity)

        def scale_on(model: Model) -> float:
            return solve_ratio(lambda scale: loss / shear_and_loss(model, scale)[1], 1)

        model, _ = self._converge(lambda model: shear_and_loss(model, scale_on(model))[0], "size")
        return scale_on(model)
