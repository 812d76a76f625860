"""Write the files of this folder whose names start with "by_vtk". It needs the package vtk."""

from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkBitArray, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersSources import vtkPlaneSource
from vtkmodules.vtkIOLegacy import vtkDataSetWriter
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

FOLDER = Path(__file__).parent


def save(dataset, name):
    writer = vtkXMLImageDataWriter() if name.endswith(".vti") else vtkDataSetWriter()
    if "binary" in name:
        writer.SetFileTypeToBinary()
    writer.SetInputData(dataset)
    writer.SetFileName(str(FOLDER / f"by_vtk_{name}"))
    writer.Write()


def mask(on_cells):
    """The fluid is the rectangle from (12, 21) to (22, 29), in the plane z = 3."""
    values = np.zeros((20, 30), dtype=np.uint8)
    values[1:17, 4:24] = 1
    image, array = vtkImageData(), numpy_to_vtk(values.ravel(), deep=True)
    array.SetName("pore space")
    image.SetSpacing(0.5, 0.5, 1)
    image.SetDimensions(30 + on_cells, 20 + on_cells, 1)
    image.SetOrigin(*((10, 20.5, 3) if on_cells else (10.25, 20.75, 3)))
    (image.GetCellData() if on_cells else image.GetPointData()).SetScalars(array)
    return image


def annotated_rectangle():
    """It is 2 by 1, with texts, bits and partly named components."""
    source = vtkPlaneSource()
    source.SetOrigin(0, 0, 0)
    source.SetPoint1(2, 0, 0)
    source.SetPoint2(0, 1, 0)
    source.Update()
    rectangle, texts, bits = source.GetOutput(), vtkStringArray(), vtkBitArray()
    texts.SetName("remarks")
    for text in ("", "POINTS 1\n", "long " * 40):
        texts.InsertNextValue(text)
    bits.SetName("flags")
    for bit in range(11):
        bits.InsertNextValue(bit % 2)
    rectangle.GetFieldData().AddArray(texts)
    rectangle.GetFieldData().AddArray(bits)
    rectangle.GetPoints().GetData().SetComponentName(1, "Y")
    return rectangle


for name in ("points.vtk", "points_binary.vtk", "points.vti"):
    save(mask(on_cells=False), f"mask_{name}")
for name in ("cells.vtk", "cells_binary.vtk", "cells.vti"):
    save(mask(on_cells=True), f"mask_{name}")
for name in ("text.vtk", "binary.vtk"):
    save(annotated_rectangle(), f"fields_{name}")
