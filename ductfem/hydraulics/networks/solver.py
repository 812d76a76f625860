"""`NetworkSolver`: find a network's heads and flows, or explain why it has no steady flow."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, sums_by
from ductfem.base.errors import DuctError
from ductfem.base.wording import listed
from ductfem.fem.threads import single_threaded
from ductfem.hydraulics.duct import Duct, model_of
from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.networks.edges import Bank, Edges, Passages
from ductfem.hydraulics.networks.graph import Graph, Link
from ductfem.hydraulics.networks.parts import Pump, head_at, is_stalled
from ductfem.hydraulics.networks.sharing import shared_flows

# A shut link opens once the head against it is less than it can overcome, by this share.
_MARGIN = 1e-9
# A pump's flow that is this many times its usual one is growing without limit.
_RUNAWAY = 1e9


class Balance(NamedTuple):
    """The head at each node, and the flow rate in each duct's passages and in each pump.

    `shut` lists the pumps and one-way ducts that cannot overcome the head against them.
    """

    heads: dict[str, float]
    flows: Floats
    pumped: dict[str, float]
    shut: list[str]


class NetworkSolver:
    """A network whose sections are solved. `links` has every link, and `graph` the open ones."""

    def __init__(self, graph: Graph, links: Mapping[str, Link], one_way: Collection[str]) -> None:
        self.graph, self.links = graph, links
        parts = {name: link.part for name, link in graph.links.items()}
        self.pumps = {name: part for name, part in parts.items() if isinstance(part, Pump)}
        ducts = {name: link.part for name, link in links.items() if isinstance(link.part, Duct)}
        self.ducts, flows = {}, shared_flows(list(ducts.values()))
        for name, duct in ducts.items():
            start, end = (graph.nodes[node].elevation for node in links[name][:2])
            try:
                self.ducts[name] = model_of(duct, next(flows), end - start)
            except DuctError as error:
                raise DuctError(f"Link {name!r}: {error}") from None
        opened = {name: self.ducts[name] for name in graph.links if name not in self.pumps}
        self.passages = Passages({name: duct.passages for name, duct in opened.items()})
        self._one_way = [name for name in self.pumps if name not in graph.ties]
        self._one_way += [n for n, duct in opened.items() if n in one_way or duct.has_check_valve]

    def _banks(self, without: Collection[str]) -> list[Bank]:
        alike = defaultdict(list)
        for name in self.pumps:
            if name not in without:
                alike[self.graph.links[name]].append(name)
        return [Bank(self.pumps[names[0]], names) for names in alike.values()]

    def _solve(self, fluid: Fluid, rates: Mapping[str, float]) -> Balance:
        """Solve with the flow rates of some links fixed. The others may run backwards."""
        from ductfem.hydraulics.networks.newton import System, UnsolvedError, solve_flows

        graph, weight = self.graph, fluid.density * GRAVITY
        edges = Edges(self.passages, rates, self._banks(rates), fluid)
        given = {
            name: node.elevation + node.pressure / weight
            for name, node in graph.nodes.items()
            if node.pressure is not None
        }
        ends = (graph.links[name][:2] for name in edges.names)
        drive = np.array([given.get(start, 0) - given.get(end, 0) for start, end in ends])
        outflows = np.array([0, *(graph.nodes[name].outflow or 0.0 for name in graph.free)])
        imposed = np.outer([1, -1], list(rates.values()))
        outflows = outflows + sums_by(graph.ends(list(rates)), imposed, len(outflows))
        tail, head = graph.ends(edges.names)[:, edges.link]
        laws = edges.losses, edges.slopes, abs(edges.slopes(edges.usual_flows()))
        try:
            flows, heads = solve_flows(System(tail, head, drive[edges.link], outflows, *laws))
        except UnsolvedError as error:
            raise _no_steady_flow(edges, error.edge, error.flows) from None
        all_heads = given | dict(zip(graph.free, heads[1:].tolist(), strict=True))
        return Balance(all_heads, edges.in_passages(flows), edges.in_pumps(flows), [])

    def head_rise(self, balance: Balance, link: str) -> float:
        start, end, _ = self.links[link]
        return balance.heads[end] - balance.heads[start]

    def _rate(self, balance: Balance, link: str) -> float:
        if link in self.pumps:
            return balance.pumped.get(link, 0.0)
        return float(balance.flows[self.passages.span[link]].sum())

    def _would_open(self, balance: Balance, link: str, weight: float) -> bool:
        shut_off = head_at(self.pumps[link], 0, weight) if link in self.pumps else 0
        scale = max(abs(shut_off), abs(balance.heads[self.links[link].start]))
        return self.head_rise(balance, link) < shut_off - _MARGIN * scale

    def balance(self, fluid: Fluid, imposed: Mapping[str, float] | None = None) -> Balance:
        """Solve, and shut one by one the pumps and one-way ducts that would run backwards.

        `imposed` fixes the flow rates of some pumps, whatever their curves are.
        """
        given, weight = self.graph.given_rates() | dict(imposed or {}), fluid.density * GRAVITY
        shut: list[str] = []
        for _ in range(4 * len(self._one_way) + 1):
            fixed = given | dict.fromkeys(shut, 0.0)
            with np.errstate(all="ignore"), single_threaded():
                trial = self._solve(fluid, fixed)
            rates = {name: self._rate(trial, name) for name in self._one_way}
            able = [name for name in shut if self._would_open(trial, name, weight)]
            if backwards := sorted((n for n in rates if rates[n] < 0), key=rates.__getitem__):
                self._check_not_stalled(trial, backwards)
                shut = self._shut_one(backwards, given, shut)
            elif able:
                shut.remove(able[0])
            else:
                self._check_not_stalled(trial, trial.pumped)
                return trial._replace(pumped=trial.pumped | fixed, shut=shut)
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


def _no_steady_flow(edges: Edges, unclosed: int, flows: Floats) -> DuctError:
    rates, usual = edges.in_pumps(flows), edges.in_pumps(edges.usual_flows())
    if names := [name for name in rates if not abs(rates[name]) < _RUNAWAY * usual[name]]:
        return DuctError(
            f"The network has no steady flow: the flow through {listed('pump', names)} grows "
            "without limit, because nothing resists it. Add the ducts that join the pumps."
        )
    return DuctError(
        "The network has no steady flow: the heads do not balance round link "
        f"{edges.names[edges.link[unclosed]]!r}. Check the pumps, and the units there."
    )
