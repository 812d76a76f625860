"""Build a flux σ that is in equilibrium with its sources, without solving any system.

For the stress, σ = −(z − z₀)/2 + curl ψ on each triangle. The curl of a vertex function carries
flux in at one edge and out at another. So, by letting the vertex values of ψ jump between
triangles, each triangle's source can be sent along a spanning tree to the nearest wall. That keeps
σ as small as the local shear, and there is no cancellation however long the section is.
"""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask
from ductfem.mesh.mesh import Mesh

_EDGES, _FROM_OUTFLOWS = np.eye(3), np.array([[0.0, 1, 0], [0, 0, 0], [0, 0, -1]])


class NoWallError(Exception):
    """The passage that holds `point` has only shear-free edges."""

    def __init__(self, point: complex) -> None:
        super().__init__(point)
        self.point = point


class Routes(NamedTuple):
    """The spanning forest that leads from every triangle to a wall, and the bridges between walls.

    A bridge is a chain of triangles that carries a unit flux from the wall of one loop to that of
    another. The curl of a continuous ψ cannot do this, so each hole needs a bridge. Link k says
    that bridge[k] passes through triangle[k]. The links are sorted by triangle.
    """

    exit_side: Ints  # each triangle's side towards its nearest wall
    levels: list[Ints]  # the triangles, by their distance from a wall
    bridges: int
    bridge: Ints
    triangle: Ints
    link_values: Floats  # (link, 3): the vertex values of ψ


def _vertex_values(outflow: Floats) -> Floats:
    """Return the vertex values of the ψ whose curl has these outflows through edges 0 and 2."""
    return np.asarray(outflow @ _FROM_OUTFLOWS)


def _forest(mesh: Mesh, wall_sides: Ints) -> tuple[Ints, list[Ints]]:
    """Return each triangle's side towards its nearest wall, and the triangles by distance."""
    exit_side = np.full(len(mesh), -1)
    exit_side[wall_sides // 3] = wall_sides
    levels: list[Ints] = [(exit_side >= 0).nonzero()[0]]
    opposite = mesh.opposite_sides.reshape(-1, 3)
    while True:
        inward = opposite[levels[-1]].ravel()
        inward = inward[exit_side[inward // 3] < 0]
        if not len(inward):
            break
        exit_side[inward // 3] = inward
        levels.append(inward[exit_side[inward // 3] == inward] // 3)
    if (exit_side < 0).any():
        raise NoWallError(complex(mesh.corners[exit_side.argmin()].mean()))
    return exit_side, levels


def _crossings(mesh: Mesh, loop: Ints, wall_sides: Ints) -> list[tuple[int, int]]:
    """Return a pair of sides for each bridge, at which the trees of two loops meet."""
    opposite, side_loop = mesh.opposite_sides, loop.repeat(3)
    beyond = side_loop[opposite]
    beyond[wall_sides] = mesh.boundary.loop[mesh.triangles.ravel()[wall_sides]]
    meeting = (side_loop != beyond).nonzero()[0]
    key = side_loop[meeting] * len(loop) + beyond[meeting]
    meeting = meeting[np.unique(key, return_index=True)[1]]
    leader = list(range(mesh.boundary.loop[-1] + 1))

    def find(member: int) -> int:
        while leader[member] != member:
            leader[member] = leader[leader[member]]
            member = leader[member]
        return member

    chosen = []
    for side, a, b in np.column_stack([meeting, side_loop[meeting], beyond[meeting]]).tolist():
        if find(a) != find(b):
            leader[find(a)] = find(b)
            chosen.append((side, int(opposite[side])))
    return chosen


def balancing_values(
    mesh: Mesh, routes: Routes, sources: Floats, wall_outflows: Floats | None = None
) -> Floats:
    """Return the vertex values of ψ, (triangle, 3), that carry each triangle's source to a wall.

    `wall_outflows` prescribes the flux out through each boundary curve that is no such wall.
    """
    opposite, exit_side = mesh.opposite_sides, routes.exit_side
    parent, carried = opposite[exit_side] // 3, sources.copy()
    if wall_outflows is not None:
        np.add.at(carried, mesh.boundary_sides // 3, wall_outflows)
    for level in routes.levels[:0:-1]:
        np.add.at(carried, parent[level], carried[level])
    outflow = np.zeros(len(opposite))
    outflow[opposite[exit_side]] = carried
    outflow[exit_side] = -carried
    if wall_outflows is not None:
        outflow[mesh.boundary_sides] += wall_outflows
    return _vertex_values(outflow.reshape(-1, 3))


def route(mesh: Mesh, walls: Mask) -> Routes:
    """Find the routes to the boundary curves `walls`, through which any flux may pass."""
    opposite, wall_sides = mesh.opposite_sides, mesh.boundary_sides[walls]
    exit_side, levels = _forest(mesh, wall_sides)
    parent = opposite[exit_side] // 3

    links: list[tuple[int, int, int, int, int]] = []
    crossings = []
    if mesh.boundary.loop[-1] > 0:
        loop = np.empty(len(mesh), dtype=int)
        loop[levels[0]] = mesh.boundary.loop[mesh.triangles.ravel()[exit_side[levels[0]]]]
        for level in levels[1:]:
            loop[level] = loop[parent[level]]
        crossings = _crossings(mesh, loop, wall_sides)
    for bridge, (near, far) in enumerate(crossings):
        for side, sign in [(near, 1)] if near == far else [(near, 1), (far, -1)]:
            while True:
                leave = int(exit_side[side // 3])
                links.append((side // 3, bridge, side % 3, leave % 3, sign))
                if opposite[leave] == leave:
                    break
                side = int(opposite[leave])
    link_table = np.array(sorted(links), dtype=int).reshape(-1, 5)
    triangle, bridge_of, enter, leave_by, signs = link_table.T
    outflows = signs[:, None] * (_EDGES[leave_by] - _EDGES[enter])
    return Routes(exit_side, levels, len(crossings), bridge_of, triangle, _vertex_values(outflows))
