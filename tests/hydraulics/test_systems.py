"""Fittings, friction laws, wall laws and rotating cylinders."""

import math
import pickle

import fluids
import numpy as np
import pytest

from ductfem import Duct, DuctError, DuctWarning, Fluid, RotatingCylinders, exact, shapes, solve
from ductfem.validate import engineering, tables

WATER, PIPE = Fluid(1000, 1e-3), solve(shapes.circle(0.1))


@pytest.mark.parametrize("case", tables.cases("systems"), ids=lambda case: case["name"])
def test_the_textbooks_cases(case):
    check = engineering.system_check(case)
    assert check["passed"], check


@pytest.mark.parametrize(
    ("losses", "K"),
    [
        (["entrance", "4 flanged bends", 0.25, "Gate valve", "exit"], 3.15),
        ("2x 90 degree mitered elbow", 2.2),
        ("45 elbow", 0.2 * (1 + 0.254)),
        ({"expansion": shapes.rectangle(math.pi / 10, 0.1)}, 0.75**2),
        # From a duct of half the area, at whose velocity K is 1/4.
        ({"expansion": shapes.circle(0.1 / 2**0.5)}, 1),
    ],
)
def test_fittings_by_name(losses, K):
    duct = pickle.loads(pickle.dumps(Duct(PIPE, length=0, minor_loss=losses)))
    assert duct.operate(WATER, mass_flow=1000 * PIPE.area).pressure_drop == pytest.approx(500 * K)
    assert duct.operate(WATER, pressure_drop=2000 * K).velocity == pytest.approx(2)


def test_sizing_changes_the_ratio_of_an_expansion():
    step = Duct(PIPE, length=0, minor_loss={"expansion": shapes.rectangle(1, 1)})
    sized = step.sized(WATER, flow_rate=1, pressure_drop=500 * 3**2)
    assert (sized.section.area, sized.minor_loss) == pytest.approx((0.25, 0.75**2))


@pytest.mark.parametrize(
    ("law", "f"), [("haaland", fluids.Haaland), ("swamee-jain", fluids.Swamee_Jain_1976)]
)
def test_explicit_laws_match_the_fluids_library(law, f):
    point = Duct(PIPE, length=100, roughness=1e-4, friction=law).operate(WATER, velocity=2)
    assert point.darcy_f == pytest.approx(f(2e5, 1e-3), rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "velocity", "warning"),
    [
        ({"friction": "blasius"}, 5, "beyond Blasius's range"),
        ({"friction": "blasius", "roughness": 1e-4}, 0.5, "roughness.*Blasius"),
        ({"minor_loss": "threaded elbow"}, 1e-3, "for turbulent flow in round pipes"),
        ({"minor_loss": "exit"}, -1, "runs backwards"),
    ],
)
def test_a_law_out_of_its_range_warns(settings, velocity, warning):
    with pytest.warns(DuctWarning, match=warning):
        Duct(PIPE, length=100, **settings).operate(WATER, velocity=velocity)


@pytest.mark.parametrize(
    ("name", "mm"),
    {
        "PVC": 0.0015,
        "stainless": 0.002,
        "galvanised": 0.152,
        "aluminum": 0.0015,
        "smooth": 0,
    }.items(),
)
def test_everyday_materials(name, mm):
    assert Duct(PIPE, length=1, roughness=name).roughness == pytest.approx(mm / 1000)


def test_the_wall_laws():
    smooth, rough = (
        Duct(PIPE, length=100, roughness=e).operate(WATER, velocity=10) for e in (0, 1e-3)
    )
    u_tau = smooth.friction_velocity
    found = smooth.profile(np.array([2, 500]) * 1e-6 / u_tau) / u_tau
    assert found == pytest.approx([2, 2.44 * math.log(500) + 4.9])
    rough = pickle.loads(pickle.dumps(rough))
    found = rough.profile([0.005, 0.05]) / rough.friction_velocity
    assert found == pytest.approx(2.44 * np.log([5, 50]) + [8.5, 9.3])
    y = np.linspace(0, 1, 20_001) ** 3 * 0.05
    for law, allowed in (("power", 1e-5), ("log", 0.03)):
        mean = np.trapezoid(smooth.profile(y, law) * (0.05 - y), y) / (0.05**2 / 2)
        assert mean == pytest.approx(10, rel=allowed)


def test_resistance_and_peak_shear_of_laminar_flow():
    form = exact.rectangle(2e-4, 1e-4)
    duct = Duct(form.section, length=0.1)
    point, resistance = duct.operate(WATER, pressure_drop=100), 1e-4 / form.Q
    assert point.peak_wall_shear == pytest.approx(1e3 * form.wall_shear(0, 5e-5), rel=1e-3)
    assert point.resistance == pytest.approx(resistance, rel=1e-6)
    assert duct.operate(WATER, flow_rate=0).resistance == pytest.approx(resistance, rel=1e-6)
    assert duct.flow.resistance(viscosity=1e-3, length=0.1) == pytest.approx(resistance, rel=1e-6)
    assert Duct(PIPE, length=100).operate(WATER, velocity=1).peak_wall_shear is None


def test_the_economic_size_of_a_laminar_pipe():
    best = Duct(PIPE, length=math.pi / 128).economic(
        Fluid(1, 1), flow_rate=1e-6, capital=2, exponent=2, power_cost=1
    )
    assert best.section.D_h == pytest.approx(0.01, rel=1e-6)


def test_cylinders_that_turn_together_or_too_fast():
    gap = RotatingCylinders(0.1, 0.11, length=1)
    solid = gap.operate(WATER, inner_speed=100, outer_speed=100)
    assert solid.torque == 0
    np.testing.assert_allclose(solid.velocity([0.052, 0.06]), [5.2, math.nan])
    with pytest.warns(DuctWarning, match="Taylor vortices"):
        assert gap.operate(WATER, inner_speed=1).Taylor == pytest.approx(6250)
    with pytest.warns(DuctWarning, match="turbulent"):
        assert gap.operate(WATER, inner_speed=0, outer_speed=100).torque < 0


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Duct(PIPE, length=1, minor_loss="elbow"), "several fittings.*threaded"),
        (lambda: Duct(PIPE, length=1, minor_loss=[{"taper": PIPE}]), "'expansion' or"),
        (lambda: Duct(PIPE, length=1, minor_loss=[1, -1]), "negative"),
        (lambda: Duct(PIPE, length=1, friction="moody"), "'haaland'"),
        (lambda: Duct(PIPE, length=0).operate(WATER, head_loss=1), "loses nothing"),
        (lambda: Duct(PIPE, length=99).operate(WATER, velocity=1e-3).profile(0), "laminar"),
        (lambda: Duct(PIPE, length=99).operate(WATER, velocity=1).profile(0.06), "to 0.05 m"),
        (lambda: RotatingCylinders(2, 1, length=1), "smaller"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(DuctError, match=cause):
        make()


def test_air_that_rises_gets_a_warning_of_the_air_outside():
    with pytest.warns(DuctWarning, match="air outside"):
        Duct(PIPE, length=100, rise=10).operate(Fluid.named("air"), velocity=5)
