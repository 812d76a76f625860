"""Several values in one word: a list, a,b,c, or a range, start:stop:count."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.base.units import has_unit, is_unit
from ductfem.cli.words import with_unit

_MOST_VALUES = 10**9


class Range(NamedTuple):
    """Evenly spaced values, which are worked out as they are needed."""

    start: float
    stop: float
    size: int

    def value(self, index: int) -> float:
        share = index / max(self.size - 1, 1)
        # Fifteen digits make 0.3 of 0.30000000000000004.
        return float(f"{self.start * (1 - share) + self.stop * share:.15g}")


class Listed(NamedTuple):
    values: Sequence[Any]

    @property
    def size(self) -> int:
        return len(self.values)

    def value(self, index: int) -> Any:
        return self.values[index]


def with_shared_unit(text: str) -> str:
    """Give every value the one unit at the end, unless a lone comma may be a decimal one."""
    shared = re.fullmatch(rf"({DECIMAL}(?:[,:]{DECIMAL}){{2,}}) ?([^\W\d][^,:]*)", text)
    return with_unit(*shared.groups()) if shared and is_unit(shared[2]) else text


def values_of(name: str, text: str, parse: Callable[[str], float]) -> Range | Listed:
    text = with_shared_unit(text)
    parts = re.split("[,:]", text)[: 2 if ":" in text else None]
    if re.fullmatch("[0-9]{1,3}(,[0-9]{3})+[^,:]*", text) and not text.endswith(
        tuple("0123456789")
    ):
        raise DuctError(
            f"{name} is {text!r}. Leave out a thousands separator, or give each a unit."
        )
    if len({has_unit(part) for part in parts if part.strip("0.")}) > 1:
        raise DuctError(
            f"{name} is {text!r}, but only some of its values have a unit. Give each one, and "
            "write decimals with a point."
        )
    if ":" not in text:
        return Listed([parse(part) for part in parts])
    *ends, count = text.split(":")
    is_count = count.isascii() and count.isdigit() and 0 < int(count[:12]) <= _MOST_VALUES
    if len(ends) != 2 or not is_count:
        raise DuctError(f"{name} is {text!r}. Give start:stop:count, such as 0.1:1:10, or a list.")
    return Range(parse(ends[0]), parse(ends[1]), int(count))
