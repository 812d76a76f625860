"""Check a network whose fluid has no density, so that its flow must be taken as laminar."""

from ductfem.base.arrays import Floats
from ductfem.base.errors import within
from ductfem.hydraulics.cautions import warn_of_unchecked_regime
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import Fluid, needs_density
from ductfem.hydraulics.model import setting_that_needs_density
from ductfem.hydraulics.networks.ducts import Ducts
from ductfem.hydraulics.networks.graph import Graph, Part
from ductfem.hydraulics.networks.parts import Pump


def _what_needs_density(part: Part) -> str | None:
    if isinstance(part, Duct):
        return setting_that_needs_density(0, part.minor_loss, part.developing and part.length > 0)
    if isinstance(part, Pump):
        return "A pump's head" if part.curve or part.head is not None else None
    return "A Kv" if part.kv else None


def check_without_density(graph: Graph) -> None:
    """Refuse a network whose flows or pressures would depend on the density."""
    if graph.elevation.min() < graph.elevation.max():
        low, high = (
            list(graph.nodes)[k] for k in (graph.elevation.argmin(), graph.elevation.argmax())
        )
        raise needs_density(f"The difference in elevation between nodes {low!r} and {high!r}")
    for name, (_, _, part) in graph.links.items():
        if name not in graph.closed and (subject := _what_needs_density(part)):
            with within(f"Link {name!r}"):
                raise needs_density(subject)


def warn_of_unchecked_ducts(ducts: Ducts, fluid: Fluid, flows: Floats) -> None:
    """Give one warning for all the ducts, judged by the one that would turn turbulent first."""
    each = (
        passages.reynolds_per_density(fluid, abs(flows[indices]) / passages.area)
        for indices, passages in ducts.groups
    )
    warn_of_unchecked_regime(fluid, max(each, default=0))
