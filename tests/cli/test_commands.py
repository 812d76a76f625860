import json
import math

import pytest

from ductfem import shapes

WATER = "--density 1000 --viscosity 1.02cP"
ANNULUS = f"pipe annulus outer_diameter=10cm inner_diameter=6cm --length 30m {WATER}"
ANNULUS += " --roughness 0.046mm --minor-loss 1"


def record(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_constant=pytest.fail)


def test_solve_with_units_and_several_files(run, tmp_path):
    words = "solve annulus outer_diameter=2in inner_diameter=25.4mm offset=0.4in --re 800 --json"
    found = record(run(words, "--cross-check", "--save", "a.png", "--save", "a.json"))
    assert found["fRe_bounds"][0] < 51.021572895 < found["fRe_bounds"][1]
    assert found["D_h"] == pytest.approx(0.0254)
    assert found["entrance_length"] == pytest.approx(found["L_plus"] * 800 * 0.0254, rel=0.01)
    assert found["cross_check"]["agrees"] is True
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "a.png"]


@pytest.mark.parametrize(
    ("words", "area", "perimeter"),
    [
        (["rectangle", "width=2", "height=1", "--unit=mm", "--shear-free", "y=0.5"], 2e-6, 4e-3),
        (["circle", "diameter=2", "centre=1,1"], math.pi, 2 * math.pi),
        (["polygon", "points=0,0 3,0 3,3 0,3", "holes=1,1 2,1 2,2 1,2"], 8, 16),
        (["path", "data=M 0 0 H 3 V 4 Z", "--unit", "cm"], 6e-4, 0.12),
        (["regular-polygon", "sides=4", "side=2"], 4, 8),
    ],
)
def test_sections_from_words(run, words, area, perimeter):
    found = record(run("solve --json", *words))
    assert (found["area"], found["perimeter"]) == pytest.approx((area, perimeter))


def test_the_text_says_what_was_read_and_prints_right_digits(run, write):
    write("a.csv", "0,0\n2,0\n2,2\n0,2\n")
    lines = run("solve a.csv --tol 1e-4").stdout.splitlines()
    assert lines[:2] == ["a.csv", "2 x 2 (no unit), 1 passage, 0 holes"]
    printed = lines[3].split()[1]
    assert printed == f"{56.9083075391246:.{len(printed) - 3}f}"
    assert not any(" m " in line for line in lines)


def test_a_forgotten_unit_is_warned_of(run):
    assert "height has no unit" in run("solve rectangle width=20mm height=10").stderr


def test_shapes_lists_them_all(run):
    listed = [line.split()[0] for line in run("shapes").stdout.splitlines() if "= " in line + " "]
    assert set(shapes.NAMED) <= set(listed)


def test_pipe_gives_whites_example_on_both_diameters(run, tmp_path):
    found = record(run(f"{ANNULUS} --flow-rate 10L/s --json --save moody.svg"))
    assert found["pressure_drop"] == pytest.approx(40168.78, rel=1e-5)
    assert found["D_h_alone"]["pressure_drop"] == pytest.approx(36419.45, rel=1e-5)
    assert b"operating point" in (tmp_path / "moody.svg").read_bytes()
    assert "5.826 psi" in run(f"{ANNULUS} --flow-rate 10L/s --us").stdout


def test_pipe_sizes_when_given_a_rate_and_a_loss(run):
    words = "pipe circle diameter=1 --length 150 --flow-rate 0.35 --pressure-drop 225.6983"
    found = record(run(f"{words} --density 1.145 --viscosity 1.895e-5 --json"))
    assert found["D_h"] == pytest.approx(0.267, rel=1e-5)


def test_pipe_warns_on_stderr(run):
    words = "pipe circle diameter=1cm --length 0.1 --velocity 0.3 --json"
    result = run(f"{words} --fluid water --temperature 20degC --roughness glass")
    assert record(result)["regime"] == "transitional"
    assert result.stderr.count("Warning: The flow is transitional") == 1
    assert "short" in result.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve rectangel width=1", "Did you mean rectangle?"),
        ("solve rectangle width=1", "needs height"),
        ("solve rectangle width=1 hieght=1", "Did you mean height?"),
        ("solve rectangle width=1 width=2", "twice"),
        ("solve circle diameter=5 mmm", "nor a unit"),
        ("solve circle diameter=-1", "must be positive"),
        ("solve circle diameter=nan", "not a length"),
        ("solve circle diameter=5kg", "not a length"),
        ("solve sector radius=1 angle=5mm", "not an angle"),
        ("solve circle diameter=1 --tol 1", "tol is 1"),
        ("solve circle diameter=1 --re -5", "negative"),
        ("solve circle diameter=1 --region holes", "for files"),
        ("solve circle diameter=1 --save a.png --save a.doc", "suffix"),
        ("solve absent.dxf", "no such file"),
        ("solve a.csv --save a.csv", "overwrite the input"),
        ("solve a.csv a.csv", "Give one file"),
        (f"pipe a.csv --length 1 --velocity 1 {WATER}", "names no unit"),
        (ANNULUS, "gave none"),
        (f"{ANNULUS} --velocity 1 --flow-rate 1", "gave --flow-rate and --velocity"),
        (f"{ANNULUS} --flow-rate 1kg", "not a flow rate"),
        (f"{ANNULUS} --velocity 1 --fluid water", "in one of two ways"),
        (f"{ANNULUS} --velocity 1 --length -1", "length is -1"),
        ("sweep rectangle width=1 height=1:2", "start:stop:count"),
        ("sweep circle diameter=1m,2kg --save b.csv", "not a length"),
        ("sweep circle diameter=1:5mm:3", "only some of its values have a unit"),
        ("sweep circle diameter=1 --jobs 2 --scheduler x", "not both"),
        ("validate --out a.csv", "Cannot save"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(run, write, tmp_path, words, cause):
    write("a.csv", "0,0\n1,0\n0,1\n")
    result = run(words)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_a_segment_says_that_its_chord_is_a_wall_and_no_drop_takes_no_power(run):
    words = f"pipe segment diameter=300mm depth=100mm --length 99 {WATER} --pressure-drop 0"
    lines = run(f"{words} --rise -0.1").stdout.splitlines()
    assert "The chord is a wall. For a free surface, add --shear-free y=-0.05." in lines
    assert [line.split() for line in lines if "power" in line] == [["power", "0", "W", "0", "W"]]
    assert "chord" not in run(f"{words} --shear-free y=-0.05").stdout


def test_a_corner_is_placed_in_the_unit_of_the_file(run, write):
    write("l.csv", "0,0\n20,0\n20,10\n10,10\n10,20\n0,20\n")
    assert "re-entrant corner, as at (10, 10)" in run("solve l.csv --unit mm").stdout


def test_the_validation_report_does_not_replace_the_users_own_readme(run, write):
    readme = write("README.md", "# My project")
    assert "not from an earlier report" in run("validate --out . --markdown").stderr
    assert readme.read_text() == "# My project"
