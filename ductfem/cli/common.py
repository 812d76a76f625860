"""The options and the printing that commands share."""

import functools
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from ductfem import shapes
from ductfem.base import display, units
from ductfem.base.errors import DuctError
from ductfem.base.paths import as_path
from ductfem.base.progress import shown
from ductfem.cli.sections import Options
from ductfem.cli.words import joined
from ductfem.geometry.placed import Source
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.solve import DEFAULT_TOL
from ductfem.readers.dispatch import DECIMALS, REGIONS
from ductfem.report.figures import description
from ductfem.writers.atomic import checked_target
from ductfem.writers.records import Record, json_text

Command = Callable[..., None]
Decorator = Callable[[Command], Command]
Item = TypeVar("Item")

WALLS = "names such as bottom,left, or x=X, y=Y, near=X,Y or through=X1,Y1,X2,Y2. May repeat."
_SECTION_OPTIONS = (
    click.argument("words", nargs=-1, required=True, metavar="SHAPE NAME=VALUE... | FILE"),
    click.option("--unit", help="The unit of a file's numbers, or of a shape's plain ones."),
    click.option(
        "--region",
        type=click.Choice(REGIONS),
        default="inside",
        help="'holes' if the drawing shows the metal, and the fluid is in its holes. 'channel' if "
        "a table gives the ground across an open channel.",
    ),
    click.option("--layer", multiple=True, help="Read only this layer or group. May repeat."),
    click.option("--ignore-open", is_flag=True, help="Skip curves that close no loop."),
    click.option(
        "--join",
        metavar="GAP",
        help="Close a drawing's gaps up to this width: 0.05mm, or in the file's own numbers.",
    ),
    click.option("--decimal", type=click.Choice(DECIMALS), help="The file's decimal mark."),
    click.option(
        "--slice",
        metavar="PLANE",
        help="Cut a 3D mesh or a stack of pictures: z=5, z=25mm, or x,y,z,nx,ny,nz.",
    ),
    click.option(
        "--pixel",
        metavar="SIZE",
        help="The size of a picture's pixels, such as 2um, or their width and height: 1um,2um.",
    ),
    click.option(
        "--tone",
        metavar="TONE",
        help="Which pixels are fluid: dark, light, a label such as 1, or a list such as 1,8,9.",
    ),
    click.option(
        "--passage",
        metavar="WHICH",
        help="Keep one passage: a number, where 1 is the largest, or near=X,Y.",
    ),
    click.option("--smooth", metavar="DISTANCE", help="Fit lines, arcs and splines this near."),
    click.option(
        "--shear-free",
        multiple=True,
        metavar="WALLS",
        help=f"Make straight walls shear-free: {WALLS}",
    ),
)


def quantity_option(flag: str, kind: units.Kind, about: str, **settings: Any) -> Decorator:
    def parse(_context: click.Context, _option: click.Parameter, text: str | None) -> float | None:
        return None if text is None else units.quantity(flag, text, kind)

    return click.option(flag, callback=parse, metavar="VALUE", help=about, **settings)


def combined(decorators: Iterable[Decorator]) -> Decorator:
    """Options in the order of the help."""
    last_first = list(decorators)[::-1]
    return lambda command: functools.reduce(lambda inner, outer: outer(inner), last_first, command)


section_options = combined(_SECTION_OPTIONS)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object, in SI.")
us_option = click.option(
    "--us",
    is_flag=True,
    expose_value=False,
    callback=lambda _context, _option, wanted: display.note("us") if wanted else None,
    help="Answer in US units, whichever were typed.",
)
tol_option = quantity_option(
    "--tol",
    units.NUMBER,
    f"The relative error of fRe, from 1e-2 to 1e-11.  [default: {DEFAULT_TOL:g}]",
    default=str(DEFAULT_TOL),
)
_depth_option = click.option(
    "--depth", metavar="VALUE", help="Fill it to this depth, with a free surface."
)


def takes_section(command: Command) -> Command:
    """Gives the command `words`, `options`, `tol` and `as_json`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        command(options=Options.taken_from(given), **given)

    return combined([section_options, _depth_option, tol_option, json_option])(with_options)


def section_typed(words: Sequence[str], folder: Path) -> Section:
    """From the words that `solve` would take. A file's path starts at `folder`."""
    parser = click.command()(combined([section_options, _depth_option])(lambda **_: None))
    parser.add_help_option = False
    try:
        given = parser.make_context("section", joined(words)).params
    except click.ClickException as error:
        raise DuctError(error.format_message()) from None
    options, (first, *rest) = Options.taken_from(given), given["words"]
    is_file = first.lower().replace("-", "_") not in shapes.NAMED and "." in first
    return options.section([str(folder / as_path(first)) if is_file else first, *rest])


def walls_option(flag: str, about: str) -> Decorator:
    return click.option(flag, multiple=True, metavar="WALLS", help=f"{about}: {WALLS}")


def save_option(about: str) -> Decorator:
    return click.option("--save", multiple=True, metavar="FILE", help=f"{about} May repeat.")


def check_apart(paths: Iterable[Path], inputs: Sequence[str]) -> None:
    sources = [path for path in map(as_path, inputs) if os.path.exists(path)]
    for path in filter(os.path.exists, paths):
        if any(map(path.samefile, sources)):
            raise DuctError(f"Saving {path} would overwrite the input. Choose another name.")


def targets(names: Iterable[str], suffixes: Collection[str], inputs: Sequence[str]) -> list[Path]:
    """Checked before any work is done, so that a mistyped name costs nothing."""
    paths = {os.path.realpath(p): p for p in (checked_target(name, suffixes) for name in names)}
    check_apart(paths.values(), inputs)
    return list(paths.values())


def what_was_read(section: Section) -> str:
    source = geometry_of(section).source or Source()
    name = source.name if len(source.name) < 200 else source.name[:80] + "..."
    return "\n".join([name, description(section), *source.notes])


def answer(section: Section, record: Record, as_json: bool, *lines: str) -> None:
    """What was read, and then the record or the lines."""
    click.echo(what_was_read(section), err=as_json)
    click.echo(json_text(record) if as_json else "\n".join(lines))


def aligned(*blocks: Sequence[Sequence[str]]) -> str:
    """Blocks of rows in shared columns, with an empty line between blocks."""
    rows = [row for block in blocks for row in block]
    widths = [max(len(row[k]) for row in rows) for k in range(len(rows[0]))]
    return "\n\n".join(
        "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in block)
        for block in blocks
    )


def progress(items: Iterable[Item], length: int, label: str, hide: bool = False) -> Iterator[Item]:
    """With a bar on stderr, if that is a terminal."""
    hidden = hide or not sys.stderr.isatty()
    bar = click.progressbar(items, length, label, hidden, show_pos=True, file=sys.stderr)
    with bar, shown(None):
        yield from bar
