"""Parse VTK's XML formats for unstructured grids, polydata and images."""

import base64
import lzma
import math
import re
import zlib
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import DuctError
from ductfem.readers.meshes.cells import MAX_ARRAY_BYTES, whole_numbers
from ductfem.readers.meshes.vtk_cells import POLYDATA, Cells, Piece
from ductfem.readers.meshes.vtk_grids import Grid, check_counts
from ductfem.readers.plane import in_3d
from ductfem.readers.request import Request
from ductfem.readers.text import decode_text, reading_as
from ductfem.readers.xml import parse_xml

_APPENDED = re.compile(rb"(<AppendedData[^>]*>)\s*_")
_INFLATERS: dict[str, Any] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}


def _decode_base64(text: bytes) -> bytes:
    """Decode base64. A header and its data are encoded separately, so padding may lie between."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))


class _Arrays:
    """A decoder of one file's data arrays, which limits how much they unpack to in total."""

    def __init__(self, root: Element, appended: bytes) -> None:
        self._order = ">" if root.get("byte_order") == "BigEndian" else "<"
        self._header = self._dtype(root.get("header_type", "UInt32"))
        self._compressor, self._appended = root.get("compressor"), appended
        self._raw = any(array.get("encoding") == "raw" for array in root.iter("AppendedData"))
        starts = sorted({int(array.get("offset", 0)) for array in root.iter()})
        self._stops = dict(zip(starts, [*starts[1:], len(appended)], strict=True))
        self._bytes_left = MAX_ARRAY_BYTES

    def _dtype(self, name: str) -> np.dtype[np.generic]:
        return np.dtype(name.lower()).newbyteorder(self._order)  # type: ignore[arg-type]

    def _unpack(self, data: bytes) -> bytes:
        width, count = self._header.itemsize, int(np.frombuffer(data, self._header, 1)[0])
        if not self._compressor:
            return data[width : width + count]
        if self._compressor not in _INFLATERS:
            raise DuctError(
                f"The {self._compressor} is not read. Save with zlib or no compression."
            )
        _, block, last, *sizes = np.frombuffer(data, self._header, 3 + count).tolist()
        self._bytes_left -= max(count - 1, 0) * block + (last or block)
        if self._bytes_left < 0:
            raise DuctError(f"The file unpacks to over {MAX_ARRAY_BYTES // 10**6} MB. Export less.")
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
            values = np.frombuffer(self._unpack(data if self._raw else _decode_base64(data)), dtype)
        elif array.get("format") == "binary":
            values = np.frombuffer(self._unpack(_decode_base64(text.encode())), dtype)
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
            code = POLYDATA.get(part)
            types = np.full(count, code) if code else arrays.named(parent, "types", count)
            nodes = arrays.named(parent, "connectivity", int(ends[-1]))
            cells.append(Cells(types, np.diff(ends, prepend=0), nodes))
    if not cells:
        return Piece(np.zeros((0, 3)), [], {})
    data = _scalars(element, "CellData", arrays, sum(len(part.types) for part in cells))
    points, count = element.find("Points/DataArray"), int(element.get("NumberOfPoints", 0))
    width = 3 if points is None else int(points.get("NumberOfComponents", 3))
    return Piece(in_3d(arrays.values(points, width * count).reshape(count, width)), cells, data)


def _scalars(piece: Element, part: str, arrays: _Arrays, count: int) -> dict[str, Floats]:
    return {
        array.get("Name", ""): arrays.values(array, count)
        for array in piece.iterfind(f"{part}/DataArray")
        if array.get("NumberOfComponents", "1") == "1"
        and array.get("type") not in ("String", "Bit")
    }


def _image(request: Request, image: Element, arrays: _Arrays) -> Grid:
    def numbers(element: Element, name: str, default: str) -> Floats:
        return np.array(element.get(name, default).split(), dtype=float)

    [piece] = image.findall("Piece")
    first, last = whole_numbers(numbers(piece, "Extent", "")).reshape(3, 2).T
    check_counts(counts := (last - first + 1).tolist())
    direction = numbers(image, "Direction", "1 0 0 0 1 0 0 0 1").reshape(3, 3)
    origin, step = numbers(image, "Origin", "0 0 0"), numbers(image, "Spacing", "1 1 1")
    if np.array_equal(abs(direction), np.eye(3)):
        step *= direction.diagonal()
    else:
        request.warn("The image's Direction was ignored, so positions follow its own axes.")
    axes = [origin[k] + step[k] * np.arange(first[k], last[k] + 1) for k in range(3)]
    if piece.find("*/DataArray[@type='Bit']") is not None:
        raise DuctError("An array of bits is not read. Save the mask as unsigned char.")
    cell_count = math.prod(max(count - 1, 1) for count in counts)
    point_data = _scalars(piece, "PointData", arrays, math.prod(counts))
    for array in piece.iterfind("PointData/DataArray[@type='UInt8']"):
        if (width := int(array.get("NumberOfComponents", 1))) in (2, 3, 4):
            colours = arrays.values(array, width * math.prod(counts))
            point_data[array.get("Name", "")] = colours.reshape(-1, width)
    return Grid(counts, axes, None, point_data, _scalars(piece, "CellData", arrays, cell_count))


def parse(request: Request) -> Grid | list[Piece]:
    data, appended = request.data, b""
    if start := _APPENDED.search(data):
        stop = max(data.rfind(b"</AppendedData>"), start.end())
        data, appended = data[: start.end(1)] + data[stop:], data[start.end() : stop]
    root = parse_xml(decode_text(data), "VTK's XML")
    kinds = ("UnstructuredGrid", "PolyData", "ImageData")
    if root.get("type") not in kinds or root.find("*/Piece") is None:
        raise DuctError(
            f"The file holds {root.get('type', root.tag)}, not pieces of an UnstructuredGrid, of "
            "PolyData or of ImageData. Save it as one .vtu, .vtp or .vti file."
        )
    with reading_as("VTK's XML", "Save it again"):
        arrays = _Arrays(root, appended)
        if (image := root.find("ImageData")) is not None:
            return _image(request, image, arrays)
        return [_piece(element, arrays) for element in root.iterfind("*/Piece")]
