import json
import re
from math import pi
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import svgelements
from sections import HARD, random_section

from ductfem import DuctError, read, shapes, solve
from ductfem.geometry.section import geometry_of

MESHES = Path(__file__).parents[2] / "meshes"
SQUARE = shapes.square(1)
ODD_NAMES = ("0", "text", "center", "symmetry", "fin", "slip", "Hot", "hot", "_x41_", "壁" * 300)
ODD_NAMES += (' a,b%2C <"&> \\U+0041^J\n\0\ud800 ', "*")
SECTIONS = HARD | {
    "random": lambda: random_section(3).scaled(1e-5),
    "far ellipse": lambda: shapes.ellipse(2e-3, 1e-3).rotated(20).translated(5, -3),
    "elliptic arcs": lambda: (
        shapes.ellipse(3, 1) - shapes.ellipse(1, 2).rotated(30).translated(1, 0)
    ),
    "sheet of paper": lambda: shapes.rectangle(0.297, 0.21) - shapes.circle(0.1),
    "pools": lambda: shapes.annulus(2, 1).filled(1.2),
    "crossed fins": lambda: SQUARE.with_fins([[(-1, 0), (1, 0)], [(0, -1), (0, 0.3)]]),
    "closed fin": lambda: SQUARE.with_fins(["M .2 0 A .2 .2 0 0 1 -.2 0 A .2 .2 0 0 1 .2 0 Z"]),
    "named fin": lambda: (
        shapes.circle(2).with_fins(["M -1 0 C 0 1 0 -1 .5 0"]).named("a", near=(0, 0))
    ),
    "fin on a surface": lambda: SQUARE.shear_free("top").with_fins([[(0.1, 0.5), (0.3, 0.5)]]),
    "no unit": lambda: read(MESHES / "streamlined_tube.dat"),
}
both_formats = pytest.mark.parametrize("suffix", [".dxf", ".svg"])


def lengths(section):
    """The length of the walls, the shear-free edges, the fins, and the edges of each name."""
    outline = geometry_of(section).outline
    masks = {name: outline.curves.has_name(name) for name in section.wall_names}
    masks |= {1: ~outline.curves.free, 2: outline.curves.free, 3: outline.other_face >= 0}
    return {key: outline.lengths[mask].sum() for key, mask in masks.items()}


def check_round_trip(section, path):
    section.save(path)
    again = read(path)
    assert again.area == pytest.approx(section.area, rel=1e-10, abs=0)
    assert again.bounds == pytest.approx(section.bounds, abs=1e-9 * geometry_of(section).size)
    assert lengths(again) == pytest.approx(lengths(section), rel=1e-9, abs=0)
    assert (again.passages, again.holes) == (section.passages, section.holes)
    assert geometry_of(again).in_metres == geometry_of(section).in_metres
    return again


@both_formats
@pytest.mark.parametrize("name", SECTIONS)
def test_an_outline_is_read_back(tmp_path, name, suffix):
    check_round_trip(SECTIONS[name](), tmp_path / f"a{suffix}")


@both_formats
def test_any_text_is_a_name(tmp_path, suffix):
    turns = np.exp(2j * pi * np.arange(len(ODD_NAMES) + 1) / (len(ODD_NAMES) + 1))
    section = shapes.polygon(np.c_[turns.real, turns.imag])
    for name, middle in zip(ODD_NAMES, (turns[1:] + turns[:-1]) / 2, strict=True):
        section = section.named(name, near=(middle.real, middle.imag))
    again = check_round_trip(section, tmp_path / f"a{suffix}")
    assert again.wall_names == tuple(sorted(ODD_NAMES))


@both_formats
@pytest.mark.parametrize("unit", ["um", "in", "m"])
def test_the_unit_is_kept(tmp_path, write, unit, suffix):
    section = read(write("a.csv", "0,0\n4,0\n0,3\n"), unit=unit)
    assert geometry_of(check_round_trip(section, tmp_path / f"a{suffix}")).source.unit == unit


def test_dxf_has_native_entities(tmp_path):
    section = shapes.rectangle(0.1, 0.05, corner_radius=0.01) - shapes.circle(0.01, (0.03, 0))
    (section - shapes.ellipse(0.02, 0.01).rotated(30)).save(tmp_path / "a.dxf")
    document = ezdxf.readfile(tmp_path / "a.dxf")
    assert not document.audit().has_errors
    assert document.units == ezdxf.units.MM
    space = document.modelspace()
    assert {entity.dxftype() for entity in space} <= {"LINE", "LWPOLYLINE", "CIRCLE", "ELLIPSE"}
    [circle], [ellipse] = space.query("CIRCLE"), space.query("ELLIPSE")
    assert (*circle.dxf.center, circle.dxf.radius) == pytest.approx((30, 0, 0, 5), abs=1e-12)
    assert (ellipse.dxf.major_axis.magnitude, ellipse.dxf.ratio) == pytest.approx((10, 0.5))


def test_another_program_sees_the_svg_at_its_true_size(tmp_path):
    shapes.ellipse(0.04, 0.02).rotated(90).save(tmp_path / "a.svg")
    drawing = svgelements.SVG.parse(tmp_path / "a.svg", ppi=25.4)
    [path] = (each for each in drawing.elements() if isinstance(each, svgelements.Path))
    assert {type(segment).__name__ for segment in path} == {"Move", "Arc", "Close"}
    left, top, right, bottom = path.bbox()
    assert (right - left, bottom - top) == pytest.approx((20, 40), rel=1e-5)
    assert 0 < left < right < drawing.width


def test_an_edited_drawing_follows_the_usual_rules(tmp_path, write):
    SQUARE.scaled(0.01).shear_free("top").save(tmp_path / "a.svg")
    text = (tmp_path / "a.svg").read_text()
    renamed = read(write("b.svg", text.replace('label="left"', 'label="hot"')))
    assert renamed.wall_names == ("bottom", "hot", "right", "top")
    without_records = read(write("c.svg", re.sub(r'data-ductfem="[^"]*"', "", text)))
    assert without_records.perimeter == pytest.approx(0.03)


def test_a_section_saves_its_picture_but_no_numbers(tmp_path):
    SQUARE.save(tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(DuctError, match=r"Use one of \.dxf"):
        SQUARE.save(tmp_path / "a.json")


def test_the_svg_of_a_result_is_still_its_picture(tmp_path):
    solve(SQUARE, tol=1e-2).save(tmp_path / "a.svg")
    assert "matplotlib" in (tmp_path / "a.svg").read_text("utf-8").lower()


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "heat",
        "pipe --length 1 --fluid water --velocity 0.01",
        "channel --slope 1e-4 --fluid water --manning 0.01 --flow-rate 1e-9",
    ],
)
def test_commands_save_the_outline(run, command):
    result = run(
        f"{command} rectangle width=4mm height=2mm --save a.dxf --save a.OUTLINE.svg --json"
    )
    assert json.loads(result.stdout)
    assert (read("a.dxf").area, read("a.OUTLINE.svg").area) == pytest.approx(
        (8e-6, 8e-6), rel=1e-12
    )
