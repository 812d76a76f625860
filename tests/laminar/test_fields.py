import math
import pickle

import numpy as np
import pytest
from sections import L_SHAPE, random_section

from ductfem import DuctError, shapes, solve
from ductfem.validate import references, tables

FORMS = [(tables.title(row), tables.closed_form(row)) for row in tables.table("exact")]
FORMS = {name: form for name, form in FORMS if form.has_fields}


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize("name", FORMS)
def test_fields_match_the_closed_forms(name, tol):
    check, _ = references.field_check(name, FORMS[name], tol)
    assert check["passed"], check


def test_the_figures_of_a_pipe():
    flow = solve(shapes.circle(4, (5, 7)), tol=1e-9)
    found = (flow.fRe_fanning, flow.D_eff, flow.u_mean, flow.alpha, flow.beta, flow.K_inf)
    assert found == pytest.approx((16, 4, 0.5, 2, 4 / 3, 4 / 3), rel=1e-7)
    assert (flow.u_max, flow.tau_mean, flow.tau_max) == pytest.approx((1, 1, 1), rel=1e-4)
    assert flow.u_max_at == pytest.approx((5, 7), abs=1e-3)


def test_the_figures_of_plates():
    flow = solve(shapes.parallel_plates(2))
    assert (flow.fRe, flow.u_max, flow.K_inf) == pytest.approx((96, 0.5, 24 / 35), rel=1e-6)
    assert [wall.force for wall in flow.wall_shear()] == pytest.approx([1, 1])


def test_velocity_is_zero_on_walls_and_nan_outside():
    flow = solve(shapes.annulus(4, 2))
    speeds = flow.velocity([[0, 1, 1.5, 2, 3, math.nan]], [[0], [0]])
    np.testing.assert_equal(np.sign(speeds), [[math.nan, 0, 1, 0, math.nan, math.nan]] * 2)
    with pytest.raises(DuctError, match="not coordinates"):
        flow.velocity([1, 2], [1, 2, 3])


def test_a_re_entrant_corner_has_infinite_shear_but_finite_samples():
    flow = solve(shapes.polygon(L_SHAPE))
    [wall] = flow.wall_shear()
    assert flow.tau_max == math.inf
    assert np.trapezoid(wall.tau, wall.s) == pytest.approx(3, rel=5e-3)


def test_a_flow_is_immutable_and_picklable():
    flow = solve(shapes.circle(2))
    assert pickle.loads(pickle.dumps(flow)).velocity(0, 0) == pytest.approx(0.25, rel=1e-3)
    with pytest.raises(AttributeError):
        flow.u_max = 1
    with pytest.raises(ValueError, match="read-only"):
        flow.wall_shear()[0].tau[0] = 1


@pytest.mark.parametrize("seed", range(12))
def test_no_point_is_faster_than_the_peak(seed):
    flow = solve(random_section(seed), tol=1e-4)
    offsets = np.random.default_rng(seed).normal(size=(2, 4000)) * np.logspace(-6, 0, 4000)
    x, y = np.array(flow.u_max_at)[:, None] + offsets
    assert np.nanmax(flow.velocity(x, y)) <= flow.u_max * (1 + 1e-11)
    assert flow.velocity(*flow.u_max_at) == pytest.approx(flow.u_max, rel=1e-11)


def test_a_peak_at_a_corner_between_shear_free_edges():
    flow = solve(
        (shapes.circle(2) & shapes.square(2).translated(1, 1)).shear_free(["left", "bottom"])
    )
    assert flow.u_max == pytest.approx(1 / 4, rel=1e-4)
    assert flow.u_max_at == pytest.approx((0, 0), abs=3e-3)
