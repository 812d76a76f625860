"""Read VTK files, in the legacy format or in XML."""

from ductfem.readers.meshes import vtk_legacy, vtk_xml
from ductfem.readers.meshes.cells import nodes_of
from ductfem.readers.meshes.vtk_cells import Piece, join_pieces, reading_of
from ductfem.readers.meshes.vtk_grids import Grid, grid_reading
from ductfem.readers.request import Nodes, Reading, Request


def _dataset(request: Request) -> Grid | list[Piece]:
    return vtk_legacy.parse(request) if request.suffix == ".vtk" else vtk_xml.parse(request)


def read(request: Request) -> Reading:
    data = _dataset(request)
    return grid_reading(request, data) if isinstance(data, Grid) else reading_of(request, data)


def nodes(request: Request) -> Nodes:
    data = _dataset(request)
    return Nodes(data.points()) if isinstance(data, Grid) else nodes_of(*join_pieces(data))
