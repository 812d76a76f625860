"""A network as arrays, with an edge for each passage of each duct and for each running pump."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints
from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.networks.parts import Pump, curve_range, head_at
from ductfem.hydraulics.parallel import Parallel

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


def _concatenate(parts: Sequence[Parallel]) -> Parallel:
    """Join the passages of ducts that have the same friction laws."""
    sizes, joined = [len(part.area) for part in parts], {}
    for field in fields(Parallel):
        values = [getattr(part, field.name) for part in parts]
        if isinstance(values[0], np.ndarray):
            joined[field.name] = np.concatenate(values)
        elif isinstance(values[0], float):
            joined[field.name] = np.repeat(values, sizes)
    return replace(parts[0], **joined)  # type: ignore[arg-type]


class Passages:
    """The passages of all ducts in one array. `span[name]` is the slice of one duct."""

    def __init__(self, ducts: Mapping[str, Parallel]) -> None:
        alike = defaultdict(list)
        for name, duct in ducts.items():
            alike[duct.law, duct.on_effective, duct.K_inf is None].append(name)
        self.span: dict[str, slice] = {}
        self._groups: list[tuple[slice, Parallel]] = []
        end = 0
        for names in alike.values():
            start = end
            for name in names:
                self.span[name] = slice(end, end + len(ducts[name].area))
                end = self.span[name].stop
            self._groups.append((slice(start, end), _concatenate([ducts[name] for name in names])))
        self.area = np.concatenate([[], *(group.area for _, group in self._groups)])

    def head_losses(self, fluid: Fluid, speeds: Floats) -> Floats:
        losses = [group.losses(fluid, speeds[span]) for span, group in self._groups]
        return np.asarray(np.concatenate([[], *losses]) / (fluid.density * GRAVITY))


class Edges:
    """The head that each edge loses at a flow rate. Edge k belongs to the link `names[link[k]]`.

    Shut ducts are left out. Equal pumps between the same nodes are one edge, and share its flow
    equally. On a flat or rising curve, nothing else would decide how they share it.
    """

    def __init__(
        self, passages: Passages, shut: Collection[str], pumps: Sequence[Bank], fluid: Fluid
    ) -> None:
        self._passages, self._banks, self._fluid = passages, pumps, fluid
        self._weight = fluid.density * GRAVITY
        self._is_open = np.ones(len(passages.area), dtype=bool)
        for name in passages.span.keys() & shut:
            self._is_open[passages.span[name]] = False
        spans = {name: span for name, span in passages.span.items() if name not in shut}
        self.names = [*spans, *(bank.names[0] for bank in pumps)]
        sizes = [span.stop - span.start for span in spans.values()] + [1] * len(pumps)
        self.link: Ints = np.arange(len(sizes)).repeat(sizes)
        self._area = passages.area[self._is_open]
        self._usual = np.array([len(bank.names) * self._usual_rate(bank.pump) for bank in pumps])

    def _usual_rate(self, pump: Pump) -> float:
        if pump.curve:
            low, high = curve_range(pump.curve)
            return (low + 3 * high) / 4
        return pump.power / (self._weight * _USUAL_HEAD) if pump.power else 1.0

    def in_passages(self, flows: Floats) -> Floats:
        """Return the flow in every duct's passages, the shut ones included."""
        rates = np.zeros(len(self._passages.area))
        rates[self._is_open] = flows[: len(self._area)]
        return rates

    def in_pumps(self, flows: Floats) -> dict[str, float]:
        pairs = zip(self._banks, flows[len(self._area) :].tolist(), strict=True)
        return {name: rate / len(bank.names) for bank, rate in pairs for name in bank.names}

    def losses(self, flows: Floats) -> Floats:
        rates, pumped = self.in_passages(flows), self.in_pumps(flows)
        friction = self._passages.head_losses(self._fluid, abs(rates) / self._passages.area)
        heads = [head_at(pump, pumped[names[0]], self._weight) for pump, names in self._banks]
        return np.concatenate([np.copysign(friction, rates)[self._is_open], np.negative(heads)])

    def slopes(self, flows: Floats) -> Floats:
        """Return the derivative of each edge's loss with respect to its flow rate."""
        in_ducts, pumped = np.split(flows, [len(self._area)])
        in_ducts = np.maximum(abs(in_ducts), _SLOWEST * self._area)
        at = np.concatenate([in_ducts, pumped])
        nudge = _NUDGE * np.concatenate([in_ducts, abs(pumped) + 1e-6 * self._usual])
        slopes: Floats = (self.losses(at + nudge) - self.losses(at)) / nudge
        # Newton's method needs some slope in a loop of two pumps whose curves are both flat.
        for edge, (pump, _) in enumerate(self._banks, len(self._area)):
            if pump.curve:
                least = _FLATTEST * np.abs(pump.curve)[:, 1].max() / curve_range(pump.curve)[1]
                slopes[edge] = slopes[edge] if abs(slopes[edge]) > least else least
        return slopes

    def usual_flows(self) -> Floats:
        return np.concatenate([_USUAL_SPEED * self._area, self._usual])
