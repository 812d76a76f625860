"""Compute the state of each link of a solved network, and issue the links' warnings."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.wording import kind_of, listed
from ductfem.hydraulics import cautions
from ductfem.hydraulics.duct import fittings_in
from ductfem.hydraulics.fittings import warning_key
from ductfem.hydraulics.fluid import Fluid, inertia_of, pressure_per_head
from ductfem.hydraulics.networks.entrances import doubtful_entrances
from ductfem.hydraulics.networks.parts import Pump, curve_range, efficiency_at, head_at
from ductfem.hydraulics.networks.restrictions import pressure_loss, warn_if_viscous
from ductfem.hydraulics.networks.solver import Balance, NetworkSolver
from ductfem.hydraulics.networks.states import (
    BuiltOnDemand,
    ByName,
    LinkState,
    PumpState,
    RestrictionState,
)
from ductfem.hydraulics.point import OperatingPoint

# A flow rate that is past the end of a curve by less than this share is only rounding.
_ON_CURVE = 1e-9
# A loss below this share of the heads at a link's ends is only rounding too.
_NO_LOSS = 1e-9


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


def _pump_state(
    solver: NetworkSolver, fluid: Fluid, balance: Balance, name: str, has_twin: bool
) -> PumpState:
    """Return the state of one pump, and issue its warnings."""
    weight, head = pressure_per_head(fluid), solver.head_rise(balance, name)
    true_head = fluid.density and head
    if name in solver.graph.closed:
        return PumpState(0.0, true_head, weight * head, 0.0, 0.0, 0.0)
    pump, rate = solver.pumps[name], float(balance.rates[solver.graph.row[name]])
    if name in balance.shut:
        _warn_of_shut_pump(pump, head, weight)
    else:
        _warn_if_off_curve(pump, rate)
    rises = pump.curve and head_at(pump, rate * (1 + 1e-6), weight) > head_at(pump, rate, weight)
    if rises and has_twin:
        warn(
            "It runs where its curve rises, beside an equal pump. They are taken to share the "
            "flow equally, but such pumps can surge, or one can take the other's flow."
        )
    efficiency, useful = efficiency_at(pump, rate), weight * rate * head + 0.0
    shaft = useful / efficiency if useful > 0 else useful * efficiency
    return PumpState(rate, true_head, weight * head, useful, shaft, efficiency)


def _restriction_state(
    solver: NetworkSolver, fluid: Fluid, balance: Balance, name: str
) -> RestrictionState:
    """Return the state of one restriction, and issue its warnings."""
    graph, weight = solver.graph, pressure_per_head(fluid)
    part, rate = graph.restrictions[name], float(balance.rates[graph.row[name]])
    if name in graph.closed or name in balance.shut:
        loss = -weight * solver.head_rise(balance, name) + 0.0
    else:
        loss = pressure_loss(part, inertia_of(fluid), rate)
    start, end, _ = graph.links[name]
    rise = graph.nodes[end].elevation - graph.nodes[start].elevation
    drop = loss + weight * rise
    cautions.warn_of_air_column(fluid, rise)
    # A valve in the middle of a balanced bridge passes only the rounding of other flows.
    if rate and abs(loss) > _NO_LOSS * weight * max(map(abs, solver.end_heads(balance, name))):
        warn_if_viscous(part, fluid, rate)
        cautions.warn_if_compressible(fluid, 0, drop)
    return RestrictionState(rate, drop, fluid.density and loss / weight, rate * drop + 0.0)


def _duct_point(
    solver: NetworkSolver, fluid: Fluid, balance: Balance, name: str, warns: bool = True
) -> OperatingPoint:
    """Return the point of one duct, and issue its warnings."""
    k = solver.ducts.index[name]
    duct, flows = solver.ducts.model(k), balance.flows[solver.ducts.span(k)]
    try:
        if name in solver.graph.closed or name in balance.shut:
            held = -pressure_per_head(fluid) * solver.head_rise(balance, name)
            return duct.shut_point(fluid, held + 0.0)
        return duct.point_at(fluid, abs(flows) / duct.passages.area, flows[0], {}, warns)
    except DuctError as error:
        raise DuctError(f"Link {name!r}: {error}") from None


def _quiet_point(solver: NetworkSolver, fluid: Fluid, balance: Balance, name: str) -> LinkState:
    """Return the point of a duct whose warnings have already been issued."""
    with collected_warnings():
        return _duct_point(solver, fluid, balance, name, warns=False)


def _warning_keys(solver: NetworkSolver, fluid: Fluid, balance: Balance) -> dict[str, object]:
    """Return a key for each duct. Equal keys mean equal messages, apart from their numbers."""
    ducts, flows = solver.ducts, balance.flows
    # Each passage gets one bit for each condition.
    bits, laminar = np.zeros(len(flows)), np.zeros(len(flows))
    with np.errstate(all="ignore"):
        drops = ducts.losses(fluid, flows) + pressure_per_head(fluid) * ducts.rise[ducts.owner]
        for indices, passages in ducts.groups:
            speeds = abs(flows[indices]) / passages.area
            met = cautions.conditions(passages, fluid, speeds, drops[indices], ducts.beta[indices])
            bits[indices] = 2.0 ** np.arange(len(met)) @ met
            laminar[indices] = passages.regimes(passages.reynolds(fluid, speeds)) == "laminar"
    directions = np.sign(balance.rates[ducts.rows])
    facts = np.array([ducts.totals(bits), ducts.totals(laminar), directions, ducts.rise != 0])
    keys: dict[str, object] = {}
    for name, duct, passages_in_it, (met, *flow) in zip(
        ducts.names, ducts.parts, ducts.passages.tolist(), facts.T.tolist(), strict=True
    ):
        fittings = warning_key(fittings_in(duct), duct.section)
        # With several passages the messages also depend on their shares, so the key is unique.
        is_unique = passages_in_it > 1 and (met or fittings)
        keys[name] = (name,) if is_unique else (met, *flow, fittings, duct.friction)
    return keys


def link_states(solver: NetworkSolver, fluid: Fluid, balance: Balance) -> ByName[LinkState]:
    """Return the state of every link, and issue one warning of each kind.

    Of the ducts that get the same warnings, only the first has its point computed here.
    """
    ducts, states = solver.ducts, dict[str, LinkState | None].fromkeys(solver.graph.links)
    names_by_kind, first_message = defaultdict[str, list[str]](list), dict[str, str]()

    @contextmanager
    def warnings_of(name: str) -> Iterator[list[str]]:
        """Record a link's warnings, and afterwards put their kinds in the list."""
        kinds: list[str] = []
        with collected_warnings() as messages:
            yield kinds
        for kind, message in {kind_of(message): message for message in messages}.items():
            kinds.append(kind)
            names_by_kind[kind].append(name)
            first_message.setdefault(kind, message)

    keys, kinds_by_key = _warning_keys(solver, fluid, balance), dict[object, list[str]]()
    twins = {name for bank in solver.banks() if len(bank.names) > 1 for name in bank.names}
    for name in states:
        if name in solver.graph.restrictions:
            with warnings_of(name):
                states[name] = _restriction_state(solver, fluid, balance, name)
        elif name not in keys:
            with warnings_of(name):
                states[name] = _pump_state(solver, fluid, balance, name, name in twins)
        elif keys[name] in kinds_by_key:
            for kind in kinds_by_key[keys[name]]:
                names_by_kind[kind].append(name)
        else:
            with warnings_of(name) as kinds_by_key[keys[name]]:
                states[name] = _duct_point(solver, fluid, balance, name)

    short, needless = doubtful_entrances(solver, fluid, balance)
    for k in short:
        with warnings_of(ducts.names[k]):
            span = ducts.span(k)
            ducts.model(k).warn_if_short(fluid, abs(balance.flows[span]) / ducts.area[span])
    for k in needless:
        with warnings_of(ducts.names[k]):
            warn(
                "It continues a duct of the same section, so the flow does not start afresh in it. "
                "With developing=True its loss is too high. Set that only for the first piece."
            )
    for kind, (first, *others) in names_by_kind.items():
        also = f" Likewise {listed('link', others)}." if others else ""
        noun = "Pump" if isinstance(states[first], PumpState) else "Link"
        warn(f"{noun} {first!r}: {first_message[kind]}{also}")
    return BuiltOnDemand("link", states, partial(_quiet_point, solver, fluid, balance))
