import json
import math
import pickle
import re

import meshio
import numpy as np
import pytest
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
    assert (profile[:17], foam[1][:3]) == ("((inlet point 5)\n", "5\n(")
    on_mesh = json.loads(run("inlet cap.vtu --unit mm --velocity 2 --at cap.vtu --json").stdout)
    np.testing.assert_allclose(on_mesh["points"], CORNERS / 1e3)


def test_a_table_without_a_header_keeps_its_third_coordinate(run, write):
    write("cap.csv", "0,0,7\n2,0,7\n2,2,7\n0,2,7\n")
    write("at.csv", "0.5,1,7\n1,1,7\n1.5,1,7\n")
    found = json.loads(run("inlet cap.csv --unit m --velocity 1 --at at.csv --json").stdout)
    assert found["points"] == [[0.5, 1, 7], [1, 1, 7], [1.5, 1, 7]]
