"""A command has one answer, so no format leaves out what the screen shows."""

import html
import json
import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ductfem.base.display import typeset
from ductfem.cli import main

NETWORK = next((Path(__file__).parents[2] / "networks").glob("*.toml"))
COMMANDS = [
    "solve annulus outer_diameter=2cm inner_diameter=1cm --tol 1e-3 --re 3500 --moving inner "
    "--length 1m --viscosity 1cP",
    "pipe square side=1in --length 9ft --flow-rate 1gpm --fluid water",
    "pipe square side=1cm --length 1m --flow-rate 1,2,3L/min --fluid water",
    "heat square side=2mm --tol 1e-3 --fluid water --flow-rate 1L/min --length 1m "
    "--wall-temperature 60degC",
    "channel circle diameter=1m --slope 0.1% --manning 0.015 --flow-rate 680L/s",
    "inlet square side=1mm --tol 1e-3 --flow-rate 1mL/s",
    f"network {shlex.quote(str(NETWORK))}",
]


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[:24])
def test_the_report_and_the_json_have_all_that_the_screen_shows(run, command):
    name, *words = shlex.split(command)
    result = run(name, *words, "--save", "a.html", "--save", "a.json")
    page = typeset(html.unescape(re.sub("<[^>]*>", " ", Path("a.html").read_text("utf-8"))))
    warnings = [line.removeprefix("Warning: ") for line in result.stderr.splitlines()]
    lines = [line for line in result.stdout.splitlines() if not re.match("For a|Saved", line)]
    cells = [cell for line in lines for cell in re.split(r"\s{2,}", line.strip())]
    assert len(cells) > 10
    assert [text for text in cells + warnings if typeset(text) not in page] == []

    saved = json.loads(Path("a.json").read_text())
    if "rows" in saved:
        of_rows = " ".join(row["warning"] for row in saved["rows"])
        assert [text for text in warnings if text.partition(": ")[2] not in of_rows] == []
    else:
        assert saved.get("warnings", []) == warnings
    names = set(re.findall(r"^([A-Za-z]\w*)  ", "\n".join(lines), re.MULTILINE)) - {"node"}
    assert {name for name in names if f'"{name}"' not in json.dumps(saved)} == set()


def test_solve_points_to_pipe_for_a_flow_rate(run):
    result = run("solve square side=1cm --fluid water --flow-rate 1L/min")
    assert (result.exit_code, "use 'ductfem pipe'" in result.stderr) == (2, True)


def test_the_units_of_one_answer_do_not_leak_into_another():
    def answer(rate):
        words = f"circle diameter=0.05 --length 30 --fluid water --flow-rate {rate}"
        return main.commands["pipe"].answer(words.split())

    with ThreadPoolExecutor(3) as pool:
        answers = list(pool.map(answer, ["50gpm", "3L/s", "0.003"]))
    units = [re.search(r"flow_rate +\S+ (\S+)", answer.text())[1] for answer in answers]
    assert units == ["gpm", "L/s", "m^3/s"]
