"""Read several values from one word: a list such as 1,2,5, or a range start:stop:count."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TypeVar

from ductfem.base.digits import DECIMAL
from ductfem.base.display import Display, InUnits
from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.units import has_unit, is_unit
from ductfem.base.wording import kind_of
from ductfem.cli.words import with_unit

Point = TypeVar("Point")

_MOST_VALUES = 10**9


@dataclass(frozen=True)
class _Range(Sequence[float]):
    """Evenly spaced values, which are worked out as they are needed."""

    start: float
    stop: float
    size: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: int) -> float:  # type: ignore[override]
        if not 0 <= index < self.size:
            raise IndexError(index)
        share = index / max(self.size - 1, 1)
        # Fifteen digits turn 0.30000000000000004 into 0.3.
        return float(f"{self.start * (1 - share) + self.stop * share:.15g}")


def with_shared_unit(text: str) -> str:
    """Give every value the one unit at the end, unless a lone comma may be a decimal one."""
    shared = re.fullmatch(rf"({DECIMAL}(?:[,:]{DECIMAL}){{2,}}) ?([^\W\d][^,:]*)", text)
    return with_unit(*shared.groups()) if shared and is_unit(shared[2]) else text


def values_of(name: str, text: str, parse: Callable[[str], float]) -> Sequence[float]:
    text = with_shared_unit(text)
    parts = re.split("[,:]", text)[: 2 if ":" in text else None]
    if re.fullmatch("[0-9]{1,3}(,[0-9]{3})+[^,:]*[^,:0-9]", text):
        raise DuctError(
            f"{name} is {text!r}. Leave out a thousands separator, or give each a unit."
        )
    if len({has_unit(part) for part in parts if part.strip("0.")}) > 1:
        raise DuctError(
            f"{name} is {text!r}, but only some of its values have a unit. Give each one, and "
            "write decimals with a point."
        )
    if ":" not in text:
        return list(map(parse, parts))
    *ends, count = text.split(":")
    is_count = count.isascii() and count.isdigit() and 0 < int(count[:12]) <= _MOST_VALUES
    if len(ends) != 2 or not is_count:
        raise DuctError(f"{name} is {text!r}. Give start:stop:count, such as 0.1:1:10, or a list.")
    return _Range(parse(ends[0]), parse(ends[1]), int(count))


def _at_points(count: int, total: int, first: str, display: Display) -> str:
    return f"At {count} of {total} points, first: {display.message(first)}"


def at_each_point(
    axes: Mapping[str, Sequence[float]], compute: Callable[..., Point], most: int
) -> list[Point]:
    """Call a function with every combination of values. Each kind of warning is given once."""
    if (count := math.prod(map(len, axes.values()))) > most:
        raise DuctError(f"That is {count:,} points. Give at most {most:,}.")
    points, by_kind = [], dict[str, list[str]]()
    for values in product(*axes.values()):
        with collected_warnings() as messages:
            points.append(compute(**dict(zip(axes, values, strict=True))))
        for message in messages:
            by_kind.setdefault(kind_of(message), []).append(message)
    for alike in by_kind.values():
        warn(InUnits(partial(_at_points, len(alike), count, alike[0])) if count > 1 else alike[0])
    return points
