"""What every reader takes and gives."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ductfem.errors import DuctError
from ductfem.geometry.builder import Built

# Drawing programs number a name that is used twice.
_FREE_NAME = re.compile(r"(?i)(free(.?surface)?|symmetry)(.?(plane|line|edge))?s?(.?\d+_?)?")
_MOST_LISTED = 12

CURVED_FREE = "Only straight edges can be shear-free: curved ones remain walls."
DASHED = "Dashed curves were read as walls. Remove any that are not."


class Unit(NamedTuple):
    name: str
    metres: float


@dataclass
class Request:
    """A file with the options to read it by. The reader adds what it skips or doubts."""

    path: Path
    data: bytes
    layers: tuple[str, ...] = ()
    ignore_open: bool = False
    unit_given: bool = False
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def picks(self, *groups: str) -> bool:
        """Whether `layer` names one of these groups."""
        return any(a.casefold() == b.casefold() for a in groups for b in self.layers)

    def wants(self, *groups: str) -> bool:
        """Whether to read what is in these groups. Shear-free edges go with any layer."""
        return not self.layers or self.picks(*groups) or is_free(*groups)

    def check_layers(self, present: set[str]) -> None:
        known = {name.casefold() for name in present}
        for layer in self.layers:
            if layer.casefold() not in known:
                remedy = f"Choose from {listed(present)}" if present else "It has none: omit layer"
                raise DuctError(f"Nothing is drawn in a layer or group {layer!r}. {remedy}.")

    def unknown_unit(self, name: str) -> None:
        if not self.unit_given:
            raise DuctError(
                f"The file's unit is {name!r}, which is not a known unit of length. "
                "Give the unit with unit (--unit)."
            )


class Reading(NamedTuple):
    built: Built
    unit: Unit | None = None


def is_free(*groups: str) -> bool:
    """Whether one of these layers or groups holds shear-free edges."""
    return any(_FREE_NAME.fullmatch(name.strip()) for name in groups)


def listed(names: set[str]) -> str:
    shown = ", ".join(map(repr, sorted(names)[:_MOST_LISTED]))
    return shown + (", …" if len(names) > _MOST_LISTED else "")
