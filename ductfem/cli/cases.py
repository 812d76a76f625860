"""The cases of a sweep: a grid of a shape's parameters, or files; and the row of each."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from ductfem.base.errors import DuctError, collected_warnings
from ductfem.base.wording import suggestion
from ductfem.cli.ranges import Listed, Range, values_of
from ductfem.cli.sections import (
    NOT_NUMBERS,
    Options,
    assignments,
    parameters_of,
    shape_named,
    walls_typed,
)
from ductfem.geometry.section import Section, geometry_of
from ductfem.heat.transfer import heat_transfer
from ductfem.laminar.solve import solve
from ductfem.writers.records import NUSSELT, Record, flow_record
from ductfem.writers.tables import KEYS


def _depth_key(shape: str | None) -> str:
    """The column of --depth, unless the shape has one of that name."""
    return "filled_depth" if shape and "depth" in parameters_of(shape) else "depth"


def _axis(name: str, text: str, options: Options) -> Range | Listed:
    if name in NOT_NUMBERS:
        return Listed([options.value(name, text)])
    return values_of(name, text, lambda part: cast(float, options.value(name, part)))


class Wanted(NamedTuple):
    """What a row holds beside its parameters."""

    columns: tuple[str, ...]
    heated: tuple[str, ...]
    is_all: bool  # of a flow's own figures


def wanted_from(columns: str | None, nusselt: bool, heated: tuple[str, ...]) -> Wanted:
    known = (*KEYS[:-2], *NUSSELT)
    names = [name.strip() for name in columns.split(",")] if columns is not None else list(KEYS)
    for name in set(names) - {*KEYS, *NUSSELT}:
        hint = suggestion(name, known) or f" The columns are {', '.join(known)}."
        raise DuctError(f"There is no column {name!r}.{hint}")
    if (nusselt or heated) and not set(names) & set(NUSSELT):
        names += NUSSELT
    return Wanted(tuple(dict.fromkeys([*names, *KEYS[-2:]])), heated, columns is None)


@dataclass(frozen=True)
class Case:
    """Small enough to send to another process. A file is the value "file" of no shape."""

    shape: str | None
    values: dict[str, object]
    options: Options
    tol: float
    wanted: Wanted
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

    def __init__(self, words: Sequence[str], options: Options, tol: float, wanted: Wanted) -> None:
        self.wanted = wanted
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
            yield Case(self.shape, values, self._options, self._tol, self.wanted)


def _figures(case: Case, section: Section) -> Record:
    columns, heated, is_all = case.wanted
    figures = flow_record(solve(section, tol=case.tol), only=None if is_all else columns)
    if set(columns) & set(NUSSELT):
        source = geometry_of(section).source
        metres = source.metres if source and not case.shape else case.options.metres
        section, names = walls_typed("--heated", heated, section, metres)
        heat = heat_transfer(section, heated=names or None, tol=case.tol)
        figures |= {name: getattr(heat, name) for name in NUSSELT}
    return {name: value for name, value in figures.items() if is_all or name in columns}


def row_of(case: Case) -> Record:
    """The parameters, then the figures and any warnings, or else the error's message."""
    with collected_warnings() as messages:
        try:
            section = case.section()
            figures = _figures(case, section)
        except DuctError as error:
            return case.values | {"message": str(error)}
        except MemoryError:
            return case.values | {"message": "There is not enough memory for this case."}
    if case.loaded and (source := geometry_of(section).source):
        messages[:0] = [f"{case.values['file']}: {text}" for text in source.repairs]
    return case.values | figures | {"warning": " ".join(messages), "message": ""}
