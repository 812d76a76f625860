import math
import pickle

import pytest
import shapely
from scipy.special import ellipe

from ductfem import DuctError, DuctWarning, shapes
from ductfem.shapes import circle, path, polygon, rectangle

PI = math.pi
SQUARE = [(0, 0), (3, 0), (3, 3), (0, 3)]


@pytest.mark.parametrize(
    ("section", "area", "perimeter", "bounds"),
    [
        (circle(2, (1, 2)), PI, 2 * PI, (0, 1, 2, 3)),
        (rectangle(4, 2, 0.5), 7 + PI / 4, 8 + PI, (-2, -1, 2, 1)),
        (rectangle(4, 2, 1), 4 + PI, 4 + 2 * PI, (-2, -1, 2, 1)),
        (shapes.ellipse(4, 2), 2 * PI, 8 * ellipe(0.75), (-2, -1, 2, 1)),
        (shapes.triangle(3, 4, 5), 6, 12, (-1.5, -2, 1.5, 2)),
        (shapes.isosceles_triangle(2**0.5, 90), 1, 2 + 8**0.5, (-1, -0.5, 1, 0.5)),
        (shapes.trapezoid(2, 8, 4), 20, 20, (-4, -2, 4, 2)),
        (shapes.regular_polygon(6, 2), 6 * 3**0.5, 12, (-2, -(3**0.5), 2, 3**0.5)),
        (shapes.regular_polygon(4, 4, 1), 12 + PI, 8 + 2 * PI, (-2, -2, 2, 2)),
        (shapes.regular_polygon(3, 12**0.5, 1), PI, 2 * PI, (-1, -1, 1, 1)),
        (shapes.arch(2, 1), PI / 2, 2 + PI, (-1, -0.5, 1, 0.5)),
        (shapes.arch(12**0.5, 3), 8 * PI / 3 + 3**0.5, 12**0.5 + 8 * PI / 3, (-2, -1.5, 2, 1.5)),
        (shapes.finned_tube(2, 5, 0.3), PI, 2 * PI + 3, (-1, -1, 1, 1)),
        # Each fin takes a rectangle up to x = √3, and a segment of 60°.
        (
            shapes.finned_tube(4, 2, 1, thickness=2),
            8 * PI / 3 + 4 - 12**0.5,
            8 * PI / 3 + 48**0.5,
            (-(3**0.5), -2, 3**0.5, 2),
        ),
        (shapes.rod_cell(2, 3, "square"), 9 - PI, 2 * PI, (-1.5, -1.5, 1.5, 1.5)),
        (shapes.rod_cell(2, 2), 12**0.5 - PI, 2 * PI, (-1, -2 / 3**0.5, 1, 2 / 3**0.5)),
        (shapes.annulus(4, 2, 1), 3 * PI, 6 * PI, (-2, -2, 2, 2)),
        (shapes.sector(2, 180), 2 * PI, 4 + 2 * PI, (0, -2, 2, 2)),
        (shapes.annular_sector(2, 1, 180), 1.5 * PI, 2 + 3 * PI, (0, -2, 2, 2)),
        (shapes.segment(2, 1), PI / 2, 2 + PI, (-1, -1, 1, 0)),
        (shapes.sine(2 * PI, 2), 2 * PI, 2 * PI + 32**0.5 * ellipe(0.5), (-PI, -1, PI, 1)),
        (shapes.parallel_plates(2, 6), 12, 12, (-3, -1, 3, 1)),
        (polygon(SQUARE[::-1], holes=[[(1, 1), (2, 1), (2, 2), (1, 2)]]), 8, 16, (0, 0, 3, 3)),
        (polygon(SQUARE, holes=[[(1, 0), (2, 0), (2, 1), (1, 1)]]), 8, 14, (0, 0, 3, 3)),
        (path("M-1 0Q0 2 1 0z"), 4 / 3, 2 + 5**0.5 + math.asinh(2) / 2, (-1, 0, 1, 1)),
        (path("m1 0a1 1 0 11-2 0 1 1 0 012 0"), PI, 2 * PI, (-1, -1, 1, 1)),
    ],
)
def test_measures_and_placement_are_exact(section, area, perimeter, bounds):
    assert (section.area, section.perimeter) == pytest.approx((area, perimeter), rel=1e-13)
    assert section.bounds == pytest.approx(bounds, abs=1e-13)


def test_transforms():
    section = rectangle(4, 2).translated(2, 1)
    assert section.rotated(90).bounds == pytest.approx((-2, 0, 0, 4))
    assert section.scaled(2).bounds == pytest.approx((0, 0, 8, 4))
    assert section.mirrored(x=-1).bounds == pytest.approx((-6, 0, -2, 2))
    assert section.shear_free(y=2).shear_free(through=((0, 0), (0, 5))).perimeter == 6
    assert pickle.loads(pickle.dumps(section)).bounds == section.bounds


def test_a_small_gap_is_closed_with_a_warning():
    with pytest.warns(DuctWarning, match="Closed gaps"):
        assert path("M 0 0 H 1 V 1 H 0 V 2e-7").area == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: shapes.finned_tube(2, 2.5, 0.5), "fins is 2.5. Give a whole number"),
        (lambda: shapes.finned_tube(2, 4, 1.1), "at most half the diameter"),
        (lambda: shapes.finned_tube(2, 12, 0.5, 0.6), "no room between the fins"),
        (lambda: shapes.rod_cell(1, 0.9), "rods would overlap"),
        (lambda: shapes.rod_cell(1, 2, "hex"), "Give 'triangular' or 'square'"),
        (lambda: shapes.regular_polygon(4, 1, 0.6), "Give at most 0.5"),
        (lambda: circle(-1), "diameter is -1.*positive"),
        (lambda: rectangle(1, math.nan), "height is nan"),
        (lambda: rectangle("1", 1), "not a number"),
        (lambda: rectangle(2, 1, 0.6), "at most 0.5"),
        (lambda: circle(1e30), "check the unit"),
        (lambda: shapes.annulus(2, 1, 0.6), "outside its pipe.*at most 0.5"),
        (lambda: shapes.annulus(1, 2), "does not fit"),
        (lambda: shapes.triangle(1, 1, 2), "no triangle"),
        (lambda: shapes.sector(1, 360), "use circle"),
        (lambda: shapes.regular_polygon(3.5, 1), "whole number"),
        (lambda: polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), r"cross at \(1, 1\)"),
        (lambda: polygon([(0, 0), (1, 1), (2, 2)]), "no area"),
        (lambda: polygon([(0, 0), (1, math.inf), (2, 0)]), "Point 2"),
        (lambda: polygon(SQUARE, holes=[[(5, 5), (6, 5), (6, 6)]]), "Hole 1 does not lie"),
        (lambda: path("M 0 0 H 1 V 1"), r"open at \(0, 0\)"),
        (lambda: path("M 0 0 H 1 X 1 Z"), "character 11"),
        (lambda: circle(1).shear_free(y=0), "No straight wall"),
        (lambda: shapes.parallel_plates(2).shear_free(y=1).shear_free(y=-1), "no wall"),
        (lambda: circle(1).scaled(0), "factor"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(DuctError, match=cause):
        make()


def test_everyday_shapes_and_words():
    areas = [s.area for s in (shapes.square(2), shapes.semicircle(2), shapes.flat_oval(5, 2))]
    assert areas == pytest.approx([4, math.pi / 2, 6 + math.pi])
    assert shapes.circle(2, center=(5, 0)).bounds == pytest.approx((4, -1, 6, 1))
    with pytest.raises(DuctError, match="diameter, which is twice the radius"):
        shapes.circle(radius=1)
    with pytest.raises(TypeError, match="Give offset"):
        shapes.annulus(2, 1, eccentricity=0.5)


def test_shapelys_polygons():
    frame = shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)
    section = shapes.polygon(frame | shapely.box(5, 0, 6, 1))
    assert (section.area, section.passages, section.holes) == (pytest.approx(9), 2, 1)
    with pytest.raises(DuctError, match="LineString"):
        shapes.polygon(shapely.LineString([(0, 0), (1, 1)]))
