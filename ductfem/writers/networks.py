"""A network's state as a record, and as the rows of one table."""

from dataclasses import asdict, fields
from typing import Any

from ductfem.hydraulics.networks.state import NetworkState, PumpState
from ductfem.writers.records import Record, fluid_record

# Each would cost a solve or more for every section.
_COSTLY = ("entrance_length", "peak_wall_shear")


def network_record(state: NetworkState) -> Record:
    links = {}
    for name, link in state.links.items():
        start, end, _ = state.network.links[name]
        own = {f.name: getattr(link, f.name) for f in fields(link) if f.name not in _COSTLY}
        kind = "pump" if isinstance(link, PumpState) else "duct"
        links[str(name)] = {"kind": kind, "from": str(start), "to": str(end)} | own
    nodes = {str(name): asdict(node) for name, node in state.nodes.items()}
    return {"links": links, "nodes": nodes} | fluid_record(state.fluid)


def network_rows(record: dict[str, Any]) -> list[Record]:
    named = (*record["links"].items(), *record["nodes"].items())
    return [{"name": name, "kind": "node"} | figures for name, figures in named]
