"""`Network`: ducts and pumps between nodes."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.base.frozen import initialise
from ductfem.base.pickles import State, version_of, versioned
from ductfem.base.result import Result
from ductfem.base.units import PRESSURE
from ductfem.base.values import non_negative
from ductfem.base.wording import suggestion
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import ATMOSPHERE, Fluid, check_fluid
from ductfem.hydraulics.networks import grades
from ductfem.hydraulics.networks.grades import GradeLines, Inside
from ductfem.hydraulics.networks.graph import Graph, Link
from ductfem.hydraulics.networks.operating import operated
from ductfem.hydraulics.networks.parts import Node, Pump
from ductfem.hydraulics.networks.solver import Solver
from ductfem.hydraulics.networks.states import ByName, LinkState, NodeState
from ductfem.hydraulics.point import OperatingPoint

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _link(name: str, given: Sequence[object], nodes: Mapping[str, Node]) -> Link:
    if not (isinstance(given, Sequence) and len(given) == 3 and isinstance(given[2], Duct | Pump)):
        raise DuctError(f"Link {name!r} is {given!r}. Give (from, to, a Duct or a Pump).")
    link = Link(*given)  # type: ignore[arg-type]
    for node in link[:2]:
        if not isinstance(node, Hashable) or node not in nodes:
            raise DuctError(
                f"Link {name!r} leads to {node!r}, which is no node.{suggestion(node, nodes)}"
            )
    if link.start == link.end:
        raise DuctError(f"Link {name!r} leads from {link.start!r} to itself. Add a second node.")
    rise = nodes[link.end].elevation - nodes[link.start].elevation
    if (own := getattr(link.part, "rise", 0)) and not math.isclose(own, rise, rel_tol=1e-6):
        raise DuctError(
            f"Link {name!r} has a rise of {own:g} m, but its nodes' elevations give {rise:g} m. "
            "Leave the rise out, or correct the elevations."
        )
    return link


def _link_names(setting: str, given: Iterable[str], links: Mapping[str, Link]) -> tuple[str, ...]:
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    for name in names:
        if not isinstance(name, Hashable) or name not in links:
            raise DuctError(f"{setting} has {name!r}, which is no link.{suggestion(name, links)}")
    return names


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Network:
    """`nodes` are by name, and so are `links`: each (from, to, a `Duct` or a `Pump`).

    The nodes' elevations give each duct's rise. Velocity heads at junctions are dropped. `closed`
    names the links that are shut, and `one_way` those that pass no flow backwards. Pumps, and ducts
    with a check valve among their fittings, are always one-way.

    >>> from ductfem import Duct, Fluid, Network, Node, shapes
    >>> tube = Duct(shapes.circle(1e-3), length=1)
    >>> nodes = {"in": Node(pressure=3000), "tee": Node(), "out": Node(pressure=0)}
    >>> links = {"a": ("in", "tee", tube), "b": ("tee", "out", tube), "c": ("tee", "out", tube)}
    >>> round(Network(nodes, links).operate(Fluid(1000, 1e-3)).nodes["tee"].pressure, 6)
    1000.0
    """

    nodes: Mapping[str, Node]
    links: Mapping[str, Link]
    closed: tuple[str, ...]
    one_way: tuple[str, ...]

    def __init__(
        self,
        nodes: Mapping[str, Node],
        links: Mapping[str, tuple[str, str, Duct | Pump]],
        *,
        closed: Iterable[str] = (),
        one_way: Iterable[str] = (),
    ) -> None:
        for noun, given in (("nodes", nodes), ("links", links)):
            if not isinstance(given, Mapping) or not given:
                raise DuctError(f"The network has no {noun} by name. Give some, each with a name.")
        for name, node in nodes.items():
            if not isinstance(node, Node):
                raise DuctError(f"Node {name!r} is {node!r}. Give a ductfem.Node.")
        checked = {name: _link(name, link, nodes) for name, link in links.items()}
        initialise(
            self,
            nodes=ByName("node", nodes),
            links=ByName("link", checked),
            closed=_link_names("closed", closed, checked),
            one_way=_link_names("one_way", one_way, checked),
        )
        Graph(self.nodes, self.links, self.closed).check()

    def __repr__(self) -> str:
        return f"Network(nodes={len(self.nodes)}, links={len(self.links)})"

    def __getstate__(self) -> State:
        links = {name: tuple(link) for name, link in self.links.items()}
        return versioned(
            nodes=dict(self.nodes), links=links, closed=self.closed, one_way=self.one_way
        )

    def __setstate__(self, state: State) -> None:
        version_of(state)
        valves = {key: state.get(key, ()) for key in ("closed", "one_way")}
        Network.__init__(self, state["nodes"], state["links"], **valves)

    @cached_property
    def _solver(self) -> Solver:
        graph = Graph(self.nodes, self.links, self.closed)
        return Solver(graph, self.links, set(self.one_way))

    def operate(
        self, fluid: Fluid, *, vapour_pressure: float | None = None, atmosphere: float = ATMOSPHERE
    ) -> NetworkState:
        """The steady flow. The two absolute pressures serve only to warn of cavitation.

        A fluid that was given by name knows its own vapour pressure.
        """
        check_fluid(fluid, "A network")
        if vapour_pressure is None:
            vapour_pressure = fluid.vapour_pressure or 0
        vapour = non_negative("vapour_pressure", vapour_pressure, PRESSURE)
        ambient = non_negative("atmosphere", atmosphere, PRESSURE)
        return NetworkState(self, fluid, *operated(self._solver, fluid, vapour, ambient))


def system_heads(network: Network, fluid: Fluid, pump: str, rates: Floats) -> Floats:
    """The head that a pump would need at each flow rate; NaN where that rate cannot be."""
    solver, heads = network._solver, np.full(len(rates), np.nan)
    if not solver.graph.adrift({*solver.graph.given_rates(), pump}):
        for k, rate in enumerate(rates.tolist()):
            with suppress(DuctError):
                heads[k] = solver.lift(solver.balance(fluid, {pump: rate}), pump)
    return heads


@dataclass(frozen=True, eq=False, repr=False)
class NetworkState(Result):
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
        initialise(self, network=state["network"], fluid=state["fluid"], links=links, nodes=nodes)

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
        return self._plot(links)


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
