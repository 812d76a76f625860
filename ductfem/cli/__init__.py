"""The command line: one module a command, for parsing and printing only."""

import io
import sys
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import cast

import click

from ductfem import __version__
from ductfem.base.errors import DuctError, collected_warnings
from ductfem.base.units import noting_units
from ductfem.cli.sections import parameters_of
from ductfem.cli.words import joined
from ductfem.shapes import NAMED
from ductfem.writers.tables import discard_output

_NAMES = ("solve", "pipe", "network", "channel", "inlet", "heat", "sweep", "validate", "shapes")


class _OnDemand(Mapping[str, click.Command]):
    """Only the command that runs is imported."""

    def __getitem__(self, name: str) -> click.Command:
        if name not in _NAMES:
            raise KeyError(name)
        return cast(click.Command, import_module(f"ductfem.cli.{name}").command)

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, joined(args))

    def invoke(self, ctx: click.Context) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        with collected_warnings() as messages, noting_units():
            try:
                super().invoke(ctx)
            except DuctError as error:
                messages.clear()
                click.echo(f"Error: {error}", err=True)
                ctx.exit(2)
            except click.NoSuchOption as error:
                name = error.option_name.lstrip("-").replace("-", "_")
                if any(name in parameters_of(shape) for shape in NAMED):
                    hint = f"A shape's size follows its name, as in {name}=50mm."
                    raise click.UsageError(
                        f"There is no option {error.option_name}. {hint}"
                    ) from None
                raise
            except BrokenPipeError:
                raise
            except MemoryError:
                raise click.ClickException("There is not enough memory. Simplify it.") from None
            except OSError as error:
                discard_output(sys.stdout)
                place = error.filename or "the output"
                raise click.ClickException(f"Cannot write {place}: {error.strerror}.") from None
            finally:
                for message in messages:
                    click.echo(f"Warning: {message}", err=True)


@click.group(
    cls=_Commands, commands=_OnDemand(), context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(__version__, prog_name="ductfem")
def main() -> None:
    """Laminar flow in ducts of any cross-section, between two bounds that are true."""
