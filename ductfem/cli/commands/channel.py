"""`ductfem channel`."""

from functools import partial

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.cli import fluids
from ductfem.cli.command import Command
from ductfem.cli.inputs import US, Inputs, Number, text
from ductfem.cli.places import read_length
from ductfem.cli.ranges import at_each_point, values_of
from ductfem.cli.section_options import READING, WORDS, read_section
from ductfem.cli.sections import shape_named
from ductfem.hydraulics.channel import Channel
from ductfem.hydraulics.friction import LAWS
from ductfem.output.answer import Answer
from ductfem.output.views.channel import ChannelView, Rating
from ductfem.readers.dispatch import family_of

_MOST_POINTS = 1000


def channel(given: Inputs) -> Answer:
    """Find the uniform flow in an open channel or a part-full pipe.

    Give a depth to find the flow rate, or a flow rate to find the normal depth. A list such as
    1,2,5 or a range such as 1:10:4 (start:stop:count) gives a table. The fluid is water by default.

    \b
    ductfem channel circle diameter=1m --slope 0.1% --manning 0.015 --flow-rate 220L/s
    """
    if len(names := given.among("depth", "flow_rate")) != 1:
        raise DuctError("Give exactly one of --depth and --flow-rate.")
    fluids.check_newtonian(given, "A channel")
    fluid = fluids.read_fluid(given, fluid="water")
    manning = given["manning"]
    first = given["words"][0]
    if manning and not manning[0].isalpha():
        manning = units.quantity("--manning", manning, units.NUMBER)
    roughness = given["roughness"] and fluids.read_roughness(given, given["roughness"])[1]
    region = given["region"]
    if region == "inside" and not shape_named(first) and family_of(first) == "tables":
        region = "channel"
    section, _, metres = read_section(given, region=region, depth=None)
    laws = given.pick("diameter", "friction")
    waterway = Channel(section, slope=given["slope"], manning=manning, roughness=roughness, **laws)

    parse = partial(fluids.read_flow_rate, given, "flow_rate", fluid)
    if names == ["depth"]:
        parse = partial(read_length, "--depth", metres=metres)
    axes = {name: values_of(given.flag(name), given[name], parse) for name in names}
    points = at_each_point(axes, partial(waterway.operate, fluid), _MOST_POINTS)
    law = f"Manning's n {waterway.manning or 0:g}"
    if waterway.roughness is not None:
        law = (
            f"roughness {given.display.echo('roughness', waterway.roughness, 'm')}, friction from "
            f"{LAWS[waterway.friction].author} with the {waterway.diameter} diameter"
        )
    conditions = f"slope {waterway.slope:g}, {law}", fluids.describe_fluid(fluid, given)
    return Answer([ChannelView(Rating(waterway, fluid, points), given.display)], conditions)


COMMAND = Command(
    channel,
    [
        Number(
            "--slope",
            "The fall per unit length, such as 0.002, 1/500 or 0.2%.",
            units.FRACTION,
            required=True,
        ),
        text(
            "--manning", "N", "Manning's n, or a material such as brick. Give this or --roughness."
        ),
        text(
            "--roughness",
            "VALUE",
            "The roughness for Darcy's friction law, as a length or a material.",
        ),
        text("--depth", "VALUE", "The depth of the fluid above the lowest point."),
        text("--flow-rate", "VALUE", "The flow rate by volume or by mass, such as 220L/s."),
        *fluids.fluid_options(),
        *fluids.friction_options("hydraulic"),
        WORDS,
        *READING,
        US,
    ],
    ChannelView,
)
