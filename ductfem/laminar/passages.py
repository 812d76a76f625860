"""The integrals of the velocity over each separate passage.

The bounds on Q can close while a small passage, or a small but fast part of one, is still coarse.
Such parts count for more in turbulent flow and in ∫u³, so they may need a finer mesh.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, sums_by
from ductfem.fem.piecewise import Piecewise
from ductfem.fem.quadrature import Quadrature
from ductfem.fem.reference import table
from ductfem.fields.domain import areas_and_perimeters
from ductfem.fields.driver import converge, refine
from ductfem.fields.problem import Shortfall, worst_triangles
from ductfem.laminar.maximum import lattice_peaks
from ductfem.laminar.poiseuille import Poiseuille

# A passage's part of the gap between the bounds may be this many times tol of its Q. The error of
# ∫u³ is about u_max² times that gap, so a profile that is less full than a pipe's is allowed less.
_SLACK = 12


class Passages(NamedTuple):
    """Each array has an entry for each of the outline's passages, measured in the domain."""

    area: Floats
    perimeter: Floats
    Q: Floats
    moments: Floats  # the three rows are ∫v, ∫v² and ∫v³
    u_max: Floats  # a rough value
    tol: Floats  # the tolerance that was reached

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
    """Return α and β, from ∫v, ∫v² and ∫v³."""
    first, second, third = moments
    return third * area**2 / first**3, second * area / first**2


def _moments(fields: Piecewise) -> Floats:
    """Return ∫v, ∫v² and ∫v³ on each triangle."""
    total = np.empty((3, len(fields.mesh)))
    for patch in fields.patches:
        rule = table(patch.batch.element, fields.degree // 2 + 3)
        v = patch.values @ rule.value
        weighted = v * Quadrature(fields.mesh, [patch.batch], [rule]).weights.reshape(v.shape)
        total[:, patch.batch.triangles] = np.sum([weighted, weighted * v, weighted * v * v], axis=2)
    return total


def _measure(problem: Poiseuille, tol: float) -> tuple[Passages, Floats]:
    """Return the passages, and each triangle's gap as a share of what its passage is allowed."""
    area, perimeter = areas_and_perimeters(problem.domain.outline)
    passage, count, u_max = problem.passage_of_triangles, len(area), np.zeros(len(area))
    np.maximum.at(u_max, passage, lattice_peaks(problem.fields))
    moments = np.array([sums_by(passage, moment, count) for moment in _moments(problem.fields)])
    Q = sums_by(passage, problem.bounds.flows, count)
    fullness = np.divide(moments[2], Q * u_max**2, out=np.ones(count), where=u_max > 0)
    excess = problem.bounds.gaps / (_SLACK * tol * Q * np.minimum(2 * fullness, 1))[passage]
    reached = tol * np.maximum(sums_by(passage, excess, count), 1)
    return Passages(area, perimeter, Q, moments, u_max, reached), excess


def measure_passages(problem: Poiseuille) -> Passages:
    tol = max(problem.domain.tol, problem.bounds.error)

    def judge(trial: Poiseuille) -> Shortfall | None:
        passages, excess = _measure(trial, tol)
        worst = float(passages.tol.max()) / tol
        return Shortfall(worst, worst_triangles(excess, 0.5)) if worst > 1 else None

    passages = _measure(problem, tol)[0]
    coarse = passages.tol > tol
    if coarse.all():
        return _measure(refine(problem, judge), tol)[0]
    if coarse.any():
        # Solved by themselves, the coarse passages get the whole tolerance at a lower cost.
        domain, scale = problem.domain.part(coarse.nonzero()[0], tol)
        finer = measure_passages(converge(Poiseuille, domain))
        passages.Q[coarse], passages.tol[coarse] = finer.Q * scale**4, finer.tol
        passages.moments[:, coarse] = finer.moments * scale ** np.array([[4], [6], [8]])
        passages.u_max[coarse] = finer.u_max * scale**2
    return passages


def greatest(ceilings: Floats, value_of: Callable[[int], float]) -> tuple[int, float]:
    """Return the passage in which a costly value is highest, and that value.

    The value is computed only for the passages whose ceiling does not rule them out.
    """
    best, most = 0, 0.0
    for passage in (-ceilings).argsort(kind="stable").tolist():
        if ceilings[passage] <= most:
            break
        if (value := value_of(passage)) > most:
            best, most = passage, value
    return best, most
