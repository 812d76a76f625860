"""Long loops, points that are built on demand, and the warnings of many ducts at once."""

import math
import pickle
import re
import tracemalloc

import numpy as np
import pytest

from ductfem import Duct, DuctError, Fluid, Network, Node, shapes, solve
from ductfem.base.errors import collected_warnings
from ductfem.base.wording import kind_of, listed
from ductfem.hydraulics.networks.loops import Loops

WATER, OPEN = Fluid(1000, 1e-3), Node(pressure=0)


def conductance(D, length):
    return math.pi * D**4 / (128 * 1e-3 * length)


def ladder(count, rail, rung):
    nodes = {(side, k): Node() for k in range(count) for side in "ab"}
    links = {k: (("a", k), ("b", k), rung) for k in range(count)}
    links |= {(s, k): ((s, k), (s, k + 1), rail) for k in range(count - 1) for s in "ab"}
    return Network(nodes | {("a", 0): Node(pressure=1e3), ("b", 0): OPEN}, links)


def test_the_flows_in_a_ladder_decay_as_a_cosh():
    """p[k − 1] + p[k + 1] = (2 + 2 R_rail/R_rung) p[k], and the last flow is 2e-6 of the first."""
    tube, count = solve(shapes.circle(1e-4)), 100
    state = ladder(count, Duct(tube, length=1), Duct(tube, length=100)).operate(WATER)
    shape = np.cosh(math.acosh(1.01) * (count - 0.5 - np.arange(count)))
    expected = 1e3 * conductance(1e-4, 100) * shape / shape[0]
    rates = np.array([state.links[k].flow_rate for k in range(count)])
    assert rates[0] == pytest.approx(expected[0], rel=1e-6, abs=0)
    assert rates / rates[0] == pytest.approx(expected / expected[0], rel=1e-8, abs=0)


def test_the_memory_of_a_ladder_is_in_proportion_to_its_size():
    tube, peaks = solve(shapes.circle(1e-3)), []
    for count in (2, 250, 1000):
        network = ladder(count, Duct(tube, length=1), Duct(tube, length=1e6))
        tracemalloc.start()
        network.operate(WATER)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 5 * peaks[1]


@pytest.mark.parametrize("seed", range(8))
def test_sums_over_loops_are_those_of_the_full_matrix(seed):
    rng, count = np.random.default_rng(seed), 40
    tail = np.append(np.maximum(np.arange(1, count) - rng.integers(1, 4, count - 1), 0), [0, 5, 30])
    head = np.append(np.arange(1, count), rng.integers(count, size=3))
    loops = Loops(count, tail, head, rng.random(len(tail)))
    incidence = np.eye(count)[:, tail] - np.eye(count)[:, head]
    tree, matrix = np.setdiff1d(np.arange(len(tail)), loops.chords), np.eye(len(tail))[loops.chords]
    matrix[:, tree] = -np.linalg.solve(incidence[1:, tree], incidence[1:, loops.chords]).T.round()
    of_edges, of_loops = rng.normal(size=len(tail)), rng.normal(size=3)
    assert loops.around(of_edges) == pytest.approx(matrix @ of_edges)
    assert loops.sizes_around(of_edges) == pytest.approx(abs(matrix) @ abs(of_edges))
    assert loops.through(of_loops) == pytest.approx(of_loops @ matrix)
    assert loops.sizes_through(of_loops) == pytest.approx(abs(of_loops) @ abs(matrix))
    least = np.where(matrix, of_loops[:, None], np.inf).min(axis=0)
    assert (loops.least_through(of_loops) == least).all()
    joined = np.linalg.matrix_power(abs(matrix).T @ abs(matrix) + np.eye(len(tail)), 4) > 0
    assert (joined == np.equal.outer(loops.blocks(), loops.blocks())).all()


def test_a_loop_in_a_dead_end_is_exactly_at_rest():
    sizes = {"ab": 1e-3, "bc": 2e-3, "bd": 0.3, "de": 0.7, "eb": 1e-2, "ef": 0.1, "fd": 0.5}
    links = {n: (*n, Duct(shapes.circle(D), length=9)) for n, D in sizes.items()}
    nodes = dict.fromkeys("bdef", Node()) | {"a": Node(pressure=1e3), "c": OPEN}
    state = Network(nodes, links).operate(WATER)
    assert [name for name in links if state.links[name].flow_rate] == ["ab", "bc"]


def test_passages_that_lose_nothing_all_have_the_same_speed():
    pair = Duct(shapes.circle(2) | shapes.circle(1, (2, 0)), length=0)
    links = {"pair": ("a", "b", pair), "tube": ("b", "c", Duct(shapes.circle(1e-3), length=1))}
    state = Network({"a": Node(pressure=1e3), "b": Node(), "c": OPEN}, links).operate(WATER)
    assert state.links["pair"].shares == pytest.approx((0.8, 0.2))
    assert state.links["pair"].flow_rate == pytest.approx(
        1e3 * conductance(1e-3, 1), abs=0, rel=1e-6
    )


def side_by_side(ducts, pressure=1e3):
    links = {k: ("a", "b", duct) for k, duct in enumerate(ducts)}
    return Network({"a": Node(pressure=pressure), "b": OPEN}, links)


def test_shapes_that_differ_only_in_size_keep_their_own_friction():
    """Shah and London give fRe = 56.908 for a square, and 62.192 for a 2:1 rectangle."""
    sizes = [(a, ratio * a) for a in np.linspace(1e-4, 2e-4, 30) for ratio in (1, 2)]
    state = side_by_side([Duct(shapes.rectangle(*s), length=1) for s in sizes]).operate(WATER)
    for (a, b), point in zip(sizes, state.links.values(), strict=True):
        D_h, fRe = 2 * a * b / (a + b), 56.908 if a == b else 62.192
        assert point.velocity == pytest.approx(2e3 * D_h**2 / (1e-3 * fRe), rel=2e-5)


def test_links_that_are_built_on_demand_are_an_ordinary_mapping_and_do_not_warn_again():
    with collected_warnings() as messages:
        state = side_by_side([Duct(shapes.circle(0.01), length=8)] * 3).operate(WATER)
        assert len(messages) == 1
        assert re.fullmatch("Link 0: .*transitional.* Likewise links 1 and 2.", messages.pop())
        assert state.links[2] is state.links.get(2)
        assert repr(state.links) == repr(dict.fromkeys(range(3), state.links[0]))
        assert pickle.loads(pickle.dumps(state)).links == state.links == dict(state.links)
        assert 3 not in state.links
    assert not messages


@pytest.mark.parametrize(
    ("fluid", "pressure"), [(WATER, 2e3), (WATER, -3e6), (Fluid(1.2, 2e-5), 9e3)]
)
def test_each_duct_gets_the_warnings_that_it_would_get_alone(fluid, pressure):
    rng, ducts = np.random.default_rng(0), []
    kinds = shapes.circle(1), shapes.annulus(3, 2), shapes.isosceles_triangle(1, 10)
    kinds += (shapes.circle(1) | shapes.circle(0.5, (1, 0)),)
    for k, D in enumerate(10 ** rng.uniform(-6.5, 0, 160)):
        settings = {"friction": str(rng.choice(["colebrook", "blasius"]))}
        settings["minor_loss"] = [0, 0, "exit", "45 elbow"][rng.integers(4)]
        settings["roughness"] = D * rng.choice([0, 0.06])
        ducts.append(Duct(kinds[k % 4].scaled(D), length=1e3 * D, **settings))
    expected = {}
    for k, duct in enumerate(ducts):
        with collected_warnings() as messages:
            duct.operate(fluid, pressure_drop=pressure)
        for message in messages:
            expected.setdefault(kind_of(message), []).append(k)
    with collected_warnings() as messages:
        side_by_side(ducts, pressure).operate(fluid)
    assert len(expected) > 4
    for kind, (first, *others) in expected.items():
        start, end = f"Link {first}: ", f" Likewise {listed('link', others)}." if others else ""
        given = [m for m in messages if m.startswith(start) and m.endswith(end)]
        assert kind in [kind_of(m.removeprefix(start).removesuffix(end)) for m in given]


@pytest.mark.parametrize("closed", [[], [1]])
def test_operate_refuses_a_duct_that_is_never_read(closed):
    links = {k: ("a", "b", Duct(shapes.circle(1e-3), length=1, roughness=k)) for k in range(2)}
    with pytest.raises(DuctError, match="Link 1: The roughness, 1 m, would fill"):
        Network({"a": Node(pressure=1), "b": OPEN}, links, closed=closed).operate(WATER)
