"""The options that give a section, which every command shares."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

import click

from ductfem import shapes
from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.base.paths import as_path
from ductfem.cli.inputs import Inputs, choice, repeatable, switch, text, walls
from ductfem.cli.places import read_walls
from ductfem.cli.sections import SectionOptions, shape_named
from ductfem.cli.words import join_units
from ductfem.geometry.placed import Source
from ductfem.geometry.section import Section, geometry_of
from ductfem.readers.dispatch import DECIMALS, REGIONS

WORDS = click.Argument(["words"], nargs=-1, required=True, metavar="SHAPE NAME=VALUE... | FILE")
READING = (
    text("--unit", "UNIT", "The unit of a file's numbers, or of a shape's sizes that have none."),
    choice(
        "--region",
        REGIONS,
        "inside",
        "Where the fluid is. Give 'holes' if the drawing shows the metal, with the fluid in its "
        "holes. Give 'channel' if a table lists the ground across an open channel.",
    ),
    repeatable("--layer", "NAME", "Read only this layer or group."),
    switch("--ignore-open", "Skip the curves of a drawing that are not part of a closed loop."),
    text("--join", "GAP", "Close a drawing's gaps up to this width, such as 0.05mm."),
    choice("--decimal", DECIMALS, None, "The decimal mark of a table, if that is not clear."),
    text(
        "--slice",
        "PLANE",
        "Cut a 3D mesh or a stack of pictures by a plane, such as z=25mm. For a tilted plane, give "
        "a point and a normal as x,y,z,nx,ny,nz.",
    ),
    text(
        "--pixel",
        "SIZE",
        "The size of a picture's pixels, such as 2um. If they are not square, give their width and "
        "height, as in 1um,2um.",
    ),
    text(
        "--tone",
        "TONE",
        "Which pixels are fluid: dark, light, a label such as 1, or a list such as 1,8,9.",
    ),
    text(
        "--passage",
        "WHICH",
        "Keep only one of several passages. Give its number, where 1 is the largest, or near=X,Y.",
    ),
    text(
        "--smooth",
        "DISTANCE",
        "Replace faceted or noisy walls by smooth curves that stay within this distance of them.",
    ),
    walls("--shear-free", "Turn straight walls into a free surface or a plane of symmetry."),
)
DEPTH = text("--depth", "VALUE", "Fill the section only to this depth, with a free surface on top.")
SECTION = (WORDS, *READING, DEPTH)


def section_options(given: Inputs, **changes: Any) -> SectionOptions:
    return SectionOptions(**{f.name: given[f.name] for f in fields(SectionOptions)} | changes)


class GivenSection(NamedTuple):
    section: Section
    walls: list[str] | None  # the names that an option such as --heated chose, if it was given
    metres: float  # the size of a length that is typed without a unit


def read_section(given: Inputs, walls_option: str = "", **changes: Any) -> GivenSection:
    options, words = section_options(given, **changes), given["words"]
    section, is_shape = options.section(words), bool(shape_named(words[0]))
    metres = options.plain_metres(section, is_shape)
    source = geometry_of(section).source or Source()
    # The unit of a shape's sizes hints at the user's system of units.
    if is_shape and source.unit and source.unit != "m":
        given.typed.setdefault("section", units.Typed(source.metres, units.LENGTH, source.unit))
    texts = given[walls_option] or ()
    section, names = read_walls(given.flag(walls_option), texts, section, metres)
    return GivenSection(section, names or None, metres)


def section_from_words(words: Sequence[str], folder: Path) -> Section:
    """Make a section from the words that `solve` would take. A file's path starts at `folder`."""
    parser = click.Command("section", params=list(SECTION), add_help_option=False)
    try:
        texts = parser.make_context("section", join_units(words)).params
    except click.ClickException as error:
        raise DuctError(error.format_message()) from None
    first, *rest = texts["words"]
    is_file = first.lower().replace("-", "_") not in shapes.NAMED and "." in first
    words = [str(folder / as_path(first)) if is_file else first, *rest]
    return section_options(Inputs(texts, SECTION)).section(words)
