"""DXF drawings: which entities are walls, where blocks put them, and the unit."""

import io
import logging
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from ezdxf import filemanagement

from ductfem.arrays import Floats
from ductfem.errors import DuctError
from ductfem.geometry.limits import check_count
from ductfem.readers.drawings.assembly import Drawn, assemble
from ductfem.readers.drawings.dxf_entities import Piece, is_curve, object_axes, piece_of
from ductfem.readers.plane import fit_plane
from ductfem.readers.request import DASHED, Reading, Request, Unit, is_free
from ductfem.readers.text import decoded
from ductfem.units import METRES

# Without a handler, Python prints a library's log messages.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

MAX_NESTING = 32
_UNIT_CODES = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 9: "mil", 10: "yd", 12: "nm"}
_UNITS = {code: Unit(name, METRES[name]) for code, name in _UNIT_CODES.items()} | {
    8: Unit("microinch", 2.54e-8),
    13: Unit("um", 1e-6),
    14: Unit("dm", 0.1),
    21: Unit("US survey ft", 1200 / 3937),
}
_ANNOTATION = re.compile(
    "M?TEXT|RTEXT|ATT(DEF|RIB)|.*DIMENSION|.*LEADER|TOLERANCE|HATCH|MPOLYGON|POINT|SOLID|TRACE|"
    "XLINE|RAY|VIEWPORT|IMAGE|WIPEOUT|OLE2?FRAME|.*UNDERLAY|ACAD_TABLE|SHAPE|LIGHT"
)
_CENTRE_LINETYPE = re.compile("cent(er|re)|dash_?dot|mitte|strichp|iso(04|08|10)w", re.IGNORECASE)
_DASHED_LINETYPE = re.compile("dash|dot|hidden|phantom", re.IGNORECASE)
_ANNOTATION_LAYER = re.compile(
    r"(defpoints|dim(ension)?|hatch(ing)?|text|annotation|construction"
    r"|cent(er|re)[ _-]?(line|mark))s?( \(.*\))?",
    re.IGNORECASE,
)
# A circle on such a layer may well be a central rod, so only its lines are annotation.
_AXIS_LAYER = re.compile("cent(er|re)s?|cl|ax[ie]s", re.IGNORECASE)


class _Place(NamedTuple):
    """What a block reference hands down: world = point @ matrix + shift."""

    matrix: Floats
    shift: Floats
    layers: tuple[str, ...]
    linetype: str


def _document(request: Request) -> tuple[Any, bool]:
    """The drawing, and whether it states a unit: ezdxf would otherwise report its default."""
    binary = request.data.startswith(b"AutoCAD Binary DXF")
    text = "" if binary else re.sub(r"(?<![ \t])[ \t]+\n", "\n", decoded(request.data)).lstrip()
    check_count(text.count("\n 10\n") + text.count("\n10\n"))
    try:
        stream = io.StringIO(text)
        document = filemanagement.readfile(request.path) if binary else filemanagement.read(stream)
    except Exception as error:  # ezdxf raises errors of many classes for a damaged file
        whole = binary or text.rstrip().endswith("EOF")
        cause = str(error).strip().rstrip(".")[:200] if whole else "it ends before its EOF mark"
        line = text.count("\n", 0, stream.tell())
        where = "" if binary or whole else f" at line {line}"
        raise DuctError(
            f"It is not a whole, valid DXF file ({cause or type(error).__name__}{where}). "
            "Export it again from the CAD program."
        ) from None
    return document, b"$INSUNITS" in request.data or "$INSUNITS" in text


class _Walker:
    """Goes through the model space and its blocks, and keeps count of what it leaves out."""

    def __init__(self, document: Any, request: Request) -> None:
        self._document, self._request = document, request
        self._layers = {layer.dxf.name.casefold(): layer for layer in document.layers}
        self._patterned = {
            kind.dxf.name.casefold()
            for kind in document.linetypes
            if kind.simplified_line_pattern()
        }
        self._pieces: dict[int, Piece | None] = {}
        self._sizes: dict[str, float] = {}
        self.skipped: Counter[str] = Counter()
        self.unread: Counter[str] = Counter()
        self.dashed = 0
        self.present: set[str] = set()

    def _block(self, insert: Any) -> Any:
        block = self._document.blocks.get(insert.dxf.get("name", ""))
        if block is None:
            raise DuctError(f"The block {insert.dxf.name!r} is used but missing. Export it again.")
        return block

    def size(self, layout: Any, depth: int = 0) -> float:
        """How many vertices the layout expands to, counted without expanding it."""
        if depth > MAX_NESTING:
            raise DuctError(
                f"Blocks are nested over {MAX_NESTING} deep, or {layout.name!r} holds itself. "
                "Explode the blocks."
            )
        if layout.name not in self._sizes:
            self._sizes[layout.name] = sum(
                math.prod(map(len, _grid(entity))) * (1 + self.size(self._block(entity), depth + 1))
                if entity.dxftype() == "INSERT"
                else max(1, len(getattr(entity, "control_points", None) or _vertices(entity)))
                for entity in layout
            )
        return self._sizes[layout.name]

    def _reason_to_skip(self, entity: Any, layers: tuple[str, ...], linetype: str) -> str | None:
        kind, name = entity.dxftype(), layers[-1]
        layer = self._layers.get(name.casefold())
        if _ANNOTATION.fullmatch(kind):
            return str(kind)
        if entity.dxf.get("invisible", 0):
            return "invisible"
        if not self._request.picks(name):
            if layer and (layer.is_frozen() or (layer.is_off() and kind != "INSERT")):
                return f"on the hidden layer {name!r}"
            if _ANNOTATION_LAYER.fullmatch(name) or (
                kind == "LINE" and _AXIS_LAYER.fullmatch(name)
            ):
                return f"on the annotation layer {name!r}"
        if kind != "INSERT" and _CENTRE_LINETYPE.search(linetype) and not is_free(*layers):
            return "drawn as centre lines"
        return None

    def _linetype(self, entity: Any, layer: str, place: _Place) -> str:
        name: str = entity.dxf.linetype
        if name.upper() == "BYLAYER" and layer.casefold() in self._layers:
            return str(self._layers[layer.casefold()].dxf.linetype)
        return place.linetype if name.upper() == "BYBLOCK" else name

    def _is_dashed(self, linetype: str) -> bool:
        return linetype.casefold() in self._patterned or bool(_DASHED_LINETYPE.search(linetype))

    def walk(self, layout: Any, place: _Place) -> Iterator[tuple[Piece, tuple[str, ...]]]:
        request = self._request
        for entity in layout:
            kind = entity.dxftype()
            if not entity.dxf.is_supported("layer"):
                self.unread[kind] += not _ANNOTATION.fullmatch(kind)
                continue
            # Inside a block, layer 0 stands for the layer of the reference.
            inherits = entity.dxf.layer == "0" and place.layers
            layers = place.layers if inherits else (*place.layers, entity.dxf.layer)
            linetype = self._linetype(entity, layers[-1], place)
            if is_curve(entity):
                self.present.update(layers)
            wanted = request.wants(*layers)
            if not wanted and kind != "INSERT":
                continue
            if reason := self._reason_to_skip(entity, layers, linetype):
                if wanted:
                    self.skipped[reason] += 1
            elif kind == "INSERT" and not self._block(entity).block.is_xref:
                block = self._block(entity)
                clipped = entity.has_extension_dict and "ACAD_FILTER" in entity.get_extension_dict()
                self.unread["clipping boundary"] += clipped
                for inner in _copies(
                    entity, block, place._replace(layers=layers, linetype=linetype)
                ):
                    yield from self.walk(block, inner)
            elif is_curve(entity):
                if id(entity) not in self._pieces:
                    self._pieces[id(entity)] = piece_of(entity)
                if piece := self._pieces[id(entity)]:
                    self.dashed += self._is_dashed(linetype) and not is_free(*layers)
                    anchor = piece.anchor @ place.matrix + place.shift
                    yield Piece(anchor, piece.vectors @ place.matrix, piece.draw), layers
                else:
                    self.unread["ARC of no angle"] += kind == "ARC"
            else:
                self.unread["external reference" if kind == "INSERT" else kind] += 1


def _vertices(entity: Any) -> Any:
    return entity if entity.dxftype() in ("LWPOLYLINE", "POLYLINE") else ()


def _grid(insert: Any) -> tuple[range, range]:
    dxf = insert.dxf
    columns = max(1, dxf.column_count) if dxf.column_spacing else 1
    return range(columns), range(max(1, dxf.row_count) if dxf.row_spacing else 1)


def _copies(insert: Any, block: Any, outer: _Place) -> Iterator[_Place]:
    """Worked out here, because ezdxf divides by a z scale of 0."""
    dxf, axes = insert.dxf, object_axes(insert) @ outer.matrix
    cos, sin = np.cos(np.radians(dxf.rotation)), np.sin(np.radians(dxf.rotation))
    turned = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ axes
    matrix = np.array([[dxf.xscale], [dxf.yscale], [dxf.zscale]]) * turned
    shift = outer.shift + np.array(dxf.get("insert", (0, 0, 0))) @ axes
    shift -= np.array(block.block.dxf.base_point) @ matrix
    columns, rows = _grid(insert)
    for column in columns:
        for row in rows:
            step = column * dxf.column_spacing * turned[0] + row * dxf.row_spacing * turned[1]
            yield outer._replace(matrix=matrix, shift=shift + step)


def _tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {what}" for what, count in counts.most_common())


def _pieces(document: Any, request: Request) -> list[tuple[Piece, tuple[str, ...]]]:
    walker, model = _Walker(document, request), document.modelspace()
    check_count(walker.size(model))
    pieces = list(walker.walk(model, _Place(np.eye(3), np.zeros(3), (), "")))
    request.check_layers(walker.present)
    unread = +walker.unread
    if not pieces:
        found = f", only {_tally(walker.skipped + unread)}" if walker.skipped or unread else ""
        raise DuctError(
            f"Its model space has no visible lines, arcs, polylines or splines{found}. "
            "Draw the walls as such curves, or explode regions and solids into them."
        )
    if walker.skipped:
        request.notes.append(f"Skipped as annotation: {_tally(walker.skipped)}.")
    if unread:
        request.doubts.append(
            f"Skipped what cannot be read: {_tally(unread)}. Explode any that are walls."
        )
    if walker.dashed:
        request.doubts.append(DASHED)
    return pieces


def read(request: Request) -> Reading:
    document, states_unit = _document(request)
    try:
        pieces = _pieces(document, request)
    except DuctError:
        raise
    except Exception as error:  # ezdxf checks much of a file only when it is used
        raise DuctError(f"It is damaged ({error}). Export it again.") from None
    anchors = np.array([piece.anchor for piece, _ in pieces])
    points = np.vstack([anchors, *(piece.anchor + piece.vectors for piece, _ in pieces)])
    plane = fit_plane(points, request.notes)
    shifts = plane.flattened(anchors - anchors[0]).tolist()
    drawn = [
        Drawn(piece.draw(plane.flattened(piece.vectors)).moved(shift), layers)
        for (piece, layers), shift in zip(pieces, shifts, strict=True)
    ]
    code = document.header.get("$INSUNITS", 0) if states_unit else 0
    if code and code not in _UNITS:
        request.unknown_unit(f"$INSUNITS {code}")
    built = assemble(request, drawn, complex(plane.flattened(anchors[:1])[0]))
    return Reading(built, _UNITS.get(code))
