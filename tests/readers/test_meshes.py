import re

import meshio
import numpy as np
import pytest
from mesh_texts import ABAQUS, GMSH_2, MESHES
from sections import HARD

from ductfem import DuctError, DuctWarning, exact, read, shapes, solve
from ductfem.readers.meshes import through_meshio

POINTS = np.array([[0, 0, 0], [2, 0, 0], [2, 1, 0], [0, 1, 0]], dtype=float)
HALVES = [("triangle", np.array([[0, 1, 2], [0, 3, 2]]))]


@pytest.fixture
def saved(tmp_path):
    def save(name, points=POINTS, cells=HALVES, **options):
        if name.endswith(".msh"):
            options = {"file_format": "gmsh22"} | options
        meshio.write(tmp_path / name, meshio.Mesh(points, cells), **options)
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", MESHES)
def test_mixed_cells_with_a_free_edge(write, name):
    section = read(write(name, MESHES[name]))
    assert (section.area, section.perimeter) == (2, 5)
    assert pytest.approx(exact.rectangle(4, 1).Q / 2, rel=1e-6) == solve(section).Q


def test_a_layer_picks_a_group(write):
    assert read(write("a.msh", GMSH_2), layer="right").bounds == (1, 0, 2, 1)


@pytest.mark.parametrize(
    "suffix", [".vtu", ".vtk", ".stl", ".ply", ".obj", ".off", ".mesh", ".msh"]
)
def test_formats_read_whole_or_not_at_all(saved, suffix, capfd):
    path = saved(f"a{suffix}")
    capfd.readouterr()
    assert read(path).area == 2
    path.write_bytes(path.read_bytes()[: -22 if suffix in (".vtk", ".mesh", ".stl") else -6])
    with pytest.raises(DuctError, match=re.escape(path.name)):
        read(path)
    assert capfd.readouterr() == ("", "")


def test_a_reader_that_loops_is_stopped(write, monkeypatch):
    monkeypatch.setattr(through_meshio, "_SECONDS", 1)
    with pytest.raises(DuctError, match="no end"):
        read(write("a.off", "OFF\n"))


def test_a_tilted_single_precision_mesh(saved):
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    section = read(saved("a.vtk", (POINTS @ turn + 5).astype(">f4")))
    assert (section.area, section.perimeter) == pytest.approx((2, 6), rel=1e-6)


def test_quadratic_edges_stay_curved(saved):
    points = [[-1, 0, 0], [1, 0, 0], [0, 1, 0], [0, -0.3, 0], [0.5, 0.5, 0], [-0.5, 0.5, 0]]
    path = saved("a.msh", points, [("triangle6", [[0, 1, 2, 3, 4, 5]])])
    assert read(path).area == pytest.approx(1 + 2 / 3 * 2 * 0.3, rel=1e-13)


def test_every_piece_of_a_vtu_is_read(saved):
    other = saved("b.vtu", POINTS + np.array([2, 0, 0]), binary=False).read_text()
    path = saved("a.vtu", binary=False)
    piece = re.search("<Piece.*</Piece>", other, re.DOTALL)[0]
    path.write_text(path.read_text().replace("</Piece>", f"</Piece>{piece}"))
    with pytest.warns(DuctWarning, match="without sharing nodes"):
        assert read(path).perimeter == 10


@pytest.mark.parametrize(
    ("points", "cells", "cause"),
    [
        (np.c_[POINTS[:, :2], [0, 0, 0, 1]], HALVES, "not flat"),
        (POINTS, [("tetra", [[0, 1, 2, 3]])], "not a 2D mesh"),
        (POINTS, [("line", [[0, 1]])], "no triangles"),
        (POINTS, [("triangle", [[0, 1, 2], [0, 1, 3]])], "fold over"),
        (POINTS, [("triangle", [[0, 1, 7]])], "not in the file"),
        (
            [*POINTS, *(POINTS / 4 + [0.5, 0.5, 0])],
            [("quad", np.arange(8).reshape(2, 4))],
            "overlap",
        ),
    ],
)
def test_bad_meshes_are_refused(saved, points, cells, cause):
    with pytest.raises(DuctError, match=cause):
        read(saved("a.msh", points, cells))


def test_abaqus_sets_ignore_case_and_nest(write):
    sets = "*Nset, nset=Top\n4, 5, 6\n*Nset, nset=symmetry\nTOP\n*End Part"
    deck = ABAQUS.replace("_edge, S4", "_EDGE, S4").replace("*End Part", sets)
    assert read(write("a.inp", deck)).perimeter == 3


def test_a_solid_among_the_groups_is_warned_of(write):
    with pytest.warns(DuctWarning, match="All its groups count as fluid: 'left', 'steel'"):
        read(write("a.msh", GMSH_2.replace("right", "steel")))


def test_a_vtk_with_unreadable_data_never_loses_its_free_edges(tmp_path):
    for name, section in (("a", shapes.rectangle(2, 1)), ("b", shapes.parallel_plates(1, 2))):
        solve(section).save(path := tmp_path / f"{name}.vtk")
        path.write_bytes(path.read_bytes() + b"\nNORMALS n float\n")
    assert read(tmp_path / "a.vtk").perimeter == pytest.approx(6)
    with pytest.raises(DuctError, match="of a kind that can be read"):
        read(tmp_path / "b.vtk")


def test_an_obj_with_one_normal(write):
    text = "v 0 0 0\nv 2 0 0\nv 0 0 1\nvn 0 1 0\nf 1//1 2//1 3//1\n"
    assert read(write("a.obj", text)).area == 1


def test_a_deck_of_two_parts_is_refused_with_the_remedy(write):
    with pytest.raises(DuctError, match=r"second \*part at line 27. Merge"):
        read(write("a.inp", ABAQUS * 2))


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".msh"])
def test_a_saved_mesh_has_its_fields_and_gives_its_section_back(tmp_path, suffix):
    half = shapes.segment(2, 1).shear_free(y=0)
    solve(half).save(path := tmp_path / f"flow{suffix}")
    mesh = meshio.read(path, file_format="gmsh" if suffix == ".msh" else None)
    radius = np.hypot(*mesh.points.T[:2])
    assert mesh.point_data["velocity"].ravel() == pytest.approx((1 - radius**2) / 4, abs=2.5e-4)
    assert mesh.point_data["shear"].ravel() == pytest.approx(radius / 2, abs=5e-3)
    section = read(path)
    assert (section.area, section.perimeter) == pytest.approx((np.pi / 2, np.pi), rel=1e-5)


@pytest.mark.parametrize("name", ["touching bundle", "corner on the wall", "sine", "narrow notch"])
def test_cusps_and_pinches_survive_a_round_trip(tmp_path, name):
    flow = solve(HARD[name]())
    flow.save(tmp_path / "flow.msh")
    assert solve(read(tmp_path / "flow.msh")).fRe == pytest.approx(flow.fRe, rel=1e-4)
