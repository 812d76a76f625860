"""The state or the size of a duct with a non-Newtonian fluid, in laminar flow.

    V = D_h/2 · (τ/K)^(1/n) · speed(τ_yield/τ),      loss = 4τ L/D_h + ΣK ρV²/2

τ is the mean wall shear, and the speed is the section's `FlowCurve`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ductfem.base.errors import DuctError
from ductfem.geometry.section import geometry_of
from ductfem.hydraulics import cautions
from ductfem.hydraulics.parallel import Parallel, where_one
from ductfem.hydraulics.point import OperatingPoint
from ductfem.hydraulics.state import Run
from ductfem.laminar import regimes
from ductfem.rheology.curve import FlowCurve, Model, Sample
from ductfem.rheology.fluid import NonNewtonian, rate_scale, yield_ratio
from ductfem.rheology.regime import warn_unless_laminar
from ductfem.rheology.round_pipe import mean_speed
from ductfem.rheology.solve import DEFAULT_TOL, YIELDING_TOL, warn_of_error

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class NonNewtonianRun:
    run: Run
    fluid: NonNewtonian
    curve: FlowCurve

    def __post_init__(self) -> None:
        own = self.run.passages
        if own.K_inf is not None:
            raise DuctError(
                "The entrance region of a non-Newtonian fluid is not known. Leave developing out."
            )
        if not own.length or (own.minor_loss and len(own.area) > 1):
            raise DuctError(
                "A non-Newtonian fluid needs a duct of some length, and one with separate passages "
                "can have no minor_loss."
            )

    def _velocity(self, model: Model, D_h: float, shear: float) -> float:
        return D_h / 2 * rate_scale(self.fluid, shear) * model(yield_ratio(self.fluid, shear))

    def _loss(self, D_h: float, K: float, shear: float, velocity: float) -> float:
        length = float(self.run.passages.length)
        return 4 * shear * length / D_h + K * self.fluid.density * velocity**2 / 2

    def _shear_at_velocity(self, D_h: float, velocity: float, model: Model) -> float:
        fluid = self.fluid
        guess = fluid.yield_stress + fluid.consistency * (8 * velocity / D_h) ** fluid.index
        return where_one(lambda shear: self._velocity(model, D_h, shear) / velocity + _TINY, guess)

    def _shear_at_loss(self, loss: float, model: Model) -> float:
        D_h, K = self.run.flow.D_h, float(self.run.passages.minor_loss)
        plain = loss / self._loss(D_h, 0, 1, 0)
        if not (K and self._velocity(model, D_h, plain)):
            return plain
        return where_one(
            lambda shear: self._loss(D_h, K, shear, self._velocity(model, D_h, shear)) / loss, plain
        )

    def _settled(self, shear_on: Callable[[Model], float], quantity: str) -> tuple[Model, Sample]:
        model, sample = self.curve.converge(
            lambda model: yield_ratio(self.fluid, shear_on(model)),
            for_the_rate=quantity == "flow rate",
        )
        if sample.error > (YIELDING_TOL if sample.Y else DEFAULT_TOL):
            warn_of_error(sample.error, DEFAULT_TOL, bounded=not sample.Y, quantity=quantity)
        return model, sample

    def point(self, name: str, value: float) -> OperatingPoint:
        run, fluid, flow = self.run, self.fluid, self.run.flow
        rate = run.given_rate(fluid, name, value)
        forward = run.given_loss(fluid, name, value) if rate is None else rate
        if rate is None:
            shear_on, quantity = partial(self._shear_at_loss, abs(forward)), "flow rate"
        else:
            shear_on, quantity = (
                partial(self._shear_at_velocity, flow.D_h, abs(rate) / flow.area),
                "loss",
            )
        shear, velocity, shares = 0.0, 0.0, run.passages.area / flow.area
        is_shut = rate is None and run.is_checked(forward)
        if forward and not is_shut:
            model, (_, _, _, shares) = self._settled(shear_on, quantity)
            shear = shear_on(model)
            velocity = (
                self._velocity(model, flow.D_h, shear) if rate is None else abs(rate) / flow.area
            )
        loss = self._loss(flow.D_h, float(run.passages.minor_loss), shear, velocity)
        loss, sign = abs(forward) if is_shut else loss, math.copysign(1, forward)
        state = run.state(fluid, sign * velocity * flow.area + 0.0, sign * loss)
        state[name] = value

        inertia, Re, Re_eff = 8 * fluid.density * velocity**2, 0.0, 0.0
        if velocity:
            in_pipe = self._shear_at_velocity(flow.D_h, velocity, partial(mean_speed, fluid.index))
            Re, Re_eff = inertia / in_pipe, inertia / shear
        regime = regimes.regime(Re_eff)
        if not run.as_round:
            rates, gradient = shares * velocity * flow.area, 4 * shear / flow.D_h
            regime = warn_unless_laminar(flow.section, fluid, rates, gradient)
            shares = shares[geometry_of(flow.section).outline.largest_first()]
            if velocity:
                cautions.warn_of_fittings(run.fittings, flow.D_h, regime, state["velocity"])
            if regime == "laminar":
                regimes.warn_of_transition(Re, Re_eff)
        darcy_f = 64 / Re_eff if Re_eff else math.inf
        return OperatingPoint(
            entrance_length=None,
            **state,
            Re=Re,
            Re_eff=Re_eff,
            regime=regime,
            darcy_f=darcy_f,
            fanning_f=darcy_f / 4,
            wall_shear=sign * shear,
            power=state["flow_rate"] * state["pressure_drop"] + 0.0,
            shares=tuple(shares.tolist()),
            friction_velocity=math.sqrt(shear / fluid.density),
        )

    def scale_for(self, rate: float, loss: float, enlarged: Callable[[float], Parallel]) -> float:
        """Of the section that carries this rate at this loss."""
        flow = self.run.flow

        def needs(model: Model, scale: float) -> tuple[float, float]:
            D_h, velocity = flow.D_h * scale, rate / (flow.area * scale**2)
            shear = self._shear_at_velocity(D_h, velocity, model)
            return shear, self._loss(D_h, float(enlarged(scale).minor_loss), shear, velocity)

        def scale_on(model: Model) -> float:
            return where_one(lambda scale: loss / needs(model, scale)[1], 1)

        return scale_on(self._settled(lambda model: needs(model, scale_on(model))[0], "size")[0])
