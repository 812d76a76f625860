"""`ductfem pipe`."""

import math
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import click

from ductfem import export
from ductfem.base import units
from ductfem.base.errors import DuctError, collected_warnings, warn, warnings_so_far
from ductfem.base.wording import kind_of
from ductfem.cli import common, fluids
from ductfem.cli.ranges import values_of
from ductfem.cli.sections import Options
from ductfem.geometry.section import geometry_of
from ductfem.hydraulics.duct import GIVENS, SETTINGS, AnyFluid, Duct, on_D_h_alone
from ductfem.hydraulics.fluid import Fluid
from ductfem.laminar.solve import solve
from ductfem.report import duct as text
from ductfem.report.duct import Answer
from ductfem.report.figures import description
from ductfem.rheology.fluid import NonNewtonian
from ductfem.writers.atomic import save_text
from ductfem.writers.records import Record, fluid_record

_MOST_POINTS = 10_000
_STATES = {
    "flow_rate": "By volume or by mass, such as 10L/s, 150gpm or 2kg/s.",
    "mass_flow": "The flow rate by mass.",
    "velocity": "The mean velocity.",
    "pressure_drop": "Inlet minus outlet, with the rise.",
    "head_loss": "The loss as a head, without the rise.",
}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _states(given: dict[str, Any], fluid: AnyFluid) -> list[dict[str, Any]]:
    """Each has one given, or two for sizing."""
    names = [name for name in _STATES if given[name] is not None]
    sizing = len(names) == 2 and "flow" in names[0] and names[1] in ("pressure_drop", "head_loss")
    if len(names) != 1 and not sizing:
        got = " and ".join(map(_flag, names)) or "none"
        raise DuctError(
            "Give one of --flow-rate, --velocity, --pressure-drop and --head-loss, or for sizing "
            f"--flow-rate with one of the last two; got {got}."
        )

    def parsed(name: str, word: str) -> float:
        if name == "flow_rate":
            return fluids.flow_rate_from(_flag(name), word, fluid)
        value = units.quantity(_flag(name), word, GIVENS[name])
        return value / fluid.density if name == "mass_flow" else value

    axes = [values_of(_flag(name), given[name], partial(parsed, name)) for name in names]
    if (count := math.prod(axis.size for axis in axes)) > _MOST_POINTS:
        raise DuctError(f"That is {count:,} points. Give at most {_MOST_POINTS:,}.")
    keys = ["flow_rate" if name == "mass_flow" else name for name in names]
    lists = ([axis.value(k) for k in range(axis.size)] for axis in axes)
    return [dict(zip(keys, values, strict=True)) for values in product(*lists)]


def _answer(duct: Duct, fluid: AnyFluid, state: dict[str, Any]) -> Answer:
    if len(state.keys() & GIVENS) == 1:
        return Answer(duct, duct.operate(fluid, **state), None)
    if "moving" in state:
        raise DuctError("A duct with a sliding wall cannot be sized. Give a flow rate or a loss.")
    sized = duct.sized(fluid, **state)
    point = sized.operate(fluid, flow_rate=state["flow_rate"])
    return Answer(sized, point, sized.flow.D_h / duct.flow.D_h)


def _answers(duct: Duct, fluid: AnyFluid, states: list[dict[str, Any]]) -> list[Answer]:
    """Points that have a doubt of the same kind share one warning."""
    answers, doubts = [], dict[str, list[str]]()
    for state in states:
        with collected_warnings() as messages:
            answers.append(_answer(duct, fluid, state))
        for message in messages:
            doubts.setdefault(kind_of(message), []).append(message)
    for alike in doubts.values():
        warn(f"At {len(alike)} of {len(states)} points, first: " * (len(states) > 1) + alike[0])
    return answers


def _save(
    path: Path, answers: list[Answer], alone: Answer | None, fluid: AnyFluid, conditions: list[str]
) -> None:
    """A page or a picture."""
    from ductfem.plot.losses import loss_figure
    from ductfem.plot.moody import moody_figure
    from ductfem.plot.style import save_figure
    from ductfem.report.duct_page import duct_report, flow_at

    duct, point, scale = answers[0]
    name = geometry_of(duct.section).name
    if point.wall_force is not None:
        raise DuctError(f"{path} would show a duct whose walls are at rest. Save a .csv or .json.")
    if scale and len(answers) > 1:
        raise DuctError(f"{path} would show one duct, but these are of several sizes. Save a .csv.")
    if path.suffix.lower() == ".html":
        save_text(duct_report(answers, alone, fluid, conditions, warnings_so_far()), path)
    elif len(answers) > 1:
        save_figure(loss_figure(duct, fluid, [answer.point for answer in answers], name), path)
    elif isinstance(fluid, NonNewtonian):
        save_figure(flow_at(duct, fluid, point).plot(), path)
    else:
        save_figure(moody_figure(duct, point, name), path)


def _record(answer: Answer, fluid: AnyFluid) -> Record:
    duct = answer.duct
    record = (
        answer.record() | {"fRe": duct.flow.fRe, "D_eff": duct.flow.D_eff} | fluid_record(fluid)
    )
    return record | {name: getattr(duct, name) for name in SETTINGS}


@click.command("pipe")
@common.takes_section
@common.quantity_option("--length", units.LENGTH, "The duct's length.", required=True)
@common.combined(
    click.option(_flag(n), metavar="VALUE", help=about) for n, about in _STATES.items()
)
@fluids.takes_any_fluid
@click.option("--roughness", default="0", help="A length, or a material such as 'cast iron'.")
@common.quantity_option("--rise", units.LENGTH, "The outlet's height over the inlet.", default="0")
@click.option(
    "--minor-loss",
    default="0",
    help="Loss coefficients and fittings, such as 'sharp inlet, 2 threaded elbows, 0.4, exit'.",
)
@fluids.diameter_option("effective")
@fluids.friction_option
@click.option("--developing", is_flag=True, help="Add the extra loss of a short laminar duct.")
@common.walls_option("--moving", "In laminar flow, let these walls slide")
@common.quantity_option("--wall-speed", units.VELOCITY, "Their speed, towards the outlet.")
@common.us_option
@common.save_option(
    "Write a report (.html), the results (.json .csv), or a picture (.png .svg .pdf) of the "
    "Moody chart, the loss curve, or a non-Newtonian flow."
)
def command(
    words: tuple[str, ...], options: Options, tol: float, as_json: bool, **given: Any
) -> None:
    """The loss, the flow rate or the size of a duct, in any regime.

    Give a flow rate or a velocity for the loss, a loss for the flow rate, or both a flow rate and
    a loss for the size. A list, a,b,c, or a range, start:stop:count, gives a curve. Numbers without
    a unit are SI.

    \b
    ductfem pipe profile.dxf --length 30m --flow-rate 10L/s --fluid water --roughness PVC
    """
    paths = common.targets(given["save"], (*export.PICTURES, *export.TABLES, ".html"), words)
    fluid = fluids.any_fluid_from(given)
    states = _states(given, fluid)
    material, given["roughness"] = fluids.roughness_from("--roughness", given["roughness"])
    given["minor_loss"] = fluids.minor_losses("--minor-loss", given["minor_loss"])
    section, moving = options.with_walls(words, "--moving", given["moving"])
    slides = {"moving": moving or None, "wall_speed": given["wall_speed"]}
    slides = slides if moving or given["wall_speed"] is not None else {}
    states = [state | slides for state in states]
    duct = Duct(solve(section, tol=tol), **{name: given[name] for name in SETTINGS})
    answers, alone = _answers(duct, fluid, states), None
    lines = [text.settings_line(duct, material), fluids.fluid_line(fluid, given)]
    lines.append(text.friction_line(duct, fluid))
    rows = [_record(answer, fluid) for answer in answers]
    record: Record = {"rows": rows}
    if len(answers) > 1:
        table = common.aligned(text.curve_rows(answers))
    else:
        with suppress(DuctError):
            alone = None if slides else _answer(on_D_h_alone(duct), fluid, states[0])
        record = rows[0] | {"D_h_alone": alone and alone.record()}
        table = common.aligned(*text.point_rows(answers[0], alone))
        if section.passages > 1 and not slides and isinstance(fluid, Fluid):
            lines.append(text.division(answers[0], fluid))
        if answers[0].scale:
            lines.append(f"Sized to {description(answers[0].duct.section)}")
    for path in paths:
        if not export.saved_as_table(path, record, rows):
            _save(path, answers, alone, fluid, lines)
    notes = text.peak_shear_notes(answers[0]) if len(answers) == 1 else []
    common.answer(section, record, as_json, *lines, "", table, *notes)
