"""Results that are wrong for a reason outside the model say so, and ordinary ones do not."""

import dataclasses
import json
import math
import pickle
import re
import sys

import pytest
from CoolProp.CoolProp import PropsSI, get_global_param_string

from ductfem import Channel, Duct, DuctError, DuctWarning, Fluid, NonNewtonian, shapes, solve
from ductfem.base.errors import collected_warnings
from ductfem.hydraulics import coolprop
from ductfem.validate import correlations

WATER = Fluid(1000, 1e-3)
TUBE = "heat circle diameter=10mm --flow-rate 0.1L/min --length 1m"


def number_after(words, text):
    return float(re.search(f"{words} ([0-9.]+)", text)[1])


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--fluid water --wall-temperature 180degC", "boils at 99.97 degC. The outlet"),
        ("--fluid water --wall-temperature 105degC", "boils at 99.97 degC. The wall"),
        ("--fluid water --wall-temperature=-20degC", "freezes at 0 degC"),
        ("--fluid water --temperature 20C --inlet-temperature 120C", "The inlet is at 120"),
        ("--fluid water --temperature 150C --wall-temperature 20C", "condenses at 99.97"),
        ("--fluid Benzene --wall-temperature 0degC", "freezes at 5.5"),
        ("--fluid Ethanol --wall-temperature 90degC", "boils at 78.4"),
        ("--fluid INCOMP::MEG-30% --wall-temperature=-30degC", "freezes at -14.5"),
        ("--fluid INCOMP::Water --wall-temperature 150degC", "boils at"),
        ("--fluid air --wall-temperature 2500K", "leaves the range of its data"),
    ],
)
def test_a_stream_that_would_boil_or_freeze(run, words, said):
    assert said in run(f"{TUBE} {words}").stderr


@pytest.mark.parametrize(
    "words",
    [
        "--fluid water --wall-temperature 95degC",
        "--fluid water --wall-temperature 180degC --pressure 20bar",
        "--fluid INCOMP::MEG-30% --wall-temperature=-10degC",
    ],
)
def test_a_stream_that_stays_liquid(run, words):
    result = run(f"{TUBE} {words}")
    assert result.exit_code == 0
    assert not re.search("boils|freezes|leaves the range", result.stderr)


@pytest.mark.parametrize(
    "words",
    [
        "heat square side=1mm --velocity 0.4 --length 0.2 --fluid water --wall-temperature 30C",
        "pipe circle diameter=0.2mm --length 1m --pressure-drop 1kPa --fluid air",
        "pipe rectangle width=50um height=1.2um --length 4mm --pressure-drop 5kPa --fluid water",
        "pipe triangle a=1cm b=1cm c=1cm --length 9m --velocity 3 --fluid water",
        "pipe annulus outer_diameter=5cm inner_diameter=3cm --length 9m --velocity 3 --fluid water",
        "pipe circle diameter=15mm --length 9m --velocity 2 --fluid water --minor-loss ball-valve",
    ],
)
def test_ordinary_cases_get_no_warning(run, words):
    result = run(words)
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.parametrize(
    ("name", "state", "said"),
    [("Benzene", {"temperature": 253.15}, "solid"), ("R134a", {"temperature": 500}, "data .* end")],
)
def test_a_named_fluid_outside_its_data(name, state, said):
    with pytest.warns(DuctWarning, match=said):
        Fluid.named(name, **state)


@pytest.mark.parametrize(("name", "T", "p"), [("water", 655, 25e6), ("air", 150, 6e6)])
def test_the_conductivity_rises_near_the_critical_point(name, T, p):
    fluid = Fluid.named(name, temperature=T, pressure=p)
    expected = [PropsSI(key, "T", T, "P", p, name) for key in "LV"]
    assert [fluid.conductivity, fluid.viscosity] == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("watr", "Did you mean water", "CoolProp"),
        ("honey", "density and its viscosity", "CoolProp"),
        ("benzen", "Did you mean Benzene", "pip"),
        ("R134a", "pip install CoolProp", "no fluid"),
    ],
)
def test_coolprop_is_advised_only_where_it_would_help(monkeypatch, name, said, unsaid):
    monkeypatch.setitem(sys.modules, "CoolProp.CoolProp", None)
    with pytest.raises(DuctError, match=said) as raised:
        Fluid.named(name)
    assert unsaid not in str(raised.value)


def test_the_list_of_coolprops_names_has_its_fluids():
    fluids = set(get_global_param_string("FluidsList").split(","))
    missing = {name.lower() for name in fluids} - set(map(str.lower, coolprop.pure_fluids()))
    # A later CoolProp may add a few.
    assert len(missing) < 0.1 * len(fluids)


@pytest.mark.parametrize(
    ("Pr", "x_star", "Nu"), [(0.7, 0.001, 23.95), (7, 0.001, 18.593), (7, 1e-4, 52.728)]
)
def test_a_developing_velocity_is_said_with_its_size(run, Pr, x_star, Nu):
    """Nu is that of a pipe with a uniform inlet, by marching with finite volumes."""
    fluid = f"--density 1 --viscosity 1 --conductivity 1 --heat-capacity {Pr}"
    length = x_star * 1000 * Pr
    result = run(
        f"heat circle diameter=1 {fluid} --flow-rate {250 * math.pi} --length {length} --json"
    )
    gain = number_after("h is about", result.stderr) / 100
    assert json.loads(result.stdout)["Nu_mean"] * (1 + gain) == pytest.approx(Nu, rel=0.07)


def test_turbulent_heat_is_marked_as_a_correlation(run):
    """Dittus and Boelter's Nu is 0.023 Re^0.8 Pr^0.4."""
    result = run("heat circle diameter=2cm --fluid water --flow-rate 30L/min --length 9m --json")
    found = json.loads(result.stdout)
    assert found["Nu_mean"] == pytest.approx(0.023 * found["Re"] ** 0.8 * found["Pr"] ** 0.4, 0.15)
    assert found["correlation"] == "Gnielinski"


def test_turbulent_mud_is_called_unusable_with_its_size():
    """At the index 1, Dodge and Metzner's law is Prandtl's: f = 0.0180 at Re = 100,000."""
    duct = Duct(shapes.circle(0.1), length=100)
    with pytest.warns(DuctWarning, match="not usable") as caught:
        duct.operate(NonNewtonian(1000, consistency=1e-3), velocity=1)
    assert number_after("about", str(caught[0].message)) == pytest.approx(
        0.018 * 1e5 / 64, rel=0.03
    )
    with pytest.warns(DuctWarning, match="not usable.*times as high"):
        duct.operate(NonNewtonian(1200, consistency=0.1, index=0.7, yield_stress=3), velocity=5)


def test_a_gas_that_slips(run):
    """Air's mean free path is 65 nm, and a slot's flow rises by 6 slip lengths over its gap."""
    slot = "rectangle width=50um height=1.2um --length 4mm --fluid air"
    for words in (f"pipe {slot} --pressure-drop 5kPa", f"solve {slot}"):
        said = run(words).stderr
        assert number_after("Knudsen number of", said) == pytest.approx(0.065 / 2.34, rel=0.03)
        assert number_after("is about", said) == pytest.approx(600 * 0.075 / 1.2, rel=0.05)
        assert "not usable" in said


def test_the_correlations_are_as_far_off_as_the_manual_says():
    assert correlations.developing_friction().failures == []
    bundles = correlations.rod_bundles()
    assert bundles.failures == []
    assert all(check["warned"] for check in bundles.checks if check["on_D_eff"] > 0.1)
    assert not any(check["warned"] for check in bundles.checks if "1.33" in check["name"])


def test_a_thin_gap_may_be_turbulent_though_Re_eff_is_low(run):
    plates = Duct(shapes.parallel_plates(0.01), length=100)
    with pytest.warns(DuctWarning, match="Re based on D_h is 3400"):
        assert plates.operate(WATER, velocity=0.17).regime == "laminar"
    assert plates.operate(WATER, velocity=0.11).regime == "laminar"
    assert "may not be laminar" in run("solve parallel_plates gap=1 --re 3400").stderr


def test_a_round_pipe_calculator_sizes_with_64(run):
    words = "--length 10 --flow-rate 1e-4 --pressure-drop 1000 --density 1000 --viscosity 1 --json"
    alone = json.loads(run(f"pipe rectangle width=4 height=1 {words}").stdout)["D_h_alone"]
    assert (alone["darcy_f"] * alone["Re"], alone["pressure_drop"]) == pytest.approx((64, 1000))


@pytest.mark.parametrize("words", ["--conductivity 0", "--heat-capacity 0", "--wall-temperature 0"])
def test_a_zero_is_not_taken_for_nothing_given(run, words):
    result = run(f"{TUBE} --fluid water {words}")
    assert result.exit_code == 2
    assert "must be positive" in result.stderr


def test_h_follows_the_units(run):
    words = f"{TUBE} --fluid water"
    h = json.loads(run(f"{words} --json").stdout)["h"]
    shown = re.search(r"\nh +([0-9.]+) Btu/", run(f"{words} --us").stdout)
    assert float(shown[1]) == pytest.approx(h / 5.6783, rel=1e-3)


def test_hoopers_fittings_are_not_extrapolated_to_a_capillary():
    duct = Duct(shapes.circle(5e-4), length=1, minor_loss="long radius elbow")
    assert duct.minor_loss == pytest.approx(0.2 * (1 + 4))
    with pytest.warns(DuctWarning, match="not extrapolated below 6.35 mm"):
        duct.operate(WATER, velocity=20)


def test_a_check_valve_holds_in_a_single_duct():
    duct = Duct(shapes.circle(0.08), length=50, minor_loss="swing check valve")
    for fluid in (WATER, NonNewtonian(1000, consistency=1, index=0.5)):
        with pytest.warns(DuctWarning, match="check valve shuts"):
            point = duct.operate(fluid, head_loss=-2)
        assert (point.flow_rate, point.pressure_drop) == (0, pytest.approx(-19613.3))
    with pytest.warns(DuctWarning, match="would not allow"):
        duct.operate(WATER, flow_rate=-0.01)


def test_an_infinite_peak_shear_is_explained(run, write):
    angles = [k * math.tau / 40 for k in range(40)]
    radii = [4 + 0.8 * math.cos(3 * angle) for angle in angles]
    write(
        "cap.csv",
        "".join(
            f"{r * math.cos(a)},{r * math.sin(a)}\n" for r, a in zip(radii, angles, strict=True)
        ),
    )
    text = run("pipe cap.csv --unit mm --length 1 --velocity 0.01 --fluid water").stdout
    assert re.search(r"peak_wall_shear +infinite +[0-9.]+ Pa\n", text)
    assert "facets" in text
    assert "--smooth" in text


@pytest.mark.parametrize("command", ["pipe", "channel", "solve"])
def test_a_size_given_as_an_option_gets_its_own_advice(run, command):
    result = run(f"{command} circle --diameter 50mm")
    assert result.exit_code == 2
    assert "diameter=50mm" in result.stderr


def test_replace_keeps_what_it_does_not_change():
    water = Fluid.named("water", temperature=350)
    for thicker in (dataclasses.replace(water, viscosity=1), pickle.loads(pickle.dumps(water))):
        kept = thicker.conductivity, thicker.heat_capacity, thicker.vapour_pressure
        assert kept == pytest.approx((0.665, 4194, 41680), rel=5e-3)

    duct = Duct(solve(shapes.circle(0.0254), tol=1e-8), length=5, minor_loss="long radius elbow")
    longer = dataclasses.replace(duct, length=9)
    assert (longer.length, longer.flow, longer.minor_loss) == (9, duct.flow, pytest.approx(0.4))
    assert dataclasses.replace(duct, section=shapes.circle(0.0508)).minor_loss == pytest.approx(0.3)
    assert dataclasses.replace(duct, minor_loss=2).minor_loss == 2
    with collected_warnings() as messages:
        longer.operate(WATER, velocity=0.01)
    assert "fittings" in messages[0]
    channel = Channel(shapes.circle(1), slope=0.001, manning=0.015)
    assert dataclasses.replace(channel, slope=0.002).slope == 0.002
