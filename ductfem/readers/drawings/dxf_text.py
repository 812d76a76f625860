"""Load a DXF file with ezdxf, after repairing what some programs write incorrectly."""

import io
import logging
import re
from collections.abc import Iterator
from typing import Any

from ezdxf import filemanagement
from ezdxf.lldxf import encoding
from ezdxf.tools import codepage

from ductfem.base.errors import DuctError
from ductfem.geometry.limits import MAX_CURVES, check_count, check_matches
from ductfem.readers.request import Request
from ductfem.readers.text import decode_text, reading_as

# Without a handler, Python prints a library's log messages.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_Tag = tuple[int, str]

EXPORT_AGAIN = "Export it again from the CAD program"
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+(\w+)")
# These match the start of an entity or a vertex. In binary, a vertex is known by its x and y codes.
_TEXT_ITEMS = re.compile(r"\n *(?:0\n[A-Z3]|1[01]\n.*\n *2[01]\n)")
_BINARY_ITEMS = re.compile(rb"(?s)\0[A-Z3][A-Z_]{2,}\0|[\x0a\x0b]\0?.{8}[\x14\x15]")
# One LINE entity makes three such matches.
_MOST_ITEMS, _MOST_LINES = 3 * MAX_CURVES + 10_000, 30_000_000
_REALS = {*range(10, 60), *range(110, 150), *range(210, 240), *range(460, 470), *range(1010, 1060)}
# In these entities, the group code of each point occurs only once.
_SIMPLE = re.compile("LINE|ARC|CIRCLE|ELLIPSE|VERTEX|INSERT|POINT|TEXT|SOLID|3DFACE")
_SUBCLASSES = {
    "LWPOLYLINE": "AcDbPolyline",
    "SPLINE": "AcDbSpline",
    "ELLIPSE": "AcDbEllipse",
    "HATCH": "AcDbHatch",
    "MTEXT": "AcDbMText",
}
_HANDLES, _GRAPHICS = {0, 5, 330}, {6, 8, 48, 60, 62, 67, 370, 410, 420}


def _records(text: str, commas: bool) -> Iterator[list[_Tag]]:
    """Yield the tags of each record, which runs from one group code 0 to the next."""
    lines, record = text.split("\n"), list[_Tag]()
    for number, (label, value) in enumerate(zip(lines[::2], lines[1::2], strict=False)):
        try:
            code = int(label)
        except ValueError:
            raise ValueError(f"line {2 * number + 1} has no group code") from None
        if code == 0 and record:
            yield record
            record = []
        record.append((code, value.replace(",", ".") if commas and code in _REALS else value))
        if code == 0 and value == "EOF":
            break
    yield record


def _with_points_together(record: list[_Tag]) -> list[_Tag]:
    """Put the coordinates of each point together. Old OpenSCAD wrote both x before both y."""
    place = {code: at for at, (code, _) in enumerate(record)}

    def rank(at: int) -> tuple[int, int]:
        code = record[at][0]
        return (place.get(10 + code % 10, at), code) if 20 <= code < 38 else (at, code)

    return [record[at] for at in sorted(range(len(record)), key=rank)]


def _with_markers(record: list[_Tag], subclass: str) -> list[_Tag]:
    """Add the subclass markers that a record lacks."""
    return [
        *(tag for tag in record if tag[0] in _HANDLES),
        (100, "AcDbEntity"),
        *(tag for tag in record if tag[0] in _GRAPHICS),
        (100, subclass),
        *(tag for tag in record if tag[0] not in {100, *_HANDLES, *_GRAPHICS}),
    ]


def _as_of_2000(text: str) -> str:
    """Mark the file as DXF 2000 or later.

    If the version is older or missing, ezdxf loses the attributes of newer entities.
    """
    version, header = "9\n$ACADVER\n1\nAC1015\n", "0\nSECTION\n2\nHEADER\n"
    if "\n$ACADVER\n" in text:
        return re.sub(r"9\n\$ACADVER\n1\nAC100\d\n", version, text, count=1)
    if header in text:
        return text.replace(header, header + version, 1)
    return f"{header}{version}0\nENDSEC\n{text}"


def _in_order(text: str, commas: bool) -> str:
    parts = []
    for record in _records(text, commas):
        kind = record[0][1] if record else ""
        if _SIMPLE.fullmatch(kind):
            record = _with_points_together(record)
        if kind in _SUBCLASSES and not {(100, "AcDbEntity"), (100, _SUBCLASSES[kind])} <= {*record}:
            record = _with_markers(record, _SUBCLASSES[kind])
        parts.append("".join(f"{code}\n{value}\n" for code, value in record))
    text = "".join(parts)
    return _as_of_2000(text) if "\n100\nAcDbEntity\n" in text else text


def _text(data: bytes) -> str:
    page = _CODE_PAGE.search(data)
    text = decode_text(data, legacy=codepage.toencoding(page[1].decode() if page else ""))
    check_matches(_TEXT_ITEMS.finditer(text), "entities and points", _MOST_ITEMS)
    check_count(text.count("\n"), "lines", _MOST_LINES)
    text = re.sub(r"(?<![ \t])[ \t]+\n", "\n", text).lstrip()
    for code in (10, 11):
        check_count(text.count(f"\n {code}\n") + text.count(f"\n{code}\n"))
    if not re.search(r"\n *0\nEOF\b", text):
        raise DuctError(
            f"The file is not a whole, valid DXF file: it ends at line {text.count(chr(10)) + 1}, "
            f"before its EOF mark. {EXPORT_AGAIN}."
        )
    return text


def document_of(request: Request) -> tuple[Any, bool]:
    """Return the drawing, and whether it states a unit. If not, ezdxf reports a default unit."""
    with reading_as("DXF", EXPORT_AGAIN):
        if request.data.startswith(b"AutoCAD Binary DXF"):
            check_matches(_BINARY_ITEMS.finditer(request.data), "entities and points", _MOST_ITEMS)
            return filemanagement.readfile(request.path), b"$INSUNITS" in request.data
        text = _text(request.data)
        stream = io.StringIO(_in_order(text, commas=request.decimal != "."))
        return filemanagement.read(stream), "$INSUNITS" in text


def decode_name(name: str) -> str:
    r"""Decode the escapes, such as \U+041A or \M+18A47, that files before 2007 use in names."""
    if "\\" not in name:
        return name
    return str(encoding.decode_mif_to_unicode(encoding.decode_dxf_unicode(name)))
