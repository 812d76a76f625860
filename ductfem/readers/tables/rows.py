"""Split the text of a table into rows of cells, whichever separator it uses."""

import csv
import re
from typing import NamedTuple

from ductfem.base.errors import DuctError
from ductfem.geometry.limits import check_count, check_matches
from ductfem.readers.tables.length_units import UNIT_WORD

_COMMENT = re.compile(r'\s*"?(#(?!N/A|REF!|VALUE!|DIV/0|NAME\?|NUM!|NULL!|NV\b)|%|//|!)')
# This matches a unit that follows a number at the end of a cell.
_CELL_UNIT = re.compile(
    rf"(?<=[0-9.]) *({UNIT_WORD})(?=[ \t]*(?:$|[,;|\"\t]| [-+.0-9]))", re.IGNORECASE
)
_INCH_MARK, _OPENING_QUOTE = re.compile('(?<=[0-9.])["″”]'), re.compile(r'(?<![0-9.])"')
_SAME_MEANING = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "’": "'"})
_BRACKETED_ROW = re.compile(r"^\s*[\[(]+([-+.0-9][^\[\]()]*)[\])]+\s*,?\s*$")
_MATRIX_ROW = re.compile(r"^([-+.0-9eE, \t]*[0-9.],?[ \t]+[-+.0-9eE]++);[ \t]*$", re.MULTILINE)
_SAMPLE = 400
_LONGEST_LINE, _MOST_LINES, _MOST_CELLS = 5000, 2_000_000, 5_000_000


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]
    comment: bool = False

    @property
    def entries(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]


def _separator(lines: list[str]) -> str:
    """Return the separator that most lines with numbers use. A space means any white space."""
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


def _with_units_attached(line: str) -> str:
    """Remove the space between each number and its unit.

    An inch mark counts as a unit only if no cell of the line is in quotes.
    """
    line = line if _OPENING_QUOTE.search(line) else _INCH_MARK.sub("in", line)
    return _CELL_UNIT.sub(r"\1", line)


def _sample(lines: list[str]) -> list[str]:
    """Return the last lines that may be points. Lines of prose count only if few others exist."""
    lines = lines[-2 * _SAMPLE :]
    words = re.compile(r"[^\W\d]{3,}")
    terse = [line for line in lines if len(words.findall(_CELL_UNIT.sub("", line))) < 2]
    return terse if len(terse) >= 3 else lines


def rows_of(text: str) -> tuple[list[Row], str]:
    """Return a row for every line, and the separator. A blank line has no cells."""
    check_count(text.count("\n"), "lines", _MOST_LINES)
    check_count(len(re.findall(r"[0-9].*", text)))
    check_matches(re.finditer(r"[^\s,;|]+|[,;|]{2}", text), "cells", _MOST_CELLS)
    if long := re.search(rf"^.{{{_LONGEST_LINE}}}", text, re.MULTILINE):
        number = text.count("\n", 0, long.start()) + 1
        raise DuctError(
            f"Line {number} is over {_LONGEST_LINE:,} characters. Give one point per line."
        )
    text = _MATRIX_ROW.sub(r"\1", text.translate(_SAME_MEANING))
    lines = [_BRACKETED_ROW.sub(r"\1", line) for line in text.split("\n")]
    marks = [_COMMENT.match(line) for line in lines]
    body = [line for line in lines if not _COMMENT.match(line) and re.search("[0-9]", line)]
    sample = [_CELL_UNIT.sub("", _with_units_attached(line)) for line in _sample(body)]
    separator, rows = _separator(sample), []
    for number, (line, mark) in enumerate(zip(lines, marks, strict=True), 1):
        content = line[mark.end() :] if mark else re.sub(r"\s(#\s|//).*", "", line)
        content = _with_units_attached(content)
        blank = not content.strip(' \t,;|"')
        rows.append(Row(number, line, [] if blank else cells_of(content, separator), bool(mark)))
    return rows, separator
