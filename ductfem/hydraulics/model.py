"""Compute a duct's `OperatingPoint` from the speed in each passage, and issue its warnings."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ductfem.base.arrays import Floats, Ints
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.fields.result import solution_of
from ductfem.geometry.section import geometry_of
from ductfem.hydraulics import cautions
from ductfem.hydraulics.fittings import Fitting, has_check_valve, total_K, warn_of_fittings
from ductfem.hydraulics.fluid import GRAVITY, Fluid, density_for, inertia_of, needs_density
from ductfem.hydraulics.parallel import Parallel, out_of_range
from ductfem.hydraulics.point import OperatingPoint
from ductfem.hydraulics.wall_laws import SUBLAYER
from ductfem.laminar.flow import Flow
from ductfem.laminar.regimes import REGIMES, effective_Re

_NEED_DENSITY = ("Re", "Re_eff", "darcy_f", "fanning_f", "friction_velocity", "entrance_length")


def setting_that_needs_density(rise: float, minor_loss: float, developing: bool) -> str | None:
    """Name a setting through which the density would change a duct's laminar pressure drop."""
    settings = {"A rise": rise, "A minor loss": minor_loss, "Developing flow": developing}
    return next((subject for subject, value in settings.items() if value), None)


def sizes_of(flow: Flow) -> Floats:
    """Return the area, D_h and fRe of each passage, as three rows."""
    if flow.section.passages == 1:
        return np.array([[flow.area], [flow.D_h], [flow.fRe]])
    each, scale = solution_of(flow).passages, solution_of(flow).frame.scale
    return np.array([each.area * scale**2, each.D_h * scale, each.fRe])


@dataclass(frozen=True, eq=False)
class DuctModel:
    """A duct whose section has been solved.

    A `loss` is the pressure drop without the rise. `name` and `value` are the quantity that the
    user gave to `Duct.operate`. With `as_round`, the duct is treated as a round pipe of its D_h.
    The areas in `passages` are those of all `count` ducts together, and `flow` is for one of them.
    """

    flow: Flow
    passages: Parallel
    rise: float
    fittings: tuple[Fitting, ...]
    count: int
    as_round: bool

    @property
    def area(self) -> float:
        """The flow area of all the ducts together."""
        return self.count * self.flow.area

    @cached_property
    def _order(self) -> Ints:
        """These indices put the passages in the order of `Section.split`."""
        return geometry_of(self.flow.section).outline.largest_first()

    def scaled_passages(self, scale: float) -> Parallel:
        passages, K = self.passages, total_K(self.fittings, self.flow.section, scale)
        area, D_h = passages.area * scale**2, passages.D_h * scale
        return replace(passages, area=area, D_h=D_h, minor_loss=K)

    def check_density(self, density: float | None) -> None:
        """Refuse a fluid without a density if the answer would depend on it."""
        K, developing = float(self.passages.minor_loss), self.passages.K_inf is not None
        if density is None and (subject := setting_that_needs_density(self.rise, K, developing)):
            raise needs_density(subject)

    def _lift(self, density: float | None) -> float:
        """Return the pressure that the rise takes."""
        return density_for("A rise", density) * GRAVITY * self.rise if self.rise else 0.0

    def given_loss(self, density: float | None, name: str, value: float) -> float:
        if name == "head_loss":
            return value * (density_for("A head loss", density) * GRAVITY)
        return value - self._lift(density)

    def given_rate(self, density: float | None, name: str, value: float) -> float | None:
        """Convert the given quantity to a flow rate, or return None if it is a loss."""
        if name == "mass_flow":
            return value / density_for("A flow rate by mass", density)
        per_rate = {"flow_rate": 1, "velocity": 1 / self.area}
        return value / per_rate[name] if name in per_rate else None

    def state(self, density: float | None, rate: float, loss: float) -> dict[str, Any]:
        """Express a flow rate and a loss in each of the five quantities that a user can give."""
        return {
            "flow_rate": rate,
            "mass_flow": density and rate * density,
            "velocity": rate / self.area,
            "pressure_drop": loss + self._lift(density),
            "head_loss": density and loss / (density * GRAVITY),
        }

    def build_point(
        self,
        state: dict[str, Any],
        density: float | None,
        shear: float,
        darcy_f: float,
        shares: Floats,
    ) -> OperatingPoint:
        """Add the fields that follow in the same way for every kind of flow."""
        if density is None:
            of_density: dict[str, Any] = dict.fromkeys(_NEED_DENSITY)
        else:
            of_density = {"darcy_f": darcy_f, "fanning_f": darcy_f / 4}
            of_density["friction_velocity"] = math.sqrt(abs(shear) / density)
        return OperatingPoint(
            **state | of_density,
            wall_shear=shear,
            power=state["flow_rate"] * state["pressure_drop"] + 0.0,  # −0.0 + 0.0 is 0.0.
            shares=tuple((shares[self._order] if len(shares) > 1 else shares).tolist()),
        )

    def point(self, fluid: Fluid, name: str, value: float) -> OperatingPoint:
        """Return the operating point of a Newtonian fluid between fixed walls."""
        with np.errstate(all="ignore"):
            if (rate := self.given_rate(fluid.density, name, value)) is not None:
                sign, speeds = rate, self.passages.speeds_at_rate(fluid, abs(rate))
            else:
                loss = self.given_loss(fluid.density, name, value)
                if self.valve_shuts(loss):
                    return self.shut_point(fluid, loss)
                sign, speeds = loss, self.passages.speeds_at_loss(fluid, abs(loss))
            point = self.point_at(fluid, speeds, sign, {name: value})
            if point.velocity and self.passages.length and not self.as_round:
                if fluid.density is None:
                    highest = self.passages.reynolds_per_density(fluid, speeds)
                    cautions.warn_of_unchecked_regime(fluid, highest)
                else:
                    self.warn_if_short(fluid, speeds)
            return point

    def valve_shuts(self, loss: float) -> bool:
        """Return whether a check valve shuts against this loss, and warn if it does."""
        if shuts := loss < 0 and has_check_valve(self.fittings):
            warn("The pressure would drive the flow backwards, so the check valve shuts.")
        return shuts

    def shut_point(self, fluid: Fluid, loss: float) -> OperatingPoint:
        """Return the point at which nothing flows, and a valve holds this loss."""
        return self.point_at(fluid, 0 * self.passages.area, 1, self.state(fluid.density, 0.0, loss))

    def passage_regimes(self, fluid: Fluid, rate: float) -> dict[str, tuple[int, float]]:
        """Return how many passages are in each regime, and their share of the flow."""
        passages, speeds = self.passages, self.passages.speeds_at_rate(fluid, abs(rate))
        regimes = passages.regimes(passages.reynolds(fluid, speeds))
        rates = speeds * passages.area if speeds.any() else passages.area
        return {
            regime: (int(chosen.sum()), float(rates[chosen].sum() / rates.sum()))
            for regime in reversed(REGIMES)
            if (chosen := regimes == regime).any()
        }

    def warn_if_short(self, fluid: Fluid, speeds: Floats) -> None:
        rates, Re = self.passages.area * speeds, self.passages.reynolds(fluid, speeds)
        entrances = solution_of(self.flow).entrances
        cautions.warn_if_short(self.passages, entrances, Re, rates / rates.sum())

    def point_at(
        self, fluid: Fluid, speeds: Floats, sign: float, given: dict[str, float], warns: bool = True
    ) -> OperatingPoint:
        """Return the point at these speeds, with every warning except that of a short duct.

        The values in `given` replace the computed ones, so that they keep every digit. Without
        `warns`, the flow is not checked for warnings, which saves time.
        """
        flow, passages, density = self.flow, self.passages, inertia_of(fluid)
        each_Re, each_shear = passages.reynolds(fluid, speeds), passages.wall_shears(fluid, speeds)
        rate = math.copysign(speeds @ passages.area, sign)
        loss = math.copysign(passages.losses_from(fluid, speeds, each_shear)[0], sign)
        state = self.state(fluid.density, rate, loss) | given
        velocity, drop = state["velocity"], state["pressure_drop"]
        if not (each_Re.max() < cautions.HIGHEST_RE and math.isfinite(state["flow_rate"] * drop)):
            raise out_of_range()
        if passages.are_filled().all():
            raise DuctError(
                f"The roughness, {passages.roughness:g} m, would fill a duct whose D_h is "
                f"{passages.D_h.max():g} m. Check its unit: a plain number is in metres."
            )
        # At rest, the shares are those of a very slow flow.
        rates = passages.area * (speeds if rate else passages.D_h**2 / passages.fRe)
        shares, regimes = rates / rates.sum(), passages.regimes(each_Re)
        regime = max(REGIMES, key=lambda kind: shares @ (regimes == kind))
        laminar = regimes == "laminar"

        # A network relies on `cautions.conditions` to know which ducts get these warnings.
        cautions.warn_of_air_column(fluid, self.rise)
        if warns and velocity and not self.as_round:
            if passages.length:
                cautions.warn_of_friction(passages, each_Re, shares)
                cautions.warn_of_slip(fluid, passages.D_h, passages.fRe, shares)
                if not laminar.all():
                    cautions.warn_if_uneven(solution_of(flow).passages.beta, laminar, shares)
            warn_of_fittings(self.fittings, flow.D_h, regime, velocity)
            cautions.warn_if_compressible(fluid, float(speeds.max()), drop)

        Re = density * abs(velocity) * flow.D_h / fluid.viscosity
        shear = passages.mean_over_walls(each_shear)
        darcy_f = 8 * shear / abs(velocity) / density / abs(velocity) if Re else math.inf
        Re_eff = effective_Re(Re, 64 if self.as_round else flow.fRe)
        state.update(Re=Re, Re_eff=Re_eff, regime=regime)
        state["resistance"] = loss / rate if rate else passages.resistance_at_rest(fluid)
        state["entrance_length"] = partial(self._entrance_length, each_Re)
        if laminar.all():
            state["peak_wall_shear"] = partial(self._peak_shear, fluid, speeds, sign)
        else:
            state["sublayer"] = SUBLAYER * fluid.viscosity / density / math.sqrt(shear / density)
        if len(speeds) == 1:
            is_round = abs(flow.perimeter / (math.pi * flow.D_h) - 1) < 1e-2
            state["_wall"] = flow.D_h / 2, float(passages.roughness), is_round
        shear = math.copysign(shear, velocity)
        return self.build_point(state, fluid.density, shear, darcy_f, shares)

    def _entrance_length(self, each_Re: Floats) -> float:
        if len(each_Re) > 1:
            return solution_of(self.flow).entrances.longest(each_Re, self.passages.D_h)
        with collected_warnings():
            return self.flow.entrance_length(float(each_Re[0]))

    def _peak_shear(self, fluid: Fluid, speeds: Floats, sign: float) -> float:
        gradients = self.passages.laminar_gradients(fluid, speeds)
        if self.as_round or not gradients.any():
            return math.copysign(gradients[0] * self.flow.D_h / 4, sign)
        if gradients.min() > (1 - 1e-9) * gradients.max():
            return math.copysign(gradients[0] * self.flow.tau_max, sign)
        # With minor losses, each passage has a different pressure gradient.
        parts = zip(self.flow.section.split(), gradients[self._order], strict=True)
        return math.copysign(max(G * Flow(part, self.flow.tol).tau_max for part, G in parts), sign)
