"""The view of the inputs that a search has found. It adds to the answer that they give."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ductfem.base.display import Unit
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block
from ductfem.output.quantities import Accuracy, Quantity
from ductfem.output.view import View

_FIVE_DIGITS = Accuracy("", lambda value, _: f"{value:.5g}")


class Setting(NamedTuple):
    name: str
    value: float
    unit: Unit  # in which it was typed
    goal: str


class Found(NamedTuple):
    settings: Sequence[Setting]

    @property
    def found(self) -> Record:
        return {setting.name: setting.value for setting in self.settings}


def _quantity(setting: Setting) -> Quantity:
    return Quantity(setting.name, setting.goal, accuracy=_FIVE_DIGITS, read=lambda _: setting.value)


class FoundView(View[Found]):
    title = "Searches"
    leads = True
    declared = (Quantity("found", "the inputs that --find, --least or --most found"),)

    @property
    def quantities(self) -> Sequence[Quantity]:
        return [*map(_quantity, self.result.settings), *self.declared]

    @property
    def highlights(self) -> Sequence[str]:
        return list(self.result.found)

    def unit(self, quantity: Quantity, results: Iterable[Any]) -> Unit:
        return next((s.unit for s in self.result.settings if s.name == quantity.name), Unit(""))

    def record(self) -> Record:
        return {"found": self.result.found}

    def blocks(self, in_full: bool) -> list[Block]:
        return [self.listing(self.result, map(_quantity, self.result.settings), in_full)]
