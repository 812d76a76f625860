"""Rows of cells from text, however a person or a spreadsheet saved it."""

import csv
import re
from typing import NamedTuple

from ductfem.digits import DECIMAL
from ductfem.errors import DuctError
from ductfem.geometry.limits import check_count
from ductfem.readers.text import quoted

_COMMENT = re.compile(r'\s*"?(#(?!N/A|REF!|VALUE!|DIV/0|NAME\?|NUM!|NULL!|NV\b)|%|//|!)')
_PLAIN = re.compile(DECIMAL)
_NUMERIC = re.compile(r"[+-]?[.,]?[0-9][0-9.,' ]*(?:[eEdD][+-]?[0-9]+)?")
_SAME_MEANING = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "’": "'"})
_BRACKETED_ROW = re.compile(r"^\s*[\[(]+([-+.0-9][^\[\]()]*)[\])]+\s*,?\s*$")
_MATRIX_ROW = re.compile(r"^([-+.0-9eE, \t]*[0-9.],?[ \t]+[-+.0-9eE]++);[ \t]*$", re.MULTILINE)
_SAMPLE = 400
_LONGEST_LINE = 5000


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]
    comment: bool = False


def _separator(lines: list[str]) -> str:
    """What most of the rows with numbers are divided by. A space stands for any white space."""
    body = [line for line in lines if len(re.findall("[0-9]", line)) > 1 or "0" in line]
    body = [re.sub('"[^"]*"', "0", line) for line in body[-_SAMPLE:]]

    def most(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line.strip(" "))) for line in body) > len(body)

    for separator in ";|":
        if most(re.escape(separator)):
            return separator
    if most(r"\t") and not most(r",\s*\t|\t\s*,"):
        spaced = any(re.fullmatch(r"\s*[-+0-9.,eE]+( +[-+0-9.,eE]+)+\s*", line) for line in body)
        return " " if spaced else "\t"
    if most(r"[0-9.]\s+[-+.0-9]") or not most(","):
        return " "
    tight_commas = any(re.search("[0-9],[0-9]", line) for line in body)
    return ", " if tight_commas and most(r"[0-9],\s+[-+0-9]") else ","


def cells_of(line: str, separator: str) -> list[str]:
    if separator == " ":
        # A unit in brackets stays with the name before it.
        cells = re.findall(r'"[^"]*"|[^\s"]+(?:\s+[\[(][^\])]*[\])])?', line)
        return [cell.strip('"') for cell in cells]
    if separator == ", ":
        cells = re.split(r",\s+|,$|(?<![0-9]),", line)
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def rows_of(text: str) -> tuple[list[Row], str]:
    """Every line, and the separator. A blank line has no cells."""
    check_count(len(re.findall(r"[0-9].*", text)))
    if long := re.search(rf"^.{{{_LONGEST_LINE}}}", text, re.MULTILINE):
        number = text.count("\n", 0, long.start()) + 1
        raise DuctError(f"Line {number} is over {_LONGEST_LINE:,} characters. Give a point a line.")
    text = _MATRIX_ROW.sub(r"\1", text.translate(_SAME_MEANING))
    lines = [_BRACKETED_ROW.sub(r"\1", line) for line in text.split("\n")]
    comment = [_COMMENT.match(line) for line in lines]
    separator = _separator([line for line, c in zip(lines, comment, strict=True) if not c])
    rows = []
    for number, (line, mark) in enumerate(zip(lines, comment, strict=True), 1):
        content = line[mark.end() :] if mark else re.sub(r"\s(#\s|//).*", "", line)
        blank = not content.strip(' \t,;|"')
        rows.append(Row(number, line, [] if blank else cells_of(content, separator), bool(mark)))
    return rows, separator


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def _grouped(cell: str, mark: str) -> bool:
    """Whether `mark` could separate thousands in this number."""
    other = re.escape(",."[mark == ","])
    pattern = rf"[+-]?[1-9][0-9]{{0,2}}({re.escape(mark)}[0-9]{{3}})+({other}[0-9]*)?"
    return bool(re.fullmatch(pattern, cell))


def _decimal_mark(cells: list[tuple[Row, str]], separator: str) -> str:
    holding = {mark: [(row, cell) for row, cell in cells if mark in cell] for mark in ".,"}
    sure = {
        mark: next((found for found in holders if not _grouped(found[1], mark)), None)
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
        row, cell = holding[unusual][0]
        raise DuctError(
            f"In {cell!r} at line {row.line}, {unusual!r} may mark either decimals or thousands. "
            "Save the numbers without thousands separators, or with a fourth decimal."
        )
    return unusual if holding[unusual] else usual


def numbers_of(cells: list[tuple[Row, str]], separator: str) -> list[float]:
    """The values of cells that share one decimal mark."""

    def refuse(row: Row, cell: str) -> DuctError:
        found = quoted(cell) if cell else "an empty cell"
        return DuctError(
            f"Line {row.line} has {found} where a finite number should be. "
            "Correct or remove that line."
        )

    for row, cell in cells:
        if not is_numeric(cell):
            raise refuse(row, cell)
    decimal = _decimal_mark(cells, separator)
    values = []
    for row, cell in cells:
        plain = cell.lower().replace("d", "e")
        if decimal == "," or not _PLAIN.fullmatch(cell):
            for mark in (",."[decimal == ","], " ", "'"):
                whole, _, rest = plain.partition(decimal)
                if mark in whole and _grouped(whole, mark):
                    plain = plain.replace(mark, "") if mark not in rest else plain
            plain = "" if decimal == "," and "." in plain else plain.replace(decimal, ".")
        value = float(plain) if _PLAIN.fullmatch(plain) else float("nan")
        if not abs(value) < 1e100:
            raise refuse(row, cell)
        values.append(value)
    return values
