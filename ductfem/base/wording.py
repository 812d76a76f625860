"""Users' names in messages."""

import difflib
import re
from collections.abc import Iterable, Sequence

_MOST_LISTED = 4


def suggestion(word: object, known: Iterable[object], cutoff: float = 0.6) -> str:
    """A sentence that offers the nearest spelling, if there is one."""
    close = difflib.get_close_matches(str(word), list(map(str, known)), 1, cutoff)
    return f" Did you mean {close[0]}?" if close else ""


def listed(noun: str, names: Sequence[object]) -> str:
    """As in: links 'a', 'b' and 3 more."""
    shown = [repr(name) for name in names[:_MOST_LISTED]]
    shown += [f"{len(names) - _MOST_LISTED:,} more"] * (len(names) > _MOST_LISTED)
    if len(shown) == 1:
        return f"{noun} {shown[0]}"
    return f"{noun}s {', '.join(shown[:-1])} and {shown[-1]}"


def kind_of(message: str) -> str:
    """What two warnings share if they differ only in their numbers."""
    return re.sub(r"^In .*?: |[-+]?[0-9][0-9.e+-]*", "", message)
