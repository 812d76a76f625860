"""Read several values from one word: a list such as 1,2,5, or a range start:stop:count."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.base.units import has_unit
from ductfem.cli.words import with_unit

_MOST_VALUES = 10**9


def tidy(value: float) -> float:
    """Turn 0.30000000000000004 into 0.3."""
    return float(f"{value:.15g}")


@dataclass(frozen=True)
class Range(Sequence[float]):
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
        value = self.start * (1 - share) + self.stop * share
        return 0.0 if abs(value) < 1e-15 * abs(self.start) * (1 - share) else tidy(value)


def _with_shared_unit(text: str) -> str:
    """Give every value the one unit at the end, unless a lone comma may be a decimal one."""
    shared = re.fullmatch(rf"({DECIMAL}(?:[,:]{DECIMAL}){{2,}}) ?([^\W\d][^,:]*|[%°].?)", text)
    return with_unit(*shared.groups()) if shared else text


def split_values(name: str, text: str) -> tuple[list[str], int | None]:
    """Return the values of a list, or else the two ends of a range and its count."""
    text = _with_shared_unit(text)
    parts = re.split("[,:]", text)[: 2 if ":" in text else None]
    if re.fullmatch("[0-9]{1,3}(,[0-9]{3})+[^,:]*[^,:0-9]", text):
        raise DuctError(
            f"{name} is {text!r}. Leave out a thousands separator, or give each a unit."
        )
    if len({has_unit(part) for part in parts if part.strip("0.")}) > 1:
        raise DuctError(
            f"{name} is {text!r}, but only some of its values have a unit. Give each one. Write "
            "decimals with a point, not a comma."
        )
    if ":" not in text:
        return parts, None
    *ends, count = text.split(":")
    is_count = count.isascii() and count.isdigit() and 0 < int(count[:12]) <= _MOST_VALUES
    if len(ends) != 2 or not is_count:
        raise DuctError(f"{name} is {text!r}. Give start:stop:count, such as 0.1:1:10, or a list.")
    return ends, int(count)
