import math

import numpy as np
import pytest
import shapely
from sections import random_section, rods

from ductfem import DuctError, solve
from ductfem.shapes import annulus, circle, polygon, rectangle, regular_polygon

PI = math.pi
LENS = 2 * PI / 3 - 3**0.5 / 2


@pytest.mark.parametrize(
    ("make", "area", "perimeter", "passages", "holes"),
    [
        (lambda: circle(2) & circle(2, (1, 0)), LENS, 4 * PI / 3, 1, 0),
        (lambda: circle(2) | circle(2, (1, 0)), 2 * PI - LENS, 8 * PI / 3, 1, 0),
        (lambda: circle(2) - circle(2, (1, 0)), PI - LENS, 2 * PI, 1, 0),
        (lambda: circle(2) | circle(2).rotated(17), PI, 2 * PI, 1, 0),
        (lambda: circle(2) - circle(2, (5, 0)), PI, 2 * PI, 1, 0),
        (lambda: rectangle(1, 1) | rectangle(1, 1).translated(1, 0.5), 2, 7, 1, 0),
        (lambda: rectangle(3, 1) - rectangle(1, 1), 2, 8, 2, 0),
        (lambda: rectangle(2, 2) - circle(2), 4 - PI, 8 + 2 * PI, 4, 0),
        (lambda: annulus(4, 2) | circle(2), 4 * PI, 4 * PI, 1, 0),
        (lambda: annulus(4, 2) | regular_polygon(6, 1), 3 * PI + 1.5 * 3**0.5, 6 * PI + 6, 2, 1),
        (lambda: rods(2), 7.25 * PI, 13 * PI, 1, 7),
        (lambda: rods(1), PI / 2, 10 * PI, 12, 0),
    ],
)
def test_walls_that_cross_touch_or_coincide(make, area, perimeter, passages, holes):
    section = make()
    assert (section.area, section.perimeter) == pytest.approx((area, perimeter), rel=1e-12)
    assert (section.passages, section.holes) == (passages, holes)


@pytest.mark.parametrize(
    "make", [lambda: circle(1) - circle(1), lambda: circle(1) & circle(1, (1, 0))]
)
def test_an_empty_result_is_refused(make):
    with pytest.raises(DuctError, match="Nothing is left"):
        make()


@pytest.mark.parametrize("seed", range(20))
def test_inclusion_and_exclusion(seed):
    a, b = random_section(seed), random_section(seed + 100).rotated(seed).translated(0.4, 0.1)
    both, either = a & b, a | b
    assert both.area + either.area == pytest.approx(a.area + b.area, rel=1e-12)
    assert both.perimeter + either.perimeter == pytest.approx(a.perimeter + b.perimeter, rel=1e-11)
    assert ((a - b) | both).perimeter == pytest.approx(a.perimeter, rel=1e-11)


@pytest.mark.parametrize("seed", range(20))
def test_triangles_on_a_lattice_against_shapely(seed):
    """Corners on a small lattice make many edges touch and coincide."""
    rng = np.random.default_rng(seed)
    ours, theirs = rectangle(6, 6).translated(2, 2), shapely.box(-1, -1, 5, 5)
    for points in rng.integers(0, 5, (5, 3, 2)):
        if shapely.Polygon(points).area:
            ours, theirs = ours - polygon(points), theirs - shapely.Polygon(points)
    assert ours.area == pytest.approx(theirs.area, rel=1e-12)
    assert solve(ours, tol=1e-4).converged
