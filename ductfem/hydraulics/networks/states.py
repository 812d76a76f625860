"""The states of a network's nodes and pumps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from ductfem.base.wording import suggestion
from ductfem.hydraulics.point import OperatingPoint

Item = TypeVar("Item")


class ByName(Mapping[str, Item], Generic[Item]):
    """A dictionary that cannot be changed."""

    def __init__(self, noun: str, items: Mapping[str, Item]) -> None:
        self._noun, self._items = noun, dict(items)

    def __getitem__(self, name: str) -> Item:
        if name not in self._items:
            raise KeyError(f"There is no {self._noun} {name!r}.{suggestion(name, self._items)}")
        return self._items[name]

    def __contains__(self, name: object) -> bool:
        return name in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return dict, (self._items,)


@dataclass(frozen=True)
class NodeState:
    """In SI. Velocity heads at junctions are dropped, so `head` is elevation + pressure/ρg."""

    elevation: float
    head: float
    pressure: float  # gauge
    outflow: float  # what leaves the network here; negative where it enters


@dataclass(frozen=True)
class PumpState:
    """In SI. A turbine has a negative head and negative powers."""

    flow_rate: float
    head: float
    pressure_rise: float  # ρg·head
    useful_power: float  # given to the fluid
    power: float  # at the shaft
    efficiency: float


LinkState = OperatingPoint | PumpState
