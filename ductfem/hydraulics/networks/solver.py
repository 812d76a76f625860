"""`NetworkSolver`: find a network's heads and flows, or explain why it has no steady flow."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, sums_by
from ductfem.base.errors import DuctError
from ductfem.base.wording import listed
from ductfem.fem.threads import single_threaded
from ductfem.hydraulics.duct import fittings_in
from ductfem.hydraulics.fittings import has_check_valve
from ductfem.hydraulics.fluid import Fluid, pressure_per_head
from ductfem.hydraulics.networks.ducts import Ducts
from ductfem.hydraulics.networks.edges import Bank, Edges
from ductfem.hydraulics.networks.graph import Graph
from ductfem.hydraulics.networks.parts import head_at, is_stalled

# A shut link opens once the head against it is less than it can overcome, by this share.
_MARGIN = 1e-9
# A pump's flow that is this many times its usual one is growing without limit.
_RUNAWAY = 1e9


class Balance(NamedTuple):
    """The head at each node, and the flow rate in each duct's passages and in each pump.

    `rates` has the flow rate of each link. `shut` lists the pumps and one-way links that cannot
    overcome the head against them.
    """

    heads: Floats
    flows: Floats
    pumped: dict[str, float]
    rates: Floats
    shut: list[str]


class NetworkSolver:
    """A network whose sections are solved."""

    def __init__(self, graph: Graph, one_way: Collection[str]) -> None:
        self.graph, self.ducts, self.pumps = graph, Ducts(graph), graph.pumps
        self._one_way = [name for name in self.pumps if name not in graph.ties]
        for name, duct in zip(self.ducts.names, self.ducts.parts, strict=True):
            is_one_way = name in one_way or (duct.minor_loss and has_check_valve(fittings_in(duct)))
            if is_one_way and name not in graph.closed:
                self._one_way.append(name)
        self._one_way += [n for n in graph.restrictions if n in one_way and n not in graph.closed]

    def banks(self, without: Collection[str] = ()) -> list[Bank]:
        alike = defaultdict(list)
        for name, pump in self.pumps.items():
            if name not in without:
                alike[self.graph.links[name][:2], pump].append(name)
        return [Bank(pump, names) for (_, pump), names in alike.items()]

    def elevations(self, fluid: Fluid) -> Floats:
        """Return the part of each node's head that is height. Without a density, all are level."""
        return np.zeros(len(self.graph.nodes)) if fluid.density is None else self.graph.elevation

    def _solve(self, fluid: Fluid, fixed: Mapping[str, float]) -> Balance:
        """Solve with the flow rates of some links fixed. The others may run backwards."""
        from ductfem.hydraulics.networks.newton import System, UnsolvedError, solve_flows

        graph, weight = self.graph, pressure_per_head(fluid)
        edges = Edges(graph, self.ducts, [*fixed, *graph.closed], self.banks(fixed), fluid)
        pressures = np.array([node.pressure or 0.0 for node in graph.nodes.values()])
        given = np.where(graph.is_free, 0, self.elevations(fluid) + pressures / weight)
        at_start, at_end = given[graph.joins[:, edges.rows]]
        outflows = np.array([0, *(graph.nodes[name].outflow or 0.0 for name in graph.free)])
        imposed = np.outer([1, -1], list(fixed.values()))
        outflows = outflows + sums_by(graph.ends(graph.rows(fixed)), imposed, len(outflows))
        tail, head = graph.ends(edges.rows)
        laws = edges.losses, edges.slopes, abs(edges.slopes(edges.usual_flows()))
        try:
            flows, heads = solve_flows(System(tail, head, at_start - at_end, outflows, *laws))
        except UnsolvedError as error:
            link = list(graph.links)[edges.rows[error.edge]]
            raise _no_steady_flow(edges, link, error.flows) from None
        in_passages, pumped = edges.in_passages(flows), edges.in_pumps(flows)
        rates = np.zeros(len(graph.links))
        rates[self.ducts.rows] = self.ducts.totals(in_passages)
        rates[edges.rows[edges.of_restrictions]] = flows[edges.of_restrictions]
        rates[graph.rows([*pumped, *fixed])] = [*pumped.values(), *fixed.values()]
        rates[graph.rows(graph.ties)] = 0
        heads = np.where(graph.is_free, heads[graph.number], given)
        return Balance(heads, in_passages, pumped, rates, [])

    def end_heads(self, balance: Balance, link: str) -> list[float]:
        """Return the heads at a link's first and second nodes."""
        return list(balance.heads[self.graph.joins[:, self.graph.row[link]]].tolist())

    def head_rise(self, balance: Balance, link: str) -> float:
        start, end = self.end_heads(balance, link)
        return end - start

    def _would_open(self, balance: Balance, link: str, weight: float) -> bool:
        shut_off = head_at(self.pumps[link], 0, weight) if link in self.pumps else 0
        start, end = self.end_heads(balance, link)
        return end - start < shut_off - _MARGIN * max(abs(shut_off), abs(start))

    def balance(self, fluid: Fluid, imposed: Mapping[str, float] | None = None) -> Balance:
        """Solve, and shut one by one the pumps and one-way links that would run backwards.

        `imposed` fixes the flow rates of some pumps, whatever their curves are.
        """
        given, weight = self.graph.given_rates | dict(imposed or {}), pressure_per_head(fluid)
        shut: list[str] = []
        for _ in range(4 * len(self._one_way) + 1):
            fixed = given | dict.fromkeys(shut, 0.0)
            with np.errstate(all="ignore"), single_threaded():
                trial = self._solve(fluid, fixed)
            rates = {name: trial.rates[self.graph.row[name]] for name in self._one_way}
            able = [name for name in shut if self._would_open(trial, name, weight)]
            if backwards := sorted((n for n in rates if rates[n] < 0), key=rates.__getitem__):
                self._check_not_stalled(trial, backwards)
                shut = self._shut_one(backwards, given, shut)
            elif able:
                shut.remove(able[0])
            else:
                self._check_not_stalled(trial, trial.pumped)
                return trial._replace(shut=shut)
        raise DuctError(
            f"The network has no steady flow: {listed('link', self._one_way)} keep opening and "
            "shutting. Check the pumps' curves."
        )

    def _check_not_stalled(self, balance: Balance, links: Iterable[str]) -> None:
        rates = {name: balance.pumped[name] for name in links if name in balance.pumped}
        if stalled := [name for name in rates if is_stalled(self.pumps[name], rates[name])]:
            raise DuctError(
                f"The network has no steady flow: {listed('pump', stalled)} must deliver a given "
                "power, but no flow can pass. Give the flow a way out, or give the pump a curve."
            )

    def _shut_one(self, backwards: list[str], given: Collection[str], shut: list[str]) -> list[str]:
        """Return `shut` with one more link, chosen so that every node still has a pressure."""
        for name in backwards:
            if not self.graph.unreached({*given, *shut, name}):
                return [*shut, name]
        # A shut link that leads the other way may take the flow over.
        name = backwards[0]
        part = set(self.graph.unreached({*given, *shut, name}))
        start, end, _ = self.graph.links[name]
        for other in shut:
            first, last, _ = self.graph.links[other]
            if (first in part, last in part) == (end in part, start in part):
                return [each for each in (*shut, name) if each != other]
        kind = "pump" if name in self.pumps else "the one-way link"
        raise DuctError(
            f"The network has no steady flow: the outflows would drive {kind} {name!r} backwards. "
            "It passes flow from its first node to its second. Swap those nodes, or check the "
            "signs of the outflows."
        )


def _no_steady_flow(edges: Edges, link: str, flows: Floats) -> DuctError:
    rates, usual = edges.in_pumps(flows), edges.in_pumps(edges.usual_flows())
    if names := [name for name in rates if not abs(rates[name]) < _RUNAWAY * usual[name]]:
        return DuctError(
            f"The network has no steady flow: the flow through {listed('pump', names)} grows "
            "without limit, because nothing resists it. Add the ducts that join the pumps."
        )
    return DuctError(
        "The network has no steady flow: the heads do not balance round link "
        f"{link!r}. Check the pumps, and the units there."
    )
