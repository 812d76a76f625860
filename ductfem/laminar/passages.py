"""The integrals of the velocity over each separate passage.

The bounds on Q can close while a small passage, or a small but fast part of one, is still
coarse. Those weigh more in turbulent flow and in ∫u³, so they may need a finer mesh.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, components, sums_by
from ductfem.fem.adapt import Shortfall, Solution, converge, largest_gaps, refine
from ductfem.geometry.outline import Outline
from ductfem.laminar.frame import at_unit_size
from ductfem.laminar.summit import lattice_peaks
from ductfem.laminar.velocity import moments
from ductfem.mesh.mesh import Mesh

# How many tol of its Q a passage's part of the gap between the bounds may be. The error of ∫u³
# is about u_max² times that gap, so a profile that is less full than a pipe's gets less.
_SLACK = 12


class Passages(NamedTuple):
    """Each array has an entry for each passage, on the section of unit size."""

    area: Floats
    perimeter: Floats
    Q: Floats
    moments: Floats  # (3, passage): ∫v, ∫v² and ∫v³
    u_max: Floats  # roughly
    tol: Floats  # which its figures reach

    @property
    def D_h(self) -> Floats:
        return 4 * self.area / self.perimeter

    @property
    def fRe(self) -> Floats:
        return 2 * self.D_h**2 * self.area / self.Q

    @property
    def beta(self) -> Floats:
        return profile_coefficients(self.moments, self.area)[1]

    @property
    def K_inf(self) -> Floats:
        alpha, beta = profile_coefficients(self.moments, self.area)
        return 2 * (alpha - beta)


def profile_coefficients(moments: Floats, area: Floats) -> tuple[Floats, Floats]:
    """α and β, from ∫v, ∫v² and ∫v³."""
    first, second, third = moments
    return third * area**2 / first**3, second * area / first**2


def passage_of_triangles(mesh: Mesh, outline: Outline) -> Ints:
    if not outline.passage.any():
        return np.zeros(len(mesh), dtype=int)
    part = components(len(mesh), np.arange(3 * len(mesh)) // 3, mesh.opposite_sides // 3)
    passage = np.empty(part.max() + 1, dtype=int)
    passage[part[mesh.boundary_sides // 3]] = outline.passage[mesh.boundary.loop]
    return passage[part]


def areas_and_perimeters(outline: Outline) -> tuple[Floats, Floats]:
    """Of each passage. Only walls count as its perimeter."""
    passage, wetted = outline.passage, outline.lengths * ~outline.curves.free
    areas = sums_by(passage, outline.loop_areas, passage.max() + 1)
    return areas, sums_by(passage[outline.loop], wetted, len(areas))


def _measured(solution: Solution, outline: Outline, tol: float) -> tuple[Passages, Floats]:
    """Also each triangle's gap over what its whole passage is allowed."""
    fields, count = solution.fields, outline.passage.max() + 1
    passage, u_max = passage_of_triangles(fields.mesh, outline), np.zeros(count)
    np.maximum.at(u_max, passage, lattice_peaks(fields))
    sums = np.array([sums_by(passage, moment, count) for moment in moments(fields)])
    Q = sums_by(passage, solution.bounds.flows, count)
    fullness = np.divide(sums[2], Q * u_max**2, out=np.ones(count), where=u_max > 0)
    excess = solution.bounds.gaps / (_SLACK * tol * Q * np.minimum(2 * fullness, 1))[passage]

    reached = tol * np.maximum(sums_by(passage, excess, count), 1)
    return Passages(*areas_and_perimeters(outline), Q, sums, u_max, reached), excess


def measure_passages(solution: Solution, outline: Outline, tol: float) -> Passages:
    tol = max(tol, solution.bounds.error)
    found = _measured(solution, outline, tol)[0]
    coarse = found.tol > tol
    if coarse.all():

        def judge(trial: Solution) -> Shortfall | None:
            passages, excess = _measured(trial, outline, tol)
            worst = float(passages.tol.max()) / tol
            return Shortfall(worst, largest_gaps(excess, 0.5)) if worst > 1 else None

        return _measured(refine(solution, judge), outline, tol)[0]
    if coarse.any():
        # By themselves, the coarse ones have the whole tolerance, and cost less than all would.
        rest, frame = at_unit_size(outline.only(coarse.nonzero()[0]))
        again = measure_passages(converge(rest, tol), rest, tol)
        found.Q[coarse], found.tol[coarse] = again.Q * frame.scale**4, again.tol
        found.moments[:, coarse] = again.moments * frame.scale ** np.array([[4], [6], [8]])
        found.u_max[coarse] = again.u_max * frame.scale**2
    return found


def greatest(ceilings: Floats, value: Callable[[int], float]) -> tuple[int, float]:
    """The passage in which a costly figure is highest, and that figure. Ceilings rule most out."""
    best, most = 0, 0.0
    for index in (-ceilings).argsort(kind="stable").tolist():
        if ceilings[index] <= most:
            break
        if (found := value(index)) > most:
            best, most = index, found
    return best, most
