"""Links with a known resistance or a Kv."""

import csv
import json
import math
import pickle

import pint
import pytest

from ductfem import Duct, DuctError, DuctWarning, Fluid, Network, Node, Restriction, shapes

WATER, G, OPEN = Fluid(1000, 1e-3), 9.80665, Node(pressure=0)
FILE = """
fluid = {{density = 1000, viscosity = "1cP"}}
defaults = {{count = 4, length = 1}}
nodes = {{a = {{pressure = "1bar"}}, b = {{pressure = 0}}}}
links.part = {{from = "a", to = "b", {}}}
"""


def between(first, second, part, fluid=WATER, **valves):
    return Network({"a": first, "b": second}, {"part": ("a", "b", part)}, **valves).operate(fluid)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_kv_follows_its_definition_in_both_directions(sign):
    ends = Node(outflow=-sign * 5 / 3600), Node(pressure=5e5)
    state = between(*ends, Restriction(kv=4), Fluid(800, 1e-3))
    drop = sign * 0.8 * (5 / 4) ** 2 * 1e5
    assert state.nodes["a"].pressure == pytest.approx(5e5 + drop)
    assert state.links["part"].pressure_drop == pytest.approx(drop)


def test_a_resistance_and_a_valve_in_series_with_a_rise():
    nodes = {"a": Node(pressure=3e5), "b": Node(), "c": Node(elevation=4, pressure=0)}
    links = {"r": ("a", "b", Restriction(resistance=2e8)), "v": ("b", "c", Restriction(kv=2))}
    state = Network(nodes, links).operate(WATER)
    square, drive = 1e5 * (3600 / 2) ** 2, 3e5 - 4000 * G
    rate = (math.sqrt(2e8**2 + 4 * square * drive) - 2e8) / (2 * square)
    valve = state.links["v"]
    assert valve.flow_rate == pytest.approx(rate, rel=1e-11)
    assert valve.head_loss == pytest.approx(square * rate**2 / (1000 * G))
    assert valve.pressure_drop == pytest.approx(3e5 - 2e8 * rate)
    heads = [3e5 / (1000 * G), (3e5 - 2e8 * rate) / (1000 * G), 4]
    assert state.grade_lines().energy.tolist() == pytest.approx(heads)
    again = pickle.loads(pickle.dumps(state))
    assert again.links["v"] == valve
    assert again.network.links["v"].part == Restriction(kv=2)


def test_a_looped_network_agrees_with_epanet():
    """EPANET has separate pipes, throttle valves for the Kv, and a general valve for the filter."""

    def pipes(length, diameter, count):
        walls = {"roughness": 1e-4, "friction": "swamee-jain", "count": count}
        return Duct(shapes.circle(diameter), length=length, **walls)

    taps = {"a": (2, 4e-3), "b": (5, 6e-3), "c": (0, 3e-3)}
    nodes = {name: Node(elevation=z, outflow=rate) for name, (z, rate) in taps.items()}
    nodes |= {"high": Node(elevation=60, pressure=0), "low": Node(elevation=35, pressure=0)}
    links = {
        "feed": ("high", "a", pipes(200, 0.06, 3)),
        "valve": ("a", "b", Restriction(kv=40)),
        "filter": ("a", "c", Restriction(resistance=8e6)),
        "bypass": ("b", "c", Restriction(kv=15)),
        "out": ("c", "low", pipes(150, 0.05, 2)),
    }
    state = Network(nodes, links).operate(Fluid(1000, 1.1e-2 * 0.3048**2))
    found = [1e3 * link.flow_rate for link in state.links.values()]
    assert found == pytest.approx([16.87207, 7.04915, 5.82292, 1.04915, 3.87207], abs=1e-3)


@pytest.mark.parametrize("part", [Restriction(kv=3), Restriction(resistance=1e9)])
@pytest.mark.parametrize("valve", ["closed", "one_way"])
def test_a_shut_link_holds_the_pressure(part, valve):
    link = between(OPEN, Node(pressure=2e4), part, **{valve: ["part"]}).links["part"]
    assert (link.flow_rate, link.pressure_drop) == (0, pytest.approx(-2e4))


def test_a_one_way_link_passes_flow_forwards():
    state = between(Node(pressure=1e5 / 4), OPEN, Restriction(kv=3), one_way=["part"])
    assert state.links["part"].flow_rate == pytest.approx(1.5 / 3600)


def test_the_middle_of_a_balanced_bridge_of_valves_is_at_rest():
    nodes = {"a": Node(pressure=2e5), "b": Node(), "c": Node(), "d": OPEN}
    sizes = {"ab": 1, "bd": 1, "ac": 5, "cd": 5, "bc": 2}
    links = {name: (*name, Restriction(kv=kv)) for name, kv in sizes.items()}
    rates = [3600 * link.flow_rate for link in Network(nodes, links).operate(WATER).links.values()]
    assert rates == pytest.approx([1, 1, 5, 5, 0], abs=1e-5)


def test_a_kv_is_doubted_for_thick_oil_and_for_a_gas_that_expands():
    with pytest.warns(DuctWarning, match="Link 'part': A Kv is for turbulent flow"):
        between(Node(pressure=1e4), OPEN, Restriction(kv=1), Fluid(900, 0.5))
    with pytest.warns(DuctWarning, match="changes its density"):
        between(Node(pressure=5e4), OPEN, Restriction(kv=1), Fluid.named("air"))


def test_a_quantity_is_converted():
    assert Restriction(kv=pint.Quantity(100, "L/min")).kv == pytest.approx(6)


@pytest.mark.parametrize(
    "given", [{}, {"kv": 1, "resistance": 1}, {"kv": 0}, {"resistance": -1}, {"kv": 1e-200}]
)
def test_bad_values(given):
    with pytest.raises(DuctError, match=r"kv|resistance"):
        Restriction(**given)


@pytest.mark.parametrize(
    ("keys", "rate"),
    [
        ('resistance = "2e12 Pa.s/m3"', 5e-8),
        ("resistance = 2e12", 5e-8),
        ('resistance = "5 mbar/(uL/min)"', 200e-9 / 60),
        ("kv = 7.2", 2e-3),
        ('kv = "7.2 m3/h"', 2e-3),
        ('kv = "120 L/min"', 2e-3),
    ],
)
def test_typed_units(run, write, keys, rate):
    link = json.loads(run("network --json", write("a.toml", FILE.format(keys))).stdout)["links"]
    assert link["part"]["kind"] == "restriction"
    assert link["part"]["flow_rate"] == pytest.approx(rate)


def test_every_format_has_it(run, write, tmp_path):
    result = run("network --save a.csv --save a.html", write("a.toml", FILE.format("kv = 7.2")))
    assert "part         a     b   120.0" in result.stdout
    assert ">restriction<" in (tmp_path / "a.html").read_text(encoding="utf-8")
    row = next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert float(row["head_loss"]) == pytest.approx(100 / G)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("kv = 1, length = 2", "kv is for a restriction and length for a duct"),
        ("kv = 1, count = 2", "Give each restriction a link of its own"),
        ("kv = 1, head = 2", "head is for a pump and kv for a restriction"),
        ('kv = "12 gpm"', "looks like a Cv"),
        ('resistance = "3 bar"', "not a hydraulic resistance"),
    ],
)
def test_mistakes_in_a_file(run, write, keys, message):
    error = run("network", write("a.toml", FILE.format(keys))).stderr
    assert "link 'part'" in error
    assert message in error
