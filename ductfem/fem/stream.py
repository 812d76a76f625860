"""The stream function ψ that makes the stress σ of `fluxes` least, in ∫|σ|²."""

from collections.abc import Callable

import numpy as np

from ductfem.arrays import Floats, Ints, dot, expand, sums_by
from ductfem.fem.elements import metric
from ductfem.fem.fluxes import Fluxes, route
from ductfem.fem.linear import Entries, element_entries, factorised
from ductfem.fem.numbering import stream_numbering
from ductfem.fem.operator import Operator
from ductfem.fem.reference import straight_integrals
from ductfem.fem.space import Space
from ductfem.mesh.mesh import Mesh

# Above this, a triangle is so slender that rounding in its matrix shows in the wall shear.
_STIFF = 300


def _with_bridges(fluxes: Fluxes, unknown: Ints, number: Ints, stiffness: Floats) -> Entries:
    """The matrix bordered by the bridges, whose links have the numbers `unknown`."""
    triangle, values = fluxes.triangle, fluxes.link_values
    coupling = (values[:, None] @ stiffness[triangle, :3])[:, 0]
    rows, columns = unknown.repeat(number.shape[1]), number[triangle].ravel()
    first = triangle.searchsorted(triangle)
    link, rank = expand(triangle.searchsorted(triangle, side="right") - first)
    other = first[link] + rank
    parts = (
        element_entries(number, stiffness),
        (rows, columns, coupling.ravel()),
        (columns, rows, coupling.ravel()),
        (unknown[link], unknown[other], (coupling[link, :3] * values[other]).sum(axis=1)),
    )
    return Entries._make(np.concatenate(column) for column in zip(*parts, strict=True))


class Streams:
    """The stream functions of one mesh and degree, by their shared values."""

    def __init__(self, mesh: Mesh, degree: int) -> None:
        self._fluxes = route(mesh)
        number, count = stream_numbering(mesh, degree)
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
        if fluxes.bridges:
            solve = factorised(_with_bridges(fluxes, unknown, number, stiffness), total)
        else:
            solve = factorised(element_entries(number, stiffness), total)

        def change_for(residual: Floats) -> Floats:
            right, links = sums_by(number, residual, total + 1), fluxes.link_values
            np.add.at(right, unknown, (links * residual[fluxes.triangle, :3]).sum(axis=1))
            solution = solve(right)
            change = solution[number]
            change[:, :3] -= change[:, :1].copy()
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
    streams, swirl = Streams(space.mesh, space.degree), _swirl(space)
    stream, change_for = streams.balanced(), streams.corrector(stiffness)
    # Each triangle keeps ψ relative to its first vertex, so the residual does not cancel and
    # further sweeps remove the rounding of the first.
    for _ in range(3 if stiffness[:, [0, 1], [0, 1]].max() > _STIFF else 1):
        stream += change_for(swirl - (stiffness @ stream[:, :, None])[:, :, 0])
    return operator.extended(stream[:, :, None])
