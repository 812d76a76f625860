"""The flow rate q of a fluid with a yield stress Y.

Only the stress is solved for, as it needs no regularisation. With the shear rate γ = (|σ| − Y)₊^m,

    σ minimises ∫(|σ| − Y)₊^(1+m),      G q = ∫|σ| γ.

Newton's matrix would be singular in a plug, so the kink of γ is rounded, less and less. If some σ
stays within Y everywhere, nothing flows.

The error has two parts. What the mesh misses of the section's shape is measured by the duality gap
of Newtonian flow on it. What it misses of the yield surfaces is the change from a lower degree.
The gap of this fluid's own fields would cover both, but polynomials fit a rigid plug so badly that
it is often a thousand times the true error.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Points, dot
from ductfem.base.caching import cached_property
from ductfem.fem.convex import Descent
from ductfem.fem.nested import prolong
from ductfem.fem.operator import Operator
from ductfem.fem.piecewise import Patch, Piecewise
from ductfem.fem.reference import Element, Tabulation, table, tabulate
from ductfem.fem.space import Space
from ductfem.fields.problem import Estimate, Plan, Shortfall, affordable_degree
from ductfem.laminar.poiseuille import Poiseuille
from ductfem.mesh.generate import Meshing
from ductfem.mesh.mapping import lattice
from ductfem.rheology.problem import Rheology
from ductfem.rheology.stresses import Stresses, corner_family

# A triangle costs about a hundred times what it costs for Q, so the work limit is lower.
_SHARE, _DEGREE = 0.016, 5
# These are the extra quadrature points. With fewer, σ strays between them in a plug.
_EXTRA, _CHECKS = 7, (20, 14)
_DEGREES_APART = 2
# The rounding of the kink is a share of the mean wall shear.
_FIRST_ROUNDING, _LEAST_ROUNDING, _SHARPENING = 0.1, 1e-7, 5
_ROUGHLY, _FINALLY, _MOST_STEPS = 1e-3, 1e-8, 12
# To show that nothing flows, σ is first pressed this share below Y.
_FIRST_MARGIN, _LATTICE = 0.015, 40
# With a larger error than this, the flow may be none at all.
_SURELY_FLOWING = 0.1
# With this error it is undecided whether the fluid flows, and only a few finer meshes are tried.
UNDECIDED, _UNDECIDED_PASSES = 0.999, 3
# The velocity's fit holds a plug rigid against this share of the usual shear rate.
_RIGID, _VELOCITY_DEGREE, _VELOCITY_WORK = 0.05, 10, 300_000


def _law(m: float, Y: float, rounding: float, square: Floats) -> tuple[Floats, Floats]:
    size = np.sqrt(square + rounding**2)
    over = size - Y
    root = np.sqrt(over * over + 4 * rounding**2)
    excess = np.where(over > 0, (root + over) / 2, 2 * rounding**2 / (root + abs(over)))
    eased = excess * excess + rounding**2
    growth = (1 + (m - 1) * excess * excess / eased) * size / root
    return excess * eased ** ((m - 1) / 2) / size, 1 + (growth - 1) * square / size**2


@cache
def _up_to_the_edges(element: Element) -> Tabulation:
    return tabulate(element, *lattice(_LATTICE))


class _Stress(NamedTuple):
    """A stress field. Its `flows` and `errors` on the triangles add up to q and to its error."""

    stream: Floats
    space: Space
    flows: Floats
    errors: Floats


@dataclass(frozen=True, eq=False)
class Yielding(Rheology):
    Y: float
    margin: float = _FIRST_MARGIN  # zero once the fluid is known to flow

    @staticmethod
    def first_degree(index: float, tol: float, triangles: int) -> int:
        return _DEGREE

    def on_mesh(self, meshing: Meshing, degree: int) -> Yielding:
        margin = 0 if self.estimate.total < _SURELY_FLOWING else self.margin / 2
        return replace(self, meshing=meshing, degree=degree, margin=margin)

    @property
    def plan(self) -> Plan:
        return Plan(max(_SHARE, 4e-5 * len(self.mesh)), self.degree, across=True)

    @cached_property
    def estimate(self) -> Estimate:
        return Estimate(self._solution.errors)

    def shortfall(self) -> Shortfall | None:
        if self.estimate.total < UNDECIDED:
            return super().shortfall()
        shortfall = self.estimate.shortfall(_SURELY_FLOWING)
        if not shortfall or 0 < self.margin < _FIRST_MARGIN / 2**_UNDECIDED_PASSES:
            return None
        return shortfall._replace(factor=1e12 / len(self.mesh) ** 2)

    @property
    def flows(self) -> Floats:
        return self._solution.flows

    def shear_rate(self, stress: Points) -> Points:
        size = abs(stress) + 1e-300
        return np.asarray(np.maximum(size - self.Y, 0) ** (1 / self.index) / size * stress)

    def _stresses(self, degree: int, family: float, extra: int = _EXTRA) -> Stresses:
        return Stresses(Space(self.mesh, degree, family, extra), self.gradient)

    def _patches(self, space: Space, stream: Floats) -> list[Patch]:
        return space.piecewise(np.zeros(space.size), stream / self.gradient).patches

    def _excess(self, space: Space, stream: Floats) -> Floats:
        """Return the highest |σ| − Y in each triangle."""
        highest = np.empty(len(space.mesh))
        for patch in self._patches(space, stream):
            stress = patch.sample(_up_to_the_edges(patch.batch.element)).flux
            highest[patch.batch.triangles] = abs(stress).max(axis=1)
        return self.gradient * highest - self.Y

    def _at_rest(self) -> _Stress | None:
        """Look for a σ that stays within Y. There is none while Y is under the mean wall shear."""
        if self.Y < 1 or not self.margin:
            return None
        stresses = self._stresses(self.degree, 1.0)
        space, descent, rounding = stresses.space, stresses.newtonian(), _FIRST_ROUNDING

        def law(square: Floats) -> tuple[Floats, Floats]:
            # Every point counts alike, however little area it stands for.
            secant, power = _law(2, self.Y * (1 - self.margin), self.Y * rounding, square)
            return secant / stresses.space.weights, power

        while self._excess(space, descent.field).max() > 0:
            if rounding < self.margin / 20:
                return None
            descent = stresses.least(law, descent, _ROUGHLY, _MOST_STEPS)
            rounding /= _SHARPENING
        return _Stress(descent.field, space, *np.zeros((2, len(space.mesh))))

    def _sharpen(
        self, stresses: Stresses, descent: Descent, rounding: float
    ) -> tuple[Descent, float, float]:
        """Round the kink less and less. Return the stress, the last rounding and its error."""
        weights = stresses.space.weights
        while True:
            law = partial(_law, 1 / self.index, self.Y, rounding)
            descent = stresses.least(law, descent, _ROUGHLY, _MOST_STEPS)
            square = dot(descent.x, descent.x)
            work = weights @ dot(self.shear_rate(descent.x), descent.x)
            bias = abs(float(weights @ (law(square)[0] * square) - work))
            if bias <= 0.1 * self.domain.tol * work or rounding < _LEAST_ROUNDING:
                descent = stresses.least(law, descent, _FINALLY, _MOST_STEPS)
                return descent, rounding, bias + min(descent.left, 1) ** 0.5 * work
            rounding /= _SHARPENING

    def _works(self, space: Space, rough: Floats, fine: Floats, extra: int) -> Floats:
        """Return ∫σ·γ on each triangle, for each of two stresses and for their difference."""
        works = np.empty((3, len(space.mesh)))
        for pair in zip(self._patches(space, rough), self._patches(space, fine), strict=True):
            on = table(pair[0].batch.element, extra)
            samples = [patch.sample(on) for patch in pair]
            a, b = (self.gradient * sample.flux for sample in samples)
            of_a, of_b = self.shear_rate(a), self.shear_rate(b)
            products = dot(of_a, a), dot(of_b, b), dot(of_a - of_b, a - b)
            works[:, pair[0].batch.triangles] = [
                (f * samples[0].determinant) @ on.weight for f in products
            ]
        return works

    def _shape_errors(self, space: Space, stress: Points) -> Floats:
        """Return the relative error of q, by triangle, that unresolved walls may cause.

        A wrong force on a wall changes q more than it changes a Newtonian flow rate, by the
        steepness d ln q/d ln G. It also weighs more if only a small part of the section yields.
        """
        newtonian = Poiseuille(self.domain, self.meshing, self.degree).bounds
        rate, weights = self.shear_rate(stress), space.weights
        energy = weights @ abs(rate) ** (1 + self.index) / (1 + 1 / self.index)
        if not energy:
            return np.zeros(len(newtonian.gaps))
        steepness = weights @ dot(rate, stress) / energy
        yielded = (weights * (rate != 0)) @ dot(stress, stress) / self.gradient**2
        return newtonian.gaps * float(max(steepness / newtonian.lower, 1 / yielded))

    @cached_property
    def _solution(self) -> _Stress:
        if still := self._at_rest():
            return still
        family = corner_family(self.mesh.lowest_exponent, 1 / self.index)
        low = self._stresses(self.degree - _DEGREES_APART, family, _EXTRA + 1)
        high = self._stresses(self.degree, family)
        space = high.space
        rough, rounding, _ = self._sharpen(low, low.newtonian(), _FIRST_ROUNDING)
        start = high.of(prolong(rough.field, low.space, space))
        fine, _, bias = self._sharpen(high, start, rounding * _SHARPENING)

        (before, work, apart), (_, checked, _) = (
            self._works(space, start.field, fine.field, extra) for extra in _CHECKS
        )
        on_own_rule = space.integrals(dot(self.shear_rate(fine.x), fine.x))
        errors = apart + bias / len(work) + work.sum() * self._shape_errors(space, fine.x)
        for change in (before - work) / 3, (on_own_rule - work) / 2, checked - work:
            # Triangles' errors mostly cancel, but that is not relied on to the full.
            total = max(abs(change.sum()), float(np.linalg.norm(change)))
            errors += abs(change) * total / (abs(change).sum() + 1e-300)
        if not errors.sum() < work.sum() * (1 if self.Y < 1 else _SURELY_FLOWING):
            errors = (
                np.maximum(self._excess(space, fine.field), 0) * space.mesh.chord_areas + 1e-300
            )
            return _Stress(fine.field, space, work / self.gradient, errors / errors.sum())
        return _Stress(fine.field, space, work / self.gradient, errors / work.sum())

    @cached_property
    def stress(self) -> Piecewise:
        stream, space, _, _ = self._solution
        return space.piecewise(np.zeros(space.size), stream / self.gradient)

    @cached_property
    def velocity(self) -> Piecewise:
        """The velocity whose gradient best fits γ, with the viscosity as the weight."""
        stream, low, flows, _ = self._solution
        if not flows.any():
            return low.piecewise(np.zeros(low.size))
        degree = min(_VELOCITY_DEGREE, affordable_degree(len(low.mesh), _VELOCITY_WORK))
        stresses = self._stresses(max(degree, self.degree), low.family, 4)
        space = stresses.space
        rate = self.shear_rate(-1j * stresses.of(prolong(stream, low, space)).x)
        usual = (space.weights @ abs(rate) ** 2) / (space.weights @ abs(rate) + 1e-300)
        viscosity = 1 / (abs(rate) / (usual + 1e-300) + _RIGID)
        operator = Operator(space, viscosity)
        load = space.flux_load(viscosity * rate)
        return space.piecewise(operator.solver(self.walls)(load))
