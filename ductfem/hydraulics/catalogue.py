"""Look up a material or a fitting by the words of its name, in any order and never by likeness."""

import re
from collections.abc import Collection

from ductfem.base.errors import DuctError

_SPELLINGS = {
    "galvanised": "galvanized",
    "aluminum": "aluminium",
    "mitered": "mitred",
    "miter": "mitred",
    "mitre": "mitred",
    "screwed": "threaded",
    "bend": "elbow",
    "entrance": "inlet",
    "outlet": "exit",
    "closed": "shut",
}


def _words(text: str) -> frozenset[str]:
    found = (_SPELLINGS.get(word, word) for word in re.findall("[a-z]+|[0-9]+", text.lower()))
    singular = (word.removesuffix("s") for word in found)
    return frozenset(_SPELLINGS.get(word, word) for word in singular)


def entry_named(setting: str, name: str, noun: str, names: Collection[str]) -> str:
    """The one of `names` that has just these words, or else the only one that has them all."""
    wanted = _words(name)
    fitting = [known for known in names if wanted == _words(known)]
    fitting = fitting or [known for known in names if wanted and wanted <= _words(known)]
    if len(fitting) != 1:
        found = f"several {noun}s" if fitting else f"no {noun}"
        raise DuctError(
            f"{setting} is {name!r}, which names {found}. "
            f"Give a number, or one of: {'; '.join(sorted(fitting or names))}."
        )
    return fitting[0]
