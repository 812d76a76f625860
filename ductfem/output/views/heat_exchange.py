"""The views of what a duct does to a stream."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ductfem.base import display as measures
from ductfem.base.display import FILM, HEAT_RATE, LENGTH, PLAIN, TEMPERATURE, Measure
from ductfem.hydraulics.heating.exchange import HeatExchange
from ductfem.hydraulics.heating.outlet import outlet_field
from ductfem.output import quantities as shared
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, Numeric, Table
from ductfem.output.quantities import CORRELATED, GIVEN, Accuracy, Quantity, details, of_part
from ductfem.output.view import MeshData, View, quadratic_mesh, rows_from, sample_for_file
from ductfem.output.views.conjugate_heat import PEAK_AT, RESISTANCES, ConjugateHeatView
from ductfem.output.views.heat_transfer import NUSSELT, HeatTransferView

_MEAN = GIVEN._replace(words="0.5%, unless there is a `correlation`")
_DEGREES = Accuracy("", lambda value, _: f"{value:.2f}" if abs(value) < 1e300 else "infinite")
_CORRELATIONS = {
    "Gnielinski": "This h is from Gnielinski's correlation, which is good to 10 or 20% in a smooth "
    "pipe. It takes no account of corners, of roughness, or of walls that are not heated.",
    "flat plate": "The effect of the developing velocity is from a correlation, so h is good to "
    "about 7%.",
}
_ALONG = {
    "bulk_temperatures": "temperature of the bulk",
    "wall_temperatures": "mean temperature of the heated walls",
    "peak_temperatures": "temperature of their hottest point",
}
# The screen shows the temperatures at these stations.
_SHOWN_STATIONS = (10, 20, 30, 40)


def _temperature(name: str, meaning: str) -> Quantity:
    return Quantity(name, meaning, TEMPERATURE, _DEGREES)


class HeatExchangeView(View[HeatExchange]):
    """Without a load, this adds to the view of the developed solution."""

    title = "Heat exchanged with a stream"
    declared = (
        shared.RE._replace(accuracy=GIVEN),
        shared.REGIME,
        Quantity("correlation", "correlation that h rests on"),
        Quantity("Pr", "Prandtl number", PLAIN, GIVEN),
        Quantity("x_star", "length/(D_h Re Pr)", PLAIN, GIVEN),
        Quantity("Nu_mean", "mean Nu over this length, which gives h", PLAIN, _MEAN),
        Quantity("h", "mean heat transfer coefficient", FILM, _MEAN),
        Quantity("NTU", "number of transfer units", PLAIN, _MEAN),
        Quantity("effectiveness", "(outlet - inlet)/(wall - inlet)", PLAIN, _MEAN),
        _temperature("inlet_temperature", "temperature at the inlet"),
        _temperature("outlet_temperature", "bulk temperature at the outlet"),
        _temperature("peak_temperature", "hottest point of the heated walls, at the outlet"),
        PEAK_AT,
        Quantity("heat_rate", "heat that the fluid takes up", HEAT_RATE, _MEAN),
        Quantity(
            "thermal_resistance", "(peak - inlet)/heat rate", measures.THERMAL_RESISTANCE, _MEAN
        ),
        shared.FLOW_RATE._replace(accuracy=GIVEN),
        Quantity("pressure_drop", "inlet minus outlet pressure", measures.PRESSURE, CORRELATED),
        Quantity("pumping_power", "flow rate times pressure drop", Measure("W"), CORRELATED),
        *details(
            _temperature("wall_temperature", "temperature of the walls"),
            Quantity("power", "heat load", HEAT_RATE),
            Quantity("condition", "thermal condition at the heated walls"),
            Quantity("solid_conductivity", "conductivity of the solid", measures.CONDUCTIVITY),
            Quantity("length", "heated length", LENGTH),
            Quantity("mass_flow", "mass flow rate", measures.MASS_FLOW, GIVEN),
            Quantity("fluid", "the fluid", read=lambda result: result.fluid.name),
            shared.COUNT,
            *(
                Quantity(
                    name, f"{meaning} at each station", measure, in_rows=False, write=lambda _: ""
                )
                for name, meaning, measure in (
                    ("distances", "distance from the inlet", LENGTH),
                    *((*item, TEMPERATURE) for item in _ALONG.items()),
                )
            ),
        ),
        *of_part("fluid", shared.NEWTONIAN),
    )
    _OFF_SCREEN = frozenset(
        ("peak_temperature", "thermal_resistance", "flow_rate", "pumping_power")
    )

    @property
    def quantities(self) -> Sequence[Quantity]:
        return [
            q._replace(on_screen=False) if q.name in self._OFF_SCREEN else q for q in self.declared
        ]

    @property
    def highlights(self) -> Sequence[str]:
        has_wall = self.result.wall_temperature is not None
        results = ("outlet_temperature", "heat_rate") if has_wall else ("effectiveness",)
        return "Re", "h", *results, "pressure_drop"

    def blocks(self, in_full: bool) -> list[Block]:
        note = _CORRELATIONS.get(self.result.correlation or "")
        return [*super().blocks(in_full), *filter(None, [note])]

    def whole(self, condition: str | None = None) -> list[View[Any]]:
        """`condition` is the one that the picture of the Nusselt numbers shows."""
        result, display = self.result, self.display
        if result.power is not None:
            return [HeatLoadView(result, display)]
        if result.conjugate:
            return [_SolidInDetail(result.conjugate, display), _WithNusselt(result, display)]
        condition = condition or ("H1" if result.wall_temperature is None else "T")
        return [HeatTransferView(result.transfer, display, condition), self]


class _SolidInDetail(ConjugateHeatView):
    """Its values are those under a load, so beside a wall temperature they stay off the screen."""

    in_a_sweep = ()

    @property
    def quantities(self) -> Sequence[Quantity]:
        return [each for each in self.declared if each.name != "peak_at"]

    def blocks(self, in_full: bool) -> list[Block]:
        return super().blocks(in_full) if in_full else []


class _WithNusselt(HeatExchangeView):
    @property
    def quantities(self) -> Sequence[Quantity]:
        return [*super().quantities, *details(*NUSSELT)]


@dataclass(frozen=True)
class HeatLoadView(HeatExchangeView):
    """Under a load the temperatures are the answer, and the Nusselt numbers are details."""

    title = "A heated duct"
    caption = "The temperature at the outlet, and along the duct."
    _OFF_SCREEN = frozenset(("Pr", "x_star", "Nu_mean", "NTU", "effectiveness"))

    @property
    def quantities(self) -> Sequence[Quantity]:
        of_section = [
            *NUSSELT,
            Quantity("heated_perimeter", "length of the heated walls", measures.SIZE),
            Quantity("heated", "names of the heated walls", write=lambda _: ""),
            shared.D_H,
            *shared.errors("estimated relative error of the developed laminar solution"),
            *of_part("conjugate", RESISTANCES if self.result.conjugate else ()),
        ]
        return [*super().quantities, *details(*of_section)]

    @property
    def highlights(self) -> Sequence[str]:
        return "peak_temperature", "thermal_resistance", "flow_rate", "pressure_drop", "Re"

    def blocks(self, in_full: bool) -> list[Block]:
        result, degrees = self.result, self.display.unit(TEMPERATURE)
        along = self.display.unit(LENGTH)
        rows = [[*map(Numeric, (along.name, *[degrees.name] * 3))]]
        for k in range(0, 41, 4) if in_full else _SHOWN_STATIONS:
            cells = (_DEGREES.write(degrees.of(getattr(result, n)[k]), result) for n in _ALONG)
            rows.append([*map(Numeric, (f"{along.of(result.distances[k]):.4g}", *cells))])
        head = ("distance", "bulk", "mean wall", "hottest")
        return [*super().blocks(in_full), Table(head, "rrrr", rows)]

    def rows(self) -> list[Record]:
        columns = {name.removesuffix("s"): getattr(self.result, name) for name in _ALONG}
        return rows_from(distance=self.result.distances, **columns)

    def mesh(self) -> MeshData:
        field, level = outlet_field(self.result)
        samples = sample_for_file(field)
        return quadratic_mesh(samples, temperature=level + samples.values)

    def figure(self) -> Any:
        from ductfem.output.drawing.heat import load_figure

        return load_figure(self.result, self.display)
