"""The mesh and its fields as quadratic triangles, for ParaView, Gmsh and the like."""

from pathlib import Path

import meshio
import numpy as np

from ductfem.base.arrays import Floats, Points
from ductfem.laminar.sampling import Sampled
from ductfem.mesh.mesh import Mesh

# Each triangle is of high degree, so it becomes several cells, up to about this many in all.
_CELLS = 32_000
_FLUID, _FREE = 1, 2


def _in_space(z: Points) -> Floats:
    return np.stack([z.real, z.imag, np.zeros(len(z))], axis=1)


def cuts_for(mesh: Mesh) -> int:
    return int(np.clip((_CELLS / len(mesh)) ** 0.5, 1, 8))


def write_mesh(sampled: Sampled, point_data: dict[str, Floats], path: Path) -> None:
    """Of quadratic cells."""
    blocks = [("triangle6", sampled.cells, _FLUID), ("line3", sampled.free_edges, _FREE)]
    blocks = [block for block in blocks if len(block[1])]
    groups = [np.full(len(cells), group, dtype=np.int32) for _, cells, group in blocks]
    mesh = meshio.Mesh(
        _in_space(sampled.points),
        [(kind, cells) for kind, cells, _ in blocks],
        point_data=point_data,
    )
    if path.suffix == ".msh":
        mesh.cell_data = {"gmsh:physical": groups, "gmsh:geometrical": groups}
        names = {"fluid": np.array([_FLUID, 2]), "free": np.array([_FREE, 1])}
        mesh.field_data = dict(list(names.items())[: len(blocks)])
        # meshio's ASCII Gmsh files with fields are corrupt under NumPy 2.
        meshio.gmsh.write(path, mesh, fmt_version="2.2", binary=True)
        return
    if len(blocks) > 1:
        mesh.cell_data = {"free": [(group == _FREE).astype(np.int32) for group in groups]}
    if path.suffix == ".vtu":
        meshio.vtu.write(path, mesh)
    else:
        # VTK itself does not know the name that meshio gives integers in the newer format.
        meshio.vtk.write(path, mesh, fmt_version="4.2")
