"""`ductfem heat`."""

import textwrap
from dataclasses import replace
from typing import Any

import click

from ductfem import export
from ductfem.base import units
from ductfem.base.display import Unit, unit_for
from ductfem.base.errors import DuctError, warn
from ductfem.base.values import positive
from ductfem.cli import common, fluids
from ductfem.cli.sections import Options
from ductfem.geometry.section import check_metres
from ductfem.heat.conditions import CONDITIONS
from ductfem.heat.exchange import Stream, exchange
from ductfem.heat.transfer import HeatTransfer, heat_transfer
from ductfem.hydraulics import cautions
from ductfem.hydraulics.fluid import ROOM, Fluid
from ductfem.laminar.solve import solve
from ductfem.report.figures import PASSAGES, Line, heat_lines
from ductfem.writers.records import heat_record

_OF_A_STREAM = (
    "flow_rate",
    "length",
    "wall_temperature",
    "inlet_temperature",
    *fluids.FLUID_KEYS,
)
_MEANINGS = {
    "Re": "on D_h",
    "x_star": "length/(D_h Re Pr)",
    "Nu_mean": "over the length, with the walls at one temperature",
    "h": "its mean",
    "effectiveness": "(outlet - inlet)/(wall - inlet)",
}


def _fluid(given: dict[str, Any], inlet: float) -> Fluid:
    if given["flow_rate"] is None or given["length"] is None:
        raise DuctError("For h and the outlet temperature, give a fluid, --flow-rate and --length.")
    if given["fluid"] and given["temperature"] is None:
        given = given | {"temperature": repr(inlet)}
    typed = {key: given[key] for key in ("conductivity", "heat_capacity") if given[key] is not None}
    fluid = replace(fluids.fluid_from(given, "Heat transfer"), **typed)
    if fluid.conductivity is None or fluid.heat_capacity is None:
        raise DuctError("Give the fluid's --conductivity and --heat-capacity, or name it.")
    return fluid


def _exchange(
    heat: HeatTransfer, fluid: Fluid, given: dict[str, Any], inlet: float
) -> dict[str, Any]:
    check_metres(heat.section)
    rate = positive("--flow-rate", fluids.flow_rate_from("--flow-rate", given["flow_rate"], fluid))
    stream = Stream(rate, *(getattr(fluid, name) for name in Stream._fields[1:]))
    length, wall = positive("--length", given["length"]), given["wall_temperature"]
    flow, outlet = solve(heat.section), inlet
    found = exchange(heat, flow, stream, length)._asdict()
    if wall is not None:
        outlet = inlet + found["effectiveness"] * (wall - inlet)
        found |= {"inlet_temperature": inlet, "outlet_temperature": outlet}
        found["heat_rate"] = (outlet - inlet) * rate * stream.density * stream.heat_capacity
    cautions.warn_of_slip_in(flow, fluid)
    cautions.warn_of_phase_change(fluid, inlet=inlet, outlet=outlet, wall=wall or inlet)
    return found


def _exchange_lines(found: dict[str, Any]) -> list[Line]:
    shown = dict.fromkeys(("inlet_temperature", "outlet_temperature"), unit_for("temperature"))
    shown |= {"h": unit_for("h"), "heat_rate": unit_for("heat")}
    lines = [
        Line(n, v if isinstance(v, str) else shown.get(n, Unit("")).text(v), _MEANINGS.get(n, ""))
        for n, v in found.items()
    ]
    hint = Line("outlet_temperature", "", "add --wall-temperature")
    return lines + [hint] * ("heat_rate" not in found)


@click.command("heat")
@common.takes_section
@common.walls_option("--heated", "Heat only these walls")
@click.option("--flow-rate", metavar="VALUE", help="With a fluid and a length, for h and NTU.")
@common.quantity_option("--length", units.LENGTH, "The heated length.")
@fluids.takes_fluid
@common.quantity_option("--conductivity", units.CONDUCTIVITY, "Of a fluid that has no name.")
@common.quantity_option("--heat-capacity", units.HEAT_CAPACITY, "Likewise.")
@common.quantity_option("--wall-temperature", units.TEMPERATURE, "For the outlet temperature.")
@common.quantity_option("--inlet-temperature", units.TEMPERATURE, "[default: --temperature]")
@click.option("--condition", type=click.Choice(CONDITIONS), default="H1", help="For a picture.")
@common.us_option
@common.save_option(
    "Write a picture, a report (.html), the mesh with its temperatures (.vtu .vtk .msh), the "
    "walls' flux (.csv) or the figures (.json)."
)
def command(
    words: tuple[str, ...], options: Options, tol: float, as_json: bool, **given: Any
) -> None:
    """The Nusselt numbers of laminar flow, and what a length of duct does to a stream.

    \b
    ductfem heat rectangle width=4mm height=1mm --heated bottom,left,right
    ductfem heat plate.dxf --fluid water --flow-rate 50 mL/min --length 8cm --wall-temperature 60C
    """
    paths = common.targets(given["save"], export.SUFFIXES, words)
    fluids.check_newtonian(given, "Heat transfer")
    own = given["temperature"] and units.quantity(
        "--temperature", given["temperature"], units.TEMPERATURE
    )
    inlet = next((T for T in (given["inlet_temperature"], own) if T is not None), ROOM)
    positive("The inlet temperature in kelvin", inlet)
    if given["wall_temperature"] is not None:
        positive("--wall-temperature in kelvin", given["wall_temperature"])
    if min(inlet, given["wall_temperature"] or inlet) < 100:
        warn("A temperature is below 100 K. A number without a unit is in kelvin.")
    given["temperature"] = given["temperature"] if given["fluid"] else None
    fluid = _fluid(given, inlet) if any(given[key] is not None for key in _OF_A_STREAM) else None
    section, names = options.with_walls(words, "--heated", given["heated"])
    heat = heat_transfer(section, heated=names or None, tol=tol)
    record, blocks = heat_record(heat), [heat_lines(heat)]
    if fluid:
        record |= (found := _exchange(heat, fluid, given, inlet))
        blocks.append(_exchange_lines(found))
    for path in paths:
        if path.suffix.lower() == ".json":
            export.saved_as_table(path, record, [])
        else:
            export.save_heat(heat, path, given["condition"])
    notes = ["", textwrap.fill(PASSAGES, 79)] * (section.passages > 1)
    common.answer(section, record, as_json, "", common.aligned(*blocks), *notes)
