"""Phrases that many messages share."""

import difflib
import re
from collections.abc import Iterable, Sequence

_MOST_LISTED = 4


def suggestion(word: object, known: Iterable[object], cutoff: float = 0.6) -> str:
    """Return a sentence that offers the nearest known spelling, or nothing if none is near."""
    close = difflib.get_close_matches(str(word), list(map(str, known)), 1, cutoff)
    return f" Did you mean {close[0]}?" if close else ""


def listed(noun: str, names: Sequence[object]) -> str:
    """List a few names after their noun, as in: links 'a', 'b' and 3 more."""
    shown = [repr(name) for name in names[:_MOST_LISTED]]
    if len(names) > _MOST_LISTED:
        shown.append(f"{len(names) - _MOST_LISTED:,} more")
    if len(shown) == 1:
        return f"{noun} {shown[0]}"
    return f"{noun}s {', '.join(shown[:-1])} and {shown[-1]}"


def kind_of(message: str) -> str:
    """Return a warning without its numbers, so that warnings of one kind can be grouped."""
    return re.sub(r"^In .*?: |[-+]?[0-9][0-9.e+-]*", "", message)
