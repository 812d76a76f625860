"""`ductfem network`."""

import click

from ductfem.base.digits import counted
from ductfem.base.errors import collected_warnings, warn
from ductfem.base.paths import as_path
from ductfem.cli.command import Command
from ductfem.cli.inputs import US, Inputs, text
from ductfem.cli.network_file import read_network
from ductfem.hydraulics.networks.grades import nodes_along
from ductfem.output.answer import Answer
from ductfem.output.views.network_state import NetworkStateView


def network(given: Inputs) -> Answer:
    """Find the flows and pressures in a network of ducts, pumps and valves.

    FILE is a TOML file such as the one below. A node has an elevation, and either a gauge pressure
    or an outflow. A link is a duct, a pump, a known resistance or a valve's kv. A duct's count
    makes it that many in parallel. A pump's curve is made of straight lines between its points.
    Velocity heads are left out at the nodes, so give an "exit" to a duct that discharges into the
    air or into a tank.

    \b
    fluid = "water"
    [defaults]
    roughness = "PVC"
    [nodes]
    tank = {elevation = "1m", pressure = 0}
    top = {}
    jet = {elevation = "5m", pressure = 0}
    [links]
    pump = {from = "tank", to = "top", curve = [["0L/min", "12m"], ["60L/min", "5m"]]}
    hose = {from = "top", to = "jet", section = "square side=2cm", length = 9, minor_loss = "exit"}
    """
    path = given["path"] and [name.strip() for name in given["path"].split(",")]
    with collected_warnings() as warnings:
        system = read_network(as_path(given["file"]), given)
        if path:
            nodes_along(system.network.links, path)
        state = system.network.operate(system.fluid, **system.limits)
    for message in warnings:
        warn(message)
    links, nodes = counted(len(state.links), "link"), counted(len(state.nodes), "node")
    sizes = f"{given['file']}: {links}, {nodes}"
    view = NetworkStateView(state, given.display, path or None, warnings)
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
