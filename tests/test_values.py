"""Every argument takes a pint quantity."""

import math

import numpy as np
import pint
import pytest

from ductfem import Duct, DuctError, Fluid, exact, shapes, solve

Q = pint.UnitRegistry().Quantity
MM = Q(1, "mm")
TRIANGLE = [(0, 0), (4, 0), (0, 3)]


@pytest.mark.parametrize(
    "points",
    [
        np.array(TRIANGLE) * MM,
        [np.array(point) * MM for point in TRIANGLE],
        [(x * MM, Q(y / 10, "cm")) for x, y in TRIANGLE],
        zip(np.array([0, 4, 0]) * MM, np.array([0, 0, 3]) * MM, strict=True),
    ],
)
def test_a_polygons_points(points):
    assert shapes.polygon(points).bounds == pytest.approx((0, 0, 4e-3, 3e-3))


def test_shapes_and_their_transforms():
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    frame = shapes.polygon(square * Q(1, "cm"), holes=[square * MM])
    assert frame.area == pytest.approx(396e-6)
    turned = shapes.rectangle(4 * MM, 2 * MM, 0.5 * MM).rotated(Q(math.pi / 2, "rad"))
    moved = turned.translated(MM, 2 * MM).mirrored(x=0 * MM).shear_free(y=4 * MM)
    assert moved.bounds == pytest.approx((-2e-3, 0, 0, 4e-3))
    assert shapes.circle(2 * MM, np.array([1, 1]) * MM).bounds == pytest.approx((0, 0, 2e-3, 2e-3))
    assert shapes.sector(Q(1, "in"), Q(0.5, "turn")).area == pytest.approx(math.pi * 0.0254**2 / 2)


def test_fields_and_closed_forms():
    pipe = exact.circle(4 * MM)
    for flow in (pipe, solve(pipe.section)):
        assert flow.velocity(np.array([0, 1]) * MM, 0 * MM) * 1e6 == pytest.approx([1, 0.75], 1e-3)
    assert exact.annulus(2 * MM, MM).fRe == pytest.approx(95.25, rel=1e-4)


def test_a_duct_follows_hagen_and_poiseuille():
    oil = Fluid(Q(0.9, "g/cm^3"), Q(100, "cP"))
    duct = Duct(shapes.circle(10 * MM), length=Q(200, "cm"), roughness=MM / 100, rise=0 * MM)
    drop = 128 * 0.1 * 2 * 1e-5 / (math.pi * 1e-8)
    assert duct.operate(oil, flow_rate=Q(0.6, "L/min")).pressure_drop == pytest.approx(drop, 1e-5)
    sized = duct.sized(oil, flow_rate=Q(9.6, "L/min"), pressure_drop=Q(drop / 1e5, "bar"))
    assert sized.section.D_h == pytest.approx(0.02, rel=1e-5)
    assert Fluid.named("water", temperature=Q(20, "degC")).density == pytest.approx(998.2, 1e-4)


@pytest.mark.parametrize(
    "make",
    [
        lambda: shapes.circle(Q(1, "kg")),
        lambda: shapes.polygon(np.array(TRIANGLE) * Q(1, "s")),
        lambda: shapes.circle(1).scaled(MM),
        lambda: Fluid(1000, Q(1, "cSt")),
    ],
)
def test_a_wrong_dimension_is_refused(make):
    with pytest.raises(DuctError, match=r"is in .*, but must be a"):
        make()
