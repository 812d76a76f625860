import json
import math

import fluids
import numpy as np
import pytest
from scipy.optimize import brentq

from ductfem import Duct, DuctWarning, Fluid, shapes, solve
from ductfem.laminar import entrance

WATER = Fluid(998, 1e-3)
PIPES = shapes.circle(0.05)
for k in range(20):
    PIPES |= shapes.circle(0.005, (0.04 + 0.01 * k, 0))
MIXED = (
    shapes.annulus(0.1, 0.06, 0.01)
    | shapes.rectangle(0.03, 0.002)
    | shapes.sine(0.01, 0.004).translated(0.1, 0)
    | shapes.regular_polygon(3, 0.001).translated(0.2, 0)
    | shapes.parallel_plates(0.001, 0.3).translated(0, 0.2)
)
quietly = pytest.mark.filterwarnings("ignore::ductfem.DuctWarning")


def pipe_rate(diameter, drop):
    def miss(speed):
        f = fluids.friction.Colebrook(998 * speed * diameter / 1e-3, 0)
        return f * 10 / diameter * 998 * speed**2 / 2 - drop

    return brentq(miss, 0.5, 50) * math.pi * diameter**2 / 4


def test_unequal_pipes_carry_what_the_fluids_library_gives_each():
    rates = [pipe_rate(0.05, 1e5), *[pipe_rate(0.005, 1e5)] * 20]
    point = Duct(PIPES, length=10).operate(WATER, pressure_drop=1e5)
    assert point.flow_rate == pytest.approx(sum(rates), rel=1e-6) == pytest.approx(0.01759, 1e-3)
    assert point.shares == pytest.approx(np.array(rates) / sum(rates), rel=1e-6)
    assert point.wall_shear * PIPES.perimeter * 10 == pytest.approx(1e5 * PIPES.area)
    assert point.darcy_f * 10 / PIPES.D_h * 998 * point.velocity**2 / 2 == pytest.approx(1e5)
    assert point.entrance_length == pytest.approx(
        0.05 * 4.4 * (998 * 4 * rates[0] / (math.pi * 0.05 * 1e-3)) ** (1 / 6), rel=1e-6
    )


@quietly
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"roughness": 1e-4, "minor_loss": 2.5, "rise": -0.5},
        {"roughness": 2e-5, "diameter": "hydraulic", "developing": True},
    ],
)
def test_the_flow_is_the_sum_of_the_passages_in_all_three_problems(settings):
    whole, large = (Duct(section, length=2, **settings) for section in (MIXED, MIXED.scaled(2.7)))
    parts = [Duct(part, length=2, **settings) for part in MIXED.split()]
    for head in np.geomspace(1e-9, 1e5, 15) * (-1) ** np.arange(15):
        rates = np.array([part.operate(WATER, head_loss=head).flow_rate for part in parts])
        point = whole.operate(WATER, head_loss=head)
        assert point.flow_rate == pytest.approx(rates.sum(), rel=1e-5, abs=0)
        assert point.shares == pytest.approx(rates / rates.sum(), rel=1e-5, abs=0)
        back = whole.operate(WATER, flow_rate=rates.sum())
        assert back.head_loss == pytest.approx(head, rel=1e-5, abs=0)
        sized = large.sized(WATER, flow_rate=rates.sum(), head_loss=head)
        assert sized.section.D_h == pytest.approx(MIXED.D_h, rel=1e-5)


def test_at_rest_the_shares_are_the_laminar_ones():
    point = Duct(PIPES, length=10).operate(WATER, flow_rate=0)
    assert (point.pressure_drop, point.shares[0]) == pytest.approx((0, 1e4 / (1e4 + 20)))


def test_each_passage_has_its_own_regime_and_warnings():
    duct = Duct(PIPES, length=10)
    assert duct.operate(WATER, pressure_drop=2000).regime == "turbulent"
    with pytest.warns(DuctWarning, match=r"In 20 of 21 passages, with .*% of the flow: .*transit"):
        duct.operate(WATER, pressure_drop=12_000)


def test_a_long_duct_does_not_pay_for_its_entrance_length(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(entrance, "growth_in", None)
        point = Duct(solve(shapes.circle(0.01)), length=100).operate(WATER, velocity=0.1)
    assert point.entrance_length == pytest.approx(0.0567 * 998 * 0.01, rel=0.04)


def test_the_command_says_how_the_flow_divides(run, write, tmp_path):
    write(
        "a.wkt", "MULTIPOLYGON (((0 0, 50 0, 50 50, 0 50, 0 0)), ((60 0, 65 0, 65 5, 60 5, 60 0)))"
    )
    words = "pipe a.wkt --unit mm --length 10 --pressure-drop 2000 --density 998 --viscosity 1cP"
    assert "1 turbulent, with 99.8% of the flow; 1 laminar" in run(f"{words} --save a.svg").stdout
    found = json.loads(run(f"{words} --json").stdout)
    square = 0.0351442537 * 0.005**4 * 200 / 1e-3
    assert found["shares"][1] * found["flow_rate"] == pytest.approx(square, rel=1e-5)
    assert b"operating point" in (tmp_path / "a.svg").read_bytes()
