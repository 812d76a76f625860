"""Turn `Curves` back into the lines, arcs and cubic splines that drawings are made of."""

import math
from itertools import groupby, pairwise
from typing import NamedTuple, cast

import numpy as np

from ductfem.base.arrays import Ints, Mask, Points, cross, dot
from ductfem.geometry.curves import Curves
from ductfem.geometry.primitives import beziers

_SAMPLES = np.linspace(0, 1, 9)[None]
_MOST_HALVINGS = 12
# An arc's centre, axes and angles lose digits if it is much flatter or thinner than this.
_FLATTEST, _THINNEST = 1e-3, 1e-5


class Line(NamedTuple):
    start: complex
    end: complex


class Arc(NamedTuple):
    """A part of the ellipse centre + major·(cos θ + i·ratio·sin θ). A circle's ratio is 1."""

    start: complex
    end: complex
    centre: complex
    major: complex
    ratio: float
    sweep: float  # the change in θ, which is positive anticlockwise

    def angle_of(self, point: complex) -> float:
        local = (point - self.centre) / self.major
        return math.atan2(local.imag / self.ratio, local.real)


class Spline(NamedTuple):
    """A chain of cubic Bézier curves, in which each shares its last point with the next."""

    points: tuple[complex, ...]

    @property
    def start(self) -> complex:
        return self.points[0]

    @property
    def end(self) -> complex:
        return self.points[-1]


Segment = Line | Arc | Spline


def _circular_arcs(curves: Curves, rounding: float) -> dict[int, Arc]:
    """Find the curves that lie on the circle through their ends and their middle."""
    chord, points = curves.chord, curves.offset(_SAMPLES)
    middle = points[:, 4]
    sweep = 2 * np.angle((chord - middle) / middle)
    # This form of the distance from the circle keeps its digits however large the radius is.
    curvature = 2 * np.sin(sweep / 2) / abs(chord)
    inward = 1j * chord / abs(chord) * np.exp(-0.5j * sweep)
    miss = curvature[:, None] / 2 * abs(points) ** 2 - dot(points, inward[:, None])
    found = (abs(miss).max(axis=1) <= rounding) & (sweep != 0)
    centre = curves.start + inward / curvature
    return {
        k: Arc(curves.start[k], curves.end[k], centre[k], 1 / abs(curvature[k]), 1, sweep[k])
        for k in found.nonzero()[0].tolist()
    }


def _elliptic_arcs(curves: Curves, rounding: float) -> dict[int, Arc]:
    """Find the curves of the form centre + even·cos(hx) + odd·sin(hx), for x from −1 to 1."""
    if curves.bend.shape[1] < 3:
        return {}
    # The terms in x² and x⁴ are −even·h²/2 and even·h⁴/24.
    h = np.sqrt(-12 * (curves.bend[:, 2] / curves.bend[:, 0]).real)
    even, odd = -2 * curves.bend[:, 0] / h**2, curves.chord / (2 * np.sin(h))
    centre = curves.chord / 2 - even * np.cos(h)
    angle = h[:, None] * (2 * _SAMPLES - 1)
    ellipse = centre[:, None] + even[:, None] * np.cos(angle) + odd[:, None] * np.sin(angle)
    found = abs(ellipse - curves.offset(_SAMPLES)).max(axis=1) <= rounding
    to_major = np.arctan2(2 * dot(even, odd), abs(even) ** 2 - abs(odd) ** 2) / 2
    major = even * np.cos(to_major) + odd * np.sin(to_major)
    ratio = cross(even, odd) / abs(major) ** 2
    found &= (h > _FLATTEST) & (abs(ratio) > _THINNEST)
    centre, sweep, ratio = curves.start + centre, 2 * h * np.sign(ratio), abs(ratio).clip(max=1)
    return {
        k: Arc(curves.start[k], curves.end[k], centre[k], major[k], ratio[k], sweep[k])
        for k in found.nonzero()[0].tolist()
    }


def _nearest_cubics(curves: Curves) -> Points:
    """Return the control points of cubics that have the curves' ends, directions and areas."""
    first, last = curves.tangent(np.array([[0.0, 1.0]])).T / 3
    chord = curves.chord
    # With its handles stretched by s, a cubic's area over its chord is linear·s − square·s².
    linear, square = 0.3 * cross(first - last, chord), 0.15 * cross(first, last)
    stretch = np.ones(len(curves))
    for _ in range(3):
        excess = (linear - square * stretch) * stretch - curves.sliver_areas()
        stretch -= excess / (linear - 2 * square * stretch)
    is_cubic = ~curves.bend[:, 2:].any(axis=1)
    stretch[is_cubic | ~(abs(stretch - 1) < 0.01)] = 1
    start, end = curves.start, curves.end
    return np.array([start, start + stretch * first, end - stretch * last, end]).T


def _strays(curves: Curves, control: Points, tolerance: float) -> Mask:
    """Return which cubics leave their curves by more than the tolerance."""
    cubics, worst = beziers(control), np.zeros(len(curves))
    for points in cubics.at(_SAMPLES[:, 1:-1]).T:
        worst = np.maximum(worst, abs(curves.at(curves.parameter_nearest(points)) - points))
    return (worst > tolerance) & curves.bend[:, 2:].any(axis=1)


def _splines(curves: Curves, tolerance: float) -> list[Spline]:
    owner: Ints = np.arange(len(curves))
    control = _nearest_cubics(curves)
    for _ in range(_MOST_HALVINGS):
        if not len(halve := _strays(curves, control, tolerance).nonzero()[0]):
            break
        curves, parent = curves.split(halve, np.full(len(halve), 0.5))
        owner, control = owner[parent], _nearest_cubics(curves)
    chains = np.split(control, np.bincount(owner).cumsum()[:-1])
    return [Spline((complex(chain[0, 0]), *chain[:, 1:].ravel().tolist())) for chain in chains]


def segments_of(curves: Curves, rounding: float, tolerance: float) -> list[Segment]:
    """Return a segment for each curve.

    Lines, arcs and cubics are exact to `rounding`. Other curves are followed to `tolerance`.
    """
    segments: list[Segment] = list(map(Line, curves.start.tolist(), curves.end.tolist()))
    if not len(bent := curves.curved.nonzero()[0]):
        return segments
    # A curve that is no arc gives NaN or infinity, and so fails the tests.
    with np.errstate(all="ignore"):
        arcs = _elliptic_arcs(curves[bent], rounding) | _circular_arcs(curves[bent], rounding)
        rest = np.delete(bent, list(arcs))
        splines = _splines(curves[rest], tolerance) if len(rest) else []
    for index, arc in arcs.items():
        segments[bent[index]] = arc
    for place, spline in zip(rest, splines, strict=True):
        segments[place] = spline
    return segments


def _merged(first: Segment, second: Segment, rounding: float) -> Segment | None:
    """Return one segment in place of two, if the second carries on where the first stops."""
    if isinstance(first, Line) and isinstance(second, Line):
        bend = (second.end - first.end) * (first.end - first.start).conjugate()
        if bend.real > 0 and abs(bend.imag) <= rounding / 100 * abs(second.end - first.start):
            return Line(first.start, second.end)
    elif isinstance(first, Arc) and isinstance(second, Arc):
        sweep, major = first.sweep + second.sweep, first.major
        # Either end of the major axis will do.
        turn = min(abs(major - second.major), abs(major + second.major))
        misfit = (
            abs(first.centre - second.centre) + turn + abs(major * (first.ratio - second.ratio))
        )
        if misfit <= rounding and first.sweep * second.sweep > 0:
            return first._replace(end=second.end, sweep=sweep)
    return None


def simplified(run: list[Segment], rounding: float) -> list[Segment]:
    """Merge the joined segments of a run that are parts of one line, one arc or one spline."""
    result: list[Segment] = []
    for is_spline, group in groupby(run, lambda segment: isinstance(segment, Spline)):
        first, *rest = group
        if is_spline:
            points = (point for part in (first, *rest) for point in cast(Spline, part).points[1:])
            result.append(Spline((first.start, *points)))
            continue
        result.append(first)
        for segment in rest:
            if merged := _merged(result[-1], segment, rounding):
                result[-1] = merged
            else:
                result.append(segment)
    return result


def split_arc(arc: Arc, widest: float) -> list[Arc]:
    """Cut an arc into equal parts that sweep at most this angle."""
    count = max(1, math.ceil(abs(arc.sweep) / widest - 1e-9))
    angles = (arc.angle_of(arc.start) + arc.sweep * k / count for k in range(1, count))
    inner = (arc.centre + arc.major * complex(math.cos(a), arc.ratio * math.sin(a)) for a in angles)
    ends = pairwise([arc.start, *inner, arc.end])
    return [arc._replace(start=start, end=end, sweep=arc.sweep / count) for start, end in ends]
