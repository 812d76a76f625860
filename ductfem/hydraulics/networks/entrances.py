"""Which of a network's ducts are worth a warning about their entrance region."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.networks.solver import Balance, Solver
from ductfem.hydraulics.state import Run

# Entrances matter once they add this share to the network's losses, or to its range of heads.
_NOTABLE = 0.1
# Sections whose areas and hydraulic diameters agree this well are one header's.
_ALIKE = 0.02
# The least share of a duct's flow that the duct before it must bring, for the profile to carry on.
_CARRIED_ON = 1 / 3


class Entrances(NamedTuple):
    short: list[str]  # ducts in which the flow starts afresh, and whose entrance loss matters
    needless: list[str]  # ducts with `developing` that only continue another


def _are_alike(first: Run, second: Run) -> bool:
    a, b = first.flow, second.flow
    return abs(a.area / b.area - 1) < _ALIKE and abs(a.D_h / b.D_h - 1) < _ALIKE


def _continued(solver: Solver, rates: Mapping[str, float]) -> set[str]:
    """Return the ducts that carry on the flow of a duct of the same section."""
    arriving, leaving = defaultdict(list), defaultdict(list)
    for name in sorted(rates, key=lambda name: -abs(rates[name])):
        start, end = solver.links[name][:2][:: 1 if rates[name] > 0 else -1]
        leaving[start].append(name)
        arriving[end].append(name)
    continued = set()
    for node in solver.graph.free:
        onward = [name for name in leaving[node] if not solver.runs[name].has_inlet]
        for feeder in arriving[node]:
            alike = [name for name in onward if _are_alike(solver.runs[feeder], solver.runs[name])]
            if alike and abs(rates[feeder]) >= _CARRIED_ON * abs(rates[alike[0]]):
                continued.add(alike[0])
                onward.remove(alike[0])
    return continued


def entrances_that_matter(solver: Solver, fluid: Fluid, balance: Balance) -> Entrances:
    weight, rates, excess, lost = fluid.density * GRAVITY, {}, {}, 0.0
    for name, span in solver.passages.span.items():
        run, flows = solver.runs[name], balance.flows[span]
        if rate := float(flows.sum()):
            rates[name] = rate
            lost += abs(rate * solver.lift(balance, name))
            if run.passages.length:
                each = run.entrance_excess(fluid, abs(flows) / run.passages.area)
                excess[name] = float(each @ flows) / rate / weight
    continued, span_of_heads = _continued(solver, rates), np.ptp(list(balance.heads.values()))

    def notable(names: list[str]) -> list[str]:
        """Keep the ducts that matter by themselves, or that carry a loss which matters together."""
        power = {name: excess[name] * abs(rates[name]) for name in names}
        total = sum(power.values())
        least = _NOTABLE * max(power.values()) if total > _NOTABLE * lost else np.inf
        kept = (n for n in names if power[n] >= least or excess[n] > _NOTABLE * span_of_heads)
        return sorted(kept, key=lambda name: -power[name])

    developing = {name for name in excess if solver.runs[name].passages.K_inf is not None}
    return Entrances(
        short=notable([name for name in excess if name not in continued]),
        needless=notable([name for name in excess if name in continued and name in developing]),
    )
