"""Cut bodies with a plane, and collect the edges that bound each cut."""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from OCP.BOPAlgo import BOPAlgo_PaveFiller
from OCP.BRep import BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Section
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_NurbsConvert
from OCP.collections import List_TopoDS_Shape
from OCP.gp import gp_Dir, gp_Pln, gp_Pnt
from OCP.ShapeAnalysis import ShapeAnalysis_CanonicalRecognition
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideClosed
from OCP.TopAbs import TopAbs_Orientation
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS_Face

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import check_count
from ductfem.geometry.network import meeting_at_nodes
from ductfem.geometry.placed import Plane
from ductfem.readers.plane import plane_across
from ductfem.readers.request import Request, name_list
from ductfem.readers.solids.exchange import Patch, Slice, damaged
from ductfem.readers.solids.occ_curves import curves_of
from ductfem.readers.solids.occ_model import Body
from ductfem.readers.solids.occ_shapes import box_of, parts_of, xyz
from ductfem.readers.solids.occ_tracing import Tracer

# Open CASCADE cannot tell apart points that are nearer than this, in its working unit.
_CONFUSION = 1e-7
# Walls that it only approximates are traced to this share of the body's size.
_ACCURACY = 1e-12
_BOUNDING = (TopAbs_Orientation.TopAbs_FORWARD, TopAbs_Orientation.TopAbs_REVERSED)


class _Edges(NamedTuple):
    """The edges of one body's cut, and the widest gap that was closed between them."""

    chains: list[Curves]
    gap: float


def _heights(box: Floats, plane: Plane) -> Floats:
    """Return how far each corner of a box lies above the plane."""
    return np.asarray(np.array(list(product(*box.T))) @ plane.normal - plane.height)


def _reaches(box: Floats, plane: Plane) -> bool:
    heights = _heights(box, plane)
    return bool(heights.min() <= 10 * _CONFUSION and heights.max() >= -10 * _CONFUSION)


def _plane_of(face: Any) -> Plane | None:
    if not ShapeAnalysis_CanonicalRecognition(face).IsPlane(_CONFUSION, found := gp_Pln()):
        return None
    return plane_across(xyz(found.Axis().Direction()), xyz(found.Location()))


def plane_of_flat(shape: Any) -> Plane | None:
    """Return the plane in which all faces of the shape lie, if there is one."""
    faces = parts_of(shape, "Face")
    plane = _plane_of(faces[0])
    return plane if plane and all(_lies_in(face, plane) for face in faces) else None


def _lies_in(face: Any, plane: Plane) -> bool:
    own = _plane_of(face)
    if not own or np.linalg.norm(np.cross(own.normal, plane.normal)) > _CONFUSION:
        return False
    corner = xyz(BRep_Tool.Pnt_s(parts_of(face, "Vertex")[0]))
    return bool(abs(corner @ plane.normal - plane.height) <= 2 * _CONFUSION)


def _check_faults(request: Request, body: Body, plane: Plane) -> None:
    name = name_list(body.groups[-1:]) or "the model"
    if any(_reaches(box_of(fault), plane) for fault in body.faults):
        raise damaged(f"the faces of {name} are faulty, or do not meet")
    if body.faults:
        request.warn(
            f"Some faces of {name} are faulty. They are away from the slice, but check its plot."
        )


def _boundary(faces: list[Any]) -> list[Any]:
    """Return the edges that have one of these faces on exactly one side."""
    edges = [edge for face in faces for edge in parts_of(face, "Edge")]
    edges = [edge for edge in edges if edge.Orientation() in _BOUNDING]
    uses = Counter(map(hash, edges))
    return [edge for edge in edges if uses[hash(edge)] == 1]


def _forms_of(shape: Any) -> Iterator[Any]:
    """Yield the shape, and then the same shape in forms that Open CASCADE cuts in other ways."""
    yield shape
    divider = ShapeUpgrade_ShapeDivideClosed(shape)
    divider.Perform()
    yield divider.Result()
    yield BRepBuilderAPI_NurbsConvert(shape, True).Shape()


def _joined(edges: list[Any], chains: list[Curves]) -> _Edges:
    """Make the edges that share a vertex end at one point."""
    curves, counts = concatenate(chains), np.array(list(map(len, chains)))
    check_count(len(curves))
    last = counts.cumsum() - 1
    first, vertices = last - counts + 1, dict[int, int]()
    tail = np.arange(len(curves))
    head = tail + 1
    for node, places, find in (
        (tail, first, TopExp.FirstVertex_s),
        (head, last, TopExp.LastVertex_s),
    ):
        node[places] = [~vertices.setdefault(hash(find(edge)), len(vertices)) for edge in edges]
    joined = meeting_at_nodes(curves, np.unique(np.append(tail, head), return_inverse=True)[1])
    gap = max(abs(joined.start - curves.start).max(), abs(joined.end - curves.end).max())
    return _Edges([joined[low : high + 1] for low, high in zip(first, last, strict=True)], gap)


def _try_cut(body: Body, shape: Any, plane: Plane, origin: Floats) -> _Edges | None:
    """Cut one form of a body. Return None if Open CASCADE fails, or loses a piece of the cut."""
    centre, reach = body.box.mean(axis=0), 2 * body.size
    centre -= (centre @ plane.normal - plane.height) * plane.normal
    surface = gp_Pln(gp_Pnt(*centre), gp_Dir(*plane.normal))
    knife = BRepBuilderAPI_MakeFace(surface, -reach, reach, -reach, reach).Face()
    operands, meetings = List_TopoDS_Shape(), BOPAlgo_PaveFiller()
    operands.Append(shape)
    operands.Append(knife)
    meetings.SetArguments(operands)
    meetings.SetNonDestructive(True)
    meetings.Perform()
    section = BRepAlgoAPI_Section(shape, knife, meetings)
    common = BRepAlgoAPI_Common(shape, knife, meetings)
    if not (section.IsDone() and common.IsDone()):
        return None
    crossings, tracers = parts_of(section.Shape(), "Edge"), {}
    for edge in crossings:
        if section.HasAncestorFaceOn1(edge, face := TopoDS_Face()):
            tracers[hash(edge)] = Tracer(edge, face, plane, origin, _ACCURACY * body.size)
    edges = _boundary(parts_of(common.Shape(), "Face"))
    if body.is_solid:
        # Where a face passes through the plane, it must bound the cut.
        bounding = set(map(hash, edges))
        is_lost = any(tracers[key].is_crossing() for key in tracers.keys() - bounding)
        if is_lost or not bounding <= set(map(hash, crossings)):
            return None
    edges = edges if edges or body.is_solid else crossings
    edges = [edge for edge in edges if not BRep_Tool.Degenerated_s(edge)]
    chains = [curves_of(edge, tracers.get(hash(edge)), plane, origin) for edge in edges]
    return _joined(edges, chains) if edges else _Edges([], 0.0)


def _cut(body: Body, plane: Plane, origin: Floats) -> _Edges:
    for shape in _forms_of(body.shape):
        if edges := _try_cut(body, shape, plane, origin):
            return edges
    raise DuctError(
        f"Open CASCADE could not cut {name_list(body.groups[-1:]) or 'the model'} here. The plane "
        "may just graze a face, so move the slice a little."
    )


def cut_bodies(request: Request, bodies: list[Body], plane: Plane, scale: float) -> Slice:
    """Cut the bodies, whose coordinates and plane are `scale` times the file's own numbers."""
    for body in bodies:
        _check_faults(request, body, plane)
    near = [body for body in bodies if _reaches(body.box, plane)]
    origin = (near or bodies)[0].box.mean(axis=0)
    # A name that every body has would not tell their walls apart.
    shared = set.intersection(*(set(body.groups) for body in bodies))
    patches, widest_gap, is_on_face = [], 0.0, False
    for body in near:
        edges, gap = _cut(body, plane, origin)
        if edges:
            names = tuple(name for name in body.groups if name not in shared)
            patches.append(Patch([edge.times(1 / scale) for edge in edges], names))
            widest_gap = max(widest_gap, gap / scale)
            faces = parts_of(body.shape, "Face") if body.is_solid else []
            is_on_face = is_on_face or any(_lies_in(face, plane) for face in faces)
    in_file = plane._replace(height=plane.height / scale)
    place = complex(plane.project(origin[None])[0]) / scale
    return Slice(in_file, place, patches, is_on_face, widest_gap)
