"""The operating point of a duct in laminar flow, with walls that slide along it at a speed U.

With the pressure gradient G, and with Q and Q_drag from the laminar solutions:

    flow rate = U Q_drag + G Q/μ,      loss = G L + K ρV|V|/2
"""

import math
from functools import partial

from ductfem.base.errors import DuctError, warn
from ductfem.fields.result import solution_of
from ductfem.hydraulics.cautions import warn_of_slip_in, warn_of_unchecked_regime
from ductfem.hydraulics.fittings import warn_of_fittings
from ductfem.hydraulics.fluid import Fluid, inertia_of
from ductfem.hydraulics.model import DuctModel
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar import regimes
from ductfem.laminar.sliding import Sliding

# A sheared gap turns turbulent at this Reynolds number, based on D_h and the wall's speed. That is
# about 1500 based on the width of the gap.
_SHEARED_UP_TO = 3000


def sliding_point(
    duct: DuctModel, drag: Sliding, speed: float, fluid: Fluid, name: str, value: float
) -> OperatingPoint:
    flow, passages, count = duct.flow, duct.passages, duct.count
    density, viscosity = inertia_of(fluid), fluid.viscosity
    length, K = float(passages.length), float(passages.minor_loss)
    if passages.K_inf is not None or not length or (K and len(passages.area) > 1):
        raise DuctError(
            "A sliding wall needs developed flow. Give a length above zero, and leave developing "
            "out. If the section has separate passages, leave minor_loss out too."
        )
    dragged_rate, resistance = count * speed * drag.Q_drag, viscosity * length / (count * flow.Q)
    inertia = K * density / (2 * duct.area**2)
    if (rate := duct.given_rate(fluid.density, name, value)) is None:
        push = duct.given_loss(fluid.density, name, value) + resistance * dragged_rate
        rate = 2 * push / (resistance + math.sqrt(resistance**2 + 4 * inertia * abs(push)))
    gradient = resistance * (rate - dragged_rate) / length
    loss = gradient * length + inertia * rate * abs(rate)
    state = duct.state(fluid.density, rate, loss) | {name: value}

    # The pressure and the moving wall can each make the flow turbulent.
    Re_per_speed, velocity = density * flow.D_h / viscosity, state["velocity"]
    Re, shear = Re_per_speed * abs(velocity), gradient * flow.D_h / 4
    driven_speed = abs(rate - dragged_rate) / duct.area
    sheared_speed = abs(speed) * regimes.LAMINAR_UP_TO / _SHEARED_UP_TO if drag.drag > 0 else 0
    driven = regimes.effective_Re(Re_per_speed * driven_speed, flow.fRe)
    regime = regimes.regime(max(driven, Re_per_speed * sheared_speed))
    if fluid.density is None:
        fastest = max(driven_speed, regimes.effective_Re(driven_speed, flow.fRe), sheared_speed)
        warn_of_unchecked_regime(fluid, fastest * flow.D_h / viscosity)
    elif regime != "laminar":
        warn(f"The flow would be {regime}, but a sliding wall is computed only for laminar flow.")
    else:
        regimes.warn_of_transition(driven * flow.fRe / 64, driven)
    warn_of_slip_in(flow, fluid)
    if rate:
        warn_of_fittings(duct.fittings, flow.D_h, regime, velocity)
    if math.isinf(drag.drag) and speed:
        warn("The moving walls touch fixed ones, so the force on them is infinite. Leave a gap.")

    couette = solution_of(drag)
    rates = count * speed * (couette.Q_drag * couette.domain.frame.scale**2)
    rates += gradient / viscosity * 2 * passages.area * passages.D_h**2 / passages.fRe
    shares = rates / rates.sum() if rates.sum() else passages.area / duct.area
    darcy_f = 8 * shear / (density * velocity * abs(velocity)) if Re else math.inf
    pull = viscosity * speed * drag.drag if speed else 0
    state.update(Re=Re, Re_eff=regimes.effective_Re(Re, flow.fRe), regime=regime)
    state.update(resistance=resistance, wall_force=count * length * (pull - gradient * drag.Q_drag))
    state["entrance_length"] = partial(flow.entrance_length, min(Re, 2000 * flow.fRe / 64))
    return duct.build_point(state, fluid.density, shear, darcy_f, shares)
