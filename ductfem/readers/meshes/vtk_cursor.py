"""Read words and arrays, one after the other, from a file in VTK's legacy format."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.readers.meshes.cells import whole_numbers
from ductfem.readers.meshes.vtk_cells import Cells

_NOT_SPACE = re.compile(rb"\S")
_WORD_LINE = re.compile(rb"(?im)^[ \t]*(?!nan\b|inf(inity)?\b)[a-z_]")
_TYPES = {"char": "i1", "short": "i2", "int": "i4", "long": "i8", "vtkidtype": "i4"}
_TYPES |= {f"unsigned_{name}": f"u{code[1]}" for name, code in _TYPES.items()}
_TYPES |= {"signed_char": "i1", "float": "f4", "double": "f8", "bit": "u1"}
_TEXTS = ("string", "utf8_string", "variant")
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6}
_WIDTHS |= dict.fromkeys(("GLOBAL_IDS", "PEDIGREE_IDS", "EDGE_FLAGS"), 1)


class Cursor:
    """A position in the file, which advances as the file is read."""

    def __init__(self, data: bytes, at: int, binary: bool) -> None:
        self.data, self.at, self.binary = data, at, binary

    def _bytes(self, count: int) -> bytes:
        if not 0 <= count <= len(self.data) - self.at:
            raise ValueError("it holds fewer numbers than it says")
        self.at += count
        return self.data[self.at - count : self.at]

    def _line(self) -> bytes:
        end = self.data.find(b"\n", self.at) + 1 or len(self.data)
        return self._bytes(end - self.at).strip()

    def words(self) -> list[str]:
        """Read the next line that is not blank."""
        self.at = self._past_space()
        return self._line().decode(errors="replace").split()

    def _past_space(self) -> int:
        word = _NOT_SPACE.search(self.data, self.at)
        return word.start() if word else len(self.data)

    def follows(self, keyword: str) -> bool:
        start = self._past_space()
        return self.data[start : start + len(keyword)].upper() == keyword.encode()

    def _skip_metadata(self, width: int) -> None:
        """Skip a METADATA block.

        It ends at a blank line, but a component that has no name is a blank line too.
        """
        if not self.follows("METADATA"):
            return
        self.words()
        while line := self._line():
            if line.upper() == b"COMPONENT_NAMES":
                for _ in range(width):
                    self._line()

    def _skip_texts(self, count: int, kind: str) -> None:
        if count > len(self.data) - self.at:
            raise ValueError("it holds fewer texts than it says")
        for _ in range(count):
            if self.binary and kind != "variant":
                # The first two bits say whether the length takes 8, 4, 2 or 1 bytes.
                first = self._bytes(1)[0]
                rest = self._bytes((8 >> (first >> 6)) - 1)
                self._bytes(int.from_bytes(bytes([first & 0x3F]) + rest))
            else:
                self._line()

    def _numbers(self, count: int, kind: str) -> Floats:
        dtype = np.dtype(_TYPES.get(kind) or kind.removeprefix("vtktype")).newbyteorder(">")
        if self.binary and kind == "bit":
            packed = np.frombuffer(self._bytes((count + 7) // 8), np.uint8)
            return np.unpackbits(packed, count=count).astype(float)
        if self.binary:
            return np.frombuffer(self._bytes(count * dtype.itemsize), dtype).astype(float)
        stop = word.start() if (word := _WORD_LINE.search(self.data, self.at)) else len(self.data)
        cells = self.data[self.at : stop].split(None, count)
        if not 0 <= count <= len(cells):
            raise ValueError("it holds fewer numbers than it says")
        self.at = stop - sum(map(len, cells[count:]))
        return np.array(cells[:count], dtype=dtype if dtype.kind == "f" else float).astype(float)

    def array(self, rows: int, kind: str, width: int = 1) -> Floats:
        """Read an array as (row, component), or as (row) if `width` is 1. Text gives no values."""
        values: Floats = np.zeros(0)
        kind = kind.lower()
        if not 0 < width <= len(self.data):
            raise ValueError(f"an array has {width} components")
        if kind in _TEXTS:
            self._skip_texts(rows * width, kind)
        else:
            values = self._numbers(rows * width, kind)
        self._skip_metadata(width)
        return values.reshape(-1, width) if width > 1 else values

    def cells(self, code: int, count: int, length: int) -> Cells:
        if self.follows("OFFSETS"):
            sizes = np.diff(whole_numbers(self.array(count, self.words()[1])))
            nodes = whole_numbers(self.array(length, self.words()[1]))
            return Cells(np.full(len(sizes), code), sizes, nodes)
        # Before version 5, each cell starts with the count of its nodes.
        row = whole_numbers(self.array(length, "int"))
        heads, at, values = [], 0, row.tolist()
        while at < length:
            heads.append(at)
            at += 1 + max(values[at], 0)
        if len(heads) != count:
            raise ValueError(f"it does not hold the {count} cells that it says")
        return Cells(np.full(count, code), row[heads], np.delete(row, heads))

    def _colours(self, rows: int, width: int) -> Floats:
        """Read colours as values from 0 to 255. A text file holds them as fractions."""
        if self.binary:
            return self.array(rows, "unsigned_char", width)
        return np.asarray(np.rint(255 * self.array(rows, "float", width)))

    def named_arrays(self, words: list[str], count: int) -> Iterator[tuple[str, Floats]]:
        """Read the fields and scalars of one keyword, among the data of `count` points or cells."""
        keyword = words[0].upper()
        if keyword == "FIELD":
            for _ in range(int(words[2])):
                if (heading := self.words()) != ["NULL_ARRAY"]:
                    name, width, rows, kind = heading
                    values = self.array(int(rows), kind, int(width))
                    if values.ndim == 1:
                        yield unquote(name), values
        elif keyword == "SCALARS":
            if self.follows("LOOKUP_TABLE"):
                self.words()
            yield unquote(words[1]), self.array(count, words[2], int([*words, "1"][3]))
        elif keyword == "COLOR_SCALARS":
            yield unquote(words[1]), self._colours(count, int(words[2]))
        elif keyword == "LOOKUP_TABLE":
            self._colours(int(words[2]), 4)
        elif keyword == "TEXTURE_COORDINATES":
            self.array(count, words[3], int(words[2]))
        elif keyword in _WIDTHS:
            self.array(count, words[2], _WIDTHS[keyword])
        else:
            raise ValueError(f"{words[0][:30]!r} is no keyword")
