"""Compute Q by finite differences on four grids, with Richardson extrapolation.

This method shares only the geometry with the finite elements.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, run_starts
from ductfem.fem.threads import single_threaded
from ductfem.geometry.curves import Curves
from ductfem.geometry.outline import Outline
from ductfem.geometry.section import Section, geometry_of
from ductfem.validate.grid import GridSolution, solve_grid

# The finest grid has about this many nodes, or up to four times as many in a narrow section.
NODES = 80_000
_REFINEMENTS = (1, 2, 4, 8)
_MOST_LINES = 30
_MAX_STRETCH = 25
_ALIGNED = 1e-6
# The coarsest grid needs this many nodes from wall to wall. It is refined towards twice as many.
_FEWEST_ACROSS = 2.0
_LARGEST_ERROR = 0.03


class UnresolvedError(Exception):
    """The grids cannot give a reliable answer. The message is a clause that says why."""


class Differences(NamedTuple):
    Q: float
    error: float  # an estimate of the relative error
    order: float | None
    grids: tuple[tuple[int, float], ...]  # the number of nodes and Q on each grid


def _aligned_outline(section: Section) -> Outline:
    """Scale the outline to unit size, and align its shear-free edges or longest line with x."""
    outline, size = geometry_of(section).outline, geometry_of(section).size
    if (outline.other_face >= 0).any():
        raise UnresolvedError("the grid cannot represent fins, which have no thickness")
    curves = outline.curves
    score = abs(curves.chord) * (curves.free if curves.free.any() else ~curves.curved)
    lead = curves.chord[score.argmax()] if score.max() > 0.05 * size or curves.free.any() else 1
    turned = curves.moved(-curves.start[0]).times(abs(lead) / lead / size)
    free = turned.chord[turned.free]
    if (np.minimum(abs(free.real), abs(free.imag)) > _ALIGNED * abs(free)).any():
        raise UnresolvedError("the shear-free edges do not all follow one square grid")
    return Outline(turned, outline.loop)


def _fixed_lines(outline: Outline, curves: Curves) -> Floats:
    """Return the x of the cell faces that all grids share.

    They pass through the main corners, so that all grids have the same pattern there and the error
    falls steadily.
    """
    index, t = curves.turning_points()
    extremes, corners = curves[index].at(t).real, curves.start.real
    everything = np.concatenate([extremes, corners])
    reach = np.minimum(outline.lengths, outline.lengths[outline.preceding])
    joints = outline.joints
    weight = abs(joints.exponent - 1).clip(0, 0.3) + 0.01 * (joints.curvature_jump > 1e-6)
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


def _check_holes(outline: Outline, spacing: float) -> None:
    """Refuse a hole that is smaller than the cells.

    Near a thin rod u varies as log r, and coarse grids then seem to converge when they do not.
    """
    girth = np.add.reduceat(outline.lengths, run_starts(outline.loop))
    if (girth[outline.loop_areas < 0] < 2 * spacing).any():
        raise UnresolvedError("the section has a hole that is smaller than the grid's cells")


def _grids(outline: Outline, nodes: int) -> list[GridSolution]:
    curves = outline.curves
    walls = curves.chord[~curves.free]
    slant = (abs(walls.real).sum() + 1e-9) / (abs(walls.imag).sum() + 1e-9)
    stretch = float(np.clip(slant**0.5, 1 / _MAX_STRETCH, _MAX_STRETCH)) ** 0.5
    spacing = _REFINEMENTS[-1] * math.sqrt(outline.loop_areas.sum() / nodes)
    lines = _fixed_lines(outline, curves), _fixed_lines(outline, curves.mapped(1j, 1))
    too_narrow = UnresolvedError("the section's passages are too narrow for the grid")
    if max(np.ptp(lines[0]) / stretch, np.ptp(lines[1]) * stretch) > 1e4 * spacing:
        raise too_narrow

    def solve_at(refinement: int) -> GridSolution:
        x = _faces(lines[0], spacing * stretch, refinement)
        y = _faces(lines[1], spacing / stretch, refinement)
        return solve_grid(curves, x, y)

    spacing *= float(np.clip(solve_at(1).across / (2 * _FEWEST_ACROSS), 0.5, 1))
    _check_holes(outline, spacing)
    if solve_at(1).across < _FEWEST_ACROSS:
        raise too_narrow
    return [solve_at(refinement) for refinement in _REFINEMENTS]


def _richardson(coarse: float, middle: float, fine: float) -> tuple[float, float] | None:
    """Return the limit and the observed order, or None unless the values converge steadily."""
    ratio = (middle - coarse) / (fine - middle) if fine != middle else 0
    return (fine + (fine - middle) / (ratio - 1), math.log2(ratio)) if 1.3 < ratio < 9 else None


def extrapolate(values: list[float]) -> tuple[float, float, float | None]:
    """Return the limit, its absolute error and the order, from four grids that halve in spacing."""
    early, late = _richardson(*values[:3]), _richardson(*values[1:])
    steps = [abs(b - a) for a, b in pairwise(values)]
    if early and late:
        # If errors of two orders partly cancel, the last step alone understates the error.
        error = max(abs(late[0] - values[-1]), 2 * abs(late[0] - early[0]), steps[0] / 50)
        return late[0], error, late[1]
    return values[-1], max(4 * steps[2], 2 * steps[1], steps[0] / 2), None


def finite_differences(section: Section, nodes: int = NODES) -> Differences:
    """Compute Q with about this many nodes on the finest grid, or raise `UnresolvedError`."""
    with single_threaded():
        grids = _grids(_aligned_outline(section), nodes)
    values = [grid.Q * geometry_of(section).size ** 4 for grid in grids]
    limit, error, order = extrapolate(values)
    if not error < _LARGEST_ERROR * limit:
        raise UnresolvedError("the section has details that are too small for the grid")
    by_grid = tuple(zip([grid.nodes for grid in grids], values, strict=True))
    return Differences(limit, max(error / limit, 1e-10), order, by_grid)
