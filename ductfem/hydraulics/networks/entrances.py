"""Choose the ducts of a network that need a warning about their entrance region."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.networks.solver import Balance, NetworkSolver
from ductfem.laminar.flow import Flow

# Entrances matter once they add this share to the network's losses, or to its range of heads.
_NOTABLE = 0.1
# Two sections count as the same if their areas and hydraulic diameters agree within this share.
_ALIKE = 0.02
# A velocity profile carries on into the next duct if it brings at least this share of its flow.
_CARRIED_ON = 1 / 3


def _are_alike(a: Flow, b: Flow) -> bool:
    return abs(a.area / b.area - 1) < _ALIKE and abs(a.D_h / b.D_h - 1) < _ALIKE


def _continued(solver: NetworkSolver, rates: Mapping[str, float]) -> set[str]:
    """Return the ducts that carry on the flow of a duct of the same section."""
    arriving, leaving = defaultdict(list), defaultdict(list)
    for name in sorted(rates, key=lambda name: -abs(rates[name])):
        start, end = solver.links[name][:2][:: 1 if rates[name] > 0 else -1]
        leaving[start].append(name)
        arriving[end].append(name)
    ducts, continued = solver.ducts, set()
    for node in solver.graph.free:
        onward = [n for n in leaving[node] if not any("inlet" in f.name for f in ducts[n].fittings)]
        for feeder in arriving[node]:
            alike = [name for name in onward if _are_alike(ducts[feeder].flow, ducts[name].flow)]
            if alike and abs(rates[feeder]) >= _CARRIED_ON * abs(rates[alike[0]]):
                continued.add(alike[0])
                onward.remove(alike[0])
    return continued


def doubtful_entrances(solver: NetworkSolver, fluid: Fluid, balance: Balance) -> list[list[str]]:
    """Return two lists of ducts whose entrance loss matters, each with the largest loss first.

    The first has those in which the flow starts afresh. The second has those that only continue
    another duct, but have `developing` set.
    """
    weight, rates, excess, lost = fluid.density * GRAVITY, {}, {}, 0.0
    for name, span in solver.passages.span.items():
        duct, flows = solver.ducts[name], balance.flows[span]
        if rate := float(flows.sum()):
            rates[name] = rate
            lost += abs(rate * solver.head_rise(balance, name))
            if duct.passages.length:
                each = duct.entrance_losses(fluid, abs(flows) / duct.passages.area)
                excess[name] = float(each @ flows) / rate / weight
    continued, span_of_heads = _continued(solver, rates), np.ptp(list(balance.heads.values()))

    def notable(names: list[str]) -> list[str]:
        """Keep the ducts whose entrance loss matters, either alone or together with the others."""
        power = {name: excess[name] * abs(rates[name]) for name in names}
        total = sum(power.values())
        least = _NOTABLE * max(power.values()) if total > _NOTABLE * lost else np.inf
        kept = (n for n in names if power[n] >= least or excess[n] > _NOTABLE * span_of_heads)
        return sorted(kept, key=lambda name: -power[name])

    developing = [name for name in excess if solver.ducts[name].passages.K_inf is not None]
    fresh = notable([name for name in excess if name not in continued])
    return [fresh, notable([name for name in developing if name in continued])]
