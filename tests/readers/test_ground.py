"""Tables of the ground across an open channel."""

import json
import math

import pytest

from ductfem import DuctError, DuctWarning, read

# At a depth of 1 m, in a trapezoid with a bed of 3 m and banks that rise 3 m in 2 m.
AREA, PERIMETER = 3 + 2 / 3, 3 + 2 * math.hypot(1, 2 / 3)
MANNING = AREA * (AREA / PERIMETER) ** (2 / 3) * math.sqrt(0.001) / 0.03
COMMAND = "channel a.csv --unit m --slope 0.001 --manning 0.03 --json --depth"


def lines(text):
    return text.replace(" / ", "\n") + "\n"


@pytest.mark.parametrize(
    "table",
    [
        "elevation,station / 3,0 / 0,2 / 0,5 / 3,7",
        "Elev. (m);Sta. (m) / 103,0;0 / 100,0;2 / 100,0;5 / 103,0;7",
        "z,distance / 3,0 / 0,2 / 0,5 / 3,7",
        "Bed level,Chainage / 3,7 / 0,5 / 0,2 / 3,0",
        "station,offset,elevation / 1,-3.5,3 / 2,-1.5,0 / 3,1.5,0 / 4,3.5,3",
        "x,y,station,elevation / 10,5,0,3 / 10,7,2,0 / 10,10,5,0 / 10,12,7,3",
        "station,depth / 0,0 / 2,3 / 5,3 / 7,0",
        "station,depth / 0,0 / 2,-3 / 5,-3 / 7,0",
        "Bed elevation at station 12 / 0 3 / 2 0 / 5 0 / 7 3",
        "x,y / 2,0 / 5,0 / 7,3 / 0,3",
        "x,y / 0,2 / 2,3 / 4,0 / 7,0 / 9,3 / 11,2",
        "0,-1 / 2,3 / 4,0 / 7,0 / 9,3 / 11,-1",
        "-5,3 / 0,3 / 2,0 / 5,0 / 7,3 / 12,3",
        "12,1 / 9,6 / 5,0 / 2,0 / 0,3 / -1,2",
    ],
)
def test_every_layout_gives_mannings_flow(write, run, table):
    write("a.csv", lines(table))
    answer = run(COMMAND, 1)
    assert json.loads(answer.stdout)["flow_rate"] == pytest.approx(MANNING)
    assert "Warning" not in answer.stderr


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("station,elevation,n / 0,3,0.05 / 2,0,0.03 / 5,0,0.03 / 7,3,0.05", "'n' (0.05, 0.03)"),
        ("x,y,Manning's n / 0,3, / 2,0,0.04 / 5,0, / 7,3,", "(0.04) was not used"),
        ("-6,4 / -4,1 / -2,4 / 0,3 / 2,0 / 5,0 / 7,3 / 8,2", "from x = -6 to -2 lies behind"),
    ],
)
def test_what_is_left_out_gets_a_warning(write, run, table, warning):
    write("a.csv", lines(table))
    answer = run(COMMAND, 1)
    assert json.loads(answer.stdout)["flow_rate"] == pytest.approx(MANNING)
    assert warning in answer.stderr


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("3,0 / 0,2 / 0,5 / 3,7", "'elevation,station'"),
        ("0,0 / 2,3 / 5,3 / 7,0", "'station,depth'"),
        ("-6,4 / -4,0.5 / 0,3 / 2,0 / 5,0 / 8,4", "2 separate pools"),
    ],
)
def test_so_does_what_may_be_misread(write, run, table, warning):
    write("a.csv", lines(table))
    assert warning in run(COMMAND, 1).stderr


def test_water_above_the_levees_is_refused(write, run):
    write("a.csv", lines("0,2 / 2,3 / 4,0 / 7,0 / 9,3 / 11,2"))
    assert "only 3 high" in run(COMMAND, 3.2).stderr


def test_in_python_the_header_or_region_says_that_it_is_ground(write):
    points = "0,2 / 2,3 / 4,0 / 7,0 / 9,3 / 11,2"
    assert read(write("a.csv", lines(f"station,elevation / {points}"))).area == pytest.approx(15)
    assert read(write("a.csv", lines(points)), region="channel").area == pytest.approx(15)
    with pytest.raises(DuctError, match="region='channel'"):
        read(write("a.csv", lines(points)))


def test_a_column_n_that_numbers_the_points_is_no_roughness(write):
    assert read(write("a.csv", lines("n,x,y / 1,0,0 / 2,2,0 / 3,0,1"))).area == pytest.approx(1)
    with pytest.warns(DuctWarning, match="not used"):
        read(write("a.csv", lines("n,x,y / .03,0,0 / .03,2,0 / .03,0,1")))
