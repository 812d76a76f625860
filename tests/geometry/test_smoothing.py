import math

import numpy as np
import pytest

from ductfem import DuctError, exact, shapes, solve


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
