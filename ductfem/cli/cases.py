"""The cases of a sweep, which are a grid of a shape's parameters or a list of files."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from ductfem.base.errors import DuctError, collected_warnings
from ductfem.base.wording import suggestion
from ductfem.cli.places import read_walls
from ductfem.cli.ranges import values_of
from ductfem.cli.sections import (
    NOT_NUMBERS,
    SectionOptions,
    assignments,
    parameters_of,
    shape_named,
)
from ductfem.geometry.section import Section, geometry_of
from ductfem.heat.transfer import heat_transfer
from ductfem.laminar.solve import solve
from ductfem.output.files.tables import Record
from ductfem.output.quantities import record_of
from ductfem.output.views.flow import FlowView
from ductfem.output.views.heat_transfer import NUSSELT

_OF_FLOW = {quantity.name: quantity for quantity in FlowView.declared}
_OF_HEAT = [quantity.name for quantity in NUSSELT]
# These have a different length in each row, so only a JSON table has them.
_RAGGED = ("shares", "forces")
_MESSAGES = ("warning", "message")


def _depth_key(shape: str | None) -> str:
    """Return the column for --depth. It has another name if the shape has a depth of its own."""
    return "filled_depth" if shape and "depth" in parameters_of(shape) else "depth"


def _axis(name: str, text: str, options: SectionOptions) -> Sequence[object]:
    if name in NOT_NUMBERS:
        return [options.value(name, text)]
    return values_of(name, text, lambda part: cast(float, options.value(name, part)))


class Wanted(NamedTuple):
    """What a row holds besides its parameters."""

    keys: tuple[str, ...]
    heated: tuple[str, ...]

    @property
    def columns(self) -> dict[str, tuple[str, ...]]:
        """The columns of each key in a CSV table."""
        pairs = {name: quantity.columns for name, quantity in _OF_FLOW.items()}
        return {key: pairs.get(key) or (key,) for key in self.keys if key not in _RAGGED}


def wanted_from(columns: str | None, nusselt: bool, heated: tuple[str, ...]) -> Wanted:
    known = [name for name in (*_OF_FLOW, *_OF_HEAT) if name not in _RAGGED]
    names = [*_OF_FLOW, *_MESSAGES]
    if columns is not None:
        names = [name.strip() for name in columns.split(",")]
        for name in set(names) - {*known, *_MESSAGES}:
            hint = suggestion(name, known) or f" The columns are {', '.join(known)}."
            raise DuctError(f"There is no column {name!r}.{hint}")
    if (nusselt or heated) and not set(names) & set(_OF_HEAT):
        names += _OF_HEAT
    return Wanted(tuple(dict.fromkeys([*names, *_MESSAGES])), heated)


@dataclass(frozen=True)
class Case:
    """One case, which can be sent to another process. A file has no shape, and the value "file"."""

    shape: str | None
    values: dict[str, object]
    options: SectionOptions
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
        if self.shape:
            return options.shape(self.shape, values)
        return options.file(str(values["file"]))


class Grid:
    """All the cases, in which the last parameter changes fastest."""

    def __init__(
        self, words: Sequence[str], options: SectionOptions, tol: float, wanted: Wanted
    ) -> None:
        self.wanted = wanted
        self.shape, self._options, self._tol = shape_named(words[0]), options, tol
        self.axes: dict[str, Sequence[object]] = {"file": words}
        if self.shape:
            texts = assignments(self.shape, words[1:])
            self.axes = {name: _axis(name, text, options) for name, text in texts.items()}
            options.check_for_shape(texts)
        if (depth := options.depth) is not None:
            if not (self.shape or options.unit or re.search("(?i)[a-df-z]", depth)):
                raise DuctError("--depth has no unit, and files may differ in theirs. Give one.")
            self.axes[_depth_key(self.shape)] = _axis("--depth", depth, options)
        self.size = math.prod(map(len, self.axes.values()))

    def indices(self, number: int) -> dict[str, int]:
        indices = {}
        for name, axis in reversed(self.axes.items()):
            number, indices[name] = divmod(number, len(axis))
        return indices

    def __iter__(self) -> Iterator[Case]:
        for indices in map(self.indices, range(self.size)):
            values = {name: axis[indices[name]] for name, axis in self.axes.items()}
            yield Case(self.shape, values, self._options, self._tol, self.wanted)


def _results(case: Case, section: Section) -> Record:
    keys, heated = case.wanted
    record = record_of(solve(section, tol=case.tol), (q for k, q in _OF_FLOW.items() if k in keys))
    if of_heat := [quantity for quantity in NUSSELT if quantity.name in keys]:
        metres = case.options.plain_metres(section, is_shape=bool(case.shape))
        section, names = read_walls("--heated", heated, section, metres)
        record |= record_of(heat_transfer(section, heated=names or None, tol=case.tol), of_heat)
    return record


def row_of(case: Case) -> Record:
    """Return the parameters, with either the results and any warnings or the error's message."""
    with collected_warnings() as messages:
        try:
            section = case.section()
            results = _results(case, section)
        except DuctError as error:
            return case.values | {"message": str(error)}
        except MemoryError:
            return case.values | {"message": "There is not enough memory for this case."}
    if case.loaded and (source := geometry_of(section).source):
        messages[:0] = [f"{case.values['file']}: {text}" for text in source.repairs]
    return case.values | results | {"warning": " ".join(messages), "message": ""}
