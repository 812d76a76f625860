"""The mesh with its fields, for ParaView, Gmsh and similar programs."""

from pathlib import Path

import numpy as np

from ductfem.output.answer import Answer
from ductfem.output.files.atomic import replacing
from ductfem.output.formats.registry import Format

_FLUID, _FREE = 1, 2


def _write(answer: Answer, target: Path) -> None:
    import meshio

    points, cell_type, cells, point_data, free_edges = answer.main.mesh()  # type: ignore[attr-defined]
    blocks = {_FLUID: (cell_type, cells)}
    if free_edges is not None and len(free_edges):
        blocks[_FREE] = ("line3", free_edges)
    groups = [np.full(len(block[1]), group, dtype=np.int32) for group, block in blocks.items()]
    mesh = meshio.Mesh(points, list(blocks.values()), point_data=point_data)
    with replacing(target) as path:
        if path.suffix == ".msh":
            mesh.cell_data = {"gmsh:physical": groups, "gmsh:geometrical": groups}
            names = {"fluid": np.array([_FLUID, 2]), "free": np.array([_FREE, 1])}
            mesh.field_data = dict(list(names.items())[: len(blocks)])
            # meshio's ASCII Gmsh files with fields are corrupt under NumPy 2.
            meshio.gmsh.write(path, mesh, fmt_version="2.2", binary=True)
            return
        if _FREE in blocks:
            mesh.cell_data = {"free": [(group == _FREE).astype(np.int32) for group in groups]}
        if path.suffix == ".vtu":
            meshio.vtu.write(path, mesh)
        else:
            # VTK itself does not know the name that meshio gives integers in the newer format.
            meshio.vtk.write(path, mesh, fmt_version="4.2")


FORMAT = Format((".vtu", ".vtk", ".msh"), "the mesh with its fields", "mesh", _write)
