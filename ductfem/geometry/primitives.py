"""Build lines, arcs, Bézier curves and NURBS as `Curves`, accurate to the last bit."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats, Points
from ductfem.base.errors import DuctError
from ductfem.geometry.curves import MAX_DEGREE, POWER, Curves, concatenate, walls

# Over a quarter turn, the first Taylor term that is left out is 2e-18 of the radius.
_QUARTER_TURN = math.pi / 2
_PARITY = POWER % 2
_SIGNED_FACTORIAL = np.array([(-1.0) ** (k // 2) * math.factorial(k) for k in POWER])
_SERIES_TAIL = 1e-16
_MAX_HALVINGS = 40


def unit_vector(degrees: float) -> complex:
    """Return the unit vector at this angle. It is exact at multiples of 90°."""
    quarters, rest = divmod(degrees, 90)
    return (1, 1j, -1, -1j)[int(quarters) % 4] * cmath.rect(1, math.radians(rest))


def _through(vertices: Points, bend: Points) -> Curves:
    return walls(vertices[:-1], vertices[1:], bend)


def polyline(points: ArrayLike, *, close: bool = False) -> Curves:
    vertices = np.asarray(points, dtype=complex)
    if close:
        vertices = np.append(vertices, vertices[:1])
    return _through(vertices, np.zeros((max(len(vertices) - 1, 0), 0), dtype=complex))


def arc(start: complex, end: complex, radial: complex, ahead: complex, sweep: float) -> Curves:
    """Build the curve radial·cos θ + ahead·sin θ, for θ from 0 to `sweep`, from `start` to `end`.

    With ahead = i·radial it is a circular arc, and otherwise an elliptic one. Any distance that
    remains to `end` is spread evenly along the curve, which is also how a sine wave is made.
    """
    pieces = arc_pieces(start, end, radial, ahead, sweep)
    return _through(np.array([start, *(piece.end for piece in pieces)], complex), arc_bends(pieces))


class ArcPiece(NamedTuple):
    """At most a quarter turn. Each derivative at its middle is plus or minus `even` or `odd`."""

    even: complex
    odd: complex
    half_sweep: float
    end: complex


def arc_pieces(
    start: complex, end: complex, radial: complex, ahead: complex, sweep: float
) -> list[ArcPiece]:
    """Return the pieces of an `arc`."""

    def travel(angle: float) -> complex:
        return ahead * math.sin(angle) - radial * 2 * math.sin(angle / 2) ** 2

    count = max(1, math.ceil(abs(sweep) / _QUARTER_TURN - 1e-9))
    half, pieces = sweep / count / 2, []
    for k in range(count):
        middle, share, reached = sweep * (k / count) + half, (k + 1) / count, end
        if share < 1:
            reached = start + (travel(sweep * share) + share * (end - start - travel(sweep)))
        c, s = math.cos(middle), math.sin(middle)
        pieces.append(ArcPiece(radial * c + ahead * s, ahead * c - radial * s, half, reached))
    return pieces


def arc_bends(pieces: Sequence[ArcPiece]) -> Points:
    table = np.array(pieces, dtype=complex)
    return np.asarray(
        table.take(_PARITY, axis=1) * (table[:, 2:3].real ** POWER / _SIGNED_FACTORIAL)
    )


def ellipse(centre: complex, radial: complex, ahead: complex) -> Curves:
    """Build the whole ellipse that has these conjugate semi-axes."""
    vertices = centre + np.array([radial, ahead, -radial, -ahead, radial], dtype=complex)
    return _through(vertices, arc(0, 0, radial, ahead, 2 * math.pi).bend)


def circular_arc(start: complex, end: complex, sweep: float) -> Curves:
    """Build the arc between two points that turns left by `sweep` radians, or right if negative."""
    radial = -(end - start) / 2 * (1 + 1j / math.tan(sweep / 2))
    return arc(start, end, radial, 1j * radial, sweep)


def _power_form(degree: int) -> Floats:
    """Return the Bernstein polynomials in x = 2t − 1, as (control point, power of x)."""
    power = np.polynomial.polynomial.polypow
    rows = [np.convolve(power([1, 1], k), power([1, -1], degree - k)) for k in range(degree + 1)]
    return np.array([math.comb(degree, k) * row / 2**degree for k, row in enumerate(rows)])


def beziers(control: Points) -> Curves:
    """Build polynomial Bézier curves from control points of the shape (curve, point)."""
    bend = (control - control[:, :1]) @ _power_form(control.shape[1] - 1)[:, 2:]
    return walls(control[:, 0], control[:, -1], bend)


def _halves(control: Points) -> tuple[Points, Points]:
    """Return the control points of both halves of Bézier curves, by de Casteljau's algorithm."""
    left, right = [control[..., 0]], [control[..., -1]]
    while control.shape[-1] > 1:
        control = (control[..., 1:] + control[..., :-1]) / 2
        left.append(control[..., 0])
        right.append(control[..., -1])
    return np.stack(left, axis=-1), np.stack(right[::-1], axis=-1)


def _rational_beziers(control: Points, weights: Floats) -> Curves:
    """Build rational Bézier curves, halving each until its Taylor series converges to rounding."""
    form, degree = _power_form(control.shape[1] - 1), control.shape[1] - 1
    anchor = control[:, 0]
    size = abs(control - anchor[:, None]).max(axis=1)
    spans = np.stack([(control - anchor[:, None]) * weights, weights], axis=1)
    owner, place = np.arange(len(control)), np.zeros(len(control))
    finished = []
    for depth in range(1, _MAX_HALVINGS):
        numerator, denominator = spans[:, 0] @ form, spans[:, 1].real @ form
        series = np.zeros((len(spans), MAX_DEGREE + 3), dtype=complex)
        series[:, : degree + 1] = numerator
        for k in range(MAX_DEGREE + 3):
            for j in range(1, min(k, degree) + 1):
                series[:, k] -= denominator[:, j] * series[:, k - j]
            series[:, k] /= denominator[:, 0]
        done = abs(series[:, -2:]).sum(axis=1) <= _SERIES_TAIL * size[owner]
        start = anchor[owner] + spans[:, 0, 0] / spans[:, 1, 0]
        finished.append((owner[done], place[done], start[done], series[done, 2:-2]))
        if done.all():
            owner, place, start, bend = map(np.concatenate, zip(*finished, strict=True))
            order = np.lexsort((place, owner))
            return _through(np.append(start[order], control[-1, -1]), bend[order])
        spans = np.concatenate(_halves(spans[~done]))
        owner = np.tile(owner[~done], 2)
        place = np.concatenate([place[~done], place[~done] + 0.5**depth])
    raise DuctError("A spline's weights differ too much to evaluate it. Refit the spline.")


def nurbs(control: Points, knots: Floats, degree: int, weights: Floats | None = None) -> Curves:
    """Build a B-spline, clamped or not. It is rational if its weights differ."""
    count = len(control)
    weights = np.ones(count) if weights is None else weights
    if not (
        1 <= degree <= MAX_DEGREE
        and len(knots) == count + degree + 1
        and len(weights) == count > degree
        and (np.diff(knots) >= 0).all()
        and knots[count] > knots[degree]
        and (weights > 0).all()
    ):
        raise DuctError(
            f"A spline of degree {degree} with {count} control points has knots or weights "
            "that do not fit it. Redraw the spline."
        )
    span = degree + (np.diff(knots[degree : count + 1]) > 0).nonzero()[0]
    near = span[:, None] + np.arange(-degree, 1)
    lifted = np.stack([(control - control[0]) * weights, weights])[:, near]
    points = []
    # Bézier point k of a span is the blossom at (its left knot degree − k times, its right k).
    for k in range(degree + 1):
        level = lifted
        for step in range(1, degree + 1):
            low, high = knots[near[:, step:]], knots[near[:, step:] + degree + 1 - step]
            share = (knots[span + (step <= k)][:, None] - low) / (high - low)
            level = (1 - share) * level[..., :-1] + share * level[..., 1:]
        points.append(level[..., 0])
    lifted = np.stack(points, axis=-1)
    bezier = control[0] + lifted[0] / lifted[1].real
    if np.ptp(weights) == 0:
        return beziers(bezier)
    runs = np.split(np.arange(len(span)), (np.diff(span) > degree).nonzero()[0] + 1)
    return concatenate([_rational_beziers(bezier[run], lifted[1].real[run]) for run in runs])
