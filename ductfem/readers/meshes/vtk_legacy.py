"""Parse VTK's legacy format, in ASCII or binary: meshes, polydata and structured grids."""

import re

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.readers.meshes.cells import whole_numbers
from ductfem.readers.meshes.vtk_cells import POLYDATA, Cells, Piece
from ductfem.readers.meshes.vtk_cursor import Cursor
from ductfem.readers.meshes.vtk_grids import Grid, check_counts
from ductfem.readers.request import Request, is_free
from ductfem.readers.text import cause_of, decode_text

Arrays = dict[str, Floats]

_HEADER = re.compile(rb"(?i)\s*# vtk DataFile[^\n]*\n[^\n]*\n\s*(ASCII|BINARY)")
_KEYWORDS = ("VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS")
_PARTS = dict(zip(_KEYWORDS, POLYDATA.values(), strict=True))
_DAMAGE = (ValueError, TypeError, IndexError, OverflowError)


def _geometry(cursor: Cursor) -> tuple[Arrays, dict[int, Cells]]:
    """Return the arrays by their keywords, and the cells by their type, or 0 if that varies."""
    arrays: Arrays = {}
    cells: dict[int, Cells] = {}
    while not (cursor.follows("POINT_DATA") or cursor.follows("CELL_DATA")):
        if not (words := cursor.words()):
            break
        keyword = words[0].upper()
        if keyword == "POINTS":
            arrays[keyword] = cursor.array(int(words[1]), words[2], 3)
        elif keyword in ("CELLS", *_PARTS):
            code = _PARTS.get(keyword, 0)
            cells[code] = cursor.cells(code, int(words[1]), int(words[2]))
        elif keyword == "CELL_TYPES" or keyword[1:] == "_COORDINATES":
            arrays[keyword] = cursor.array(int(words[1]), [*words, "int"][2])
        elif keyword in ("DIMENSIONS", "ORIGIN", "SPACING", "ASPECT_RATIO"):
            arrays[keyword] = np.array(words[1:], dtype=float)
        elif keyword != "DATASET":
            list(cursor.named_arrays(words, 0))
    return arrays, cells


def _read_data(cursor: Cursor, point_data: Arrays, cell_data: Arrays) -> None:
    target, count = point_data, 0
    while words := cursor.words():
        if words[0].upper() in ("POINT_DATA", "CELL_DATA"):
            target = cell_data if words[0].upper() == "CELL_DATA" else point_data
            count = int(words[1])
            continue
        for name, values in cursor.named_arrays(words, count):
            if len(values) == count:
                target[name] = values


def _grid(cursor: Cursor, arrays: Arrays) -> Grid:
    check_counts(counts := whole_numbers(arrays["DIMENSIONS"]).tolist())
    if "POINTS" in arrays:
        axes = []
    elif "X_COORDINATES" in arrays:
        axes = [arrays[f"{axis}_COORDINATES"] for axis in "XYZ"]
    else:
        origin = arrays.get("ORIGIN", np.zeros(3))
        step = arrays.get("SPACING", arrays.get("ASPECT_RATIO", np.ones(3)))
        axes = [origin[k] + step[k] * np.arange(counts[k]) for k in range(3)]
    points = arrays.get("POINTS")
    if list(map(len, axes)) != counts and (points is None or len(points) != np.prod(counts)):
        raise ValueError("its points do not fit its dimensions")
    grid = Grid(counts, axes, points, {}, {})
    _read_data(cursor, grid.point_data, grid.cell_data)
    return grid


def _piece(cursor: Cursor, arrays: Arrays, by_type: dict[int, Cells]) -> Piece:
    cells = [by_type[code] for code in _PARTS.values() if code in by_type]
    if 0 in by_type:
        cells = [by_type[0]._replace(types=whole_numbers(arrays["CELL_TYPES"]))]
    data: Arrays = {}
    try:
        _read_data(cursor, {}, data)
    except _DAMAGE:
        # Damaged data matters only if it could mark lines as shear-free.
        lines = any(np.isin(part.types, (3, 4, 21, 35, 68)).any() for part in cells)
        if lines and not is_free(*data):
            raise
    return Piece(arrays["POINTS"], cells, data)


def parse(request: Request) -> Grid | list[Piece]:
    data = request.data
    binary = bool((header := _HEADER.match(data)) and header[1].upper() == b"BINARY")
    data = data if binary else decode_text(data).encode()
    if not (header := _HEADER.match(data)):
        raise DuctError("The file does not start with '# vtk DataFile'. Save it as VTK again.")
    cursor = Cursor(data, header.end(), binary)
    try:
        arrays, cells = _geometry(cursor)
        return _grid(cursor, arrays) if "DIMENSIONS" in arrays else [_piece(cursor, arrays, cells)]
    except DuctError:
        raise
    except KeyError as error:
        raise DuctError(
            f"The file is not whole: it has no {error.args[0]}. Save it again."
        ) from None
    except _DAMAGE as error:
        line = data.count(b"\n", 0, cursor.at)
        raise DuctError(
            f"The file cannot be read past line {line} ({cause_of(error)}). Save it again."
        ) from None
