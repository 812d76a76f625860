"""`ductfem pipe`."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.cli import fluids
from ductfem.cli.command import Command
from ductfem.cli.inputs import TOL, US, Inputs, Number, switch, text, walls
from ductfem.cli.ranges import at_each_point, values_of
from ductfem.cli.section_options import SECTION, read_section
from ductfem.hydraulics.duct import GIVENS, SETTINGS, AnyFluid, Duct, inside_of, on_D_h_alone
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.friction import LAWS
from ductfem.laminar.solve import solve
from ductfem.output.answer import Answer
from ductfem.output.pages.document import Numeric
from ductfem.output.view import describe
from ductfem.output.views.duct import Case, DuctView

_MOST_POINTS = 10_000
_STATES = {
    "flow_rate": "The flow rate by volume or by mass, such as 10L/s, 150gpm or 2kg/s.",
    "mass_flow": "The flow rate by mass, such as 2kg/s.",
    "velocity": "The mean velocity.",
    "pressure_drop": "The pressure at the inlet minus that at the outlet. It includes the rise.",
    "head_loss": "The loss to friction and fittings, as a head. It leaves out the rise.",
}


def _axes(given: Inputs, fluid: AnyFluid) -> dict[str, Sequence[float]]:
    """Read the values of the one quantity that is given, or of the two for sizing."""
    names = given.among(*_STATES)
    sizing = len(names) == 2 and "flow" in names[0] and names[1] in ("pressure_drop", "head_loss")
    if len(names) != 1 and not sizing:
        raise DuctError(
            "Give one of --flow-rate, --velocity, --pressure-drop and --head-loss. To find the "
            "size, give --flow-rate with one of the last two. You gave "
            f"{' and '.join(map(given.flag, names)) or 'none'}."
        )

    def parse(name: str, word: str) -> float:
        if name == "flow_rate":
            return fluids.read_flow_rate(given, name, fluid, word)
        value = given.parse(name, word, GIVENS[name]).value
        return value / fluid.density if name == "mass_flow" else value

    axes = {}
    for name in names:
        values = values_of(given.flag(name), given[name], partial(parse, name))
        axes[name.replace("mass_flow", "flow_rate")] = values
    return axes


def _operate(duct: Duct, fluid: AnyFluid, **state: Any) -> Case:
    if len(state.keys() & GIVENS) == 1:
        return Case(duct, fluid, duct.operate(fluid, **state), None)
    if "moving" in state:
        raise DuctError("A duct with a sliding wall cannot be sized. Give a flow rate or a loss.")
    sized = duct.sized(fluid, **state)
    point = sized.operate(fluid, flow_rate=state["flow_rate"])
    return Case(sized, fluid, point, sized.flow.D_h / duct.flow.D_h)


def _conditions(duct: Duct, fluid: AnyFluid, material: str, given: Inputs) -> list[str]:
    length, roughness, rise = (
        given.display.echo(name, getattr(duct, name), "m")
        for name in ("length", "roughness", "rise")
    )
    settings = f"length {length}, roughness {roughness}{material and f' ({material})'}, rise {rise}"
    if isinstance(fluid, Fluid):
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
    return [settings, fluids.describe_fluid(fluid, given), method]


def pipe(given: Inputs) -> Answer:
    """Find the pressure drop, the flow rate or the size of a duct.

    The flow may be laminar or turbulent. Give a flow rate or a velocity to find the pressure drop.
    Give a pressure drop or a head loss to find the flow rate. Give both a flow rate and a loss to
    find the size. A list such as 1,2,5 or a range such as 1:10:4 (start:stop:count) gives a curve.

    \b
    ductfem pipe profile.dxf --length 30m --flow-rate 10L/s --fluid water --roughness PVC
    """
    axes = _axes(given, fluid := fluids.read_any_fluid(given))
    settings = given.pick(*SETTINGS)
    material, settings["roughness"] = fluids.read_roughness(given, given["roughness"])
    settings["minor_loss"] = fluids.read_minor_losses("--minor-loss", given["minor_loss"])
    section, moving, _ = read_section(given, "moving")
    slides = {"moving": moving, "wall_speed": given["wall_speed"]}
    slides = slides if moving or given["wall_speed"] is not None else {}
    duct = Duct(solve(section, tol=given["tol"]), **settings)
    cases = at_each_point(axes, partial(_operate, duct, fluid, **slides), _MOST_POINTS)

    conditions, round_pipe = _conditions(duct, fluid, material, given), None
    if len(cases) == 1 and not slides:
        with suppress(DuctError):
            [round_pipe] = at_each_point(axes, partial(_operate, on_D_h_alone(duct), fluid), 1)
        [(sized, _, point, scale)] = cases
        if section.passages > 1 and isinstance(fluid, Fluid):
            regimes = inside_of(sized).passage_regimes(fluid, point.flow_rate).items()
            parts = (
                f"{n} {kind}, with {100 * share:.3g}% of the flow" for kind, (n, share) in regimes
            )
            conditions.append(f"The passages are in parallel: {'; '.join(parts)}.")
        if scale:
            size = describe(sized.section, given.display)
            conditions.append(f"Scale the section by {scale:.4g}. The fluid then spans {size}.")
    return Answer([DuctView(cases, given.display, section, round_pipe)], conditions)


COMMAND = Command(
    pipe,
    [
        Number("--length", "The length of the duct.", units.LENGTH, required=True),
        *(text(f"--{name.replace('_', '-')}", "VALUE", about) for name, about in _STATES.items()),
        *fluids.fluid_options(non_newtonian=True),
        text(
            "--roughness",
            "VALUE",
            "The roughness of the walls, as a length or as a material such as 'cast iron'. They "
            "are smooth by default.",
            default="0",
        ),
        Number("--rise", "The height of the outlet above the inlet.", units.LENGTH, default="0"),
        text(
            "--minor-loss",
            "LIST",
            "Fittings and loss coefficients, such as 'sharp inlet, 2 threaded elbows, 0.4, exit'.",
            default="0",
        ),
        *fluids.friction_options("effective"),
        switch("--developing", "Add the extra loss in the entrance of a short laminar duct."),
        walls("--moving", "Let these walls slide along the duct, in laminar flow."),
        Number(
            "--wall-speed", "The speed of the moving walls, towards the outlet.", units.VELOCITY
        ),
        *SECTION,
        TOL,
        US,
    ],
    DuctView,
)
