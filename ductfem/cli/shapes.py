"""`ductfem shapes`."""

import inspect

import click

from ductfem import shapes
from ductfem.cli.sections import usage

_FOOTER = """\
Lengths are metres and angles degrees, unless a unit is typed: width=20mm.
Points are x,y: centre=0,1  points="0,0 2,0 0,1"  holes="hole 1's points; hole 2's"."""


@click.command("shapes")
def command() -> None:
    """List the named shapes and their parameters."""
    for name in shapes.NAMED:
        about = (inspect.getdoc(getattr(shapes, name)) or "").partition("\n")[0]
        click.echo(f"{usage(name)}\n    {about.replace('`', '')}")
    click.echo(f"\n{_FOOTER}")
