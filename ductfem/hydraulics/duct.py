"""`Duct`: the loss, the flow rate or the size, from  Δp = (f L/D_h + ΣK) ρV²/2 + ρ g rise."""

from __future__ import annotations

import re
from dataclasses import InitVar, dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ductfem.base import units
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import initialise
from ductfem.base.pickles import State, version_of, versioned
from ductfem.base.units import FLOW_RATE, LENGTH
from ductfem.base.values import choice, finite, non_negative, one_of, positive
from ductfem.fields.result import section_of, solution_of
from ductfem.geometry.section import Section, check_metres, geometry_of, with_source
from ductfem.geometry.walls import Walls, wall_list
from ductfem.heat.transfer import heat_transfer
from ductfem.hydraulics.dragged import dragged_point
from ductfem.hydraulics.economy import cheapest_scale
from ductfem.hydraulics.exchange import HeatExchange, heat_exchange
from ductfem.hydraulics.fittings import Fitting, MinorLoss, fittings_of, total_K
from ductfem.hydraulics.fluid import Fluid, check_fluid
from ductfem.hydraulics.friction import LAWS
from ductfem.hydraulics.materials import material_roughness
from ductfem.hydraulics.non_newtonian import NonNewtonianRun
from ductfem.hydraulics.parallel import Parallel, no_resistance, where_one
from ductfem.hydraulics.point import OperatingPoint
from ductfem.hydraulics.state import Run
from ductfem.laminar.flow import Flow, scaled_flow
from ductfem.laminar.sliding import Sliding, sliding
from ductfem.laminar.solve import solve
from ductfem.rheology.curve import FlowCurve
from ductfem.rheology.fluid import NonNewtonian

AnyFluid = Fluid | NonNewtonian
DIAMETERS = ("effective", "hydraulic")
GIVENS = {
    "flow_rate": FLOW_RATE,
    "velocity": units.VELOCITY,
    "pressure_drop": units.PRESSURE,
    "head_loss": LENGTH,
    "mass_flow": units.MASS_FLOW,
}
SETTINGS = ("length", "roughness", "rise", "minor_loss", "diameter", "developing", "friction")


def section_in_metres(owner: str, given: object) -> Section:
    """Of a section or a flow."""
    section = section_of(owner, given)
    check_metres(section)
    return section


def check_diameter(diameter: object, name: str = "diameter") -> str:
    """Many users take this setting for the duct's size, so a number gets its own advice."""
    if re.match(r"\s*[0-9.]", str(diameter)):
        raise DuctError(
            f"{name} is {diameter!r}, but it does not set the size. It chooses which diameter the "
            "turbulent friction law uses: 'effective' or 'hydraulic'. The size belongs to the "
            f"section, as in: circle diameter={str(diameter).replace(' ', '')}"
        )
    return choice(name, diameter, DIAMETERS)


def roughness_of(given: float | str) -> float:
    if isinstance(given, str):
        return material_roughness(given)[1]
    return non_negative("roughness", given, LENGTH)


@dataclass(frozen=True, init=False, eq=False)
class Duct:
    """A straight run of one section, which is solved once, when it is first needed.

    `length`, `rise` (outlet above inlet) and `roughness` are metres; roughness may also be the
    name of a material. `minor_loss` is ΣK, or a list of numbers, fittings' names, and changes such
    as {"expansion": section}. Turbulent `friction` is "colebrook", "haaland", "swamee-jain" or
    "blasius", on the `diameter` "effective" or "hydraulic". `developing` adds the extra loss of a
    short laminar duct.
    Separate passages are ducts in parallel, each with its own D_h, D_eff, regime and ΣK.

    >>> from ductfem import Duct, Fluid, shapes
    >>> duct = Duct(shapes.annulus(0.1, 0.06), length=30, roughness=4.6e-5)
    >>> round(duct.operate(Fluid(1000, 1.02e-3), flow_rate=0.01).darcy_f, 4)
    0.0257
    """

    section: Section
    length: float
    roughness: float
    rise: float
    minor_loss: float
    diameter: str
    developing: bool
    friction: str
    _as_round: ClassVar[bool] = False
    # dataclasses.replace hands this to the copy, which then keeps the fittings and the solution.
    _original: InitVar[Duct | None] = property(lambda self: self)  # noqa: RUF009

    def __init__(
        self,
        section_or_flow: Section | Flow | None = None,
        *,
        length: float,
        roughness: float | str = 0,
        rise: float = 0,
        minor_loss: MinorLoss = 0,
        diameter: str = "effective",
        developing: bool = False,
        friction: str = "colebrook",
        section: Section | Flow | None = None,
        _original: Duct | None = None,
    ) -> None:
        if section is not None and section_or_flow is not None:
            raise DuctError("The duct's section is given twice. Give it once.")
        given, fittings = section_or_flow if section is None else section, fittings_of(minor_loss)
        if _original and minor_loss is _original.minor_loss:
            fittings = _original._fittings
        if _original and given is _original.section and is_solved(_original):
            given = _original.flow
        section = section_in_metres("Duct", given)
        if developing not in (True, False):
            raise DuctError(f"developing is {developing!r}. Give True or False.")
        initialise(
            self,
            section=section,
            length=non_negative("length", length, LENGTH),
            roughness=roughness_of(roughness),
            rise=finite("rise", rise, LENGTH),
            minor_loss=total_K(fittings, section.area, section.D_h),
            diameter=check_diameter(diameter),
            developing=bool(developing),
            friction=choice("friction", friction, list(LAWS)),
            _fittings=fittings,
        )
        if isinstance(given, Flow):
            initialise(self, flow=given)
        is_known = _original and (_original.rise, _original.length) == (self.rise, self.length)
        if abs(self.rise) > self.length * (1 + 1e-9) and not is_known:
            warn(f"The rise, {self.rise:g} m, is more than the length, {self.length:g} m.")

    def __getstate__(self) -> State:
        settings = {name: getattr(self, name) for name in SETTINGS}
        known = {"flow": self.flow} if is_solved(self) else {"section": self.section}
        return versioned(**known, **settings, fittings=[*map(tuple, self._fittings)])

    def __setstate__(self, state: State) -> None:
        version_of(state)
        fittings = state.get("fittings", [("", state["minor_loss"])])
        initialise(
            self,
            **{"friction": "colebrook"} | {n: state[n] for n in ("flow", *SETTINGS) if n in state},
            section=state["flow"].section if "flow" in state else state["section"],
            _fittings=tuple(Fitting(*fitting) for fitting in fittings),
        )

    @cached_property
    def flow(self) -> Flow:
        """The laminar solution of its section."""
        return solve(self.section)

    @cached_property
    def _fittings(self) -> tuple[Fitting, ...]:
        return ()

    @cached_property
    def _run(self) -> Run:
        return run_of(self, self.flow, self.rise, self._as_round)

    @cached_property
    def _drags(self) -> dict[tuple[str, ...], Sliding]:
        return {}

    @cached_property
    def _flow_curves(self) -> dict[float, FlowCurve]:
        """By the index. They hold for any size."""
        return {}

    def _non_newtonian(self, fluid: NonNewtonian) -> NonNewtonianRun:
        section = None if self._run.as_round else self.section
        curve = self._flow_curves.setdefault(fluid.index, FlowCurve(section, fluid.index))
        return NonNewtonianRun(self._run, fluid, curve)

    def _enlarged(self, scale: float) -> Parallel:
        own, section = self._run.passages, self.section
        K = total_K(self._fittings, section.area * scale**2, section.D_h * scale)
        return replace(own, area=own.area * scale**2, D_h=own.D_h * scale, minor_loss=K)

    def _scaled(self, scale: float, fluid: AnyFluid, flow_rate: float) -> Duct:
        section, source = self.section.scaled(scale), geometry_of(self.section).source
        if source:
            section = with_source(
                section, source._replace(name=f"{source.name}, times {scale:.4g}")
            )
        duct = replace(self, section=scaled_flow(self.flow, section, scale))  # type: ignore[arg-type]
        duct._flow_curves.update(self._flow_curves)
        duct.operate(fluid, flow_rate=flow_rate)  # for its warnings
        return duct

    def operate(
        self,
        fluid: AnyFluid,
        *,
        flow_rate: float | None = None,
        velocity: float | None = None,
        pressure_drop: float | None = None,
        head_loss: float | None = None,
        mass_flow: float | None = None,
        moving: Walls | None = None,
        wall_speed: float | None = None,
    ) -> OperatingPoint:
        """The state at exactly one given: m³/s, m/s, Pa with the rise, m without it, or kg/s.

        In laminar flow, the walls named `moving` may slide towards the outlet at `wall_speed`.
        A `NonNewtonian` fluid is taken as laminar, with a warning where it would not be.
        """
        if moving is not None or not isinstance(fluid, NonNewtonian):
            check_fluid(fluid, "A duct with a sliding wall")
        if (moving is None) != (wall_speed is None):
            raise DuctError("Give moving and wall_speed together (--moving, --wall-speed).")
        name, value = one_of(
            GIVENS,
            flow_rate=flow_rate,
            velocity=velocity,
            pressure_drop=pressure_drop,
            head_loss=head_loss,
            mass_flow=mass_flow,
        )
        if isinstance(fluid, NonNewtonian):
            return self._non_newtonian(fluid).point(name, value)
        if moving is None:
            return self._run.point(fluid, name, value)
        speed, names = finite("wall_speed", wall_speed, units.VELOCITY), wall_list(moving)
        if names not in self._drags:
            self._drags[names] = sliding(self.section, moving=names, tol=self.flow.tol)
        return dragged_point(self._run, self._drags[names], speed, fluid, name, value)

    def sized(
        self,
        fluid: AnyFluid,
        *,
        flow_rate: float,
        pressure_drop: float | None = None,
        head_loss: float | None = None,
    ) -> Duct:
        """The duct of the same shape and length that carries `flow_rate` at the given loss."""
        if not isinstance(fluid, NonNewtonian):
            check_fluid(fluid, "sized")
        given = one_of(GIVENS, pressure_drop=pressure_drop, head_loss=head_loss)
        loss, rate = self._run.given_loss(fluid, *given), finite("flow_rate", flow_rate, FLOW_RATE)
        if not rate or not loss or (rate > 0) != (loss > 0):
            raise DuctError(
                f"No size carries {rate:g} m³/s with {loss:g} Pa left for friction after the "
                "rise. Give a flow rate and a loss that are both above zero."
            )
        if not (self.length or self.minor_loss):
            raise no_resistance()
        if isinstance(fluid, NonNewtonian):
            scale = self._non_newtonian(fluid).scale_for(abs(rate), abs(loss), self._enlarged)
            return self._scaled(scale, fluid, rate)
        with np.errstate(all="ignore"):
            scale = where_one(lambda s: self._enlarged(s).capacity(fluid, abs(rate), abs(loss)), 1)
        return self._scaled(scale, fluid, rate)

    def economic(
        self, fluid: Fluid, *, flow_rate: float, capital: float, exponent: float, power_cost: float
    ) -> Duct:
        """The duct of this shape with the least  capital·(D_h/1 m)^exponent + power_cost·power.

        Both costs are for the whole duct and one span of time; `power_cost` is for each watt.
        """
        check_fluid(fluid, "economic")
        rate, exponent = positive("flow_rate", flow_rate, FLOW_RATE), positive("exponent", exponent)
        price = positive("power_cost", power_cost) / positive("capital", capital)
        if not (self.length or self.minor_loss):
            raise no_resistance()

        def running(scale: float) -> float:
            passages = self._enlarged(scale)
            loss = passages.losses(fluid, passages.speeds_at_rate(fluid, rate))[0]
            return price * rate * float(loss)

        with np.errstate(all="ignore"):
            scale = cheapest_scale(lambda scale: (scale * self.section.D_h) ** exponent, running)
        return self._scaled(scale, fluid, rate)

    def heat(
        self,
        fluid: Fluid,
        *,
        flow_rate: float,
        inlet_temperature: float | None = None,
        wall_temperature: float | None = None,
        heated: Walls | None = None,
    ) -> HeatExchange:
        """Compute the heat that a laminar stream exchanges with walls at one temperature.

            h = Nu_mean k/D_h,    NTU = h P_h L/(ṁ c_p),    effectiveness = 1 − exp(−NTU)

        P_h is the heated perimeter. The velocity is taken as fully developed at the inlet.

        Parameters
        ----------
        fluid : Fluid
            The fluid. It needs a conductivity and a heat capacity, which a named fluid has.
        flow_rate : float
            The flow rate, in m³/s.
        inlet_temperature : float, optional
            The temperature at the inlet, in K. By default it is the fluid's own, or else 20 °C.
        wall_temperature : float, optional
            The temperature of the heated walls, in K. It is needed for the outlet temperature.
        heated : str or list of str, optional
            The names of the heated walls. By default all walls are heated.

        Returns
        -------
        HeatExchange
            The result, whose h is accurate to about 0.5% for a fluid of constant properties.

        Warns
        -----
        DuctWarning
            If the flow is not laminar, the velocity is still developing, heat is conducted along
            the duct, or a named fluid would boil or freeze.

        Examples
        --------
        >>> from ductfem import Duct, Fluid, shapes
        >>> duct, water = Duct(shapes.rectangle(0.004, 0.001), length=0.3), Fluid.named("water")
        >>> result = duct.heat(water, flow_rate=1e-6, wall_temperature=333.15)
        >>> round(result.outlet_temperature - 273.15)
        50
        """
        check_fluid(fluid, "Heat transfer")
        transfer = heat_transfer(self.section, heated=heated, tol=self.flow.tol)
        temperatures = inlet_temperature, wall_temperature
        return heat_exchange(transfer, self.flow, self.length, fluid, flow_rate, *temperatures)


class _RoundPipe(Duct):
    _as_round = True


def is_solved(duct: Duct) -> bool:
    return "flow" in duct.__dict__


def run_of(duct: Duct, flow: Flow, rise: float, as_round: bool = False) -> Run:
    """On a flow that others may share."""
    developing = duct.developing and duct.length > 0
    if as_round or duct.section.passages == 1:
        area, D_h, fRe = np.array([[flow.area], [flow.D_h], [64 if as_round else flow.fRe]])
        K_inf = np.array([flow.K_inf]) if developing else None
    else:
        own, scale = solution_of(flow).passages, solution_of(flow).frame.scale
        area, D_h, fRe = own.area * scale**2, own.D_h * scale, own.fRe
        K_inf = own.K_inf if developing else None
    law, effective = LAWS[duct.friction], duct.diameter == "effective"
    settings = duct.length, duct.roughness, duct.minor_loss
    passages = Parallel(area, D_h, fRe, K_inf, law, effective, *settings)
    return Run(flow, passages, rise, duct._fittings, as_round)


def on_D_h_alone(duct: Duct) -> Duct:
    """As a round-pipe calculator would see it: 64/Re, and the turbulent law on D_h."""
    return _RoundPipe(duct.section, _original=duct, **{n: getattr(duct, n) for n in SETTINGS})


def inside_of(duct: Duct) -> Run:
    return duct._run


def outlet_loss(duct: Duct) -> float:
    """The part of its K that sits at its outlet."""
    area = duct.section.area
    return total_K((f for f in duct._fittings if f.is_last(area)), area, duct.section.D_h)
