import csv
import json
import math
import re

import pytest

PLANT = """
[fluid]
density = "1 g/cm3"
viscosity = "1 cSt"
[nodes]
inlet = {pressure = "20 mbar"}
outlet = {pressure = 0}
[links]
tube = {from = "inlet", to = "outlet", section = "circle diameter=100 um", length = "1cm"}
"""
RATE = math.pi * 1e-16 * 2000 / (128 * 1e-3 * 0.01)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_network_from_a_file(run, write, encoding):
    write("a.toml", PLANT.replace("\n", "\r\n").encode(encoding))
    found = json.loads(run("network a.toml --json").stdout)
    assert found["links"]["tube"]["flow_rate"] == pytest.approx(RATE, rel=1e-6, abs=0)
    assert f"{RATE * 6e10:.4g}" in (text := run("network a.toml").stdout)
    assert {"uL/min", "mbar"} <= set(text.split())


def test_a_drawing_is_found_beside_the_network_and_never_saved_over(run, write, tmp_path):
    (tmp_path / "job").mkdir()
    write("job/a b.csv", "0,0\n100,0\n100,100\n0,100\n")
    write("job/a.toml", PLANT.replace("circle diameter=100 um", "'a b.csv' --unit um"))
    found = json.loads(run("network job/a.toml --json").stdout)["nodes"]["outlet"]["outflow"]
    assert found == pytest.approx(0.0351442537 * 1e-16 * 2e8, rel=1e-6, abs=0)
    assert "overwrite the input" in run("network job/a.toml --save", "job/a b.csv").stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("length", "lenght", "link 'tube': There is no key 'lenght'. Did you mean length?"),
        ("[nodes]", "[node]", "Did you mean nodes?"),
        ('"1cm"', "1cm", "not valid TOML"),
        ('"1cm"', '"1kg"', "link 'tube': length is '1kg'"),
        ('"1cm"', "true", "length is True"),
        ('to = "outlet"', 'to = "outlt"', "'outlt', which is no node"),
        ("20 mbar", "20 psia", "not a gauge pressure"),
        ("circle", "circel", "Did you mean circle?"),
        ("100 um", "100 um --regon holes", "No such option"),
        ('"1cm"', '"1cm", rise = "1mm"', "elevations give 0 m"),
        ('"1cm"', '"1cm", head = 2', "for a pump"),
        ('viscosity = "1 cSt"', "", "[fluid]: Give the fluid"),
    ],
)
def test_a_faulty_file_gets_one_message_that_names_the_place(run, write, old, new, cause):
    write("a.toml", PLANT.replace(old, new))
    result = run("network a.toml")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr


def test_a_channel_and_a_sweep_of_depths(run, tmp_path):
    words = "channel rectangle width=3.6 height=2 --slope 0.16% --manning 0.012"
    found = json.loads(run(f"{words} --flow-rate 11.5678 --json --save a.svg").stdout)
    assert found["depth"] == pytest.approx(1.2, rel=1e-5)
    assert b"depth" in (tmp_path / "a.svg").read_bytes()
    rows = csv.DictReader(run("sweep circle diameter=1m --depth 500,1000 mm").stdout.splitlines())
    assert [float(row["Q"]) for row in rows] == pytest.approx([math.pi / 256, math.pi / 128])


def test_a_loss_curve_and_its_report(run, tmp_path):
    words = "pipe circle diameter=100 um --length 1 cm --density 1000 --viscosity 1 mPa s"
    text = run(f"{words} --pressure-drop 10:20:3mBar --save a.csv --save a.html").stdout
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["flow_rate"]) / RATE for row in rows] == pytest.approx([0.5, 0.75, 1])
    assert re.search(r"\n15 +22\.09 ", text)
    assert "µL/min" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "thousands" in run(f"{words} --flow-rate 1,500 cfm").stderr


def test_air_is_answered_in_the_units_of_air(run):
    words = (
        "pipe rectangle width=12 in height=8-1/2in --length 50 ft --fluid air --flow-rate 1000 cfm"
    )
    for text in (run(words).stdout, run(f"{words} --us").stdout):
        assert "1412 fpm" in text
        assert "inwg" in text
        assert not {"gpm", "psi"} & set(text.split())


def test_solve_gives_the_resistance(run):
    words = "solve circle diameter=100um --length 1cm --viscosity 1cps"
    assert json.loads(run(f"{words} --json").stdout)["resistance"] == pytest.approx(2000 / RATE)
    assert "100 um" in run(words).stdout
