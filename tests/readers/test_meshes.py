import re

import meshio
import numpy as np
import pytest
from mesh_texts import ABAQUS, GMSH_2, GMSH_4, MESHES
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
    with pytest.warns(DuctWarning, match="All groups were read as fluid: 'left', 'steel'"):
        read(write("a.msh", GMSH_2.replace("right", "steel")))


def test_a_vtk_with_unreadable_data_never_loses_its_free_edges(tmp_path):
    for name, section in (("a", shapes.rectangle(2, 1)), ("b", shapes.parallel_plates(1, 2))):
        solve(section).save(path := tmp_path / f"{name}.vtk")
        path.write_bytes(path.read_bytes() + b"\nNORMALS n float\n")
    assert read(tmp_path / "a.vtk").perimeter == pytest.approx(6)
    assert read(tmp_path / "b.vtk").perimeter == pytest.approx(4)
    data = (tmp_path / "b.vtk").read_bytes()
    (tmp_path / "b.vtk").write_bytes(data[: data.index(b"CELL_DATA") - 20])
    with pytest.raises(DuctError, match="fewer numbers"):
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


def test_a_name_that_frees_edges_shows_in_the_repr_and_the_notes(write):
    section = read(write("DECK.INP", ABAQUS))
    assert repr(section).endswith("shear_free_edges=1, shear_free_groups=('Free',))")
    assert section.notes == ("The edges named 'Free' were read as shear-free.",)


def assembled(*lines):
    part = ABAQUS.replace("name=Free", "name=side").partition("*Assembly")[0]
    rest = ["*Assembly", '*Instance, name="A 1", part=A', "*End Instance", "*Node", "1, 9., 9."]
    return part + "\n".join([*rest, *lines, "*End Assembly"])


@pytest.mark.parametrize(
    "lines",
    [
        ["*Surface, name=free", '"A 1"._EDGE, S4'],
        ["*Surface,", " type=ELEMENT,", " name=free", '"A 1".1, S4'],
        ["*Nset, nset=Symmetry", '"A 1".1, "A 1".6'],
        [
            '*Nset, nset=ends, instance="A 1", generate',
            "1, 6, 5",
            "*Surface, type=NODE, name=free",
            "ends, 1.",
        ],
    ],
)
def test_abaqus_sets_through_their_instance(write, lines):
    assert read(write("a.inp", assembled(*lines))).perimeter == 5


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.inp", assembled("*Surface, name=free", "B-1._edge, S4"), "'B-1._edge', which is not"),
        ("a.inp", assembled("*Nset, nset=all", "absent"), "'absent', which is not defined"),
        ("a.inp", assembled("*Surface, name=free", "77, S4"), "element 77"),
        ("a.inp", assembled("*Nset, nset=free, instance=x", "1, 77"), "nodes that are not"),
        ("a.inp", assembled("*Element, type=CPS3", "9, 1, 2, 3"), "outside the part"),
        ("a.msh", GMSH_2.replace("2 1 2 7 1", "2 1 2 0 1"), "'symmetry' has no elements"),
        ("a.msh", GMSH_4.replace("4.1 0", "4 0"), "Gmsh 4.0 is not read"),
        ("a.msh", GMSH_4 + "$PartitionedEntities\n$EndPartitionedEntities\n", "partitioned"),
    ],
    ids=range(8),
)
def test_what_cannot_be_resolved_is_named_and_never_empty(write, name, text, cause):
    with pytest.raises(DuctError, match=cause):
        read(write(name, text))


@pytest.mark.parametrize(
    ("name", "text", "doubt"),
    [
        ("a.msh", GMSH_2.replace("symmetry", "sym_x"), "'sym_x' were read as walls"),
        ("a.msh", GMSH_2.replace("7 1 10 60", "7 1 20 50"), "'symmetry' inside the mesh"),
        ("a.inp", assembled("*Elset, elset=Symmetry, instance=x", "1"), "No edge.*'Symmetry'"),
        ("a.inp", assembled("*Nset, nset=free", "1"), "No edge.*'free'"),
    ],
    ids=range(4),
)
def test_a_name_that_frees_no_edge_is_warned_of(write, name, text, doubt):
    with pytest.warns(DuctWarning, match=doubt):
        assert read(write(name, text)).perimeter == 6


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_su2_markers_are_names(write, encoding):
    text = "NDIME= 2|NELEM= 1|9 0 1 2 3 0|NPOIN= 4|0 0 0|2 0 1|2 1 2|0 1 3|NMARK= 2|MARKER_TAG= 7|"
    text += "MARKER_ELEMS= 1|3 1 2|MARKER_TAG= Symmetry|MARKER_ELEMS= 1|3 0 1|"
    assert read(write("a.su2", text.replace("|", "\r\n").encode(encoding))).perimeter == 4


def test_edge_groups_without_names_get_a_note(write):
    text = "MeshVersionFormatted 1|Dimension 2|Vertices|3|0 0 0|1 0 0|0 1 0|Edges|2|1 2 4|2 3 5|"
    section = read(write("a.mesh", f"{text}Triangles|1|1 2 3 1|End|".replace("|", "\n")))
    assert "'4', '5' have no names" in section.notes[0]
