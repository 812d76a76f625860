"""What matters most in a solved network: its total flow, extreme pressures and worst warnings."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ductfem.base.wording import kind_of
from ductfem.hydraulics.networks.states import NodeState

# These phrases mark the serious warnings, from those that void the answer to those that blur it.
_SERIOUS = (
    "would cavitate",
    "is not usable",
    "treated as incompressible",
    "below atmospheric pressure",
    "is taken as shut",
    "Closed links cut off",
    "is a gauge pressure",
    "regime was not checked",
    "is off its curve",
    "several times as much",
    "flow is transitional",
)


class Summary(NamedTuple):
    """`total_flow` is all that enters the network, so it is 0 for a closed loop."""

    total_flow: float
    highest_pressure: float
    highest_pressure_node: str
    lowest_pressure: float
    lowest_pressure_node: str


def summary_of(nodes: Mapping[str, NodeState]) -> Summary:
    pressures = {name: node.pressure for name, node in nodes.items()}
    high, low = (pick(pressures, key=pressures.__getitem__) for pick in (max, min))
    total = math.fsum(max(-node.outflow, 0) for node in nodes.values())
    return Summary(total, pressures[high], str(high), pressures[low], str(low))


def by_seriousness(warnings: Iterable[str]) -> list[str]:
    """Return the first warning of each kind, with the most serious kinds first."""

    def rank(message: str) -> int:
        return next((k for k, phrase in enumerate(_SERIOUS) if phrase in message), len(_SERIOUS))

    first: dict[str, str] = {}
    for message in warnings:
        first.setdefault(kind_of(message), message)
    return sorted(first.values(), key=rank)
