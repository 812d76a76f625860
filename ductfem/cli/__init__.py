"""The command line. It reads what the user typed and shows the answer, but holds no physics."""

import pkgutil
from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import cast

import click

from ductfem.base.digits import counted
from ductfem.base.errors import DuctError
from ductfem.base.version import VERSION
from ductfem.cli.parts import parameters_of
from ductfem.cli.words import join_units
from ductfem.core.library import kernels, threads
from ductfem.shapes import NAMED

_NAMES = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent / "commands")])]


class _OnDemand(Mapping[str, click.Command]):
    """The commands by name. Only the one that runs is imported."""

    def __getitem__(self, name: str) -> click.Command:
        if name not in _NAMES:
            raise KeyError(name)
        return cast(click.Command, import_module(f"ductfem.cli.commands.{name}").COMMAND)

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, join_units(args))

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except click.NoSuchOption as error:
            if not (hint := self._where_it_belongs(error.option_name, ctx.invoked_subcommand)):
                raise
            problem = f"'ductfem {ctx.invoked_subcommand}' has no option {error.option_name}."
            raise click.UsageError(f"{problem} {hint}") from None

    def _where_it_belongs(self, flag: str, command: str | None) -> str:
        name = flag.lstrip("-").replace("-", "_")
        if any(name in parameters_of(shape) for shape in NAMED):
            return f"A shape's size follows its name, as in {name}=50mm."
        if command == "solve" and any(flag in each.opts for each in self.commands["pipe"].params):
            return "For a pressure drop or a flow rate, use 'ductfem pipe' with the same section."
        return ""


def _show_version(ctx: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        try:
            core = f"{kernels()} kernels, up to {counted(threads(), 'thread')}"
        except DuctError as error:
            raise click.UsageError(str(error)) from None
        click.echo(f"ductfem, version {VERSION} ({core})")
        ctx.exit()


@click.group(
    cls=_Commands, commands=_OnDemand(), context_settings={"help_option_names": ["-h", "--help"]}
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, and which kernels and how many threads the solver uses.",
)
def main() -> None:
    """Laminar flow in ducts of any cross-section, between two bounds that are true.

    A section is a named shape with its sizes, or a file such as a drawing, a picture or a mesh.
    Numbers may have units. Those without are in SI.

    \b
    ductfem solve rectangle width=20mm height=10mm
    ductfem pipe profile.dxf --length 3m --flow-rate 10L/min --fluid water
    """
