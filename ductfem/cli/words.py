"""Split a text into words, and join a number to its unit, as in  --flow-rate 10 uL/min."""

import os
import re
import shlex
from collections.abc import Sequence

from ductfem import shapes
from ductfem.base import units
from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.base.unit_names import temperature_scale
from ductfem.cli.parts import OPERATORS

_NUMBER = rf"(?:[0-9]+-(?=[0-9]+/))?{DECIMAL}(?:/{DECIMAL})?"
_NUMBERS = re.compile(rf"((?:[\w-]+=)*)({_NUMBER}(?:[,:]{_NUMBER})*)")
_UNIT = re.compile(r"[^\W\d][^=,]*|[%‰]|°.?")
_THOUSANDS = re.compile(r"[0-9]{1,3}(,[0-9]{3})+")


def _is_unit(word: str) -> bool:
    named = word.lower().replace("-", "_") in (*shapes.NAMED, *OPERATORS)
    if named or not _UNIT.fullmatch(word) or (word not in units.METRES and os.path.isfile(word)):
        return False
    return units.is_unit(word)


def with_unit(numbers: str, unit: str) -> str:
    """Put a unit on each number of a list, or on both ends of a range."""
    if ":" in numbers:
        return numbers.replace(":", f"{unit}:")
    # 1,500 must not become a list of two numbers.
    if _THOUSANDS.fullmatch(numbers):
        return numbers + unit
    return numbers.replace(",", f"{unit},") + unit


def _is_unclear_pixel(words: Sequence[str]) -> bool:
    """Return whether the words end in --pixel 1,5, which may be two sizes or one decimal."""
    return bool(re.search(r"--pixel[ =][0-9]+,[0-9]+$", " ".join(words[-2:])))


def join_units(words: Sequence[str]) -> list[str]:
    result: list[str] = []
    for word in words:
        last = result[-1] if result else ""
        bare = _NUMBERS.fullmatch(last)
        is_fraction = re.match("[0-9]+/[0-9]", word)
        if bare and bare[2].isdigit() and is_fraction and not os.path.exists(word):
            result[-1] += f"-{word}"
        elif bare and _is_unit(word) and _is_unclear_pixel(result):
            result[-1] += word
        elif bare and _is_unit(word):
            result[-1] = bare[1] + with_unit(bare[2], word)
        elif re.search("[0-9]m?Pa$", last) and word == "s":
            result[-1] += ".s"
        elif re.search("(?i)(deg(ree)?s?|°)$", last) and temperature_scale(word):
            result[-1] += f" {word}"
        else:
            result.append(word)
    return result


def split_words(name: str, text: str) -> list[str]:
    """Split a text as a shell would, except that a Windows path keeps its backslashes."""
    splitter = shlex.shlex(text.replace("\xa0", " "), posix=True)
    splitter.whitespace_split, splitter.escape, splitter.commenters = True, "", ""
    try:
        return list(splitter)
    except ValueError:
        raise DuctError(f"{name} is {text!r}, which has a quote that is not closed.") from None
