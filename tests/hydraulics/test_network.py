import csv
import json
import math
import pickle
from contextlib import nullcontext

import numpy as np
import pytest

from ductfem import Duct, DuctError, DuctWarning, Fluid, Network, Node, Pump, shapes
from ductfem.base.errors import collected_warnings
from ductfem.hydraulics import duct as duct_module

WATER, G = Fluid(1000, 1e-3), 9.80665
OPEN, PIPE = Node(pressure=0), Duct(shapes.circle(0.1), length=100)
CURVE = [(0, 30), (0.02, 25), (0.04, 12)]


def orifice(K):
    """It loses K Q² metres."""
    return Duct(shapes.rectangle(1, 1), length=0, minor_loss=2 * G * K)


def lifting(pump, height, duct=PIPE):
    nodes = {"well": OPEN, "tee": Node(), "tank": Node(elevation=height, pressure=0)}
    return Network(nodes, {"pump": ("well", "tee", pump), "riser": ("tee", "tank", duct)})


def test_loops_and_a_pump_agree_with_epanet():
    """EPANET 2.2, whose g is 32.2 ft/s². Flows are in L/s."""
    heights, demands, g = [6, 0, 8, 6, 5, 8], [6, 4, 11, 10, 11, 4], G / (32.2 * 0.3048)
    pipes = [
        (0, 3, 443, 0.15, 0, 23.947565),
        (1, 4, 392, 0.2, 0, 22.265234),
        (2, 5, 445, 0.1, 2, -0.662765),
        (0, 1, 220, 0.15, 0, 36.602469),
        (1, 2, 111, 0.1, 0, 10.337235),
        (3, 4, 368, 0.15, 2, 13.947565),
        (4, 5, 346, 0.2, 0, 25.212799),
        (5, "tank", 499, 0.2, 2, 20.550034),
    ]
    nodes = {k: Node(elevation=heights[k], outflow=demands[k] / 1e3) for k in range(6)}
    nodes |= {"well": OPEN, "tank": Node(elevation=30, pressure=0)}
    links = {"pump": ("well", 0, Pump(curve=[(0, 70), (0.023, 65), (0.046, 55), (0.092, 20)]))}
    walls = {"roughness": 1e-4, "friction": "swamee-jain"}
    for k, (start, end, L, D, K, _) in enumerate(pipes):
        links[k] = start, end, Duct(shapes.circle(D), length=L * g, minor_loss=K * g, **walls)
    state = Network(nodes, links).operate(Fluid(1000, 1.1e-2 * 0.3048**2))
    found = [1e3 * link.flow_rate for link in state.links.values()]
    assert found == pytest.approx([66.550034, *(pipe[-1] for pipe in pipes)], rel=1e-3)


def test_a_laminar_bridge_is_its_resistor_circuit():
    sizes = {"ab": 1, "ac": 2, "bc": 1.5, "bd": 3, "cd": 1.2}
    links = {n: (*n, Duct(shapes.circle(D * 1e-4), length=0.1)) for n, D in sizes.items()}
    nodes = {"a": Node(pressure=1e3), "b": Node(), "c": Node(outflow=1e-11), "d": OPEN}
    state = Network(nodes, links).operate(WATER)
    ab, ac, bc, bd, cd = (math.pi * (D * 1e-4) ** 4 / (128 * 1e-3 * 0.1) for D in sizes.values())
    b, c = np.linalg.solve([[ab + bc + bd, -bc], [-bc, ac + bc + cd]], [1e3 * ab, 1e3 * ac - 1e-11])
    assert [state.nodes[n].pressure for n in "bc"] == pytest.approx([b, c], rel=1e-9)
    assert state.links["bc"].flow_rate == pytest.approx(bc * (b - c), rel=1e-9, abs=0)


def test_mains_behind_a_capillary_still_divide_their_flow_rightly():
    nodes = {"a": Node(pressure=1e5), "b": Node(), "c": Node(), "d": OPEN}
    hair, mains = Duct(shapes.circle(1e-5), length=1), [shapes.circle(D) for D in (1, 0.5)]
    links = {"in": ("a", "b", hair), "out": ("c", "d", hair)}
    links |= {k: ("b", "c", Duct(main, length=10)) for k, main in enumerate(mains)}
    state = Network(nodes, links).operate(WATER)
    assert state.links[0].flow_rate / state.links[1].flow_rate == pytest.approx(16, rel=1e-9)


def random_network(rng, count):
    rate = 10 ** rng.uniform(-12, -2)
    nodes = {
        k: Node(elevation=rng.uniform(0, 9), outflow=rng.choice([0, 0, rate * rng.normal()]))
        for k in range(count)
    }
    nodes |= {k: Node(pressure=rng.uniform(0, 3e5)) for k in (0, int(rng.integers(count)))}
    pairs = [(int(rng.integers(k)), k) for k in range(1, count)]
    pairs += [rng.choice(count, 2, replace=False).tolist() for _ in range(count // 2)]
    links = {}
    for k, pair in enumerate(pairs):
        D = 10 ** rng.uniform(-5, 0)
        section = shapes.circle(D) if k % 9 else shapes.circle(D) | shapes.circle(D / 2, (D, 0))
        length, K = (D * 10 ** rng.uniform(2, 4), k % 3) if k % 7 else (0, 2)
        duct = Duct(section, length=length, minor_loss=K, roughness=D / 1e4)
        links[k] = *rng.permutation(pair).tolist(), duct
    return Network(nodes, links)


@pytest.mark.parametrize("seed", range(6))
def test_random_networks_balance_and_agree_with_each_duct(seed):
    network = random_network(np.random.default_rng(seed), 18)
    with collected_warnings():
        state = network.operate(WATER)
        flows = {name: [node.outflow] for name, node in state.nodes.items()}
        for name, (start, end, duct) in network.links.items():
            rate, heads = state.links[name].flow_rate, [state.nodes[n].head for n in (start, end)]
            flows[start].append(rate)
            flows[end].append(-rate)
            own = duct.operate(WATER, flow_rate=rate).head_loss
            assert own == pytest.approx(
                heads[0] - heads[1], rel=1e-9, abs=1e-11 * max(map(abs, heads))
            )
    assert all(abs(sum(each)) <= 1e-13 * sum(map(abs, each)) for each in flows.values())


def test_sections_of_one_shape_are_solved_once(monkeypatch):
    solved, solve = [], duct_module.solve
    monkeypatch.setattr(duct_module, "solve", lambda section: solved.append(1) or solve(section))
    sizes = np.linspace(1e-4, 2e-4, 80)
    links = {k: ("a", "b", Duct(shapes.circle(D), length=1)) for k, D in enumerate(sizes)}
    state = Network({"a": Node(pressure=1e3), "b": OPEN}, links).operate(WATER)
    assert state.nodes["b"].outflow == pytest.approx(
        math.pi * (sizes**4).sum() * 1e6 / 128, rel=1e-6
    )
    assert len(solved) == 1


@pytest.mark.parametrize(
    ("pump", "rate", "power"),
    [
        (Pump(head=14, efficiency=0.5), 0.02, 2 * 280),
        (Pump(power=560 * G, efficiency=0.5), 0.02, 2 * 280),
        (Pump(curve=[(0, 18), (0.04, 10)], efficiency=[(0, 0), (0.04, 0.8)]), 0.02, 2.5 * 280),
        # Its head rises with the flow where it runs.
        (Pump(curve=[(0, 12), (0.03, 15), (0.06, 0)]), 0.02, 280),
        (Pump(flow_rate=0.02), 0.02, 280),
    ],
)
def test_each_kind_of_pump(pump, rate, power):
    found = lifting(pump, 10, orifice(1e4)).operate(WATER).links["pump"]
    assert (found.flow_rate, found.head, found.power / G) == pytest.approx((rate, 14, power))


def test_a_turbine_yields_less_than_it_takes():
    with pytest.warns(DuctWarning, match="vacuum"):
        state = lifting(Pump(head=-16, efficiency=0.9), -20, orifice(1)).operate(WATER)
    assert state.links["pump"].power == pytest.approx(-0.9 * 1000 * G * 2 * 16)


def test_a_pump_that_cannot_lift_is_shut_and_one_past_its_curve_warns():
    with pytest.warns(DuctWarning, match="no flow.*off its curve.*30 m of head, and 40 m"):
        assert lifting(Pump(curve=CURVE), 40).operate(WATER).links["riser"].flow_rate == 0
    with pytest.warns(DuctWarning, match="off its curve"):
        state = lifting(Pump(curve=CURVE), 3, orifice(1e3)).operate(WATER)
    assert state.links["pump"].flow_rate == pytest.approx(0.05)


def test_the_weaker_of_two_pumps_stands_still():
    nodes = {"a": OPEN, "b": Node(outflow=0.01)}
    links = {"big": ("a", "b", Pump(curve=CURVE)), "small": ("a", "b", Pump(head=20))}
    with pytest.warns(DuctWarning, match="'small'.*shut"):
        assert Network(nodes, links).operate(WATER).nodes["b"].head == pytest.approx(27.5)


@pytest.mark.parametrize(
    ("height", "fluid", "warning"),
    [
        (9, WATER, None),
        (11, WATER, "'crest'.*below vacuum"),
        (9, Fluid.named("water", temperature=343), "below the vapour pressure of 3.1e.04"),
    ],
)
def test_a_siphon_that_is_too_high_warns(height, fluid, warning):
    nodes = {"a": OPEN, "crest": Node(elevation=height), "b": Node(elevation=-1, pressure=0)}
    network = Network(nodes, {"up": ("a", "crest", PIPE), "down": ("crest", "b", PIPE)})
    with pytest.warns(DuctWarning, match=warning) if warning else nullcontext():
        assert network.operate(fluid).nodes["crest"].head == pytest.approx(-0.5)


def test_grade_lines_step_at_fittings_and_pumps():
    duct = Duct(shapes.circle(0.1), length=100, minor_loss=["sharp inlet", "exit"])
    state = lifting(Pump(flow_rate=0.02), 8, duct).operate(WATER)
    h_v, pumped = (0.08 / math.pi / 0.01) ** 2 / (2 * G), state.links["pump"].head
    lines = state.grade_lines(["pump", "riser"])
    assert lines.distance.tolist() == [0, 0, 0, 100, 100]
    assert lines.energy == pytest.approx([0, pumped, pumped - h_v / 2, 8 + h_v, 8])
    assert lines.energy - lines.hydraulic == pytest.approx([0, h_v, h_v, h_v, 0])
    assert state.grade_lines(["riser", "pump"]).energy == pytest.approx(lines.energy[::-1])
    with pytest.raises(DuctError, match="Did you mean riser"):
        state.grade_lines(["rser"])


def test_a_state_is_saved_shown_and_pickled_with_names_as_text(tmp_path):
    nodes = {"=a<b>$": OPEN, "b": Node(), "c": OPEN}
    links = {"$p": ("=a<b>$", "b", Pump(curve=CURVE)), "d": ("b", "c", orifice(62_500))}
    state = pickle.loads(pickle.dumps(Network(nodes, links).operate(WATER)))
    for name in ("a.csv", "a.json", "a.svg"):
        state.save(tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert (rows[0]["from"], float(rows[0]["head"])) == ("'=a<b>$", pytest.approx(25))
    assert json.loads((tmp_path / "a.json").read_text())["nodes"]["b"]["head"] == pytest.approx(25)
    assert "system" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "=a&lt;b&gt;$" in state._repr_html_()
    with pytest.raises(TypeError):
        state.links["d"] = None


def two(part, end, start=OPEN):
    return Network({"a": start, "b": end}, {"ab": ("a", "b", part)}).operate(WATER)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: two(PIPE, Node(), Node()), "No pressure is given.*'a' and 'b'"),
        (lambda: two(Pump(flow_rate=1), Node(outflow=1)), "node 'b'.*passes no pressure"),
        (lambda: Network({"tank": OPEN}, {"x": ("tank", "tnak", PIPE)}), "'x'.*'tnak'.*mean tank"),
        (lambda: Network({"a": OPEN}, {"x": ("a", "a", PIPE)}), "to itself"),
        (lambda: Network({"a": OPEN}, {"x": PIPE}), "from, to"),
        (lambda: two(Duct(PIPE.flow, length=9, rise=2), OPEN), "'ab' has a rise of 2 m"),
        (lambda: two(Pump(head=5), OPEN), "Nothing resists.*'ab'"),
        (lambda: two(Pump(power=5), OPEN), "no steady flow"),
        (lambda: two(Pump(power=5), Node()), "no flow can pass"),
        (lambda: two(Pump(curve=CURVE), Node(outflow=-1)), "drive pump 'ab' backwards"),
        (lambda: two(Pump(curve=[(0, 5), (1, 5)]), OPEN), "no steady flow"),
        (lambda: Node(pressure=0, outflow=1), "a pressure and an outflow"),
        (lambda: Pump(), "got none"),
        (lambda: Pump(curve=[(0, 2)]), "duty point"),
        (lambda: Pump(curve=[(1, 2), (1, 3)]), "different flow rates"),
        (lambda: Pump(head=1, efficiency=70), "as in 0.7"),
        (lambda: Pump(power=-1), "turbine"),
    ],
)
def test_what_has_no_answer_is_refused_by_name(make, cause):
    with pytest.raises(DuctError, match=cause):
        make()
