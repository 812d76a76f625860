import math

import pytest
from sections import HARD, L_SHAPE, polar_points, random_section

from ductfem import DuctError, exact, shapes, solve
from ductfem.validate import tables

ROWS = [(row, 1e-14) for row in tables.table("exact")]
ROWS += [(row, 1e-10) for row in tables.table("independent")]


def overlap(a, b):
    return a[0] <= b[1] and b[0] <= a[1]


def assert_encloses(flow, Q, doubt):
    assert flow.error <= flow.tol
    assert overlap(flow.Q_bounds, (Q * (1 - doubt), Q * (1 + doubt)))


@pytest.mark.parametrize("tol", [1e-2, 1e-6, 1e-9])
@pytest.mark.parametrize(("row", "doubt"), ROWS, ids=[tables.title(row) for row, _ in ROWS])
def test_reference_values_lie_inside_the_bounds(row, doubt, tol):
    flow = solve(tables.section_of(row), tol=tol)
    assert_encloses(flow, float(row["Q"]), doubt)
    assert flow.fRe == pytest.approx(float(row["fRe"]), rel=tol + 2 * doubt)


@pytest.mark.parametrize(
    "form", [exact.circle(1), exact.ellipse(4, 1), exact.annulus(2, 1), exact.annulus(2, 1, 0.4)]
)
def test_smooth_shapes_reach_the_tightest_tolerance(form):
    assert_encloses(solve(form.section, tol=1e-11), form.Q, 1e-14)


def test_the_l_shape_reaches_the_tightest_tolerance():
    assert_encloses(solve(shapes.polygon(L_SHAPE), tol=1e-11), 0.21407580269, 1e-10)


@pytest.mark.parametrize("name", HARD)
def test_hard_shapes_converge_with_overlapping_bounds(name):
    section = HARD[name]()
    rough, fine = solve(section.rotated(31), tol=1e-6), solve(section, tol=1e-9)
    assert rough.converged
    assert fine.converged
    assert overlap(rough.fRe_bounds, fine.fRe_bounds)
    assert sum(wall.force for wall in rough.wall_shear()) == pytest.approx(section.area, rel=1e-8)
    assert 0 < rough.L_plus == pytest.approx(solve(section, tol=1e-2).L_plus, rel=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_random_sections_keep_their_fRe_when_moved(seed):
    section = random_section(seed)
    bounds = solve(section, tol=1e-8).fRe_bounds
    for image in (section.rotated(7 + 29 * seed), section.mirrored(x=0.3), section.scaled(1e-6)):
        assert overlap(bounds, solve(image).fRe_bounds)
    assert overlap(bounds, solve(section.translated(3e5, -3e5), tol=1e-3).fRe_bounds)


@pytest.mark.parametrize("seed", range(12))
def test_a_section_inside_another_carries_less(seed):
    section = random_section(seed)
    assert solve(section & shapes.circle(1.9)).Q_bounds[1] < solve(section).Q_bounds[0]


@pytest.mark.parametrize("seed", range(12))
def test_half_a_symmetric_section_carries_half(seed):
    half = random_section(seed) & shapes.rectangle(8, 4).translated(0, 2)
    low, high = solve(half.shear_free(y=0)).Q_bounds
    assert overlap((2 * low, 2 * high), solve(half | half.mirrored(y=0)).Q_bounds)


def test_separate_passages_share_one_gradient():
    flow = solve(shapes.circle(2) | shapes.circle(1, (3, 0)))
    assert_encloses(flow, math.pi * 17 / 128, 1e-15)


def test_a_thousand_vertices_lie_between_their_circles():
    flow = solve(shapes.polygon(polar_points([1.0] * 1000)))
    assert flow.converged
    assert math.cos(math.pi / 1000) ** 4 < flow.Q / (math.pi / 8) < 1


@pytest.mark.parametrize("tol", [0.1, 1e-12, 0, math.nan, "fine"])
def test_a_bad_tolerance_is_refused(tol):
    with pytest.raises(DuctError, match="tol is"):
        solve(shapes.circle(1), tol=tol)


def test_a_passage_without_a_wall_is_refused():
    section = shapes.rectangle(2, 2) | shapes.circle(1, (5, 0))
    section = section.shear_free(x=1).shear_free(x=-1).shear_free(y=1).shear_free(y=-1)
    with pytest.raises(DuctError, match="has no wall"):
        solve(section)
