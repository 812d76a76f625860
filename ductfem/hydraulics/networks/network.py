"""`Network`: ducts, pumps and restrictions between nodes."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError
from ductfem.base.frozen import initialise
from ductfem.base.pickles import State, version_of, versioned
from ductfem.base.result import Result
from ductfem.base.units import PRESSURE
from ductfem.base.values import non_negative
from ductfem.base.wording import suggestion
from ductfem.hydraulics.fluid import ATMOSPHERE, Fluid, check_fluid, needs_density
from ductfem.hydraulics.networks.grades import GradeLines, grade_lines, interior, nodes_along
from ductfem.hydraulics.networks.graph import Graph, Link, Part, link_names
from ductfem.hydraulics.networks.operating import network_states
from ductfem.hydraulics.networks.parts import Node
from ductfem.hydraulics.networks.solver import NetworkSolver
from ductfem.hydraulics.networks.states import ByName, LinkState, NodeState
from ductfem.hydraulics.networks.summary import summary_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _checked_link(name: str, given: Sequence[object], nodes: Mapping[str, Node]) -> Link:
    if not (isinstance(given, Sequence) and len(given) == 3 and isinstance(given[2], Part)):
        raise DuctError(
            f"Link {name!r} is {given!r}. Give (from, to, a Duct, Pump or Restriction)."
        )
    link = Link(*given)  # type: ignore[arg-type]
    for node in link[:2]:
        if not isinstance(node, Hashable) or node not in nodes:
            raise DuctError(
                f"Link {name!r} leads to {node!r}, which is no node.{suggestion(node, nodes)}"
            )
    if link.start == link.end:
        raise DuctError(f"Link {name!r} leads from {link.start!r} to itself. Add a second node.")
    rise = nodes[link.end].elevation - nodes[link.start].elevation
    if (stated := getattr(link.part, "rise", 0)) and not math.isclose(stated, rise, rel_tol=1e-6):
        raise DuctError(
            f"Link {name!r} has a rise of {stated:g} m, but its nodes' elevations give {rise:g} m. "
            "Leave the rise out, or correct the elevations."
        )
    return link


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Network:
    """Ducts, pumps and restrictions that are joined at nodes, in any layout and mix of regimes.

    Each parameter is also a read-only attribute.

    Parameters
    ----------
    nodes : dict of Node
        The nodes, by name. Each connected part needs at least one node with a given pressure.
    links : dict of (str, str, Duct or Pump or Restriction)
        The links, by name. Each is (first node, second node, part), and its flow rate is positive
        from the first node to the second. The nodes' elevations give each duct's rise.
    closed : list of str, optional
        The names of links that are shut.
    one_way : list of str, optional
        The names of links that pass no flow backwards. Pumps are always one-way, and so are ducts
        with a check valve among their fittings.

    Raises
    ------
    DuctError
        If a link names an unknown node, a part has no given pressure, or nothing resists the flow
        round a loop.

    Notes
    -----
    Velocity heads at junctions are left out. Give an "exit" fitting to a duct that ends in a tank
    or in a free jet.

    Examples
    --------
    One tube feeds two equal tubes in parallel, so it takes two thirds of the laminar pressure drop.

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
    if TYPE_CHECKING:
        _graph: Graph

    def __init__(
        self,
        nodes: Mapping[str, Node],
        links: Mapping[str, tuple[str, str, Part]],
        *,
        closed: Iterable[str] = (),
        one_way: Iterable[str] = (),
    ) -> None:
        for noun, given in (("nodes", nodes), ("links", links)):
            if not isinstance(given, Mapping) or not given:
                raise DuctError(f"The network has no named {noun}. Give a dictionary of them.")
        for name, node in nodes.items():
            if not isinstance(node, Node):
                raise DuctError(f"Node {name!r} is {node!r}. Give a ductfem.Node.")
        checked = {name: _checked_link(name, link, nodes) for name, link in links.items()}
        initialise(
            self,
            nodes=ByName("node", nodes),
            links=ByName("link", checked),
            closed=link_names("closed", closed, checked),
            one_way=link_names("one_way", one_way, checked),
        )
        initialise(self, _graph=Graph(dict(nodes), checked, self.closed))
        self._graph.check()

    def __repr__(self) -> str:
        return f"Network(nodes={len(self.nodes)}, links={len(self.links)})"

    def __getstate__(self) -> State:
        links = {name: tuple(link) for name, link in self.links.items()}
        valves = {"closed": self.closed, "one_way": self.one_way}
        return versioned(nodes=dict(self.nodes), links=links, **valves)

    def __setstate__(self, state: State) -> None:
        version_of(state)
        valves = {key: state.get(key, ()) for key in ("closed", "one_way")}
        Network.__init__(self, state["nodes"], state["links"], **valves)

    @cached_property
    def _solver(self) -> NetworkSolver:
        return NetworkSolver(self._graph, set(self.one_way))

    def operate(
        self, fluid: Fluid, *, vapour_pressure: float | None = None, atmosphere: float = ATMOSPHERE
    ) -> NetworkState:
        """Compute the steady flow rates and pressures.

        Parameters
        ----------
        fluid : Fluid
            The fluid. It may have no density if all nodes are level, no duct has a minor loss or
            `developing`, no pump is given by its head or curve, and no restriction by its Kv. The
            flow is then taken as laminar.
        vapour_pressure : float, optional
            The absolute vapour pressure, in Pa. By default it is the fluid's own, or else 0. It is
            used only to warn of cavitation.
        atmosphere : float, default 101325
            The absolute pressure of the air outside, in Pa. It too is used only for that warning.

        Returns
        -------
        NetworkState
            The result. The flows balance at every node to rounding, and the heads round every loop
            to 1e-12 of its losses. Each duct's loss is as accurate as that of `Duct.operate`.

        Raises
        ------
        DuctError
            If there is no steady flow, for example because the outflows would drive a pump
            backwards, or if the answer depends on a density that the fluid does not have.

        Warns
        -----
        DuctWarning
            If a pump is shut or is off its curve, a liquid would cavitate or is drawn off below
            atmospheric pressure, or closed links cut off some nodes. Each duct also has the
            warnings of `Duct.operate`.

        Examples
        --------
        Hagen and Poiseuille's law gives V = Δp D²/(32 μ L) for a round tube.

        >>> from ductfem import Duct, Fluid, Network, Node, shapes
        >>> nodes = {"in": Node(pressure=3200), "out": Node(pressure=0)}
        >>> links = {"tube": ("in", "out", Duct(shapes.circle(1e-3), length=1))}
        >>> state = Network(nodes, links).operate(Fluid(1000, 1e-3))
        >>> round(state.links["tube"].velocity, 4)
        0.1
        """
        check_fluid(fluid, "A network")
        if vapour_pressure is None:
            vapour_pressure = fluid.vapour_pressure or 0
        vapour = non_negative("vapour_pressure", vapour_pressure, PRESSURE)
        ambient = non_negative("atmosphere", atmosphere, PRESSURE)
        return NetworkState(self, fluid, *network_states(self._solver, fluid, vapour, ambient))


def system_heads(network: Network, fluid: Fluid, pump: str, rates: Floats) -> Floats:
    """Return the head that a pump would need at each flow rate, or NaN if it is not possible."""
    solver, heads = network._solver, np.full(len(rates), np.nan)
    if not solver.graph.unreached({*solver.graph.given_rates, pump}):
        for k, rate in enumerate(rates.tolist()):
            with suppress(DuctError):
                heads[k] = solver.head_rise(solver.balance(fluid, {pump: rate}), pump)
    return heads


@dataclass(frozen=True, eq=False, repr=False)
class NetworkState(Result):
    """The flow rates and pressures in a network. `Network.operate` returns one.

    Attributes
    ----------
    network : Network
        The network.
    fluid : Fluid
        The fluid.
    links : mapping
        Each duct's `OperatingPoint`, each pump's `PumpState` and each restriction's
        `RestrictionState`, by name. A flow rate is positive from a link's first node to its second.
        The pressure drop of a shut duct is the one that its valve holds. A duct's point is built
        when it is first read.
    nodes : mapping
        Each node's `NodeState`, by name.

    Examples
    --------
    >>> from ductfem import Duct, Fluid, Network, Node, shapes
    >>> nodes = {"in": Node(pressure=3200), "out": Node(pressure=0)}
    >>> links = {"tube": ("in", "out", Duct(shapes.circle(1e-3), length=1))}
    >>> state = Network(nodes, links).operate(Fluid(1000, 1e-3))
    >>> round(state.links["tube"].Re), state.nodes["in"].pressure
    (100, 3200.0)
    """

    network: Network
    fluid: Fluid
    links: Mapping[str, LinkState]
    nodes: Mapping[str, NodeState]

    def __repr__(self) -> str:
        counts = f"links={len(self.links)}, nodes={len(self.nodes)}"
        return f"NetworkState({counts}, inflow={summary_of(self.nodes).total_flow:.4g})"

    def __getstate__(self) -> State:
        links, nodes = dict(self.links), dict(self.nodes)
        return versioned(network=self.network, fluid=self.fluid, links=links, nodes=nodes)

    def __setstate__(self, state: State) -> None:
        version_of(state)
        links, nodes = ByName("link", state["links"]), ByName("node", state["nodes"])
        initialise(self, network=state["network"], fluid=state["fluid"], links=links, nodes=nodes)

    def grade_lines(self, links: Sequence[str] | None = None) -> GradeLines:
        """Return the energy and hydraulic grade lines along a path.

        Parameters
        ----------
        links : list of str, optional
            The names of the links along the path, in order. By default the path starts where the
            most flow enters, and follows the largest flow.

        Returns
        -------
        GradeLines
            The distance, the elevation and both heads at each point, in m.

        Raises
        ------
        DuctError
            If a name is unknown, the links do not follow one another, or the fluid has no density.

        Notes
        -----
        Exits and expansions are placed at a duct's outlet. Where a duct ends at a given pressure,
        up to K = 1 of its minor loss is placed there as an exit loss. All other fittings are placed
        at the inlet, which gives the lowest pressures.

        Examples
        --------
        The energy head starts at p/(ρg).

        >>> from ductfem import Duct, Fluid, Network, Node, shapes
        >>> nodes = {"in": Node(pressure=3200), "out": Node(pressure=0)}
        >>> links = {"tube": ("in", "out", Duct(shapes.circle(1e-3), length=1))}
        >>> state = Network(nodes, links).operate(Fluid(1000, 1e-3))
        >>> print(f"{state.grade_lines(['tube']).energy[0]:.4f}")
        0.3263
        """
        if self.fluid.density is None:
            raise needs_density("A grade line")
        path, network = chosen_path(self, links), self.network
        stops, nodes = nodes_along(network.links, path), network.nodes
        heads = {name: cast(float, self.nodes[name].head) for name in stops}
        ducts = [interior(network.links[n], self.links[n], nodes, heads) for n in path]
        return grade_lines(stops, ducts, nodes, heads)

    def plot(self, links: Sequence[str] | None = None) -> Figure:
        """Draw the grade lines along a path, and each pump's curve against the system's curve.

        If the fluid has no density, the picture shows pressures in place of heads.

        Parameters
        ----------
        links : list of str, optional
            The names of the links along the path, in order. By default the path starts where the
            most flow enters, and follows the largest flow.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import Duct, Fluid, Network, Node, shapes
        >>> nodes = {"in": Node(pressure=3200), "out": Node(pressure=0)}
        >>> links = {"tube": ("in", "out", Duct(shapes.circle(1e-3), length=1))}
        >>> state = Network(nodes, links).operate(Fluid(1000, 1e-3))
        >>> figure = state.plot()
        """
        return self._plot(links)


def chosen_path(state: NetworkState, links: Sequence[str] | None) -> list[str]:
    """Return the given links as a list, or else the path of the largest flow.

    That path starts where the most flow enters. In a closed loop it starts at the tank.
    """
    if links is not None:
        return [links] if isinstance(links, str) else [*links]
    onward: dict[str, list[tuple[float, str, str]]] = {name: [] for name in state.nodes}
    for name, (start, end, _) in state.network.links.items():
        if rate := state.links[name].flow_rate:
            onward[start if rate > 0 else end].append((abs(rate), name, end if rate > 0 else start))
    largest = max(state.links, key=lambda name: abs(state.links[name].flow_rate))
    node = min(state.nodes, key=lambda name: state.nodes[name].outflow)
    if -state.nodes[node].outflow <= 1e-9 * abs(state.links[largest].flow_rate):
        tanks = [n for n in onward if onward[n] and state.network.nodes[n].pressure is not None]
        node = (tanks or [state.network.links[largest].start])[0]
    path = []
    while ways := onward.pop(node, None):
        _, link, node = max(ways, key=lambda way: way[0])
        path.append(link)
    return path or [largest]
