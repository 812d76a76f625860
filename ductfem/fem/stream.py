"""The stream function ψ that makes the stress σ of `fluxes` least, in ∫|σ|²."""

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


def _solve_shared(mesh: Mesh, degree: int, stiffness: Floats, swirl: Floats) -> Floats:
    fluxes = route(mesh)
    number, count = stream_numbering(mesh, degree)
    unknown, total = count + fluxes.bridge, count + fluxes.bridges
    if fluxes.bridges:
        number = np.where(number == count, total, number)
        solve = factorised(_with_bridges(fluxes, unknown, number, stiffness), total)
    else:
        solve = factorised(element_entries(number, stiffness), total)

    # Each triangle keeps ψ relative to its first vertex, so the residual does not cancel and
    # further sweeps remove the rounding of the first.
    stream = np.zeros(number.shape)
    stream[:, :3] = fluxes.balance
    for _ in range(3 if stiffness[:, [0, 1], [0, 1]].max() > _STIFF else 1):
        residual = swirl - (stiffness @ stream[:, :, None])[:, :, 0]
        right = sums_by(number, residual, total + 1)
        np.add.at(right, unknown, (fluxes.link_values * residual[fluxes.triangle, :3]).sum(axis=1))
        solution = solve(right)
        change = solution[number]
        change[:, :3] -= change[:, :1].copy()
        np.add.at(change[:, :3], fluxes.triangle, solution[unknown, None] * fluxes.link_values)
        stream += change
    return stream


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
    space = operator.space
    shared = _solve_shared(space.mesh, space.degree, operator.shared, _swirl(space))
    return operator.extended(shared[:, :, None])
