"""Compute the state of each link and node of a solved network, and issue its warnings."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from ductfem.base.display import PRESSURE, Display, InUnits
from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.wording import kind_of, listed
from ductfem.hydraulics.fluid import GRAVITY, Fluid, is_gas
from ductfem.hydraulics.networks.entrances import doubtful_entrances
from ductfem.hydraulics.networks.grades import interior
from ductfem.hydraulics.networks.parts import Pump, curve_range, efficiency_at, head_at
from ductfem.hydraulics.networks.solver import Balance, NetworkSolver
from ductfem.hydraulics.networks.states import ByName, LinkState, NodeState, PumpState

# A flow rate that is past the end of a curve by less than this share is only rounding.
_ON_CURVE = 1e-9


def _warn_of_shut_pump(pump: Pump, needed: float, weight: float) -> None:
    where = ", off its curve" if pump.curve else ""
    text = f"it gives {head_at(pump, 0, weight):.4g} m of head, and {needed:.4g} m is needed."
    if any(head > needed for _, head in pump.curve or ()):
        text += " Its curve rises, so it may keep running if it is started against less head."
    warn(f"It passes no flow, and is taken as shut{where}: {text}")


def _warn_if_off_curve(pump: Pump, rate: float) -> None:
    for noun, curve in (("curve", pump.curve), ("curve of efficiency", pump.efficiency)):
        if isinstance(curve, tuple):
            low, high = curve_range(curve)
            if not low - _ON_CURVE * high <= rate <= high + _ON_CURVE * high:
                warn(
                    f"At {rate:.4g} m³/s it is off its {noun}, which runs from {low:.4g} to "
                    f"{high:.4g} m³/s and has been extended."
                )


def _link_state(solver: NetworkSolver, name: str, fluid: Fluid, balance: Balance) -> LinkState:
    """Return the state of one link, and issue its warnings."""
    weight, head, graph = fluid.density * GRAVITY, solver.head_rise(balance, name), solver.graph
    is_closed = name not in graph.links or name in graph.ties
    if duct := solver.ducts.get(name):
        if is_closed or name in balance.shut:
            return duct.shut_point(fluid, -weight * head + 0.0)
        flows = balance.flows[solver.passages.span[name]]
        try:
            return duct.point_at(fluid, abs(flows) / duct.passages.area, flows[0], {})
        except DuctError as error:
            raise DuctError(f"Link {name!r}: {error}") from None
    if is_closed:
        return PumpState(0.0, head, weight * head, 0.0, 0.0, 0.0)
    pump, rate = solver.pumps[name], balance.pumped[name]
    if name in balance.shut:
        _warn_of_shut_pump(pump, head, weight)
    else:
        _warn_if_off_curve(pump, rate)
    rises = pump.curve and head_at(pump, rate * (1 + 1e-6), weight) > head_at(pump, rate, weight)
    if rises and sum(graph.links[other] == graph.links[name] for other in solver.pumps) > 1:
        warn(
            "It runs where its curve rises, beside an equal pump. They are taken to share the "
            "flow equally, but such pumps can surge, or one can take the other's flow."
        )
    efficiency, useful = efficiency_at(pump, rate), weight * rate * head + 0.0
    shaft = useful / efficiency if useful > 0 else useful * efficiency
    return PumpState(rate, head, weight * head, useful, shaft, efficiency)


def _link_states(solver: NetworkSolver, fluid: Fluid, balance: Balance) -> ByName[LinkState]:
    """Return the state of every link. Warnings of the same kind are merged into one."""
    states, by_kind = dict[str, LinkState](), defaultdict[str, dict[str, str]](dict)

    @contextmanager
    def warnings_of(name: str) -> Iterator[None]:
        with collected_warnings() as messages:
            yield
        for message in messages:
            by_kind[kind_of(message)][name] = message

    for name in solver.links:
        with warnings_of(name):
            states[name] = _link_state(solver, name, fluid, balance)
    short, needless = doubtful_entrances(solver, fluid, balance)
    for name in short:
        duct, flows = solver.ducts[name], balance.flows[solver.passages.span[name]]
        with warnings_of(name):
            duct.warn_if_short(fluid, abs(flows) / duct.passages.area)
    for name in needless:
        with warnings_of(name):
            warn(
                "It continues a duct of the same section, so the flow does not start afresh in it. "
                "With developing=True its loss is too high. Set that only for the first piece."
            )
    for alike in by_kind.values():
        (first, message), *others = alike.items()
        also = f" Likewise {listed('link', [name for name, _ in others])}." if others else ""
        warn(f"{'Link' if first in solver.ducts else 'Pump'} {first!r}: {message}{also}")
    return ByName("link", states)


def _warn_of_cavitation(lowest: dict[str, float], vapour: float) -> None:
    """Warn if the lowest absolute pressure at any node is below the vapour pressure."""
    if low := sorted((name for name in lowest if lowest[name] < vapour), key=lowest.__getitem__):
        limit = "vacuum" if lowest[low[0]] < 0 else f"the vapour pressure of {vapour:.4g} Pa"
        warn(
            f"The static pressure at {listed('node', low)} falls to {lowest[low[0]]:.4g} Pa "
            f"absolute, below {limit}. A liquid would cavitate there, and not flow as computed."
        )


def _warn_of_suction(solver: NetworkSolver, nodes: dict[str, NodeState], weight: float) -> None:
    rounding = 1e-9 * weight * max(abs(node.head) for node in nodes.values())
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
    balance, weight, graph = solver.balance(fluid), fluid.density * GRAVITY, solver.graph
    links = _link_states(solver, fluid, balance)
    arriving = dict.fromkeys(graph.nodes, 0.0)
    for name, (start, end, _) in solver.links.items():
        arriving[start] -= links[name].flow_rate
        arriving[end] += links[name].flow_rate
    nodes = {}
    for name, node in graph.nodes.items():
        head, pressure, outflow = balance.heads[name], node.pressure, arriving[name]
        if pressure is None:
            pressure, outflow = weight * (head - node.elevation), node.outflow or 0.0
        nodes[name] = NodeState(node.elevation, head, pressure, outflow)

    # The static pressure just inside a duct can be lower than that at its node.
    lowest = {name: node.pressure + atmosphere for name, node in nodes.items()}
    for name, link in solver.links.items():
        if duct := interior(link, links[name], graph.nodes, nodes):
            for end, energy in duct.energy.items():
                gauge = weight * (energy - duct.velocity_head - nodes[end].elevation)
                lowest[end] = min(lowest[end], gauge + atmosphere)
    _warn_of_cavitation(lowest, vapour)
    if not is_gas(fluid):
        _warn_of_suction(solver, nodes, weight)
    for name, part in graph.ties.items():
        warn(
            f"Closed links cut off {listed('node', part)}, so nothing sets the pressure there. It "
            f"is taken as if link {name!r} had leaked."
        )
    return links, ByName("node", nodes)
