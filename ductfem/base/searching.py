"""Find a root or a minimum of a costly function, which is NaN wherever it cannot be computed."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

# A search steps away from its start by these natural logarithms, to a factor of about a million.
_STRIDES = (0.05, 0.15, 0.35, 0.7, 1.4, 2.8, 5.6, 8.4, 11.2, 14.0)
_HALVINGS_TO_AN_EDGE = 14
# A minimum is flat, so its place is known only to about the root of the function's error.
_FLAT = 1e-4


class Samples:
    """A function of one number that remembers its values."""

    def __init__(self, function: Callable[[float], float]) -> None:
        self._function, self._known = function, dict[float, float]()

    def __call__(self, x: float) -> float:
        if x not in self._known:
            value = self._function(float(x))
            self._known[float(x)] = value if math.isfinite(value) else math.nan
        return self._known[x]

    def finite(self) -> list[float]:
        """Return the points so far at which the function has a value, in rising order."""
        return sorted(x for x, value in self._known.items() if not math.isnan(value))


class Root(NamedTuple):
    """A root, or a jump through zero. `span` is how much the function changes near it."""

    x: float
    span: float


def _middle(a: float, b: float, whole: bool) -> float:
    return (a + b) // 2 if whole else (a + b) / 2


def _root_between(f: Samples, a: float, b: float, whole: bool) -> Root:
    from scipy.optimize import brentq

    span = abs(f(a) - f(b))
    if whole:
        while abs(b - a) > 1 and not math.isnan(f(middle := _middle(a, b, whole))):
            a, b = (a, middle) if f(a) * f(middle) <= 0 else (middle, b)
        return Root(min(a, b, key=lambda x: abs(f(x))), span)
    # A case that fails inside the bracket ends the search there, and the caller sees its NaN.
    x = brentq(lambda x: np.nan_to_num(f(x)), a, b, xtol=1e-12 * abs(b - a), rtol=1e-10, disp=False)
    return Root(float(x), span)


def _approach_edge(f: Samples, good: float, bad: float, whole: bool) -> None:
    """Sample ever nearer to where the function starts to fail, until its sign changes."""
    sign = f(good)
    for _ in range(_HALVINGS_TO_AN_EDGE):
        middle = _middle(good, bad, whole)
        good, bad = (good, middle) if math.isnan(f(middle)) else (middle, bad)
        if f(good) * sign <= 0:
            return


def _brackets(f: Samples) -> list[tuple[float, float]]:
    pairs = pairwise(f.finite())
    # A sample that is itself a root counts for only one of its two intervals.
    return [(a, b) for k, (a, b) in enumerate(pairs) if f(a) * f(b) <= 0 and (f(a) or not k)]


def _roots_so_far(f: Samples, whole: bool) -> list[Root]:
    """Return the roots between the samples. If there are none, look into the deepest dip."""
    points = f.finite()
    if points and not _brackets(f):
        best = min(range(len(points)), key=lambda k: abs(f(points[k])))
        if not f(points[best]):
            return [Root(points[best], 0)]
        if 0 < best < len(points) - 1:
            sign, limits = math.copysign(1, f(points[best])), (points[best - 1], points[best + 1])
            minimise(
                lambda x: sign * f(x[0]), [points[best]], [limits], [limits[1] - limits[0]], [whole]
            )
    return [_root_between(f, a, b, whole) for a, b in _brackets(f)]


def roots_among(f: Samples, points: Iterable[float], whole: bool) -> list[Root]:
    """Return the roots between these points, in rising order."""
    for a, b in pairwise(sorted(points)):
        if math.isnan(f(a)) != math.isnan(f(b)):
            _approach_edge(f, *((b, a) if math.isnan(f(a)) else (a, b)), whole)
    return _roots_so_far(f, whole)


def search_for_root(f: Samples, start: float, step: float, whole: bool) -> list[Root]:
    """Search outwards from `start`, and return the first root, if there is one.

    `step` is a typical size, which is needed if `start` is zero. A search passes through zero only
    once it has come down to it by factors.
    """
    if start and math.isnan(f(start)):
        trials = (start * math.exp(sign * stride) for stride in _STRIDES for sign in (1, -1))
        start = next(
            (x for x in (map(round, trials) if whole else trials) if x and not math.isnan(f(x))),
            start,
        )
        step = abs(start)
    size = math.copysign(step, start)
    scales = [math.exp(power) for power in (*np.negative(_STRIDES[6:2:-1]), 0, *_STRIDES[3:])]
    outward = [size * scale for scale in ([math.exp(s) for s in _STRIDES] if start else scales)]
    inward = [start * math.exp(-stride) for stride in _STRIDES] + [0.0]
    inward += [-size * scale for scale in scales]
    ways = [
        [x for x in dict.fromkeys(map(round, way) if whole else way) if x != start]
        for way in (outward, inward)
    ]
    if not abs(f(ways[0][0])) < abs(f(start)) and not f(ways[0][0]) * f(start) <= 0:
        ways.reverse()
    for way in ways:
        for last, x in pairwise([start, *way]):
            if math.isnan(f(x)):
                # Zero is no edge to approach, because the steps have already come near it.
                if x and not math.isnan(f(last)):
                    _approach_edge(f, last, x, whole)
                break
            if f(x) * f(last) <= 0:
                break
        if _brackets(f):
            break
    return sorted(_roots_so_far(f, whole), key=lambda root: abs(root.x - start))[:1]


Point = tuple[float, ...]


def _descend(
    f: Callable[[Point], float], start: Point, limits: np.ndarray, steps: np.ndarray
) -> None:
    """Sample towards a minimum, along the coordinates whose step is not zero."""
    from scipy.optimize import minimize, minimize_scalar

    free = np.flatnonzero(steps)

    def along(moves: np.ndarray) -> float:
        point = np.array(start)
        point[free] = np.clip(point[free] + moves * steps[free], *limits[free].T)
        return min(f(tuple(point.tolist())), 1e100)

    room = (limits[free] - np.array(start)[free, None]) / steps[free, None]
    if len(free) == 1:
        low, high = room[0].clip(-1, 1).tolist()
        minimize_scalar(
            lambda move: along(np.array([move])), bounds=(low, high), options={"xatol": _FLAT}
        )
    elif len(free):
        # The first simplex spans half a cell of the grid, on the side that has the most room.
        simplex = np.vstack(
            [np.zeros(len(free)), np.diag(np.where(room.sum(axis=1) < 0, -0.5, 0.5))]
        )
        options = {"initial_simplex": simplex, "xatol": 10 * _FLAT, "fatol": math.inf}
        # Beyond the limits the function is level, so that a simplex cannot collapse onto them.
        minimize(along, simplex[0], method="Nelder-Mead", options=options)  # type: ignore[call-overload]


def minimise(
    function: Callable[[Point], float],
    start: Sequence[float],
    limits: Sequence[tuple[float, float]],
    steps: Sequence[float],
    whole: Sequence[bool],
) -> Point:
    """Refine the best point of a grid that has these steps, and stay within the limits.

    A coordinate whose step is zero stays as it is. Whole numbers move by one at a time.
    """
    known: dict[Point, float] = {}

    def f(point: Point) -> float:
        if point not in known:
            known[point] = value if math.isfinite(value := function(point)) else math.inf
        return known[point]

    box, smooth = np.array(limits, dtype=float), np.where(whole, 0, steps)
    moves = [
        (0, -1, 1) if is_whole and step else (0,)
        for is_whole, step in zip(whole, steps, strict=True)
    ]
    best, seen = tuple(start), set[Point]()
    while True:
        before = f(best)
        for move in product(*moves):
            point = tuple(np.clip(np.add(best, move), *box.T).tolist())
            if (counts := tuple(np.compress(whole, point).tolist())) not in seen:
                seen.add(counts)
                f(point)
                _descend(f, point, box, smooth)
        best = min(known, key=f)
        if not f(best) < before:
            break
    # A search only nears a limit, so the limit itself is tried.
    at_limits = box[np.arange(len(box)), abs(box - np.array(best)[:, None]).argmin(axis=1)]
    snapped = tuple(
        np.where(abs(at_limits - best) <= 20 * _FLAT * smooth, at_limits, best).tolist()
    )
    return snapped if f(snapped) <= f(best) + 1e-6 * abs(f(best)) else best
