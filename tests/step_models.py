"""Build solids with Open CASCADE, and write them as STEP files."""

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
)
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.collections import Array1_double, Array1_gp_Pnt, Array1_int
from OCP.Geom import Geom_BSplineCurve
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.Interface import Interface_Static
from OCP.Message import Message
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_DocumentTool


def place(x=0, y=0, z=0, turn=0):
    """A turn about the z axis, in radians, and then a move."""
    motion = gp_Trsf()
    motion.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1)), turn)
    motion.SetTranslationPart(gp_Vec(x, y, z))
    return TopLoc_Location(motion)


def box(low, high):
    return BRepPrimAPI_MakeBox(gp_Pnt(*low), gp_Pnt(*high)).Shape()


def cylinder(radius, height):
    return BRepPrimAPI_MakeCylinder(radius, height).Shape()


def cone(radius, height):
    return BRepPrimAPI_MakeCone(radius, 0, height).Shape()


def sphere(radius):
    return BRepPrimAPI_MakeSphere(radius).Shape()


def torus(major, minor):
    return BRepPrimAPI_MakeTorus(major, minor).Shape()


def minus(a, b):
    return BRepAlgoAPI_Cut(a, b).Shape()


def plus(a, b):
    return BRepAlgoAPI_Fuse(a, b).Shape()


def as_nurbs(shape):
    return BRepBuilderAPI_NurbsConvert(shape).Shape()


def extruded(face, height):
    return BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, height)).Shape()


def _array(kind, values):
    array = kind(1, len(values))
    for number, value in enumerate(values, 1):
        array.SetValue(number, value)
    return array


def spline_face(points):
    """The face between a cubic B-spline with the knots 0, 1, 2, … and the line between its ends."""
    poles, spans = [gp_Pnt(x, y, 0) for x, y in points], len(points) - 3
    knots = _array(Array1_double, range(spans + 1))
    repeats = _array(Array1_int, [4, *[1] * (spans - 1), 4])
    spline = Geom_BSplineCurve(_array(Array1_gp_Pnt, poles), knots, repeats, 3)
    edges = BRepBuilderAPI_MakeEdge(spline), BRepBuilderAPI_MakeEdge(poles[-1], poles[0])
    return BRepBuilderAPI_MakeFace(
        BRepBuilderAPI_MakeWire(*(e.Edge() for e in edges)).Wire()
    ).Face()


def write_step(path, model, unit="MM"):
    """Write a shape, or an assembly given as [(name, shape or assembly, places), …], in mm."""
    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 1e-3)
    tool = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())

    def add(name, content):
        is_assembly = isinstance(content, list)
        label = tool.NewShape() if is_assembly else tool.AddShape(content, False)
        for inner_name, inner, places in content if is_assembly else ():
            part = add(inner_name, inner)
            for location in places:
                tool.AddComponent(label, part, location)
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
        return label

    add("model", model)
    tool.UpdateAssemblies()
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", unit)
    assert writer.Perform(document, str(path))
    return path
