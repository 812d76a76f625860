"""From a network's heads and flows to the state of each link and node, with their warnings."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from ductfem.base.display import PRESSURE, InUnits
from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.wording import kind_of, listed
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import GRAVITY, Fluid, is_gas
from ductfem.hydraulics.networks.entrances import entrances_that_matter
from ductfem.hydraulics.networks.grades import inside
from ductfem.hydraulics.networks.parts import Pump, curve_range, efficiency_at, head_at
from ductfem.hydraulics.networks.solver import Balance, Solver
from ductfem.hydraulics.networks.states import ByName, LinkState, NodeState, PumpState
from ductfem.hydraulics.point import OperatingPoint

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
            low, high = curve_range(curve)
            if not low - _ON_CURVE * high <= state.flow_rate <= high + _ON_CURVE * high:
                yield (
                    f"At {state.flow_rate:.4g} m³/s it is off its {noun}, which runs from "
                    f"{low:.4g} to {high:.4g} m³/s and has been extended."
                )


def _is_rising(pump: Pump, rate: float, weight: float) -> bool:
    return bool(pump.curve) and head_at(pump, rate * (1 + 1e-6), weight) > head_at(
        pump, rate, weight
    )


def _link_state(solver: Solver, name: str, fluid: Fluid, balance: Balance) -> LinkState:
    """Return the state of one link, and warn of its own doubts."""
    weight, lift, graph = fluid.density * GRAVITY, solver.lift(balance, name), solver.graph
    is_closed = name not in graph.links or name in graph.ties
    if name in solver.runs:
        run = solver.runs[name]
        if is_closed or name in balance.shut:
            return run.shut_point(fluid, -weight * lift + 0.0)
        flows = balance.flows[solver.passages.span[name]]
        try:
            return run.point_at(fluid, abs(flows) / run.passages.area, flows[0], {})
        except DuctError as error:
            raise DuctError(f"Link {name!r}: {error}") from None
    if is_closed:
        return PumpState(0.0, lift, weight * lift, 0.0, 0.0, 0.0)
    pump, rate = solver.pumps[name], balance.pumped[name]
    state = _pump_state(pump, rate, lift, weight)
    for doubt in _pump_doubts(pump, state, name in balance.shut, weight):
        warn(doubt)
    if rate and _is_rising(pump, rate, weight):
        twins = [other for other in solver.pumps if graph.links[other] == graph.links[name]]
        if len(twins) > 1:
            warn(
                "It runs where its curve rises, beside an equal pump. They are taken to share the "
                "flow equally, but such pumps can surge, or one can take the other's flow."
            )
    return state


def _link_states(solver: Solver, fluid: Fluid, balance: Balance) -> dict[str, LinkState]:
    """Links that have a doubt of the same kind share one warning."""
    states, doubts = dict[str, LinkState](), defaultdict[str, dict[str, str]](dict)

    @contextmanager
    def doubts_of(name: str) -> Iterator[None]:
        with collected_warnings() as messages:
            yield
        for message in messages:
            doubts[kind_of(message)][name] = message

    for name in solver.links:
        with doubts_of(name):
            states[name] = _link_state(solver, name, fluid, balance)
    short, needless = entrances_that_matter(solver, fluid, balance)
    for name in short:
        run, flows = solver.runs[name], balance.flows[solver.passages.span[name]]
        with doubts_of(name):
            run.warn_if_short(fluid, abs(flows) / run.passages.area)
    for name in needless:
        with doubts_of(name):
            warn(
                "It continues a duct of the same section, so the flow does not start afresh in it. "
                "With developing=True its loss is too high; keep that for the first piece."
            )
    for alike in doubts.values():
        (first, message), *others = alike.items()
        also = f" Likewise {listed('link', [name for name, _ in others])}." if others else ""
        warn(f"{'Link' if first in solver.runs else 'Pump'} {first!r}: {message}{also}")
    return states


def _lowest_pressures(
    solver: Solver, links: dict[str, LinkState], nodes: dict[str, NodeState], weight: float
) -> dict[str, float]:
    """The lowest static gauge pressure at each node, or in a duct's mouth there."""
    lowest = {name: node.pressure for name, node in nodes.items()}
    for name, link in solver.links.items():
        point, ends = links[name], link[:2]
        if not isinstance(link.part, Duct) or not isinstance(point, OperatingPoint):
            continue
        given = [solver.graph.number[end] == 0 for end in ends]
        *energies, kinetic = inside(link.part, point, [nodes[end].head for end in ends], given)
        for end, energy in zip(ends, energies, strict=True):
            lowest[end] = min(lowest[end], weight * (energy - kinetic - nodes[end].elevation))
    return lowest


def _warn_of_suction(solver: Solver, nodes: dict[str, NodeState], weight: float) -> None:
    rounding = 1e-9 * weight * max(abs(node.head) for node in nodes.values())
    taps = [n for n in solver.graph.free if nodes[n].outflow > 0 and nodes[n].pressure < -rounding]
    if taps := sorted(taps, key=lambda name: nodes[name].pressure):
        warn(
            InUnits(
                lambda display: (
                    f"Flow is drawn off at {listed('node', taps)} below atmospheric pressure, "
                    f"down to {display.unit(PRESSURE).text(nodes[taps[0]].pressure)}. An open "
                    "tap would deliver less or nothing there. Only a pump could draw that flow."
                )
            )
        )


def operated(
    solver: Solver, fluid: Fluid, vapour: float, atmosphere: float
) -> tuple[ByName[LinkState], ByName[NodeState]]:
    balance, weight, graph = solver.balance(fluid), fluid.density * GRAVITY, solver.graph
    links = _link_states(solver, fluid, balance)
    arriving = dict.fromkeys(graph.nodes, 0.0)
    for name, (start, end, _) in solver.links.items():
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
    if not is_gas(fluid):
        _warn_of_suction(solver, nodes, weight)
    for name, part in graph.ties.items():
        warn(
            f"Closed links cut off {listed('node', part)}, so nothing sets the pressure there. It "
            f"is taken as if link {name!r} had leaked."
        )
    return ByName("link", links), ByName("node", nodes)
