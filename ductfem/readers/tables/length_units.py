"""Recognise the units of length that tables name in their headers and cells."""

import re

from ductfem.base.units import METRES
from ductfem.readers.request import Unit

_UNIT_WORDS = {
    "um": "[µμu]m|microns?|micromet(er|re)s?",
    "nm": "nanomet(er|re)s?",
    "mm": "millimet(er|re)s?",
    "cm": "centimet(er|re)s?",
    "m": "met(er|re)s?",
    "in": 'inch(es)?|"',
    "ft": "f(oo|ee)t",
    "dm": "decimet(er|re)s?",
    "km": "kilomet(er|re)s?",
    "yd": "yards?",
    "mil": "mils|thou",
}
UNIT_WORD = "|".join([*_UNIT_WORDS.values(), *_UNIT_WORDS]).replace('|"', "").replace("(", "(?:")


def unit_named(word: str) -> Unit | None:
    word = word.strip().lower()
    name = next((name for name, words in _UNIT_WORDS.items() if re.fullmatch(words, word)), word)
    return Unit(name, METRES[name]) if name in _UNIT_WORDS else None
