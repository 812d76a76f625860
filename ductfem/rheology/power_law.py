"""The flow rate q of a power-law fluid, between two bounds. With m = 1/n, at a gradient G,

    (G∫v)^(1+m) / (∫|∇v|^(n+1))^m  ≤  G q  ≤  ∫|σ|^(1+m)

for any v that is zero on the walls and any σ with div σ = −G. So an unfinished iteration only
widens them. They are integrated afresh, and widened as those of `fem.bounds` are.
"""

import math
from functools import partial

import numpy as np

from ductfem.base.arrays import EPSILON, Floats, Points, dot
from ductfem.base.caching import cached_property
from ductfem.fem.bounds import WALL_ROUNDING, Bounds
from ductfem.fem.convex import Descent, minimise, tangent
from ductfem.fem.operator import Operator, Solver
from ductfem.fem.piecewise import Patch, Piecewise
from ductfem.fem.quadrature import Quadrature
from ductfem.fem.reference import table_on
from ductfem.fem.space import Space
from ductfem.fem.work import work_limit
from ductfem.fields.problem import Estimate, Plan, affordable_degree, estimate_from
from ductfem.rheology.problem import Rheology
from ductfem.rheology.stresses import Stresses, corner_family

_MOST_STEPS = 40
# A triangle costs about twenty times what it costs for Q, so the work limit is lower.
_SHARE = 0.125
# These are the extra quadrature points for the iteration, and for the bounds and their check.
_EXTRA, _CHECKS = 2, (10, 6, 3)
# The iteration, and the smoothing of the law at rest, may use these shares of the tolerance.
_ITERATION_SHARE, _SMOOTHING_SHARE = 0.03, 0.01


def _law(power: float, smooth: float, square: Floats) -> tuple[Floats, Floats]:
    """Return the secant and the local power of the law |x|^power, made linear below `smooth`."""
    if power > 3:
        plain = square ** ((power - 1) / 2)
        secant = plain + smooth ** (power - 1)
        return secant, 1 + (power - 1) * plain / secant
    eased = square + smooth**2
    return eased ** ((power - 1) / 2), 1 + (power - 1) * square / eased


class PowerLaw(Rheology):
    @staticmethod
    def first_degree(index: float, tol: float, triangles: int) -> int:
        """The fields are rough at the peak, so beyond this degree smaller triangles gain more."""
        wanted = round(4 - math.log10(tol) / 2) + (1 if index < 0.4 else 0)
        return max(4, min(wanted, affordable_degree(triangles, work_limit(_SHARE / 2))))

    @property
    def plan(self) -> Plan:
        return Plan(_SHARE, self.degree, across=True)

    @cached_property
    def estimate(self) -> Estimate:
        return estimate_from(self.bounds)

    @property
    def flows(self) -> Floats:
        return self.bounds.flows

    @property
    def flow_rate(self) -> float:
        return (self.bounds.lower + self.bounds.upper) / 2

    @cached_property
    def _spaces(self) -> tuple[Space, Space]:
        """The spaces of the velocity and of the stress's stream function."""
        of_v, of_stream = (
            corner_family(self.mesh.lowest_exponent, n) for n in (self.index, 1 / self.index)
        )
        space = Space(self.mesh, self.degree, of_v, _EXTRA)
        return space, Space(
            self.mesh, self.degree, of_stream, _EXTRA
        ) if of_stream != of_v else space

    def _smoothing(self, power: float, x: Points, weights: Floats) -> float:
        """Return the |x| below which the energy is too small to matter."""
        mean = weights @ abs(x) ** (1 + power) / weights.sum()
        return float((_SMOOTHING_SHARE * self.domain.tol * self.index * mean) ** (1 / (1 + power)))

    @cached_property
    def _stream(self) -> Floats:
        stresses, m = Stresses(self._spaces[1], self.gradient), 1 / self.index
        descent = stresses.newtonian()
        # A high power of the Newtonian stress is far too large, so it is approached in stages.
        stages = [stage for least, stage in ((2.5, (m**0.5, 1e-2)), (1.5, (m, 3e-3))) if m > least]
        for power, tol in [*stages, (m, self._iteration_tol)]:
            smooth = self._smoothing(power, descent.x, stresses.space.weights)
            descent = stresses.least(partial(_law, power, smooth), descent, tol, _MOST_STEPS)
        return descent.field

    @property
    def _iteration_tol(self) -> float:
        return _ITERATION_SHARE * self.domain.tol / (1 + 1 / self.index)

    @cached_property
    def stress(self) -> Piecewise:
        space = self._spaces[1]
        return space.piecewise(np.zeros(space.size), self._stream / self.gradient)

    @cached_property
    def velocity(self) -> Piecewise:
        space, n = self._spaces[0], self.index
        load = self.gradient * space.load()

        def no_slip(operator: Operator) -> Solver:
            return operator.solver(self.walls)

        # The first step is taken from the shear rate that the stress implies.
        triples = zip(self.stress.batches, space.batches, space.extras, strict=True)
        rules = [table_on(theirs.element, ours.element, extra) for theirs, ours, extra in triples]
        points = Quadrature(self.mesh, self.stress.batches, rules)
        stress = -1j * points.gradients(self._stream) - self.gradient / 2 * points.maps()[0]
        rate: Points = np.asarray(stress * (abs(stress) + 1e-300) ** (1 / n - 1), complex)
        law = partial(_law, n, self._smoothing(n, rate, space.weights))
        secant, power = law(dot(rate, rate))
        k = tangent(rate, rate / (abs(rate) + 1e-300), secant, power, 0)
        first = no_slip(Operator(space, k))(load + space.flux_load((power - 1) * secant * rate))
        start = Descent(first, space.gradients(first), np.inf)
        descent = minimise(
            space, no_slip, law, start, load=load, tol=self._iteration_tol, most_steps=_MOST_STEPS
        )
        return space.piecewise(descent.field)

    def _integrals(self, of_v: Patch, of_stress: Patch, extra: int) -> Floats:
        """Return G∫v, ∫|∇v|^(n+1), ∫|σ|^(1+m) and ∫σ·∇v on each triangle."""
        elements, n = (of_v.batch.element, of_stress.batch.element), self.index
        rule = min(elements, key=lambda element: element.family or 0)
        on, other = (table_on(element, rule, extra) for element in elements)
        _, determinant, v, rate, _ = of_v.sample(on)
        stress = self.gradient * of_stress.sample(other).flux
        powers = dot(rate, rate) ** ((n + 1) / 2), dot(stress, stress) ** ((1 + 1 / n) / 2)
        integrands = self.gradient * v, *powers, dot(stress, rate)
        return np.array([(f * determinant) @ on.weight for f in integrands])

    def _beyond_the_mesh(self, parts: Floats) -> tuple[float, float]:
        """Return what moved walls may change, by Hadamard's ∮|σ|^(1+m) δ, and the tips' flow."""
        mesh, power = self.mesh, 1 + 1 / self.index
        curves, beside = mesh.boundary.curves, mesh.boundary_sides // 3
        length = abs(curves.chord)
        on_wall = abs(self.gradient * self.stress.wall_forces / length) ** power
        near = abs(parts[:3, beside]).sum(axis=0) / mesh.chord_areas[beside]
        moved = (WALL_ROUNDING + curves.deviation) @ (2 * length * (on_wall + power * near))
        tips = sum(tip.stress_bound(power) for tip in self.meshing.tips) * self.gradient**power
        return float(moved), tips

    @cached_property
    def bounds(self) -> Bounds:
        m, by_rule = 1 / self.index, np.empty((len(_CHECKS), 4, len(self.mesh)))
        for pair in zip(self.velocity.patches, self.stress.patches, strict=True):
            by_rule[:, :, pair[0].batch.triangles] = [self._integrals(*pair, e) for e in _CHECKS]
        parts, quadrature_errors = by_rule[0], abs(by_rule - by_rule[0]).max(axis=0)
        (work, dissipation, upper, _), (of_work, of_dissipation, of_upper, _) = (
            values.sum(axis=1) for values in (parts, quadrature_errors)
        )
        work = max(work - of_work, 0)
        lower = work * (work / (dissipation + of_dissipation)) ** m
        moved, tips = self._beyond_the_mesh(parts)
        margin = moved + 100 * (1 + m) * EPSILON * upper
        lower, upper = max(lower - margin, 0), upper + of_upper + margin + tips

        # Young's inequality gives the gap on each triangle.
        gaps = np.maximum(m * parts[1] + parts[2] - (1 + m) * parts[3], 0)
        gaps += np.array([1 + m, m, 1, 0]) @ quadrature_errors + 1e-300
        allowance = min(2 * margin + tips, upper - lower)
        gaps *= (upper - lower - allowance) / gaps.sum()
        G = self.gradient
        return Bounds(float(lower / G), float(upper / G), gaps / G, allowance / G, parts[0] / G)
