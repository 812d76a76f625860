"""The manual's examples, run as written."""

import doctest
import json
import re
import shlex
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from ductfem import exact, read, shapes, solve

ROOT = Path(__file__).parent.parent
PAGES = {page.name: page for page in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]}
TEXTS = {name: page.read_text(encoding="utf-8") for name, page in sorted(PAGES.items())}
COMMAND = re.compile(r"^\$ .*ductfem (.*)\n((?:[^`].*\n|\n)*?)```", re.MULTILINE)
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]\d+)?")


@pytest.fixture
def beside_meshes(run, tmp_path):
    for folder in ("meshes", "networks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return run


def assert_same(found, shown):
    """The mesh, and with it the bounds, may differ between machines by the tolerance."""
    assert NUMBER.sub("#", found).split() == NUMBER.sub("#", shown).split()
    if not shown.startswith(("error", "points")):
        for a, b in zip(
            *(map(Decimal, NUMBER.findall(line)) for line in (found, shown)), strict=True
        ):
            last_digit = 10.0 ** max(a.as_tuple().exponent, b.as_tuple().exponent)
            assert float(a) == pytest.approx(float(b), rel=2e-6, abs=0.6 * last_digit)


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        pytest.param(*found, id=found[0])
        for text in TEXTS.values()
        for found in COMMAND.findall(text)
    ],
)
def test_commands(beside_meshes, words, shown):
    result = beside_meshes("", *shlex.split(words))
    found, shown = result.stdout.splitlines(), shown.splitlines()
    warnings = [line for line in shown if line.startswith("Warning: ")]
    assert (result.exit_code, result.stderr.splitlines()) == (0, warnings)
    shown = [line for line in shown if line not in warnings]
    if shown[-1:] == ["..."]:
        found, shown = found[: len(shown) - 1], shown[:-1]
    for pair in zip(found, shown, strict=True):
        assert_same(*pair)


@pytest.mark.usefixtures("beside_meshes")
@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if ">>>" in text])
def test_python(name):
    assert doctest.testfile(str(PAGES[name]), module_relative=False, encoding="utf-8").failed == 0


def test_links_lead_somewhere():
    links = [(name, link) for name in TEXTS for link in re.findall(r"\]\(([^)#]+)", TEXTS[name])]
    assert [link for name, link in links if not (PAGES[name].parent / link).exists()] == []
    shown = TEXTS["gallery.md"] + TEXTS["jobs.md"]
    assert all(f"meshes/{file.name}" in shown for file in (ROOT / "meshes").iterdir())


def test_the_readme_quotes_the_validation():
    parts = json.loads((ROOT / "validation/results.json").read_text())["parts"].values()
    passed = [check["passed"] for part in parts for check in part["checks"]]
    assert all(passed)
    assert f"all {len(passed)} checks pass" in TEXTS["README.md"]


def test_examples_are_the_shapes_that_they_claim_to_be():
    well = exact.annulus(8.5 * 0.0254, 5 * 0.0254, 1.75 * 0.0254)
    assert pytest.approx(1, rel=1e-6) == solve(read(ROOT / "meshes/drill_pipe.dxf")).Q / well.Q
    rod = shapes.circle(9.5, (6.3, 6.3))
    quarter = (shapes.rectangle(6.3, 6.3).translated(3.15, 3.15) - rod).shear_free(x=0)
    quarter = quarter.shear_free(y=0).shear_free(x=6.3).shear_free(y=6.3)
    cell = read(ROOT / "meshes/rod_bundle_cell.svg")
    assert solve(cell).fRe == pytest.approx(solve(quarter).fRe, rel=2e-6)
