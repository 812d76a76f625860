"""Closed and one-way links, pumps' duty points and speeds, and a network's warnings."""

import dataclasses
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ductfem import Duct, DuctError, DuctWarning, Fluid, Network, Node, Pump, shapes, solve
from ductfem.base.errors import collected_warnings

FILES = Path(__file__).parent / "networks"
WATER, G = Fluid(1000, 1e-3), 9.80665
OPEN = Node(pressure=0)


def orifice(K):
    """It loses K Q² metres."""
    return Duct(shapes.rectangle(1, 1), length=0, minor_loss=2 * G * K)


def tank(height):
    return Node(elevation=height, pressure=0)


def lifting(pumps, height, duct):
    links = {f"pump{k}": ("well", "tee", pump) for k, pump in enumerate(pumps)}
    nodes = {"well": OPEN, "tee": Node(), "tank": tank(height)}
    return Network(nodes, links | {"riser": ("tee", "tank", duct)})


@pytest.mark.parametrize(
    ("name", "link", "rate"),
    [
        ("duty", "pump", 13.04e-3),
        ("speed", "pump", 11.98e-3),
        ("closed", "p", 1e-3),
        ("closed", "q", 0),
        ("check", "p", 0),
        ("lone_pump", "p", 0.0175),
    ],
)
def test_files(run, tmp_path, name, link, rate):
    """The pumps' flow rates are EPANET's."""
    result = run("network --json --save a.png", FILES / f"{name}.toml")
    assert json.loads(result.stdout)["links"][link]["flow_rate"] == pytest.approx(rate, rel=1e-3)
    assert "Warning" not in result.stderr
    assert len(Image.open(tmp_path / "a.png").getcolors(10**6)) > 100


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("suction", "node 'tap' below atmospheric pressure"),
        ("runaway", "grows without limit"),
        ("windows_path", "backslash"),
    ],
)
def test_files_with_a_message(run, name, said):
    assert said in run("network", FILES / f"{name}.toml").stderr


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[TITLE]\nNet 1\n[JUNCTIONS]\n10 710 0", "EPANET"),
        ("[links.a]\nlength = 3m", "unit needs quotes"),
        ("fluid = water", "name or a text needs quotes"),
        ("[links.a]\nclosed = True", "lower case"),
        ('fluid = "water"\nfluid = "air"', "(at end of document).\n"),
        ('fluid = "water"\n[links.a]\nfrom = 1\nto = 2\ndiameter = "5cm"', "circle diameter=5cm"),
        ('fluid = "water"\n[links.a]\nclosed = "yes"', "true or false"),
        ('fluid = "water"\n[links.a]\nfrom = 1\nto = 2\nhead = 3\nspeed = 1450', "such as 0.9"),
    ],
)
def test_a_bad_file_gets_the_remedy_for_its_own_fault(run, write, text, said):
    assert said in run("network", write("a.toml", text)).stderr


@pytest.mark.parametrize("pressure", ["1 atm", "2atm", "14.7psi", "101325"])
def test_a_pressure_that_looks_absolute(run, write, pressure):
    text = (FILES / "closed.toml").read_text().replace("2bar", pressure)
    assert run("network", write("a.toml", text)).stderr.count("gauge pressure") == 1


def test_a_duty_point_is_a_parabola():
    """40 − 10⁵Q² = 15 + 10⁵Q²"""
    state = lifting([Pump(curve=[(0.01, 30)])], 15, orifice(1e5)).operate(WATER)
    assert state.links["riser"].flow_rate == pytest.approx(math.sqrt(25 / 2e5))


@pytest.mark.parametrize(
    "given",
    [
        {"curve": [(0, 30), (0.02, 20)], "efficiency": [(0, 0.2), (0.02, 0.8)]},
        {"curve": [(0.01, 30)]},
        {"head": 20},
        {"power": 900},
        {"flow_rate": 0.01},
    ],
)
def test_the_affinity_laws(given):
    """Against a loss that goes as Q², a pump stays at the same point of its curve."""
    full, slow = (
        lifting([Pump(**given, speed=speed)], 0, orifice(2e5)).operate(WATER).links["pump0"]
        for speed in (1, 0.8)
    )
    ratios = slow.flow_rate / full.flow_rate, slow.head / full.head, slow.power / full.power
    assert ratios == pytest.approx((0.8, 0.8**2, 0.8**3))


def test_equal_pumps_share_a_flat_curve():
    pump, pipe = Pump(curve=[(0, 30), (0.01, 30), (0.03, 20)]), Duct(shapes.circle(0.05), length=20)
    links = lifting([pump, pump], 10, pipe).operate(WATER).links
    assert links["pump0"].flow_rate == links["pump1"].flow_rate
    assert links["riser"].flow_rate == pytest.approx(0.0167, abs=5e-5)


@pytest.mark.filterwarnings("ignore::ductfem.DuctWarning")
@pytest.mark.parametrize("seed", range(40))
def test_pumps_in_parallel_whose_curves_start_flat_or_droop(seed):
    rng = np.random.default_rng(seed)
    curves = [
        [(0, 30), (q, 30 * rng.choice([1, 1.1])), (3 * q, 15)] for q in rng.uniform(0.005, 0.02, 3)
    ]
    curves = curves if seed % 2 else curves[:1] * 3
    K, height = 10 ** rng.uniform(3, 5.5), rng.uniform(15, 29)
    state = lifting([Pump(curve=curve) for curve in curves], height, orifice(K)).operate(WATER)
    rates = [state.links[f"pump{k}"].flow_rate for k in range(3)]
    head = height + K * sum(rates) ** 2
    for rate, curve in zip(rates, curves, strict=True):
        if rate:
            assert np.interp(rate, *np.transpose(curve)) == pytest.approx(head)
        else:
            assert head > 30 - 1e-6


def test_a_lone_pump_with_a_flat_curve_shuts_against_too_much_head():
    links = {"pump": ("a", "b", Pump(curve=[(0, 30), (0.01, 30), (0.03, 20)]))}
    with pytest.warns(DuctWarning, match="taken as shut"):
        assert not Network({"a": OPEN, "b": tank(35)}, links).operate(WATER).links["pump"].flow_rate


def test_one_way_links_pass_flow_only_forwards():
    nodes = {"low": tank(1), "tee": Node(), "high": tank(9), "out": OPEN}
    links = {
        n: (a, b, orifice(1e4))
        for n, a, b in [("a", "low", "tee"), ("b", "high", "tee"), ("c", "tee", "out")]
    }
    network = pickle.loads(pickle.dumps(Network(nodes, links, one_way=["a", "b"])))
    state = network.operate(WATER)
    assert [state.links[name].flow_rate for name in "abc"] == pytest.approx([0, *[4.5e-4**0.5] * 2])
    assert state.links["a"].head_loss == pytest.approx(1 - 4.5)
    state = dataclasses.replace(network, closed=["b"]).operate(WATER)
    assert [state.links[name].flow_rate for name in "abc"] == pytest.approx(
        [5e-5**0.5, 0, 5e-5**0.5]
    )
    with pytest.raises(DuctError, match="one-way link 'a' backwards"):
        Network({"low": OPEN, "tee": Node(outflow=-1)}, {"a": links["a"]}, one_way="a").operate(
            WATER
        )


def test_a_part_that_closed_links_cut_off():
    nodes = {"well": OPEN, "spare": Node(), "tank": tank(5)}
    links = {"pump": ("well", "spare", Pump(power=50)), "valve": ("spare", "tank", orifice(1))}
    links["drain"] = ("tank", "well", orifice(5))
    with pytest.warns(DuctWarning, match="cut off node 'spare'"):
        state = Network(nodes, links, closed=["pump", "valve"]).operate(WATER)
    assert [link.flow_rate for link in state.links.values()] == pytest.approx([0, 0, 1])
    with pytest.raises(DuctError, match="'pump' is closed, so no flow can reach"):
        Network(nodes | {"spare": Node(outflow=1)}, links, closed=["pump", "valve"])
    with pytest.raises(DuctError, match="Did you mean valve"):
        Network(nodes, links, closed=["valves"])


def entrance_warnings(nodes, links):
    with collected_warnings() as messages:
        Network(nodes, links).operate(WATER)
    return [message for message in messages if "developing" in message]


def test_only_entrances_that_are_real_and_that_matter_are_warned_of():
    header, lateral = solve(shapes.circle(0.01)), solve(shapes.circle(0.002))

    def manifold(lateral_length, **settings):
        nodes, links = {0: Node(pressure=50), "out": OPEN}, {}
        for k in range(1, 9):
            nodes[k] = Node()
            links[f"header{k}"] = (k - 1, k, Duct(header, length=0.02, **settings))
            links[f"lateral{k}"] = (k, "out", Duct(lateral, length=lateral_length))
        return entrance_warnings(nodes, links)

    assert manifold(1) == []
    [short_laterals] = manifold(0.02)
    assert "lateral" in short_laterals
    assert "header" not in short_laterals

    nodes = {0: Node(outflow=-1e-5), 1: Node(), 2: Node(), 3: OPEN}
    pieces = {f"piece{k}": (k, k + 1, Duct(header, length=0.05)) for k in range(3)}
    [first_only] = entrance_warnings(nodes, pieces)
    assert first_only.startswith("Link 'piece0'")
    assert "Likewise" not in first_only
    pieces = {
        n: (a, b, dataclasses.replace(duct, developing=True)) for n, (a, b, duct) in pieces.items()
    }
    [needless] = entrance_warnings(nodes, pieces)
    assert "does not start afresh" in needless
    assert "piece0" not in needless

    nodes = {"in": Node(pressure=1e4), "tee": Node(), "out": OPEN}
    links = {
        "line": ("in", "tee", Duct(lateral, length=9)),
        "stub": ("tee", "out", Duct(header, length=1e-3)),
    }
    assert entrance_warnings(nodes, links) == []
