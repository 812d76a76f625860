import json
import math
import pickle

import meshio
import numpy as np
import pytest
from sections import random_section

from ductfem import Duct, DuctError, Fluid, heat_transfer, shapes
from ductfem.validate import tables, transport


def numbers(heat):
    return heat.Nu_H1, heat.Nu_H2, heat.Nu_T


@pytest.mark.parametrize("case", range(len(transport.CLOSED_FORMS)))
def test_closed_forms(case):
    assert (check := transport.closed_form_check(case))["passed"], check


@pytest.mark.parametrize("row", tables.table("heat"), ids=tables.title)
def test_ngsolves_values(row):
    assert [check for check in transport.heat_checks(row) if not check["passed"]] == []


@pytest.mark.parametrize("seed", range(8))
def test_the_error_is_honest_on_random_sections_when_turned_and_scaled(seed):
    section = random_section(seed).named("hot", near=np.random.default_rng(seed).uniform(-1, 1, 2))
    true = heat_transfer(section.rotated(20).scaled(3), heated="hot", tol=1e-9)
    for tol in (1e-3, 1e-6):
        found = heat_transfer(section, heated="hot", tol=tol)
        assert numbers(found) == pytest.approx(numbers(true), rel=found.error + true.error)
    assert true.Nu_T < true.Nu_H1
    [wall] = true.wall_heat("T")
    assert (wall.share, wall.length) == pytest.approx((1, true.heated_perimeter))


def test_a_half_has_the_numbers_of_the_whole():
    half = heat_transfer(shapes.square(1).shear_free("left"), heated=["bottom"])
    assert numbers(half) == pytest.approx((3.5139357008, 3.4904793689, 3.156858953), rel=1e-6)


@pytest.mark.parametrize("section", [shapes.rectangle(1000, 1), shapes.annulus(2, 1, 0.5)])
def test_slots_and_cusps_converge(section):
    found, finer = heat_transfer(section), heat_transfer(section.rotated(30), tol=1e-7)
    assert numbers(found) == pytest.approx(numbers(finer), rel=found.error + finer.error)


def test_the_fields_of_a_pipe():
    heat = pickle.loads(pickle.dumps(heat_transfer(shapes.circle(2))))
    r = np.array([0, 0.5, 1, 2])
    expected = np.where(r > 1, math.nan, 6 / 11 * (3 - 4 * r**2 + r**4))
    for condition in ("H1", "H2"):
        np.testing.assert_allclose(heat.temperature(r, 0, condition), expected, atol=1e-4)
    assert heat.wall_heat()[0].flux == pytest.approx(1, rel=1e-3)
    # Lévêque's limit.
    assert heat.Nu_mean(1e-12) * 1e-4 == pytest.approx(
        1.5 / math.gamma(4 / 3) * (8 / 9) ** (1 / 3), rel=1e-3
    )


def test_the_heat_divides_between_walls_as_their_flux_says():
    heat = heat_transfer(shapes.annulus(2, 1, 0.2))
    for wall in heat.wall_heat("H1"):
        assert np.trapezoid(wall.flux, wall.s) / heat.heated_perimeter == pytest.approx(
            wall.share, rel=1e-3
        )


def test_separate_pipes():
    heat = heat_transfer(shapes.circle(2) | shapes.circle(1, (3, 0)))
    D_h, Q = 5 / 3, 17 / 16
    assert heat.Nu_H2 == pytest.approx(48 / 11, rel=1e-6)
    assert heat.Nu_T == pytest.approx(3.6567934578 * Q * D_h / 3, rel=1e-6)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: heat_transfer(shapes.square(1), heated=[]), "no wall is heated"),
        (lambda: heat_transfer(shapes.parallel_plates(1), heated="left"), "only shear-free"),
        (lambda: heat_transfer(shapes.square(1), heated="floor"), "bottom, left, right, top"),
        (
            lambda: heat_transfer(shapes.square(1) | shapes.circle(1, (2, 0)), heated="top"),
            "no heated",
        ),
        (lambda: heat_transfer(shapes.square(1)).Nu_mean(0), "positive"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(DuctError, match=cause):
        make()


def test_the_command_gives_the_outlet_temperature(run, tmp_path):
    fluid = "--density 1000 --viscosity 1cP --conductivity 0.5 --heat-capacity 5kJ/kg.K"
    words = f"heat circle diameter=1mm {fluid} --length 1cm --wall-temperature 70C --flow-rate"
    saves = "--save a.vtu --save a.html --save a.csv"
    found = json.loads(run(f"{words} {math.pi / 4e7} --json {saves}").stdout)
    assert found["h"] == pytest.approx(7.155 * 500, rel=1e-3)
    assert found["outlet_temperature"] == pytest.approx(343.15 - 50 * math.exp(-0.2862), abs=0.01)
    assert meshio.read(tmp_path / "a.vtu").point_data["temperature_H1"].max() == pytest.approx(
        18 / 11, 1e-3
    )
    assert "Nu_mean" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Gnielinski's correlation" in run(f"{words} 1L/min").stdout


def test_a_sweep_adds_the_numbers_for_walls_by_place(run):
    text = run("sweep rectangle width=2 height=1 --heated y=-0.5 --columns fRe,Nu_H1").stdout
    head, row = (line.split(",") for line in text.split())
    assert head == ["width", "height", "fRe", "Nu_H1", "warning", "message"]
    assert float(row[3]) == pytest.approx(3.5139357008, rel=1e-6)


def test_the_outlet_temperature_of_a_pipe_follows_graetz():
    """At x* = 0.2, Graetz's series is its first term: 0.81905 exp(−4 · 3.6568 x*)."""
    fluid = Fluid(1000, 1e-3, conductivity=0.5, heat_capacity=4000)
    rate, diameter = 1e-6, 0.002
    length = 0.2 * diameter * (4 * 1000 * rate / (np.pi * diameter * 1e-3)) * 8
    duct = Duct(shapes.circle(diameter), length=length)
    result = duct.heat(fluid, flow_rate=rate, inlet_temperature=300, wall_temperature=350)
    assert 350 - result.outlet_temperature == pytest.approx(
        50 * 0.81905 * np.exp(-4 * 3.6568 * 0.2), rel=1e-3
    )
    assert result.heat_rate == pytest.approx(4 * (result.outlet_temperature - 300))
