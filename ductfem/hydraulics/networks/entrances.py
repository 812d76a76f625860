"""Choose the ducts of a network that need a warning about their entrance region."""

from collections import defaultdict

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask
from ductfem.hydraulics.duct import fittings_in
from ductfem.hydraulics.fluid import GRAVITY, Fluid, inertia_of
from ductfem.hydraulics.networks.ducts import Ducts
from ductfem.hydraulics.networks.solver import Balance, NetworkSolver

# An entrance adds roughly this many velocity heads to a turbulent loss.
_TURBULENT_ENTRANCE = 0.1
# Entrances matter once they add this share to the network's losses, or to its range of heads.
_NOTABLE = 0.1
# Two sections count as the same if their areas and hydraulic diameters agree within this share.
_ALIKE = 0.02
# A velocity profile carries on into the next duct if it brings at least this share of its flow.
_CARRIED_ON = 1 / 3


def _entrance_powers(ducts: Ducts, fluid: Fluid, flows: Floats) -> Floats:
    """Return the power that each duct loses in its entrance, beyond that of developed flow."""
    losses = np.zeros(len(flows))
    for indices, passages in ducts.groups:
        speeds = abs(flows[indices]) / passages.area
        Re = passages.reynolds(fluid, speeds)
        with np.errstate(all="ignore"):
            share = passages.entrance_share(ducts.K_inf[indices], Re)
            laminar = share * passages.laminar_gradients(fluid, speeds) * passages.length
        turbulent = _TURBULENT_ENTRANCE * inertia_of(fluid) * speeds**2 / 2
        losses[indices] = np.where(passages.regimes(Re) == "laminar", laminar, turbulent)
    return np.where(ducts.length > 0, ducts.totals(losses * abs(flows)), 0)


def _continued(solver: NetworkSolver, rates: Floats) -> Mask:
    """Return which ducts carry on the flow of a duct of the same section."""
    ducts = solver.ducts
    area, each_rate = ducts.totals(ducts.area), abs(rates) / ducts.count
    areas, sizes, counts = (area / ducts.count).tolist(), each_rate.tolist(), ducts.count.tolist()
    diameters = (area / ducts.totals(ducts.area / ducts.D_h)).tolist()

    def are_alike(a: int, b: int) -> bool:
        return all(abs(values[a] / values[b] - 1) < _ALIKE for values in (areas, diameters))

    ends = solver.graph.ends(ducts.rows)
    inlets, outlets = np.where(rates > 0, ends, ends[::-1]).tolist()
    largest_first = (-each_rate).argsort(kind="stable")[: np.count_nonzero(rates)].tolist()
    onward = defaultdict(list)
    for k in largest_first:
        # Nothing carries on through a node of given pressure, whose number is 0.
        if inlets[k] and not any("inlet" in f.name for f in fittings_in(ducts.parts[k])):
            onward[inlets[k]].append(k)
    # Each of a link's `count` ducts can carry on into one other duct.
    fresh = counts.copy()
    for feeder in largest_first:
        ways, spare = onward[outlets[feeder]], counts[feeder]
        while spare:
            way = next((k for k in ways if are_alike(feeder, k)), None)
            if way is None or sizes[feeder] < _CARRIED_ON * sizes[way]:
                break
            joined = min(spare, fresh[way])
            spare, fresh[way] = spare - joined, fresh[way] - joined
            if not fresh[way]:
                ways.remove(way)
    return np.asarray(np.array(fresh) == 0)


def doubtful_entrances(solver: NetworkSolver, fluid: Fluid, balance: Balance) -> list[list[int]]:
    """Return two lists of ducts whose entrance loss matters, each with the largest loss first.

    The first has those in which the flow starts afresh. The second has those that only continue
    another duct, but have `developing` set.
    """
    if fluid.density is None:
        return [[], []]
    ducts, weight = solver.ducts, fluid.density * GRAVITY
    rates, powers = balance.rates[ducts.rows], _entrance_powers(ducts, fluid, balance.flows)
    start, end = balance.heads[solver.graph.joins[:, ducts.rows]]
    lost = weight * abs(rates * (start - end)).sum()
    matters_alone = powers > _NOTABLE * weight * np.ptp(balance.heads) * abs(rates)
    if not matters_alone.any() and abs(powers).sum() <= _NOTABLE * lost:
        return [[], []]

    def notable(among: Mask) -> list[int]:
        """Keep the ducts whose entrance loss matters, either alone or together with the others."""
        indices: Ints = np.flatnonzero(among & (rates != 0) & (ducts.length > 0))
        power = powers[indices]
        least = _NOTABLE * power.max() if power.sum() > _NOTABLE * lost else np.inf
        kept = indices[(power >= least) | matters_alone[indices]]
        return list(kept[(-powers[kept]).argsort(kind="stable")].tolist())

    continued = _continued(solver, rates)
    developing = np.array([duct.developing for duct in ducts.parts])
    return [notable(~continued), notable(continued & developing)]
