"""`ductfem network`."""

import click

from ductfem import export
from ductfem.base.digits import counted
from ductfem.base.paths import as_path
from ductfem.cli import common
from ductfem.cli.plant import read_plant
from ductfem.hydraulics.networks.grades import nodes_along
from ductfem.report.network import network_tables
from ductfem.writers.networks import network_record
from ductfem.writers.records import json_text


@click.command("network")
@click.argument("file")
@click.option("--path", metavar="LINK,LINK,...", help="Draw the grade lines along these links.")
@common.us_option
@common.json_option
@common.save_option(
    "Write the links and nodes (.csv .json), or the grade lines and pump curves (.png .svg .pdf)."
)
def command(file: str, path: str | None, as_json: bool, save: tuple[str, ...]) -> None:
    """The flows and pressures in a network of ducts and pumps, from a TOML file.

    \b
    fluid = "water"
    [nodes]
    tank = {elevation = "5m", pressure = 0}
    tap = {outflow = "20L/min"}
    [links]
    hose = {from = "tank", to = "tap", section = "circle diameter=20mm", length = "12m"}
    """
    plant = read_plant(as_path(file))
    targets = common.targets(save, (*export.PICTURES, *export.TABLES), [file, *plant.files])
    links = None if path is None else [name.strip() for name in path.split(",")]
    if links:
        nodes_along(plant.network.links, links)
    state = plant.network.operate(plant.fluid, **plant.limits)
    for target in targets:
        export.save_network(state, target, links)
    sizes = f"{counted(len(state.links), 'link')}, {counted(len(state.nodes), 'node')}"
    click.echo(f"{file}: {sizes}\n{plant.about_fluid}", err=as_json)
    if as_json:
        click.echo(json_text(network_record(state)))
    else:
        for table in network_tables(state):
            click.echo(f"\n{common.aligned([table.head, *table.rows])}")
