"""Read DXF drawings: decide which entities are walls, place the blocks, and find the unit."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.base.units import METRES
from ductfem.geometry.limits import check_count
from ductfem.readers.drawings.assembly import Stroke, assemble, is_as_saved
from ductfem.readers.drawings.dxf_entities import (
    Piece,
    curve_count,
    is_curve,
    is_hatch,
    object_axes,
    pieces_of,
)
from ductfem.readers.drawings.dxf_text import EXPORT_AGAIN, decode_name, document_of
from ductfem.readers.drawings.roles import DXF_APPLICATION, Role, recorded_role
from ductfem.readers.drawings.scale import check_scale
from ductfem.readers.plane import fit_plane
from ductfem.readers.request import (
    ANNOTATION_LAYER,
    AXIS_LAYER,
    DASHED,
    Reading,
    Request,
    Unit,
    is_free,
)
from ductfem.readers.text import reading_as

MAX_NESTING = 32
UNIT_CODES = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 8: "microinch", 9: "mil"}
UNIT_CODES |= {10: "yd", 12: "nm", 13: "um", 14: "dm", 21: "US survey ft"}
_UNITS = {code: Unit(name, METRES[name]) for code, name in UNIT_CODES.items()}
_ANNOTATION = re.compile(
    "M?TEXT|RTEXT|ATT(DEF|RIB)|.*DIMENSION|.*LEADER|TOLERANCE|HATCH|MPOLYGON|POINT|SOLID|TRACE|"
    "XLINE|RAY|VIEWPORT|IMAGE|WIPEOUT|OLE2?FRAME|.*UNDERLAY|ACAD_TABLE|SHAPE|LIGHT"
)
_CENTRE_LINETYPE = re.compile("cent(er|re)|dash_?dot|mitte|strichp|iso(04|08|10)w", re.IGNORECASE)
_DASHED_LINETYPE = re.compile("dash|dot|hidden|phantom", re.IGNORECASE)

# A piece of the drawing, and the layers that it is on.
_LayeredPiece = tuple[Piece, tuple[str, ...]]


class _Placement(NamedTuple):
    """What a block inherits from its reference. Its points map to point @ matrix + shift."""

    matrix: Floats
    shift: Floats
    layers: tuple[str, ...]
    linetype: str


class _Walker:
    """A walk through a layout and its blocks, which counts the entities that it leaves out."""

    def __init__(self, document: Any, request: Request, hatches: bool) -> None:
        self._document, self._request, self._hatches = document, request, hatches
        self._layers = {decode_name(layer.dxf.name).casefold(): layer for layer in document.layers}
        patterned = (kind for kind in document.linetypes if kind.simplified_line_pattern())
        self._patterned = {kind.dxf.name.casefold() for kind in patterned}
        self._pieces: dict[int, list[Piece]] = {}
        self._sizes: dict[str, float] = {}
        self.skipped: Counter[str] = Counter()
        self.unread: Counter[str] = Counter()
        self.warnings: set[str] = set()
        self.present: set[str] = set()

    def _is_wall(self, entity: Any) -> bool:
        return is_curve(entity) or (self._hatches and is_hatch(entity))

    def _block(self, insert: Any) -> Any:
        block = self._document.blocks.get(insert.dxf.get("name", ""))
        if block is None:
            raise DuctError(f"The block {insert.dxf.name!r} is used but missing. Export it again.")
        return block

    def size(self, layout: Any, depth: int = 0) -> float:
        """Count the vertices that the layout expands to, without expanding it."""
        if depth > MAX_NESTING:
            raise DuctError(
                f"Blocks are nested over {MAX_NESTING} deep, or {layout.name!r} holds itself. "
                "Explode the blocks."
            )
        if layout.name not in self._sizes:
            self._sizes[layout.name] = sum(
                math.prod(_grid(entity)) * (1 + self.size(self._block(entity), depth + 1))
                if entity.dxftype() == "INSERT"
                else (curve_count(entity) if self._is_wall(entity) else 1)
                for entity in layout
            )
        return self._sizes[layout.name]

    def _reason_to_skip(self, entity: Any, layers: tuple[str, ...], linetype: str) -> str | None:
        kind, name = entity.dxftype(), layers[-1]
        layer = self._layers.get(name.casefold())
        if _ANNOTATION.fullmatch(kind) and not self._is_wall(entity):
            return str(kind)
        if entity.dxf.get("invisible", 0):
            return "invisible"
        if not self._request.picks(name):
            if layer and (layer.is_frozen() or (layer.is_off() and kind != "INSERT")):
                return f"on the hidden layer {name!r}"
            annotation = ANNOTATION_LAYER.fullmatch(name) and not is_hatch(entity)
            if annotation or (kind == "LINE" and AXIS_LAYER.fullmatch(name)):
                return f"on the annotation layer {name!r}"
        if kind != "INSERT" and _CENTRE_LINETYPE.search(linetype) and not is_free(*layers):
            return "drawn as centre lines"
        return None

    def _linetype(self, entity: Any, layer: str, place: _Placement) -> str:
        name: str = entity.dxf.linetype
        if name.upper() == "BYLAYER" and layer.casefold() in self._layers:
            return str(self._layers[layer.casefold()].dxf.linetype)
        return place.linetype if name.upper() == "BYBLOCK" else name

    def _check_looks(self, entity: Any, name: str, linetype: str) -> None:
        """Warn if a wall is drawn in a way that suggests that it is something else."""
        if linetype.casefold() in self._patterned or _DASHED_LINETYPE.search(linetype):
            self.warnings.add(DASHED)
        if getattr(entity, "has_width", False):
            self.warnings.add(
                "A polyline's width was ignored: its centre line was read as the wall."
            )
        layer = self._layers.get(name.casefold())
        if layer and not layer.dxf.plot and not self._request.picks(name):
            self.warnings.add(
                f"The layer {name!r} does not plot, but its curves were read as walls."
            )

    def walk(self, layout: Any, place: _Placement) -> Iterator[_LayeredPiece]:
        request = self._request
        for entity in layout:
            kind = entity.dxftype()
            if not entity.dxf.is_supported("layer"):
                self.unread[kind] += not _ANNOTATION.fullmatch(kind)
                continue
            # Inside a block, layer 0 stands for the layer of the reference.
            inherits = entity.dxf.layer == "0" and place.layers
            layers = place.layers if inherits else (*place.layers, decode_name(entity.dxf.layer))
            linetype = self._linetype(entity, layers[-1], place)
            if self._is_wall(entity):
                self.present.update(layers)
            wanted = request.wants(*layers)
            if not wanted and kind != "INSERT":
                continue
            if reason := self._reason_to_skip(entity, layers, linetype):
                if wanted:
                    self.skipped[reason] += 1
            elif kind == "INSERT" and not (block := self._block(entity)).block.is_xref:
                clipped = entity.has_extension_dict and "ACAD_FILTER" in entity.get_extension_dict()
                self.unread["clipping boundary"] += clipped
                outer = place._replace(layers=layers, linetype=linetype)
                for inner in _copies(entity, block, outer):
                    yield from self.walk(block, inner)
            elif self._is_wall(entity):
                if id(entity) not in self._pieces:
                    self._pieces[id(entity)] = pieces_of(entity)
                self.unread["ARC of no angle"] += kind == "ARC" and not self._pieces[id(entity)]
                for piece in self._pieces[id(entity)]:
                    anchor = piece.anchor @ place.matrix + place.shift
                    yield Piece(anchor, piece.vectors @ place.matrix, piece.draw), layers
                if not is_free(*layers):
                    self._check_looks(entity, layers[-1], linetype)
            else:
                self.unread["external reference" if kind == "INSERT" else kind] += 1


def _grid(insert: Any) -> tuple[int, int]:
    """Return the number of columns and rows in which a block reference repeats its block."""
    dxf = insert.dxf
    columns = max(1, dxf.column_count) if dxf.column_spacing else 1
    return columns, max(1, dxf.row_count) if dxf.row_spacing else 1


def _copies(insert: Any, block: Any, outer: _Placement) -> Iterator[_Placement]:
    """Yield the placement of each copy of a block. ezdxf's own code divides by a z scale of 0."""
    dxf, axes = insert.dxf, object_axes(insert) @ outer.matrix
    cos, sin = np.cos(np.radians(dxf.rotation)), np.sin(np.radians(dxf.rotation))
    turned = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ axes
    matrix = np.array([[dxf.xscale], [dxf.yscale], [dxf.zscale]]) * turned
    shift = outer.shift + np.array(dxf.get("insert", (0, 0, 0))) @ axes
    shift -= np.array(block.block.dxf.base_point) @ matrix
    for column, row in product(*map(range, _grid(insert))):
        step = column * dxf.column_spacing * turned[0] + row * dxf.row_spacing * turned[1]
        yield outer._replace(matrix=matrix, shift=shift + step)


def _tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {what}" for what, count in counts.most_common())


def _pieces(document: Any, request: Request) -> list[_LayeredPiece]:
    """Return the curves in model space, or else its hatches, or else the curves in paper space.

    Paper space is read only if exactly one of its sheets has curves.
    """
    model = document.modelspace()
    sheets = [layout for layout in document.layouts if not layout.is_modelspace]
    sheets = [sheet for sheet in sheets if any(map(is_curve, sheet)) or sheet.query("INSERT")]
    attempts = [(model, False), (model, True)]
    if len(sheets) == 1:
        attempts.append((sheets[0], False))
    walkers = []
    for layout, hatches in attempts:
        walkers.append(walker := _Walker(document, request, hatches))
        check_count(walker.size(layout))
        pieces = list(walker.walk(layout, _Placement(np.eye(3), np.zeros(3), (), "")))
        if any(not is_free(*layers) for _, layers in pieces):
            break
    else:
        request.check_layers({name for walker in walkers for name in walker.present})
        others = +(walkers[0].skipped + walkers[0].unread)
        only = f", only {_tally(others)}" if others else ""
        paper = f" {len(sheets)} sheets of paper space have some." if len(sheets) > 1 else ""
        raise DuctError(
            f"The model space has no visible lines, arcs, polylines or splines{only}.{paper} "
            "Draw the walls as such curves, or explode regions and solids into them."
        )
    request.check_layers(walker.present)
    unread = +(walker.unread if layout is model else walker.unread + walkers[0].unread)
    if hatches:
        request.note("The drawing has no curves, so the boundaries of its hatches were read.")
    if layout is not model:
        request.warn("The model space has no curves, so paper space was read. Check its scale.")
    elif sheets:
        request.note("The drawing's paper space was skipped.")
    if walker.skipped:
        request.note(f"Skipped as annotation: {_tally(walker.skipped)}.")
    if unread:
        request.warn(f"Skipped what cannot be read: {_tally(unread)}. Explode any that are walls.")
    request.warnings += sorted(walker.warnings)
    return pieces


def _roles(document: Any) -> dict[str, Role | None]:
    """Return the role of each layer that has a record of one, under its name in lower case."""
    roles = {}
    for layer in document.layers:
        if layer.has_xdata(DXF_APPLICATION):
            record = "".join(str(tag.value) for tag in layer.get_xdata(DXF_APPLICATION))
            name = decode_name(layer.dxf.name)
            roles[name.casefold()] = recorded_role(record, name)
    return roles


def read(request: Request) -> Reading:
    document, states_unit = document_of(request)
    # ezdxf checks much of a file only when that part is used.
    with reading_as("DXF", EXPORT_AGAIN):
        pieces, roles = _pieces(document, request), _roles(document)
    anchors = np.array([piece.anchor for piece, _ in pieces])
    points = np.vstack([anchors, *(piece.anchor + piece.vectors for piece, _ in pieces)])
    plane = fit_plane(points, request)
    shifts = plane.project(anchors - anchors[0]).tolist()
    drawn, count = [], 0
    for (piece, layers), shift in zip(pieces, shifts, strict=True):
        curves = piece.draw(plane.project(piece.vectors)).moved(shift)
        drawn.append(Stroke(curves, layers, role=roles.get(layers[-1].casefold())))
        check_count(count := count + len(curves))
    code = document.header.get("$INSUNITS", 0) if states_unit else 0
    unit = _UNITS.get(code)
    if code and not unit:
        request.require_unit(f"$INSUNITS {code}")
    built = assemble(request, drawn, complex(plane.project(anchors[:1])[0]), unit)
    if not is_as_saved(drawn):
        check_scale(request, built.outline, unit)
    return Reading(built, unit)
