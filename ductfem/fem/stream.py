"""Solve for the stream function ψ that minimises ∫|σ|², where σ is the flux from `fluxes`."""

from collections.abc import Callable, Iterator

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, dot, run_numbers, run_starts, sums_by
from ductfem.fem.elements import metric
from ductfem.fem.fluxes import Routes, balancing_values, route
from ductfem.fem.linear import Elements, factorise
from ductfem.fem.numbering import stream_numbering
from ductfem.fem.operator import Operator
from ductfem.fem.reference import straight_integrals
from ductfem.fem.space import Space

# A stiffness entry above this means a triangle so slender that rounding shows in the wall shear.
_STIFF = 300


def _bridge_elements(
    routes: Routes, unknown: Ints, plain: Elements, dummy: int
) -> Iterator[Elements]:
    """Yield the element matrices that the bridges add. `unknown` has each link's global number."""
    first = run_starts(routes.triangle)
    triangles, counts = routes.triangle[first], np.bincount(run_numbers(routes.triangle))
    widths, n = 4 ** np.ceil(np.log2(counts) / 2).astype(int), plain.number.shape[1]
    for width in sorted(set(widths.tolist())):
        group, link = triangles[widths == width], first[widths == width, None] + np.arange(width)
        real = link < (first + counts)[widths == width, None]
        values = routes.link_values[link * real] * real[:, :, None]
        matrices = np.zeros((len(group), n + width, n + width))
        matrices[:, n:, :n] = coupling = values @ plain.matrices[group, :3]
        matrices[:, :n, n:], matrices[:, n:, n:] = coupling.mT, coupling[:, :, :3] @ values.mT
        number = np.hstack([plain.number[group], np.where(real, unknown[link * real], dummy)])
        yield Elements(matrices, number, plain.part[group])


class Streams:
    """The stream functions of one space, represented by their vertex and edge coefficients.

    Their flux passes through the boundary curves `walls`, and through no others. By default those
    are the walls of the flow. If there are none, `drains` marks one curve in each passage, to which
    sources that add up to zero can be routed.
    """

    def __init__(self, space: Space, walls: Mask | None = None, drains: Mask | None = None) -> None:
        mesh = space.mesh
        walls = ~(mesh.boundary.curves.free | mesh.cut) if walls is None else walls
        self._mesh, self._parts = mesh, space.parts
        self._routes = route(mesh, walls if drains is None else drains)
        number, count = stream_numbering(mesh, space.degree, ~walls)
        self._unknown, self._total = count + self._routes.bridge, count + self._routes.bridges
        self._number = np.where(number == count, self._total, number)

    def balanced(self, sources: Floats, wall_outflows: Floats | None = None) -> Floats:
        """Return a ψ that balances each triangle's source. No correction upsets that balance."""
        stream = np.zeros(self._number.shape)
        stream[:, :3] = balancing_values(self._mesh, self._routes, sources, wall_outflows)
        return stream

    def corrector(self, stiffness: Floats) -> Callable[[Floats], Floats]:
        """Factorise the condensed matrices, and return a function from residual to correction."""
        routes, unknown, number, total = self._routes, self._unknown, self._number, self._total
        groups = [Elements(stiffness, number, self._parts.part)]
        if routes.bridges:
            groups += _bridge_elements(routes, unknown, groups[0], total)
        solve = factorise(groups, total, self._parts.depth)

        def change_for(residual: Floats) -> Floats:
            right, links = sums_by(number, residual, total + 1), routes.link_values
            if routes.bridges:
                np.add.at(right, unknown, (links * residual[routes.triangle, :3]).sum(axis=1))
            solution = solve(right)
            change = solution[number]
            change[:, :3] -= change[:, :1].copy()
            if routes.bridges:
                np.add.at(change[:, :3], routes.triangle, solution[unknown, None] * links)
            return change

        return change_for

    def solver(self, operator: Operator) -> Callable[[Floats], Floats]:
        """Return a function like that of `corrector`, but from a whole load to a whole field."""
        change_for = self.corrector(operator.shared)

        def solve(load: Floats) -> Floats:
            change = change_for(operator.condense(load)[:, :, 0])
            return operator.recover(change[:, :, None], load)

        return solve


def _swirl(space: Space) -> Floats:
    """Return ∫(z − z₀)/2 · curl φ as (triangle, shared function). It is zero for interior φ."""
    swirl, n = np.empty(space.signs.shape), 3 * space.degree
    for cells in space.cells:
        if (batch := cells.batch).curved:
            on, (offset, a, b, _) = cells.rule, cells.geometry
            half = offset * on.weight / 2
            swirl[batch.triangles] = dot(half, a) @ on.d_eta[:n].T - dot(half, b) @ on.d_xi[:n].T
        else:
            integrals = straight_integrals(batch.element)[2]
            swirl[batch.triangles] = metric(space.mesh, batch) @ integrals
    return swirl * space.signs


def sweeps_for(operator: Operator) -> int:
    """Return how often to solve for ψ. Further sweeps are iterative refinement of the first."""
    return 3 if operator.shared[:, [0, 1], [0, 1]].max() > _STIFF else 1


def stream_function(operator: Operator) -> Floats:
    space, stiffness = operator.space, operator.shared
    streams, swirl = Streams(space), _swirl(space)
    # The chord areas are enough: the source in a sliver leaves through its curved wall by itself.
    stream, change_for = streams.balanced(space.mesh.chord_areas), streams.corrector(stiffness)
    # Each triangle keeps ψ relative to its first vertex, so the residual does not cancel.
    for _ in range(sweeps_for(operator)):
        stream += change_for(swirl - (stiffness @ stream[:, :, None])[:, :, 0])
    return operator.recover(stream[:, :, None])
