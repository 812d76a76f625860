"""Parse the numbers in a table's cells, with their decimal mark and thousands separators."""

import re

from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError, warn
from ductfem.readers.tables.length_units import UNIT_WORD
from ductfem.readers.tables.rows import Row
from ductfem.readers.text import excerpt

_PLAIN = re.compile(DECIMAL)
_NUMERIC = re.compile(rf"([+-]?[.,]?[0-9][0-9.,' ]*+(?:[eEdD][+-]?[0-9]+)?)((?i:{UNIT_WORD})|\"|)")


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def number_and_unit(cell: str) -> tuple[str, str]:
    match = _NUMERIC.fullmatch(cell)
    return (match[1].strip(), match[2]) if match else (cell, "")


def _is_grouped(cell: str, mark: str) -> bool:
    """Return whether `mark` could separate thousands in this number."""
    other = re.escape("." if mark == "," else ",")
    pattern = rf"[+-]?[1-9][0-9]{{0,2}}({re.escape(mark)}[0-9]{{3}})+({other}[0-9]*)?"
    return bool(re.fullmatch(pattern, cell))


def _fit_as_decimals(cells: list[tuple[Row, str]]) -> bool:
    """Return whether the numbers with a dot, read as decimals, are as large as the whole ones."""
    dotted, whole = (
        [abs(float(c)) for _, c in cells if _PLAIN.fullmatch(c) and ("." in c) == dot]
        for dot in (True, False)
    )
    return bool(dotted) and 0.1 < max(whole, default=0) / max(dotted) < 10


def _decimal_mark(cells: list[tuple[Row, str]], separator: str) -> str:
    """Work out whether the decimal mark is a point or a comma. Refuse a table that is unclear."""
    holding = {mark: [(row, cell) for row, cell in cells if mark in cell] for mark in ".,"}
    sure = {
        mark: next(((row, cell) for row, cell in holders if not _is_grouped(cell, mark)), None)
        for mark, holders in holding.items()
    }
    if sure["."] and sure[","]:
        (row, cell), (other_row, other) = sure[","], sure["."]
        raise DuctError(
            f"Line {row.line} has {cell!r} but line {other_row.line} has {other!r}, so the "
            "decimal mark is unclear. Use one mark throughout."
        )
    if sure["."] or sure[","]:
        return "." if sure["."] else ","
    # Spreadsheets write semicolons exactly where the decimal mark is a comma.
    usual, unusual = ",." if separator == ";" else ".,"
    ungrouped = any(re.fullmatch(r"[+-]?[0-9]{4,}", cell) for _, cell in cells)
    if holding[unusual] and (holding[usual] or not ungrouped):
        if unusual == "." and not holding[usual] and _fit_as_decimals(cells):
            warn(
                f"The '.' in {holding['.'][0][1]!r} was read as a decimal mark. If it marks "
                "thousands, give decimal=',' (--decimal ,)."
            )
            return "."
        row, cell = holding[unusual][0]
        raise DuctError(
            f"In {cell!r} at line {row.line}, {unusual!r} may mark either decimals or thousands. "
            "Say which mark is the decimal one with decimal (--decimal)."
        )
    return unusual if holding[unusual] else usual


def numbers_of(cells: list[tuple[Row, str]], separator: str, decimal: str | None) -> list[float]:
    """Return the values of cells that have no units and share one decimal mark."""
    mark_given = f" with the decimal mark {decimal!r}" if decimal else ""

    def refuse(row: Row, cell: str) -> DuctError:
        content = excerpt(cell) if cell else "an empty cell"
        return DuctError(
            f"Line {row.line} has {content} where a finite number{mark_given} should be. "
            "Correct or remove that line."
        )

    for row, cell in cells:
        if not is_numeric(cell):
            raise refuse(row, cell)
    decimal = decimal or _decimal_mark(cells, separator)
    values = []
    for row, cell in cells:
        plain = cell.lower().replace("d", "e")
        if decimal == "," or not _PLAIN.fullmatch(cell):
            for mark in ("." if decimal == "," else ",", " ", "'"):
                whole, _, rest = plain.partition(decimal)
                if mark in whole and mark not in rest and _is_grouped(whole, mark):
                    plain = plain.replace(mark, "")
            plain = "" if decimal == "," and "." in plain else plain.replace(decimal, ".")
        value = float(plain) if _PLAIN.fullmatch(plain) else float("nan")
        if not abs(value) < 1e100:
            raise refuse(row, cell)
        values.append(value)
    return values
