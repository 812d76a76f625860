"""Convert an edge of Open CASCADE that lies in a plane into exact curves."""

from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.Geom import Geom_TrimmedCurve
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.GeomConvert import GeomConvert

from ductfem.base.arrays import Floats, Points
from ductfem.geometry import primitives
from ductfem.geometry.curves import Curves
from ductfem.geometry.placed import Plane
from ductfem.readers.solids.occ_shapes import xyz
from ductfem.readers.solids.occ_tracing import Tracer

_LINE, _CIRCLE = GeomAbs_CurveType.GeomAbs_Line, GeomAbs_CurveType.GeomAbs_Circle
_ELLIPSE = GeomAbs_CurveType.GeomAbs_Ellipse
_CONICS = (
    _CIRCLE,
    _ELLIPSE,
    GeomAbs_CurveType.GeomAbs_Hyperbola,
    GeomAbs_CurveType.GeomAbs_Parabola,
)


def _arc(curve: Any, ends: Points, plane: Plane) -> Curves:
    first = curve.FirstParameter()
    ahead, inward = plane.project(np.array([xyz(curve.DN(first, order)) for order in (1, 2)]))
    return primitives.arc(ends[0], ends[1], -inward, ahead, curve.LastParameter() - first)


def _spline(edge: Any, curve: Any, plane: Plane, origin: Floats) -> Curves:
    """Build any other curve as a NURBS, which holds hyperbolas and parabolas exactly."""
    whole = BRep_Tool.Curve_s(edge, 0.0, 0.0)
    part = Geom_TrimmedCurve(whole, curve.FirstParameter(), curve.LastParameter())
    spline = GeomConvert.CurveToBSplineCurve_s(part)
    if spline.IsPeriodic():
        spline.SetNotPeriodic()
    poles, spans = range(1, spline.NbPoles() + 1), range(1, spline.NbKnots() + 1)
    control = plane.project(np.array([xyz(spline.Pole(k)) for k in poles]) - origin)
    knots = np.repeat(list(map(spline.Knot, spans)), list(map(spline.Multiplicity, spans)))
    weights = np.array(list(map(spline.Weight, poles)))
    return primitives.nurbs(control, knots, spline.Degree(), weights)


def curves_of(edge: Any, tracer: Tracer | None, plane: Plane, origin: Floats) -> Curves:
    """Return the edge relative to `origin`. It has a tracer unless it is one of the model's own."""
    curve = BRepAdaptor_Curve(edge)
    kind = curve.GetType()
    if tracer and not (kind in (_LINE, *_CONICS) and tracer.is_elementary):
        return tracer.trace()
    limits = curve.FirstParameter(), curve.LastParameter()
    ends = plane.project(np.array([xyz(curve.Value(t)) for t in limits]) - origin)
    if kind == _LINE:
        return primitives.polyline(ends)
    if kind in (_CIRCLE, _ELLIPSE):
        return _arc(curve, ends, plane)
    return _spline(edge, curve, plane, origin)
