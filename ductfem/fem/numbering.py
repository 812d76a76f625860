"""Global numbers for the unknowns that triangles share."""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, components, run_starts
from ductfem.mesh.mesh import NEXT, Mesh


class Numbering(NamedTuple):
    """`number` is (triangle, shared function); a function held at zero has the number `size`."""

    number: Ints
    size: int


def edge_signs(mesh: Mesh, degree: int) -> Floats:
    """(triangle, shared function): −1 where a triangle runs an odd edge function backwards."""
    backwards = mesh.triangles > mesh.triangles[:, NEXT]
    backwards[mesh.at_corner, ::2] = False
    signs = np.ones((len(mesh), 3 * degree))
    signs[:, 3:].reshape(len(mesh), 3, -1)[backwards, 1::2] = -1
    return signs


def _numbered(
    mesh: Mesh, degree: int, node: Ints, held_nodes: Mask, held_curves: Mask
) -> Numbering:
    side, opposite = np.arange(3 * len(mesh)), mesh.opposite_sides
    owns = side <= opposite
    owns[mesh.boundary_sides[held_curves]] = False
    nodes = len(held_nodes) - int(held_nodes.sum())
    count = nodes + (degree - 1) * int(owns.sum())
    node_number = np.where(held_nodes, count, (~held_nodes).cumsum() - 1)
    first = np.where(owns, nodes + (degree - 1) * (owns.cumsum() - 1), count)
    edges = np.minimum(first[np.minimum(side, opposite), None] + np.arange(degree - 1), count)
    number = np.concatenate([node_number[node][mesh.triangles], edges.reshape(len(mesh), -1)], 1)
    return Numbering(number, count)


def dirichlet_numbering(
    mesh: Mesh, degree: int, curves: Mask, points: Ints | None = None
) -> Numbering:
    """For a field that is zero on these boundary curves and at these points."""
    held = np.zeros(len(mesh.points), dtype=bool)
    held[: len(curves)] = curves | curves[mesh.boundary.preceding]
    if points is not None:
        held[points] = True
    return _numbered(mesh, degree, np.arange(len(held)), held, curves)


def stream_numbering(mesh: Mesh, degree: int, sealed: Mask) -> Numbering:
    """ψ is constant along each run of `sealed` curves, and zero at one point of each passage."""
    boundary = mesh.boundary
    node: Ints = np.arange(len(mesh.points))
    if sealed.any():
        node = components(len(node), sealed.nonzero()[0], boundary.following[sealed])
    held = np.zeros(node.max() + 1, dtype=bool)
    firsts = run_starts(boundary.loop)[boundary.loop_areas > 0] if boundary.loop[-1] else 0
    held[node[firsts]] = True
    return _numbered(mesh, degree, node, held, sealed)
