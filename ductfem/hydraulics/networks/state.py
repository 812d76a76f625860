"""`NetworkState`: the steady flow in a network."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from ductfem.base.pickles import State, version_of, versioned
from ductfem.base.wording import suggestion
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.networks import grades
from ductfem.hydraulics.networks.grades import GradeLines, Inside
from ductfem.hydraulics.point import OperatingPoint

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ductfem.hydraulics.networks.network import Network

Item = TypeVar("Item")


class ByName(Mapping[str, Item], Generic[Item]):
    """A dictionary that cannot be changed."""

    def __init__(self, noun: str, items: Mapping[str, Item]) -> None:
        self._noun, self._items = noun, dict(items)

    def __getitem__(self, name: str) -> Item:
        if name not in self._items:
            raise KeyError(f"There is no {self._noun} {name!r}.{suggestion(name, self._items)}")
        return self._items[name]

    def __contains__(self, name: object) -> bool:
        return name in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return dict, (self._items,)


@dataclass(frozen=True)
class NodeState:
    """In SI. Velocity heads at junctions are dropped, so `head` is elevation + pressure/ρg."""

    elevation: float
    head: float
    pressure: float  # gauge
    outflow: float  # what leaves the network here; negative where it enters


@dataclass(frozen=True)
class PumpState:
    """In SI. A turbine has a negative head and negative powers."""

    flow_rate: float
    head: float
    pressure_rise: float  # ρg·head
    useful_power: float  # given to the fluid
    power: float  # at the shaft
    efficiency: float


LinkState = OperatingPoint | PumpState


@dataclass(frozen=True, eq=False, repr=False)
class NetworkState:
    """By name, `links` has each duct's `OperatingPoint` and each pump's `PumpState`, and `nodes`
    each `NodeState`. A flow rate is positive from a link's first node to its second.
    """

    network: Network
    fluid: Fluid
    links: Mapping[str, LinkState]
    nodes: Mapping[str, NodeState]

    def __repr__(self) -> str:
        inflow = sum(max(-node.outflow, 0) for node in self.nodes.values())
        return (
            f"NetworkState(links={len(self.links)}, nodes={len(self.nodes)}, inflow={inflow:.4g})"
        )

    def __getstate__(self) -> State:
        own = {"network": self.network, "fluid": self.fluid}
        return versioned(**own, links=dict(self.links), nodes=dict(self.nodes))

    def __setstate__(self, state: State) -> None:
        version_of(state)
        links, nodes = ByName("link", state["links"]), ByName("node", state["nodes"])
        vars(self).update(network=state["network"], fluid=state["fluid"], links=links, nodes=nodes)

    def _inside(self, name: str, start: str) -> tuple[float, Inside] | None:
        link, point = self.network.links[name], self.links[name]
        ends, duct = link[:2], link.part
        if not isinstance(duct, Duct) or not isinstance(point, OperatingPoint):
            return None
        given = [self.network.nodes[end].pressure is not None for end in ends]
        found = grades.inside(duct, point, [self.nodes[end].head for end in ends], given)
        return duct.length, found if start == ends[0] else Inside(found.end, found.start, found[2])

    def grade_lines(self, links: Sequence[str] | None = None) -> GradeLines:
        """Along these links, in order, or else along the largest flow from where most enters."""
        path = chosen_path(self, links)
        names = grades.nodes_along(self.network.links, path)
        given = [self.network.nodes[name].pressure is not None for name in names]
        stops = [
            grades.Stop(self.nodes[name].elevation, self.nodes[name].head, is_given)
            for name, is_given in zip(names, given, strict=True)
        ]
        return grades.grade_lines(stops, list(map(self._inside, path, names)))

    def plot(self, links: Sequence[str] | None = None) -> Figure:
        """A matplotlib figure of the grade lines, and of each pump's curve against the system's."""
        from ductfem.plot.network import network_figure

        return network_figure(self, links)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the links and nodes (.csv .json) or the figure (.png .svg .pdf)."""
        from ductfem.export import save_network

        save_network(self, path)

    def _repr_html_(self) -> str:
        from ductfem.report.network import network_html

        return network_html(self)


def chosen_path(state: NetworkState, links: Sequence[str] | None) -> list[str]:
    return _main_path(state) if links is None else [links] if isinstance(links, str) else [*links]


def _main_path(state: NetworkState) -> list[str]:
    """From where most flow enters, or from the tank of a closed loop, down the largest flows."""
    onward: dict[str, list[tuple[float, str, str]]] = {name: [] for name in state.nodes}
    for name, (start, end, _) in state.network.links.items():
        if rate := state.links[name].flow_rate:
            onward[start if rate > 0 else end].append((abs(rate), name, end if rate > 0 else start))
    largest = max(state.links, key=lambda name: abs(state.links[name].flow_rate))
    node = min(state.nodes, key=lambda name: state.nodes[name].outflow)
    if -state.nodes[node].outflow <= 1e-9 * abs(state.links[largest].flow_rate):
        tanks = [
            n for n, own in state.network.nodes.items() if own.pressure is not None and onward[n]
        ]
        node = (tanks or [state.network.links[largest].start])[0]
    path = []
    while ways := onward.pop(node, None):
        _, link, node = max(ways, key=lambda way: way[0])
        path.append(link)
    return path or [largest]
