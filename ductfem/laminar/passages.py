"""The integrals of the velocity over each separate passage.

The bounds on Q can close while a small passage, or a small but fast part of one, is still
coarse. Those weigh more in turbulent flow and in ∫u³, so they may need a finer mesh.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ductfem.arrays import Floats, Ints, components, sums_by
from ductfem.fem.adapt import Shortfall, Solution, largest_gaps, refine
from ductfem.geometry.outline import Outline
from ductfem.laminar.velocity import lattice_peaks, moments
from ductfem.mesh.mesh import Mesh

# How many tol of ∫u, and of ∫u³/u_max², a passage's share of the bounds' gap may be.
_FLOW_SLACK, _CUBE_SLACK = 4, 12


class Passages(NamedTuple):
    """Each array has an entry for each passage, on the section of unit size."""

    area: Floats
    perimeter: Floats
    Q: Floats
    moments: Floats  # (3, passage): ∫v, ∫v² and ∫v³
    u_max: Floats  # roughly
    tol: float  # which each of them reaches

    @property
    def D_h(self) -> Floats:
        return 4 * self.area / self.perimeter

    @property
    def fRe(self) -> Floats:
        return 2 * self.D_h**2 * self.area / self.Q

    @property
    def K_inf(self) -> Floats:
        alpha, beta = profile_coefficients(self.moments, self.area)
        return 2 * (alpha - beta)


def profile_coefficients(moments: Floats, area: Floats) -> tuple[Floats, Floats]:
    """α and β, from ∫v, ∫v² and ∫v³."""
    first, second, third = moments
    return third * area**2 / first**3, second * area / first**2


def _passage_of_triangles(mesh: Mesh, outline: Outline) -> Ints:
    if not outline.passage.any():
        return np.zeros(len(mesh), dtype=int)
    part = components(len(mesh), np.arange(3 * len(mesh)) // 3, mesh.opposite_sides // 3)
    passage = np.empty(part.max() + 1, dtype=int)
    passage[part[mesh.boundary_sides // 3]] = outline.passage[mesh.boundary.loop]
    return passage[part]


def _measured(
    solution: Solution, outline: Outline, tol: float
) -> tuple[Passages, Shortfall | None]:
    fields, gaps, count = solution.fields, solution.bounds.gaps, outline.passage.max() + 1
    passage, u_max = _passage_of_triangles(fields.mesh, outline), np.zeros(count)
    np.maximum.at(u_max, passage, lattice_peaks(fields)[0])
    sums = np.array([sums_by(passage, moment, count) for moment in moments(fields)])
    Q = sums_by(passage, solution.bounds.flows, count)
    cubes = np.divide(sums[2], u_max**2, out=np.zeros(count), where=u_max > 0)
    allowed = tol * np.minimum(_FLOW_SLACK * Q, _CUBE_SLACK * cubes)
    excess = gaps / np.maximum(allowed, 1e-6 * tol * Q)[passage]
    factors = sums_by(passage, excess, count)
    worst = float(factors.max())

    area = sums_by(outline.passage, outline.loop_areas, count)
    perimeter = sums_by(
        outline.passage[outline.loop], outline.lengths * ~outline.curves.free, count
    )
    found = Passages(area, perimeter, Q, sums, u_max, tol * max(worst, 1))
    if worst <= 1:
        return found, None
    coarse = factors > 1
    return found, Shortfall(worst, largest_gaps(excess * coarse[passage], coarse.sum() / 4))


def measure_passages(solution: Solution, outline: Outline, tol: float) -> Passages:
    tol, found = max(tol, solution.bounds.error), {}

    def judge(trial: Solution) -> Shortfall | None:
        found[trial.passes], shortfall = _measured(trial, outline, tol)
        return shortfall

    return found[refine(solution, judge).passes]


def greatest(ceilings: Floats, value: Callable[[int], float]) -> float:
    """The most that a costly figure is in any passage, skipping those whose ceiling is too low."""
    floor = 0.0
    for index in (-ceilings).argsort(kind="stable").tolist():
        if ceilings[index] <= floor:
            break
        floor = max(floor, value(index))
    return floor
