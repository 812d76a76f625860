"""The stream function ψ that makes the stress σ of `fluxes` least, in ∫|σ|²."""

from collections.abc import Callable, Iterator

import numpy as np

from ductfem.arrays import Floats, Ints, dot, run_numbers, run_starts, sums_by
from ductfem.fem.elements import metric
from ductfem.fem.fluxes import Fluxes, route
from ductfem.fem.linear import Elements, factorised
from ductfem.fem.numbering import stream_numbering
from ductfem.fem.operator import Operator
from ductfem.fem.reference import straight_integrals
from ductfem.fem.space import Space

# Above this, a triangle is so slender that rounding in its matrix shows in the wall shear.
_STIFF = 300


def _bridge_elements(
    fluxes: Fluxes, unknown: Ints, plain: Elements, dummy: int
) -> Iterator[Elements]:
    """What the bridges add to their triangles' matrices. `unknown` has each link's number."""
    first = run_starts(fluxes.triangle)
    triangles, counts = fluxes.triangle[first], np.bincount(run_numbers(fluxes.triangle))
    widths, n = 4 ** np.ceil(np.log2(counts) / 2).astype(int), plain.number.shape[1]
    for width in sorted(set(widths.tolist())):
        own, link = triangles[widths == width], first[widths == width, None] + np.arange(width)
        real = link < (first + counts)[widths == width, None]
        values = fluxes.link_values[link * real] * real[:, :, None]
        matrices = np.zeros((len(own), n + width, n + width))
        matrices[:, n:, :n] = coupling = values @ plain.matrices[own, :3]
        matrices[:, :n, n:], matrices[:, n:, n:] = coupling.mT, coupling[:, :, :3] @ values.mT
        number = np.hstack([plain.number[own], np.where(real, unknown[link * real], dummy)])
        yield Elements(matrices, number, plain.part[own])


class Streams:
    """The stream functions of one space, by their shared values."""

    def __init__(self, space: Space) -> None:
        self._fluxes, self._parts = route(space.mesh), space.parts
        number, count = stream_numbering(space.mesh, space.degree)
        self._unknown, self._total = count + self._fluxes.bridge, count + self._fluxes.bridges
        self._number = np.where(number == count, self._total, number)

    def balanced(self) -> Floats:
        """The ψ that makes div σ = −1. Every change to it leaves that so."""
        stream = np.zeros(self._number.shape)
        stream[:, :3] = self._fluxes.balance
        return stream

    def corrector(self, stiffness: Floats) -> Callable[[Floats], Floats]:
        """From a residual to the change that removes it."""
        fluxes, unknown, number, total = self._fluxes, self._unknown, self._number, self._total
        groups = [Elements(stiffness, number, self._parts.part)]
        if fluxes.bridges:
            groups += _bridge_elements(fluxes, unknown, groups[0], total)
        solve = factorised(groups, total, self._parts.depth)

        def change_for(residual: Floats) -> Floats:
            right, links = sums_by(number, residual, total + 1), fluxes.link_values
            if fluxes.bridges:
                np.add.at(right, unknown, (links * residual[fluxes.triangle, :3]).sum(axis=1))
            solution = solve(right)
            change = solution[number]
            change[:, :3] -= change[:, :1].copy()
            if fluxes.bridges:
                np.add.at(change[:, :3], fluxes.triangle, solution[unknown, None] * links)
            return change

        return change_for

    def solver(self, operator: Operator) -> Callable[[Floats], Floats]:
        """The same for whole fields and loads."""
        change_for = self.corrector(operator.shared)
        return lambda load: operator.extended(
            change_for(operator.condensed(load)[:, :, 0])[:, :, None], load
        )


def _swirl(space: Space) -> Floats:
    """(triangle, shared function): ∫(z − z₀)/2 · curl φ. For the interior functions it is zero."""
    swirl, n = np.empty(space.signs.shape), 3 * space.degree
    for cells in space.cells:
        if (batch := cells.batch).curved:
            on, (offset, a, b, _) = cells.rule, cells.geometry
            half = offset * on.weight / 2
            swirl[batch.triangles] = dot(half, a) @ on.d_eta[:n].T - dot(half, b) @ on.d_xi[:n].T
        else:
            swirl[batch.triangles] = (
                metric(space.mesh, batch) @ straight_integrals(batch.element)[2]
            )
    return swirl * space.signs


def stream_function(operator: Operator) -> Floats:
    space, stiffness = operator.space, operator.shared
    streams, swirl = Streams(space), _swirl(space)
    stream, change_for = streams.balanced(), streams.corrector(stiffness)
    # Each triangle keeps ψ relative to its first vertex, so the residual does not cancel and
    # further sweeps remove the rounding of the first.
    for _ in range(3 if stiffness[:, [0, 1], [0, 1]].max() > _STIFF else 1):
        stream += change_for(swirl - (stiffness @ stream[:, :, None])[:, :, 0])
    return operator.extended(stream[:, :, None])
