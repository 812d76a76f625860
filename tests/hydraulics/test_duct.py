import math
import pickle
import sys
import warnings

import fluids
import numpy as np
import pytest

from ductfem import Duct, DuctError, DuctWarning, Fluid, read, shapes, solve
from ductfem.hydraulics import duct as duct_module
from ductfem.hydraulics import substances
from ductfem.validate import engineering, tables

WATER = Fluid(1000, 1e-3)
PIPE = solve(shapes.circle(0.1))
WEIGHT = 1000 * 9.80665


@pytest.fixture
def quietly():
    with warnings.catch_warnings(action="ignore", category=DuctWarning):
        yield


@pytest.mark.parametrize("row", tables.table("worked_examples"), ids=lambda row: row["source"])
def test_worked_examples_forwards_backwards_and_sized(row):
    check = engineering.example_check(row)
    assert check["passed"], check


@pytest.mark.parametrize(
    ("section", "fRe", "K", "C"),
    [(shapes.circle(1), 64, 1.25, 2.1e-4), (shapes.parallel_plates(0.5), 96, 0.674, 2.9e-5)],
)
def test_a_short_duct_follows_shah(section, fRe, K, C):
    flow = solve(section)
    for x in np.geomspace(1e-5, 10, 60):
        shah = 13.76 / x**0.5 + (K / x + fRe - 13.76 / x**0.5) / (1 + C / x**2)
        point = Duct(flow, length=1000 * x, developing=True).operate(Fluid(1, 1), velocity=1000)
        assert point.darcy_f * point.Re == pytest.approx(shah, rel=0.02)


@pytest.mark.usefixtures("quietly")
@pytest.mark.parametrize("seed", range(16))
def test_the_loss_rises_steadily_and_inverts(seed):
    rng = np.random.default_rng(seed)
    section = [shapes.annulus(0.2, 0.1, 0.05), shapes.rectangle(0.5, 0.02), shapes.sine(0.1, 0.1)]
    duct = Duct(
        section[seed % 3],
        length=10 ** rng.uniform(-2, 3),
        roughness=rng.choice([0, 1e-5, 1e-3]),
        minor_loss=rng.choice([0, 3]),
        diameter=["effective", "hydraulic"][seed % 2],
        developing=seed % 4 < 2,
    )
    speeds = np.geomspace(1e-9, 1e3, 1500)
    drops = np.array([duct.operate(WATER, velocity=speed).pressure_drop for speed in speeds])
    exponents = np.diff(np.log(drops)) / np.diff(np.log(speeds))
    assert exponents.min() > 0.99
    assert exponents.max() < 4.5
    for speed, drop in zip(speeds[::25], drops[::25], strict=True):
        assert duct.operate(WATER, pressure_drop=drop).velocity / speed == pytest.approx(
            1, rel=1e-7
        )
        rate, other = speed * duct.section.area, duct.sized(WATER, flow_rate=1e-3, head_loss=1)
        same = other.sized(WATER, flow_rate=rate, pressure_drop=drop)
        assert same.section.D_h == pytest.approx(duct.section.D_h, rel=1e-7)


def test_a_round_pipe_is_the_fluids_librarys():
    point = Duct(PIPE, length=50, roughness=1e-4).operate(WATER, velocity=2)
    f = fluids.friction.Colebrook(2e5, 1e-3)
    assert point.regime == "turbulent"
    found = (point.darcy_f, point.fanning_f, point.wall_shear, point.head_loss, point.power)
    drop = f * 500 * 2000
    expected = (f, f / 4, f * 500, drop / WEIGHT, drop * math.pi / 200)
    assert found == pytest.approx(expected, rel=1e-6)


def test_rest_and_reversed_flow():
    duct = Duct(PIPE, length=100, rise=2)
    still = duct.operate(WATER, flow_rate=0)
    assert (still.pressure_drop, still.head_loss, still.power) == (2 * WEIGHT, 0, 0)
    assert duct.operate(WATER, pressure_drop=2 * WEIGHT).flow_rate == 0
    back = duct.operate(WATER, pressure_drop=2 * WEIGHT - 1)
    assert back.velocity == pytest.approx(-(0.1**2) / (32 * 1e-3 * 100), rel=1e-5)
    assert back.head_loss < 0 < back.Re


def test_sizing_never_solves_again(monkeypatch):
    duct = Duct(solve(shapes.circle(1)), length=10)
    monkeypatch.setattr(duct_module, "solve", None)
    sized = duct.sized(Fluid(1000, 1), flow_rate=1e-6, pressure_drop=1280 / math.pi * 100)
    flow = pickle.loads(pickle.dumps(sized)).flow
    assert (flow.D_h, flow.fRe, flow.Q * 128e8 / math.pi) == pytest.approx((0.01, 64, 1), rel=1e-5)
    assert flow.velocity(0, 0) == pytest.approx(0.01**2 / 16, rel=1e-3)
    assert duct.section.D_h == pytest.approx(1)


@pytest.mark.parametrize(
    ("settings", "velocity", "warning"),
    [
        ({}, 0.03, "transitional"),
        ({"length": 1}, 0.01, "short"),
        ({"length": 1}, 1, "short"),
        ({"roughness": 0.01}, 1, "relative roughness"),
        ({}, 2000, "Reynolds number"),
    ],
)
def test_doubtful_results_warn(settings, velocity, warning):
    with pytest.warns(DuctWarning, match=warning):
        Duct(PIPE, **{"length": 1000} | settings).operate(WATER, velocity=velocity)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Fluid(0, 1), "density"),
        (lambda: Fluid(1, -1), "viscosity"),
        (lambda: Duct(PIPE, length=-1), "length"),
        (lambda: Duct("pipe", length=1), "needs a Section"),
        (lambda: Duct(PIPE, length=1, diameter="wet"), "diameter"),
        (lambda: Duct(PIPE, length=1, roughness="cheese"), "no material.*Cast iron"),
        (lambda: Duct(PIPE, length=1, roughness="iron"), "several materials"),
        (lambda: Duct(PIPE, length=1, roughness=0.05).operate(WATER, velocity=1), "would fill"),
        (lambda: Duct(PIPE, length=1).operate(WATER), "exactly one.*none"),
        (lambda: Duct(PIPE, length=1).operate(WATER, velocity=1, head_loss=1), "exactly one"),
        (lambda: Duct(PIPE, length=1).operate(WATER, velocity=1e300), "too large"),
        (lambda: Duct(PIPE, length=1).operate(WATER, head_loss=1e300), "too large"),
        (
            lambda: Duct(PIPE, length=9, rise=9).sized(WATER, flow_rate=1, pressure_drop=1),
            "No size",
        ),
        (lambda: Fluid.named("nectar", temperature=300), "no fluid 'nectar'"),
        (lambda: Fluid.named("water", temperature=20), "kelvin"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(DuctError, match=cause):
        make()


def test_a_file_needs_a_unit(write):
    path = write("a.csv", "0,0\n1,0\n0,1\n")
    with pytest.raises(DuctError, match=r"a\.csv names no unit"):
        Duct(read(path), length=1)
    assert Duct(read(path, unit="cm"), length=1).section.area == pytest.approx(5e-5)


def test_names_of_fluids_and_materials():
    water = Fluid.named("water", temperature=293.15)
    assert (water.density, water.viscosity) == pytest.approx((998.2, 1.002e-3), rel=1e-3)
    with pytest.warns(DuctWarning, match="vapour"):
        Fluid.named("water", temperature=400)
    assert Duct(PIPE, length=1, roughness="cast-iron").roughness == pytest.approx(0.26e-3, rel=0.01)


@pytest.mark.parametrize(
    ("fluid", "length", "state", "warning"),
    [
        (lambda: Fluid(1.2, 1.8e-5), 10, {"pressure_drop": 5e5}, "gas like air.*Mach"),
        (lambda: Fluid(1.2, 1.8e-5), 900, {"velocity": 20}, "gas like air.*changes its density"),
        (lambda: Fluid.named("air", temperature=293), 10, {"velocity": 171.5}, "Mach 0.5,"),
        (
            lambda: Fluid.named("CO2", temperature=310, pressure=8e6),
            900,
            {"velocity": 9},
            "density",
        ),
    ],
)
def test_a_gas_that_cannot_count_as_incompressible_warns(fluid, length, state, warning):
    with pytest.warns(DuctWarning, match=warning):
        Duct(PIPE, length=length).operate(pickle.loads(pickle.dumps(fluid())), **state)


def test_a_slow_gas_and_a_fast_liquid_do_not_warn():
    hydrogen = Fluid.named("hydrogen", temperature=293)
    for fluid, speed in ((Fluid(1.2, 1.8e-5), 20), (WATER, 150), (hydrogen, 200)):
        assert Duct(PIPE, length=10).operate(fluid, velocity=speed).regime == "turbulent"


@pytest.mark.parametrize(
    "name", ["Ethanol-40%", "Ethanol[0.4]", "INCOMP::Water-40%", "INCOMP::MEG", "INCOMP::MEG-%"]
)
def test_a_fraction_is_never_dropped_or_made_up(name):
    with pytest.raises(DuctError, match="fraction"):
        Fluid.named(name, temperature=293.15)


def test_a_solution_has_its_own_properties():
    """Water with 40% ethanol by mass has 935 kg/m³ at 20 °C; pure ethanol has 789."""
    for name in ("INCOMP::MEA-40%", "INCOMP::MEA[0.4]"):
        assert Fluid.named(name, temperature=293.15).density == pytest.approx(935.2, rel=2e-3)


@pytest.mark.parametrize(("name", "state"), [("water", (350, 1e5)), ("Air", (250, 2e6))])
def test_water_and_air_need_no_coolprop_and_agree_with_it(monkeypatch, name, state):
    from CoolProp.CoolProp import PropsSI

    monkeypatch.setitem(sys.modules, "CoolProp.CoolProp", None)
    found = substances.properties(name, *state)
    expected = [PropsSI(key, "T", state[0], "P", state[1], name) for key in "DVALC"]
    assert [*found[:2], found.speed_of_sound, *found[2:4]] == pytest.approx(expected, rel=3e-3)
