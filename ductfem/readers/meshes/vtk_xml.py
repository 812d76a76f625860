"""VTK's XML formats for unstructured grids and polydata, in every encoding."""

import base64
import lzma
import re
import zlib
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ductfem.arrays import Floats, Ints
from ductfem.errors import DuctError
from ductfem.readers.meshes.cells import MAX_ARRAY_BYTES, whole_numbers
from ductfem.readers.meshes.vtk_cells import POLYDATA, Cells, Piece, reading_of
from ductfem.readers.request import Reading, Request
from ductfem.readers.text import cause_of, decoded
from ductfem.readers.xml import parsed

_APPENDED = re.compile(rb"(<AppendedData[^>]*>)\s*_")
_INFLATERS: dict[str, Any] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}


def _unencoded(text: bytes) -> bytes:
    """A header and its data are encoded apart, so padding may stand in the middle."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))


class _Arrays:
    def __init__(self, root: Element, appended: bytes) -> None:
        self._order = ">" if root.get("byte_order") == "BigEndian" else "<"
        self._header = self._dtype(root.get("header_type", "UInt32"))
        self._compressor, self._appended = root.get("compressor"), appended
        self._raw = any(each.get("encoding") == "raw" for each in root.iter("AppendedData"))
        starts = sorted({int(each.get("offset", 0)) for each in root.iter()})
        self._stops = dict(zip(starts, [*starts[1:], len(appended)], strict=True))
        self._bytes_left = MAX_ARRAY_BYTES

    def _dtype(self, name: str) -> np.dtype[np.generic]:
        return np.dtype(name.lower()).newbyteorder(self._order)  # type: ignore[arg-type]

    def _unpacked(self, data: bytes) -> bytes:
        width, count = self._header.itemsize, int(np.frombuffer(data, self._header, 1)[0])
        if not self._compressor:
            return data[width : width + count]
        if self._compressor not in _INFLATERS:
            raise DuctError(f"Its {self._compressor} is not read. Save it with zlib or none.")
        _, block, last, *sizes = np.frombuffer(data, self._header, 3 + count).tolist()
        self._bytes_left -= max(count - 1, 0) * block + (last or block)
        if self._bytes_left < 0:
            raise DuctError(f"It unpacks to over {MAX_ARRAY_BYTES // 10**6} MB. Export less of it.")
        parts, at = [], width * (3 + count)
        for size in sizes:
            inflater = _INFLATERS[self._compressor]()
            parts.append(inflater.decompress(data[at : at + size], max(block, 1)))
            at += size
        return b"".join(parts)

    def values(self, array: Element | None, count: int) -> Floats:
        if array is None:
            raise ValueError("an array is missing")
        dtype, text = self._dtype(array.get("type", "")), array.text or ""
        if array.get("format") == "appended":
            start = int(array.get("offset", 0))
            data = self._appended[start : self._stops[start]]
            values = np.frombuffer(self._unpacked(data if self._raw else _unencoded(data)), dtype)
        elif array.get("format") == "binary":
            values = np.frombuffer(self._unpacked(_unencoded(text.encode())), dtype)
        else:
            values = np.array(text.split(), dtype=dtype if dtype.kind == "f" else float)
        if len(values) != count:
            raise ValueError(f"an array has {len(values)} numbers where {count} should be")
        return values.astype(float)

    def named(self, parent: Element | None, name: str, count: int) -> Ints:
        array = None if parent is None else parent.find(f"DataArray[@Name='{name}']")
        return whole_numbers(self.values(array, count))


def _piece(element: Element, arrays: _Arrays) -> Piece:
    cells = []
    for part in ("Cells", *POLYDATA):
        if count := int(element.get(f"NumberOf{part}", 0)):
            parent = element.find(part)
            ends = arrays.named(parent, "offsets", count)
            own = part == "Cells"
            types = arrays.named(parent, "types", count) if own else np.full(count, POLYDATA[part])
            nodes = arrays.named(parent, "connectivity", int(ends[-1]))
            cells.append(Cells(types, np.diff(ends, prepend=0), nodes))
    if not cells:
        return Piece(np.zeros((0, 3)), [], {})
    data = {
        each.get("Name", ""): arrays.values(each, sum(len(part.types) for part in cells))
        for each in element.iterfind("CellData/DataArray")
        if each.get("NumberOfComponents", "1") == "1" and each.get("type") not in ("String", "Bit")
    }
    points, count = element.find("Points/DataArray"), int(element.get("NumberOfPoints", 0))
    width = 3 if points is None else int(points.get("NumberOfComponents", 3))
    return Piece(arrays.values(points, width * count).reshape(count, width), cells, data)


def _pieces(request: Request) -> list[Piece]:
    data, appended = request.data, b""
    if start := _APPENDED.search(data):
        stop = max(data.rfind(b"</AppendedData>"), start.end())
        data, appended = data[: start.end(1)] + data[stop:], data[start.end() : stop]
    root = parsed(decoded(data), "VTK's XML")
    if root.get("type") not in ("UnstructuredGrid", "PolyData") or root.find("*/Piece") is None:
        raise DuctError(
            f"It holds {root.get('type', root.tag)}, not pieces of an UnstructuredGrid or of "
            "PolyData. Save it as one .vtu or .vtp file."
        )
    try:
        arrays = _Arrays(root, appended)
        pieces = [_piece(element, arrays) for element in root.iterfind("*/Piece")]
        pieces = [
            each._replace(points=np.pad(each.points, ((0, 0), (0, 3 - each.points.shape[1]))))
            for each in pieces
        ]
    except DuctError:
        raise
    except (ValueError, TypeError, IndexError, OverflowError, zlib.error, lzma.LZMAError) as error:
        raise DuctError(f"Its arrays cannot be read ({cause_of(error)}). Save it again.") from None
    return pieces


def read(request: Request) -> Reading:
    return reading_of(request, _pieces(request))


def nodes(request: Request) -> tuple[Floats, None]:
    return np.concatenate([piece.points for piece in _pieces(request)]), None
