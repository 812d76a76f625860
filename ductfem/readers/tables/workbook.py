"""Read points from an .xlsx workbook, by turning one sheet into a table of text."""

import io
import zipfile
from dataclasses import replace
from itertools import islice
from warnings import catch_warnings

import openpyxl

from ductfem.base.errors import DuctError
from ductfem.geometry.limits import MAX_CURVES, check_count
from ductfem.readers.request import Nodes, Reading, Request, name_list
from ductfem.readers.tables import points
from ductfem.readers.text import reading_as

_MOST_UNPACKED, _MOST_COLUMNS = 100_000_000, 200

Rows = list[tuple[object, ...]]


def _sheets(data: bytes, values: bool) -> dict[str, Rows]:
    """Return the sheets that are not empty. With `values`, formulas give their results."""
    book, sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values), {}
    for sheet in book.worksheets:
        # Some programs state a wrong size, and the rows beyond it would be left out.
        sheet.reset_dimensions()
        rows = [row[:_MOST_COLUMNS] for row in islice(sheet.values, MAX_CURVES + 1)]
        check_count(len(rows), "rows")
        if any(cell is not None for row in rows for cell in row):
            sheets[sheet.title] = rows
    return sheets


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.17e}"
    return "" if cell is None else " ".join(str(cell).split())


def _chosen_rows(request: Request) -> Rows:
    with zipfile.ZipFile(io.BytesIO(request.data)) as archive:
        check_count(sum(part.file_size for part in archive.infolist()), "bytes", _MOST_UNPACKED)
    formulas = _sheets(request.data, values=False)
    request.check_layers(set(formulas))
    names = [name for name in formulas if not request.layers or request.picks(name)]
    if not names:
        raise DuctError("The workbook is empty. Put the points in two columns.")
    if len(names) > 1:
        request.warn(
            f"Only the sheet {names[0]!r} was read, not {name_list(names[1:])}. Choose a sheet "
            "with layer (--layer)."
        )
    rows = formulas[names[0]]
    if any(str(cell).startswith("=") for row in rows for cell in row):
        rows = _sheets(request.data, values=True).get(names[0], [()] * len(rows))
        for number, (typed, shown) in enumerate(zip(formulas[names[0]], rows, strict=True), 1):
            if any(cell is not None for cell in typed) and all(cell is None for cell in shown):
                raise DuctError(
                    f"Row {number} has formulas without results. Open the workbook in a "
                    "spreadsheet, and save it again."
                )
    return rows


def _as_table(request: Request) -> Request:
    """Return a request for the sheet as text. It shares its notes and warnings with `request`."""
    with reading_as("a workbook", "Save the points as CSV"), catch_warnings(action="ignore"):
        rows = _chosen_rows(request)
    text = "\n".join("\t".join(map(_text, row)) for row in rows)
    return replace(request, data=text.encode(), layers=())


def read(request: Request) -> Reading:
    reading = points.read(table := _as_table(request))
    request.plane = table.plane
    return reading


def nodes(request: Request) -> Nodes:
    return points.nodes(_as_table(request))
