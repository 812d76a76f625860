"""Look up a material or a fitting by name. Word order is free, but a typo is never guessed at."""

import re
from collections.abc import Collection
from functools import lru_cache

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


@lru_cache(maxsize=256)
def _words(text: str) -> frozenset[str]:
    """Return the words of a name, each in the singular and in its standard spelling."""
    singular = (word.removesuffix("s") for word in re.findall("[a-z]+|[0-9]+", text.lower()))
    return frozenset(_SPELLINGS.get(word, word) for word in singular)


def look_up(setting: str, name: str, noun: str, names: Collection[str]) -> str:
    """Return the name that has exactly these words, or else the only one that includes them."""
    wanted = _words(name)
    matches = [known for known in names if wanted == _words(known)]
    matches = matches or [known for known in names if wanted and wanted <= _words(known)]
    if len(matches) != 1:
        count = f"several {noun}s" if matches else f"no {noun}"
        raise DuctError(
            f"{setting} is {name!r}, which names {count}. "
            f"Give its value instead, or one of these names: {'; '.join(sorted(matches or names))}."
        )
    return matches[0]
