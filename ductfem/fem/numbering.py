"""Global numbers for the degrees of freedom on vertices and edges, which triangles share."""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, components, run_starts
from ductfem.mesh.mesh import NEXT, Mesh


class Numbering(NamedTuple):
    """`number` is (triangle, shared function). Dirichlet functions all have the number `size`."""

    number: Ints
    size: int


def edge_signs(mesh: Mesh, degree: int) -> Floats:
    """Return the sign of each (triangle, shared function): −1 if it is odd on a reversed edge."""
    backwards = mesh.triangles > mesh.triangles[:, NEXT]
    backwards[mesh.at_corner, ::2] = False
    signs = np.ones((len(mesh), 3 * degree))
    signs[:, 3:].reshape(len(mesh), 3, -1)[backwards, 1::2] = -1
    return signs


def _number(mesh: Mesh, degree: int, node: Ints, zero_nodes: Mask, zero_curves: Mask) -> Numbering:
    side, opposite = np.arange(3 * len(mesh)), mesh.opposite_sides
    owns = side <= opposite
    owns[mesh.boundary_sides[zero_curves]] = False
    nodes = len(zero_nodes) - int(zero_nodes.sum())
    count = nodes + (degree - 1) * int(owns.sum())
    node_number = np.where(zero_nodes, count, (~zero_nodes).cumsum() - 1)
    first = np.where(owns, nodes + (degree - 1) * (owns.cumsum() - 1), count)
    edges = np.minimum(first[np.minimum(side, opposite), None] + np.arange(degree - 1), count)
    number = np.concatenate([node_number[node][mesh.triangles], edges.reshape(len(mesh), -1)], 1)
    return Numbering(number, count)


def dirichlet_numbering(
    mesh: Mesh, degree: int, curves: Mask, points: Ints | None = None
) -> Numbering:
    """Number the unknowns of a field that is zero on these boundary curves and at these points."""
    is_zero = np.zeros(len(mesh.points), dtype=bool)
    is_zero[: len(curves)] = curves | curves[mesh.boundary.preceding]
    if points is not None:
        is_zero[points] = True
    return _number(mesh, degree, np.arange(len(is_zero)), is_zero, curves)


def stream_numbering(mesh: Mesh, degree: int, sealed: Mask) -> Numbering:
    """Number the unknowns of a stream function ψ.

    ψ is constant along each run of `sealed` curves, and zero at one point of each passage.
    """
    boundary = mesh.boundary
    node: Ints = np.arange(len(mesh.points))
    if sealed.any():
        node = components(len(node), sealed.nonzero()[0], boundary.following[sealed])
    is_zero = np.zeros(node.max() + 1, dtype=bool)
    firsts = run_starts(boundary.loop)[boundary.loop_areas > 0] if boundary.loop[-1] else 0
    is_zero[node[firsts]] = True
    return _number(mesh, degree, node, is_zero, sealed)
