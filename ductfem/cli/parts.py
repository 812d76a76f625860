"""Split the words of a section into its parts, as in  ellipse … minus circle … at=1,0."""

import inspect
import os
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ductfem import shapes
from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.base.paths import as_path
from ductfem.base.wording import suggestion
from ductfem.geometry.parameters import parameter_hint

OPERATORS = ("minus", "plus", "within")
PLACING = ("turn", "at")
# A parameter that is in none of these tables is a length.
DIMENSIONS = {"angle": units.ANGLE, "turn": units.ANGLE}
DIMENSIONS |= dict.fromkeys(("sides", "fins"), units.NUMBER)
POINTS, LISTS, TEXTS = ("centre", "at"), ("points", "holes"), ("data", "lattice")

_PLACING_HINTS = {"centre": " Move it with at=X,Y."}
_PLACING_HINTS |= dict.fromkeys(("rotate", "rotation"), " Turn it with turn=DEGREES.")
_SYNONYMS = {"-": "minus", "less": "minus", "+": "plus", "and": "plus", "union": "plus"}


class Part(NamedTuple):
    """A named shape or a file, with its name=value words."""

    operator: str  # which is empty for the first part
    shape: str | None  # which is None for a file
    words: Sequence[str]  # the name of the shape or the file, and then the name=value words
    start: int  # the index of its first word among all the words
    texts: Mapping[str, str]  # the values as they were typed, in the order of the words


@cache
def parameters_of(shape: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(getattr(shapes, shape)).parameters


@cache
def usage(shape: str) -> str:
    words = [(f"{p.name}=", p.default is p.empty) for p in parameters_of(shape).values()]
    return " ".join([shape, *(word if needed else f"[{word}]" for word, needed in words)])


def shape_named(word: str) -> str | None:
    """Return the name of the shape that a word means, or None if it names a file."""
    name = word.lower().replace("-", "_")
    if name in shapes.NAMED:
        return name
    if ("=" not in word and (Path(word).suffix or os.sep in word)) or os.path.exists(as_path(word)):
        return None
    raise DuctError(
        f"{word!r} is neither a shape nor a file.{suggestion(name, shapes.NAMED)} "
        "Run 'ductfem shapes' for a list of the shapes."
    )


def _stray(word: str, first: str, shape: str | None) -> DuctError:
    """Explain a word that is not name=value."""
    hint = suggestion(_SYNONYMS.get(word.lower(), word.lower()), OPERATORS, cutoff=0.75)
    if hint or word.lower() in shapes.NAMED:
        return DuctError(
            f"{word!r} follows {first}.{hint} Join the parts of a section with minus, plus or "
            "within."
        )
    if shape:
        is_number = word.lstrip("-+.")[:1].isdigit()
        hint = " Put points in quotes, and leave no space after a comma." if is_number else ""
        return DuctError(f"{word!r} is neither name=value nor a unit.{hint} Write: {usage(shape)}")
    return DuctError(
        f"{word!r} follows the file {first}. Give one file, in quotes if its name has spaces, or "
        "join files with minus, plus or within. For many files, use 'ductfem sweep'."
    )


def _assignments(shape: str | None, words: Sequence[str]) -> dict[str, str]:
    known, given = parameters_of(shape) if shape else {}, {}
    for word in words[1:]:
        name, equals, text = word.partition("=")
        name = name.strip().lower().replace("-", "_").replace("center", "centre")
        if not equals:
            raise _stray(word, words[0], shape)
        if name not in known and name not in PLACING:
            if not shape:
                raise DuctError(f"A file has no parameter {name!r}. It takes only turn= and at=.")
            hint = _PLACING_HINTS.get(name) or parameter_hint(name, known)
            raise DuctError(f"{shape} has no parameter {name!r}.{hint} Write: {usage(shape)}")
        if name in given:
            raise DuctError(f"{name} is given twice. Give it once.")
        given[name] = text
    missing = [p.name for p in known.values() if p.default is p.empty and p.name not in given]
    if shape and missing:
        raise DuctError(f"{shape} needs {' and '.join(missing)}. Write: {usage(shape)}")
    return given


def parts_of(words: Sequence[str]) -> list[Part]:
    joints = [k for k, word in enumerate(words) if word.lower() in OPERATORS]
    parts: list[Part] = []
    for before, stop in zip([-1, *joints], [*joints, len(words)], strict=True):
        if not (own := words[before + 1 : stop]):
            raise DuctError(
                f"{words[max(before, 0)]!r} needs a shape or a file on each side, as in: square "
                "side=2 minus circle diameter=1"
            )
        operator, shape = words[before].lower() if parts else "", shape_named(own[0])
        parts.append(Part(operator, shape, own, before + 1, _assignments(shape, own)))
    return parts
