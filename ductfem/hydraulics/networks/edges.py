"""A network as arrays, with an edge for each duct's passages, restriction and running pump."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.hydraulics.fluid import Fluid, inertia_of, pressure_per_head
from ductfem.hydraulics.networks.ducts import Ducts
from ductfem.hydraulics.networks.graph import Graph
from ductfem.hydraulics.networks.parts import Pump, curve_range, head_at
from ductfem.hydraulics.networks.restrictions import Restrictions

# The first step takes each duct's resistance at this speed, in m/s. It takes the flow of a pump of
# given power at this head, in m.
_USUAL_SPEED, _USUAL_HEAD = 0.3, 10.0
# A bare fitting has no resistance at rest, so its slope is taken at no less than this speed.
_SLOWEST = 1e-20
# Slopes are finite differences with this relative step.
_NUDGE = 1e-7
# The slope of a pump's curve is taken as at least this share of (highest head)/(highest flow rate).
_FLATTEST = 1e-7


class Bank(NamedTuple):
    """A group of equal pumps between the same two nodes."""

    pump: Pump
    names: list[str]


class Edges:
    """The head that each edge loses at a flow rate. `rows` has the index of each edge's link.

    The ducts come first, then the restrictions and then the pumps. Shut links are left out. Equal
    pumps between the same nodes are one edge, and share its flow equally. On a flat or rising
    curve, nothing else would decide how they share it.
    """

    def __init__(
        self, graph: Graph, ducts: Ducts, shut: Iterable[str], pumps: Sequence[Bank], fluid: Fluid
    ) -> None:
        self._ducts, self._banks, self._fluid = ducts, pumps, fluid
        self._weight = pressure_per_head(fluid)
        rows, is_open = ducts.rows[ducts.owner], graph.all_but(shut)
        self._is_open = is_open[rows]
        # The passages of a duct that loses nothing are one edge, and all have the same speed.
        is_lossless = ((ducts.length == 0) & (ducts.minor_loss == 0))[ducts.owner]
        self._is_open[1:] &= ~(is_lossless[1:] & (rows[1:] == rows[:-1]))
        self._are_even = is_lossless & (ducts.passages[ducts.owner] > 1)
        parts = {n: part for n, part in graph.restrictions.items() if is_open[graph.row[n]]}
        self._restrictions = Restrictions(parts.values())
        names = [*parts, *(bank.names[0] for bank in pumps)]
        self.rows = np.append(rows[self._is_open], graph.rows(names))
        self._area = np.append(ducts.area[self._is_open], self._restrictions.area)
        self.of_restrictions = slice(len(self._area) - len(parts), len(self._area))
        self._usual = np.array([len(bank.names) * self._usual_rate(bank.pump) for bank in pumps])

    def _usual_rate(self, pump: Pump) -> float:
        if pump.curve:
            low, high = curve_range(pump.curve)
            return (low + 3 * high) / 4
        return pump.power / (self._weight * _USUAL_HEAD) if pump.power else 1.0

    def in_passages(self, flows: Floats) -> Floats:
        """Return the flow in every duct's passages, the shut ones included."""
        rates = np.zeros(len(self._ducts.area))
        rates[self._is_open] = flows[: self.of_restrictions.start]
        if self._are_even.any():
            ducts = self._ducts
            speeds = (ducts.totals(rates) / ducts.totals(ducts.area))[ducts.owner]
            return np.where(self._are_even, speeds * ducts.area, rates)
        return rates

    def in_pumps(self, flows: Floats) -> dict[str, float]:
        pairs = zip(self._banks, flows[len(self._area) :].tolist(), strict=True)
        return {name: rate / len(bank.names) for bank, rate in pairs for name in bank.names}

    def losses(self, flows: Floats) -> Floats:
        friction = self._ducts.losses(self._fluid, self.in_passages(flows)) / self._weight
        pumped = self.in_pumps(flows)
        heads = [head_at(pump, pumped[names[0]], self._weight) for pump, names in self._banks]
        restricted = self._restrictions.losses(inertia_of(self._fluid), flows[self.of_restrictions])
        passive = friction[self._is_open], restricted / self._weight
        return np.concatenate([*passive, np.negative(heads)])

    def slopes(self, flows: Floats) -> Floats:
        """Return the derivative of each edge's loss with respect to its flow rate."""
        passive, pumped = np.split(flows, [len(self._area)])
        passive = np.maximum(abs(passive), _SLOWEST * self._area)
        at = np.concatenate([passive, pumped])
        nudge = _NUDGE * np.concatenate([passive, abs(pumped) + 1e-6 * self._usual])
        slopes: Floats = (self.losses(at + nudge) - self.losses(at)) / nudge
        # Newton's method needs some slope in a loop of two pumps whose curves are both flat.
        for edge, (pump, _) in enumerate(self._banks, len(self._area)):
            if pump.curve:
                least = _FLATTEST * np.abs(pump.curve)[:, 1].max() / curve_range(pump.curve)[1]
                slopes[edge] = slopes[edge] if abs(slopes[edge]) > least else least
        return slopes

    def usual_flows(self) -> Floats:
        return np.concatenate([_USUAL_SPEED * self._area, self._usual])
