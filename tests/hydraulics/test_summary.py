"""A large network's answer starts with what matters, and its files keep every row."""

import json

import pytest


def chain(links, more=""):
    """One litre a second runs through equal resistances, each of which takes 1 kPa."""
    lines = ["fluid = {density = 1000, viscosity = 1e-3}", "[nodes]", "n0 = {pressure = 5e4}"]
    lines += [f"n{k} = {{}}" for k in range(1, links)] + [f"n{links} = {{outflow = 1e-3}}"]
    lines += ["[links]"]
    lines += [f'r{k} = {{from = "n{k}", to = "n{k + 1}", resistance = 1e6}}' for k in range(links)]
    return "\n".join([*lines, more])


def test_the_summary_comes_first_and_the_tables_are_cut(run, write, tmp_path):
    screen = run("network --save a.csv --save a.html --save a.json", write("a.toml", chain(200)))
    total, highest, lowest = (line.split() for line in screen.stdout.splitlines()[3:6])
    assert total[:2] == ["total_flow", "0.001000"]
    assert (highest[1], highest[-1], float(lowest[1]), lowest[-1]) == ("50000", "n0", -15e4, "n200")
    assert len(screen.stdout.splitlines()) < 60
    assert "first 10 of 200 restrictions" in screen.stdout
    assert "--save" in screen.stdout
    for name in ("a.csv", "a.html", "a.json"):
        assert "r199" in (tmp_path / name).read_text(encoding="utf-8")
    assert json.loads((tmp_path / "a.json").read_text())["summary"] == {
        "total_flow": pytest.approx(1e-3),
        "highest_pressure": 5e4,
        "highest_pressure_node": "n0",
        "lowest_pressure": pytest.approx(-15e4),
        "lowest_pressure_node": "n200",
    }


def test_the_most_serious_warnings_are_above_the_tables(run, write):
    more = """
        slow = {from = "n0", to = "n1", kv = 1e-4}
        slower = {from = "n1", to = "n2", kv = 2e-4}
        weak = {from = "n9", to = "n0", head = 0.1}
    """
    result = run("network", write("a.toml", chain(200, more)))
    top = " ".join(result.stdout.partition("restriction ")[0].split())
    _, cavitation, suction, pump = top.split("Warning: ")
    assert "below vacuum" in cavitation
    assert "below atmospheric" in suction
    assert "Pump 'weak'" in pump
    assert "leaves out 1 lesser warning" in pump
    assert result.stderr.count("A Kv is for turbulent flow") == 1


def test_a_small_network_has_every_row_and_no_summary(run, write):
    screen = run("network", write("a.toml", chain(60))).stdout
    assert "r59" in screen
    assert "total_flow" not in screen
