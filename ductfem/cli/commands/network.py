"""`ductfem network`."""

import click

from ductfem.base.digits import counted
from ductfem.base.paths import as_path
from ductfem.cli.command import Command
from ductfem.cli.inputs import US, Inputs, text
from ductfem.cli.network_file import read_network
from ductfem.hydraulics.networks.grades import nodes_along
from ductfem.output.answer import Answer
from ductfem.output.views.network_state import NetworkStateView


def network(given: Inputs) -> Answer:
    """Find the flows and pressures in a network of ducts and pumps.

    FILE is a TOML file such as this one. A node has an elevation, and either a gauge pressure or an
    outflow. A link is a duct, with a section and the settings of 'ductfem pipe', or a pump.

    \b
    fluid = "water"
    [nodes]
    tank = {elevation = "1m", pressure = 0}
    top = {}
    tap = {elevation = "5m", outflow = "20L/min"}
    [links]
    pump = {from = "tank", to = "top", curve = [["0L/min", "12m"], ["60L/min", "5m"]]}
    hose = {from = "top", to = "tap", section = "circle diameter=20mm", length = "12m"}
    """
    system = read_network(as_path(given["file"]), given)
    path = given["path"] and [name.strip() for name in given["path"].split(",")]
    if path:
        nodes_along(system.network.links, path)
    state = system.network.operate(system.fluid, **system.limits)
    links, nodes = counted(len(state.links), "link"), counted(len(state.nodes), "node")
    sizes = f"{given['file']}: {links}, {nodes}"
    view = NetworkStateView(state, given.display, path or None)
    return Answer([view], [sizes, system.about_fluid], files_read=system.files)


COMMAND = Command(
    network,
    [
        click.Argument(["file"]),
        text("--path", "LINK,LINK,...", "In a picture, draw the grade lines along these links."),
        US,
    ],
    NetworkStateView,
)
