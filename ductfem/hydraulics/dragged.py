"""The state of a duct in laminar flow, with walls that slide along it at a speed U.

flow rate = U Q_drag + G Q/μ,      loss = G L + K ρV|V|/2
"""

import math
from functools import partial

import numpy as np

from ductfem.base.errors import DuctError, warn
from ductfem.fields.result import solution_of
from ductfem.geometry.section import geometry_of
from ductfem.hydraulics import cautions
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.point import OperatingPoint
from ductfem.hydraulics.state import Run
from ductfem.laminar import regimes
from ductfem.laminar.sliding import Sliding

# On D_h and the wall's speed: a sheared gap turns turbulent at about 1500 on its own width.
_SHEARED_UP_TO = 3000


def dragged_point(
    run: Run, drag: Sliding, speed: float, fluid: Fluid, name: str, value: float
) -> OperatingPoint:
    flow, own, (density, viscosity) = run.flow, run.passages, (fluid.density, fluid.viscosity)
    length, K = float(own.length), float(own.minor_loss)
    if own.K_inf is not None or not length or (K and len(own.area) > 1):
        raise DuctError(
            "A sliding wall needs a duct of some length in developed flow. Leave developing out, "
            "and with separate passages minor_loss too."
        )
    carried, resistance = speed * drag.Q_drag, viscosity * length / flow.Q
    inertia = K * density / (2 * flow.area**2)
    if (rate := run.given_rate(fluid, name, value)) is None:
        push = run.given_loss(fluid, name, value) + resistance * carried
        rate = 2 * push / (resistance + math.sqrt(resistance**2 + 4 * inertia * abs(push)))
    gradient = resistance * (rate - carried) / length
    state = run.state(fluid, rate, gradient * length + inertia * rate * abs(rate))
    state[name] = value

    per_speed, velocity = density * flow.D_h / viscosity, state["velocity"]
    Re, shear = per_speed * abs(velocity), gradient * flow.D_h / 4
    driven = regimes.effective_Re(per_speed * abs(rate - carried) / flow.area, flow.fRe)
    sheared = per_speed * abs(speed) * (drag.drag > 0) * regimes.LAMINAR_UP_TO / _SHEARED_UP_TO
    if (regime := regimes.regime(max(driven, sheared))) != "laminar":
        warn(f"The flow would be {regime}, but a sliding wall is computed only for laminar flow.")
    else:
        regimes.warn_of_transition(driven * flow.fRe / 64, driven)
    cautions.warn_of_slip_in(flow, fluid)
    if rate:
        cautions.warn_of_fittings(run.fittings, flow.D_h, regime, velocity)
    if math.isinf(drag.drag) and speed:
        warn("The moving walls touch fixed ones, so the force on them is infinite. Leave a gap.")
    couette = solution_of(drag)
    rates = speed * (couette.Q_drag * couette.domain.frame.scale**2)
    rates += gradient / viscosity * 2 * own.area * own.D_h**2 / own.fRe
    shares = rates / rates.sum() if rates.sum() else own.area / flow.area
    darcy_f = 8 * shear / (density * velocity * abs(velocity)) if Re else math.inf
    pull = viscosity * speed * drag.drag if speed else 0
    return OperatingPoint(
        entrance_length=partial(flow.entrance_length, min(Re, 2000 * flow.fRe / 64)),  # type: ignore[arg-type]
        **state,
        Re=Re,
        Re_eff=regimes.effective_Re(Re, flow.fRe),
        regime=regime,
        darcy_f=darcy_f,
        fanning_f=darcy_f / 4,
        wall_shear=shear,
        power=state["flow_rate"] * state["pressure_drop"] + 0.0,
        shares=tuple(
            np.asarray(shares)[geometry_of(flow.section).outline.largest_first()].tolist()
        ),
        resistance=resistance,
        friction_velocity=math.sqrt(abs(shear) / density),
        wall_force=length * (pull - gradient * drag.Q_drag),
    )
