"""The energy and hydraulic grade lines along a path of links."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.hydraulics.duct import Duct, outlet_loss
from ductfem.hydraulics.fluid import GRAVITY
from ductfem.hydraulics.networks.graph import Link, link_names
from ductfem.hydraulics.networks.parts import Node
from ductfem.hydraulics.networks.states import LinkState
from ductfem.hydraulics.point import OperatingPoint


class GradeLines(NamedTuple):
    """The grade lines along a path of links. `NetworkState.grade_lines` returns them.

    The four arrays have one entry for each point. A step, as at a fitting, a restriction or a
    pump, has two points at the same distance.

    Attributes
    ----------
    distance : numpy.ndarray
        The distance along the path, in m.
    elevation : numpy.ndarray
        The height of the path, in m.
    hydraulic : numpy.ndarray
        The hydraulic grade line, elevation + static pressure/(ρg), in m.
    energy : numpy.ndarray
        The energy grade line, which is higher by V²/(2g), in m.

    Examples
    --------
    >>> from ductfem import Duct, Fluid, Network, Node, shapes
    >>> nodes = {"top": Node(elevation=2, pressure=0), "bottom": Node(pressure=0)}
    >>> links = {"tube": ("top", "bottom", Duct(shapes.circle(1e-3), length=10))}
    >>> lines = Network(nodes, links).operate(Fluid(1000, 1e-3)).grade_lines()
    >>> lines.distance.tolist(), lines.energy.tolist()
    ([0.0, 0.0, 10.0, 10.0], [2.0, 2.0, 0.0, 0.0])
    """

    distance: Floats
    elevation: Floats
    hydraulic: Floats
    energy: Floats


class Interior(NamedTuple):
    """A duct between its fittings. `energy` has the energy head at each end, by the node's name."""

    length: float
    energy: dict[str, float]
    velocity_head: float


def outlet_K(duct: Duct, is_forward: bool, ends_at_given_pressure: bool) -> float:
    """Return the part of a duct's ΣK that is placed where the flow leaves it.

    Exits and expansions are placed at the outlet. Where the duct ends at a given pressure, up to
    K = 1 of its minor loss is placed there as an exit loss. The other losses are placed at the
    inlet, which gives the lowest pressures.
    """
    K = outlet_loss(duct) if is_forward else 0
    return max(K, min(duct.minor_loss, 1)) if ends_at_given_pressure else K


def interior(
    link: Link, point: LinkState, nodes: Mapping[str, Node], heads: Mapping[str, float]
) -> Interior | None:
    """Return the heads just inside the ends of a duct, or None for any other link."""
    if not isinstance(duct := link.part, Duct) or not isinstance(point, OperatingPoint):
        return None
    is_forward, kinetic = point.velocity >= 0, point.velocity**2 / (2 * GRAVITY)
    inlet, outlet = (link.start, link.end) if is_forward else (link.end, link.start)
    K = outlet_K(duct, is_forward, nodes[outlet].pressure is not None)
    at_inlet = heads[inlet] - (duct.minor_loss - K) * kinetic
    at_outlet = heads[outlet] + K * kinetic
    return Interior(duct.length, {inlet: at_inlet, outlet: at_outlet}, kinetic)


def nodes_along(links: Mapping[str, Link], path: Sequence[str]) -> list[str]:
    """Return the nodes along a path, in order. Each link may point either way."""
    if not link_names("The path", path, links):
        raise DuctError("The path has no links. Give their names, in order.")
    longest: list[str] = []
    for first in links[path[0]][:2]:
        nodes = [first]
        for start, end, _ in map(links.__getitem__, path):
            if nodes[-1] not in (start, end):
                break
            nodes.append(end if nodes[-1] == start else start)
        longest = max(longest, nodes, key=len)
    if len(longest) <= len(path):
        before, name = path[len(longest) - 2 : len(longest)]
        raise DuctError(f"Link {name!r} does not go on from {before!r}. Give the links in order.")
    return longest


def grade_lines(
    stops: list[str],
    ducts: list[Interior | None],
    nodes: Mapping[str, Node],
    heads: Mapping[str, float],
) -> GradeLines:
    """Join the heads at the nodes `stops` to those inside the ducts between them."""
    rows, distance = [], 0.0
    for name, before, after in zip(stops, [None, *ducts], [*ducts, None], strict=True):
        # Each point is an energy head and a velocity head. At a given pressure the fluid is still.
        duct = (after or before) if nodes[name].pressure is None else None
        points = [(heads[name], duct.velocity_head if duct else 0)]
        if before:
            distance += before.length
            points.insert(0, (before.energy[name], before.velocity_head))
        if after:
            points.append((after.energy[name], after.velocity_head))
        rows += [(distance, nodes[name].elevation, head - v, head) for head, v in points]
    table = np.array(rows)
    table = table[np.append(True, np.diff(table, axis=0).any(axis=1))]
    table.setflags(write=False)
    return GradeLines(*table.T)
