"""Solve the textbook problems in `data/systems.json` through the public classes.

A case's "solver" names a function here or in `textbook_networks`. That function takes the case's
inputs, and returns its answers under the names that the case uses.
"""

import math
from typing import Any, cast

from ductfem import shapes
from ductfem.base.frozen import field_values
from ductfem.geometry.section import Section
from ductfem.hydraulics.channel import Channel
from ductfem.hydraulics.cylinders import RotatingCylinders
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.laminar.sliding import sliding
from ductfem.laminar.solve import solve

Case = dict[str, Any]

_POINT = ("flow_rate", "velocity", "Re", "darcy_f", "head_loss", "pressure_drop", "power")
_GIVENS = ("flow_rate", "velocity", "pressure_drop", "head_loss")
SETTINGS = ("length", "roughness", "rise", "minor_loss")
WATER = Fluid(1000, 1e-3)


def fluid_of(case: Case) -> Fluid:
    return Fluid(case.get("density", WATER.density), case.get("viscosity", WATER.viscosity))


def _section(case: Case) -> Section:
    if "gap" in case:
        return shapes.parallel_plates(case["gap"], case["width"])
    if "width" in case:
        return shapes.rectangle(case["width"], case.get("height") or case["depth"])
    if "outer_diameter" in case:
        return shapes.annulus(case["outer_diameter"], case["inner_diameter"])
    return shapes.circle(case.get("diameter", 1))


def duct_of(case: Case, **changes: Any) -> Duct:
    """Build a case's duct. Its friction is based on the hydraulic diameter, as in the books."""
    settings: Case = {key: case[key] for key in SETTINGS if key in case}
    settings |= {"diameter": "hydraulic", **changes}
    return Duct(_section(case), **settings)


def jet(case: Case) -> Duct:
    """Return one fitting that stands for a pipe of constant f and the jet at its end."""
    pipe = case.get("darcy_f", 0) * case.get("length", 0) / case["diameter"]
    return Duct(_section(case), length=0, minor_loss=[case["K"], pipe, "exit"])


def duct(case: Case) -> Case:
    fluid, pipe, given = fluid_of(case), duct_of(case), {k: case[k] for k in _GIVENS if k in case}
    if len(given) == 2:
        pipe, given = pipe.sized(fluid, **given), {"flow_rate": case["flow_rate"]}
        case = case | {"diameter": pipe.section.D_h}
    point = pipe.operate(fluid, **given)

    def point_with(**changes: Any) -> Any:
        return duct_of(case, **changes).operate(fluid, **given)

    answers = {name: getattr(point, name) for name in (*_POINT, "wall_shear", "sublayer")}
    assert point.darcy_f is not None
    assert point.head_loss is not None
    answers |= {
        "diameter": pipe.section.D_h,
        "u_tau": point.friction_velocity,
        "roughness_plus": 5 * pipe.roughness / (point.sublayer or math.inf),
        "darcy_f_on_D_eff": (on_D_eff := point_with(diameter="effective")).darcy_f,
        "pressure_drop_on_D_eff": on_D_eff.pressure_drop,
        "haaland_f": point_with(friction="haaland").darcy_f,
        "fanning_blasius": point_with(friction="blasius").fanning_f,
        "smooth_f": point_with(roughness=0).darcy_f,
        "equivalent_length": pipe.minor_loss * pipe.section.D_h / point.darcy_f,
        "z1": case.get("z2", 0) + point.head_loss,
        "p_tank": case.get("p_outlet", 0) + point.pressure_drop,
        "time": case.get("volume", 0) / point.flow_rate,
        "input_power": point.power / case.get("efficiency", 1),
        "effectiveness": point.velocity / math.sqrt(2 * GRAVITY * point.head_loss),
        "n": point.darcy_f**-0.5,
    }
    if "gap" in case:
        ratio = pipe.flow.velocity(0, 0.005 - case["gap"] / 2) / pipe.flow.u_mean
        answers["u_at_5mm"] = point.velocity * float(ratio)
    elif point.regime == "turbulent":
        axis = pipe.section.D_h / 2
        answers |= {f"u_max_{law}_law": float(point.profile(axis, law)) for law in ("log", "power")}
    return answers


def _smooth_f(section: Section, Re: float) -> float:
    point = Duct(section, length=1e4).operate(Fluid(Re / section.D_h, 1), velocity=1)
    return cast(float, point.darcy_f)


def by_reynolds(case: Case) -> Case:
    pipe, plates, numbers = shapes.circle(1), shapes.parallel_plates(0.5), case["Re"]
    return {
        "n": [_smooth_f(pipe, Re) ** -0.5 for Re in numbers],
        "f_plates_over_f_pipe": [_smooth_f(plates, Re) / _smooth_f(pipe, Re) for Re in numbers],
        "L_over_D": [solve(pipe).entrance_length(Re) for Re in numbers],
    }


def laminar_profile(case: Case) -> Case:
    flow = solve(shapes.circle(4), tol=1e-11)
    return {"u_max": case["u_at_half_radius"] * flow.u_max / float(flow.velocity(1, 0))}


def viscometer(case: Case) -> Case:
    resistance = solve(_section(case)).resistance(viscosity=1, length=case["length"])
    if "levels" in case:
        tank, fall = math.pi / 4 * case["tank_diameter"] ** 2, case["levels"][0] / case["levels"][1]
        kinematic = GRAVITY * case["time"] / (tank * resistance * math.log(fall))
        return {"kinematic_viscosity": kinematic}
    viscosity = case["density"] * GRAVITY * case["head"] / (resistance * case["flow_rate"])
    return {"viscosity": viscosity} | duct(case | {"viscosity": viscosity})


def cylinders(case: Case) -> Case:
    r1, r2, speed = case["inner_radius"], case["outer_radius"], case["omega_inner"]
    gap = RotatingCylinders(2 * r1, 2 * r2, length=case.get("length", 1))
    unit = gap.operate(Fluid(1, 1), inner_speed=speed).torque
    fluid = Fluid(case.get("density", 1), case.get("torque", unit) / unit)
    state = gap.operate(fluid, inner_speed=speed)
    return {name: getattr(state, name) for name in ("Re", "power", "Taylor")} | {
        "viscosity": fluid.viscosity,
        "inner_shear": state.wall_shear,
        "v_mid_gap": float(state.velocity((r1 + r2) / 2)),
        "torque_over_narrow_gap_torque": unit * (r2 - r1) / (2 * math.pi * r1**3 * speed),
    }


def couette(case: Case) -> Case:
    gap, speed, fluid = case["gap"], case["wall_speed"], Fluid(1, case["viscosity"])
    plates = Duct(shapes.parallel_plates(gap), length=1)
    slides: Case = {"moving": "top", "wall_speed": speed}
    # The fixed wall has no shear when the sliding wall carries the whole pressure force.
    free, loaded = (plates.operate(fluid, pressure_drop=drop, **slides) for drop in (0, -1))
    assert free.wall_force is not None
    assert loaded.wall_force is not None
    rise = free.wall_force / (gap - loaded.wall_force + free.wall_force)
    point = plates.operate(fluid, pressure_drop=-rise, **slides)
    dragged = speed * sliding(plates.section, moving="top").velocity(0, 0)
    return {
        "dp_dx_for_no_shear_on_fixed_wall": rise,
        "flow_per_width": point.flow_rate,
        "shear_on_moving_wall": point.wall_force,
        "u_mid_gap": float(dragged - rise / fluid.viscosity * plates.flow.velocity(0, 0)),
        "dp_dx_for_no_net_flow": -plates.operate(fluid, flow_rate=0, **slides).pressure_drop,
    }


def area_change(case: Case) -> Case:
    if "area_ratio" in case:
        narrow, wide = shapes.rectangle(case["area_ratio"], 1), shapes.rectangle(1, 1)
        return {"K": Duct(narrow, length=0, minor_loss={"contraction": wide}).minor_loss}
    narrow, wide = shapes.circle(case["d1"]), shapes.circle(case["d2"])
    step = Duct(narrow, length=0, minor_loss=case.get("K", {"expansion": wide}))
    point = step.operate(fluid_of(case), velocity=case["velocity"])
    slow = point.flow_rate / wide.area
    regained = case["density"] * (point.velocity**2 - slow**2) / 2 - point.pressure_drop
    return {
        "K": step.minor_loss,
        "velocity_2": slow,
        "head_loss": point.head_loss,
        "p2": case["p1"] + regained,
        "bernoulli_error": point.pressure_drop,
    }


def open_channel(case: Case) -> Case:
    def state(**law: Any) -> Any:
        channel = Channel(_section(case), slope=case["slope"], **law)
        return channel.operate(fluid_of(case), depth=case["depth"])

    manning, darcy = state(manning=case["manning_n"]), state(roughness=case["roughness"])
    return field_values(darcy) | {"manning_flow": manning.flow_rate, "chezy_C": manning.chezy}


def economic(case: Case) -> Case:
    price = case["hours"] * case["price_per_kWh"] / 1000 / case["efficiency"]
    costs = {"capital": case["capital_per_m_year_at_1m"], "exponent": case["exponent"]}
    answers, fluid, rate = {}, fluid_of(case), case["flow_rate"]
    for law in ("blasius", "colebrook"):
        metre = duct_of(case, length=1, friction=law)
        best = metre.economic(fluid, flow_rate=rate, power_cost=price, **costs)
        answers[f"diameter_{law}"] = best.section.D_h
    capital = costs["capital"] * best.section.D_h ** costs["exponent"]
    return answers | {
        "cost_per_m_year": capital + price * best.operate(fluid, flow_rate=rate).power
    }


def tank(case: Case) -> Case:
    outlet, head = jet(case), case.get("head", 1)
    first = outlet.operate(WATER, head_loss=head)
    hole = Duct(outlet.section, length=0, minor_loss="exit")
    hole = hole.sized(WATER, flow_rate=first.flow_rate, head_loss=head)
    volume = head * math.pi / 4 * case.get("tank_diameter", 0) ** 2
    return {
        "flow_rate": first.flow_rate,
        "first_flow_rate": first.flow_rate,
        "first_velocity": first.velocity,
        "time_to_empty": 2 * volume / first.flow_rate,
        "equivalent_diameter": hole.section.D_h,
    }
