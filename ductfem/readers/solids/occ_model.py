"""Load the bodies of a STEP file with their names and places, and refuse a damaged file.

Open CASCADE itself carries on with whatever it could read, so each step is checked here.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeSolid
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepLib import BRepLib
from OCP.collections import Sequence_TDF_Label
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeTolerance
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPConstruct import STEPConstruct_UnitContext
from OCP.StepRepr import StepRepr_NextAssemblyUsageOccurrence
from OCP.StepShape import StepShape_ManifoldSolidBrep, StepShape_ShapeDefinitionRepresentation
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from ductfem.base.arrays import Floats
from ductfem.base.digits import counted
from ductfem.base.errors import DuctError
from ductfem.base.units import METRES
from ductfem.readers.request import Request, Unit, name_list
from ductfem.readers.solids.exchange import damaged
from ductfem.readers.solids.occ_shapes import box_of, compound, parts_of

_MILLIMETRE = 1e-3
# These entities give shape, place and unit. CAD programs make harmless slips in the others.
_SHAPING = re.compile(
    "StepGeom_|StepShape_(?!Dimension|Angular|.*Tolerance|.*Qualifi)|StepBasic_.*(Length|Angle)"
    "|StepRepr_.*(Transformation|Usage|Mapped|RepresentationMap|RepresentationRelationship)"
)
# Open CASCADE hides damage by widening a face's tolerance. This share of the size is too wide.
_WIDEST_TOLERANCE = 1e-3
# These are what a part is called if its designer gave it no name.
_NO_NAME = re.compile(r"(?i)|none|solid|compound|shell|Open CASCADE STEP translator.*")


@dataclass
class Body:
    """A solid, or the faces of a part that bound no solid."""

    shape: Any
    groups: tuple[str, ...]  # the names of its assemblies, its part and itself, outermost first
    is_solid: bool

    @cached_property
    def box(self) -> Floats:
        return box_of(self.shape)

    @cached_property
    def size(self) -> float:
        return math.dist(*self.box)

    @cached_property
    def faults(self) -> list[Any]:
        """The faulty faces, or the whole body if its fault is in how they join."""
        check, tolerances = BRepCheck_Analyzer(self.shape), ShapeAnalysis_ShapeTolerance()
        faces = [
            face
            for face in parts_of(self.shape, "Face")
            if not check.IsValid(face)
            or tolerances.Tolerance(face, 1) > _WIDEST_TOLERANCE * self.size
        ]
        return faces if faces or check.IsValid() else [self.shape]


class Model(NamedTuple):
    unit: Unit | None
    scale: float  # the bodies' coordinates are this many times the file's numbers
    bodies: list[Body]


def _check_entity(entity: Any, check: Any) -> None:
    if check.HasFailed() and _SHAPING.match(kind := type(entity).__name__):
        raise damaged(f"in one {kind.partition('_')[2]}: {check.CFail(1).strip().rstrip('.')}")


def _parsed_entities(model: Any) -> list[Any]:
    if (check := model.GlobalCheck()).HasFailed():
        raise damaged(check.CFail(1).strip().rstrip("."))
    entities = [model.Value(number) for number in range(1, model.NbEntities() + 1)]
    for number, entity in enumerate(entities, 1):
        if model.IsReportEntity(number):
            _check_entity(entity, model.Check(number, True))
    return entities


def _stated_unit(reader: Any, entities: list[Any]) -> Unit | None:
    """Return the unit of the outermost assembly. Its parts may have other units."""
    roots = [reader.RootForTransfer(k + 1) for k in range(reader.NbRootsForTransfer())]
    shapes = [
        each for each in entities if isinstance(each, StepShape_ShapeDefinitionRepresentation)
    ]

    def is_inner(shape: Any) -> bool:
        definition = shape.Definition().PropertyDefinition()
        return definition is None or definition.Definition().Value() not in roots

    for shape in sorted(shapes, key=is_inner):
        context, units = shape.UsedRepresentation().ContextOfItems(), STEPConstruct_UnitContext()
        if hasattr(context, "GlobalUnitAssignedContext"):
            units.ComputeFactors(context.GlobalUnitAssignedContext())
        if units.LengthDone():
            metres = units.LengthFactor() * _MILLIMETRE
            if not 0 < metres < math.inf:
                raise damaged("its unit of length is not positive")
            known = (Unit(*item) for item in METRES.items() if math.isclose(item[1], metres))
            return next(known, Unit(f"{metres:g} m", metres))
    return None


def _check_transfer(request: Request, process: Any, entities: list[Any]) -> None:
    """Check that each entity was built, and each part of an assembly placed."""
    # The bindings cannot look an entity up, so the results are reached by their numbers.
    results = {process.Mapped(k + 1): process.MapItem(k + 1) for k in range(process.NbMapped())}
    for entity, result in results.items():
        if result:
            _check_entity(entity, result.Check())
    built = {entity for entity, result in results.items() if result and result.HasResult()}
    uses = {each for each in entities if isinstance(each, StepRepr_NextAssemblyUsageOccurrence)}
    products = (use.RelatedProductDefinition().Formation().OfProduct() for use in uses - built)
    if missing := {product.Name().ToCString() for product in products}:
        request.warn(
            f"Skipped parts that have no shape or no place in this file: {name_list(missing)}. "
            "If they form walls, export the whole assembly as one file."
        )


def _solid_names(transfer: Any, parts: list[Any], entities: list[Any]) -> dict[int, str]:
    """Return the name of each solid under its identity, and check that none has been lost."""
    solids = {_identity(solid): solid for part in parts for solid in parts_of(part, "Solid")}
    stated = sum(isinstance(entity, StepShape_ManifoldSolidBrep) for entity in entities)
    if len(solids) < stated:
        raise damaged(f"only {len(solids)} of its {counted(stated, 'solid')} could be built")
    names = {}
    for identity, solid in solids.items():
        entity = transfer.EntityFromShapeResult(solid.Located(TopLoc_Location()), 1)
        if isinstance(entity, StepShape_ManifoldSolidBrep) and entity.Name():
            names[identity] = entity.Name().ToCString()
    return names


def _identity(shape: Any) -> int:
    """Return a number that is the same for every instance of a shape."""
    return hash(shape.Located(TopLoc_Location()))


def _name_of(label: Any) -> str:
    name = TDataStd_Name()
    has_name = label.IsAttribute(TDataStd_Name.GetID_s())
    return (
        str(name.Get().ToExtString()) if has_name and label.FindAttribute(name.ID(), name) else ""
    )


def _placed_parts(
    label: Any, place: Any, groups: tuple[str, ...]
) -> Iterator[tuple[Any, tuple[str, ...]]]:
    """Yield each part under a label in its final place, with its names."""
    tool = XCAFDoc_ShapeTool
    if tool.GetReferredShape_s(label, target := TDF_Label()):
        yield from _placed_parts(target, place * tool.GetLocation_s(label), groups)
    elif tool.IsAssembly_s(label):
        tool.GetComponents_s(label, components := Sequence_TDF_Label())
        for component in components:
            yield from _placed_parts(component, place, (*groups, _name_of(label)))
    else:
        yield tool.GetShape_s(label).Moved(place), (*groups, _name_of(label))


def _bodies(part: Any, groups: tuple[str, ...], solid_names: dict[int, str]) -> Iterator[Body]:
    def named(*more: str) -> tuple[str, ...]:
        names = (name.strip() for name in (*groups, *more))
        return tuple(dict.fromkeys(name for name in names if not _NO_NAME.fullmatch(name)))

    for solid in parts_of(part, "Solid"):
        yield Body(solid, named(solid_names.get(_identity(solid), "")), True)
    faces = parts_of(part, "Face", outside="Shell")
    for shell in parts_of(part, "Shell", outside="Solid"):
        if BRep_Tool.IsClosed_s(shell):
            BRepLib.OrientClosedSolid_s(solid := BRepBuilderAPI_MakeSolid(shell).Solid())
            yield Body(solid, named(), True)
        else:
            faces += parts_of(shell, "Face")
    if faces:
        yield Body(compound(faces), named(), False)


def load(request: Request) -> Model:
    assembly_reader = STEPCAFControl_Reader()
    for extra in ("Color", "Layer", "Props", "GDT", "Mat", "View"):
        getattr(assembly_reader, f"Set{extra}Mode")(False)
    if assembly_reader.ReadFile(str(request.path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
        raise damaged("its text does not follow the format")
    reader = assembly_reader.ChangeReader()
    entities = _parsed_entities(reader.StepModel())
    unit = _stated_unit(reader, entities)
    # Open CASCADE's tolerances are fixed, and suit millimetres or anything finer.
    metres = unit.metres if unit else _MILLIMETRE
    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, working_unit := min(metres, _MILLIMETRE))
    assembly_reader.Transfer(document)
    transfer = reader.WS().TransferReader()
    _check_transfer(request, transfer.TransientProcess(), entities)
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots := Sequence_TDF_Label())
    parts = [part for root in roots for part in _placed_parts(root, TopLoc_Location(), ())]
    solid_names = _solid_names(transfer, [part for part, _ in parts], entities)
    bodies = [body for part, groups in parts for body in _bodies(part, groups, solid_names)]
    if not bodies:
        raise DuctError(
            "The model has no solids or faces. Export the part as a solid, or a sketch as DXF."
        )
    return Model(unit, metres / working_unit, bodies)
