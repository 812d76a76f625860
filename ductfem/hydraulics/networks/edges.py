"""A network as arrays: an edge for each passage of each duct, and one for each running pump."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints
from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.networks.parts import Pump, curve_range, head_at
from ductfem.hydraulics.parallel import Parallel
from ductfem.hydraulics.state import Run

# The first step takes each duct's resistance at this speed, and a pump's flow at this head.
_USUAL_SPEED, _USUAL_HEAD = 0.3, 10.0
# A bare fitting has no resistance at rest, so its slope is taken at no less than this speed.
_SLOWEST = 1e-20
_NUDGE = 1e-7
# The least slope of a pump's curve, over its highest head divided by its highest flow rate.
_FLATTEST = 1e-7


class Bank(NamedTuple):
    """Equal pumps between the same two nodes."""

    pump: Pump
    names: list[str]


def _joined(parts: Sequence[Parallel]) -> Parallel:
    """Of ducts with the same laws."""
    sizes, values = [len(part.area) for part in parts], {}
    for field in fields(Parallel):
        own = [getattr(part, field.name) for part in parts]
        if isinstance(own[0], np.ndarray):
            values[field.name] = np.concatenate(own)
        else:
            values[field.name] = np.repeat(own, sizes) if isinstance(own[0], float) else own[0]
    return Parallel(**values)  # type: ignore[arg-type]


class Passages:
    """Those of all ducts. `span` gives each duct's, by its name."""

    def __init__(self, runs: Mapping[str, Run]) -> None:
        alike = defaultdict(list)
        for name, run in runs.items():
            own = run.passages
            alike[own.law, own.on_effective, own.K_inf is None].append(name)
        self.span: dict[str, slice] = {}
        self._groups: list[tuple[slice, Parallel]] = []
        self.count = 0
        for names in alike.values():
            start = self.count
            for name in names:
                self.span[name] = slice(self.count, self.count + len(runs[name].passages.area))
                self.count = self.span[name].stop
            self._groups.append(
                (slice(start, self.count), _joined([runs[name].passages for name in names]))
            )
        self.area = np.concatenate([[], *(group.area for _, group in self._groups)])

    def head_losses(self, fluid: Fluid, speeds: Floats) -> Floats:
        losses = [group.losses(fluid, speeds[span]) for span, group in self._groups]
        return np.asarray(np.concatenate([[], *losses]) / (fluid.density * GRAVITY))


class Edges:
    """The head that each edge loses at a flow rate. `link` indexes `names`.

    Shut ducts are left out. Equal pumps between the same nodes are one edge, and share its flow
    equally: on a flat or rising curve, nothing else would settle how they share it.
    """

    def __init__(
        self, passages: Passages, shut: Collection[str], pumps: Sequence[Bank], fluid: Fluid
    ) -> None:
        self._passages, self._banks, self._fluid = passages, pumps, fluid
        self._weight = fluid.density * GRAVITY
        self._is_open = np.ones(passages.count, dtype=bool)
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
        rates = np.zeros(self._passages.count)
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
        own, pumped = np.split(flows, [len(self._area)])
        at = np.concatenate([np.maximum(abs(own), _SLOWEST * self._area), pumped])
        nudge = _NUDGE * np.concatenate([at[: len(own)], abs(pumped) + 1e-6 * self._usual])
        return self._not_flat((self.losses(at + nudge) - self.losses(at)) / nudge)

    def _not_flat(self, slopes: Floats) -> Floats:
        """Newton's method needs some slope in a loop of two pumps, where both curves are flat."""
        for edge, (pump, _) in enumerate(self._banks, len(self._area)):
            if pump.curve:
                least = _FLATTEST * np.abs(pump.curve)[:, 1].max() / curve_range(pump.curve)[1]
                slopes[edge] = slopes[edge] if abs(slopes[edge]) > least else least
        return slopes

    def usual_flows(self) -> Floats:
        return np.concatenate([_USUAL_SPEED * self._area, self._usual])
