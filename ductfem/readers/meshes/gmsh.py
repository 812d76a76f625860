"""Read Gmsh meshes of format 2 and 4.1, in ASCII or binary.

meshio is not used, because it reads a cut-off file as far as it goes. It also refuses files in
which only some entities are in physical groups, as is usual when just the shear-free edges are
named.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import DuctError
from ductfem.readers.meshes.boundary import outline_of
from ductfem.readers.meshes.cells import Block, node_lookup, nodes_of, whole_numbers
from ductfem.readers.request import Nodes, Reading, Request, is_free, name_list
from ductfem.readers.text import decode_text

# For each kind of element and its dimension, this holds the number of nodes of each Gmsh type.
_NODE_COUNTS = {
    ("vertex", 0): {15: 1},
    ("line", 1): {1: 2, 8: 3, 26: 4, 27: 5, 28: 6},
    ("triangle", 2): {2: 3, 9: 6, 21: 10, 23: 15, 25: 21},
    ("quad", 2): {3: 4, 16: 8, 10: 9, 36: 16, 37: 25, 38: 36},
    ("tetra", 3): {4: 4, 11: 10, 29: 20},
    ("hexahedron", 3): {5: 8, 17: 20, 12: 27},
    ("wedge", 3): {6: 6, 18: 15, 13: 18},
    ("pyramid", 3): {7: 5, 19: 13, 14: 14},
}
_TYPES = {code: (*kind, n) for kind, counts in _NODE_COUNTS.items() for code, n in counts.items()}
_SECTION = re.compile(rb"\s*\$(\w+)[ \t\r]*\n")
_INT, _SIZE, _REAL = "<i4", "<u8", "<f8"

# (dimension, physical tags, element type, node tags)
_Raw = tuple[int, tuple[int, ...], int, Ints]
# The physical tags of each entity, by its dimension and its tag.
_Physical = dict[tuple[int, int], tuple[int, ...]]


class _Cursor:
    """A reader of the numbers in one section. Taking too many or too few is an error."""

    def __init__(self, body: bytes, binary: bool) -> None:
        self._body, self._binary, self._at = body, binary, 0
        self._values = np.zeros(0) if binary else np.array(body.split(), dtype=float)

    def take(self, count: int, kind: str) -> NDArray[np.generic]:
        start = self._at
        self._at += count * (np.dtype(kind).itemsize if self._binary else 1)
        if count < 0 or self._at > len(self._body if self._binary else self._values):
            raise ValueError("it holds fewer numbers than it says")
        if self._binary:
            return np.frombuffer(self._body, kind, count, start)
        return self._values[start : self._at]

    def reals(self, count: int) -> Floats:
        return self.take(count, _REAL).astype(float)

    def whole(self, count: int, kind: str) -> Ints:
        return whole_numbers(self.take(count, kind))

    def few(self, count: int, kind: str) -> list[int]:
        return list(self.whole(count, kind).tolist())

    def count_line(self) -> int:
        """Read the count at the start of a section. Format 2 gives it as text even in binary."""
        if not self._binary:
            return self.few(1, _INT)[0]
        self._at = self._body.index(b"\n") + 1
        return int(self._body[: self._at])

    def finish(self) -> None:
        if self._body[self._at :].strip() if self._binary else self._at < len(self._values):
            raise ValueError("it holds more numbers than it says")


def _sections(data: bytes) -> dict[str, tuple[int, bytes]]:
    """Return the line number and the body of each section, by its name."""
    sections, at = {}, 0
    while data[at : at + 1000].strip():
        start = _SECTION.match(data, at)
        line = data.count(b"\n", 0, start.end() if start else at + 1)
        if not start:
            raise DuctError(f"No Gmsh section starts at line {line + 1}. Save it from Gmsh again.")
        stop, name = data.find(b"$End" + start[1], start.end()), start[1].decode()
        if stop < 0:
            raise DuctError(f"The file is cut off in ${name}, from line {line}. Save it again.")
        if name in sections and name in ("Nodes", "Elements"):
            raise DuctError(f"The file has a second ${name} at line {line}. Save it as one mesh.")
        sections[name], at = (line, data[start.end() : stop]), stop + 4 + len(name)
    return sections


def _element(code: int) -> tuple[str, int, int]:
    if code not in _TYPES:
        raise ValueError(f"element type {code} is not a complete 2D one of order 1 to 5")
    return _TYPES[code]


def _nodes_2(cursor: _Cursor, binary: bool) -> tuple[Ints, Floats]:
    count = cursor.count_line()
    if binary:
        table = cursor.take(count, f"{_INT},(3,){_REAL}")
        return table["f0"].astype(int), table["f1"]  # type: ignore[call-overload]
    rows = cursor.reals(4 * count).reshape(-1, 4)
    return whole_numbers(rows[:, 0]), rows[:, 1:]


def _elements_2(body: bytes, binary: bool) -> Iterator[_Raw]:
    head, _, rest = body.lstrip().partition(b"\n")
    rows: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
    if binary:
        values, at = np.frombuffer(rest, _INT, len(rest) // 4).tolist(), 0
        while at < len(values):
            code, count, tags = values[at : at + 3]
            width, at = 1 + max(tags, 0) + _element(code)[2], at + 3
            for _ in range(min(count, len(values))):
                rows[code, values[at + 1] if tags else 0].append(values[at + 1 + tags : at + width])
                at += width
    else:
        for line in filter(bytes.strip, rest.splitlines()):
            _, code, tags, *others = map(int, line.split())
            rows[code, others[0] if tags else 0].append(others[tags:])
    if sum(map(len, rows.values())) != int(head):
        raise ValueError(f"it does not hold the {int(head)} elements that it says")
    for (code, physical), nodes in rows.items():
        if {len(row) for row in nodes} != {_element(code)[2]}:
            raise ValueError("an element has the wrong number of nodes")
        yield _element(code)[1], (physical,), code, np.array(nodes, dtype=np.int64)


def _entities_4(cursor: _Cursor) -> _Physical:
    physical = {}
    for dimension, count in enumerate(cursor.few(4, _SIZE)):
        for _ in range(count):
            [tag] = cursor.few(1, _INT)
            cursor.reals(6 if dimension else 3)
            physical[dimension, tag] = tuple(cursor.few(cursor.few(1, _SIZE)[0], _INT))
            if dimension:
                cursor.few(cursor.few(1, _SIZE)[0], _INT)
    cursor.finish()
    return physical


def _nodes_4(cursor: _Cursor) -> tuple[Ints, Floats]:
    tags, points = [], []
    for _ in range(cursor.few(4, _SIZE)[0]):
        dimension, _, parametric = cursor.few(3, _INT)
        count, width = cursor.few(1, _SIZE)[0], 3 + dimension if parametric else 3
        tags.append(cursor.whole(count, _SIZE))
        points.append(cursor.reals(count * width).reshape(count, width)[:, :3])
    return np.concatenate(tags), np.concatenate(points)


def _elements_4(cursor: _Cursor, physical: _Physical) -> Iterator[_Raw]:
    for _ in range(cursor.few(4, _SIZE)[0]):
        dimension, tag, code = cursor.few(3, _INT)
        count, width = cursor.few(1, _SIZE)[0], 1 + _element(code)[2]
        nodes = cursor.whole(count * width, _SIZE).reshape(count, width)[:, 1:]
        yield dimension, physical.get((dimension, tag), ()), code, nodes
    cursor.finish()


def _mesh(request: Request) -> tuple[Floats, list[Block]]:
    data = request.data
    header = re.search(rb"\$MeshFormat\s+(\d[\d.]*)\s+([01])\s", data[:4000].replace(b"\0", b""))
    if not header:
        raise DuctError(
            "The file is not a Gmsh mesh: it has no $MeshFormat. Save an ANSYS or Fluent mesh as "
            ".vtu, .stl or .inp."
        )
    old, binary = header[1].startswith(b"2"), header[2] == b"1"
    if not old and header[1] != b"4.1":
        version = "4.0" if header[1] == b"4" else header[1].decode()
        raise DuctError(f"The format of Gmsh {version} is not read. Save the mesh as 4.1 or 2.2.")
    sections = _sections(data if binary else decode_text(data).encode())
    if "PartitionedEntities" in sections:
        raise DuctError("A partitioned Gmsh mesh is not read. Save the mesh in one piece.")
    name = "PhysicalNames"
    try:
        labels = re.findall(rb'(\d+)\s+-?(\d+)\s+"(.*)"', sections.get(name, (0, b""))[1])
        names = {(int(d), int(tag)): text.decode(errors="replace") for d, tag, text in labels}
        name = "Entities"
        has_entities = name in sections and not old
        physical = _entities_4(_Cursor(sections[name][1], binary)) if has_entities else {}
        name = "Nodes"
        cursor = _Cursor(sections[name][1], binary)
        tags, points = _nodes_2(cursor, binary) if old else _nodes_4(cursor)
        cursor.finish()
        name = "Elements"
        body = sections[name][1]
        rows = _elements_2(body, binary) if old else _elements_4(_Cursor(body, binary), physical)
        raw = list(rows)
    except KeyError:
        raise DuctError(f"The file has no ${name} section: it is cut off or not meshed.") from None
    except (ValueError, IndexError, OverflowError) as error:
        raise DuctError(
            f"The ${name} section, from line {sections[name][0]}, cannot be read "
            f"({str(error)[:100]}). Save the mesh from Gmsh again."
        ) from None
    index, blocks = node_lookup(tags), []
    for dimension, group_tags, code, nodes in raw:
        # A curve that runs backwards in its group has the group's tag with a minus sign.
        groups = tuple(names.get((dimension, tag), str(tag)) for tag in map(abs, group_tags) if tag)
        blocks.append(Block(_TYPES[code][0], index(nodes), groups))
    used = {name for block in blocks for name in block.groups}
    if empty := set(filter(is_free, names.values())) - used:
        raise DuctError(
            f"The group {name_list(empty)} has no elements, so its shear-free edges are unknown. "
            "In format 2, Mesh.SaveAll drops the groups, so save the mesh as 4.1."
        )
    return points, blocks


def read(request: Request) -> Reading:
    return Reading(outline_of(request, *_mesh(request)))


def nodes(request: Request) -> Nodes:
    return nodes_of(*_mesh(request))
