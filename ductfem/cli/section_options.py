"""The options that give a section, which every command shares."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

import click

from ductfem.base import units
from ductfem.base.errors import DuctError, within
from ductfem.base.paths import as_path
from ductfem.cli.files import FileOptions, read_file
from ductfem.cli.inputs import (
    Group,
    Inputs,
    Number,
    choice,
    repeatable,
    switch,
    text,
    ungrouped,
    walls,
)
from ductfem.cli.memo import Call
from ductfem.cli.parts import OPERATORS, parts_of
from ductfem.cli.places import read_walls
from ductfem.cli.sections import FileSection, SectionOptions
from ductfem.cli.words import join_units, split_words
from ductfem.geometry.placed import Source
from ductfem.geometry.section import Section, geometry_of
from ductfem.readers.dispatch import DECIMALS, REGIONS

WORDS = click.Argument(["words"], nargs=-1, required=True, metavar="SHAPE NAME=VALUE... | FILE")
_OF_FILES = (
    text("--unit", "UNIT", "The unit of a file's numbers, or of a shape's sizes that have none."),
    choice(
        "--region",
        REGIONS,
        "inside",
        "Where the fluid is. Give 'holes' if the drawing shows the metal, with the fluid in its "
        "holes. Give 'channel' if a table lists the ground across an open channel.",
    ),
    repeatable("--layer", "NAME", "Read only this layer, group or part."),
    switch("--ignore-open", "Skip the curves of a drawing that are not part of a closed loop."),
    Number(
        "--join",
        "Close a drawing's gaps up to this width, such as 0.05mm.",
        units.LENGTH,
        metavar="GAP",
        in_drawing=True,
    ),
    choice("--decimal", DECIMALS, None, "The decimal mark of a table, if that is not clear."),
    Number(
        "--slice",
        "Cut a STEP solid, a 3D mesh or a stack of pictures by a plane, such as z=25mm. For a "
        "tilted plane, give a point and a normal as x,y,z,nx,ny,nz.",
        units.LENGTH,
        metavar="PLANE",
        in_drawing=True,
        lists=False,
    ),
    Number(
        "--pixel",
        "The size of a picture's pixels, such as 2um. If they are not square, give their width and "
        "height, as in 1um,2um.",
        units.LENGTH,
        metavar="SIZE",
        as_text=True,
        lists=False,
    ),
    text(
        "--tone",
        "TONE",
        "Which pixels are fluid: dark, light, a label such as 1, or a list such as 1,8,9.",
    ),
)
_CHANGES = (
    repeatable("--fin", '"X,Y X,Y..."', "Add a fin of no thickness through these points."),
    walls("--shear-free", "Turn straight walls into a free surface or a plane of symmetry."),
    Number(
        "--passage",
        "Keep only one of several passages. Give its number, where 1 is the largest, or near=X,Y.",
        metavar="WHICH",
        whole=True,
        as_text=True,
    ),
    Number(
        "--smooth",
        "Replace faceted or noisy walls by smooth curves that stay within this distance of them.",
        units.LENGTH,
        metavar="DISTANCE",
        in_drawing=True,
    ),
)
_DEPTH = Number(
    "--depth",
    "Fill the section only to this depth, with a free surface on top.",
    units.LENGTH,
    in_drawing=True,
    alias="filled_depth",
)
_READING = Group("Reading a file", _OF_FILES)
SECTION = (WORDS, Group("Changing the section", (*_CHANGES, _DEPTH)), _READING)
# A channel has a depth of its own, and takes a table as the ground across it.
_GROUND = click.Option(["--ground"], is_flag=True, default=True, hidden=True)
OPEN_SECTION = (WORDS, _GROUND, Group("Changing the section", _CHANGES), _READING)

_PARSER = click.Command("section", params=ungrouped(SECTION), add_help_option=False)


def _parsed(words: Sequence[str]) -> dict[str, Any]:
    try:
        return _PARSER.make_context("section", join_units(words)).params
    except click.ClickException as error:
        raise DuctError(error.format_message()) from None


def _solid_words(_: click.Context, __: click.Parameter, given: str | None) -> object:
    """Put the words of the block before its options, so that a sweep finds them by their index."""
    if given is None:
        return None
    try:
        words = join_units(split_words("--solid", given))
        with within("--solid"):
            own = _parsed(words)["words"]
    except DuctError as error:
        raise click.UsageError(str(error)) from None
    if tuple(words[: len(own)]) != own:
        raise click.UsageError("In --solid, give the shapes and the files before their options.")
    return tuple(words)


SOLID = text(
    "--solid",
    '"SECTION"',
    'A block round one duct or beside it, in quotes, such as "square side=4mm at=0,-1mm". The '
    "solid is the part of the block that is not fluid. It may be a file, with its own options.",
    callback=_solid_words,
)
# A block's file is read with these options of the command, unless it has its own.
_INHERITED = ("ignore_open", "join", "decimal", "slice", "pixel")
_FILE_KEYS = [field.name for field in fields(FileOptions)]
_KEYS = [field.name for field in fields(SectionOptions)][1:]


def _file_options(given: Inputs) -> FileOptions:
    return FileOptions(**{key: given.texts[key] for key in _FILE_KEYS if key in given.texts})


def section_options(given: Inputs, **changes: Any) -> SectionOptions:
    return SectionOptions(_file_options(given), **given.pick(*_KEYS) | changes)


def _paths(given: Inputs) -> list[str]:
    return [part.words[0] for part in given.memo(parts_of, given["words"]) if not part.shape]


def solid_inputs(given: Inputs) -> Inputs | None:
    """Return what a command would get if --solid were its section."""
    if given["solid"] is None:
        return None
    own = Inputs(given.memo(_parsed, given["solid"]), (), memo=given.memo)
    shared = ("unit", "heated", *(_INHERITED if _paths(own) else ()))
    texts = {**own.texts, **{key: own[key] or given.texts[key] for key in shared}}
    return Inputs(texts, (), memo=given.memo)


def file_calls(given: Inputs) -> list[Call]:
    """Return the calls that read the files of the section and its solid, as a `Memo` knows them."""
    sections = filter(None, (given, solid_inputs(given)))
    return [
        (read_file, (path, _file_options(each)), ()) for each in sections for path in _paths(each)
    ]


def read_files(given: Inputs) -> tuple[FileSection, ...]:
    return tuple(given.memo(read_file, path, _file_options(given)) for path in _paths(given))


class GivenSection(NamedTuple):
    section: Section
    walls: tuple[str, ...] | None  # the names that an option such as --heated chose, if given
    metres: float  # the size of a length that is typed without a unit


def read_section(given: Inputs, walls_option: str = "", **changes: Any) -> GivenSection:
    options, files = section_options(given, **changes), read_files(given)
    section = given.memo(SectionOptions.section, options, given["words"], files)
    source = geometry_of(section).source or Source()
    metres = source.metres if files else options.files.metres
    # The unit of a shape's sizes hints at the user's system of units.
    if not files and source.unit and source.unit != "m":
        given.typed.setdefault("section", units.Typed(source.metres, units.LENGTH, source.unit))
    if not (texts := given[walls_option]):
        return GivenSection(section, None, metres)
    section, names = given.memo(read_walls, given.flag(walls_option), texts, section, metres)
    return GivenSection(section, tuple(names), metres)


def section_from_words(words: Sequence[str], folder: Path) -> Section:
    """Make a section from the words that `solve` would take. A file's path starts at `folder`."""
    texts = _parsed(words)
    located = []
    for before, word in zip((OPERATORS[0], *texts["words"]), texts["words"], strict=False):
        is_file = before.lower() in OPERATORS and "." in word
        located.append(str(folder / as_path(word)) if is_file else word)
    return read_section(Inputs(texts | {"words": tuple(located)}, _PARSER.params)).section
