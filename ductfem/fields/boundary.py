"""Sample a field along the boundary of its mesh."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, cross, run_starts
from ductfem.fem.piecewise import Piecewise
from ductfem.fem.reference import Element, Tabulation, tabulate
from ductfem.fem.space import Space
from ductfem.geometry.curves import Curves
from ductfem.geometry.gauss import gauss_rule
from ductfem.geometry.outline import Outline
from ductfem.mesh.mapping import VERTICES
from ductfem.mesh.mesh import NEXT

# A sample stays this share of an edge away from a corner at which the field has no finite slope.
_NEAREST = 1e-4
_MOST_SAMPLES = 60_000


class BoundarySamples(NamedTuple):
    """Arrays of shape (boundary curve, sample). Slope and flux are along the inward normal."""

    t: Floats
    value: Floats
    slope: Floats
    flux: Floats
    flux_error: Floats  # |σ − ∇v|, which is about as large as the error of the flux


@cache
def _edge_table(element: Element, count: int) -> tuple[Floats, Tabulation]:
    """Return parameters along each of the three edges, and the shape functions there."""
    t = np.tile(np.linspace(0, 1, count), (3, 1))
    if element.family is not None:
        t[0] = _NEAREST + (1 - _NEAREST) * t[0] ** 2.5
        t[2] = 1 - t[0, ::-1]
    z = (VERTICES[:, None] * (1 - t) + VERTICES[NEXT, None] * t).ravel()
    return t, tabulate(element, z.real, z.imag)


def sample_boundary(field: Piecewise, fewest: int, most: int) -> BoundarySamples:
    """Take between `fewest` and `most` samples on each curve, depending on how many there are."""
    mesh = field.mesh
    count = int(np.clip(_MOST_SAMPLES // len(mesh.cut), fewest, most))
    t, value = np.empty((2, len(mesh.cut), count))
    gradient, flux = np.empty((2, len(mesh.cut), count), dtype=complex)
    for patch in field.patches:
        row, edge = (mesh.neighbours[patch.batch.triangles] < 0).nonzero()
        if len(row):
            parameters, table = _edge_table(patch.batch.element, count)
            sample = patch[row].sample(table)
            on_edge = np.arange(len(row))[:, None], edge[:, None] * count + np.arange(count)
            curve = mesh.triangles[patch.batch.triangles[row], edge]
            t[curve], value[curve] = parameters[edge], sample.value[on_edge]
            gradient[curve], flux[curve] = sample.gradient[on_edge], sample.flux[on_edge]
    tangent = mesh.boundary.curves.tangent(t)
    slope, inward_flux = (cross(tangent, vector) / abs(tangent) for vector in (gradient, flux))
    return BoundarySamples(t, value, slope, inward_flux, abs(flux - gradient))


def arc_lengths(curves: Curves, t: Floats) -> Floats:
    """Return each curve's length up to each of its samples, followed by its whole length."""
    stations = np.hstack([np.zeros((len(t), 1)), t, np.ones((len(t), 1))])
    steps = np.diff(stations, axis=1)
    parts = [
        w * abs(curves.tangent(stations[:, :-1] + x * steps))
        for x, w in zip(*gauss_rule(4), strict=True)
    ]
    return np.asarray((np.sum(parts, axis=0) * steps).cumsum(axis=1))


def connected_runs(outline: Outline, wall: Mask) -> list[Ints]:
    """Group the marked curves into connected runs, each in its order along the boundary."""
    connected: list[Ints] = []
    for loop in np.split(np.arange(len(wall)), run_starts(outline.loop)[1:]):
        loop = np.roll(loop, -int(wall[loop].argmin()))
        runs = np.split(loop, run_starts(wall[loop].astype(int))[1:])
        connected += [run for run in runs if wall[run[0]]]
    return connected


def boundary_values(space: Space, fields: Floats, count: int) -> tuple[Points, Floats]:
    """Return points along each boundary curve, and fields there as (field, curve, point)."""
    mesh, start = space.mesh, 0
    t, values = np.empty((len(mesh.cut), count)), np.empty((len(fields), len(mesh.cut), count))
    for batch in space.batches:
        local = fields[:, start : (start := start + batch.size)].reshape(
            len(fields), -1, batch.element.size
        )
        parameters, table = _edge_table(batch.element, count)
        for edge in range(3):
            row = np.flatnonzero(mesh.neighbours[batch.triangles, edge] < 0)
            curve = mesh.triangles[batch.triangles[row], edge]
            t[curve] = parameters[edge]
            values[:, curve] = local[:, row] @ table.value[:, edge * count : (edge + 1) * count]
    return mesh.boundary.curves.at(t), values


def hottest_on_walls(space: Space, field: Floats, walls: Mask) -> tuple[float, complex]:
    """Return the highest value of a field on the marked boundary curves, and its place."""
    count = int(np.clip(_MOST_SAMPLES // len(walls), 5, 65))
    points, [values] = boundary_values(space, field[None], count)
    best = values[walls].argmax()
    return float(values[walls].flat[best]), complex(points[walls].flat[best])
