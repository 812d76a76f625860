"""Compute the state of a solved network, and issue the warnings about its nodes."""

import numpy as np

from ductfem.base.arrays import Floats, sums_by
from ductfem.base.display import PRESSURE, Display, InUnits
from ductfem.base.errors import warn
from ductfem.base.wording import listed
from ductfem.hydraulics.fluid import Fluid, inertia_of, is_gas, pressure_per_head
from ductfem.hydraulics.networks.density import check_without_density, warn_of_unchecked_ducts
from ductfem.hydraulics.networks.grades import outlet_K
from ductfem.hydraulics.networks.link_states import link_states
from ductfem.hydraulics.networks.solver import Balance, NetworkSolver
from ductfem.hydraulics.networks.states import ByName, LinkState, NodeState


def _node_states(solver: NetworkSolver, fluid: Fluid, balance: Balance) -> dict[str, NodeState]:
    graph = solver.graph
    arriving = sums_by(graph.joins, np.outer([-1, 1], balance.rates), len(graph.nodes))
    pressures = pressure_per_head(fluid) * (balance.heads - solver.elevations(fluid))
    states, results = {}, np.array([balance.heads, pressures, arriving]).tolist()
    for (name, node), head, pressure, outflow in zip(graph.nodes.items(), *results, strict=True):
        if node.pressure is None:
            outflow = node.outflow or 0.0
        else:
            pressure = node.pressure
        states[name] = NodeState(node.elevation, fluid.density and head, pressure, outflow)
    return states


def _lowest_pressures(
    solver: NetworkSolver, fluid: Fluid, balance: Balance, pressures: Floats
) -> Floats:
    """Return the lowest static pressure at each node, or just inside the ducts that end there."""
    graph, ducts = solver.graph, solver.ducts
    velocities = balance.rates[ducts.rows] / ducts.totals(ducts.area)
    ends = graph.joins[:, ducts.rows]
    inlets, outlets = np.where(velocities >= 0, ends, ends[::-1])
    K = np.zeros(len(velocities))
    for k in ducts.minor_loss.nonzero()[0].tolist():
        K[k] = outlet_K(ducts.parts[k], velocities[k] >= 0, not graph.is_free[outlets[k]])
    dynamic, lowest = inertia_of(fluid) * velocities**2 / 2, pressures.copy()
    np.minimum.at(lowest, inlets, pressures[inlets] - (ducts.minor_loss - K + 1) * dynamic)
    np.minimum.at(lowest, outlets, pressures[outlets] + (K - 1) * dynamic)
    return lowest


def _warn_of_cavitation(lowest: dict[str, float], vapour: float) -> None:
    """Warn if the lowest absolute pressure at any node is below the vapour pressure."""
    if low := sorted((name for name in lowest if lowest[name] < vapour), key=lowest.__getitem__):
        limit = "vacuum" if lowest[low[0]] < 0 else f"the vapour pressure of {vapour:.4g} Pa"
        warn(
            f"The static pressure at {listed('node', low)} falls to {lowest[low[0]]:.4g} Pa "
            f"absolute, below {limit}. A liquid would cavitate there, and not flow as computed."
        )


def _warn_of_suction(solver: NetworkSolver, nodes: dict[str, NodeState], rounding: float) -> None:
    taps = [n for n in solver.graph.free if nodes[n].outflow > 0 and nodes[n].pressure < -rounding]
    taps.sort(key=lambda name: nodes[name].pressure)

    def wording(display: Display) -> str:
        return (
            f"Flow is drawn off at {listed('node', taps)} below atmospheric pressure, down to "
            f"{display.unit(PRESSURE).text(nodes[taps[0]].pressure)}. An open tap would deliver "
            "less or nothing there. Only a pump could draw that flow."
        )

    if taps:
        warn(InUnits(wording))


def network_states(
    solver: NetworkSolver, fluid: Fluid, vapour: float, atmosphere: float
) -> tuple[ByName[LinkState], ByName[NodeState]]:
    if fluid.density is None:
        check_without_density(solver.graph)
    balance = solver.balance(fluid)
    if fluid.density is None:
        warn_of_unchecked_ducts(solver.ducts, fluid, balance.flows)
    links, nodes = link_states(solver, fluid, balance), _node_states(solver, fluid, balance)
    pressures = np.array([node.pressure for node in nodes.values()])
    lowest = _lowest_pressures(solver, fluid, balance, pressures) + atmosphere
    _warn_of_cavitation(dict(zip(nodes, lowest.tolist(), strict=True)), vapour)
    if not is_gas(fluid):
        _warn_of_suction(solver, nodes, 1e-9 * pressure_per_head(fluid) * abs(balance.heads).max())
    for name, part in solver.graph.ties.items():
        warn(
            f"Closed links cut off {listed('node', part)}, so nothing sets the pressure there. It "
            f"is taken as if link {name!r} had leaked."
        )
    return links, ByName("node", nodes)
