"""Sections that are built in words, with booleans, placing and fins."""

import json
import math
import shlex

import pytest

from ductfem import exact

PI = math.pi
PLATE = "x [mm],y [mm]\n0,0\n40,0\n40,20\n0,20\n"
NETWORK = """
fluid = {{density = 1, viscosity = 1}}
nodes = {{a = {{{}}}, b = {{pressure = 0}}}}
links.c = {{from = "a", to = "b", length = 1, section = "{}"}}
"""


@pytest.fixture
def answer(run):
    def result_of(text):
        result = run("", *shlex.split(text), "--json")
        assert (result.exit_code, "Warning" in result.stderr) == (0, False), result.stderr
        return json.loads(result.stdout)

    return result_of


@pytest.mark.parametrize(
    ("words", "area"),
    [
        ("ellipse width=4 height=2 minus circle diameter=1 at=0.5,0.2", 1.75 * PI),
        ("square side=2 plus circle diameter=2 at=1,0", 4 + PI / 2),
        ("square side=2 within square side=2 turn=45", 8 * (2**0.5 - 1)),
        # From left to right, the last part fills half of the hole again.
        ("square side=4 minus square side=2 plus rectangle width=1 height=2", 14),
        # A part is turned first, and then moved, whichever is typed first.
        ("square side=4 minus rectangle width=6 height=2 at=2,0 turn=90", 12),
        ("square side=4 minus circle diameter=2 at=2,-2 --unit mm", (16 - PI / 4) * 1e-6),
        ("square side=4 mm MINUS circle diameter=2 mm at=2,0 mm", (16 - PI / 2) * 1e-6),
        ("plate.csv minus circle diameter=10mm at=40mm,10mm", (800 - 12.5 * PI) * 1e-6),
        ("plate.csv plus plate.csv turn=90 at=20,0", 1200e-6),
    ],
)
def test_parts_are_placed_and_joined_from_left_to_right(answer, write, words, area):
    write("plate.csv", PLATE)
    assert answer(f"solve {words} --tol 1e-2")["area"] == pytest.approx(area, rel=1e-12)


def test_every_command_and_a_network_take_the_words(answer, write):
    ring, Q = (
        "circle diameter=20mm minus circle diameter=8mm at=0,3mm",
        exact.annulus(0.02, 0.008, 0.003).Q,
    )
    write("a.toml", NETWORK.format("pressure = 1", ring))
    found = [
        answer(f"solve {ring}")["Q"],
        answer(f"sweep {ring}")["rows"][0]["Q"],
        answer(f"pipe {ring} --length 1 --density 1 --viscosity 1 --pressure-drop 1")["flow_rate"],
        answer("network a.toml")["links"]["c"]["flow_rate"],
    ]
    assert found == pytest.approx([Q] * 4, rel=1e-6)
    assert answer(f"heat {ring} --heated holes")["heated_perimeter"] == pytest.approx(0.008 * PI)
    half_full = answer(
        "channel square side=2 within circle diameter=2 at=0,0.5 "
        "--slope 1e-3 --manning 0.01 --depth 1"
    )
    assert half_full["area"] == pytest.approx(PI / 2)


def test_a_network_finds_each_file_beside_itself(answer, write, tmp_path):
    (tmp_path / "in").mkdir()
    write("in/plate.csv", PLATE)
    section = "square side=1m within plate.csv --fin '0,10 5,10'"
    write("in/a.toml", NETWORK.format("outflow = -8e-4", section))
    assert answer("network in/a.toml")["links"]["c"]["velocity"] == pytest.approx(1)


def test_fins_that_cross_a_square_make_four_squares(answer):
    found = answer('solve square side=2mm --fin "-1mm,0 1mm,0" --fin "0,-1mm 0,1mm"')
    assert (found["passages"], found["Q"]) == (4, pytest.approx(4 * exact.rectangle(1e-3, 1e-3).Q))


def test_a_rod_cell_has_the_friction_of_a_bundle(answer):
    # An open bundle tends to the annulus of equal area whose outer wall is free of shear.
    ratio = 4 * (12**0.5 / PI) ** 0.5
    Q = PI / 8 * (4 * ratio**4 * math.log(ratio) - 3 * ratio**4 + 4 * ratio**2 - 1)
    assert answer("solve rod_cell diameter=2 pitch=8")["Q"] == pytest.approx(Q, rel=3e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("square side=4mm minus circle diameter=1mm at=3,0", "at has no unit"),
        ("square side=4 minus circle diameter=1 at=3,0", "leaves the section as it was"),
        ("square side=4mm --fin 0,0,0,5", "--fin has no unit"),
        ("plate.csv plus circle diameter=0.1", "diameter has no unit"),
        ("square side=1 minus", "needs a shape or a file on each side"),
        ("square side=1 less circle diameter=1", "Did you mean minus?"),
        ("square side=1 circle diameter=1", "Join the parts"),
        ("square side=1 minus square side=2", "'minus square side=2': Nothing is left"),
        ("square side=1 at=1,2,3,4", "Give one point"),
        ("square side=1 --fin 0,0", "two points or more"),
        ("plate.csv side=2", "A file has no parameter 'side'"),
        ("bare.csv minus circle diameter=1mm", "bare.csv names no unit"),
    ],
)
def test_a_slip_is_named(run, write, words, message):
    write("plate.csv", PLATE)
    write("bare.csv", "0,0\n1,0\n0,1\n")
    assert message in run(f"solve {words} --tol 1e-2").stderr
