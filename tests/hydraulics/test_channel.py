import math

import pytest

from ductfem import Channel, DuctError, DuctWarning, Fluid, exact, shapes, solve

WATER, G = Fluid(1000, 1e-3), 9.80665
SEWER = Channel(shapes.circle(1), slope=0.001, manning="concrete pipe")


def manning(area, perimeter):
    return area * (area / perimeter) ** (2 / 3) * 0.001**0.5 / 0.015


def in_sewer(depth):
    angle = 2 * math.acos(1 - 2 * depth)
    return manning((angle - math.sin(angle)) / 8, angle / 2)


def test_a_filled_section_is_half_of_its_mirror_image():
    half = shapes.rectangle(2, 3).translated(1e4, 50).filled(0.5)
    assert pytest.approx(exact.rectangle(2, 1).Q / 2, rel=1e-6) == solve(half).Q
    assert shapes.rectangle(2, 3).filled(3).perimeter == pytest.approx(8)
    assert shapes.annulus(2, 1).filled(1).perimeter == pytest.approx(1.5 * math.pi)


@pytest.mark.parametrize("depth", [0.02, 0.3, 0.8])
def test_the_normal_depth(depth):
    assert SEWER.operate(WATER, flow_rate=in_sewer(depth)).depth == pytest.approx(depth, rel=1e-8)


def test_near_and_past_the_capacity():
    with pytest.warns(DuctWarning, match="two normal depths.* and 0.95 m"):
        lower = SEWER.operate(WATER, flow_rate=in_sewer(0.95)).depth
    assert lower < 0.938
    assert in_sewer(lower) == pytest.approx(in_sewer(0.95))
    with pytest.raises(DuctError, match=f"at most {in_sewer(0.9382):.5g}.*0.938"):
        SEWER.operate(WATER, flow_rate=0.71)
    assert SEWER.operate(WATER, depth=1).Froude == 0


def test_the_lower_depth_is_taken_below_a_flood_plain():
    river = shapes.rectangle(1, 2.1) | shapes.rectangle(30, 1).translated(0, 0.55)
    with pytest.warns(DuctWarning, match="two normal depths"):
        found = Channel(river, slope=0.001, manning=0.015).operate(
            WATER, flow_rate=manning(1.09, 3.18)
        )
    assert found.depth == pytest.approx(1.09)
    assert found.Froude == pytest.approx(found.velocity / math.sqrt(G * 1.09))


@pytest.mark.parametrize(
    ("points", "warning"),
    [
        ([(0, 2), (1, 0), (2, 0), (3, 1)], "overtops its lower bank"),
        ([(0, 2), (0, 0), (1, 0), (1, 1), (9, 1), (9, 2)], "flood plain"),
    ],
)
def test_shapes_that_one_radius_does_not_suit_warn(points, warning):
    with pytest.warns(DuctWarning, match=warning):
        Channel(shapes.polygon(points), slope=0.001, manning=0.03).operate(WATER, depth=1.1)


def test_separate_pools_each_have_their_own_radius():
    pair = shapes.rectangle(2, 2) | shapes.rectangle(0.5, 2).translated(3, 0)
    found = Channel(pair, slope=0.001, manning=0.015).operate(WATER, depth=1)
    assert found.flow_rate == pytest.approx(manning(2, 4) + manning(0.5, 2.5))


def test_a_laminar_film_by_darcy_and_a_warning_by_manning():
    film, rate = shapes.parallel_plates(0.01), 1e6 * G * 0.001 * 1e-9 / 3
    found = Channel(film, slope=0.001, roughness=0).operate(WATER, flow_rate=rate)
    assert (found.depth, found.regime) == (pytest.approx(1e-3, rel=1e-6), "laminar")
    with pytest.warns(DuctWarning, match="Manning's formula is for rough"):
        Channel(film, slope=0.001, manning=0.01).operate(WATER, depth=1e-3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: SEWER.operate(WATER, depth=1.1), "only 1 high"),
        (lambda: SEWER.operate(WATER, flow_rate=0), "positive"),
        (lambda: SEWER.operate(WATER), "exactly one"),
        (lambda: Channel(SEWER.section, slope=0.1), "manning and roughness"),
        (lambda: Channel(SEWER.section, slope=2, manning=0.01), "fall over the length"),
        (lambda: Channel(SEWER.section, slope=0.1, manning=70), "not 1/n"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(DuctError, match=cause):
        make()
