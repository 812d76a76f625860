"""`Duct`: the loss, the flow rate or the size, from  Δp = (f L/D_h + ΣK) ρV²/2 + ρ g rise."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ductfem.arrays import Floats, Ints
from ductfem.errors import DuctError, collected_warnings, warn
from ductfem.geometry.section import Section, geometry_of
from ductfem.hydraulics import cautions
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.friction import material_roughness
from ductfem.hydraulics.parallel import Parallel, out_of_range
from ductfem.hydraulics.point import OperatingPoint, point_of
from ductfem.laminar import regimes
from ductfem.laminar.flow import Flow, scaled_flow, solved_of
from ductfem.laminar.solve import solve
from ductfem.stored import State, version_of, versioned
from ductfem.units import FLOW_RATE, LENGTH, PRESSURE, VELOCITY
from ductfem.values import finite, non_negative, positive

GRAVITY = 9.80665
DIAMETERS = ("effective", "hydraulic")
_KINDS = {
    "flow_rate": FLOW_RATE,
    "velocity": VELOCITY,
    "pressure_drop": PRESSURE,
    "head_loss": LENGTH,
}
_STORED = ("flow", "length", "roughness", "rise", "minor_loss", "diameter", "developing")


def _one_of(**givens: float | None) -> tuple[str, float]:
    given = [(name, value) for name, value in givens.items() if value is not None]
    if len(given) != 1:
        got = " and ".join(name for name, _ in given) or "none"
        raise DuctError(f"Give exactly one of {', '.join(givens)}; got {got}.")
    return given[0][0], finite(*given[0], _KINDS[given[0][0]])


@dataclass(frozen=True, init=False, eq=False)
class Duct:
    """A straight run of one section, which is solved once.

    `length`, `rise` (outlet above inlet) and `roughness` are metres; roughness may also be the
    name of a material. `minor_loss` is ΣK. Turbulent friction is Colebrook's on the `diameter`
    "effective" or "hydraulic". `developing` adds the extra loss of a short laminar duct.
    Separate passages are ducts in parallel, each with its own D_h, D_eff, regime and ΣK.

    >>> from ductfem import Duct, Fluid, shapes
    >>> duct = Duct(shapes.annulus(0.1, 0.06), length=30, roughness=4.6e-5)
    >>> round(duct.operate(Fluid(1000, 1.02e-3), flow_rate=0.01).darcy_f, 4)
    0.0257
    """

    flow: Flow
    length: float
    roughness: float
    rise: float
    minor_loss: float
    diameter: str
    developing: bool
    _as_round: bool = field(default=False, repr=False)

    def __init__(
        self,
        section_or_flow: Section | Flow,
        *,
        length: float,
        roughness: float | str = 0,
        rise: float = 0,
        minor_loss: float = 0,
        diameter: str = "effective",
        developing: bool = False,
    ) -> None:
        given = section_or_flow
        section = given.section if isinstance(given, Flow) else given
        if not isinstance(section, Section):
            raise DuctError(f"Duct needs a Section or a Flow, not {type(given).__name__}.")
        if not geometry_of(section).in_metres:
            name = geometry_of(section).name or "The section's file"
            raise DuctError(
                f"{name} names no unit, and the loss depends on the size. "
                "Give the unit with unit (--unit), such as mm."
            )
        if diameter not in DIAMETERS:
            raise DuctError(f"diameter is {diameter!r}. Give 'effective' or 'hydraulic'.")
        if developing not in (True, False):
            raise DuctError(f"developing is {developing!r}. Give True or False.")
        if isinstance(roughness, str):
            roughness = material_roughness(roughness)[1]
        vars(self).update(
            length=positive("length", length, LENGTH),
            roughness=non_negative("roughness", roughness, LENGTH),
            rise=finite("rise", rise, LENGTH),
            minor_loss=non_negative("minor_loss", minor_loss),
            diameter=diameter,
            developing=bool(developing),
            flow=given if isinstance(given, Flow) else solve(section),
        )
        if abs(self.rise) > self.length * (1 + 1e-9):
            warn(f"The rise, {self.rise:g} m, is more than the length, {self.length:g} m.")

    def __getstate__(self) -> State:
        return versioned(**{name: getattr(self, name) for name in _STORED})

    def __setstate__(self, state: State) -> None:
        version_of(state)
        vars(self).update({name: state[name] for name in _STORED})

    @property
    def section(self) -> Section:
        return self.flow.section

    def _with(self, **changes: object) -> Duct:
        duct = object.__new__(Duct)
        vars(duct).update({name: getattr(self, name) for name in (*_STORED, "_as_round")} | changes)
        return duct

    @cached_property
    def _parallel(self) -> Parallel:
        flow, solved = self.flow, solved_of(self.flow)
        if self._as_one:
            area, D_h = np.array([[flow.area], [flow.D_h]])
            fRe = np.array([64 if self._as_round else flow.fRe])
            K_inf = np.array([flow.K_inf]) if self.developing else None
        else:
            own, scale = solved.passages, solved.frame.scale
            area, D_h, fRe = own.area * scale**2, own.D_h * scale, own.fRe
            K_inf = own.K_inf if self.developing else None
        settings = self.length, self.roughness, self.minor_loss
        return Parallel(area, D_h, fRe, K_inf, self.diameter == "effective", *settings)

    @property
    def _as_one(self) -> bool:
        return self._as_round or self.section.passages == 1

    @cached_property
    def _order(self) -> Ints:
        """From the passages of `_parallel` to those of `section.split()`."""
        return np.array([0]) if self._as_one else geometry_of(self.section).outline.largest_first()

    def _given_loss(self, fluid: Fluid, name: str, value: float) -> float:
        weight = fluid.density * GRAVITY
        return value * weight if name == "head_loss" else value - weight * self.rise

    def _state(self, fluid: Fluid, name: str, value: float) -> tuple[Floats, dict[str, float]]:
        """Each passage's speed, and the four ways to give the state."""
        passages, area, weight = self._parallel, self.flow.area, fluid.density * GRAVITY
        if name in ("flow_rate", "velocity"):
            rate = value if name == "flow_rate" else value * area
            speeds = passages.speeds_at_rate(fluid, abs(rate))
            loss = math.copysign(passages.losses(fluid, speeds)[0], rate)
        else:
            loss = self._given_loss(fluid, name, value)
            speeds = passages.speeds_at_loss(fluid, abs(loss))
            rate = math.copysign(speeds @ passages.area, loss)
        return speeds, {
            "flow_rate": rate,
            "velocity": rate / area,
            "pressure_drop": loss + weight * self.rise,
            "head_loss": loss / weight,
            name: value,
        }

    def _point(self, fluid: Fluid, name: str, value: float) -> OperatingPoint:
        flow, passages = self.flow, self._parallel
        with np.errstate(all="ignore"):
            speeds, state = self._state(fluid, name, value)
        velocity, each_Re = state["velocity"], passages.reynolds(fluid, speeds)
        power = state["flow_rate"] * state["pressure_drop"] + 0.0
        if not (each_Re.max() < 1e30 and math.isfinite(power)):
            raise out_of_range()
        # At rest the shares are those that flow would start with.
        rates = passages.area * (speeds if speeds.any() else passages.D_h**2 / passages.fRe)
        shares = rates / rates.sum()
        kinds = regimes.regimes(regimes.effective_Re(each_Re, passages.fRe))

        cautions.check_roughness(passages)
        if velocity and not self._as_round:
            cautions.warn_of_friction(passages, each_Re, shares)
            cautions.warn_if_short(passages, solved_of(flow).entrances, each_Re, shares)
            cautions.warn_if_compressible(fluid, float(speeds.max()), state["pressure_drop"])

        Re = fluid.density * abs(velocity) * flow.D_h / fluid.viscosity
        shear = passages.mean_wall_shear(fluid, speeds)
        darcy_f = 8 * shear / abs(velocity) / fluid.density / abs(velocity) if Re else math.inf
        return point_of(
            partial(self._entrance_length, each_Re),
            **state,
            Re=Re,
            Re_eff=regimes.effective_Re(Re, 64 if self._as_round else flow.fRe),
            regime=max(regimes.REGIMES, key=lambda kind: shares[kinds == kind].sum()),
            darcy_f=darcy_f,
            fanning_f=darcy_f / 4,
            wall_shear=math.copysign(shear, velocity),
            power=power,
            shares=tuple(shares[self._order].tolist()),
        )

    def _entrance_length(self, each_Re: Floats) -> float:
        if not self._as_one:
            return solved_of(self.flow).entrances.longest(each_Re, self._parallel.D_h)
        with collected_warnings():
            return self.flow.entrance_length(float(each_Re[0]))

    def operate(
        self,
        fluid: Fluid,
        *,
        flow_rate: float | None = None,
        velocity: float | None = None,
        pressure_drop: float | None = None,
        head_loss: float | None = None,
    ) -> OperatingPoint:
        """The state at exactly one given: m³/s, m/s, Pa with the rise, or m without it."""
        _check_fluid(fluid)
        name, value = _one_of(
            flow_rate=flow_rate, velocity=velocity, pressure_drop=pressure_drop, head_loss=head_loss
        )
        return self._point(fluid, name, value)

    def sized(
        self,
        fluid: Fluid,
        *,
        flow_rate: float,
        pressure_drop: float | None = None,
        head_loss: float | None = None,
    ) -> Duct:
        """The duct of the same shape and length that carries `flow_rate` at the given loss."""
        _check_fluid(fluid)
        loss = self._given_loss(fluid, *_one_of(pressure_drop=pressure_drop, head_loss=head_loss))
        rate = finite("flow_rate", flow_rate, FLOW_RATE)
        if not rate or not loss or (rate > 0) != (loss > 0):
            raise DuctError(
                f"No size carries {rate:g} m³/s with {loss:g} Pa left for friction after the "
                "rise. Give a flow rate and a loss that are both above zero."
            )
        with np.errstate(all="ignore"):
            scale = self._parallel.scale_for(fluid, abs(rate), abs(loss))
        duct = self._with(flow=scaled_flow(self.flow, scale))
        duct.operate(fluid, flow_rate=rate)  # for its warnings
        return duct


def on_D_h_alone(duct: Duct) -> Duct:
    """As a round-pipe calculator would see it: 64/Re, and Colebrook on D_h."""
    return duct._with(_as_round=True)


def passages_of(duct: Duct) -> Parallel:
    return duct._parallel


def _check_fluid(fluid: object) -> None:
    if not isinstance(fluid, Fluid):
        raise DuctError(f"fluid is {fluid!r}. Give a ductfem.Fluid(density, viscosity).")
