"""`Solver`: from a network's nodes and links to their heads and flows, or to why there are none."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ductfem.arrays import Floats, Ints, components, sums_by
from ductfem.errors import DuctError
from ductfem.fem.threads import single_threaded
from ductfem.hydraulics.duct import Duct, run_of
from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.networks.edges import Edges, Passages
from ductfem.hydraulics.networks.parts import Node, Pump, head_at, is_stalled
from ductfem.hydraulics.networks.sharing import shared_flows
from ductfem.wording import listed

# Of a pump's head: how much less the system must ask for a stopped pump to start.
_MARGIN = 1e-9


class Link(NamedTuple):
    start: str
    end: str
    part: Duct | Pump


class Balance(NamedTuple):
    heads: dict[str, float]
    flows: Floats  # of the ducts' passages
    pumped: dict[str, float]
    stopped: list[str]  # pumps that cannot overcome the head against them


def _is_lossless(part: Duct | Pump) -> bool:
    if isinstance(part, Duct):
        return not (part.length or part.minor_loss)
    return part.head is not None


class Graph:
    """The nodes by number. All those whose pressure is given are number 0."""

    def __init__(self, nodes: Mapping[str, Node], links: Mapping[str, Link]) -> None:
        self.nodes, self.links = nodes, links
        self.free = [name for name, node in nodes.items() if node.pressure is None]
        self.number = dict.fromkeys(nodes, 0) | {name: k + 1 for k, name in enumerate(self.free)}

    def ends(self, names: list[str]) -> Ints:
        """(2, link)."""
        pairs = [[self.number[node] for node in self.links[name][:2]] for name in names]
        return np.array(pairs, dtype=int).reshape(-1, 2).T

    def adrift(self, without: Mapping[str, float]) -> list[str]:
        """The nodes of a part that no path leads to from a given pressure."""
        used = [name for name in self.links if name not in without]
        label = components(len(self.free) + 1, *self.ends(used))
        lost = label[label != label[0]]
        return [self.free[k - 1] for k in (label == lost[0]).nonzero()[0]] if len(lost) else []

    def given_rates(self) -> dict[str, float]:
        pumps = {name: link.part for name, link in self.links.items()}
        rates = {name: getattr(pump, "flow_rate", None) for name, pump in pumps.items()}
        return {name: rate for name, rate in rates.items() if rate is not None}

    def check(self) -> None:
        if adrift := self.adrift(rates := self.given_rates()):
            why = " A pump of given flow rate passes no pressure on." * (not self.adrift({}))
            raise DuctError(
                f"No pressure is given in the part with {listed('node', adrift)}, so its pressures "
                f"are unknown.{why} Give one node there a pressure, such as 0."
            )
        names = [name for name in self.links if name not in rates]
        resists = np.array([not _is_lossless(self.links[name].part) for name in names], dtype=float)
        if not resists.all():
            from ductfem.hydraulics.networks.loops import Loops

            tail, head = self.ends(names)
            loops = Loops(len(self.free) + 1, tail, head, resists)
            for loop in (resists[loops.chords] == 0).nonzero()[0][:1]:
                members = [names[k] for k in loops.members[[loop]].indices]
                raise DuctError(
                    f"Nothing resists the flow through {listed('link', members)}, round a loop or "
                    "between given pressures. Give a duct there a length or a minor loss."
                )


class Solver:
    def __init__(self, graph: Graph) -> None:
        self.graph, nodes = graph, graph.nodes
        parts = {name: link.part for name, link in graph.links.items()}
        self.pumps = {name: part for name, part in parts.items() if isinstance(part, Pump)}
        ducts = {name: part for name, part in parts.items() if isinstance(part, Duct)}
        self.runs, flows = {}, shared_flows(list(ducts.values()))
        for name, duct in ducts.items():
            start, end = (nodes[node].elevation for node in graph.links[name][:2])
            try:
                self.runs[name] = run_of(duct, next(flows), end - start)
            except DuctError as error:
                raise DuctError(f"Link {name!r}: {error}") from None
        self.passages = Passages(self.runs)

    def _with_rates(self, fluid: Fluid, rates: Mapping[str, float]) -> Balance:
        """With some pumps held at a flow rate, and the others free to run backwards."""
        from ductfem.hydraulics.networks.newton import System, UnsolvedError, balanced

        graph, weight = self.graph, fluid.density * GRAVITY
        running = {name: pump for name, pump in self.pumps.items() if name not in rates}
        edges = Edges(self.passages, running, fluid)
        given = {
            name: node.elevation + node.pressure / weight
            for name, node in graph.nodes.items()
            if node.pressure is not None
        }
        ends = (graph.links[name][:2] for name in edges.names)
        drive = np.array([given.get(start, 0) - given.get(end, 0) for start, end in ends])
        outflows = np.array([0, *(graph.nodes[name].outflow or 0.0 for name in graph.free)])
        held = np.outer([1, -1], list(rates.values()))
        outflows = outflows + sums_by(graph.ends(list(rates)), held, len(outflows))
        tail, head = graph.ends(edges.names)[:, edges.link]
        laws = edges.losses, edges.slopes, edges.usual_slopes()
        try:
            flows, heads = balanced(System(tail, head, drive[edges.link], outflows, *laws))
        except UnsolvedError as error:
            raise DuctError(
                f"The network has no steady flow: the heads do not balance round link "
                f"{edges.names[edges.link[error.edge]]!r}. Check the pumps, and the units there."
            ) from None
        own, pumped = np.split(flows, [self.passages.count])
        all_heads = given | dict(zip(graph.free, heads[1:].tolist(), strict=True))
        return Balance(all_heads, own, dict(zip(running, pumped.tolist(), strict=True)), [])

    def lift(self, balance: Balance, pump: str) -> float:
        start, end, _ = self.graph.links[pump]
        return balance.heads[end] - balance.heads[start]

    def balance(self, fluid: Fluid, held: Mapping[str, float] | None = None) -> Balance:
        """Pumps that would run backwards are stopped one by one, as by a check valve."""
        given, weight = self.graph.given_rates() | dict(held or {}), fluid.density * GRAVITY
        stopped: dict[str, float] = {}
        for _ in range(4 * len(self.pumps) + 1):
            with np.errstate(all="ignore"), single_threaded():
                found = self._with_rates(fluid, given | stopped)
            rates = found.pumped
            if stalled := [name for name in rates if is_stalled(self.pumps[name], rates[name])]:
                raise DuctError(
                    f"The network has no steady flow: {listed('pump', stalled)} must spend a given "
                    "power, but no flow can pass. Give the flow a way out, or the pump a curve."
                )
            shut_off = {name: head_at(self.pumps[name], 0, weight) for name in stopped}
            able = [n for n, H in shut_off.items() if self.lift(found, n) < H - _MARGIN * abs(H)]
            if backwards := sorted((name for name in rates if rates[name] < 0), key=rates.get):  # type: ignore[arg-type]
                stopped = self._with_one_stopped(backwards, given, stopped)
            elif able:
                del stopped[able[0]]
            else:
                return found._replace(pumped=rates | given | stopped, stopped=list(stopped))
        raise DuctError(
            f"The network has no steady flow: {listed('pump', list(self.pumps))} keep starting "
            "and stopping. Check their curves."
        )

    def _with_one_stopped(
        self, backwards: list[str], given: dict[str, float], stopped: dict[str, float]
    ) -> dict[str, float]:
        for name in backwards:
            if not self.graph.adrift(given | stopped | {name: 0}):
                return stopped | {name: 0.0}
        # A stopped pump that leads the other way may take the flow over.
        part = set(self.graph.adrift(given | stopped | {(name := backwards[0]): 0}))
        start, end, _ = self.graph.links[name]
        for other in stopped:
            first, last, _ = self.graph.links[other]
            if (first in part, last in part) == (end in part, start in part):
                return {key: 0.0 for key in (*stopped, name) if key != other}
        raise DuctError(
            f"The network has no steady flow: the outflows would drive pump {name!r} backwards. "
            "It pumps from its first node to its second; swap them, or check the outflows' signs."
        )
