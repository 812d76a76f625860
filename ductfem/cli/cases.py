"""The cases of a sweep: a grid of a shape's parameters, or files; and the row of each."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

from ductfem.cli.ranges import Listed, Range, values_of
from ductfem.cli.sections import NOT_NUMBERS, Options, assignments, parameters_of, shape_named
from ductfem.errors import DuctError, collected_warnings
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.solve import solve
from ductfem.writers.records import Record, flow_record


def _depth_key(shape: str | None) -> str:
    """The column of --depth, unless the shape has one of that name."""
    return "filled_depth" if shape and "depth" in parameters_of(shape) else "depth"


def _axis(name: str, text: str, options: Options) -> Range | Listed:
    if name in NOT_NUMBERS:
        return Listed([options.value(name, text)])
    return values_of(name, text, lambda part: cast(float, options.value(name, part)))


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
        values, options = dict(self.values), self.options
        if options.depth is not None:
            options = replace(options, depth=f"{values.pop(_depth_key(self.shape))}m")
        return (
            options.shape(self.shape, values) if self.shape else options.file(str(values["file"]))
        )


class Grid:
    """The last parameter changes fastest."""

    def __init__(self, words: Sequence[str], options: Options, tol: float) -> None:
        self.shape, self._options, self._tol = shape_named(words[0]), options, tol
        self.axes: dict[str, Range | Listed] = {"file": Listed(words)}
        if self.shape:
            texts = assignments(self.shape, words[1:])
            self.axes = {name: _axis(name, text, options) for name, text in texts.items()}
            options.check_for_shape(texts)
        if (depth := options.depth) is not None:
            if not (self.shape or options.unit or re.search("(?i)[a-df-z]", depth)):
                raise DuctError("--depth has no unit, and files may differ in theirs. Give one.")
            self.axes[_depth_key(self.shape)] = _axis("--depth", depth, options)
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
