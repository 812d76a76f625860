"""`Graph`: how a network's nodes are joined, and whether that leaves its flow determined."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Ints, components
from ductfem.base.errors import DuctError
from ductfem.base.wording import listed
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.networks.parts import Node, Pump, at_speed


class Link(NamedTuple):
    start: str
    end: str
    part: Duct | Pump


def _is_lossless(part: Duct | Pump) -> bool:
    if isinstance(part, Duct):
        return not (part.length or part.minor_loss)
    return part.head is not None


class Graph:
    """The nodes by number. All those whose pressure is given are number 0.

    `links` has the open links, with each pump at its speed. Where closed links cut a part off, one
    of them is a *tie*: a pump of no head, which carries no flow and gives that part a pressure.
    """

    def __init__(
        self, nodes: Mapping[str, Node], links: Mapping[str, Link], closed: Collection[str] = ()
    ) -> None:
        self.nodes, closed_links = nodes, {name: links[name] for name in closed}
        self.free = [name for name, node in nodes.items() if node.pressure is None]
        self.number = dict.fromkeys(nodes, 0) | {name: k + 1 for k, name in enumerate(self.free)}
        self.links = {
            name: link._replace(part=at_speed(link.part)) if isinstance(link.part, Pump) else link
            for name, link in links.items()
            if name not in closed_links
        }
        self.ties: dict[str, list[str]] = {}  # with the nodes that each gives a pressure
        if closed:
            self._tie_up(closed_links)

    def _tie_up(self, closed: dict[str, Link]) -> None:
        while (label := self._parts(self.given_rates())).any():
            reached = {node for node, number in self.number.items() if not label[number]}
            crossing = (
                n for n, link in closed.items() if (link[0] in reached) != (link[1] in reached)
            )
            if (name := next(crossing, None)) is None:
                return
            start, end, _ = closed[name]
            beyond = max(label[self.number[start]], label[self.number[end]])
            part = [node for node in self.free if label[self.number[node]] == beyond]
            self._check_supply(part, name)
            self.links[name], self.ties[name] = Link(start, end, Pump(head=0)), part

    def _check_supply(self, part: list[str], closed: str) -> None:
        outflows = [self.nodes[node].outflow or 0 for node in part]
        for name, rate in self.given_rates().items():
            outflows.append(rate * ((self.links[name][0] in part) - (self.links[name][1] in part)))
        if abs(math.fsum(outflows)) > 1e-12 * math.fsum(map(abs, outflows)):
            raise DuctError(
                f"Link {closed!r} is closed, so no flow can reach or leave {listed('node', part)}. "
                "Open the link, or remove the outflows and inflows there."
            )

    def ends(self, names: list[str]) -> Ints:
        """(2, link)."""
        pairs = [[self.number[node] for node in self.links[name][:2]] for name in names]
        return np.array(pairs, dtype=int).reshape(-1, 2).T

    def _parts(self, without: Collection[str]) -> Ints:
        """Label the node numbers by their connected part. That of the given pressures is 0."""
        used = [name for name in self.links if name not in without]
        return components(len(self.free) + 1, *self.ends(used))

    def adrift(self, without: Collection[str]) -> list[str]:
        """The nodes of a part that no path leads to from a given pressure."""
        return [self.free[k - 1] for k in (self._parts(without) == 1).nonzero()[0]]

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
