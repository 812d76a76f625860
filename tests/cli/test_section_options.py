"""--passage, and lengths with units in --slice, --join and ranges."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from ductfem import DuctError, DuctWarning, read
from ductfem.base.errors import collected_warnings
from ductfem.cli.section_options import section_from_words
from ductfem.geometry.section import geometry_of

INPUTS = Path(__file__).parents[1] / "readers" / "inputs"
# A ring of 10 by 10 with a hole of 8 by 8, a square of 2 by 2 in that, and one of 3 by 3 beside.
SQUARES = (
    "MULTIPOLYGON (((0 0,10 0,10 10,0 10,0 0),(1 1,9 1,9 9,1 9,1 1)),"
    "((4 4,6 4,6 6,4 6,4 4)),((11 0,14 0,14 3,11 3,11 0)))"
)
PYRAMID = "OFF\n5 4 0\n0 0 0\n40 0 0\n40 40 0\n0 40 0\n0 0 50\n3 0 1 4\n3 1 2 4\n3 2 3 4\n3 3 0 4\n"


def test_one_vessel_of_a_slice(run):
    command = "solve --slice 0,0,0,0,0,1 --tol 1e-2"
    assert "--passage 1" in run(command, INPUTS / "branch.stl").stdout
    answer = run(f"{command} --passage 1 --json", INPUTS / "branch.stl")
    assert json.loads(answer.stdout)["area"] == pytest.approx(12 * 9 * math.sin(math.pi / 12))
    assert "Kept passage 1 of 2" in answer.stderr


@pytest.mark.parametrize(
    ("passage", "area"),
    [
        ("1", 36),
        ("2", 9),
        ("3", 4),
        ("near=5,5", 4),
        ("near=3,5", 4),
        ("near=2cm,1mm", 9),
        ("near=.5,5,0", 36),
    ],
)
def test_a_passage_by_its_rank_or_its_place(write, tmp_path, passage, area):
    """`section_from_words` reads the sections of network files."""
    write("a.wkt", SQUARES)
    section = section_from_words(["a.wkt", "--unit", "mm", "--passage", passage], tmp_path)
    assert section.area == pytest.approx(area * 1e-6)


@pytest.mark.parametrize("passage", ["0", "4", "-1", "big", "near=1", "near=500,0"])
def test_a_passage_that_is_not_there_is_refused(write, tmp_path, passage):
    write("a.wkt", SQUARES)
    with pytest.raises(DuctError, match="--passage is"):
        section_from_words(["a.wkt", "--passage", passage], tmp_path)


def test_the_rank_of_equal_passages_warns(write, tmp_path):
    write("a.wkt", "MULTIPOLYGON (((0 0,1 0,0 1,0 0)),((2 0,3 0,2 1,2 0)))")
    with pytest.warns(DuctWarning, match="same area"):
        section_from_words(["a.wkt", "--passage", "1"], tmp_path)


def test_an_inlet_of_several_passages_names_the_option(write, run):
    write("a.wkt", SQUARES)
    command = "inlet a.wkt --unit mm --velocity 1 --tol 1e-2"
    assert "add --passage 1" in run(command).stderr
    assert "Warning" not in run(f"{command} --passage 2").stderr


@pytest.mark.parametrize("plane", ["z=25mm", "z=2.5 cm", "0,0,25mm,0,0,1", "1in,3,0.025m,0,0,-2"])
def test_a_slice_with_a_unit(write, tmp_path, plane):
    write("a.off", PYRAMID)
    section = section_from_words(["a.off", "--unit", "mm", "--slice", *plane.split()], tmp_path)
    assert section.area == pytest.approx(0.02**2)


def test_it_needs_the_files_unit(write):
    with pytest.raises(DuctError, match=r"slice has a unit.*--unit"):
        read(write("a.off", PYRAMID), slice={"z": "25mm"})


def test_join_with_a_unit_is_in_the_drawings_own(write, tmp_path):
    page = 'width="10cm" height="10cm" viewBox="0 0 10 10"'
    write("a.svg", f'<svg {page}><path fill="none" stroke="red" d="M0 .05V2H3V0H0"/></svg>')
    with pytest.warns(DuctWarning, match="Closed gaps"):
        assert section_from_words(["a.svg", "--join", "0.6mm"], tmp_path).area == pytest.approx(
            6e-4
        )
    with collected_warnings(), pytest.raises(DuctError, match="open at"):
        section_from_words(["a.svg", "--join", "0.4mm"], tmp_path)


@pytest.mark.parametrize("z", [0, 3.3])
def test_a_slice_of_a_prism_has_only_the_prisms_corners(z):
    geometry = geometry_of(read(INPUTS / "entrance.stl", slice={"z": z}))
    corners = geometry.outline.curves.start + geometry.origin
    assert len(corners) == 24
    assert (
        abs(corners[:, None] - 3 * np.exp(1j * np.pi * np.arange(24) / 12)).min(axis=0).max() < 3e-7
    )


@pytest.mark.parametrize("height", ["0.5:3:3mm", "0.5,1.75,3mm", "5e-1:3:3mm"])
def test_one_unit_for_a_whole_range_gets_no_warning(run, height):
    answer = run(f"sweep rectangle width=0.3mm height={height} --columns area --json")
    heights = [row["height"] for row in json.loads(answer.stdout)["rows"]]
    assert (heights, answer.stderr) == (pytest.approx([0.5e-3, 1.75e-3, 3e-3]), "")


def test_a_range_without_a_unit_still_does(run):
    assert "in metres" in run("sweep rectangle width=30cm height=0.5:3:2 --columns area").stderr
