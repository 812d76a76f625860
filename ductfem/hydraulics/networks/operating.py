"""From a network's heads and flows to the state of each link and node, with their warnings."""

from collections import defaultdict
from collections.abc import Iterator

from ductfem.errors import DuctError, collected_warnings, warn
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.networks.grades import inside
from ductfem.hydraulics.networks.parts import Pump, efficiency_at, head_at
from ductfem.hydraulics.networks.solver import Balance, Solver
from ductfem.hydraulics.networks.state import ByName, LinkState, NodeState, PumpState
from ductfem.hydraulics.point import OperatingPoint
from ductfem.wording import kind_of, listed

# Of a curve's range of flow: so little past its end is rounding.
_ON_CURVE = 1e-9


def _pump_state(pump: Pump, rate: float, head: float, weight: float) -> PumpState:
    efficiency, useful = efficiency_at(pump, rate), weight * rate * head + 0.0
    shaft = useful / efficiency if useful > 0 else useful * efficiency
    return PumpState(rate, head, weight * head, useful, shaft, efficiency)


def _pump_doubts(pump: Pump, state: PumpState, is_stopped: bool, weight: float) -> Iterator[str]:
    if is_stopped:
        yield (
            f"It passes no flow, and is taken as shut{', off its curve' * bool(pump.curve)}: it "
            f"gives {head_at(pump, 0, weight):.4g} m of head, and {state.head:.4g} m is needed."
        ) + " Once running, it may hold a flow, as its curve rises." * any(
            head > state.head for _, head in pump.curve or ()
        )
        return
    for noun, curve in (("curve", pump.curve), ("curve of efficiency", pump.efficiency)):
        if isinstance(curve, tuple):
            low, high = curve[0][0], curve[-1][0]
            if not low - _ON_CURVE * high <= state.flow_rate <= high + _ON_CURVE * high:
                yield (
                    f"At {state.flow_rate:.4g} m³/s it is off its {noun}, which runs from "
                    f"{low:.4g} to {high:.4g} m³/s and has been extended."
                )


def _link_states(solver: Solver, fluid: Fluid, balance: Balance) -> dict[str, LinkState]:
    """Links that have a doubt of the same kind share one warning."""
    weight, states = fluid.density * GRAVITY, dict[str, LinkState]()
    doubts: dict[str, dict[str, str]] = defaultdict(dict)
    for name in solver.graph.links:
        with collected_warnings() as messages:
            if pump := solver.pumps.get(name):
                state = _pump_state(pump, balance.pumped[name], solver.lift(balance, name), weight)
                messages += _pump_doubts(pump, state, name in balance.stopped, weight)
                states[name] = state
            else:
                run, flows = solver.runs[name], balance.flows[solver.passages.span[name]]
                try:
                    states[name] = run.point_at(fluid, abs(flows) / run.passages.area, flows[0], {})
                except DuctError as error:
                    raise DuctError(f"Link {name!r}: {error}") from None
        for message in messages:
            doubts[kind_of(message)][name] = message
    for alike in doubts.values():
        (first, message), *others = alike.items()
        also = f" Likewise {listed('link', [name for name, _ in others])}." if others else ""
        warn(f"{'Pump' if first in solver.pumps else 'Link'} {first!r}: {message}{also}")
    return states


def _lowest_pressures(
    solver: Solver, links: dict[str, LinkState], nodes: dict[str, NodeState], weight: float
) -> dict[str, float]:
    """The lowest static gauge pressure at each node, or in a duct's mouth there."""
    lowest = {name: node.pressure for name, node in nodes.items()}
    for name, link in solver.graph.links.items():
        point, ends = links[name], link[:2]
        if not isinstance(link.part, Duct) or not isinstance(point, OperatingPoint):
            continue
        given = [solver.graph.number[end] == 0 for end in ends]
        *energies, kinetic = inside(link.part, point, [nodes[end].head for end in ends], given)
        for end, energy in zip(ends, energies, strict=True):
            lowest[end] = min(lowest[end], weight * (energy - kinetic - nodes[end].elevation))
    return lowest


def operated(
    solver: Solver, fluid: Fluid, vapour: float, atmosphere: float
) -> tuple[ByName[LinkState], ByName[NodeState]]:
    balance, weight, graph = solver.balance(fluid), fluid.density * GRAVITY, solver.graph
    links = _link_states(solver, fluid, balance)
    arriving = dict.fromkeys(graph.nodes, 0.0)
    for name, (start, end, _) in graph.links.items():
        arriving[start] -= links[name].flow_rate
        arriving[end] += links[name].flow_rate
    nodes = {}
    for name, node in graph.nodes.items():
        head = balance.heads[name]
        if node.pressure is None:
            found = weight * (head - node.elevation), node.outflow or 0.0
        else:
            found = node.pressure, arriving[name]
        nodes[name] = NodeState(node.elevation, head, *found)

    lowest = _lowest_pressures(solver, links, nodes, weight)
    low = sorted((name for name in nodes if lowest[name] + atmosphere < vapour), key=lowest.get)  # type: ignore[arg-type]
    if low:
        least = lowest[low[0]] + atmosphere
        limit = "vacuum" if least < 0 else f"the vapour pressure of {vapour:.4g} Pa"
        warn(
            f"The static pressure at {listed('node', low)} falls to {least:.4g} Pa absolute, below "
            f"{limit}. A liquid would cavitate there, and not flow as computed."
        )
    return ByName("link", links), ByName("node", nodes)
