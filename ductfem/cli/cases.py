"""The cases of a sweep: a grid of a shape's parameters, or files; and the row of each."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

from ductfem.cli.sections import NOT_NUMBERS, Options, assignments, shape_named
from ductfem.errors import DuctError, collected_warnings
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.solve import solve
from ductfem.units import has_unit
from ductfem.writers.records import Record, flow_record

_MOST_VALUES = 10**9


class _Range(NamedTuple):
    """Evenly spaced values, which are worked out as they are needed."""

    start: float
    stop: float
    size: int

    def value(self, index: int) -> float:
        share = index / max(self.size - 1, 1)
        # Fifteen digits make 0.3 of 0.30000000000000004.
        return float(f"{self.start * (1 - share) + self.stop * share:.15g}")


class _List(NamedTuple):
    values: Sequence[object]

    @property
    def size(self) -> int:
        return len(self.values)

    def value(self, index: int) -> object:
        return self.values[index]


def _axis(name: str, text: str, options: Options) -> _Range | _List:
    sizes = [
        part for part in re.split("[,:]", text)[: 2 if ":" in text else None] if part.strip("0.")
    ]
    if name not in NOT_NUMBERS and len(set(map(has_unit, sizes))) > 1:
        raise DuctError(
            f"{name} is {text!r}, but only some of its values have a unit. Give each one."
        )
    if name in NOT_NUMBERS or ":" not in text:
        return _List(
            [options.value(name, t) for t in ([text] if name in NOT_NUMBERS else text.split(","))]
        )
    *ends, count = text.split(":")
    if len(ends) != 2 or not (
        count.isascii() and count.isdigit() and 0 < int(count[:12]) <= _MOST_VALUES
    ):
        raise DuctError(f"{name} is {text!r}. Give start:stop:count, such as 0.1:1:10, or a list.")
    start, stop = (options.value(name, end) for end in ends)
    return _Range(cast(float, start), cast(float, stop), int(count))


@dataclass(frozen=True)
class Case:
    """Small enough to send to another process. A file is the value "file" of no shape."""

    shape: str | None
    values: dict[str, object]
    options: Options
    tol: float
    loaded: Section | DuctError | None = None  # for a worker that cannot see the file

    def section(self) -> Section:
        if isinstance(self.loaded, DuctError):
            raise self.loaded
        if self.loaded:
            return self.loaded
        if self.shape:
            return self.options.shape(self.shape, self.values)
        return self.options.file(str(self.values["file"]))


class Grid:
    """The last parameter changes fastest."""

    def __init__(self, words: Sequence[str], options: Options, tol: float) -> None:
        self.shape, self._options, self._tol = shape_named(words[0]), options, tol
        self.axes: dict[str, _Range | _List] = {"file": _List(words)}
        if self.shape:
            texts = assignments(self.shape, words[1:])
            self.axes = {name: _axis(name, text, options) for name, text in texts.items()}
            options.check_for_shape(texts)
        self.size = math.prod(axis.size for axis in self.axes.values())

    def indices(self, number: int) -> dict[str, int]:
        indices = {}
        for name, axis in reversed(self.axes.items()):
            number, indices[name] = divmod(number, axis.size)
        return indices

    def __iter__(self) -> Iterator[Case]:
        for indices in map(self.indices, range(self.size)):
            values = {name: axis.value(indices[name]) for name, axis in self.axes.items()}
            yield Case(self.shape, values, self._options, self._tol)


def row_of(case: Case) -> Record:
    """The parameters, then the figures and any warnings, or else the error's message."""
    with collected_warnings() as messages:
        try:
            section = case.section()
            figures = flow_record(solve(section, tol=case.tol))
        except DuctError as error:
            return case.values | {"message": str(error)}
        except MemoryError:
            return case.values | {"message": "There is not enough memory for this case."}
    if case.loaded and (source := geometry_of(section).source):
        messages[:0] = [f"{case.values['file']}: {text}" for text in source.repairs]
    return case.values | figures | {"warning": " ".join(messages), "message": ""}
