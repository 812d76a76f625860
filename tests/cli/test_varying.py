"""Sweeps, searches and optima, against Hagen and Poiseuille's law and other closed forms."""

import csv
import json
import math
import shlex
from pathlib import Path

import pytest
from scipy.optimize import brentq

from ductfem import exact
from ductfem.cli import main

PI = math.pi
OIL = "--density 900 --viscosity 0.1"
PIPE = f"pipe circle diameter=10mm --length 2m {OIL}"


def drop(diameter, rate, length=2, viscosity=0.1):
    return 128 * viscosity * length * rate / (PI * diameter**4)


def json_of(run, text, status=0):
    result = run("", *shlex.split(text), "--json")
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)


def test_shapes_and_options_form_one_grid_with_the_usual_keys(run):
    words = "pipe circle diameter=1cm,20mm --length 1:3:3m --density 900 --flow-rate 60mL/min"
    rows = json_of(run, f"{words} --viscosity 100cP,200cP")["rows"]
    cases = [(d, L, mu) for d in (0.01, 0.02) for L in (1, 2, 3) for mu in (0.1, 0.2)]
    found = [(row["diameter"], row["length"], row["viscosity"]) for row in rows]
    assert found == [pytest.approx(case) for case in cases]
    expected = [drop(d, 1e-6, L, mu) for d, L, mu in cases]
    assert [row["pressure_drop"] for row in rows] == pytest.approx(expected, rel=1e-6)
    assert set(json_of(run, f"{PIPE} --flow-rate 1e-6")) - set(rows[0]) == {"D_h_alone"}


@pytest.mark.parametrize(
    ("words", "key", "values", "result", "expected"),
    [
        ("solve circle diameter=1,2 --unit mm", "diameter", [1e-3, 2e-3], "D_h", [1e-3, 2e-3]),
        ("solve sector radius=1 angle=90:180:2", "angle", [90, 180], "area", [PI / 4, PI / 2]),
        ("solve square side=2 minus square side=2 at=1:1.5:2,0", "at_x", [1, 1.5], "area", [2, 3]),
        ("solve square side=2 --fin '0,-1 0,0:0.5:2'", "fin_y2", [0, 0.5], "perimeter", [10, 11]),
        ("solve square side=3,3 minus square side=1", "side", [3, 3], "area", [8, 8]),
        ("solve square side=3:3:1 minus square side=1,2", "side_2", [1, 2], "area", [8, 5]),
        ("solve box.csv --depth 5,10", "depth", [0.005, 0.01], "area", [2e-4, 4e-4]),
        (
            "pipe circle diameter=2 --length 1 --density 1e-3 --consistency 1:2:2kPa.s^n "
            "--index 1 --pressure-drop 8e3",
            "consistency",
            [1000, 2000],
            "velocity",
            [1, 0.5],
        ),
        ("heat square side=1,2 --heated top", "side", [1, 2], "heated_perimeter", [1, 2]),
        (f"{PIPE} --flow-rate 0.9g/s,9g/s", "mass_flow", [9e-4, 9e-3], "flow_rate", [1e-6, 1e-5]),
        (
            f"{PIPE} --velocity 0.01 --minor-loss 0:100:2",
            "minor_loss",
            [0, 100],
            "pressure_drop",
            [640, 644.5],
        ),
        (
            "channel square side=2 --slope 1:400 --manning 0.01,0.02 --depth 2",
            "manning",
            [0.01, 0.02],
            "velocity",
            [5 / 1.5 ** (2 / 3), 2.5 / 1.5 ** (2 / 3)],
        ),
        (
            "channel segment diameter=2 depth=1,2 --slope 1e-3 --manning 0.01 --depth 1",
            "depth_1",
            [1, 2],
            "area",
            [PI / 2, PI / 2],
        ),
    ],
)
def test_any_number_can_be_swept(run, write, words, key, values, result, expected):
    write("box.csv", "x [mm],y [mm]\n0,0\n40,0\n40,20\n0,20\n")
    rows = json_of(run, words)["rows"]
    assert [row[key] for row in rows] == pytest.approx(values)
    assert [row[result] for row in rows] == pytest.approx(expected, rel=1e-6)


def test_temperatures_are_swept_on_their_own_scale(run):
    rows = json_of(
        run,
        "pipe square side=1mm --length 1 --velocity 0.1 --fluid water --temperature 20:60:2C",
    )["rows"]
    # These are the viscosities of IAPWS 2008.
    found = [(row["temperature"], row["viscosity"]) for row in rows]
    assert found == [
        pytest.approx(pair, rel=1e-3) for pair in [(293.15, 1.0016e-3), (333.15, 4.660e-4)]
    ]


def test_a_failed_case_is_a_row_but_a_bad_command_is_an_error(run, write):
    words = "solve annulus outer_diameter=2 inner_diameter=3,1 --save a.csv"
    bad, good = json_of(run, words, status=1)["rows"]
    assert (bad["fRe"], "does not fit" in bad["message"], good["message"]) == (None, True, "")
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert float(rows[1]["fRe_lower"]) < exact.annulus(2, 1).fRe < float(rows[1]["fRe_upper"])
    write("a.csv", "old")
    result = run("pipe circle diameter=1,2 --length 1 --flow-rate 1 --json --save a.csv")
    assert (result.exit_code, result.stdout, Path("a.csv").read_text()) == (2, "", "old")
    assert result.stderr.startswith("Error: Give the fluid")


def test_workers_give_the_same_rows_and_units(run, write):
    write("a.csv", "x [mm],y [mm]\n0,0\n10,0\n0,10\n")
    words = f"pipe a.csv --length 1m {OIL} --pressure-drop 1Pa:1bar:150"
    assert run(f"{words} --jobs 2").stdout == run(words).stdout
    assert json_of(run, f"{words} --jobs 2") == json_of(run, words)


def test_a_section_is_solved_once_for_all_its_cases(run, monkeypatch):
    from ductfem.cli.commands import pipe

    solved, solve = [], pipe.solve
    monkeypatch.setattr(pipe, "solve", lambda s, tol: solved.append(s) or solve(s, tol=tol))
    run(f"pipe square side=1cm,2cm --length 1:2:5 {OIL} --velocity 0.1,0.2")
    assert len(solved) == 2


def test_many_sections_leave_out_the_costly_results_and_say_so(run):
    result = run("solve circle diameter=1:2:101 --json")
    assert {"L_plus", "tau_max"}.isdisjoint(json.loads(result.stdout)["rows"][0])
    assert "leave out the results 'tau_max' and 'L_plus'" in result.stderr
    [row, *_] = json_of(run, "solve circle diameter=1:2:101 --columns tau_max")["rows"]
    assert row == {"diameter": 1, "tau_max": pytest.approx(0.25), "warning": "", "message": ""}


def test_the_chart_shows_the_chosen_result_in_the_typed_units():
    words = (
        f"circle diameter=0.5in,1in --length 10:30:3ft {OIL} --pressure-drop 1psi --chart velocity"
    )
    [axes] = main.commands["pipe"].answer(words.split()).main.figure().axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("length (ft)", "velocity (ft/s)")
    assert [line.get_label() for line in axes.lines] == ["diameter = 0.5 in", "diameter = 1 in"]
    speeds = [6894.757 * 0.0254**2 / (3.2 * feet * 0.3048) / 0.3048 for feet in (10, 20, 30)]
    assert list(axes.lines[0].get_xdata()) == pytest.approx([10, 20, 30])
    assert list(axes.lines[0].get_ydata()) == pytest.approx([v / 4 for v in speeds], rel=1e-6)


@pytest.mark.parametrize(
    ("words", "name", "value"),
    [
        (f"{PIPE} --flow-rate 1e-6 --target pressure_drop=2kPa", "length", 4000 / drop(0.01, 1e-6)),
        (
            f"{PIPE} --flow-rate 1e-6 --target pressure_drop=1e9",
            "diameter",
            (drop(1, 1e-6) / 1e9) ** 0.25,
        ),
        (f"{PIPE} --flow-rate 1g/s --target Re=9", "flow_rate", 0.1 * PI / 4 * 1e-4),
        (f"{PIPE} --velocity 0.01 --target pressure_drop=0", "rise", -640 / (900 * 9.80665)),
        (
            f"{PIPE} --velocity 0.01 --rise 1m --target pressure_drop=0",
            "rise",
            -640 / (900 * 9.80665),
        ),
        (
            "solve annulus outer_diameter=2 inner_diameter=1 --target D_h=1cm",
            "inner_diameter",
            1.99,
        ),
        ("solve square side=3 minus square side=1 --target area=5m2", "side_2", 2),
        ("solve square side=2mm minus square side=2mm at=1mm,0 --target area=1mm^2", "at_x", 5e-4),
        ("solve circle diameter=1:9:3 --target Q_lower=3.14159265", "diameter", 128**0.25),
    ],
)
def test_find(run, words, name, value):
    assert json_of(run, f"{words} --find {name}")["found"] == {name: pytest.approx(value, rel=2e-6)}


def test_find_the_width_for_each_depth(run):
    words = "pipe rectangle width=100um height=40um,60um --length 2cm --flow-rate 6uL/min"
    rows = json_of(run, f"{words} {OIL} --find width --target pressure_drop=5bar")["rows"]
    for row, height in zip(rows, (40e-6, 60e-6), strict=True):
        miss = lambda w, h=height: exact.rectangle(w * 1e-6, h).Q / (0.1 * 0.02 * 1e-10 / 5e5) - 1  # noqa: E731
        assert row["width"] == pytest.approx(1e-6 * brentq(miss, 10, 1000), rel=2e-6)
        assert row["found"] == {"width": row["width"]}


def test_a_target_in_a_dip_between_the_samples_is_found(run):
    # A square has the least fRe of all rectangles, which is 56.908.
    found = json_of(run, "solve rectangle width=5 height=1 --find width --target fRe=56.91")
    assert exact.rectangle(found["found"]["width"], 1).fRe == pytest.approx(56.91, rel=2e-6)


@pytest.mark.parametrize(
    ("words", "found"),
    [
        ("solve rectangle width=0.3:2.9:4 height=1 --least fRe", {"width": 1}),
        ("solve triangle a=1 b=0.7:1.6:3 c=0.8:1.5:3 --most fRe", {"b": 1, "c": 1}),
        ("solve square side=2 minus circle diameter=0.5 at=-0.3:0.4:2,0 --least Q", {"at_x": 0}),
        ("solve rectangle width=0.4,0.9,2 height=1 --least fRe", {"width": 0.9}),
        # Of all rectangles with one area, the square carries the most.
        (
            "solve rectangle width=1 height=1:7:3 --find width --target area=9 --most Q",
            {"height": 3, "width": 3},
        ),
    ],
)
def test_an_optimum_between_the_points(run, words, found):
    answer = json_of(run, f"{words} --tol 1e-8")
    assert (answer["found"], answer.get("warnings")) == (pytest.approx(found, abs=4e-3), None)


def test_whole_numbers_stay_whole(run):
    # Each fin adds 0.5 to the perimeter.
    tube = "solve finned_tube diameter=2 height=0.25 --tol 1e-2"
    answer = json_of(run, f"{tube} fins=3 --find fins --target perimeter=11.9")
    assert (answer["found"], "whole number" in answer["warnings"][0]) == ({"fins": 11}, True)
    words = (
        "solve regular_polygon sides=3:9:2 side=1 within square side=1 --tol 1e-2 --least perimeter"
    )
    assert json_of(run, words)["found"]["sides"] == 3


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (
            "rectangle width=1.5:3:4 height=1 --least fRe",
            0,
            "width = 1.5 m, which is the lower end",
        ),
        (
            "annulus outer_diameter=2 inner_diameter=1 offset=0:0.9:4 --most Q --tol 1e-4",
            0,
            "last value at which",
        ),
        ("square side=1:2:3 --most passages", 0, "the same in every case"),
        ("rectangle width=0.2:5:9 height=1 --find width --target fRe=60", 0, "also met at width"),
        (
            "rectangle width=2 height=1 --find width --target fRe=50",
            2,
            "The nearest is 56.91, at width = 1",
        ),
        ("square side=1 --find side --target fRe=50", 2, "does not change with side"),
        ("square side=1 --find side", 2, "Give --find with the input"),
        ("square side=1 --find sides --target Q=1", 2, "Did you mean side?"),
        ("square side=3 minus square side=1 --find side --target Q=1", 2, "side_1 or side_2"),
        ("square side=1 --find side --target D_h=3kg", 2, "not a length"),
        ("square side=1 --find side --target fre=3", 2, "There is no result 'fre'"),
        ("square side=1,2 --least Q_bounds", 2, "Give Q_lower or Q_upper"),
        ("square side=1 --least Q", 2, "needs an input that varies"),
        ("square side=1,2 --least Q --most Q", 2, "cannot go with --most"),
        ("square side=1:2", 2, "Give start:stop:count"),
        ("square side=1,5mm", 2, "decimals with a point"),
        ("square side=1,2 --save a.vtu", 2, "Cannot save a.vtu"),
    ],
)
def test_limits_and_slips_are_named(run, words, status, message):
    result = run(f"solve {words}")
    assert (result.exit_code, message in result.stderr) == (status, True), result.stderr


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("solve box.csv --wall-tolerance 0.1mm", 2, "file names no unit"),
        ("solve box.csv --fin '5mm,0 5mm,2mm'", 2, "file names no unit"),
        ("solve box.csv --depth 2mm", 0, "taken to be in metres"),
        (
            "solve square side=4 minus square side=2 at=0,-1 --shear-free top",
            0,
            "more than one part",
        ),
        (
            f"{PIPE} --flow-rate 1e-5 --pressure-drop 9 --find diameter --target pressure_drop=9",
            2,
            "leave out --pressure-drop",
        ),
        (
            f"{PIPE} --flow-rate 1e-5 --find diameter --target pressure_drop=1kPa,2kPa",
            2,
            "Give one value",
        ),
        (f"{PIPE} --flow-rate 1e-5:2e-5:1", 0, "only its first value"),
        (
            "pipe circle diameter=1mm --length 1 --velocity 0.1,9 --viscosity 1cP",
            0,
            "less than water's",
        ),
    ],
)
def test_a_likely_slip_is_named(run, write, words, status, said):
    write("box.csv", "0,0\n10,0\n10,4\n0,4\n")
    result = run("", *shlex.split(words))
    assert result.exit_code == status
    assert said in result.stderr
