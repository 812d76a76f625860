"""Solve the textbook problems that need a `Network`. See `textbooks` for the conventions."""

from collections.abc import Sequence
from functools import partial
from typing import Any, cast

from ductfem import shapes
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import Fluid, pressure_per_head
from ductfem.hydraulics.networks.network import Network
from ductfem.hydraulics.networks.parts import Node, Pump
from ductfem.validate.textbooks import WATER, Case, duct_of, fluid_of, jet

_OPEN = Node(pressure=0)


def _in_series(fluid: Fluid, first: Node, last: Node, *stages: Sequence[Duct | Pump]) -> Any:
    """Solve stages in series, where each stage is a list of links in parallel.

    The links that leave node k are named "k.0", "k.1" and so on.
    """
    nodes = {str(k): Node() for k in range(len(stages))} | {"0": first, str(len(stages)): last}
    links = {
        f"{k}.{n}": (str(k), str(k + 1), part)
        for k, stage in enumerate(stages)
        for n, part in enumerate(stage)
    }
    return Network(nodes, links).operate(fluid)


def _tank(height: float) -> Node:
    return Node(elevation=height, pressure=0)


def _branches(state: Any, stage: int) -> Case:
    points = [point for name, point in state.links.items() if name.startswith(f"{stage}.")]
    answers = {name: [getattr(point, name) for point in points] for name in ("darcy_f", "Re")}
    return answers | {
        "branch_flows": [p.flow_rate for p in points],
        "head_loss": points[0].head_loss,
    }


def parallel(case: Case) -> Case:
    if "pipes" not in case:
        # If f is the same in both, each pipe acts as a fitting whose K is proportional to L/D.
        L, D = case.get("length_A_over_B", 1), case.get("diameter_A_over_B", 1)
        pipes = [Duct(shapes.circle(d), length=0, minor_loss=K) for d, K in ((D, L / D), (1, 1))]
        first, second = _branches(_in_series(WATER, _tank(1), _OPEN, pipes), 0)["branch_flows"]
        return {"flow_A_over_B": first / second}
    fluid, pipes = fluid_of(case["pipes"][0]), [duct_of(pipe) for pipe in case["pipes"]]
    if "flow_A" in case:
        inlet = _tank(cast(float, pipes[0].operate(fluid, flow_rate=case["flow_A"]).head_loss))
    else:
        inlet = Node(outflow=-case["flow_rate"])
    answers = _branches(_in_series(fluid, inlet, _OPEN, pipes), 0)
    return answers | {"flow_B": answers["branch_flows"][1]}


def pumped(case: Case) -> Case:
    """Pump up to a tank, through one pipe or several in parallel."""
    pipes, top = case.get("pipes", [case]), _tank(case["lift"])
    curve, power = case.get("pump_curve"), case.get("electric_power")
    pump, fluid = Pump(curve=curve, power=power, efficiency=case["efficiency"]), fluid_of(pipes[0])
    state = _in_series(fluid, _OPEN, top, [pump], [duct_of(pipe) for pipe in pipes])
    at, answers = state.links["0.0"], _branches(state, 1)
    answers |= {"flow_rate": at.flow_rate, "pump_head": at.head, "shaft_power": at.power}
    if "pump_curve" in case:
        lost = duct_of(case).operate(fluid, flow_rate=0.17).head_loss
        answers |= {"darcy_f": answers["darcy_f"][0], "system_head_at_0_17": case["lift"] + lost}
    elif case["lift"]:
        bare = _in_series(fluid, _OPEN, top, [pump])
        answers["flow_rate_without_friction"] = bare.links["0.0"].flow_rate
    return answers


def fouling(case: Case) -> Case:
    fluid, count = fluid_of(case["clean"]), case["tubes"]
    clean, fouled = ([duct_of(case[key])] * count for key in ("clean", "fouled"))
    pump = Pump(flow_rate=case["flow_rate"])
    before = _in_series(fluid, _OPEN, _OPEN, [pump], clean).links["0.0"]
    after = _in_series(fluid, _OPEN, _OPEN, [Pump(power=before.power)], fouled).links["0.0"]
    return {
        "pressure_drop": before.pressure_rise,
        "power": before.power,
        "fouled_flow_at_same_power": after.flow_rate,
    }


def series(case: Case) -> Case:
    """Drain a tank through pipes in series, and through a pump or turbine if the flow is given."""
    pipes, top = case.get("pipes", [case]), _tank(case.get("head") or case["fall"])
    stages: list[list[Any]] = [[duct_of(pipe)] for pipe in pipes]
    if "flow_rate" in case:
        stages.append([Pump(flow_rate=case["flow_rate"], efficiency=case.get("efficiency", 1))])
    links = list(_in_series(fluid_of(pipes[0]), top, _OPEN, *stages).links.values())
    if "flow_rate" not in case:
        return {"flow_rate": links[0].flow_rate, "head_losses": [link.head_loss for link in links]}
    return {
        "head_loss": links[0].head_loss,
        "pump_head": links[-1].head,
        "useful_power": links[-1].useful_power,
        "turbine_head": -links[-1].head,
        "electric_power": -links[-1].power,
    }


def pumped_out(case: Case) -> Case:
    outlet, fluid = jet(case), fluid_of(case)
    if "free_flow_rate" in case:
        free = Duct(outlet.section, length=0, minor_loss="exit")
        fan = Pump(power=free.operate(fluid, flow_rate=case["free_flow_rate"]).power)
        state = _in_series(fluid, _OPEN, _OPEN, [fan], [outlet])
        return {"flow_rate": state.links["0.0"].flow_rate}
    pump = Pump(flow_rate=case["velocity"] * outlet.section.area)
    state = _in_series(fluid, _tank(case["head"]), _OPEN, [outlet], [pump])
    at = state.links["1.0"]
    return {
        "pump_head": at.head,
        "useful_power": at.useful_power,
        "p_absolute_before_pump_at_far_end": state.nodes["1"].pressure + case["p_atmosphere"],
    }


def branching(case: Case) -> Case:
    nodes = {"main": Node(pressure=case["inlet_pressure"]), "tee": Node()}
    links = {"main": ("main", "tee", duct_of(case["main"]))}
    for name, branch in zip("ab", case["branches"], strict=True):
        nodes[name], links[name] = _tank(branch["rise"]), ("tee", name, duct_of(branch))
    state = Network(nodes, links).operate(fluid_of(case["main"]))
    total, *each = (link.flow_rate for link in state.links.values())
    return {"flow_rate": total, "branch_flows": each, "junction_head": state.nodes["tee"].head}


def cavitation(case: Case) -> Case:
    from scipy.optimize import brentq

    (first, second), fluid = case["pipes"], fluid_of(case["pipes"][0])
    ends = _tank(case["surface_above_pipe"]), Node(outflow=case["flow_rate"])
    boiling = (case["p_vapour"] - case["p_atmosphere"]) / pressure_per_head(fluid)

    def state(diameter: float, **changes: Any) -> Any:
        narrow = duct_of(second | {"diameter": diameter}, **changes)
        return _in_series(fluid, *ends, [duct_of(first)], [narrow])

    def head_above_boiling(diameter: float, **changes: Any) -> float:
        return float(state(diameter, **changes).grade_lines().hydraulic[-1] - boiling)

    with_contraction = partial(head_above_boiling, minor_loss={"contraction": duct_of(first)})
    stock = state(0.1)
    return {
        "darcy_f_A": stock.links["0.0"].darcy_f,
        "least_diameter_B": brentq(head_above_boiling, 0.08, 0.1),
        "least_diameter_B_with_K_from_Cc": brentq(with_contraction, 0.08, 0.1),
        "EGL_end_of_B_100mm": float(stock.grade_lines().energy[-1]),
        "HGL_end_of_B_100mm": float(stock.grade_lines().hydraulic[-1]),
    }
