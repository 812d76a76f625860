"""`ductfem channel`."""

from dataclasses import fields, replace
from typing import Any

import click

from ductfem import export
from ductfem.base import display, units
from ductfem.base.display import Unit, unit_for
from ductfem.base.errors import DuctError, warn
from ductfem.cli import common, fluids
from ductfem.cli.ranges import values_of
from ductfem.cli.sections import Options, shape_named
from ductfem.hydraulics.channel import Channel, ChannelPoint
from ductfem.hydraulics.friction import LAWS
from ductfem.readers.dispatch import is_table
from ductfem.writers.records import Record

_MOST_POINTS = 1000
_COLUMNS = ("depth", "flow_rate", "velocity", "Froude", "area", "hydraulic_radius", "wall_shear")


def _record(point: ChannelPoint) -> Record:
    return {f.name: getattr(point, f.name) for f in fields(point) if f.name != "section"}


def _table(channel: Channel, points: list[ChannelPoint]) -> str:
    size = display.size_unit(channel.section)
    shown = dict.fromkeys(("depth", "perimeter", "top_width", "hydraulic_radius"), size)
    shown |= {"area": size.power(2), "velocity": unit_for("velocity"), "chezy": Unit("m^0.5/s")}
    shown["flow_rate"] = unit_for("discharge", max(point.flow_rate for point in points))
    shown["wall_shear"] = unit_for("shear")
    if len(points) > 1:
        columns = {name: shown.get(name, Unit("")) for name in _COLUMNS}
        rows = [
            [unit._replace(name="").text(getattr(point, name)) for name, unit in columns.items()]
            for point in points
        ]
        return common.aligned([list(columns), [unit.name for unit in columns.values()], *rows])
    notes = {"Froude": "supercritical" if points[0].Froude > 1 else "subcritical", "Re": "on D_h"}
    rows = [
        [name, v if isinstance(v, str) else shown.get(name, Unit("")).text(v), notes.get(name, "")]  # type: ignore[arg-type]
        for name, v in _record(points[0]).items()
    ]
    return common.aligned(rows)


@click.command("channel")
@common.section_options
@common.quantity_option(
    "--slope", units.FRACTION, "The fall over the length: 0.002, 1/500 or 0.2%.", required=True
)
@click.option("--manning", metavar="N", help="Manning's n, or a material such as brick.")
@click.option("--roughness", help="Or, for Darcy's form, a length or a material.")
@click.option("--depth", metavar="VALUE", help="Of the fluid, over the lowest point.")
@click.option("--flow-rate", metavar="VALUE", help="Or the flow rate, for the normal depth.")
@fluids.takes_fluid
@fluids.diameter_option("hydraulic")
@fluids.friction_option
@common.us_option
@common.json_option
@common.save_option("Write the results (.json .csv) or a picture (.png .svg .pdf).")
def command(words: tuple[str, ...], as_json: bool, **given: Any) -> None:
    """Uniform flow in an open channel or a part-full pipe. The fluid is water unless told.

    A list, a,b,c, or a range, start:stop:count, of depths or flow rates gives a table.

    \b
    ductfem channel circle diameter=1m --slope 0.1% --manning 0.015 --flow-rate 220L/s
    """
    paths = common.targets(given["save"], (*export.TABLES, *export.PICTURES), words)
    texts = {name: text for name in ("depth", "flow_rate") if (text := given.pop(name))}
    if len(texts) != 1:
        raise DuctError("Give exactly one of --depth and --flow-rate.")
    if not any(given[key] for key in ("fluid", "density", "viscosity")):
        given["fluid"] = "water"
    fluid, options, manning = (
        fluids.fluid_from(given, "A channel"),
        Options.taken_from(given),
        given["manning"],
    )
    if manning and not manning[0].isalpha():
        manning = units.quantity("--manning", manning, units.NUMBER)
    roughness = given["roughness"] and fluids.roughness_from("--roughness", given["roughness"])[1]
    if not shape_named(words[0]) and is_table(words[0]) and options.region == "inside":
        options = replace(options, region="channel")
    section, laws = options.section(words), {key: given[key] for key in ("diameter", "friction")}
    channel = Channel(section, slope=given["slope"], manning=manning, roughness=roughness, **laws)

    [(name, text)] = texts.items()
    metres = options.plain_metres(words, section)

    def parsed(word: str) -> float:
        if name == "flow_rate":
            return fluids.flow_rate_from("--flow-rate", word, fluid)
        return units.quantity("--depth", word, units.LENGTH) * (
            1 if units.has_unit(word) else metres
        )

    values = values_of(name, text, parsed)
    if values.size > _MOST_POINTS:
        raise DuctError(f"That is {values.size:,} points. Give at most {_MOST_POINTS:,}.")
    points = [channel.operate(fluid, **{name: values.value(k)}) for k in range(values.size)]
    if pooled := [point for point in points if point.section.passages > section.passages]:
        warn(
            f"At a depth of {display.size_unit(section).text(pooled[0].depth)} the water lies in "
            f"{pooled[0].section.passages} separate pools, and the flow rate is their sum. If one "
            "is dry land behind a levee, cut the section at that levee."
        )
    rows = [_record(point) | {"slope": channel.slope} for point in points]
    record: Record = rows[0] if len(rows) == 1 else {"rows": rows}
    for path in paths:
        if not export.saved_as_table(path, record, rows):
            from ductfem.plot.channel import channel_figure
            from ductfem.plot.style import save_figure

            save_figure(channel_figure(channel, fluid, points), path)
    law = f"Manning's n {channel.manning or 0:g}"
    if channel.roughness is not None:
        rough = display.as_typed("roughness", "m").echo(channel.roughness)
        law = (
            f"roughness {rough}, {LAWS[channel.friction].author} on the {channel.diameter} diameter"
        )
    lines = f"slope {channel.slope:g}, {law}", fluids.fluid_line(fluid, given)
    common.answer(section, record, as_json, *lines, "", _table(channel, points))
