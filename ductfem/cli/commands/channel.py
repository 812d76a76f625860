"""`ductfem channel`."""

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.cli import fluids
from ductfem.cli.command import Command
from ductfem.cli.inputs import US, Group, Inputs, Number, flow_rate
from ductfem.cli.places import read_length
from ductfem.cli.section_options import OPEN_SECTION, read_section
from ductfem.hydraulics.channel import Channel
from ductfem.hydraulics.friction import LAWS
from ductfem.output.answer import Answer
from ductfem.output.views.channel import ChannelView


def channel(given: Inputs) -> Answer:
    """Find the uniform flow in an open channel or a part-full pipe.

    Give a depth to find the flow rate, or a flow rate to find the normal depth. The fluid is water
    by default.

    \b
    ductfem channel circle diameter=1m --slope 0.1% --manning 0.015 --flow-rate 220L/s
    ductfem channel rectangle width=2m height=1m --slope 1/500 --manning brick --depth 0.1:1:10
    """
    if len(names := given.among("depth", "flow_rate")) != 1:
        raise DuctError("Give exactly one of --depth and --flow-rate.")
    fluids.check_newtonian(given, "A channel")
    fluid = fluids.read_fluid(given, fluid="water")
    manning = given["manning"]
    if manning and not manning[0].isalpha():
        manning = units.quantity("--manning", manning, units.NUMBER)
    roughness = given["roughness"] and fluids.read_roughness(given, given["roughness"])[1]
    section, _, metres = read_section(given, depth=None)
    settings = given.pick("slope", "diameter", "friction")
    waterway = given.memo(Channel, section, manning=manning, roughness=roughness, **settings)
    if names == ["depth"]:
        point = waterway.operate(fluid, depth=read_length("--depth", given["depth"], metres))
    else:
        rate = fluids.read_flow_rate(given, "flow_rate", fluid, given["flow_rate"])
        point = waterway.operate(fluid, flow_rate=rate)
    law = f"Manning's n {waterway.manning or 0:g}"
    if waterway.roughness is not None:
        law = (
            f"roughness {given.display.echo('roughness', waterway.roughness, 'm')}, friction from "
            f"{LAWS[waterway.friction].author} with the {waterway.diameter} diameter"
        )
    conditions = f"slope {waterway.slope:g}, {law}", fluids.describe_fluid(fluid, given)
    view = ChannelView(point, given.display, channel=waterway, fluid=fluid)
    return Answer([view], conditions, charted=["flow_rate" if names == ["depth"] else "depth"])


COMMAND = Command(
    channel,
    [
        Number(
            "--slope",
            "The fall per unit length, such as 0.002, 1/500 or 0.2%.",
            units.FRACTION,
            required=True,
        ),
        Number(
            "--manning",
            "Manning's n, or a material such as brick. Give this or --roughness.",
            metavar="N",
            as_text=True,
        ),
        Number(
            "--roughness",
            "The roughness for Darcy's friction law, as a length or a material.",
            units.LENGTH,
            as_text=True,
        ),
        Number(
            "--depth",
            "The depth of the fluid above the lowest point.",
            units.LENGTH,
            in_drawing=True,
        ),
        flow_rate("220L/s"),
        *fluids.friction_options("hydraulic"),
        Group("The fluid", fluids.fluid_options()),
        *OPEN_SECTION,
        US,
    ],
    ChannelView,
    sweeps=True,
)
