"""A network as arrays: an edge for each passage of each duct, and one for each running pump."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields

import numpy as np

from ductfem.arrays import Floats, Ints
from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.networks.parts import Pump, head_at
from ductfem.hydraulics.parallel import Parallel
from ductfem.hydraulics.state import Run

# The first step takes each duct's resistance at this speed, and a pump's flow at this head.
_USUAL_SPEED, _USUAL_HEAD = 0.3, 10.0
# A bare fitting has no resistance at rest, so its slope is taken at no less than this speed.
_SLOWEST = 1e-20
_NUDGE = 1e-7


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
    """The head that each loses at a flow rate. `link` indexes `names`."""

    def __init__(self, passages: Passages, pumps: Mapping[str, Pump], fluid: Fluid) -> None:
        self._passages, self._pumps, self._fluid = passages, list(pumps.values()), fluid
        self._weight = fluid.density * GRAVITY
        self.names = [*passages.span, *pumps]
        sizes = [span.stop - span.start for span in passages.span.values()] + [1] * len(pumps)
        self.link: Ints = np.arange(len(sizes)).repeat(sizes)
        self._usual = np.array([self._usual_rate(pump) for pump in self._pumps])

    def _usual_rate(self, pump: Pump) -> float:
        if pump.curve:
            return (pump.curve[0][0] + 3 * pump.curve[-1][0]) / 4
        return pump.power / (self._weight * _USUAL_HEAD) if pump.power else 1.0

    def _pump_losses(self, rates: Floats) -> Floats:
        pairs = zip(self._pumps, rates.tolist(), strict=True)
        return np.array([-head_at(pump, rate, self._weight) for pump, rate in pairs])

    def losses(self, flows: Floats) -> Floats:
        own, pumped = np.split(flows, [self._passages.count])
        friction = self._passages.head_losses(self._fluid, abs(own) / self._passages.area)
        return np.concatenate([np.copysign(friction, own), self._pump_losses(pumped)])

    def slopes(self, flows: Floats) -> Floats:
        own, pumped = np.split(flows, [self._passages.count])
        at = np.concatenate([np.maximum(abs(own), _SLOWEST * self._passages.area), pumped])
        nudge = _NUDGE * np.concatenate([at[: len(own)], abs(pumped) + 1e-6 * self._usual])
        return np.asarray((self.losses(at + nudge) - self.losses(at)) / nudge)

    def usual_slopes(self) -> Floats:
        return abs(self.slopes(np.concatenate([_USUAL_SPEED * self._passages.area, self._usual])))
