"""`ductfem pipe`."""

from contextlib import suppress
from functools import partial
from typing import Any

from ductfem.base import units
from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.cli import flows, fluids
from ductfem.cli.command import Command
from ductfem.cli.inputs import TOL, US, Group, Inputs, Number, flow_rate, switch, walls
from ductfem.cli.section_options import SECTION, read_section
from ductfem.cli.tolerance import WALL_TOLERANCE, read_tolerance
from ductfem.hydraulics.duct import GIVENS, AnyFluid, Duct, inside_of, on_D_h_alone
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.friction import LAWS
from ductfem.hydraulics.tolerance import Ranges, laminar_ranges, why_unbounded
from ductfem.laminar.solve import solve
from ductfem.output.answer import Answer
from ductfem.output.pages.document import Numeric
from ductfem.output.view import View, describe
from ductfem.output.views.duct import Case, DuctView
from ductfem.output.views.wall_tolerance import Spread, WallToleranceView


def _state(given: Inputs, fluid: AnyFluid) -> dict[str, Any]:
    """Read the one quantity that is given, or the two for sizing."""
    names = given.among(*flows.STATE_KEYS)
    sizing = len(names) == 2 and "flow" in names[0] and names[1] in ("pressure_drop", "head_loss")
    if len(names) != 1 and not sizing:
        raise DuctError(
            "Give one of --flow-rate, --velocity, --pressure-drop and --head-loss. To find the "
            "size, give --flow-rate with one of the last two. You gave "
            f"{' and '.join(map(given.flag, names)) or 'none'}."
        )
    return flows.read_state(given, fluid)


def _operate(duct: Duct, fluid: AnyFluid, **state: Any) -> Case:
    if len(state.keys() & GIVENS) == 1:
        return Case(duct, fluid, duct.operate(fluid, **state), None)
    if "moving" in state:
        raise DuctError("A duct with a sliding wall cannot be sized. Give a flow rate or a loss.")
    sized = duct.sized(fluid, **state)
    point = sized.operate(fluid, flow_rate=state["flow_rate"])
    return Case(sized, fluid, point, sized.flow.D_h / duct.flow.D_h)


def _as_round_pipe(duct: Duct, fluid: AnyFluid, state: dict[str, Any]) -> Case | None:
    with suppress(DuctError), collected_warnings():
        return _operate(on_D_h_alone(duct), fluid, **state)
    return None


def _as_made(given: Inputs, case: Case) -> list[WallToleranceView]:
    duct, fluid, point, scale = case
    # A picture that has been scaled to another size has no pixels to speak of.
    is_wanted = given["wall_tolerance"] is not None or not scale
    made, origin = read_tolerance(given, duct.flow) if is_wanted else (None, "")
    if not made:
        return []
    spreads: dict[str, Spread | None] = dict.fromkeys(Ranges._fields)
    if not (why := why_unbounded(duct, fluid, point)):
        assert isinstance(fluid, Fluid)
        friction = duct.flow.resistance(viscosity=fluid.viscosity, length=duct.length) / duct.count
        drawn = friction, point.pressure_drop, point.flow_rate
        ranges = laminar_ranges(duct, fluid, point, made)
        spreads = dict(zip(spreads, zip(drawn, ranges, strict=True), strict=True))
    elif origin:
        return []
    else:
        warn(f"The wall tolerance bounds only the laminar Q here, and not the loss, because {why}.")
    return [WallToleranceView(made, given.display, spreads, origin)]


def _conditions(duct: Duct, fluid: AnyFluid, material: str, given: Inputs) -> list[str]:
    length, roughness, rise = (
        given.display.echo(name, getattr(duct, name), "m")
        for name in ("length", "roughness", "rise")
    )
    settings = f"length {length}, roughness {roughness}{material and f' ({material})'}, rise {rise}"
    if fluid.density is None:
        method = "The flow is taken as laminar. Without a density, its regime was not checked."
    elif isinstance(fluid, Fluid):
        law, laminar = LAWS[duct.friction].author, "from Shah" if duct.developing else "fRe/Re"
        diameter = "D_eff" if duct.diameter == "effective" else "D_h"
        method = (
            f"The friction factor is {laminar} in laminar flow, and from {law} with {diameter} in "
            "turbulent flow."
        )
    else:
        accuracy = "estimated to 0.1%" if fluid.yield_stress else "bounded to 0.01%"
        method = (
            f"The flow is taken as laminar, and its rate is {accuracy}. Re is Metzner and Reed's."
        )
    settings = Numeric(f"{settings}, fittings' total K {duct.minor_loss:g}")
    conditions = [settings, fluids.describe_fluid(fluid, given), method]
    if duct.count > 1:
        conditions.append(
            f"There are {duct.count:,} identical ducts in parallel. The flow rate, the power, the "
            "resistance and any force are for all of them."
        )
    return conditions


def pipe(given: Inputs) -> Answer:
    """Find the pressure drop, the flow rate or the size of a duct.

    The flow may be laminar or turbulent. Give a flow rate or a velocity to find the pressure drop.
    Give a pressure drop or a head loss to find the flow rate. Give both a flow rate and a loss to
    scale the whole section, or use --find to change only one of its sizes.

    \b
    ductfem pipe profile.dxf --length 30m --flow-rate 10L/s --fluid water --roughness PVC
    ductfem pipe circle diameter=20mm:50mm:7 --length 30m --flow-rate 1L/s --fluid water
    """
    state = _state(given, fluid := fluids.read_any_fluid(given))
    settings, material = flows.read_settings(given)
    section, moving, _ = read_section(given, "moving")
    slides = {"moving": moving, "wall_speed": given["wall_speed"]}
    slides = slides if moving or given["wall_speed"] is not None else {}
    duct = given.memo(Duct, given.memo(solve, section, tol=given["tol"]), **settings)
    sized, _, point, scale = case = _operate(duct, fluid, **state, **slides)

    conditions = _conditions(duct, fluid, material, given)
    if section.passages > 1 and isinstance(fluid, Fluid) and not slides:
        regimes = inside_of(sized).passage_regimes(fluid, point.flow_rate).items()
        parts = (f"{n} {kind}, with {100 * share:.3g}% of the flow" for kind, (n, share) in regimes)
        conditions.append(f"The passages are in parallel: {'; '.join(parts)}.")
    if scale:
        size = describe(sized.section, given.display)
        conditions.append(f"Scale the section by {scale:.4g}. The fluid then spans {size}.")
    round_pipe = None if slides else partial(_as_round_pipe, duct, fluid, state)
    gives_loss = not state.keys() & {"pressure_drop", "head_loss"}
    charted = "D_h" if scale else "pressure_drop" if gives_loss else "flow_rate"
    made = _as_made(given, case)
    views: list[View[Any]] = [DuctView(case, given.display, section, round_pipe), *made]
    pictured = made[0] if made and not made[0].origin else None
    return Answer(views, conditions, charted=[charted], pictured=pictured)


COMMAND = Command(
    pipe,
    [
        Number("--length", "The length of the duct.", units.LENGTH, required=True),
        flow_rate("10L/s, 150gpm or 2kg/s"),
        *flows.STATES,
        flows.COUNT,
        *flows.LOSSES,
        switch("--developing", "Add the extra loss in the entrance of a short laminar duct."),
        WALL_TOLERANCE,
        walls("--moving", "Let these walls slide along the duct, in laminar flow."),
        Number(
            "--wall-speed", "The speed of the moving walls, towards the outlet.", units.VELOCITY
        ),
        Group("The fluid", fluids.fluid_options(non_newtonian=True)),
        *SECTION,
        TOL,
        US,
    ],
    DuctView,
    sweeps=True,
)
