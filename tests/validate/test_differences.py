import pytest

from ductfem import DuctWarning, cross_check, exact, shapes, solve
from ductfem.validate import rates
from ductfem.validate.differences import extrapolate, finite_differences


@pytest.mark.parametrize("form", [exact.circle(1), exact.ellipse(3, 1), exact.annulus(2, 1, 0.3)])
def test_second_order_on_smooth_sections(form):
    result = finite_differences(form.section.rotated(20), 30_000)
    assert result.order == pytest.approx(2, abs=0.15)
    assert abs(result.Q / form.Q - 1) <= result.error < 3e-4


def test_every_named_shape_has_a_case():
    assert {name.split()[0] for name in rates.NAMED_CASES} == set(shapes.NAMED)


def test_shear_free_edges_are_mirrors():
    quarter = shapes.sector(1, 90).shear_free(through=((0, 0), (1, 1)))
    result = finite_differences(quarter.shear_free(through=((0, 0), (1, -1))), 20_000)
    assert abs(4 * result.Q / exact.circle(2).Q - 1) <= result.error < 3e-4


def test_extrapolation_uses_the_observed_order():
    limit, _, order = extrapolate([5 + 2.0 ** (-1.5 * level) for level in range(4)])
    assert (limit, order) == pytest.approx((5, 1.5))


@pytest.mark.parametrize(
    ("section", "reason"),
    [
        (shapes.annulus(1, 1e-5), "hole"),
        (shapes.annulus(1, 0.999), "narrow"),
        (
            shapes.triangle(3, 4, 5).shear_free(y=-2).shear_free(through=((-1.5, -2), (1.5, 2))),
            "free",
        ),
    ],
)
def test_it_says_what_the_grid_cannot_resolve(section, reason):
    check = cross_check(solve(section))
    assert (check.resolved, check.agrees) == (False, None)
    assert reason in check.note


def test_a_wrong_answer_is_caught():
    flow = solve(shapes.circle(1))
    vars(flow)["Q_bounds"] = tuple(Q * 1.0001 for Q in flow.Q_bounds)
    with pytest.warns(DuctWarning, match="Finite differences give fRe = 64"):
        assert cross_check(flow).agrees is False
