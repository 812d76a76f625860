"""Write these fixtures with VTK itself (pip install vtk):  python write.py FOLDER

Each is a 2 × 1 rectangle. But for the grids, its left edge is shear-free.
"""

import sys
from pathlib import Path

import vtk

POINTS = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1)]


def filled(dataset, cells):
    points, free = vtk.vtkPoints(), vtk.vtkUnsignedCharArray()
    for x, y in POINTS:
        points.InsertNextPoint(x, y, 3)
    dataset.SetPoints(points)
    dataset.Allocate(len(cells))
    free.SetName("symmetry")
    for kind, nodes in cells:
        dataset.InsertNextCell(kind, len(nodes), nodes)
        free.InsertNextValue(nodes == (0, 3))
    dataset.GetCellData().AddArray(free)
    dataset.GetPointData().SetNormals(points.GetData())
    # Asking for its range makes VTK write a block of metadata.
    points.GetData().GetRange(-1)
    return dataset


def write(writer, dataset, path, *settings):
    writer.SetInputData(dataset)
    writer.SetFileName(str(path))
    for name, *arguments in settings:
        getattr(writer, name)(*arguments)
    writer.Write()


def main(folder):
    line = (vtk.VTK_LINE, (0, 3))
    surface = [line, (vtk.VTK_QUAD, (0, 1, 4, 3)), (vtk.VTK_TRIANGLE_STRIP, (1, 4, 2, 5))]
    poly = filled(vtk.vtkPolyData(), surface)
    contour = filled(vtk.vtkPolyData(), [line, (vtk.VTK_POLY_LINE, (0, 1, 2, 5, 4, 3))])
    pixels = [(vtk.VTK_PIXEL, (0, 1, 3, 4)), line, (vtk.VTK_POLYGON, (1, 2, 5, 4))]
    grid = filled(vtk.vtkUnstructuredGrid(), pixels)
    old, binary = ("SetFileVersion", 42), ("SetFileTypeToBinary",)
    for name, settings in {"ascii": (), "binary": (binary,), "old": (old, binary)}.items():
        write(vtk.vtkPolyDataWriter(), poly, folder / f"polydata_{name}.vtk", *settings)
    write(vtk.vtkUnstructuredGridWriter(), grid, folder / "pixels.vtk", old)
    write(vtk.vtkXMLPolyDataWriter(), contour, folder / "contour.vtp")
    write(vtk.vtkXMLPolyDataWriter(), poly, folder / "ascii.vtp", ("SetDataModeToAscii",))
    for name, settings in {
        "raw": [("EncodeAppendedDataOff",), ("SetHeaderTypeToUInt64",)],
        "inline": [("SetDataModeToBinary",), ("SetCompressorTypeToNone",)],
        "lzma": [("SetCompressorTypeToLZMA",), ("SetByteOrderToBigEndian",), ("SetBlockSize", 16)],
    }.items():
        write(vtk.vtkXMLUnstructuredGridWriter(), grid, folder / f"{name}.vtu", *settings)
    image = vtk.vtkImageData()
    image.SetDimensions(5, 1, 3)
    image.SetSpacing(0.5, 1, 0.5)
    write(vtk.vtkDataSetWriter(), image, folder / "grid_of_points.vtk")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
