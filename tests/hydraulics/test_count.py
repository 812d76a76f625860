"""A duct with a count is that many separate ducts in parallel."""

import json
import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ductfem import Duct, DuctError, Fluid, Network, Node, NonNewtonian, shapes, solve
from ductfem.base.errors import collected_warnings
from ductfem.base.frozen import field_values

N = 7
WATER, OIL = Fluid(1000, 1e-3), Fluid(900, 0.2)
MELT = NonNewtonian(1100, consistency=3, index=0.6)
TOTALS = {"flow_rate": N, "mass_flow": N, "power": N, "wall_force": N, "resistance": 1 / N}
GIVENS = {
    "flow_rate": 2e-4,
    "mass_flow": -0.2,
    "velocity": 0.7,
    "pressure_drop": 9e4,
    "head_loss": 3,
}
TUBE = solve(shapes.circle(0.01))
TWINS = solve(shapes.circle(0.01) | shapes.circle(0.006, (0.02, 0)))
RING = solve(shapes.annulus(0.02, 0.01))
FITTED = Duct(TUBE, length=3, rise=1, minor_loss=["inlet", {"expansion": shapes.circle(0.02)}])
CASES = {
    "turbulent": (FITTED, WATER, {}),
    "developing": (Duct(TUBE, length=0.05, developing=True), OIL, {}),
    "passages": (Duct(TWINS, length=2, minor_loss=2), WATER, {}),
    "no length": (Duct(TWINS, length=0, minor_loss=2), WATER, {}),
    "non-Newtonian": (FITTED, MELT, {}),
    "sliding": (Duct(RING, length=2, minor_loss=3), OIL, {"moving": "inner", "wall_speed": 2}),
    "sliding passages": (Duct(TWINS, length=2), OIL, {"moving": "outer", "wall_speed": 2}),
}


@pytest.mark.parametrize("given", GIVENS)
@pytest.mark.parametrize("case", CASES)
def test_rates_are_totals_and_the_rest_is_for_one_duct(case, given):
    duct, fluid, walls = CASES[case]
    with collected_warnings() as of_one:
        one = duct.operate(fluid, **{given: GIVENS[given]}, **walls)
    with collected_warnings() as of_many:
        total = GIVENS[given] * TOTALS.get(given, 1)
        many = replace(duct, count=N).operate(fluid, **{given: total}, **walls)
    assert of_many == of_one
    for name, value in field_values(one).items():
        expected = value * TOTALS[name] if value and name in TOTALS else value
        if isinstance(value, float | tuple):
            expected = pytest.approx(expected, rel=1e-9)
        assert getattr(many, name) == expected, name


def test_hagen_and_poiseuille():
    point = Duct(TUBE, length=2, count=40).operate(OIL, pressure_drop=1e4)
    assert point.flow_rate == pytest.approx(40 * math.pi * 1e-8 * 1e4 / (128 * 0.2 * 2), rel=1e-5)


@pytest.mark.parametrize("case", ["turbulent", "passages", "non-Newtonian"])
def test_sizing_shares_the_flow(case):
    duct, fluid, _ = CASES[case]
    with collected_warnings():
        one = duct.sized(fluid, flow_rate=2e-4, pressure_drop=5e4)
        many = replace(duct, count=N).sized(fluid, flow_rate=N * 2e-4, pressure_drop=5e4)
    assert (many.count, many.section.D_h) == (N, pytest.approx(one.section.D_h, rel=1e-9))


def test_the_cheapest_size_pays_for_each_duct():
    bundle = Duct(TUBE, length=10, count=N)
    best = bundle.economic(OIL, flow_rate=N * 1e-4, capital=100, exponent=1, power_cost=1)
    expected = (512 * 0.2 * 10 * 1e-8 / (math.pi * 100)) ** 0.2
    assert best.section.D_h == pytest.approx(expected, rel=1e-5)


def test_the_heat_rate_is_a_total():
    duct, water = Duct(shapes.circle(0.002), length=1), Fluid.named("water")
    one = duct.heat(water, flow_rate=1e-6, wall_temperature=300)
    many = replace(duct, count=N).heat(water, flow_rate=N * 1e-6, wall_temperature=300)
    assert (many.count, many.heat_rate) == (N, pytest.approx(N * one.heat_rate))
    for name in ("Re", "h", "NTU", "outlet_temperature"):
        assert getattr(many, name) == pytest.approx(getattr(one, name))


def banks(ducts, counts, is_explicit):
    """Solve banks of ducts in series, with either one link for each bank or one for each duct."""
    nodes = {k: Node() for k in range(len(ducts))} | {0: Node(pressure=2e4)}
    nodes[len(ducts)], links = Node(elevation=0.01, pressure=0), {}
    for k, (duct, count) in enumerate(zip(ducts, counts, strict=True)):
        parts = [duct] * count if is_explicit else [replace(duct, count=count)]
        links |= {f"{k}.{n}": (k, k + 1, part) for n, part in enumerate(parts)}
    with collected_warnings() as warnings:
        return Network(nodes, links).operate(WATER), warnings


def test_a_network_agrees_with_separate_links():
    ducts = [replace(FITTED, rise=0), Duct(TWINS, length=2, minor_loss=1), Duct(RING, length=9)]
    (many, _), (each, _) = (banks(ducts, (2, N, 3), explicit) for explicit in (False, True))
    assert many.links["1.0"].flow_rate == pytest.approx(N * each.links["1.0"].flow_rate, rel=1e-9)
    assert many.links["1.0"].Re == pytest.approx(each.links["1.0"].Re, rel=1e-9)
    np.testing.assert_allclose(many.grade_lines(), each.grade_lines(), rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(("counts", "is_continued"), [((3, 3), True), ((2, 3), False)])
def test_each_duct_carries_on_into_only_one_other(counts, is_continued):
    ducts = [Duct(shapes.circle(3e-4), length=0.005, developing=True)] * 2
    _, warnings = banks(ducts, counts, is_explicit=False)
    assert any("continues a duct" in warning for warning in warnings) == is_continued


def test_a_huge_count_makes_no_copies():
    nodes = {"in": Node(pressure=1), "out": Node(pressure=0)}
    state = Network(nodes, {"a": ("in", "out", Duct(TUBE, length=1, count=10**15))}).operate(OIL)
    assert state.links["a"].flow_rate == pytest.approx(1e7 * math.pi / (128 * 0.2), rel=1e-5)


def test_pickles():
    assert pickle.loads(pickle.dumps(replace(FITTED, count=N))).count == N
    for path in (Path(__file__).parents[1] / "released").glob("*/duct.pickle"):
        assert pickle.loads(path.read_bytes()).count == 1


@pytest.mark.parametrize("count", [0, -2, 2.5, True, "4", None, math.inf, 10**400])
def test_a_count_is_a_whole_number(count):
    with pytest.raises(DuctError, match="count is"):
        Duct(TUBE, length=1, count=count)


def test_a_file_takes_a_count_from_its_defaults_or_its_links(run, write):
    text = """
        fluid = {density = 900, viscosity = 0.2}
        defaults = {section = "circle diameter=1cm", length = 2, count = 40}
        nodes = {a = {pressure = 1e4}, b = {pressure = 0}}
        links = {many = {from = "a", to = "b"}, few = {from = "a", to = "b", count = "3"}}
    """
    links = json.loads(run("network --json", write("a.toml", text)).stdout)["links"]
    one = math.pi * 1e-8 * 1e4 / (128 * 0.2 * 2)
    for name, count in (("many", 40), ("few", 3)):
        assert links[name]["count"] == count
        assert links[name]["flow_rate"] == pytest.approx(count * one, rel=1e-5)
    assert "many  a     b   40" in run("network a.toml").stdout


def test_pipe_takes_a_count_and_sweeps_it(run):
    words = "pipe circle diameter=1cm --length 2 --density 900 --viscosity 0.2 --pressure-drop 1e4"
    one = math.pi * 1e-8 * 1e4 / (128 * 0.2 * 2)
    answer = json.loads(run(f"{words} --count 40 --json").stdout)
    for rate in (answer["flow_rate"], answer["D_h_alone"]["flow_rate"]):
        assert rate == pytest.approx(40 * one, rel=1e-5)
    rows = json.loads(run(f"{words} --count 1:5:3 --json").stdout)["rows"]
    assert [row["count"] for row in rows] == [1, 3, 5]
    assert [row["flow_rate"] / one for row in rows] == pytest.approx([1, 3, 5], rel=1e-5)
    assert "whole number" in run(f"{words} --count 2.5").stderr
