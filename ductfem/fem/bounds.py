"""Lower and upper bounds on Q = ∫u, where −∇²u = 1, from the primal and the dual energy.

    2∫v − ∫|∇v|²  ≤  Q  ≤  ∫|σ|²,    and their difference is  ∫|σ − ∇v|².

They hold for any v that is zero on the walls, and any σ with div σ = −1 and no flux through
shear-free edges. An inaccurate solve therefore only widens them. They are integrated from the
fields themselves, and are widened for quadrature, for rounding, and for any wall that was moved.
"""

import math
from dataclasses import dataclass

import numpy as np

from ductfem.base.arrays import EPSILON, Floats
from ductfem.fem.elements import ROUGH_EXTRA
from ductfem.fem.piecewise import Piecewise
from ductfem.fem.quadrature import on_rules

# In a section of unit size, rounding may move a wall this far, and change a sum by this fraction.
WALL_ROUNDING = 2 * EPSILON
_SUM_ROUNDING = 100 * EPSILON


@dataclass(frozen=True, eq=False)
class Bounds:
    lower: float
    upper: float
    gaps: Floats  # the error indicators: each triangle's share of the width that refinement removes
    allowance: float  # the rest of the width
    flows: Floats  # each triangle's share of the midpoint

    @property
    def error(self) -> float:
        """The half-width of the bounds, divided by their midpoint."""
        return (self.upper - self.lower) / (self.upper + self.lower)


def _wall_allowance(fields: Piecewise, parts: Floats, Q: float) -> float:
    """Bound the effect on Q and fRe of any moved edges, as an absolute error in Q.

    Moving a wall by δ changes Q by ∮τ²δ ds (Hadamard's formula). Moving a shear-free edge changes
    it by at most ∮(2u + |∇u|²)δ ds. A further term covers the area, which enters fRe.
    """
    mesh = fields.mesh
    curves = mesh.boundary.curves
    length, areas = abs(curves.chord), mesh.chord_areas
    sensitivity = fields.wall_forces**2 / length + Q / areas.sum() * length
    # Take the mean of 2u + |∇u|² beside a shear-free edge, and double it to cover its peak.
    if len(free := curves.free.nonzero()[0]):
        beside = mesh.boundary_sides[free] // 3
        mean = (parts[0, beside] + 2 * parts[1, beside]) / areas[beside]
        sensitivity[free] += 2 * abs(mean) * length[free]
    return float((WALL_ROUNDING + curves.deviation) @ sensitivity)


def enclose(fields: Piecewise, *, beyond_mesh: float = 0) -> Bounds:
    """Return the bounds on Q. `beyond_mesh` is an upper bound on the flow outside the mesh."""
    mesh = fields.mesh
    parts, quadrature_error = (
        fields.fine_points.energies(fields.values, fields.stream),
        np.zeros(len(mesh)),
    )
    if curved := [batch for batch in fields.batches if batch.curved]:
        # The change from a coarser rule is far more than the error of the fine one.
        coarse = on_rules(mesh, curved, ROUGH_EXTRA)
        rough = coarse.energies(fields.values[-coarse.size :], fields.stream[-coarse.size :])
        quadrature_error = abs(parts - rough).max(axis=0) * mesh.curved
    lower, upper, gap = map(math.fsum, parts.tolist())
    # The three sums are independent, so the widest interval also covers a fault in one of them.
    lower, upper = min(lower, upper - gap), max(upper, lower + gap)

    margin = _wall_allowance(fields, parts, upper) + _SUM_ROUNDING * upper
    margin += float(quadrature_error.sum())
    lower, upper = max(lower - margin, 0.0), upper + margin + beyond_mesh
    gaps = parts[2] + 2 * quadrature_error
    allowance = max(upper - lower - float(gaps.sum()), 0.0)
    return Bounds(lower, upper, gaps, allowance, (parts[0] + parts[1]) / 2)
