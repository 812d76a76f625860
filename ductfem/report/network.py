"""A network's state as tables, in the user's units."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ductfem.base.display import Unit, pump_unit, typeset, unit_for
from ductfem.hydraulics.fluid import GRAVITY
from ductfem.hydraulics.networks.state import NetworkState, PumpState
from ductfem.hydraulics.point import OperatingPoint
from ductfem.report.document import Table, html_fragment

_MOST_ROWS_IN_A_NOTEBOOK = 60


def _table(labels: tuple[str, ...], items: Mapping[Any, object], columns: dict[str, Unit]) -> Table:
    def cell(item: object, name: str) -> str:
        value = getattr(item, name)
        return value if isinstance(value, str) else columns[name]._replace(name="").text(value)

    units = ["" for _ in labels] + [unit.name for unit in columns.values()]
    rows = [[*map(str, names), *(cell(item, n) for n in columns)] for names, item in items.items()]
    return Table((*labels, *columns), "l" * len(labels) + "r" * len(columns), [units, *rows])


def network_tables(state: NetworkState) -> list[Table]:
    flow = unit_for("flow_rate", max(abs(link.flow_rate) for link in state.links.values()))
    head, pressure, plain = pump_unit(state.fluid.density * GRAVITY), unit_for("pressure"), Unit("")
    links = {(name, *state.network.links[name][:2]): link for name, link in state.links.items()}
    pumps = {names: link for names, link in links.items() if isinstance(link, PumpState)}
    ducts = {names: link for names, link in links.items() if isinstance(link, OperatingPoint)}
    for names, point in ducts.items():
        is_shut = names[0] in state.network.closed or (point.head_loss and not point.flow_rate)
        ducts[names] = (
            replace(point, regime="shut", entrance_length=None, peak_wall_shear=None)
            if is_shut
            else point
        )
    of_ducts = {"flow_rate": flow, "velocity": unit_for("velocity"), "pressure_drop": pressure}
    of_ducts |= {"head_loss": head, "Re": plain, "regime": plain}
    of_pumps = {"flow_rate": flow, "head": head, "pressure_rise": pressure}
    of_pumps |= {"power": unit_for("power"), "efficiency": plain}
    of_nodes = {"elevation": unit_for("head"), "head": head, "pressure": pressure, "outflow": flow}
    tables = [
        _table(("duct", "from", "to"), ducts, of_ducts),
        _table(("pump", "from", "to"), pumps, of_pumps),
        _table(("node",), {(name,): node for name, node in state.nodes.items()}, of_nodes),
    ]
    return [table for table in tables if len(table.rows) > 1]


def network_html(state: NetworkState) -> str:
    tables = []
    for table in network_tables(state):
        units, *rows = table.rows
        more = [["…"] * len(units)] * (len(rows) > _MOST_ROWS_IN_A_NOTEBOOK)
        shown = [[*map(typeset, units)], *rows[:_MOST_ROWS_IN_A_NOTEBOOK], *more]
        tables.append(table._replace(rows=shown))
    return html_fragment(tables)
