"""Files that were refused without cause, and refusals whose remedy must work."""

from pathlib import Path

import numpy as np
import pytest

from ductfem import DuctError, read, shapes
from ductfem.base.errors import collected_warnings

INPUTS = Path(__file__).parent / "inputs"
FACET = (
    "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n"
)


@pytest.mark.parametrize(
    "title", ["Root_section (c) LAB(2019)", "Wing(A) rev(2)", "Tip [v2] (smoothed)", "NACA(1) B(1)"]
)
def test_brackets_in_a_title_hold_no_unit(write, title):
    section = read(write("a.dat", f"{title}\n1 0\n0.5 0.1\n0 0\n0.5 -0.1\n"))
    assert section.area == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.stl", f"solid a\n{FACET}\nendsolid a\n"),
        ("a.stl", f"\n\n  solid a\n{FACET}endsolid a\n \n\n".replace("\n", "\r\n\t\r\n")),
        ("a.stl", f"solid a\n{FACET}end solid\n".upper().replace(" ", "\t ")),
        ("a.off", "OFF\n\n3 1 0\n\n0 0 0\n1 0 0\n\n0 1 0\n\n3 0 1 2\n"),
    ],
    ids=["blank line", "double spaced", "capitals", "off"],
)
def test_the_layout_of_a_text_mesh_does_not_matter(write, name, text):
    assert read(write(name, text)).area == pytest.approx(0.5)


def test_a_loop_of_no_area_names_ignore_open(write):
    across = '<svg><rect width="10" height="5"/><path d="M4 2H14Z"/></svg>'
    for path in (INPUTS / "sliver.dxf", write("a.svg", across)):
        with pytest.raises(DuctError, match=r"has no area.*--ignore-open"):
            read(path)
        with collected_warnings() as warnings:
            assert read(path, ignore_open=True).area == pytest.approx(50)
        assert "Skipped open curves" in warnings[0]


@pytest.mark.parametrize("tilt", [0, 0.02])
def test_a_trace_with_a_noisy_baseline_is_to_be_trimmed(write, tilt):
    x = np.linspace(-100, 100, 201)
    groove = -np.sqrt(np.maximum(50**2 - x**2, 0))
    trace = np.c_[x, groove + tilt * x + np.random.default_rng(0).normal(0, 0.05, len(x))]
    text = "distance,height\n" + "".join(f"{a},{b}\n" for a, b in trace)
    for attempt in (lambda: read(write("a.csv", text)), lambda: shapes.polygon(trace[:, ::-1])):
        with pytest.raises(DuctError, match=r"noisy baseline\. Keep only the points") as refusal:
            attempt()
        assert "order of the points" not in str(refusal.value)
    assert shapes.polygon(trace[abs(x) <= 50]).area == pytest.approx(np.pi * 50**2 / 2, rel=0.005)


def test_a_knot_of_noise_is_told_from_points_out_of_order():
    z = np.exp(2j * np.pi * np.arange(200) / 200)
    knotted, swapped = z.copy(), z.copy()
    knotted[[50, 51]], swapped[[20, 120]] = z[[51, 50]], z[[120, 20]]
    for points, advice in ((knotted, "small knot"), (swapped, "order of the points")):
        with pytest.raises(DuctError, match=advice):
            shapes.polygon(np.c_[points.real, points.imag])


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        ("chip.gds", b"\x00\x06\x00\x02\x02\x58\x00\x1c", "GDSII.*rectangle width.*as DXF"),
        ("chip.dxf", b"\x00\x06\x00\x02\x02\x58\x00\x1c", "GDSII"),
        ("chip.cif", "DS 1 1 1;", "layout.*rectangle width"),
        ("part.stl", "ISO-10303-21;", "STEP.*end in .step"),
        ("part.igs", "IGES  S 1", "CAD model.*as STEP.*--slice.*as DXF"),
        ("scan.dcm", "DICM", "as TIFF"),
    ],
)
def test_a_format_that_is_not_read_has_a_way_out(write, name, content, advice):
    with pytest.raises(DuctError, match=advice):
        read(write(name, content))
