"""List, gather and measure the shapes of Open CASCADE."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder
from OCP.BRepBndLib import BRepBndLib
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Compound

from ductfem.base.arrays import Floats


def parts_of(shape: Any, kind: str, outside: str = "Shape") -> list[Any]:
    """List the parts of a kind, such as "Face", that are not within one of the kind `outside`.

    A part is listed once for each of its uses.
    """
    kinds = (getattr(TopAbs_ShapeEnum, f"TopAbs_{name.upper()}") for name in (kind, outside))
    explorer, cast, parts = TopExp_Explorer(shape, *kinds), getattr(TopoDS, kind), []
    while explorer.More():
        parts.append(cast(explorer.Current()))
        explorer.Next()
    return parts


def compound(shapes: Iterable[Any]) -> Any:
    builder, whole = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def xyz(point: Any) -> Floats:
    """Return the coordinates of a point, a vector or a direction."""
    return np.array([point.X(), point.Y(), point.Z()])


def box_of(shape: Any) -> Floats:
    """Return the least and the greatest (x, y, z) of a shape."""
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, box, False, False)
    return np.array([xyz(box.CornerMin()), xyz(box.CornerMax())])
