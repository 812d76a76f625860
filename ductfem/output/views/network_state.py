"""The view of the flows and pressures in a network."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ductfem.base import display
from ductfem.base.digits import counted
from ductfem.base.display import PLAIN, Unit
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import pressure_per_head
from ductfem.hydraulics.networks.network import NetworkState
from ductfem.hydraulics.networks.parts import Pump
from ductfem.hydraulics.networks.restrictions import Restriction
from ductfem.hydraulics.networks.summary import Summary, by_seriousness, summary_of
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, Numeric, Table
from ductfem.output.quantities import (
    CORRELATED,
    COUNT,
    FLOW_RATE,
    NEWTONIAN,
    SHARES,
    Quantity,
    record_of,
)
from ductfem.output.view import View
from ductfem.output.views.duct import POINT

# With more links than this, a summary comes first and the screen has only the tops of the tables.
_LARGE, _FIRST_ROWS, _WORST_WARNINGS = 60, 10, 3
_NOTE = "A pressure drop includes the rise of its duct, but a head loss does not."
_DUCT = [quantity for quantity in POINT if not quantity.costly]
_DUCT_ON_SCREEN = ("flow_rate", "velocity", "pressure_drop", "head_loss", "Re", "regime")
_RESTRICTION = [q for q in POINT if q.name in ("flow_rate", "pressure_drop", "head_loss", "power")]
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


def _extreme(which: str) -> tuple[Quantity, Quantity]:
    """Declare the highest or the lowest pressure, and its node."""
    node = Quantity(f"{which}_pressure_node", f"node with the {which} pressure", on_screen=False)
    pressure = Quantity(
        f"{which}_pressure", f"{which} gauge pressure", display.PRESSURE, CORRELATED
    )
    return pressure._replace(remark=lambda summary, _: f"at node {node.value(summary)}"), node


_SUMMARY = (
    Quantity("total_flow", "flow that enters the network", display.FLOW_RATE, CORRELATED),
    *_extreme("highest"),
    *_extreme("lowest"),
)
_KINDS: dict[type, tuple[str, Sequence[Quantity]]] = {
    Duct: ("duct", _DUCT),
    Restriction: ("restriction", _RESTRICTION),
    Pump: ("pump", _PUMP),
}
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")


def _gist(warning: str) -> str:
    """Keep a warning's first sentence, and the one that lists the other links that it is for."""
    first, *rest = _SENTENCE_END.split(warning)
    return " ".join([first, *(sentence for sentence in rest if sentence.startswith("Likewise"))])


@dataclass(frozen=True)
class NetworkStateView(View[NetworkState]):
    path: Sequence[str] | None = None  # the links along which the grade lines are drawn
    warnings: Sequence[str] = ()  # of which a summary on the screen names the most serious

    section = None
    title = "Flow in a network"
    caption = "The heads or pressures along a path, and each pump's curve against the system's."
    table_holds = "a row for each link and node"
    is_quick_to_draw = False
    declared = (COUNT, *_PUMP, *_NODE, *_SUMMARY)

    @cached_property
    def _summary(self) -> Summary:
        return summary_of(self.result.nodes)

    @property
    def _is_large(self) -> bool:
        return len(self.result.links) > _LARGE

    def _names(self, kind: type) -> list[str]:
        links = self.result.network.links
        return [name for name, link in links.items() if isinstance(link.part, kind)]

    def unit(self, quantity: Quantity, results: Iterable[Any]) -> Unit:
        if quantity.measure is display.FLOW_RATE:
            # Reading every duct of a large network would take longer than solving it.
            links = self.result.links
            names = self._names(Pump) if self._is_large else links
            rates = [abs(links[name].flow_rate) for name in names]
            typical = max([*rates, self._summary.total_flow] if self._is_large else rates)
            return self.display.unit(display.FLOW_RATE, typical)
        if quantity.measure is display.HEAD and quantity.name != "elevation":
            return self.display.head_unit(pressure_per_head(self.result.fluid))
        return self.display.unit(quantity.measure)

    def record(self) -> Record:
        state, links = self.result, {}
        for name, (start, end, part) in state.network.links.items():
            kind, quantities = next(_KINDS[each] for each in _KINDS if isinstance(part, each))
            ends = {"kind": kind, "from": str(start), "to": str(end)}
            links[str(name)] = ends | record_of(state.links[name], quantities)
            if isinstance(part, Duct):
                links[str(name)] |= record_of(part, [COUNT])
        nodes = {str(name): record_of(node, _NODE) for name, node in state.nodes.items()}
        summary = {"summary": record_of(self._summary, _SUMMARY)}
        return summary | {"links": links, "nodes": nodes} | record_of(state.fluid, NEWTONIAN)

    def rows(self) -> list[Record]:
        record = self.record()
        named = (*record["links"].items(), *record["nodes"].items())
        rows = [{"name": name, "kind": "node"} | values for name, values in named]
        # Columns are in the order of their first use, and the count must follow the nodes' columns.
        columns = dict.fromkeys(
            k for row in rows for k in row if k not in (COUNT.name, SHARES.name)
        )
        return [columns | rows[0], *rows[1:]]

    def _table(
        self,
        head: Sequence[str],
        labels: Sequence[Sequence[object]],
        results: Sequence[Any],
        quantities: Sequence[Quantity],
    ) -> Table:
        """Tabulate results after their labels, and leave out what a missing density left empty."""
        known = [each for each in quantities if each.value(results[0]) is not None]
        names, align, rows, _ = self.tabulation(results, known)
        texts = [[""] * len(head), *([*map(str, each)] for each in labels)]
        rows = [[*first, *rest] for first, rest in zip(texts, rows, strict=True)]
        return Table((*head, *names), "l" * len(head) + align, rows)

    def _link_table(self, kind: type, names: Sequence[str], in_full: bool) -> Table:
        state, (noun, quantities) = self.result, _KINDS[kind]
        links, closed = [state.network.links[name] for name in names], set(state.network.closed)
        results = [state.links[name] for name in names]
        shut = {id(state.links[name]) for name in names if name in closed}

        def regime(point: Any) -> str:
            held = point.pressure_drop if point.head_loss is None else point.head_loss
            return "shut" if id(point) in shut or (held and not point.flow_rate) else point.regime

        head = [noun, "from", "to"]
        labels: list[list[object]] = [[n, *link[:2]] for n, link in zip(names, links, strict=True)]
        shown = [each for each in quantities if in_full or each.on_screen]
        if kind is Duct:
            shown = [each for each in quantities if each.name in _DUCT_ON_SCREEN]
            shown[-1] = shown[-1]._replace(read=regime)
            if set(counts := [COUNT.value(link.part) for link in links]) != {1}:
                head.append(COUNT.name)
                labels = [[*label, count] for label, count in zip(labels, counts, strict=True)]
        return self._table(head, labels, results, shown)

    def _worst_warnings(self) -> Iterator[str]:
        kinds = by_seriousness(self.warnings)
        for warning in kinds[:_WORST_WARNINGS]:
            yield f"Warning: {_gist(self.display.message(warning))}"
        if (others := len(kinds) - _WORST_WARNINGS) > 0:
            yield f"This leaves out {counted(others, 'lesser warning')}. All follow at the end."

    def blocks(self, in_full: bool) -> list[Block]:
        state, blocks = self.result, list[Block]()
        most = _FIRST_ROWS if self._is_large and not in_full else None
        if self._is_large:
            blocks.append(self.listing(self._summary, _SUMMARY, in_full=False))
        # A report starts with every warning.
        if most:
            blocks += self._worst_warnings()

        def add(table: Table, total: int) -> None:
            blocks.append(table)
            if most and total > most:
                blocks.append(Numeric(f"These are the first {most} of {total:,} {table.head[0]}s."))

        for kind in _KINDS:
            if names := self._names(kind):
                add(self._link_table(kind, names[:most], in_full), len(names))
        nodes = list(state.nodes)[:most]
        states = [state.nodes[name] for name in nodes]
        add(self._table(["node"], [[name] for name in nodes], states, _NODE), len(state.nodes))
        return [*blocks, *self._notes(is_cut=bool(most))]

    def _notes(self, is_cut: bool) -> Iterator[str]:
        if self.result.fluid.density is not None:
            yield _NOTE
        if any(getattr(link.part, "count", 1) > 1 for link in self.result.network.links.values()):
            yield "A flow rate is the total of a link's ducts, but a velocity is that in one duct."
        if is_cut:
            yield "For every row, save a .csv, .json or .html file, as with --save network.csv."

    def figure(self, links: Sequence[str] | None = None) -> Any:
        from ductfem.output.drawing.network import network_figure

        return network_figure(self.result, self.path if links is None else links, self.display)
