import math

import numpy as np
import pytest
from sections import HARD, rods

from ductfem import DuctWarning, exact, shapes, solve
from ductfem.fields.result import solution_of
from ductfem.shapes import annulus, circle, rectangle


def test_split_gives_each_passage_its_own_holes_and_place():
    nested = annulus(2, 1) | annulus(6, 4) | (rectangle(5, 5) - circle(1)).translated(9, 0)
    parts = (nested | circle(0.5)).shear_free(y=2.5).split()
    areas = [25 - math.pi / 4, 5 * math.pi, 0.75 * math.pi, math.pi / 16]
    assert [part.area for part in parts] == pytest.approx(areas, rel=1e-13)
    assert [(part.passages, part.holes) for part in parts] == [(1, 1), (1, 1), (1, 1), (1, 0)]
    assert parts[0].bounds == pytest.approx((6.5, -2.5, 11.5, 2.5))
    assert parts[0].perimeter == pytest.approx(15 + math.pi)


def test_passages_that_touch_at_points_split_too():
    parts = rods(1).split()
    assert [part.area for part in parts[6:]] == pytest.approx([3**0.5 / 4 - math.pi / 8] * 6)
    assert sum(part.area for part in parts) == pytest.approx(math.pi / 2)


def test_shares_follow_split_and_are_right_even_for_a_speck():
    section = rectangle(2e-3, 1e-3).translated(-4, 0) | circle(1) | annulus(3, 2.8)
    forms = [exact.annulus(3, 2.8), exact.circle(1), exact.rectangle(2e-3, 1e-3)]
    total = sum(form.Q for form in forms)
    expected = [form.Q / total for form in forms]
    assert solve(section).shares == pytest.approx(expected, rel=5e-6, abs=0)
    assert solve(circle(1)).shares == (1,)


def test_alpha_sees_a_small_fast_part():
    """The pocket carries 0.2% of Q, and most of ∫u³."""
    flow = solve(rectangle(1e4, 0.01) | rectangle(0.08, 0.08))
    assert flow.alpha == pytest.approx(4.343635, rel=30e-6)


def test_alpha_of_a_slot_beside_a_pipe():
    """∫u³ is gap⁷/1120 for each width of a slot, and πR⁸/256 for a pipe."""
    section = shapes.parallel_plates(0.01, 1e4) | circle(0.08, (0, 1))
    area, Q = 100 + math.pi * 0.04**2, 1e-2 / 12 + math.pi * 0.04**4 / 8
    cubes = 1e4 * 0.01**7 / 1120 + math.pi * 0.04**8 / 256
    assert solve(section).alpha == pytest.approx(cubes * area**2 / Q**3, rel=30e-6)


def test_L_plus_is_continuous_where_the_fastest_passage_changes():
    slot = rectangle(6, 1).translated(0, 4)
    lengths = np.array([solve(slot | circle(d)).L_plus for d in np.linspace(1.40, 1.43, 7)])
    assert abs(np.diff(np.log(lengths))).max() < 0.02


def test_the_passage_that_develops_last_sets_the_entrance_length():
    """At a mean speed V, the pipe of diameter 2 runs at 20/17 V; L = 0.0567 D² V/ν for it."""
    flow = solve(circle(2) | circle(1, (3, 0)))
    assert flow.L_plus * flow.D_h**2 == pytest.approx(0.0567 * 4 * 20 / 17, rel=0.04)


@pytest.mark.parametrize("name", ["neck", "sine", "needle", "hourglass", "lens", "slit ring"])
def test_the_cheap_ceiling_is_above_the_entrance_length(name):
    entrances, Re = solution_of(solve(HARD[name](), tol=1e-3)).entrances, np.array([500.0])
    assert entrances.diameters(Re, 0) < 0.8 * entrances.ceilings(Re)[0]


@pytest.mark.parametrize("tol", [1e-3, 1e-6])
def test_the_shear_at_a_sharp_tip_grows_as_its_thinness(tol):
    """Round a thin ellipse of axes a and b, the peak is a constant over b: 0.785 in this pipe."""
    peaks = [solve(circle(4) - shapes.ellipse(2, b), tol=tol).tau_max * b for b in (1e-3, 1e-5)]
    assert peaks == pytest.approx([0.785, 0.785], rel=0.01)


def test_a_tip_too_sharp_to_resolve_is_warned_of():
    with pytest.warns(DuctWarning, match=r"tip at \(-?1, 0\) is too sharp"):
        assert solve(circle(4) - shapes.ellipse(2, 5e-7), tol=1e-3).tau_max > 1e4


def test_kinks_of_rounding_are_named(run):
    corner = np.array([1 + 0.6j, 1 + 0.821j, 0.821 + 1j, 0.6 + 1j]) * np.exp(0.4j)
    quarters = [[f"{z.real:.3f} {z.imag:.3f}" for z in corner * 1j**k] for k in range(4)]
    data = "M" + " L".join(f"{start} C {' '.join(rest)}" for start, *rest in quarters) + "Z"
    with pytest.warns(DuctWarning, match=r"only because of a kink of 0\.\d+ degrees at \("):
        assert solve(shapes.path(data)).tau_max == math.inf
    result = run("solve path", f"data={data}")
    assert ("at a kink of 0." in result.stdout, result.stderr) == (True, "")
