import math
from pathlib import Path

import numpy as np
import pytest

from ductfem import DuctError, DuctWarning, exact, read, shapes, solve
from ductfem.geometry.section import geometry_of


def polygon(z):
    return shapes.polygon(np.c_[z.real, z.imag])


def test_a_sampled_circle_and_a_sampled_sector_come_back_exactly():
    assert shapes.regular_polygon(28, 1).smoothed(0.05).D_h == pytest.approx(
        1 / math.sin(math.pi / 28)
    )
    sector = polygon(np.append(0, np.exp(1j * np.linspace(-2, 2, 50)))).smoothed(0.002)
    assert pytest.approx(exact.sector(1, math.degrees(4)).Q, rel=2e-6) == solve(sector).Q


@pytest.mark.parametrize("noise", [0, 2e-3])
def test_a_sampled_ellipse_has_a_finite_peak_shear(noise):
    angle, rng = np.linspace(0, 2 * np.pi, 300, endpoint=False), np.random.default_rng(0)
    z = (np.cos(angle) + 0.5j * np.sin(angle)) * rng.uniform(1 - noise, 1 + noise, 300)
    flow, form = solve(polygon(z).smoothed(0.004)), exact.ellipse(2, 1)
    assert flow.fRe == pytest.approx(form.fRe, rel=5e-4)
    assert flow.tau_max == pytest.approx(form.wall_shear(0, 0.5), rel=0.02)


def test_true_corners_and_shear_free_edges_are_kept():
    octagon = shapes.regular_polygon(8, 1)
    assert octagon.smoothed(0.02).perimeter == pytest.approx(8)
    trough = polygon(np.exp(-1j * np.linspace(0, np.pi, 30))).shear_free(y=0).smoothed(0.005)
    assert solve(trough).fRe == pytest.approx(64, rel=1e-6)


def test_walls_are_not_made_to_cross():
    """The circle through the core's corners would reach the flat walls."""
    core = shapes.regular_polygon(40, 2 * math.sin(math.pi / 40))
    with pytest.warns(match="could not be smoothed"):
        section = (shapes.square(1.998) - core).smoothed(0.01)
    assert (section.passages, section.holes) == (1, 1)


def test_too_large_a_distance_is_refused():
    with pytest.raises(DuctError, match="smooth away"):
        shapes.square(1e-3).smoothed(0.1)


def wavy(count, jitter=0.0):
    angle = (np.arange(count) + np.random.default_rng(1).uniform(-jitter, jitter, count)) / count
    angle *= 2 * np.pi
    return (1 + 0.25 * np.cos(2 * angle) + 0.12 * np.sin(3 * angle)) * np.exp(1j * angle)


HALF_TURN = np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 17))
STADIUM = np.append(HALF_TURN + 1, -HALF_TURN - 1) * np.exp(0.3j)
SAMPLED = {
    "vessel": lambda: read(Path(__file__).parents[2] / "meshes" / "vessel_cap.stl"),
    "coarse": lambda: polygon(wavy(40)),
    "uneven": lambda: polygon(wavy(90, jitter=0.35)),
    "stadium": lambda: polygon(STADIUM),
    "rounded stadium": lambda: polygon(STADIUM.round(4)),
}


@pytest.mark.parametrize("name", SAMPLED)
def test_no_distance_above_the_sag_leaves_a_corner_in_a_smooth_outline(name):
    section = SAMPLED[name]()
    for distance in np.geomspace(0.004, 0.08, 16) * section.D_h:
        angles = geometry_of(section.smoothed(distance)).outline.joints.angle
        assert angles == pytest.approx(np.pi, abs=1e-4), distance


def test_the_peak_shear_of_a_cap_varies_little_with_the_distance():
    cap = SAMPLED["vessel"]()
    distances = np.geomspace(0.0015, 0.006, 8) * cap.D_h
    peaks = [solve(cap.smoothed(distance), tol=1e-4).tau_max for distance in distances]
    assert max(peaks) < 1.05 * min(peaks)


def test_facets_that_a_small_distance_leaves_get_a_warning():
    with pytest.warns(DuctWarning, match="slight re-entrant corner.*larger distance"):
        polygon(wavy(24)).smoothed(0.001)


@pytest.mark.parametrize("sides", [8, 12])
def test_corners_that_fall_between_the_samples_are_kept(sides):
    corners = np.exp(2j * np.pi * np.arange(sides + 1) / sides)
    samples = np.interp(np.arange(400) * sides / 400, np.arange(sides + 1), corners)
    assert polygon(samples).smoothed(0.007).perimeter == pytest.approx(
        2 * sides * math.sin(math.pi / sides), rel=1e-4
    )
