import math
import operator

import numpy as np
import pytest
import shapely
from sections import random_section, rods

from ductfem import DuctError, DuctWarning, solve
from ductfem.base.errors import collected_warnings
from ductfem.geometry.section import geometry_of
from ductfem.shapes import annulus, circle, polygon, rectangle, regular_polygon, union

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


@pytest.mark.parametrize("seed", range(20))
def test_nested_loops_that_do_not_touch_against_shapely(seed):
    rng = np.random.default_rng(seed)
    ours, theirs = rectangle(30, 30), shapely.box(-15, -15, 15, 15)
    for size in rng.permutation(9) + 1:
        x, y = rng.choice([-10, 10, 25]) + 0.1 * rng.random(), rng.choice([0, 25])
        apply = rng.choice([operator.sub, operator.or_, operator.sub])
        ours = apply(ours, rectangle(size, size).translated(x, y))
        theirs = apply(theirs, shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2))
    ours, theirs = rectangle(35, 40) & ours, shapely.box(-17.5, -20, 17.5, 20) & theirs
    parts = shapely.get_parts(theirs)
    assert (ours.area, ours.perimeter) == pytest.approx((theirs.area, theirs.length), rel=1e-12)
    assert (ours.passages, ours.holes) == (len(parts), sum(len(p.interiors) for p in parts))


def test_a_rod_between_an_arc_and_its_chord_is_cut_out():
    section = circle(2) - circle(0.1, (0.62, 0.62)) - circle(0.1, (0.8, 0.8))
    assert (section.area, section.holes) == (pytest.approx(PI * (1 - 0.05**2)), 1)


@pytest.mark.parametrize("count", [1, 2, 7, 150])
def test_a_union_of_many_against_shapely(count):
    rng = np.random.default_rng(count)
    triangles = rng.random((count, 3, 2)) + rng.random((count, 1, 2)) * count**0.5 / 2
    ours, theirs = union(map(polygon, triangles)), shapely.union_all(shapely.polygons(triangles))
    assert (ours.area, ours.perimeter) == pytest.approx((theirs.area, theirs.length), rel=1e-11)


def test_a_union_keeps_names_and_the_order_of_equal_passages():
    parts = union(circle(1, (-2 * k, 0)).named(f"tube {k}") for k in range(5)).split()
    assert [part.wall_names for part in parts] == [(f"tube {k}",) for k in range(5)]


def test_outlines_of_many_curves_meet_where_they_should():
    section = regular_polygon(1500, 0.004) & regular_polygon(1500, 0.004).translated(0.9, 0)
    radius = 0.002 / math.sin(PI / 1500)
    lens = 2 * radius**2 * math.acos(0.45 / radius) - 0.9 * math.sqrt(radius**2 - 0.45**2)
    assert section.area == pytest.approx(lens, rel=1e-5)


@pytest.mark.parametrize(
    ("given", "message"),
    [([], "is empty"), (circle(1), "needs a list"), ([circle(1), "a.dxf"], "Item 2 .* str")],
)
def test_a_union_of_other_things_is_refused(given, message):
    with pytest.raises(DuctError, match=message):
        union(given)


def test_a_point_beyond_a_curve_is_level_with_its_very_end():
    """Otherwise a curve that passes the end would count as crossing it."""
    curves = geometry_of(random_section(1223)).outline.curves
    share = np.resize([-0.1, 0.3, 1.1], len(curves))
    for shares in (share, np.roll(share, 1), np.roll(share, 2)):
        t = curves.parameter_above(curves.start + shares * curves.chord)
        assert t[shares != 0.3].tolist() == shares[shares != 0.3].clip(0, 1).tolist()


@pytest.mark.parametrize("angle", [0, 30])
@pytest.mark.parametrize("excess", [6.8e-12, 1e-9, 1e-7])
def test_a_wall_that_rounding_leaves_is_never_kept_in_silence(angle, excess):
    def built(scale):
        a = rectangle(1, 1).translated(1, -0.5).scaled(scale)
        b, c = rectangle(3, 1).translated(0.5, 0), rectangle(2, 3).translated(-0.5, 0)
        return (a.rotated(angle) - b.rotated(angle)) | c.rotated(angle)

    with collected_warnings() as messages:
        perimeter = built(1 + excess).perimeter
    is_kept = perimeter == pytest.approx(built(1).perimeter + 1)
    assert is_kept or perimeter == pytest.approx(built(1).perimeter)
    assert ["probably a rounding error" in message for message in messages] == [True] * is_kept


def test_a_thin_curved_wall_is_warned_of_but_a_real_wall_and_a_cusp_are_not():
    with pytest.warns(DuctWarning, match="probably a rounding error"):
        assert (circle(1) | annulus(2, 1 + 1e-8)).passages == 2
    assert (circle(1) | annulus(2, 1.0001)).passages == 2
    assert (circle(1) | circle(1, (1, 0))).passages == 2
