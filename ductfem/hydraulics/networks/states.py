"""The states of a network's nodes, pumps and restrictions."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

from ductfem.base.wording import suggestion
from ductfem.hydraulics.point import OperatingPoint

Item = TypeVar("Item")


class ByName(Mapping[str, Item]):
    """A read-only dictionary, which suggests the nearest name if a key is missing."""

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
        return repr(dict(self))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return dict, (dict(self),)


class BuiltOnDemand(ByName[Item]):
    """A `ByName` in which `build` makes each item that is None when it is first read."""

    def __init__(
        self, noun: str, items: Mapping[str, Item | None], build: Callable[[str], Item]
    ) -> None:
        super().__init__(noun, items)  # type: ignore[arg-type]
        self._build = build

    def __getitem__(self, name: str) -> Item:
        if super().__getitem__(name) is None:
            self._items[name] = self._build(name)
        return self._items[name]


@dataclass(frozen=True)
class NodeState:
    """The head and the pressure at a node. `NetworkState.nodes` has one for each node.

    Attributes
    ----------
    elevation : float
        The height of the node, in m.
    head : float or None
        The head, elevation + pressure/(ρg), in m. Velocity heads at junctions are left out. It is
        None if the fluid has no density.
    pressure : float
        The gauge pressure, in Pa.
    outflow : float
        The flow rate that leaves the network here, in m³/s. It is negative where flow enters.

    Examples
    --------
    >>> from ductfem import Fluid, Network, Node, Pump
    >>> nodes = {"well": Node(pressure=0), "tank": Node(elevation=10, pressure=0)}
    >>> links = {"pump": ("well", "tank", Pump(flow_rate=0.01, efficiency=0.5))}
    >>> state = Network(nodes, links).operate(Fluid(1000, 1e-3))
    >>> state.nodes["tank"]
    NodeState(elevation=10.0, head=10.0, pressure=0.0, outflow=0.01)
    """

    elevation: float
    head: float | None
    pressure: float
    outflow: float


@dataclass(frozen=True)
class PumpState:
    """The operating point of a pump. `NetworkState.links` has one for each pump.

    A turbine has a negative head and negative powers.

    Attributes
    ----------
    flow_rate : float
        The flow rate Q, in m³/s.
    head : float or None
        The head H that the pump adds, in m. For a shut pump it is the head that stands against it.
        It is None if the fluid has no density.
    pressure_rise : float
        ρ g H, in Pa.
    useful_power : float
        The power ρ g Q H that the fluid receives, in W.
    power : float
        The power at the shaft, in W.
    efficiency : float
        The efficiency at this flow rate, from 0 to 1.

    Examples
    --------
    >>> from ductfem import Fluid, Network, Node, Pump
    >>> nodes = {"well": Node(pressure=0), "tank": Node(elevation=10, pressure=0)}
    >>> links = {"pump": ("well", "tank", Pump(flow_rate=0.01, efficiency=0.5))}
    >>> state = Network(nodes, links).operate(Fluid(1000, 1e-3))
    >>> pump = state.links["pump"]
    >>> pump.head, round(pump.useful_power), round(pump.power)
    (10.0, 981, 1961)
    """

    flow_rate: float
    head: float | None
    pressure_rise: float
    useful_power: float
    power: float
    efficiency: float


@dataclass(frozen=True)
class RestrictionState:
    """The flow through a `Restriction`. `NetworkState.links` has one for each restriction.

    A flow from the link's second node to its first has a negative rate and a negative loss.

    Attributes
    ----------
    flow_rate : float
        The flow rate, in m³/s.
    pressure_drop : float
        The pressure at the first node minus that at the second, in Pa. It includes ρ g rise.
    head_loss : float or None
        The head that is lost, in m. It does not include the rise. For a shut link it is the head
        that the link holds. It is None if the fluid has no density.
    power : float
        The flow rate times the pressure drop, in W.

    Examples
    --------
    >>> from ductfem import Fluid, Network, Node, Restriction
    >>> nodes = {"in": Node(outflow=-1e-9), "out": Node(pressure=0)}
    >>> links = {"filter": ("in", "out", Restriction(resistance=2e12))}
    >>> round(Network(nodes, links).operate(Fluid(1000, 1e-3)).links["filter"].pressure_drop)
    2000
    """

    flow_rate: float
    pressure_drop: float
    head_loss: float | None
    power: float


LinkState = OperatingPoint | PumpState | RestrictionState
