"""`Graph`: how a network's nodes are joined, and whether that leaves its flow determined."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Ints, components
from ductfem.base.errors import DuctError
from ductfem.base.wording import listed, suggestion
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.networks.parts import Node, Pump, at_speed


class Link(NamedTuple):
    start: str
    end: str
    part: Duct | Pump


def link_names(setting: str, given: Iterable[str], links: Mapping[str, Link]) -> tuple[str, ...]:
    """Return one name or several as a tuple, and refuse any that is not the name of a link."""
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    for name in names:
        if not isinstance(name, Hashable) or name not in links:
            raise DuctError(f"{setting} has {name!r}, which is no link.{suggestion(name, links)}")
    return names


def _is_lossless(part: Duct | Pump) -> bool:
    if isinstance(part, Duct):
        return not (part.length or part.minor_loss)
    return part.head is not None


class Graph:
    """A network's open links, and a number for each node.

    All nodes whose pressure is given share the number 0. The others are listed in `free`. `links`
    has each pump converted to its actual speed.

    If closed links cut a part off, one of them is kept as a *tie*. A tie is a pump of no head,
    which carries no flow but gives that part a pressure. `ties` maps each to the nodes of its part.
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
        self.ties: dict[str, list[str]] = {}
        if closed:
            self._add_ties(closed_links)

    def _add_ties(self, closed: dict[str, Link]) -> None:
        while (label := self._parts(self.given_rates())).any():
            reached = {node for node, number in self.number.items() if not label[number]}
            crossing = [n for n, (a, b, _) in closed.items() if (a in reached) != (b in reached)]
            if not crossing:
                return
            name = crossing[0]
            start, end, _ = closed[name]
            beyond = max(label[self.number[start]], label[self.number[end]])
            part = [node for node in self.free if label[self.number[node]] == beyond]
            self._check_supply(part, name)
            self.links[name], self.ties[name] = Link(start, end, Pump(head=0)), part

    def _check_supply(self, part: list[str], closed: str) -> None:
        """Refuse a part that is cut off, unless its inflows and outflows balance."""
        outflows = [self.nodes[node].outflow or 0 for node in part]
        for name, rate in self.given_rates().items():
            outflows.append(rate * ((self.links[name][0] in part) - (self.links[name][1] in part)))
        if abs(math.fsum(outflows)) > 1e-12 * math.fsum(map(abs, outflows)):
            raise DuctError(
                f"Link {closed!r} is closed, so no flow can reach or leave {listed('node', part)}. "
                "Open the link, or remove the outflows and inflows there."
            )

    def ends(self, names: list[str]) -> Ints:
        """Return the numbers of the links' first and second nodes, with the shape (2, link)."""
        pairs = [[self.number[node] for node in self.links[name][:2]] for name in names]
        return np.array(pairs, dtype=int).reshape(-1, 2).T

    def _parts(self, without: Collection[str]) -> Ints:
        """Label the node numbers by connected part. The part with the given pressures is 0."""
        used = [name for name in self.links if name not in without]
        return components(len(self.free) + 1, *self.ends(used))

    def unreached(self, without: Collection[str]) -> list[str]:
        """Return the nodes of one part that, without these links, no given pressure reaches."""
        return [self.free[k - 1] for k in (self._parts(without) == 1).nonzero()[0]]

    def given_rates(self) -> dict[str, float]:
        """Return the flow rate of each pump that has a given one."""
        rates = {name: getattr(link.part, "flow_rate", None) for name, link in self.links.items()}
        return {name: rate for name, rate in rates.items() if rate is not None}

    def check(self) -> None:
        """Refuse a network whose pressures or flows are not determined."""
        rates = self.given_rates()
        if nodes := self.unreached(rates):
            why = "" if self.unreached({}) else " A pump of given flow rate passes no pressure on."
            raise DuctError(
                f"No pressure is given in the part with {listed('node', nodes)}, so its pressures "
                f"are unknown.{why} Give one node there a pressure, such as 0."
            )
        names = [name for name in self.links if name not in rates]
        resists = np.array([not _is_lossless(self.links[name].part) for name in names], dtype=float)
        if not resists.all():
            from ductfem.hydraulics.networks.loops import Loops

            tail, head = self.ends(names)
            loops = Loops(len(self.free) + 1, tail, head, resists)
            if (lossless := np.flatnonzero(resists[loops.chords] == 0)).size:
                members = [names[k] for k in loops.members[lossless[:1]].indices]
                raise DuctError(
                    f"Nothing resists the flow through {listed('link', members)}, round a loop or "
                    "between given pressures. Give a duct there a length or a minor loss."
                )
