"""Follow the flow from a uniform inlet, by marching the equation of `momentum` along the duct.

A first march uses only the modes of the inlet's profile. It shows which other modes are needed,
namely the responses to its own inertia.
"""

from __future__ import annotations

from itertools import chain
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import warn
from ductfem.core import functions as core
from ductfem.fem.graded import family_for
from ductfem.fem.space import Space
from ductfem.fem.work import work_limit
from ductfem.fields.domain import Domain
from ductfem.fields.driver import converge
from ductfem.fields.problem import affordable_degree
from ductfem.laminar.momentum import Momentum
from ductfem.laminar.poiseuille import Poiseuille
from ductfem.mesh.generate import Detail

# At these shares of its final peak the flow counts as developed, and a march stops.
DEVELOPED, _SETTLED = 0.99, 0.998
# The march starts from the thin wall layers of ∇²w − b²w = const, with b²u_max this large. They
# have lost as much momentum as Blasius's at X = 0.57 w/b². If need be it starts later.
_STARTS, _BLASIUS = (100, 30, 10), 0.57
_MOST_ENRICHMENTS = 3
# Entrances in X/(u_max·w_max) run from 0.22 for plates to 1.85 for a needle.
_SOONEST, _TYPICAL = 0.15, 0.65
# A true peak never falls in one step, or overshoots, by more than these shares of the final peak.
_WAVER, _OVERSHOOT = 0.005, 0.15
# Steps are even in √X, and this many reach X = u_max·w_max.
_STEPS, _MOST_STEPS = 70, 300
# For meshes of up to so many triangles, the degree that resolves the wall layers to about 1%.
_DEGREES = {10: 12, 16: 9, 40: 7, 100: 6, 1000: 5, 30_000: 4}
MESH_TOL = 1e-3
# Slender triangles, with this length² over their area, span a gap and both its layers.
_SLENDER, _WALL_TO_WALL_DEGREE = 20, 8


class Growth(NamedTuple):
    """The peak of w at each X from the inlet, its final value, and the entrance length."""

    X: Floats
    peak: Floats
    final: float
    length: float

    def scaled(self, stretch: float, speed: float = 1) -> Growth:
        return Growth(
            self.X * stretch, self.peak * speed, self.final * speed, self.length * stretch
        )


class _March(NamedTuple):
    X: Floats
    amounts: Floats  # (station, mode)
    modes: int  # how many took part
    misses: Floats  # the share by which the maxima differ from their final speeds

    def length(self) -> float:
        """Return the total distance over which the flow is not developed.

        Usually that is the distance at which it first becomes developed. But one of two pockets
        may overshoot and come back, and the place of the last crossing would then jump.
        """
        log = np.log(np.maximum(self.misses, 1e-9) / (1 - DEVELOPED))
        low, high = np.minimum(log[1:], log[:-1]), np.maximum(log[1:], log[:-1])
        return float(self.X[0] + np.diff(self.X) @ np.clip(high / (high - low + 1e-12), 0, 1))


def _space(domain: Domain) -> Space:
    """Build a separate mesh for the march, so that the result does not depend on the user's tol."""
    meshing = converge(Poiseuille, domain, detail=Detail.CORNERS).meshing
    mesh = meshing.mesh
    degree = next((p for count, p in _DEGREES.items() if len(mesh) <= count), 2)
    slender = mesh.slender(_SLENDER)
    if mesh.chord_areas[slender].sum() > mesh.chord_areas.sum() / 2:
        degree = max(
            degree, min(_WALL_TO_WALL_DEGREE, affordable_degree(len(mesh), work_limit(0.15)))
        )
    return Space(mesh, degree, family_for(meshing.mesh.lowest_exponent))


def _march(equations: Momentum, start: float, count: int) -> _March | None:
    """March in the first `count` modes by BDF2, with the inertia at the extrapolated amounts.

    Return None if the march is unstable. A few modes can feed each other and grow.
    """
    b_squared, peaks = start / equations.u_max, equations.peaks[:count]
    first = np.linalg.solve(
        np.eye(count) + b_squared * equations.mass[:count, :count], np.eye(count)[0]
    )
    amounts = np.empty((_MOST_STEPS, count))
    amounts[0] = first * equations.developed / first[0]
    if not 0 < (peak := (amounts[0] @ peaks).sum()) < DEVELOPED * equations.w_max:
        return None
    root = np.sqrt(_BLASIUS * peak / b_squared)
    X = (root + np.sqrt(equations.u_max * equations.w_max) / _STEPS * np.arange(_MOST_STEPS)) ** 2
    inertia, misses = equations.inertia[:count, : count - 1, : count - 1], np.empty(_MOST_STEPS)
    used = np.empty(1, np.int64)
    core.march(inertia, peaks / equations.w_max, 1 - _SETTLED, X, amounts, misses, used)
    if not (stations := int(used[0])):
        return None
    padded = np.zeros((stations, len(equations.peaks)))
    padded[:, :count] = amounts[:stations]
    return _March(X[:stations], padded, count, misses[:stations])


def _stable_march(equations: Momentum) -> _March | None:
    """March with as many modes as are stable, and with the earliest start that is stable."""
    counts = range(len(equations.peaks), 1, -1)
    return next(
        filter(None, (_march(equations, start, n) for n in counts for start in _STARTS)), None
    )


def _is_believable(growth: Growth, scale: float) -> bool:
    """Check the peak's history, because a pocket can go wrong even in a stable march."""
    peak = growth.peak[1:] / growth.final
    steady = np.diff(peak).min() > -_WAVER and peak.max() < 1 + _OVERSHOOT
    return bool(steady and growth.length > _SOONEST * scale)


def growth_in(domain: Domain) -> Growth:
    """Return the growth of the peak velocity in a domain of one passage."""
    equations = Momentum(_space(domain))
    inlet_modes, final = len(equations.peaks), equations.w_max
    scale = equations.u_max * final
    march = _stable_march(equations)
    for _ in range(_MOST_ENRICHMENTS):
        if march:
            equations.enrich(march.X, march.amounts)
            march = _stable_march(equations)
        if not march:
            break
        # The thin layers of an early start can make the peak wobble, and a later start does not.
        later = (_march(equations, start, march.modes) for start in _STARTS[1:])
        for attempt in filter(None, chain([march], later)):
            peak = attempt.amounts @ equations.peaks.sum(axis=1)
            growth = Growth(np.append(0, attempt.X), np.append(1, peak), final, attempt.length())
            if _is_believable(growth, scale):
                if attempt.modes <= inlet_modes < len(equations.peaks):
                    warn("The flow's development is only roughly resolved: L_plus may be 20% off.")
                return growth
    warn(
        "The flow's development cannot be followed in this section. L_plus is a guess from its "
        "peak velocity, and may be off by a factor of 3."
    )
    share, length = np.linspace(0, 1.5, _STEPS), _TYPICAL * scale
    peak = final - (final - 1) * ((1 - DEVELOPED) * final / (final - 1)) ** share
    return Growth(share * length, peak, final, length)
