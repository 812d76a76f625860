"""`Duct.heat` and `ductfem heat` under a load, with a solid, and in every regime."""

import json
import math
import pickle
from dataclasses import replace

import meshio
import mpmath
import numpy as np
import pytest

from ductfem import Duct, DuctError, Fluid, shapes
from ductfem.base.errors import collected_warnings

# In a pipe 1 mm across, this fluid has Pr = 10, and Re = 1000 at 1 m/s.
FLUID = Fluid(1000, 1e-3, conductivity=0.5, heat_capacity=5000)
WATER, BORE = Fluid.named("water"), shapes.circle(1e-3)
TUBE = {"solid": shapes.circle(2e-3), "solid_conductivity": 2.0}
FINS = {
    "solid": shapes.rectangle(2e-3, 3e-3),
    "solid_conductivity": "stainless",
    "heated": "bottom",
}
PLATE = "heat rectangle width=0.3mm height=2mm --count 40 --length 30mm --fluid water --power 300W"
PLATE += " --heated bottom --solid-conductivity copper"
BLOCK = "--solid", "rectangle width=0.6mm height=3mm at=0,-0.5mm"


def quietly(duct, fluid=FLUID, **given):
    with collected_warnings():
        return duct.heat(fluid, **given)


def said(duct, fluid=FLUID, **given):
    with collected_warnings() as messages:
        duct.heat(fluid, **given)
    return " ".join(messages)


def gnielinski(Re, Pr):
    """This uses Petukhov's friction factor, which is within 4% of Colebrook's."""
    eighth = (0.79 * math.log(Re) - 1.64) ** -2 / 8
    return eighth * (Re - 1000) * Pr / (1 + 12.7 * eighth**0.5 * (Pr ** (2 / 3) - 1))


@pytest.mark.parametrize("condition", ["H1", "H2"])
def test_a_load_on_pipes_follows_shah_and_london(condition):
    """At x* = 0.01, the local Nu is 6.148."""
    result = quietly(Duct(BORE, length=0.1, count=3), velocity=1, power=6, condition=condition)
    bulk, film = 2 / (math.pi / 4e3 * 5000), 2 / (0.1 * math.pi * 0.5 * 6.148)
    assert result.outlet_temperature - 293.15 == pytest.approx(bulk, rel=1e-9)
    assert result.peak_temperature - 293.15 == pytest.approx(bulk + film, rel=1e-3)
    assert result.thermal_resistance == pytest.approx((bulk + film) / 6, rel=1e-3)
    assert result.pressure_drop == pytest.approx(3200, rel=1e-6)
    assert result.pumping_power == pytest.approx(3200 * 3 * math.pi / 4e6, rel=1e-6)
    assert result.correlation is None


@pytest.mark.parametrize("velocity", [1, 3, 30])
def test_a_tube_wall_is_in_series_with_the_film_in_every_regime(velocity):
    duct, wall = Duct(BORE, length=10), math.log(2) / (2 * math.pi * 2.0 * 10)
    bare, thick = (quietly(duct, velocity=velocity, power=1, **more) for more in ({}, TUBE))
    # In transition the conductances are interpolated, which is not quite a series.
    allowed = 1e-4 if velocity != 3 else 0.15
    assert thick.thermal_resistance == pytest.approx(bare.thermal_resistance + wall, rel=allowed)


def test_turbulent_flow_follows_gnielinski():
    duct, capacity = Duct(BORE, length=0.5), math.pi / 4e3 * 30 * 5000
    h = gnielinski(30_000, 10) * 500
    conductance = 0.5 / (1 / (h * math.pi * 1e-3) + math.log(2) / (4 * math.pi))
    result = quietly(duct, velocity=30, wall_temperature=350, **TUBE)
    assert (result.regime, result.correlation) == ("turbulent", "Gnielinski")
    assert result.h == pytest.approx(h, rel=0.01)
    assert result.effectiveness == pytest.approx(-math.expm1(-conductance / capacity), rel=1e-3)


def test_a_thick_tube_at_one_temperature_decays_at_the_graetz_rate():
    """Behind a wall, the first mode is a Kummer function with φ' + Bi φ = 0 at the bore."""

    def mode(r, root):
        return mpmath.exp(-root * r**2 / 2) * mpmath.hyp1f1(0.5 - root / 4, 1, root * r**2)

    def mismatch(root):
        return mpmath.diff(lambda r: mode(r, root), 1) + 4 / math.log(2) * mode(1, root)

    rate = 2 * float(mpmath.findroot(mismatch, 2.3)) ** 2
    # These lengths are at x* = 0.3 and 0.4.
    near, far = (quietly(Duct(BORE, length=length), velocity=1, **TUBE).NTU for length in (3, 4))
    assert (far - near) / 0.1 == pytest.approx(rate, rel=1e-5)


def test_a_thin_fin_in_turbulent_flow_has_the_textbook_efficiency():
    """Half a fin stands on each side of the channel, and is heated at its root."""
    fins = shapes.rectangle(2.04e-3, 2e-3)
    metal = {"solid": fins, "solid_conductivity": 2000, "heated": "bottom"}
    result = quietly(Duct(shapes.square(2e-3), length=1), velocity=5, power=1, **metal)
    m = math.sqrt(result.h / (2000 * 2e-5))
    rise = result.wall_temperatures[-1] - result.outlet_temperature
    assert rise == pytest.approx(1 / (2 * 2000 * 2e-5 * m * math.tanh(m * 2e-3)), rel=2e-3)


@pytest.mark.parametrize("developing", [False, True])
@pytest.mark.parametrize("solid", [{}, FINS], ids=["bare", "solid"])
@pytest.mark.parametrize("heating", [{"power": 5}, {"wall_temperature": 320}], ids=["load", "wall"])
def test_heat_is_conserved_and_continuous_through_transition(developing, solid, heating):
    duct = Duct(BORE, length=0.2, developing=developing)
    speeds = [1, 2.2999, 2.3003, 3, 3.9995, 4.0001, 10]
    results = [quietly(duct, velocity=speed, **heating, **solid) for speed in speeds]
    resistances = [result.thermal_resistance for result in results]
    assert resistances == sorted(resistances, reverse=True)
    assert resistances[1] == pytest.approx(resistances[2], rel=1e-3)
    assert resistances[4] == pytest.approx(resistances[5], rel=1e-3)
    for speed, result in zip(speeds, results, strict=True):
        carried = speed * math.pi / 4e3 * 5000 * (result.outlet_temperature - 293.15)
        assert heating.get("power", result.heat_rate) == pytest.approx(carried, rel=1e-9)
        if not solid:
            steps = np.subtract(result.wall_temperatures, result.bulk_temperatures)
            mean = np.trapezoid(steps, result.distances) / 0.2
            if "wall_temperature" in heating:
                mean = (steps[0] - steps[-1]) / math.log(steps[0] / steps[-1])
            assert result.h * math.pi * 1e-3 * 0.2 * mean == pytest.approx(carried, rel=1e-6)


def test_the_saved_outlet_field_carries_the_load(tmp_path):
    result = quietly(Duct(BORE, length=0.1), velocity=1, power=2, **FINS)
    result.save(tmp_path / "a.vtu")
    mesh = meshio.read(tmp_path / "a.vtu")
    cells, z = mesh.cells[0].data, mesh.points[:, 0] + 1j * mesh.points[:, 1]
    areas = abs(((z[cells[:, 1]] - z[cells[:, 0]]).conj() * (z[cells[:, 2]] - z[cells[:, 0]])).imag)
    u, rise = 2 * np.maximum(1 - abs(z / 5e-4) ** 2, 0), mesh.point_data["temperature"] - 293.15
    carried = 5e6 * areas / 2 @ (u * rise)[cells[:, 3:]].mean(axis=1)
    assert carried == pytest.approx(2, rel=5e-3)
    assert rise.max() + 293.15 == pytest.approx(result.peak_temperature, abs=1e-3)


def test_a_passage_with_less_flow_runs_hotter():
    """Under H2, the pipes get 1/3 and 2/3 of the heat, but 1/17 and 16/17 of the flow."""
    pipes = Duct(BORE | shapes.circle(2e-3).translated(5e-3, 0), length=10)
    result = quietly(pipes, mass_flow=1e-4, power=1, condition="H2")
    rise = 17 / 3 / 0.5 + 1 / 3 / (10 * math.pi * 0.5 * 48 / 11)
    assert result.thermal_resistance == pytest.approx(rise, rel=1e-4)
    assert math.hypot(*result.peak_at) == pytest.approx(5e-4)


def test_a_developing_velocity_follows_the_marched_solution():
    """At Pr = 7 and x* = 0.001, marching gives Nu_mean = 18.593, where Graetz gives 15.4."""
    duct = Duct(BORE, length=0.007, developing=True)
    result = quietly(duct, replace(FLUID, heat_capacity=3500), velocity=1)
    assert (result.Nu_mean, result.correlation) == (pytest.approx(18.593, rel=0.075), "flat plate")


def test_mean_properties_are_those_half_way():
    duct = Duct(BORE, length=1)
    result = quietly(duct, WATER, flow_rate=1e-7, power=16.7, mean_properties=True)
    # Water at 40 °C has a viscosity of 0.6527 mPa s and a density of 992.2 kg/m³.
    assert result.fluid.temperature == pytest.approx(313.15, abs=0.03)
    assert result.flow_rate == pytest.approx(1e-7)
    drop = 128 * 0.6527e-3 * 1e-7 * 998.2 / 992.2 / (math.pi * 1e-12)
    assert result.pressure_drop == pytest.approx(drop, rel=1e-3)
    for heating in ({"power": 16.7}, {"wall_temperature": 350}):
        other = quietly(duct, WATER, pressure_drop=drop, mean_properties=True, **heating)
        assert other.fluid.temperature == pytest.approx((293.15 + other.outlet_temperature) / 2)


@pytest.mark.parametrize(
    ("size", "length", "given", "words"),
    [
        (1e-3, 1, {"flow_rate": 1e-7, "power": 16.7}, "its viscosity is 35% lower"),
        (1e-3, 0.1, {"velocity": 1, "wall_temperature": 365}, "Sieder and Tate"),
        (0.02, 5, {"velocity": 0.02, "power": 100}, "Buoyancy"),
        (1e-3, 0.1, {"velocity": 1, "power": 100}, "boils at 373.1 K. The wall"),
        (1e-3, 1, {"flow_rate": 1e-7, "power": 99, "mean_properties": True}, "not usable"),
        (
            1e-3,
            0.02,
            {"velocity": 0.1, "power": 0.1, **TUBE, "solid_conductivity": "copper"},
            "along the solid",
        ),
        (1e-4, 0.1, {"pressure_drop": 5e6, "power": 0.2}, "warms the fluid by about 1.2 K"),
        (1e-3, 0.005, {"velocity": 2, "power": 0.1}, "h is about"),
    ],
)
def test_what_is_left_out_is_said_where_it_matters(size, length, given, words):
    assert words in said(Duct(shapes.circle(size), length=length), WATER, **given)


def test_a_hot_plastic_tube_does_not_boil_its_cool_inside():
    plastic = {"solid": shapes.circle(3e-3), "solid_conductivity": "PTFE"}
    duct, given = Duct(BORE, length=1), {"velocity": 2, "power": 150, **plastic}
    assert quietly(duct, WATER, **given).peak_temperature > 400
    assert "boils" not in said(duct, WATER, **given)


def test_the_correlation_is_held_to_its_range():
    assert "not reliable" in said(
        Duct(BORE, length=1), replace(FLUID, conductivity=500), velocity=9
    )


def test_a_cusp_under_a_uniform_flux_is_infinitely_hot():
    duct = Duct(shapes.annulus(2e-3, 1e-3, 5e-4), length=1)
    given = {"velocity": 0.1, "power": 1, "condition": "H2"}
    assert "infinitely hot" in said(duct, **given)
    assert quietly(duct, **given).peak_temperature == math.inf


def test_a_starved_passage_is_named_beyond_laminar_flow():
    pipes = Duct(shapes.circle(6e-3) | shapes.circle(6e-4).translated(0.01, 0), length=0.5)
    assert "not usable" in said(pipes, WATER, flow_rate=1.25e-5, power=50, condition="H2")


def test_a_negative_load_cools_and_no_load_keeps_its_resistance():
    hot, none, cold = (quietly(Duct(BORE, length=0.1), velocity=1, power=p) for p in (2, 0, -2))
    assert hot.peak_temperature + cold.peak_temperature == pytest.approx(2 * none.peak_temperature)
    assert none.thermal_resistance == cold.thermal_resistance > 0


def test_a_pickle_keeps_the_result_and_can_be_drawn():
    result = quietly(Duct(BORE, length=0.1), velocity=9, power=2, **FINS)
    loaded = pickle.loads(pickle.dumps(result))
    assert loaded == result
    assert "K/W" in loaded.plot().get_suptitle()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"power": 1, "wall_temperature": 300}, "not both"),
        ({"power": 1, "solid": BORE}, "together"),
        ({"power": 1, "condition": "T"}, "H1"),
        ({"power": 1, "condition": "H2", **TUBE}, "spreads the heat itself"),
        ({"power": -1e6}, "absolute zero"),
        ({"power": 1, "mean_properties": True}, "by its name"),
        ({**TUBE, "solid_conductivity": "coper"}, "copper"),
        ({"velocity": -1}, "must be positive"),
    ],
)
def test_bad_input_is_refused(given, words):
    with pytest.raises(DuctError, match=words):
        quietly(Duct(BORE, length=0.1), **{"velocity": 1} | given)


def test_one_command_rates_a_cold_plate_without_a_warning(run, tmp_path):
    saves = "--save a.csv --save a.html --save a.png"
    found = json.loads(run(f"{PLATE} --flow-rate 1L/min --json {saves}", *BLOCK).stdout)
    assert "warnings" not in found
    assert found["outlet_temperature"] == pytest.approx(293.15 + 300 / (998.2 * 4184 / 6e4), 1e-5)
    assert {"Nu_H1", "Nu_H2", "Nu_T", "NTU", "h", "heat_rate", "error", "resistance"} <= set(found)
    rows = (tmp_path / "a.csv").read_text(encoding="utf-8").split()
    assert rows[0] == "distance,bulk_temperature,wall_temperature,peak_temperature"
    assert float(rows[-1].split(",")[-1]) == found["peak_temperature"]


def test_the_solid_can_be_swept_and_searched(run):
    words = "heat circle diameter=1 --conductivity-ratio 2 --json"
    rows = json.loads(run(words, "--solid", "circle diameter=2,4").stdout)["rows"]
    expected = [(11 / 48 + math.log(d) / 4) / math.pi for d in (2, 4)]
    assert [row["solid_diameter"] for row in rows] == [2, 4]
    assert [row["resistance"] for row in rows] == pytest.approx(expected, rel=1e-6)
    search = f"{words} --find solid_diameter --target resistance={expected[1]}"
    found = json.loads(run(search, "--solid", "circle diameter=2").stdout)
    assert found["found"]["solid_diameter"] == pytest.approx(4, rel=1e-5)


def test_a_load_is_found_for_a_temperature(run):
    words = "heat circle diameter=1mm --length 10cm --velocity 1 --power 1W --density 1000"
    words += " --viscosity 1cP --conductivity 0.5 --heat-capacity 5000 --find power --json"
    found = json.loads(run(f"{words} --target peak_temperature=30degC").stdout)
    resistance = 1 / (math.pi / 4e3 * 5000) + 1 / (0.1 * math.pi * 0.5 * 6.148)
    assert found["power"] == pytest.approx(10 / resistance, rel=1e-3)


def test_one_drawing_gives_the_fluid_and_the_solid(run):
    shapes.annulus(2e-3, 1e-3).save("tube.dxf")
    words = "heat tube.dxf --region holes --solid tube.dxf --conductivity-ratio 2"
    found = json.loads(run(f"{words} --json").stdout)
    assert found["resistance"] == pytest.approx((11 / 48 + math.log(2) / 4) / math.pi, rel=1e-6)
    words = "heat circle diameter=1mm --solid tube.dxf --conductivity-ratio 2 --save tube.dxf"
    assert "would overwrite the input" in run(words).stderr


def test_one_picture_gives_the_fluid_and_the_solid(run, tmp_path):
    radius = np.hypot(*np.mgrid[-90:91, -90:91])
    np.save(tmp_path / "tube.npy", (radius > 40) & (radius < 80))
    words = "heat tube.npy --pixel 1um --region holes --solid tube.npy --conductivity-ratio 2"
    found = json.loads(run(f"{words} --tol 1e-3 --json").stdout)
    assert found["resistance"] == pytest.approx((11 / 48 + math.log(2) / 4) / math.pi, rel=5e-3)


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("annulus outer_diameter=8mm inner_diameter=4mm offset=0.01mm", "a thin gap"),
        ("square side=8", "have no unit"),
        ("square side=3mm", f"touches {1 - 4 * math.acos(0.75) / math.pi:.2%} of"),
    ],
)
def test_a_block_that_is_probably_a_slip(run, block, words):
    result = run("heat circle diameter=4mm --conductivity-ratio 9 --tol 1e-2 --solid", block)
    assert words in result.output
