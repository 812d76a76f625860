"""Q by finite differences on four grids, extrapolated at the order that they show.

It shares only the geometry with the finite elements.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, run_starts
from ductfem.geometry.curves import Curves
from ductfem.geometry.outline import Outline
from ductfem.geometry.section import Section, geometry_of
from ductfem.validate.grid import GridSolution, solve_grid

NODES = 80_000  # on the finest grid; a narrow section may get four times as many
_REFINEMENTS = (1, 2, 4, 8)
_MOST_LINES = 30
_MAX_STRETCH = 25
_ALIGNED = 1e-6
# The coarsest grid needs this many nodes from wall to wall, and would like twice as many.
_FEWEST_ACROSS = 2.0
_USELESS_ERROR = 0.03


class UnresolvedError(Exception):
    """The grid cannot give a trustworthy answer; the message says why."""


class Differences(NamedTuple):
    Q: float
    error: float  # relative, and an estimate
    order: float | None
    grids: list[tuple[int, float]]  # the nodes and Q of each


def _upright(section: Section) -> Outline:
    """Of unit size, and turned so that its shear-free edges or its longest line follow the grid."""
    outline = geometry_of(section).outline
    curves = outline.curves
    score = abs(curves.chord) * (curves.free if curves.free.any() else ~curves.curved)
    lead = (
        curves.chord[score.argmax()]
        if score.max() > 0.05 * geometry_of(section).size or curves.free.any()
        else 1
    )
    turned = curves.moved(-curves.start[0]).times(abs(lead) / lead / geometry_of(section).size)
    free = turned.chord[turned.free]
    if (np.minimum(abs(free.real), abs(free.imag)) > _ALIGNED * abs(free)).any():
        raise UnresolvedError("its shear-free edges do not all follow one square grid")
    return Outline(turned, outline.loop)


def _fixed_lines(outline: Outline, curves: Curves) -> Floats:
    """The x of faces that all grids share. With corners on them, each grid looks alike there."""
    index, t = curves.turning_points()
    extremes, corners = curves[index].at(t).real, curves.start.real
    everything = np.concatenate([extremes, corners])
    reach = np.minimum(outline.lengths, outline.lengths[outline.preceding])
    weight = abs(outline.joints.exponent - 1).clip(0, 0.3) + 0.01 * (
        outline.joints.curvature_jump > 1e-6
    )
    weight = np.concatenate([np.full(len(t), 0.02), weight * (weight > 0.005) * reach**0.5])
    upright = curves.free & (abs(curves.chord.real) <= _ALIGNED * abs(curves.chord))
    lines = [everything.min(), everything.max(), *np.unique(corners[upright])]
    most = len(lines) + _MOST_LINES
    for k in (-weight).argsort(kind="stable")[: np.count_nonzero(weight)].tolist():
        if len(lines) < most and min(abs(everything[k] - x) for x in lines) > _ALIGNED:
            lines.append(everything[k])
    ordered = np.sort(lines)
    return ordered[np.diff(ordered, prepend=-np.inf) > 1e-3 * _ALIGNED]


def _faces(lines: Floats, spacing: float, refinement: int) -> Floats:
    counts = np.maximum(np.round(np.diff(lines) / spacing), 1).astype(int) * refinement
    return np.interp(np.arange(counts.sum() + 1), np.append(0, counts.cumsum()), lines)


def _check_islands(outline: Outline, spacing: float) -> None:
    """Round a thin rod u goes as log r, which looks converged on a coarse grid but is not."""
    girth = np.add.reduceat(outline.lengths, run_starts(outline.loop))
    if (girth[outline.loop_areas < 0] < 2 * spacing).any():
        raise UnresolvedError("it has a hole that is smaller than the grid's cells")


def _grids(outline: Outline, nodes: int) -> list[GridSolution]:
    curves = outline.curves
    walls = curves.chord[~curves.free]
    slant = (abs(walls.real).sum() + 1e-9) / (abs(walls.imag).sum() + 1e-9)
    stretch = float(np.clip(slant**0.5, 1 / _MAX_STRETCH, _MAX_STRETCH)) ** 0.5
    spacing = _REFINEMENTS[-1] * math.sqrt(outline.loop_areas.sum() / nodes)
    lines = _fixed_lines(outline, curves), _fixed_lines(outline, curves.mapped(1j, 1))
    too_narrow = UnresolvedError("its passages are too narrow for the grid")
    if max(np.ptp(lines[0]) / stretch, np.ptp(lines[1]) * stretch) > 1e4 * spacing:
        raise too_narrow

    def solved(refinement: int) -> GridSolution:
        x, y = (
            _faces(lines[0], spacing * stretch, refinement),
            _faces(lines[1], spacing / stretch, refinement),
        )
        return solve_grid(curves, x, y)

    spacing *= float(np.clip(solved(1).across / (2 * _FEWEST_ACROSS), 0.5, 1))
    _check_islands(outline, spacing)
    if solved(1).across < _FEWEST_ACROSS:
        raise too_narrow
    return [solved(refinement) for refinement in _REFINEMENTS]


def _richardson(coarse: float, middle: float, fine: float) -> tuple[float, float] | None:
    """The limit and the observed order, if three values close in steadily."""
    ratio = (middle - coarse) / (fine - middle) if fine != middle else 0
    return (fine + (fine - middle) / (ratio - 1), math.log2(ratio)) if 1.3 < ratio < 9 else None


def extrapolated(values: list[float]) -> tuple[float, float, float | None]:
    """The limit of four values on halved grids, its error, and their order."""
    early, late = _richardson(*values[:3]), _richardson(*values[1:])
    steps = [abs(b - a) for a, b in pairwise(values)]
    if early and late:
        # Where errors of two orders partly cancel, the last step alone says too little.
        error = max(abs(late[0] - values[-1]), 2 * abs(late[0] - early[0]), steps[0] / 50)
        return late[0], error, late[1]
    return values[-1], max(4 * steps[2], 2 * steps[1], steps[0] / 2), None


def finite_differences(section: Section, nodes: int = NODES) -> Differences:
    grids = _grids(_upright(section), nodes)
    values = [grid.Q * geometry_of(section).size ** 4 for grid in grids]
    limit, error, order = extrapolated(values)
    if not error < _USELESS_ERROR * limit:
        raise UnresolvedError(
            "the grids do not converge: it has detail that is finer than they are"
        )
    sizes = [grid.nodes for grid in grids]
    return Differences(
        limit, max(error / limit, 1e-10), order, list(zip(sizes, values, strict=True))
    )
