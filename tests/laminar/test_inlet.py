import itertools
import json
import math
import pickle
import re
from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from ductfem import DuctError, DuctWarning, exact, read, shapes, solve

TURN, ORIGIN = Rotation.from_rotvec([0.4, -0.6, 0.3]).as_matrix(), np.array([100, -50, 20])
CORNERS = np.array([(-2, -1, 0), (2, -1, 0), (2, 1, 0), (-2, 1, 0)]) @ TURN.T + ORIGIN
PIPE = solve(shapes.circle(2))


@pytest.fixture
def cap(tmp_path):
    meshio.write(tmp_path / "cap.vtu", meshio.Mesh(CORNERS, [("quad", [[0, 1, 2, 3]])]))
    return tmp_path / "cap.vtu"


def test_a_tilted_cap_keeps_its_place(cap):
    section = pickle.loads(pickle.dumps(read(cap, unit="mm")))
    inlet = pickle.loads(pickle.dumps(solve(section).inlet(flow_rate=2e-6, reverse=True)))
    x, y, z = ((inlet.points * 1e3 - ORIGIN) @ TURN).T
    form = exact.rectangle(4, 2)
    speeds = 2 / form.Q * form.velocity(x * (1 - 1e-9), y * (1 - 1e-9))
    assert abs(z).max() < 1e-9
    np.testing.assert_allclose(inlet.velocity, -np.outer(speeds, TURN[:, 2]), atol=3e-4)


@pytest.mark.parametrize(
    "section", [shapes.annulus(2, 1, 0.5), shapes.rectangle(50, 1), shapes.sector(1, 300)]
)
def test_our_own_points_carry_the_flow_rate(section):
    inlet = solve(section).inlet(flow_rate=3)
    a, b, c = inlet.points[inlet.cells.T]
    rate = (np.cross(b - a, c - a) * inlet.velocity[inlet.cells].mean(axis=1)).sum() / 2
    assert rate == pytest.approx(3, rel=1e-3)


def test_rounded_nodes_have_the_edges_velocity():
    wall = np.exp(1j * np.arange(50)).round(4)
    assert abs(PIPE.inlet(velocity=1, at=np.c_[wall.real, wall.imag]).velocity).max() < 3e-4
    half = solve(shapes.semicircle(2).shear_free(y=0))
    assert half.inlet(velocity=1, at=[0, 1e-4]).velocity[0] == pytest.approx([0, 0, 2], abs=2e-3)
    with pytest.warns(DuctWarning, match="just outside"):
        assert PIPE.inlet(velocity=1, at=[(1.02, 0)]).velocity.max() < 1e-9


@pytest.mark.parametrize(
    ("at", "cause"),
    [
        ([(0, 0), (500, 0)], r"1 of the inlet's 2 points lie outside.*\(500, 0, 0\)"),
        ([(0, 0, 3)], "3 m off the section's plane"),
        ([(0, math.nan)], "finite"),
        ([1, 2, 3, 4], "two or three"),
    ],
)
def test_points_that_are_not_on_the_inlet_are_refused(at, cause):
    with pytest.raises(DuctError, match=cause):
        PIPE.inlet(velocity=1, at=at)


def test_every_format_holds_the_users_points_in_metres(cap, run, write, tmp_path):
    write(
        "at.csv", "x,y,z\n100,-50,20\n" + "".join("{},{},{}\n".format(*p) for p in CORNERS.round(5))
    )
    saves = " ".join(
        f"--save {name}" for name in ("a.csv", "a.vtu", "a.prof", "a.png", "c/boundaryData")
    )
    found = json.loads(
        run(f"inlet cap.vtu --unit mm --velocity 2 --at at.csv --json {saves}").stdout
    )
    form = exact.rectangle(4, 2)
    first = [0.1, -0.05, 0.02, *(2 * form.velocity(0, 0) * 8 / form.Q * TURN[:, 2])]
    foam = [(tmp_path / "c/boundaryData/inlet" / name).read_text() for name in ("points", "0/U")]
    mesh, profile = meshio.read(tmp_path / "a.vtu"), (tmp_path / "a.prof").read_text()
    for row in (
        found["points"][0] + found["velocity"][0],
        np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)[0],
        [*mesh.points[0], *mesh.point_data["velocity"][0]],
        [float(value) for value in re.findall(r"\([xyz](?:-velocity)?\n(\S+)", profile)],
        [float(value) for text in foam for value in text.split("\n")[2].strip("()").split()],
    ):
        assert list(row) == pytest.approx(first, rel=1e-3)
    assert (profile[:13], foam[1][:3]) == ("((a point 5)\n", "5\n(")
    on_mesh = json.loads(run("inlet cap.vtu --unit mm --velocity 2 --at cap.vtu --json").stdout)
    np.testing.assert_allclose(on_mesh["points"], CORNERS / 1e3)


def test_a_table_without_a_header_keeps_its_third_coordinate(run, write):
    write("cap.csv", "0,0,7\n2,0,7\n2,2,7\n0,2,7\n")
    write("at.csv", "0.5,1,7\n1,1,7\n1.5,1,7\n")
    found = json.loads(run("inlet cap.csv --unit m --velocity 1 --at at.csv --json").stdout)
    assert found["points"] == [[0.5, 1, 7], [1, 1, 7], [1.5, 1, 7]]


SAVE = "inlet circle diameter=10mm --velocity 1 --save"
OWN_FIELD = "FoamFile { class volVectorField; }\n"


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def case(tmp_path):
    for name in ("0/U", "system/controlDict", "constant/polyMesh/points"):
        (tmp_path / "case" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "case" / name).write_text(OWN_FIELD)
    return tmp_path / "case"


@pytest.mark.parametrize("place", [".", "0", "constant", "constant/polyMesh", "system/.."])
def test_the_files_of_an_openfoam_case_are_never_replaced(run, case, monkeypatch, place):
    before = files_in(case)
    monkeypatch.chdir(case)
    for path in (place, case / place):
        result = run(SAVE, path)
        assert result.exit_code == 2
        assert "constant/boundaryData/PATCH" in result.stderr
    assert files_in(case) == before


def test_a_patchs_folder_is_replaced_only_if_it_holds_just_our_files(run, case):
    folder = case / "constant/boundaryData/feed"
    for _ in range(2):
        assert re.search(r"feed\n\{[^}]*mapMethod +nearest;", run(SAVE, folder).stdout)
    assert set(files_in(folder)) == {folder / "points", folder / "0/U"}
    (folder / "0/T").write_text("1(300)")
    assert "0/T has values for the old points" in run(SAVE, folder).stderr


@pytest.mark.parametrize("failing", range(4))
def test_an_interrupted_save_leaves_the_old_pair(tmp_path, monkeypatch, failing):
    PIPE.inlet(velocity=1, at=[(0, 0)]).save(tmp_path)
    before, replace, calls = files_in(tmp_path), Path.replace, itertools.count()

    def interrupted(path, target):
        if next(calls) == failing:
            raise KeyboardInterrupt
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        PIPE.inlet(velocity=1, at=[(0, 0), (0, 0.5)]).save(tmp_path)
    assert files_in(tmp_path) == before


@pytest.mark.parametrize("rows", range(16, 40, 3))
def test_faces_that_take_their_nearest_point_carry_the_flow_rate(tmp_path, rows):
    """That is what OpenFOAM's mapMethod nearest does."""
    solve(shapes.rectangle(4e-6, 1e-6)).inlet(velocity=1).save(tmp_path)
    points, velocity = (
        np.array(re.sub("[()]", " ", (tmp_path / name).read_text()).split()[1:], float).reshape(
            -1, 3
        )
        for name in ("points", "0/U")
    )
    x, y = np.meshgrid(*((np.arange(n) + 0.5) / n - 0.5 for n in (2 * rows, rows)))
    nearest = KDTree(points[:, :2]).query(np.c_[4e-6 * x.ravel(), 1e-6 * y.ravel()])[1]
    assert velocity[nearest, 2].mean() == pytest.approx(1, rel=0.01)


def test_each_fluent_profile_is_named_after_its_file(tmp_path):
    names = {"left": "left", "Right side": "right_side", "2": "inlet_2"}
    for stem in (*names, "вход", "сток"):
        PIPE.inlet(velocity=1, at=[(0, 0)]).save(tmp_path / f"{stem}.prof")
    found = {path.stem: path.read_text().split()[0][2:] for path in tmp_path.iterdir()}
    assert names.items() <= found.items()
    assert len(set(found.values())) == 5


@pytest.mark.parametrize("suffix", [".stl", ".vtu", ".vtk", ".inp", ".csv"])
def test_a_coarse_mesh_is_told_what_it_carries_and_can_be_rescaled(run, write, tmp_path, suffix):
    """On a fan round a square's centre, the profile is a pyramid: 2.0963/3 of the flow rate."""
    points = np.array([(0, 0, 0), (1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0)], dtype=float)
    fan = meshio.Mesh(points, [("triangle", [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]])])
    if suffix == ".csv":
        write("at.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y, _ in points))
    else:
        meshio.write(tmp_path / f"at{suffix}", fan)
    words = f"inlet square side=2 --velocity 1 --at at{suffix} --json"
    assert re.search("carry 69.9% .*--rescale", run(words).stderr)
    result = run(f"{words} --rescale")
    assert "Warning" not in result.stderr
    assert np.max(json.loads(result.stdout)["velocity"]) == pytest.approx(3)


def test_the_users_own_triangles_decide_what_is_carried():
    """Only four of the eight triangles touch the centre."""
    grid = [(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1)]
    cells = [(0, 1, 3), (1, 2, 5), (5, 8, 7), (3, 7, 6), (4, 1, 5), (4, 5, 7), (4, 7, 3), (4, 3, 1)]
    inlet = solve(shapes.square(2)).inlet(velocity=1, at=grid, cells=cells, rescale=True)
    assert inlet.velocity[4, 2] == pytest.approx(6)
    with pytest.raises(DuctError, match="cannot be rescaled"):
        PIPE.inlet(velocity=1, at=[(0, 0), (0, 0.1), (0.1, 0)], rescale=True)
