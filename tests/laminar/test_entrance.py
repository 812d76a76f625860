import pickle

import numpy as np
import pytest
from sections import polar_points

from ductfem import DuctError, DuctWarning, shapes, solve
from ductfem.validate import engineering, tables

# L/(D_h Re) of a pipe and of plates (Durst et al. 2005).
PIPE, PLATES = 0.0567, 0.0442 / 4


def L_plus(section, tol=1e-4):
    return solve(section, tol=tol).L_plus


@pytest.mark.parametrize("row", tables.table("entrance"), ids=tables.title)
def test_the_length_agrees_with_navier_stokes(row):
    check = engineering.entrance_check(row)
    assert check["passed"], check


@pytest.mark.parametrize("tol", [1e-2, 1e-8])
@pytest.mark.parametrize("section", [shapes.rectangle(1, 1e-3), shapes.annulus(1, 0.9999)])
def test_a_thin_gap_has_the_L_plus_of_plates(section, tol):
    assert L_plus(section, tol) == pytest.approx(PLATES, rel=0.05)


def test_a_half_has_the_length_of_the_whole():
    half = shapes.segment(1, 0.5).shear_free(y=0)
    assert L_plus(half) == pytest.approx(PIPE, rel=0.04)


def test_the_tolerance_has_no_say():
    section = shapes.rectangle(3, 2) - shapes.circle(1, (0.5, 0))
    assert L_plus(section, 1e-2) == pytest.approx(L_plus(section, 1e-9), rel=0.005)


@pytest.mark.parametrize(
    ("make", "values"),
    [
        (lambda w: shapes.rectangle(w, 1), np.linspace(7, 8, 8)),
        # The fastest place moves from one pocket to the other.
        (lambda x: shapes.rectangle(4, 2) - shapes.circle(1.4, (x, 0)), np.arange(-2, 4) / 500),
        # The pipe overtakes the square, in speed and then in length.
        (lambda d: shapes.rectangle(1, 1) | shapes.circle(d, (2, 0)), np.linspace(1.05, 1.15, 11)),
    ],
)
def test_L_plus_is_continuous(make, values):
    assert abs(np.diff(np.log([L_plus(make(value)) for value in values]))).max() < 0.04


def test_the_longest_of_separate_passages_counts():
    flow = solve(shapes.circle(2) | shapes.circle(1, (3, 0)))
    faster = (2**2 / 32) / flow.u_mean
    assert flow.L_plus == pytest.approx(PIPE * faster * (2 / flow.D_h) ** 2, rel=0.04)
    assert flow.development().final == pytest.approx(2 * faster, rel=1e-3)


def pipe_by_differences(x_plus, cells=60):
    """The boundary-layer equations in finite volumes, with lagged coefficients."""
    faces = np.linspace(0, 0.5, cells + 1)
    ring, w, peaks = np.diff(faces**2) / 2, np.ones(cells), [1]
    jump = np.diff(np.eye(cells), axis=0)
    viscous = jump.T @ (jump * faces[1:-1, None] / faces[1])
    viscous[-1, -1] += 1 / faces[1]
    stations, outward = np.linspace(0, max(x_plus) ** 0.5, 1500) ** 2, np.zeros(cells - 1)
    for step in np.diff(stations):
        matrix = np.diag(ring * w / step) + viscous + abs(jump.T) @ (jump * outward[:, None]) / 2
        coasting, driven = np.linalg.solve(matrix, np.c_[ring * w**2 / step, ring]).T
        new = coasting + driven * (ring @ (1 - coasting)) / (ring @ driven)
        outward, w = np.cumsum(ring * (w - new) / step)[:-1], new
        peaks.append(w[0])
    return np.interp(x_plus, stations, peaks)


def test_the_development_of_a_pipe():
    found = pickle.loads(pickle.dumps(solve(shapes.circle(0.01)).development()))
    x_plus = [0.00125, 0.005, 0.0125, 0.04]
    peak = pipe_by_differences(x_plus)
    assert np.interp(x_plus, found.x_plus, found.peak) == pytest.approx(peak, rel=0.025)
    assert (found.x_plus[0], found.peak[0], found.final) == pytest.approx((0, 1, 2), abs=1e-3)
    assert np.interp(found.L_plus, found.x_plus, found.peak) == pytest.approx(1.98, abs=2e-3)
    with pytest.raises(ValueError, match="read-only"):
        found.peak[0] = 0


def test_the_development_is_saved(tmp_path):
    found = solve(shapes.rectangle(2, 1)).development()
    found.save(tmp_path / "a.csv")
    x_plus, peak = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1).T
    np.testing.assert_array_equal((x_plus, peak), (found.x_plus, found.peak))
    found.save(tmp_path / "a.svg")
    assert "entrance length" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    with pytest.raises(DuctError, match="csv"):
        found.save(tmp_path / "a.vtu")


def test_the_entrance_length_follows_the_regime():
    flow = solve(shapes.circle(2))
    diameters = [flow.entrance_length(Re) / 2 for Re in (0, 1e4, 1e8)]
    assert diameters == pytest.approx([0.619, 20, 95], rel=0.025)
    with pytest.warns(DuctWarning, match="transitional"):
        assert 18 < flow.entrance_length(3000) / 2 < 130
    with pytest.raises(DuctError, match="negative"):
        flow.entrance_length(-1)


@pytest.mark.parametrize("sides", [20, 24, 32, 40])
def test_a_sampled_circle_develops_as_a_pipe_does(sides):
    """Its points have the seven digits of an STL file. Durst's pipe has 0.0567."""
    points = polar_points(np.full(sides, 3.0)).astype(np.float32)
    assert solve(shapes.polygon(points)).L_plus == pytest.approx(0.0567, rel=0.04)
