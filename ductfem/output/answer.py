"""`Answer`: everything that a command has to say. The screen and every file are made from it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ductfem.base.caching import cached_property
from ductfem.base.display import Display, Unit
from ductfem.base.errors import DuctError
from ductfem.base.wording import suggestion
from ductfem.geometry.placed import Source
from ductfem.geometry.section import geometry_of
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, plain_text
from ductfem.output.quantities import Quantity
from ductfem.output.view import View, describe


class NoSuchResultError(DuctError):
    """The user named a result that the command does not have, so no other case can succeed."""


def no_such_result(key: str, known: Iterable[str]) -> NoSuchResultError:
    hint = suggestion(key, known := list(known), cutoff=0.75)
    hint = hint or f" Give one of {', '.join(known)}."
    return NoSuchResultError(f"There is no result {key!r}.{hint}")


class Entry(NamedTuple):
    """One quantity of an answer."""

    view: View[Any]
    quantity: Quantity

    @property
    def value(self) -> Any:
        return self.quantity.value(self.view.result)

    @property
    def unit(self) -> Unit:
        return self.view.unit(self.quantity, [self.view.result])

    @property
    def csv_columns(self) -> tuple[str, ...]:
        """A pair has two columns, and a value whose length may vary has none."""
        if self.quantity.columns or not isinstance(self.value, tuple | list | dict):
            return self.quantity.columns or (self.quantity.name,)
        return ()

    def number(self) -> float:
        """Return the value for a chart or a search. It is NaN if this case has none."""
        if (value := self.value) is None:
            return math.nan
        if isinstance(value, bool) or not isinstance(value, float | int):
            pair = " or ".join(self.quantity.columns)
            remedy = f"Give {pair}." if pair else "Give a result that is."
            raise NoSuchResultError(f"{self.quantity.name} is not one number. {remedy}")
        return float(value)

    def cell(self, unit: Unit) -> str:
        """Write the value for a table whose heading has this unit."""
        quantity = self.quantity
        if quantity.write and quantity.measure.metric:
            quantity = quantity._replace(write=None)
        if isinstance(value := self.value, dict):
            return ", ".join(f"{name} {item}" for name, item in value.items())
        return quantity.text(self.view.result, Unit("", *unit[1:]))


@dataclass(frozen=True)
class Answer:
    """The first view gives the picture, the mesh and the CSV table. Others add their quantities."""

    views: Sequence[View[Any]] = ()
    conditions: Sequence[str] = ()  # lines that repeat the inputs
    hints: Sequence[str] = ()  # advice on what to type next, which only the screen has
    warnings: Sequence[str] = ()
    files_read: Sequence[str] = ()  # besides those on the command line; none is saved over
    exit_status: int = 0
    charted: Sequence[str] = ()  # the results that a sweep's chart should show, the best first
    pictured: View[Any] | None = None  # which gives the picture in place of the first view

    @property
    def main(self) -> View[Any]:
        return self.views[0]

    @property
    def display(self) -> Display:
        return self.main.display if self.views else Display()

    @cached_property
    def _in_order(self) -> list[View[Any]]:
        return sorted(self.views, key=lambda view: not view.leads)

    @cached_property
    def entries(self) -> dict[str, Entry]:
        """Every quantity by its key. Of two with one key, that of the later view counts."""
        entries = dict.fromkeys(self.leading, Entry(self.main, Quantity("", "")))
        return entries | {q.name: Entry(view, q) for view in self.views for q in view.quantities}

    def entry(self, key: str) -> Entry:
        """Return a quantity, or one end of a pair by the name of its column."""
        if key in self.entries:
            return self.entries[key]
        for view, pair in self.entries.values():
            if key in pair.columns:
                return Entry(view, pair.end(pair.columns.index(key)))
        raise no_such_result(
            key, (k for k, entry in self.entries.items() if entry.quantity.in_rows)
        )

    def values(self, keys: Iterable[str]) -> Record:
        """Compute only these quantities."""
        entries = self.entries
        return {key: (entries.get(key) or self.entry(key)).value for key in keys}

    @property
    def leading(self) -> list[str]:
        """The keys of the inputs that a search found."""
        return [key for view in self.views if view.leads for key in view.highlights]

    @property
    def highlights(self) -> list[str]:
        """The keys of the results that a sweep shows on the screen."""
        return [key for view in self._in_order for key in view.highlights]

    @property
    def source(self) -> Source:
        section = self.main.section if self.views else None
        return (section and geometry_of(section).source) or Source()

    def heading(self) -> list[str]:
        """Return the lines that say what was read."""
        if not (self.views and self.main.section):
            return [*self.conditions]
        name = self.source.name if len(self.source.name) < 200 else self.source.name[:80] + "..."
        size = describe(self.main.section, self.main.display)
        return [*filter(None, [name]), size, *self.source.notes, *self.conditions]

    def record(self) -> Record:
        record = {name: value for view in self.views for name, value in view.record().items()}
        return record | ({"warnings": [*self.warnings]} if self.warnings else {})

    def rows(self) -> Sequence[Record]:
        """Return the main view's table. If that is only its quantities, add those of the others."""
        if type(self.main).rows is not View.rows:
            return self.main.rows()
        [row], others = (
            self.main.rows(),
            (e for e in self.entries.values() if e.view is not self.main),
        )
        columns = (column for entry in others for column in entry.csv_columns)
        return [row | self.values(columns)]

    def blocks(self, in_full: bool) -> list[Block]:
        return [block for view in self._in_order for block in view.blocks(in_full)]

    def text(self) -> str:
        """Return what the screen shows."""
        parts = ["\n".join(self.heading()), plain_text(self.blocks(in_full=False)), *self.hints]
        return "\n\n".join(filter(None, parts))
