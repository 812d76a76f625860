import json
import math
import pickle

import pytest

import ductfem
from ductfem import Duct, DuctError, DuctWarning, Fluid, NonNewtonian, exact, non_newtonian, shapes
from ductfem.rheology import curve

MELT = NonNewtonian(900, consistency=20, index=0.4)
MUD = NonNewtonian(1200, consistency=0.4, index=0.7, yield_stress=8)
PIPE = "pipe circle diameter=50mm --length 10 --pressure-drop 20kPa --density 1200"


@pytest.mark.parametrize(("fluid", "tol"), [(MELT, 1e-4), (MUD, 1e-3)])
def test_three_problems_in_a_round_pipe(fluid, tol):
    rate = exact.non_newtonian_circle(0.05, fluid, gradient=2000).flow_rate
    drop = (
        2e4 + 2 * fluid.density * 9.80665 + 3 * fluid.density * (rate / math.pi / 0.025**2) ** 2 / 2
    )
    duct = Duct(shapes.circle(0.05), length=10, rise=2, minor_loss=3)
    assert duct.operate(fluid, pressure_drop=drop).flow_rate == pytest.approx(rate, rel=tol)
    point = duct.operate(fluid, flow_rate=rate)
    assert (point.pressure_drop, point.wall_shear) == pytest.approx((drop, 25), rel=tol)
    other = Duct(shapes.circle(1), length=10, rise=2, minor_loss=3)
    sized = other.sized(fluid, flow_rate=rate, pressure_drop=drop)
    assert sized.section.D_h == pytest.approx(0.05, rel=tol)
    assert pickle.loads(pickle.dumps(point)) == point
    assert point.entrance_length is None


def test_metzner_and_reed():
    point = Duct(shapes.circle(0.05), length=1).operate(MELT, velocity=2)
    Re = 900 * 2**1.6 * 0.05**0.4 / (20 * 8**-0.6 * (2.2 / 1.6) ** 0.4)
    assert (point.Re, point.Re_eff, point.darcy_f) == pytest.approx((Re, Re, 64 / Re), rel=1e-4)
    duct = Duct(shapes.rectangle(0.02, 0.01), length=10)
    a, b = (duct.operate(f, velocity=1) for f in (NonNewtonian(900, consistency=1), Fluid(900, 1)))
    assert (a.Re, a.Re_eff, a.head_loss) == pytest.approx((b.Re, b.Re_eff, b.head_loss), rel=1e-4)
    with pytest.warns(DuctWarning, match="Metzner and Reed"):
        assert duct.operate(MUD, velocity=30).regime == "turbulent"


def test_a_power_law_is_solved_once(monkeypatch):
    calls, solved = [], curve.solve_fluid
    monkeypatch.setattr(curve, "solve_fluid", lambda *given: calls.append(given) or solved(*given))
    duct = Duct(shapes.triangle(0.03, 0.04, 0.05), length=1)
    slow, fast = (duct.operate(MELT, flow_rate=rate).pressure_drop for rate in (1e-5, -1e-4))
    duct.sized(MELT, flow_rate=1e-4, head_loss=1).operate(MELT, velocity=0.1)
    assert (len(calls), fast / slow) == (1, pytest.approx(-(10**0.4)))


@pytest.mark.parametrize("gradient", [580, 700, 1500])
def test_a_duct_agrees_with_the_flow_at_its_gradient(gradient):
    section = shapes.annulus(0.15, 0.09, 0.02)
    rate = non_newtonian(section, MUD, gradient=gradient).flow_rate
    duct = Duct(section, length=1)
    assert duct.operate(MUD, flow_rate=rate).pressure_drop == pytest.approx(gradient, rel=1e-3)
    assert duct.operate(MUD, pressure_drop=gradient).flow_rate == pytest.approx(rate, rel=1e-6)


def test_at_rest_and_barely_moving():
    duct, start = Duct(shapes.square(0.1), length=1), 80 * (2 + math.sqrt(math.pi))
    assert duct.operate(MUD, pressure_drop=0.97 * start).flow_rate == 0
    assert duct.operate(MUD, flow_rate=0).pressure_drop == 0
    assert start < duct.operate(MUD, flow_rate=1e-6).pressure_drop < 1.05 * start


def test_a_narrow_passage_stays_blocked():
    section = shapes.circle(0.05) | shapes.circle(0.01, centre=(-0.05, 0))
    point = Duct(section, length=1).operate(MUD, pressure_drop=2000)
    wide = exact.non_newtonian_circle(0.05, MUD, gradient=2000).flow_rate
    assert (point.flow_rate, *point.shares) == pytest.approx((wide, 1, 0), rel=1e-3, abs=1e-9)


def test_what_cannot_take_it_says_so(run):
    section = shapes.annulus(0.1, 0.05)
    duct, nodes = Duct(section, length=1), {n: ductfem.Node(pressure=0) for n in "ab"}
    for job in (
        lambda: duct.operate(MELT, flow_rate=1, moving="inner", wall_speed=1),
        lambda: duct.economic(MELT, flow_rate=1, capital=1, exponent=1, power_cost=1),
        lambda: Duct(section, length=1, developing=True).operate(MELT, flow_rate=1),
        lambda: ductfem.Network(nodes, {"pipe": ("a", "b", duct)}).operate(MELT),
        lambda: ductfem.Channel(section, slope=0.01, manning=0.01).operate(MELT, depth=0.01),
        lambda: ductfem.RotatingCylinders(1, 2, length=1).operate(MELT, inner_speed=1),
    ):
        with pytest.raises(DuctError, match="non-Newtonian"):
            job()
    assert "cannot take a non-Newtonian" in run("heat square side=1 --consistency 1").stderr


@pytest.mark.parametrize(
    "typed",
    ["0.4", "0.4Pa.s^n", "400mPa.s^0.7", "0.4 Pa s^n", "4dyn.s^n/cm2", "0.835417lb.s^n/100ft2"],
)
def test_typed_consistencies(run, typed):
    result = run(f"{PIPE} --json --index 0.7 --yield-stress 16.7083lbf/100ft2 --consistency", typed)
    known = exact.non_newtonian_circle(0.05, MUD, gradient=2000).flow_rate
    found = json.loads(result.stdout)
    assert found["flow_rate"] == pytest.approx(known, rel=1e-3)
    assert found["D_h_alone"]["flow_rate"] == pytest.approx(known, rel=1e-5)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--index 0.7 --consistency 400cP", "not a consistency for the index 0.7"),
        ("--index 0.7 --consistency 1Pa.s^0.5", "not a consistency for the index 0.7"),
        ("--index 0.7 --consistency 1m.s^n", "not a consistency"),
        ("--consistency 3Pa", "not a consistency"),
        ("--index 0.7 --viscosity 1", "--density and --consistency"),
        ("--index 7 --consistency 1", "from 0.15 to 2"),
        ("--consistency 1 --yield-stress -2Pa", "cannot be negative"),
    ],
)
def test_bad_flags(run, words, message):
    result = run(f"{PIPE} {words}")
    assert (result.exit_code, message in result.stderr) == (2, True)
