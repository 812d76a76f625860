"""`Graph`: how a network's nodes are joined, and whether that leaves its flow determined."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Ints, Mask, components
from ductfem.base.errors import DuctError
from ductfem.base.wording import listed, suggestion
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.networks.parts import Node, Pump, at_speed
from ductfem.hydraulics.networks.restrictions import Restriction

Part = Duct | Pump | Restriction


class Link(NamedTuple):
    start: str
    end: str
    part: Part


def link_names(setting: str, given: Iterable[str], links: Mapping[str, Link]) -> tuple[str, ...]:
    """Return one name or several as a tuple, and refuse any that is not the name of a link."""
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    for name in names:
        if not isinstance(name, Hashable) or name not in links:
            raise DuctError(f"{setting} has {name!r}, which is no link.{suggestion(name, links)}")
    return names


def _is_lossless(part: Part) -> bool:
    if isinstance(part, Duct):
        return not (part.length or part.minor_loss)
    return isinstance(part, Pump) and part.head is not None


class Graph:
    """How a network's links join its nodes. The arrays follow the order of `nodes` and `links`.

    `row` has each link's index. `joins` has the indices of its first and second nodes, with the
    shape (2, link). The equations use each node's `number`, which is 0 for all nodes whose pressure
    is given. The others are listed in `free`. `pumps` has each open pump at its actual speed, and
    `restrictions` has every restriction, open or closed.

    If closed links cut a part off, one of them is kept as a *tie*. A tie is a pump of no head,
    which carries no flow but gives that part a pressure. `ties` maps each to the nodes of its part.
    """

    def __init__(
        self, nodes: dict[str, Node], links: dict[str, Link], closed: Collection[str]
    ) -> None:
        self.nodes, self.links, self.closed = nodes, links, set(closed)
        self.row = {name: k for k, name in enumerate(links)}
        index = {name: k for k, name in enumerate(nodes)}
        self.joins = np.array([(index[start], index[end]) for start, end, _ in links.values()]).T
        self.elevation = np.array([node.elevation for node in nodes.values()])
        self.is_free = np.array([node.pressure is None for node in nodes.values()])
        self.free = list(compress(nodes, self.is_free))
        self.number = self.is_free.cumsum() * self.is_free
        self.pumps = {
            name: at_speed(part)
            for name, (_, _, part) in links.items()
            if isinstance(part, Pump) and name not in self.closed
        }
        self.restrictions = {
            name: part for name, (_, _, part) in links.items() if isinstance(part, Restriction)
        }
        self.given_rates = {
            n: p.flow_rate for n, p in self.pumps.items() if p.flow_rate is not None
        }
        self.ties: dict[str, list[str]] = {}
        if closed:
            self._add_ties(list(closed))

    def _add_ties(self, closed: list[str]) -> None:
        ends = self.ends(self.rows(closed))
        while (label := self._parts(self.given_rates)).any():
            crossing = np.flatnonzero((label[ends[0]] == 0) != (label[ends[1]] == 0))
            if not len(crossing):
                return
            name, beyond = closed[crossing[0]], label[ends[:, crossing[0]]].max()
            part = [self.free[k - 1] for k in np.flatnonzero(label == beyond)]
            self._check_supply(part, name)
            self.pumps[name], self.ties[name] = Pump(head=0), part

    def _check_supply(self, part: list[str], closed: str) -> None:
        """Refuse a part that is cut off, unless its inflows and outflows balance."""
        outflows = [self.nodes[node].outflow or 0 for node in part]
        for name, rate in self.given_rates.items():
            outflows.append(rate * ((self.links[name][0] in part) - (self.links[name][1] in part)))
        if abs(math.fsum(outflows)) > 1e-12 * math.fsum(map(abs, outflows)):
            raise DuctError(
                f"Link {closed!r} is closed, so no flow can reach or leave {listed('node', part)}. "
                "Open the link, or remove the outflows and inflows there."
            )

    def rows(self, names: Iterable[str]) -> Ints:
        return np.array([self.row[name] for name in names], dtype=int)

    def ends(self, rows: Ints | Mask) -> Ints:
        """Return the numbers of these links' first and second nodes, with the shape (2, link)."""
        return np.asarray(self.number[self.joins[:, rows]])

    def all_but(self, names: Iterable[str]) -> Mask:
        """Return a mask that selects every link except these."""
        mask = np.ones(len(self.links), dtype=bool)
        mask[self.rows(names)] = False
        return mask

    def _joining(self, without: Collection[str]) -> Mask:
        """Select the open links and the ties, except these."""
        return self.all_but([*without, *self.closed.difference(self.ties)])

    def _parts(self, without: Collection[str]) -> Ints:
        """Label the node numbers by connected part. The part with the given pressures is 0."""
        return components(len(self.free) + 1, *self.ends(self._joining(without)))

    def unreached(self, without: Collection[str]) -> list[str]:
        """Return the nodes of one part that, without these links, no given pressure reaches."""
        return [self.free[k - 1] for k in (self._parts(without) == 1).nonzero()[0]]

    def check(self) -> None:
        """Refuse a network whose pressures or flows are not determined."""
        if nodes := self.unreached(self.given_rates):
            why = "" if self.unreached({}) else " A pump of given flow rate passes no pressure on."
            raise DuctError(
                f"No pressure is given in the part with {listed('node', nodes)}, so its pressures "
                f"are unknown.{why} Give one node there a pressure, such as 0."
            )
        used = self._joining(self.given_rates)
        resists = np.array([not _is_lossless(link.part) for link in self.links.values()], float)
        if not (resists := resists[used]).all():
            from ductfem.hydraulics.networks.loops import Loops

            tail, head = self.ends(used)
            loops = Loops(len(self.free) + 1, tail, head, resists)
            if (lossless := loops.chords[resists[loops.chords] == 0]).size:
                in_loop = loops.through(1.0 * (loops.chords == lossless[0]))
                members = list(compress(compress(self.links, used), in_loop))
                raise DuctError(
                    f"Nothing resists the flow through {listed('link', members)}, round a loop or "
                    "between given pressures. Give a duct there a length or a minor loss."
                )
