"""The two solves on one mesh: the velocity v, and the stream function ψ of the stress σ.

    v maximises 2∫v − ∫|∇v|² with v = 0 on the walls;  ψ minimises ∫|σ|².

Both use the same element matrices.
"""

import numpy as np

from ductfem.arrays import Floats, Ints, expand, sums_by
from ductfem.fem.elements import batches, condensed
from ductfem.fem.fields import Fields, Patch
from ductfem.fem.fluxes import Fluxes, route
from ductfem.fem.linear import Entries, element_entries, factorised
from ductfem.fem.numbering import edge_signs, stream_numbering, velocity_numbering
from ductfem.mesh.mesh import Mesh

# Above this, a triangle is so slender that rounding in its matrix shows in the wall shear.
_STIFF = 300


def _solve_velocity(mesh: Mesh, degree: int, stiffness: Floats, load: Floats) -> tuple[Floats, int]:
    number, count = velocity_numbering(mesh, degree)
    solve = factorised(element_entries(number, stiffness), count)
    return solve(sums_by(number, load, count + 1))[number], count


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


def _solve_stream(mesh: Mesh, degree: int, stiffness: Floats, swirl: Floats) -> Floats:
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


def solve_fields(mesh: Mesh, degree: int, family: float) -> Fields:
    groups = tuple(batches(mesh, degree, family))
    width = 3 * degree
    stiffness = np.empty((len(mesh), width, width))
    load, swirl = np.empty((2, len(mesh), width))
    interiors = []
    for batch in groups:
        part = condensed(mesh, batch)
        stiffness[batch.triangles], load[batch.triangles], swirl[batch.triangles] = part[:3]
        interiors.append(part[3:])
    signs = edge_signs(mesh, degree)
    stiffness *= signs[:, :, None]
    stiffness *= signs[:, None, :]

    stream = signs * _solve_stream(mesh, degree, stiffness, signs * swirl)
    velocity, unknowns = _solve_velocity(mesh, degree, stiffness, signs * load)
    shared = np.stack([signs * velocity, stream], axis=2)

    patches = []
    for batch, (extension, interior_load) in zip(groups, interiors, strict=True):
        own = shared[batch.triangles]
        inner = extension @ own
        velocity = np.hstack([own[:, :, 0], interior_load - inner[:, :, 0]])
        patches.append(Patch(mesh, batch, velocity, np.hstack([own[:, :, 1], -inner[:, :, 1]])))
        unknowns += interior_load.size
    return Fields(mesh, degree, tuple(patches), unknowns)
