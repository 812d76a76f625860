"""The two solves on one mesh: the velocity v, and the stream function ψ of the stress σ.

    v maximises 2∫v − ∫|∇v|² with v = 0 on the walls;  ψ minimises ∫|σ|².

Both use the same element matrices.
"""

from dataclasses import dataclass

import numpy as np

from ductfem.arrays import Floats, Ints, expand
from ductfem.fem.elements import Batch, batches, condensed
from ductfem.fem.fluxes import Fluxes, route
from ductfem.fem.linear import solve_symmetric
from ductfem.fem.numbering import edge_signs, stream_numbering, velocity_numbering
from ductfem.mesh.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Fields:
    """For each batch, the (triangle, function) coefficients of v and of ψ."""

    mesh: Mesh
    degree: int
    batches: tuple[Batch, ...]
    velocity: tuple[Floats, ...]
    stream: tuple[Floats, ...]
    unknowns: int


def _entries(number: Ints, stiffness: Floats) -> list[tuple[Ints, Ints, Floats]]:
    width = number.shape[1]
    return [(number.repeat(width), np.tile(number, width).ravel(), stiffness.ravel())]


def _solve_velocity(mesh: Mesh, degree: int, stiffness: Floats, load: Floats) -> tuple[Floats, int]:
    number, count = velocity_numbering(mesh, degree)
    right = np.bincount(number.ravel(), load.ravel(), count + 1)
    return solve_symmetric(*_entries(number, stiffness)[0], right)[number], count


def _bridge_entries(
    fluxes: Fluxes, unknown: Ints, number: Ints, stiffness: Floats
) -> list[tuple[Ints, Ints, Floats]]:
    """The rows and columns of the bridges, whose links have the numbers `unknown`."""
    triangle, values = fluxes.triangle, fluxes.link_values
    coupling = (values[:, None] @ stiffness[triangle, :3])[:, 0]
    rows, columns = unknown.repeat(number.shape[1]), number[triangle].ravel()
    first = triangle.searchsorted(triangle)
    link, rank = expand(triangle.searchsorted(triangle, side="right") - first)
    other = first[link] + rank
    return [
        (rows, columns, coupling.ravel()),
        (columns, rows, coupling.ravel()),
        (unknown[link], unknown[other], (coupling[link, :3] * values[other]).sum(axis=1)),
    ]


def _solve_stream(mesh: Mesh, degree: int, stiffness: Floats, swirl: Floats) -> Floats:
    fluxes = route(mesh)
    number, count = stream_numbering(mesh, degree)
    load = swirl - (stiffness[:, :, :3] @ fluxes.balance[:, :, None])[:, :, 0]
    number = np.where(number == count, count + fluxes.bridges, number)
    right = np.bincount(number.ravel(), load.ravel(), count + fluxes.bridges + 1)
    entries = _entries(number, stiffness)
    unknown = count + fluxes.bridge
    if fluxes.bridges:
        entries += _bridge_entries(fluxes, unknown, number, stiffness)
        np.add.at(right, unknown, (fluxes.link_values * load[fluxes.triangle, :3]).sum(axis=1))
        entries = [tuple(map(np.concatenate, zip(*entries, strict=True)))]  # type: ignore[list-item]
    solution = solve_symmetric(*entries[0], right)
    stream = solution[number]
    # Only differences matter, and they keep more digits when taken before the small terms.
    stream[:, :3] -= stream[:, :1].copy()
    stream[:, :3] += fluxes.balance
    np.add.at(stream[:, :3], fluxes.triangle, solution[unknown, None] * fluxes.link_values)
    return stream


def solve_fields(mesh: Mesh, degree: int, family: float) -> Fields:
    groups = tuple(batches(mesh, degree, family))
    width = 3 * degree
    stiffness = np.empty((len(mesh), width, width))
    load, swirl = np.empty((2, len(mesh), width))
    interiors = []
    for batch in groups:
        part = condensed(mesh, batch)
        stiffness[batch.index], load[batch.index], swirl[batch.index] = part[:3]
        interiors.append(part[3:])
    signs = edge_signs(mesh, degree)
    stiffness *= signs[:, :, None]
    stiffness *= signs[:, None, :]

    stream = signs * _solve_stream(mesh, degree, stiffness, signs * swirl)
    velocity, unknowns = _solve_velocity(mesh, degree, stiffness, signs * load)
    shared = np.stack([signs * velocity, stream], axis=2)

    velocities, streams = [], []
    for batch, (extension, interior_load) in zip(groups, interiors, strict=True):
        own = shared[batch.index]
        inner = extension @ own
        velocities.append(np.hstack([own[:, :, 0], interior_load - inner[:, :, 0]]))
        streams.append(np.hstack([own[:, :, 1], -inner[:, :, 1]]))
        unknowns += interior_load.size
    return Fields(mesh, degree, groups, tuple(velocities), tuple(streams), unknowns)
