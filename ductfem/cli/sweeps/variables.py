"""Find the numbers among a command's words and options, and put other values in their place."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from itertools import takewhile
from typing import Any, NamedTuple

from ductfem.base import units
from ductfem.base.errors import DuctError, within
from ductfem.base.units import Dimension
from ductfem.base.wording import suggestion
from ductfem.cli.inputs import Number
from ductfem.cli.parts import DIMENSIONS, LISTS, POINTS, TEXTS, Part, parts_of
from ductfem.cli.places import COORDINATE

Texts = Mapping[str, Any]

# An option such as --roughness may hold a name instead, and --slice starts with its axis.
_NUMERIC = re.compile(r"\s*(?:[xyz]=)?(\s*[-+.0-9].*)")


class Bare(Enum):
    """The unit of a length that is typed without one."""

    SI, OF_SHAPES, OF_THE_DRAWING = range(3)


class Variable(NamedTuple):
    """One number in a command, which may be typed as a list or a range."""

    name: str
    full_name: str  # which also says which part or fin it belongs to, as in diameter_2
    label: str  # for messages
    text: str
    place: tuple[str, int | None, int | None]  # the option, its word, and the coordinate in that
    dimensions: tuple[Dimension, ...] = (units.LENGTH,)
    bare: Bare = Bare.SI
    whole: bool = False
    lists: bool = False

    @property
    def is_option(self) -> bool:
        return self.place[1] is None

    @property
    def changes_section(self) -> bool:
        return not self.is_option or self.bare is not Bare.SI

    @property
    def has_several(self) -> bool:
        # A slope may be written as 1:500.
        is_range = self.text.count(":") > (self.dimensions[0] is units.FRACTION)
        return is_range or (self.lists and "," in self.text)

    def put(self, texts: Texts, text: str) -> Texts:
        """Return the command's texts with another text for this number."""
        option, index, coordinate = self.place
        name, equals, old = (texts[option] if index is None else texts[option][index]).rpartition(
            "="
        )
        if coordinate is not None:
            start, stop = list(COORDINATE.finditer(old))[coordinate].span()
            text = old[:start] + text + old[stop:]
        word = name + equals + text
        if index is None:
            return {**texts, option: word}
        return {**texts, option: (*texts[option][:index], word, *texts[option][index + 1 :])}


def _of_parts(parts: Sequence[Part], option: str = "words") -> Iterator[Variable]:
    for number, part in enumerate(parts, 1):
        bare = Bare.OF_SHAPES if part.shape else Bare.OF_THE_DRAWING
        for index, (name, text) in enumerate(part.texts.items(), part.start + 1):
            if name in POINTS:
                for k, value in enumerate(COORDINATE.findall(text)[:2]):
                    own, place = f"{name}_{'xy'[k]}", (option, index, k)
                    yield Variable(own, f"{own}_{number}", own, value, place, bare=bare)
            elif name not in (*LISTS, *TEXTS):
                dimension = DIMENSIONS.get(name, units.LENGTH)
                kind = (dimension,), bare, dimension is units.NUMBER, True
                yield Variable(name, f"{name}_{number}", name, text, (option, index, None), *kind)


def _of_solid(words: Sequence[str]) -> Iterator[Variable]:
    parts = parts_of([*takewhile(lambda word: not word.startswith("--"), words)])
    for variable in _of_parts(parts, "solid"):
        name, full_name = f"solid_{variable.name}", f"solid_{variable.full_name}"
        yield variable._replace(name=name, full_name=full_name, label=name)


def _of_fins(fins: Sequence[str]) -> Iterator[Variable]:
    for index, fin in enumerate(fins):
        for k, text in enumerate(COORDINATE.findall(fin)):
            name, place = f"fin_{'xy'[k % 2]}{k // 2 + 1}", ("fin", index, k)
            yield Variable(
                name, f"{name}_{index + 1}", "--fin", text, place, bare=Bare.OF_THE_DRAWING
            )


def variables_in(texts: Texts, parts: Sequence[Part], numbers: Sequence[Number]) -> list[Variable]:
    """Return every number of a command. Those of its section come first."""
    taken = {str(option.name) for option in numbers if not option.alias}
    variables = [v._replace(name=v.full_name) if v.name in taken else v for v in _of_parts(parts)]
    of_shapes = {variable.name for variable in variables}
    variables += _of_fins(texts.get("fin", ()))
    if texts.get("solid"):
        with within("--solid"):
            variables += _of_solid(texts["solid"])
    # The options that change the section come before the others, so that it changes least often.
    for option in sorted(numbers, key=lambda option: not option.in_drawing):
        name = str(option.name)
        if texts.get(name) is not None and (match := _NUMERIC.fullmatch(texts[name])):
            own, place = option.alias if name in of_shapes else name, (name, None, None)
            bare = Bare.OF_THE_DRAWING if option.in_drawing else Bare.SI
            bare = Bare.OF_SHAPES if name == "pixel" else bare
            kind = option.dimensions, bare, option.whole, option.lists
            variables.append(Variable(own, own, option.opts[0], match[1], place, *kind))
    return variables


def told_apart(variables: Sequence[Variable]) -> list[Variable]:
    """Give their full names to those that share a name."""
    counts = Counter(variable.name for variable in variables)
    return [v._replace(name=v.full_name) if counts[v.name] > 1 else v for v in variables]


def variable_named(typed: str, variables: Sequence[Variable]) -> Variable:
    """Return the number that --find names."""
    name = typed.strip().lstrip("-").lower().replace("-", "_").replace("center", "centre")
    matches = [variable for variable in variables if name in (variable.name, variable.full_name)]
    if len(matches) == 1:
        return matches[0]._replace(name=name)
    if matches:
        choices = " or ".join(variable.full_name for variable in matches)
        raise DuctError(f"--find is {typed!r}, which more than one part has. Give {choices}.")
    names = [variable.name for variable in told_apart(variables)]
    raise DuctError(
        f"--find is {typed!r}, but the command has no such number.{suggestion(name, names, 0.8)} "
        f"Type a value for the search to start from, or choose from {', '.join(names)}."
    )
