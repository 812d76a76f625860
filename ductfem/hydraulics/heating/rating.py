"""Rate a heated duct: check the inputs, find the stream, and gather the `HeatExchange`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.units import POWER, TEMPERATURE
from ductfem.base.values import choice, finite, positive
from ductfem.geometry.section import Section, check_metres
from ductfem.heat.block import WETTED
from ductfem.heat.resistances import HeatedWalls
from ductfem.heat.solid import block_of, conjugate_heat
from ductfem.heat.transfer import heat_transfer
from ductfem.hydraulics.fluid import ROOM, Fluid
from ductfem.hydraulics.heating.balance import Rises, rises
from ductfem.hydraulics.heating.cautions import warn_of_flow, warn_of_temperatures
from ductfem.hydraulics.heating.exchange import HeatExchange
from ductfem.hydraulics.heating.properties import NamedFluid
from ductfem.hydraulics.heating.solids import conductivity_of
from ductfem.hydraulics.heating.stream import STATIONS, Stream, thermal_properties
from ductfem.hydraulics.model import DuctModel
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar.flow import Flow

# A temperature below this many kelvin was probably meant in degrees.
_COLDEST = 100
# This keeps the latest walls of each solved section, so that another stream needs no new solve.
_LATEST: WeakKeyDictionary[Flow, tuple[object, HeatedWalls, list[str]]] = WeakKeyDictionary()


def _kelvin(name: str, given: object) -> float:
    if (value := positive(f"The {name} temperature in kelvin", given, TEMPERATURE)) < _COLDEST:
        warn(f"A temperature is below {_COLDEST} K. A number without a unit is in kelvin.")
    return value


@dataclass(frozen=True)
class Heating:
    """How a duct is heated, as it was given to `Duct.heat` and then checked."""

    inlet: float
    wall: float | None
    power: float | None
    heated: tuple[str, ...] | None
    solid: Section | None
    solid_conductivity: float | None
    condition: str

    @classmethod
    def checked(
        cls,
        fluid: Fluid,
        inlet: float | None,
        wall: float | None,
        power: float | None,
        heated: tuple[str, ...] | None,
        solid: Section | None,
        solid_conductivity: float | str | None,
        condition: str | None,
    ) -> "Heating":
        if wall is not None and power is not None:
            raise DuctError(
                "Give either the power (--power) or the wall temperature (--wall-temperature), "
                "not both. Each follows from the other."
            )
        if (solid is None) != (solid_conductivity is None):
            raise DuctError(
                "Give solid and solid_conductivity together (--solid, --solid-conductivity)."
            )
        if isinstance(solid, Section):
            check_metres(solid)
        if condition is not None and (power is None or solid is not None):
            raise DuctError(
                "The condition says how a power is spread round the walls. Leave it out if there "
                "is no power, or if there is a solid, which spreads the heat itself."
            )
        if power is not None:
            condition = choice("With a power, condition", condition or "H1", ("H1", "H2"))
        return cls(
            _kelvin("inlet", (fluid.temperature or ROOM) if inlet is None else inlet),
            None if wall is None else _kelvin("wall", wall),
            None if power is None else finite("power", power, POWER),
            heated,
            solid,
            None if solid_conductivity is None else conductivity_of(solid_conductivity)[1],
            condition or "T",
        )

    @property
    def drive(self) -> float | None:
        """The load, or else the walls' rise above the inlet."""
        return self.power if self.wall is None else self.wall - self.inlet

    def _solve(self, flow: Flow, ratio: float | None) -> HeatedWalls:
        if self.solid is None or ratio is None:
            transfer = heat_transfer(flow.section, heated=self.heated, tol=flow.tol)
            return HeatedWalls(transfer, None, self.condition)
        solid = conjugate_heat(flow.section, self.solid, ratio, self.heated, flow.tol)
        transfer = heat_transfer(block_of(solid).fluid, heated=WETTED, tol=flow.tol)
        return HeatedWalls(transfer, solid, self.condition)

    def walls(self, stream: Stream) -> HeatedWalls:
        flow = stream.model.flow
        ratio = self.solid_conductivity and self.solid_conductivity / stream.conductivity
        key = self.heated, self.solid, ratio, self.condition
        latest = _LATEST.get(flow)
        if latest is None or latest[0] != key:
            with collected_warnings() as warnings:
                latest = _LATEST[flow] = key, self._solve(flow, ratio), warnings
        for warning in latest[2]:
            warn(warning)
        return latest[1]


def _temperatures(heating: Heating, stream: Stream, found: Rises) -> dict[str, Any]:
    names = ("bulk_temperatures", "wall_temperatures", "peak_temperatures")
    if (drive := heating.drive) is None:
        return dict.fromkeys((*names, "outlet_temperature", "peak_temperature", "heat_rate"))
    bulk, wall, peak = (
        heating.inlet + (drive * each if drive else 0 * STATIONS) for each in found[:3]
    )
    if wall[-1] <= 0 and heating.power is not None:
        raise DuctError(
            f"Drawing {-drive:g} W from this stream would cool the walls below absolute zero."
        )
    along = {name: tuple(v.tolist()) for name, v in zip(names, (bulk, wall, peak), strict=True)}
    return along | {
        "outlet_temperature": float(bulk[-1]),
        "peak_temperature": float(peak[-1]),
        "heat_rate": drive * float(found.bulk[-1]) * stream.capacity_rate,
    }


def _exchange(
    heating: Heating, stream: Stream, developing: bool, inlet_density: float
) -> HeatExchange:
    walls = heating.walls(stream)
    found, transfer, point = rises(stream, walls, developing), walls.transfer, stream.point
    temperatures, outermost = _temperatures(heating, stream, found), walls.solid or transfer
    warn_of_flow(stream, walls, found, developing)
    warn_of_temperatures(stream, found, heating.inlet, heating.drive or 0)
    error = max(transfer.error, outermost.error)
    correlation = "Gnielinski" if stream.turbulence else "flat plate" if developing else None
    return HeatExchange(
        transfer=transfer,
        conjugate=walls.solid,
        Re=stream.Re,
        regime=point.regime,
        correlation=correlation,
        Pr=stream.Pr,
        x_star=stream.x_star,
        Nu_mean=found.Nu_mean,
        h=found.Nu_mean * stream.conductivity / transfer.D_h,
        NTU=found.NTU,
        effectiveness=found.effectiveness,
        thermal_resistance=float(found.peak[-1] / found.bulk[-1]) / stream.capacity_rate,
        peak_at=found.peak_at,
        distances=tuple((STATIONS * stream.length).tolist()),
        pressure_drop=point.pressure_drop,
        pumping_power=point.power,
        fluid=stream.fluid,
        flow_rate=point.flow_rate * (thermal_properties(stream.fluid)[0] / inlet_density),
        mass_flow=stream.mass_flow,
        length=stream.length,
        count=stream.model.count,
        inlet_temperature=heating.inlet,
        wall_temperature=heating.wall,
        power=heating.power,
        condition=heating.condition,
        solid_conductivity=heating.solid_conductivity,
        Nu_H1=transfer.Nu_H1,
        Nu_H2=transfer.Nu_H2,
        Nu_T=transfer.Nu_T,
        heated=outermost.heated,
        heated_perimeter=outermost.heated_perimeter,
        D_h=transfer.D_h,
        error=error,
        converged=bool(error <= transfer.tol),
        tol=transfer.tol,
        **temperatures,
    )


def heat_exchange(
    model: DuctModel,
    operate: Callable[..., OperatingPoint],
    fluid: Fluid,
    given: tuple[str, float],
    heating: Heating,
    developing: bool,
    mean_properties: bool,
) -> HeatExchange:
    """`given` is the quantity that sets the flow, as a name and a value for `operate`."""
    positive("length", model.passages.length)
    density, state = thermal_properties(fluid)[0], dict([given])

    def stream_of(fluid: Fluid) -> Stream:
        return Stream(model, fluid, operate(fluid, **state))

    def outlet_of(fluid: Fluid) -> float:
        stream = stream_of(fluid)
        if heating.power is not None:
            return heating.inlet + heating.power / stream.capacity_rate
        found = rises(stream, heating.walls(stream), developing)
        return heating.inlet + (heating.drive or 0) * found.effectiveness

    if mean_properties:
        named = NamedFluid(fluid)
        density = thermal_properties(named.at(heating.inlet))[0]
        # A volume is measured at the inlet. It is the mass that stays the same along the duct.
        if (volume := model.given_rate(density, *given)) is not None:
            state = {"mass_flow": volume * density}
        fluid = named.at_mean(heating.inlet, outlet_of)
    return _exchange(heating, stream_of(fluid), developing, density)
