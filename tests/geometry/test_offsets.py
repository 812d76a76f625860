"""Offsets, against closed forms and against shapely's buffer."""

import math

import pytest
from scipy.special import ellipe
from sections import HARD, L_SHAPE, random_section
from tolerances import as_polygon

from ductfem import DuctError, shapes
from ductfem.shapes import circle, rectangle, square

PI = math.pi
DUMBBELL = square(2).translated(-2, 0) | rectangle(2, 0.2) | square(2).translated(2, 0)


@pytest.mark.parametrize(
    ("section", "distance", "area", "passages", "holes"),
    [
        (circle(2, (5, 7)), -0.25, PI * 0.75**2, 1, 0),
        (rectangle(4, 2), 0.5, 14 + PI / 4, 1, 0),
        (rectangle(4, 2, 0.5), -0.5, 3, 1, 0),
        (rectangle(4, 2, 0.5), -0.7, 2.6 * 0.6, 1, 0),
        (shapes.polygon(L_SHAPE), -0.1, 3 - 0.8 + 0.05 - PI / 400, 1, 0),
        # Steiner's formula holds for any convex outline.
        (shapes.ellipse(4, 2), 0.3, 2 * PI + 2.4 * ellipe(0.75) + 0.09 * PI, 1, 0),
        (shapes.ellipse(4, 2), -0.3, 2 * PI - 2.4 * ellipe(0.75) + 0.09 * PI, 1, 0),
        (shapes.annulus(4, 1, 0.5), 0.25, PI * (2.25**2 - 0.25**2), 1, 1),
        (shapes.annulus(4, 1, 0.5), 0.5, PI * 2.5**2, 1, 0),
        (square(2).with_fins([[(0, -1), (0, 0)]]), 0.1, 4.8 + PI / 100, 1, 0),
        (square(2).with_fins([[(0, -0.5), (0, 0.5)]]), -0.1, 3.04 - PI / 100, 1, 1),
        (square(4) - rectangle(2, 0.2), 0.1, 17.6 + PI / 100, 1, 0),
        (DUMBBELL, -0.1, 2 * 1.8**2 + 0.04 - PI / 100, 2, 0),
    ],
)
def test_closed_forms(section, distance, area, passages, holes):
    moved = section.offset(distance)
    assert (moved.area, moved.passages, moved.holes) == (pytest.approx(area), passages, holes)


@pytest.mark.parametrize(
    ("section", "distance", "area", "perimeter"),
    [
        (shapes.parallel_plates(1, 3), 0.1, 3.6, 6),
        (shapes.parallel_plates(1, 3), -0.1, 2.4, 6),
        (shapes.semicircle(2).shear_free("top"), 0.5, PI / 2 * 1.5**2, 1.5 * PI),
        (shapes.rod_cell(1, 2, "square"), 0.1, 4 - 0.16 * PI, 0.8 * PI),
        # A lid on half of the top moves up, and the free surface beside it stays.
        (
            rectangle(2, 1).shear_free("top") | square(1).translated(0.5, 0),
            0.1,
            2.5 + PI * 0.0075,
            5.1 + 0.15 * PI,
        ),
    ],
)
def test_shear_free_edges_stay_on_their_lines(section, distance, area, perimeter):
    moved = section.offset(distance)
    assert (moved.area, moved.perimeter) == pytest.approx((area, perimeter))


@pytest.mark.parametrize("name", [*range(6), "touching bundle", "sine", "bezier drop", "jagged"])
@pytest.mark.parametrize("share", [-0.15, -0.01, 0.01, 0.4])
def test_the_change_of_area_is_that_of_shapely(name, share):
    section = HARD[name]() if name in HARD else random_section(name)
    distance = share * section.D_h
    polygon = as_polygon(section, abs(distance) / 1e4)
    expected = polygon.buffer(distance, quad_segs=64).area - polygon.area
    assert section.offset(distance).area - section.area == pytest.approx(expected, rel=2e-3)


def test_names_and_place_are_kept():
    moved = rectangle(4, 2).translated(10, 0).offset(0.5)
    assert moved.bounds == pytest.approx((7.5, -1.5, 12.5, 1.5))
    assert moved.shear_free("top").perimeter == pytest.approx(8 + PI)


@pytest.mark.parametrize(
    ("section", "distance", "cause"),
    [
        (circle(2), -1, "Nothing is left"),
        (rectangle(4, 2), -1, "Nothing is left"),
        (shapes.rod_cell(1, 2), 0.6, "no wall"),
        (circle(2), 1e-14, "too small to tell from rounding"),
    ],
)
def test_refusals(section, distance, cause):
    with pytest.raises(DuctError, match=cause):
        section.offset(distance)
