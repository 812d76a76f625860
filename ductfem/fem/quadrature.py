"""Evaluate fields at the points of some triangles, and integrate over those points.

A field or a load is one flat array, with a number for each function of each triangle, batch after
batch. Values at the points are one flat array too. Leading axes hold several at once.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points
from ductfem.base.caching import cached_property
from ductfem.core import functions as core
from ductfem.fem.elements import Batch, by_batch
from ductfem.fem.reference import Tabulation, table
from ductfem.mesh.mesh import Mesh


class Quadrature:
    """Batches of triangles, each with its element's functions tabulated at some points."""

    def __init__(self, mesh: Mesh, batches: Sequence[Batch], rules: Sequence[Tabulation]) -> None:
        self.mesh, self.batches, self.rules = mesh, batches, rules
        self._counts, self.size, self.points, tables = [], 0, 0, []
        for batch, rule in zip(batches, rules, strict=True):
            self._counts.append(count := len(batch.triangles))
            self.size += count * len(rule.value)
            self.points += count * len(rule.xi)
            tables.append(rule.handle)
        self._order = np.concatenate([batch.triangles for batch in batches])
        self.handle = core.space(mesh.handle, tables, self._counts, self._order)

    def by_batch(self, field: Floats) -> Iterator[tuple[Batch, Floats]]:
        return by_batch(self.batches, field)

    @cached_property
    def _points_per_triangle(self) -> Ints:
        return np.repeat([len(rule.xi) for rule in self.rules], self._counts)

    @cached_property
    def _starts(self) -> Ints:
        return np.asarray(self._points_per_triangle.cumsum() - self._points_per_triangle)

    def _tiled(self, name: str) -> Floats:
        pairs = zip(self.rules, self._counts, strict=True)
        return np.concatenate(
            [getattr(rule, name)[None].repeat(n, axis=0).ravel() for rule, n in pairs]
        )

    def places(self) -> tuple[Ints, Floats, Floats]:
        """Return the triangle, ξ and η of each point."""
        return self._order.repeat(self._points_per_triangle), self._tiled("xi"), self._tiled("eta")

    def spread(self, by_triangle: Floats) -> Floats:
        """Repeat each triangle's value at all its points."""
        return np.repeat(by_triangle[self._order], self._points_per_triangle)

    def maps(self) -> tuple[Points, Floats]:
        """Return each point's offset from its triangle's first vertex, and the Jacobian there."""
        maps = np.empty(self.points, complex), np.empty(self.points)
        core.evaluate_maps(self.handle, *maps)
        return maps

    @cached_property
    def weights(self) -> Floats:
        """The quadrature weights times the Jacobian."""
        core.evaluate_maps(self.handle, None, jacobian := np.empty(self.points))
        return jacobian * self._tiled("weight")

    def values(self, field: Floats) -> Floats:
        values = np.empty((*field.shape[:-1], self.points))
        core.evaluate_fields(self.handle, field, values, None)
        return values

    def gradients(self, field: Floats) -> Points:
        gradients = np.empty((*field.shape[:-1], self.points), complex)
        core.evaluate_fields(self.handle, field, None, gradients)
        return gradients

    def load(self, f: Floats | None = None) -> Floats:
        """Return the load ∫fφ. By default f = 1."""
        if f is None:
            core.integrate_uniform_load(self.handle, load := np.empty(self.size))
        else:
            core.integrate_loads(self.handle, f, None, load := np.empty((*f.shape[:-1], self.size)))
        return load

    def flux_load(self, flux: Points) -> Floats:
        """Return the load ∫F·∇φ of a vector field F."""
        core.integrate_loads(
            self.handle, None, flux, load := np.empty((*flux.shape[:-1], self.size))
        )
        return load

    def integrals(self, f: Floats) -> Floats:
        """Return ∫f over each triangle of the mesh, with the shape (..., triangle)."""
        integrals = np.zeros((*f.shape[:-1], len(self.mesh)))
        integrals[..., self._order] = np.add.reduceat(f * self.weights, self._starts, axis=-1)
        return integrals

    def energies(self, v: Floats, stream: Floats) -> Floats:
        """Return 2∫v − ∫|∇v|², ∫|σ|² and ∫|σ − ∇v|² for each triangle of the mesh.

        σ is the flux that the stream function gives for a unit source.
        """
        core.integrate_energies(self.handle, v, stream, energies := np.zeros((3, len(self.mesh))))
        return energies

    def convection(self, fields: Floats, potentials: Floats, c: Floats) -> tuple[Floats, Floats]:
        """Return ∫ψ_i (ψ_j ψ_k + c∇φ_k·∇ψ_j) as (j, k, i), and ∫ψ_i ψ_j. ψ are the fields."""
        forms = np.empty((len(fields),) * 3), np.empty((len(fields),) * 2)
        core.integrate_convection(self.handle, fields, potentials, c, *forms)
        return forms


def on_rules(mesh: Mesh, batches: Sequence[Batch], curved_extra: int) -> Quadrature:
    """Return the exact rules of straight triangles, with extra points each way in curved ones."""
    rules = [table(batch.element, curved_extra if batch.curved else 0) for batch in batches]
    return Quadrature(mesh, batches, rules)
