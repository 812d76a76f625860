import itertools

import meshio
import numpy as np
import pytest

from ductfem import DuctError, DuctWarning, read, solve

# A box of 2 × 1 × 6, in two layers.
POINTS = np.array(
    [(x, y, z) for z in (0, 3, 6) for x, y in ((0, 0), (2, 0), (2, 1), (0, 1))], float
)
HEXAHEDRA = np.arange(8) + np.array([[0], [4]])
WEDGES = HEXAHEDRA[:, [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]].reshape(-1, 6)
TETRAHEDRA = HEXAHEDRA[
    :, [[0, a, b, 6] for a, b in itertools.pairwise((1, 2, 3, 7, 4, 5, 1))]
].reshape(-1, 4)
SIDES = HEXAHEDRA[:, [[k, (k + 1) % 4, 4 + (k + 1) % 4, 4 + k] for k in range(4)]].reshape(-1, 4)
TRIANGLES = SIDES[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)
MESHES = {
    "a.vtu": ("hexahedron", HEXAHEDRA),
    "a.vtk": ("wedge", WEDGES),
    "a.inp": ("tetra", TETRAHEDRA),
    "a.msh": ("tetra", TETRAHEDRA),
    "a.stl": ("triangle", TRIANGLES),
}


def saved(folder, name, points=POINTS):
    kind = {"a.msh": "gmsh"}.get(name)
    meshio.write(folder / name, meshio.Mesh(points, [MESHES[name]]), file_format=kind)
    return folder / name


@pytest.mark.parametrize("name", MESHES)
def test_a_box_is_cut_anywhere(tmp_path, name):
    path = saved(tmp_path, name)
    for z in (0, 1.3, 3, 6) if name != "a.stl" else (3,):
        section = read(path, slice={"z": z}, unit="m")
        assert (section.area, section.perimeter) == pytest.approx((2, 6))
        assert solve(section).inlet(velocity=1, at=[(1, 0.5)]).points.tolist() == [[1, 0.5, z]]
    slanted = read(path, slice=((1, 0.5, 3), (0, -3, -4)))
    assert (slanted.area, slanted.perimeter) == pytest.approx((2.5, 6.5))


def test_a_surfaces_name_makes_a_slices_edge_shear_free(tmp_path, run):
    groups = {"gmsh:physical": [[1, 1], [2, 2]], "gmsh:geometrical": [[1, 1], [2, 2]]}
    names = {"fluid": np.array([1, 3]), "symmetry": np.array([2, 2])}
    cells = [("hexahedron", HEXAHEDRA), ("quad", SIDES[[0, 4]])]
    mesh = meshio.Mesh(POINTS, cells, cell_data=groups, field_data=names)
    meshio.write(tmp_path / "a.msh", mesh, file_format="gmsh22")
    assert read(tmp_path / "a.msh", slice={"z": 1}).perimeter == pytest.approx(4)
    assert "56.9083" in run("solve a.msh --slice z=1").stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"slice": {"z": 7}}, "misses the mesh.*z 0 to 6"),
        ({"slice": {"w": 1}}, "slice is"),
        ({"slice": ((0, 0, 0), (0, 0, 0))}, "slice is"),
        ({}, "--slice"),
    ],
)
def test_a_slice_that_gives_nothing_says_why(tmp_path, options, cause):
    with pytest.raises(DuctError, match=cause):
        read(saved(tmp_path, "a.vtu"), **options)


def test_a_wavy_cap_is_projected_but_a_thin_body_is_not(tmp_path, write):
    with pytest.warns(DuctWarning, match="projected"):
        cap = read(write("a.csv", "x,y,z\n0,0,5.01\n2,0,4.99\n2,1,5.01\n0,1,4.99\n"))
    assert cap.area == pytest.approx(2)
    with pytest.raises(DuctError, match=r"not flat.*--slice"):
        read(saved(tmp_path, "a.stl", POINTS * [1, 0.01, 1]))
