"""The view of the flows and pressures in a network."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ductfem.base import display
from ductfem.base.display import PLAIN, Unit
from ductfem.hydraulics.fluid import GRAVITY
from ductfem.hydraulics.networks.network import NetworkState
from ductfem.hydraulics.networks.states import PumpState
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, Table
from ductfem.output.quantities import CORRELATED, FLOW_RATE, NEWTONIAN, Quantity, record_of
from ductfem.output.view import View
from ductfem.output.views.duct import POINT

_NOTE = "A pressure drop includes the rise of its duct, but a head loss does not."
_DUCT = [quantity for quantity in POINT if not quantity.costly]
_DUCT_ON_SCREEN = ("flow_rate", "velocity", "pressure_drop", "head_loss", "Re", "regime")
_PUMP = (
    FLOW_RATE,
    Quantity("head", "head that a pump adds", display.HEAD, CORRELATED),
    Quantity("pressure_rise", "pressure that a pump adds", display.PRESSURE, CORRELATED),
    Quantity("useful_power", "power that the fluid gets", display.POWER, CORRELATED, False),
    Quantity("power", "power at a pump's shaft", display.POWER, CORRELATED),
    Quantity("efficiency", "useful power/shaft power", PLAIN, CORRELATED),
)
_NODE = (
    Quantity("elevation", "height of a node", display.HEAD, CORRELATED),
    Quantity("head", "elevation + pressure/(density x g)", display.HEAD, CORRELATED),
    Quantity("pressure", "gauge pressure", display.PRESSURE, CORRELATED),
    Quantity("outflow", "flow that leaves the network at a node", display.FLOW_RATE, CORRELATED),
)


@dataclass(frozen=True)
class NetworkStateView(View[NetworkState]):
    path: Sequence[str] | None = None  # the links along which the grade lines are drawn

    title = "Flow in a network"
    caption = "The grade lines along a path, and each pump's curve against the system's."
    table_holds = "a row for each link and node"
    is_quick_to_draw = False
    declared = (*_PUMP, *_NODE)

    def unit(self, quantity: Quantity, results: Iterable[Any]) -> Unit:
        if quantity.measure is display.FLOW_RATE:
            return super().unit(FLOW_RATE, self.result.links.values())
        if quantity.measure is display.HEAD and quantity.name != "elevation":
            return self.display.head_unit(self.result.fluid.density * GRAVITY)
        return self.display.unit(quantity.measure)

    def record(self) -> Record:
        state, links = self.result, {}
        for name, link in state.links.items():
            start, end, _ = state.network.links[name]
            kind, quantities = ("pump", _PUMP) if isinstance(link, PumpState) else ("duct", _DUCT)
            ends = {"kind": kind, "from": str(start), "to": str(end)}
            links[str(name)] = ends | record_of(link, quantities)
        nodes = {str(name): record_of(node, _NODE) for name, node in state.nodes.items()}
        return {"links": links, "nodes": nodes} | record_of(state.fluid, NEWTONIAN)

    def rows(self) -> list[Record]:
        record = self.record()
        named = (*record["links"].items(), *record["nodes"].items())
        return [{"name": name, "kind": "node"} | values for name, values in named]

    def _table(
        self, labels: Sequence[str], parts: Mapping[Any, Any], quantities: Sequence[Quantity]
    ) -> Table:
        head, align, rows, _ = self.tabulation(list(parts.values()), quantities)
        names = [[""] * len(labels), *([*map(str, key)] for key in parts)]
        rows = [[*first, *rest] for first, rest in zip(names, rows, strict=True)]
        return Table((*labels, *head), "l" * len(labels) + align, rows)

    def blocks(self, in_full: bool) -> list[Block]:
        state = self.result
        links = {(name, *state.network.links[name][:2]): link for name, link in state.links.items()}
        pumps = {key: link for key, link in links.items() if isinstance(link, PumpState)}
        ducts = {key: link for key, link in links.items() if key not in pumps}
        closed = {id(state.links[name]) for name in state.network.closed}

        def regime(point: Any) -> str:
            is_shut = id(point) in closed or (point.head_loss and not point.flow_rate)
            return "shut" if is_shut else point.regime

        of_ducts = [q for q in _DUCT if q.name in _DUCT_ON_SCREEN]
        of_ducts[-1] = of_ducts[-1]._replace(read=regime)
        of_pumps = [q for q in _PUMP if in_full or q.on_screen]
        tables = [
            self._table(("duct", "from", "to"), ducts, of_ducts),
            self._table(("pump", "from", "to"), pumps, of_pumps),
            self._table(("node",), {(name,): node for name, node in state.nodes.items()}, _NODE),
        ]
        return [*(table for table in tables if len(table.rows) > 1), _NOTE]

    def figure(self, links: Sequence[str] | None = None) -> Any:
        from ductfem.output.drawing.network import network_figure

        return network_figure(self.result, self.path if links is None else links, self.display)
