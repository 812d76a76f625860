"""A fluid with only a viscosity gives laminar answers, or is refused with the cause."""

import json
import math
import pickle
import re

import pytest

from ductfem import (
    Channel,
    Duct,
    DuctError,
    DuctWarning,
    Fluid,
    Network,
    Node,
    Pump,
    Restriction,
    RotatingCylinders,
    shapes,
    solve,
)
from ductfem.base.errors import collected_warnings
from ductfem.base.frozen import field_values

THIN, OPEN = Fluid(viscosity=1e-3), Node(pressure=0)
BORE = solve(shapes.circle(1e-3))
TUBE, RESISTANCE = Duct(BORE, length=2), 128e-3 * 2 / (math.pi * 1e-12)
UNKNOWN = "head_loss mass_flow Re Re_eff darcy_f fanning_f friction_velocity entrance_length"


def unchecked():
    return pytest.warns(DuctWarning, match="regime was not checked")


@pytest.mark.parametrize("given", [{"flow_rate": 1e-8}, {"velocity": -0.01}, {"pressure_drop": 50}])
@pytest.mark.parametrize(
    ("section", "walls"),
    [
        (shapes.circle(1e-3) | shapes.circle(2e-3, (0.01, 0)), {}),
        (shapes.annulus(2e-3, 1e-3), {"moving": "inner", "wall_speed": 0.02}),
    ],
)
def test_each_value_is_that_of_any_laminar_density_or_else_none(section, walls, given):
    duct = Duct(section, length=2, count=3)
    with unchecked():
        point = duct.operate(THIN, **given, **walls)
    for name, value in field_values(duct.operate(Fluid(730, 1e-3), **given, **walls)).items():
        expected = pytest.approx(value, rel=1e-9) if isinstance(value, float | tuple) else value
        assert getattr(point, name) == (None if name in UNKNOWN.split() else expected), name
    assert pickle.loads(pickle.dumps((point, THIN))) == (point, THIN)


def test_a_fast_flow_stays_laminar_and_the_warning_gives_the_limit():
    with unchecked() as caught:
        point = TUBE.operate(THIN, velocity=10)
    assert point.pressure_drop == pytest.approx(32 * 1e-3 * 2 * 10 / 1e-6, rel=1e-5)
    assert "density is below 230 kg/m³" in str(caught[0].message)


def test_sizing():
    with unchecked():
        sized = TUBE.sized(THIN, flow_rate=1e-8, pressure_drop=1e-8 * RESISTANCE / 16)
    assert sized.section.D_h == pytest.approx(2e-3, rel=1e-5)


def linked(part, height=0):
    nodes = {"a": Node(pressure=100), "b": Node(), "c": Node(elevation=height, pressure=0)}
    return Network(nodes, {"x": ("a", "b", part), "y": ("b", "c", TUBE)}).operate(THIN)


REFUSED = {
    "A rise": lambda: Duct(BORE, length=2, rise=1).operate(THIN, velocity=1),
    "A minor loss": lambda: Duct(BORE, length=2, minor_loss=1).sized(
        THIN, flow_rate=1, pressure_drop=1
    ),
    "Developing flow": lambda: Duct(BORE, length=2, developing=True).economic(
        THIN, flow_rate=1, capital=1, exponent=1, power_cost=1
    ),
    "A head loss": lambda: TUBE.operate(THIN, head_loss=1),
    "A flow rate by mass": lambda: TUBE.operate(THIN, mass_flow=1),
    "Heat transfer": lambda: TUBE.heat(THIN, flow_rate=1e-8),
    "A channel": lambda: Channel(shapes.circle(1), slope=0.01, manning=0.01).operate(
        THIN, depth=0.5
    ),
    "rotating cylinders": lambda: RotatingCylinders(1, 2, length=9).operate(THIN, inner_speed=1),
    "nodes 'a' and 'c'": lambda: linked(TUBE, height=1),
    "Link 'x': A minor loss": lambda: linked(Duct(BORE, length=1, minor_loss="exit")),
    "Link 'x': Developing flow": lambda: linked(Duct(BORE, length=1, developing=True)),
    "Link 'x': A Kv": lambda: linked(Restriction(kv=1)),
    "Link 'x': A pump's head": lambda: linked(Pump(head=0)),
    "'x': A pump's head": lambda: linked(Pump(curve=[(1, 1)])),
    "A grade line": lambda: linked(TUBE).grade_lines(),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_an_answer_that_depends_on_the_density_is_refused(cause):
    with collected_warnings(), pytest.raises(DuctError, match=f"{cause} needs the fluid's density"):
        REFUSED[cause]()


def test_a_viscosity_is_still_required():
    with pytest.raises(DuctError, match="no viscosity"):
        Fluid(1000)


@pytest.mark.parametrize(
    "pump", [Pump(flow_rate=1e-8), Pump(power=1e-16 * (RESISTANCE / 4 + 1e10))]
)
def test_a_level_network_is_its_resistor_circuit(pump):
    nodes = {name: Node(elevation=50) for name in "bc"} | {"a": Node(elevation=50, pressure=0)}
    links = {
        "pump": ("a", "b", pump),
        "filter": ("b", "c", Restriction(resistance=1e10)),
        "tubes": ("c", "a", Duct(BORE, length=2, count=4)),
        "spare": ("c", "a", Restriction(kv=1)),
    }
    with unchecked() as caught:
        state = Network(nodes, links, closed=["spare"]).operate(THIN)
    assert len(caught) == 1
    assert state.nodes["c"].pressure == pytest.approx(1e-8 * RESISTANCE / 4, rel=1e-5)
    assert state.links["pump"].pressure_rise == pytest.approx(1e-8 * RESISTANCE / 4 + 100, rel=1e-5)
    heads = state.nodes["b"].head, state.links["pump"].head, state.links["filter"].head_loss
    assert (*heads, state.links["tubes"].Re) == (None,) * 4
    assert "pressure" in state.plot().axes[0].get_ylabel()


FILE = """
fluid = {viscosity = "1cP"}
nodes = {a = {outflow = "-1e-8 m3/s"}, b = {pressure = 0}}
links.tube = {from = "a", to = "b", section = "circle diameter=1mm", length = 2}
"""


def test_a_network_file(run, write):
    result = run("network --save a.html", write("a.toml", FILE))
    assert "regime was not checked" in result.stderr
    assert not re.search(r"head|\bRe\b", result.stdout)
    answer = json.loads(run("network a.toml --json").stdout)
    assert answer["nodes"]["a"]["pressure"] == pytest.approx(1e-8 * RESISTANCE, rel=1e-5)
    assert (answer["density"], answer["nodes"]["a"]["head"]) == (None, None)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1cP", "1cSt", "[fluid]: A kinematic viscosity"),
        ("m3/s", "kg/s", "node 'a': A flow rate by mass"),
        ('section = "circle diameter=1mm", length = 2', 'head = "1bar"', "'tube': A pump's head"),
    ],
)
def test_a_file_that_needs_a_density(run, write, old, new, cause):
    assert f"{cause} needs" in run("network", write("a.toml", FILE.replace(old, new))).stderr


PIPE = "pipe circle diameter=1mm --length 2 --viscosity 1cP"


def test_pipe(run):
    result = run(f"{PIPE} --flow-rate 1e-8 --save a.html --save a.png")
    assert "regime was not checked" in result.stdout
    assert not re.search(r"(?m)^Re|head|Re_eff|darcy|entrance", result.stdout)
    answer = json.loads(run(f"{PIPE} --flow-rate 1e-8 --json").stdout)
    assert answer["pressure_drop"] == pytest.approx(1e-8 * RESISTANCE, rel=1e-5)
    assert {answer[name] for name in ("density", *UNKNOWN.split())} == {None}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"{PIPE} --mass-flow 1g/s", "A flow rate by mass"),
        (f"{PIPE} --flow-rate 1g/s", "A flow rate by mass"),
        (f"{PIPE} --flow-rate 1e-8 --head-loss 1", "A head loss"),
        ("heat circle diameter=1mm --length 2 --viscosity 1cP --flow-rate 1e-8", "Heat transfer"),
        (
            "channel circle diameter=1 --slope 0.01 --manning 0.01 --depth 0.5 --viscosity 1cP",
            "A channel",
        ),
    ],
)
def test_a_command_that_needs_a_density(run, words, cause):
    assert f"{cause} needs the fluid's density" in run(words).stderr
