"""`Duct`: the loss, the flow rate or the size, from  Δp = (f L/D_h + ΣK) ρV²/2 + ρ g rise."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ductfem.errors import DuctError, collected_warnings, finite, non_negative, positive, warn
from ductfem.geometry.section import Section, geometry_of
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.friction import Friction, material_roughness, shah
from ductfem.laminar import regimes
from ductfem.laminar.flow import Flow, scaled_flow
from ductfem.laminar.solve import solve
from ductfem.stored import State, version_of, versioned

GRAVITY = 9.80665
DIAMETERS = ("effective", "hydraulic")
# A laminar duct is short once its entrance adds this share to the loss.
_SHORT = 0.1
# How far a search may go from its first guess, as a logarithm.
_SEARCH_REACH = 100
_STORED = ("flow", "length", "roughness", "rise", "minor_loss", "diameter", "developing")


@dataclass(frozen=True)
class OperatingPoint:
    """The state of a duct, in SI. Flow from outlet to inlet has negative rates and losses."""

    flow_rate: float
    velocity: float  # the flow rate over the true area
    pressure_drop: float  # inlet minus outlet, with the rise
    head_loss: float  # without the rise
    Re: float  # on D_h
    Re_eff: float  # on D_eff; it sets the regime
    regime: str  # "laminar", "transitional" or "turbulent"
    darcy_f: float
    fanning_f: float
    wall_shear: float  # the mean, f ρV²/8
    power: float  # flow_rate · pressure_drop
    entrance_length: float  # an estimate


def _one_of(**givens: float | None) -> tuple[str, float]:
    given = [(name, value) for name, value in givens.items() if value is not None]
    if len(given) != 1:
        got = " and ".join(name for name, _ in given) or "none"
        raise DuctError(f"Give exactly one of {', '.join(givens)}; got {got}.")
    return given[0][0], finite(*given[0])


def _out_of_range() -> DuctError:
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
        return guess * math.exp(brentq(miss, 0, way * reach, xtol=1e-15))
    except (ValueError, ArithmeticError):
        raise _out_of_range() from None


@dataclass(frozen=True, init=False, eq=False)
class Duct:
    """A straight run of one section, which is solved once.

    `length`, `rise` (outlet above inlet) and `roughness` are metres; roughness may also be the
    name of a material. `minor_loss` is ΣK. Turbulent friction is Colebrook's on the `diameter`
    "effective" or "hydraulic". `developing` adds the extra loss of a short laminar duct.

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
            length=positive("length", length),
            roughness=non_negative("roughness", roughness),
            rise=finite("rise", rise),
            minor_loss=non_negative("minor_loss", minor_loss),
            diameter=diameter,
            developing=bool(developing),
            flow=given if isinstance(given, Flow) else solve(section),
        )
        if abs(self.rise) > self.length * (1 + 1e-9):
            warn(f"The rise, {rise:g} m, is more than the length, {length:g} m. Check both.")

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
        vars(duct).update(vars(self) | changes)
        return duct

    def _friction(self, scale: float = 1) -> Friction:
        D_h, flow = self.flow.D_h * scale, self.flow
        return Friction(
            fRe=64 if self._as_round else flow.fRe,
            on_effective=self.diameter == "effective",
            relative_roughness=self.roughness / D_h,
            relative_length=self.length / D_h,
            K_inf=flow.K_inf if self.developing else None,
        )

    def _loss(self, fluid: Fluid, speed: float, scale: float = 1) -> float:
        """In Pa, without the rise, for the section at `scale` times its size."""
        D_h = self.flow.D_h * scale
        fRe = self._friction(scale).times_Re(fluid.density * speed * D_h / fluid.viscosity)
        viscous = fRe * fluid.viscosity * self.length / D_h**2
        return (viscous + self.minor_loss * fluid.density * speed) * speed / 2

    def _given_loss(self, fluid: Fluid, name: str, value: float) -> float:
        weight = fluid.density * GRAVITY
        return value * weight if name == "head_loss" else value - weight * self.rise

    def _point(self, fluid: Fluid, velocity: float) -> OperatingPoint:
        flow, friction, weight = self.flow, self._friction(), fluid.density * GRAVITY
        Re = fluid.density * abs(velocity) * flow.D_h / fluid.viscosity
        if not Re < 1e30:
            raise _out_of_range()
        fRe, loss = friction.times_Re(Re), math.copysign(self._loss(fluid, abs(velocity)), velocity)
        drop, darcy_f = loss + weight * self.rise, fRe / Re if Re else math.inf
        if not math.isfinite(drop * velocity):
            raise _out_of_range()
        with collected_warnings():
            entrance_length = flow.entrance_length(Re)
        Re_eff = regimes.effective_Re(Re, friction.fRe)
        return OperatingPoint(
            flow_rate=velocity * flow.area,
            velocity=velocity,
            pressure_drop=drop,
            head_loss=loss / weight,
            Re=Re,
            Re_eff=Re_eff,
            regime=regimes.regime(Re_eff),
            darcy_f=darcy_f,
            fanning_f=darcy_f / 4,
            wall_shear=fRe * fluid.viscosity * velocity / (8 * flow.D_h),
            power=drop * velocity * flow.area,
            entrance_length=entrance_length,
        )

    def _check(self, point: OperatingPoint) -> None:
        flow = self.flow
        if self.roughness >= flow.D_h / 2:
            raise DuctError(
                f"The roughness, {self.roughness:g} m, would fill a duct whose D_h is "
                f"{flow.D_h:g} m. Check its unit: a plain number is in metres."
            )
        if not point.Re:
            return
        regimes.warn_of_transition(point.Re_eff)
        self._friction().warn_outside_range(point.Re)
        share = self.length / point.entrance_length
        short = f"The duct is short, only {share:.2g} times its entrance length"
        if point.regime != "laminar":
            if point.entrance_length > self.length:
                warn(f"{short}, so it loses more than fully developed turbulent flow does.")
        elif not self.developing:
            extra = shah(flow.fRe, flow.K_inf, flow.D_h * point.Re / self.length) / flow.fRe - 1
            if extra > _SHORT or point.entrance_length > self.length:
                warn(
                    f"{short}: its friction is {extra:.0%} more. "
                    "Add that with developing=True (--developing)."
                )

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
        if name in ("flow_rate", "velocity"):
            velocity = value / self.flow.area if name == "flow_rate" else value
        elif loss := self._given_loss(fluid, name, value):
            creeping = abs(loss) * self.flow.u_mean / (fluid.viscosity * self.length)
            speed = _where_one(lambda speed: self._loss(fluid, speed) / abs(loss), creeping)
            velocity = math.copysign(speed, loss)
        point = replace(self._point(fluid, velocity or 0.0), **{name: value})  # type: ignore[arg-type]
        self._check(point)
        return point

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
        rate = finite("flow_rate", flow_rate)
        if not rate or not loss or (rate > 0) != (loss > 0):
            raise DuctError(
                f"No size carries {rate:g} m³/s with {loss:g} Pa left for friction after the "
                "rise. Give a flow rate and a loss that are both above zero."
            )
        speed = abs(rate) / self.flow.area
        scale = _where_one(lambda s: abs(loss) / self._loss(fluid, speed / s**2, s), 1)
        duct = self._with(flow=scaled_flow(self.flow, scale))
        duct._check(duct._point(fluid, rate / duct.flow.area))
        return duct


def on_D_h_alone(duct: Duct) -> Duct:
    """As a round-pipe calculator would see it: 64/Re, and Colebrook on D_h."""
    return duct._with(_as_round=True)


def friction_of(duct: Duct) -> Friction:
    return duct._friction()


def _check_fluid(fluid: object) -> None:
    if not isinstance(fluid, Fluid):
        raise DuctError(f"fluid is {fluid!r}. Give a ductfem.Fluid(density, viscosity).")
