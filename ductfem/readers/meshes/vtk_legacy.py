"""VTK's legacy format, ASCII or binary: unstructured grids, polydata and 2D structured grids."""

import math
import re
from collections.abc import Iterator

import numpy as np

from ductfem.arrays import Floats
from ductfem.errors import DuctError
from ductfem.geometry.limits import check_count
from ductfem.readers.meshes.cells import MAX_ARRAY_BYTES, whole_numbers
from ductfem.readers.meshes.vtk_cells import POLYDATA, Cells, Piece, grid_cells, reading_of
from ductfem.readers.request import Reading, Request, is_free
from ductfem.readers.text import cause_of, decoded

_HEADER = re.compile(rb"(?i)\s*# vtk DataFile[^\n]*\n[^\n]*\n\s*(ASCII|BINARY)")
_LINE = re.compile(rb"\s*([^\n]*)\n?")
_WORD_LINE = re.compile(rb"(?im)^[ \t]*(?!nan\b|inf(inity)?\b)[a-z_]")
_TYPES = {"char": "i1", "short": "i2", "int": "i4", "long": "i8", "vtkidtype": "i4"}
_TYPES |= {f"unsigned_{name}": f"u{code[1]}" for name, code in _TYPES.items()}
_TYPES |= {"signed_char": "i1", "float": "f4", "double": "f8"}
_PARTS = dict(
    zip(("VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"), POLYDATA.values(), strict=True)
)
_WIDTHS = {
    "VECTORS": 3,
    "NORMALS": 3,
    "TENSORS": 9,
    "TENSORS6": 6,
    "GLOBAL_IDS": 1,
    "PEDIGREE_IDS": 1,
}


class _Cursor:
    def __init__(self, data: bytes, at: int, binary: bool) -> None:
        self.data, self.at, self.binary = data, at, binary

    def words(self) -> list[str]:
        """Those of the next line that has any, past any block of metadata."""
        line = _LINE.match(self.data, self.at)
        assert line
        while line[1].strip().upper() == b"METADATA":
            blank = re.compile(rb"\n\r?\n|\Z").search(self.data, line.end() - 1)
            line = _LINE.match(self.data, blank.end() if blank else len(self.data))
            assert line
        self.at = line.end()
        return line[1].decode(errors="replace").split()

    def follows(self, keyword: str) -> bool:
        return self.data[self.at : self.at + 40].lstrip().upper().startswith(keyword.encode())

    def numbers(self, count: int, kind: str) -> Floats:
        name = kind.lower()
        dtype = np.dtype(_TYPES.get(name) or name.removeprefix("vtktype")).newbyteorder(">")
        if self.binary:
            if not 0 <= count * dtype.itemsize <= len(self.data) - self.at:
                raise ValueError("it holds fewer numbers than it says")
            values = np.frombuffer(self.data, dtype, count, self.at)
            self.at += values.nbytes
            return values.astype(float)
        stop = word.start() if (word := _WORD_LINE.search(self.data, self.at)) else len(self.data)
        cells = self.data[self.at : stop].split(None, count)
        if not 0 <= count <= len(cells):
            raise ValueError("it holds fewer numbers than it says")
        self.at = stop - sum(map(len, cells[count:]))
        return np.array(cells[:count], dtype=dtype if dtype.kind == "f" else float).astype(float)

    def cells(self, code: int, count: int, length: int) -> Cells:
        if self.follows("OFFSETS"):
            sizes = np.diff(whole_numbers(self.numbers(count, self.words()[1])))
            nodes = whole_numbers(self.numbers(length, self.words()[1]))
            return Cells(np.full(len(sizes), code), sizes, nodes)
        # Before version 5, each cell starts with the count of its nodes.
        row = whole_numbers(self.numbers(length, "int"))
        heads, at, listed = [], 0, row.tolist()
        while at < length:
            heads.append(at)
            at += 1 + max(listed[at], 0)
        if len(heads) != count:
            raise ValueError(f"it does not hold the {count} cells that it says")
        return Cells(np.full(count, code), row[heads], np.delete(row, heads))

    def arrays(self, words: list[str], count: int) -> Iterator[tuple[str, Floats]]:
        """The named arrays of one keyword, among the data of `count` points or cells."""
        keyword, bytes_or_floats = words[0].upper(), "unsigned_char" if self.binary else "float"
        if keyword == "FIELD":
            for _ in range(int(words[2])):
                name, width, rows, kind = self.words()
                if kind == "string" and not self.binary:
                    for _ in range(int(width) * int(rows)):
                        self.at = self.data.index(b"\n", self.at) + 1
                else:
                    yield name, self.numbers(int(width) * int(rows), kind)
        elif keyword == "SCALARS":
            if self.follows("LOOKUP_TABLE"):
                self.words()
            yield words[1], self.numbers(count * int([*words, "1"][3]), words[2])
        elif keyword == "TEXTURE_COORDINATES":
            self.numbers(count * int(words[2]), words[3])
        elif keyword in ("COLOR_SCALARS", "LOOKUP_TABLE"):
            self.numbers(
                (4 if keyword == "LOOKUP_TABLE" else count) * int(words[2]), bytes_or_floats
            )
        elif keyword in _WIDTHS:
            self.numbers(count * _WIDTHS[keyword], words[2])
        else:
            raise ValueError(f"{words[0][:30]!r} is no keyword")


def _grid(found: dict[str, Floats]) -> tuple[Floats, Cells]:
    counts = whole_numbers(found["DIMENSIONS"]).tolist()
    if math.prod(counts) * 24 > MAX_ARRAY_BYTES:
        raise DuctError(f"Its grid takes over {MAX_ARRAY_BYTES // 10**6} MB. Export less of it.")
    check_count(2 * sum(counts))
    if "POINTS" in found:
        return found["POINTS"], grid_cells(counts)
    if "X_COORDINATES" in found:
        axes = [found[f"{axis}_COORDINATES"] for axis in "XYZ"]
    else:
        origin, step = found["ORIGIN"], found.get("SPACING", found.get("ASPECT_RATIO", np.ones(3)))
        axes = [origin[k] + step[k] * np.arange(counts[k]) for k in range(3)]
    z, y, x = np.meshgrid(*axes[::-1], indexing="ij")
    return np.c_[x.ravel(), y.ravel(), z.ravel()], grid_cells(counts)


def _geometry(cursor: _Cursor) -> tuple[Floats, list[Cells]]:
    found: dict[str, Floats] = {}
    cells: dict[int, Cells] = {}
    while not (cursor.follows("POINT_DATA") or cursor.follows("CELL_DATA")):
        if not (words := cursor.words()):
            break
        keyword = words[0].upper()
        if keyword == "POINTS":
            found[keyword] = cursor.numbers(3 * int(words[1]), words[2]).reshape(-1, 3)
        elif keyword in ("CELLS", *_PARTS):
            code = _PARTS.get(keyword, 0)
            cells[code] = cursor.cells(code, int(words[1]), int(words[2]))
        elif keyword == "CELL_TYPES" or keyword[1:] == "_COORDINATES":
            found[keyword] = cursor.numbers(int(words[1]), [*words, "int"][2])
        elif keyword in ("DIMENSIONS", "ORIGIN", "SPACING", "ASPECT_RATIO"):
            found[keyword] = np.array(words[1:], dtype=float)
        elif keyword != "DATASET":
            list(cursor.arrays(words, 0))
    if "DIMENSIONS" in found:
        points, grid = _grid(found)
        return points, [grid]
    if 0 in cells:
        return found["POINTS"], [cells[0]._replace(types=whole_numbers(found["CELL_TYPES"]))]
    return found["POINTS"], [cells[code] for code in _PARTS.values() if code in cells]


def _cell_data(cursor: _Cursor, cells: list[Cells]) -> dict[str, Floats]:
    data: dict[str, Floats] = {}
    of_cells, count = False, 0
    try:
        while words := cursor.words():
            if words[0].upper() in ("POINT_DATA", "CELL_DATA"):
                of_cells, count = words[0].upper() == "CELL_DATA", int(words[1])
                continue
            arrays = list(cursor.arrays(words, count))
            data |= {name: values for name, values in arrays if of_cells and len(values) == count}
    except (ValueError, TypeError, IndexError, OverflowError):
        # Only data that may mark lines as shear-free is part of the section.
        lines = any(np.isin(part.types, (3, 4, 21, 35, 68)).any() for part in cells)
        if lines and not is_free(*data):
            raise
    return data


def _pieces(request: Request) -> list[Piece]:
    data = request.data
    binary = bool((header := _HEADER.match(data)) and header[1].upper() == b"BINARY")
    data = data if binary else decoded(data).encode()
    if not (header := _HEADER.match(data)):
        raise DuctError("It does not start as a VTK file does, with '# vtk DataFile'.")
    cursor = _Cursor(data, header.end(), binary)
    try:
        points, cells = _geometry(cursor)
        piece = Piece(points, cells, _cell_data(cursor, cells))
    except DuctError:
        raise
    except KeyError as error:
        raise DuctError(f"It has no {error.args[0]}, so it is not whole. Save it again.") from None
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        line = data.count(b"\n", 0, cursor.at)
        raise DuctError(
            f"It cannot be read past line {line} ({cause_of(error)}). Save it again."
        ) from None
    return [piece]


def read(request: Request) -> Reading:
    return reading_of(request, _pieces(request))


def nodes(request: Request) -> tuple[Floats, None]:
    return np.concatenate([piece.points for piece in _pieces(request)]), None
