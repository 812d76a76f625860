"""The two bounds on Q = ∫u.

    2∫v − ∫|∇v|²  ≤  Q  ≤  ∫|σ|²,    and their difference is  ∫|σ − ∇v|².

They hold for any v that is zero on the walls and any σ with div σ = −1 and no flux through
shear-free edges, so an inaccurate solve only widens them. They are integrated afresh from the
fields, and widened for quadrature, rounding, and any wall that was moved.
"""

import math
from dataclasses import dataclass

import numpy as np

from ductfem.base.arrays import EPSILON, Floats, dot
from ductfem.fem.elements import FINE_EXTRA, ROUGH_EXTRA
from ductfem.fem.piecewise import Patch, Piecewise
from ductfem.fem.reference import table

# How far rounding may have moved a wall in a section of unit size, and changed a sum.
WALL_ROUNDING = 2 * EPSILON
_SUM_ROUNDING = 100 * EPSILON


@dataclass(frozen=True, eq=False)
class Bounds:
    lower: float
    upper: float
    gaps: Floats  # each triangle's share of the width that refinement can remove
    allowance: float  # the rest of the width
    flows: Floats  # each triangle's share of the midpoint

    @property
    def error(self) -> float:
        """The half-width over the midpoint."""
        return (self.upper - self.lower) / (self.upper + self.lower)


def _integrals(patch: Patch, extra: int) -> Floats:
    """(3, triangle): 2∫v − ∫|∇v|², ∫|σ|² and ∫|σ − ∇v|²."""
    on = table(patch.batch.element, extra)
    _, determinant, velocity, gradient, stress = patch.sample(on)
    miss = stress - gradient
    integrands = (2 * velocity - dot(gradient, gradient), dot(stress, stress), dot(miss, miss))
    return np.array([(f * determinant) @ on.weight for f in integrands])


def _wall_allowance(fields: Piecewise, parts: Floats, Q: float) -> float:
    """How much Q and fRe may differ, in terms of Q, with the edges where the user put them.

    Moving a wall by δ changes Q by ∮τ²δ ds (Hadamard), and a shear-free edge by at most
    ∮(2u + |∇u|²)δ ds. The area enters fRe as well.
    """
    mesh = fields.mesh
    curves, beside = mesh.boundary.curves, mesh.boundary_sides // 3
    length, areas = abs(curves.chord), mesh.chord_areas
    sensitivity = fields.wall_forces**2 / length + Q * length / areas.sum()
    # The mean of 2u + |∇u|² in the triangle beside a shear-free edge, doubled for its peak.
    if len(free := curves.free.nonzero()[0]):
        mean = (parts[0, beside[free]] + 2 * parts[1, beside[free]]) / areas[beside[free]]
        sensitivity[free] += 2 * abs(mean) * length[free]
    return float((WALL_ROUNDING + curves.deviation) @ sensitivity)


def enclose(fields: Piecewise, *, beyond_mesh: float = 0) -> Bounds:
    """`beyond_mesh` bounds the flow outside the mesh."""
    mesh = fields.mesh
    parts, doubt = np.empty((3, len(mesh))), np.zeros(len(mesh))
    for patch in fields.patches:
        batch = patch.batch
        found = _integrals(patch, FINE_EXTRA if batch.curved else 0)
        parts[:, batch.triangles] = found
        if batch.curved:
            # The change from a coarser rule is far more than the error of the fine one.
            rough = _integrals(patch, ROUGH_EXTRA)
            doubt[batch.triangles] = abs(found - rough).max(axis=0)
    lower, upper, gap = map(math.fsum, parts.tolist())
    # The three sums are independent, so taking the widest reading also covers a fault in one.
    lower, upper = min(lower, upper - gap), max(upper, lower + gap)

    margin = _wall_allowance(fields, parts, upper) + _SUM_ROUNDING * upper + float(doubt.sum())
    lower, upper = max(lower - margin, 0.0), upper + margin + beyond_mesh
    gaps = parts[2] + 2 * doubt
    return Bounds(
        lower, upper, gaps, max(upper - lower - float(gaps.sum()), 0.0), parts[:2].mean(axis=0)
    )
