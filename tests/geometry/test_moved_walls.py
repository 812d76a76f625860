"""Whatever moves a wall must leave the bounds true."""

import math
import pickle

import numpy as np
import pytest

from ductfem import DuctError, DuctWarning, exact, solve
from ductfem.shapes import annulus, circle, ellipse, path, polygon, rectangle, regular_polygon


def overlap(a, b):
    return a[0] <= b[1] and b[0] <= a[1]


def host_and_wall_point(rng):
    """A section, and a point on its wall: a vertex of its curves, beside one, or anywhere."""
    gap = 10 ** rng.uniform(-3.3, -0.3)
    along = rng.choice([0, 10 ** rng.uniform(-8, -4), rng.uniform(0, 1)])
    return [
        (annulus(2, 2 - 2 * gap), (math.cos(along), math.sin(along))),
        (annulus(2, 2 - 2 * gap), ((1 - gap) * math.cos(along), (1 - gap) * math.sin(along))),
        (rectangle(2, gap), (1 - along, gap / 2)),
        (ellipse(2, gap**0.5), (math.sin(along), gap**0.5 / 2 * math.cos(along))),
    ][rng.integers(4)]


def with_a_fine_feature(seed, angle):
    """The feature is 1e-7 to 1e-4 of the size. Both shapes are turned before they are combined."""
    rng = np.random.default_rng(seed)
    host, point = host_and_wall_point(rng)
    size = 2 * 10 ** rng.uniform(-7, -4)
    feature = [circle(size), rectangle(size, size), regular_polygon(3, size)][rng.integers(3)]
    feature = feature.rotated(rng.choice([0, rng.uniform(0, 90)])).translated(*point)
    host, feature = host.rotated(angle), feature.rotated(angle)
    return [host.__sub__, host.__or__, host.__and__][rng.choice(3, p=[0.5, 0.35, 0.15])](feature)


@pytest.mark.filterwarnings("ignore:The bounds are within")
@pytest.mark.parametrize("seed", range(30))
def test_a_boolean_and_its_turned_copy_have_overlapping_bounds(seed):
    first, second = (solve(with_a_fine_feature(seed, a), tol=1e-9) for a in (0, 11 + 37 * seed))
    assert overlap(first.Q_bounds, second.Q_bounds)
    assert overlap(first.fRe_bounds, second.fRe_bounds)
    assert max(first.error, second.error) < 1e-6


@pytest.mark.parametrize("angle", [0, 30])
def test_a_notch_does_not_move_the_wall_that_it_is_cut_in(angle):
    """To 1e-11, Q is the annulus's less τ²πr²."""
    flow = solve(annulus(2, 1.998) - circle(3e-6, (1, 0)).rotated(angle), tol=1e-9)
    form = exact.annulus(2, 1.998)
    Q = form.Q - form.wall_shear(1, 0) ** 2 * math.pi * 1.5e-6**2
    assert overlap(flow.Q_bounds, (Q * (1 - 1e-11), Q * (1 + 1e-11)))


def test_walls_that_merge_widen_the_bounds_to_hold_either():
    """The second strip is thicker by 1e-12, which is within what counts as touching."""
    strips = [rectangle(1, gap).translated(0, gap / 2) for gap in (1e-3, 1e-3 + 0.9e-12)]
    union = pickle.loads(pickle.dumps(strips[0] | strips[1]))
    with pytest.warns(DuctWarning, match="still true"):
        low, high = solve(union.rotated(20).scaled(2), tol=1e-10).Q_bounds
    assert low < 16 * exact.rectangle(1, 1e-3 + 0.9e-12).Q < high


def test_a_gap_along_a_wall_is_closed_without_moving_it():
    with pytest.warns(DuctWarning, match="Closed gaps"):
        square = path("M 6e-6 0 H 1 V 1 H 0 V 5e-6")
    low, high = solve(square, tol=1e-10).Q_bounds
    assert low < exact.rectangle(1, 1).Q < high


def test_a_gap_across_a_wall_widens_the_bounds():
    with pytest.warns(DuctWarning, match="Closed gaps"):
        stepped = path("M 0.4 0 H 1 V 1 H 0 V -8e-6 H 0.4")
    with pytest.warns(DuctWarning, match="walls were moved"):
        flow = solve(stepped)
    step = polygon([(0.4, 0), (1, 0), (1, 1), (0, 1), (0, -8e-6), (0.4, -8e-6)])
    low, high = solve(step, tol=1e-8).Q_bounds
    assert flow.Q_bounds[0] < low < high < flow.Q_bounds[1]
    assert flow.error < 1e-4


@pytest.mark.parametrize("solid", [circle(1e-13), rectangle(1e-13, 0.5)])
def test_a_solid_below_rounding_is_refused_and_not_lost(solid):
    with pytest.raises(DuctError, match="too fine to tell from rounding"):
        circle(2) - solid


def test_a_hole_below_rounding_is_dropped_with_a_warning():
    with pytest.warns(DuctWarning, match=r"too small to tell from rounding, at \(0, 0\)"):
        polygon([(-1, -1), (1, -1), (1, 1), (-1, 1)], holes=[[(0, 0), (1e-13, 0), (0, 1e-13)]])


def test_an_arc_is_never_made_a_half_circle_in_silence():
    with pytest.warns(DuctWarning, match="read as a half circle.*0.0032"):
        path("M 0 0 A 1 1 0 0 1 1.99999 0 Z")
    half_angle = math.asin(0.999995)
    as_written = path("M 0 0 A 1 1 0 0 1 1.999990000 0 Z")
    assert as_written.area == pytest.approx(half_angle - math.sin(2 * half_angle) / 2, rel=1e-10)
    assert path(f"M 0 0 A {0.5**0.5} {0.5**0.5} 0 0 1 1 1 Z").area == pytest.approx(math.pi / 4)
