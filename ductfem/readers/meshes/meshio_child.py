"""A script that reads one mesh with meshio and saves its arrays: FILE SCRATCH_FOLDER.

It has a process of its own because, on a damaged file, meshio's readers may print, exit, loop
for ever or ask for all memory.
"""

import contextlib
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import meshio
import numpy as np

_MEMORY = 8 * 2**30
_REGION_KEYS = ("gmsh:physical", "CellEntityIds", "MaterialIDs", "medit:ref", "nastran:ref")
_MOST_REGIONS = 200
_MODULES = {"dolfin-xml": "dolfin"}


def _pieces(path: Path, scratch: Path) -> Iterator[Path]:
    """Files that meshio reads rightly. Of a VTU with several pieces it would keep the last."""
    data = path.read_bytes()
    if path.suffix.lower() in (".bdf", ".nas", ".fem") and b"BEGIN BULK" not in data:
        path = scratch / "bulk.bdf"
        path.write_bytes(b"BEGIN BULK\n" + data)
    if path.suffix.lower() == ".obj":
        # meshio takes normals and texture coordinates for data that each node must have.
        path = scratch / "plain.obj"
        path.write_bytes(re.sub(rb"(?m)^v[nt]\s.*", b"", data))
    spans = [match.span() for match in re.finditer(rb"<Piece\b.*?</Piece>", data, re.DOTALL)]
    if len(spans) < 2:
        yield path
        return
    for start, stop in spans:
        piece = scratch / "piece.vtu"
        piece.write_bytes(data[: spans[0][0]] + data[start:stop] + data[spans[-1][1] :])
        yield piece


def _blocks(mesh: Any) -> Iterator[tuple[str, Any, list[str]]]:
    """(kind, nodes, groups). A cell array that is named like a group marks its members."""
    for number, block in enumerate(mesh.cells):
        nodes = np.asarray(block.data)
        if (nodes != nodes.astype(np.int64)).any():
            raise ValueError("a node number is not whole")
        members = {name: sets[number] for name, sets in mesh.cell_sets.items() if ":" not in name}
        for name, arrays in mesh.cell_data.items() if "line" in block.type else ():
            members[name] = np.flatnonzero(arrays[number]) if np.ndim(arrays[number]) == 1 else None
        regions: Any = next(
            (mesh.cell_data[k][number] for k in _REGION_KEYS if k in mesh.cell_data), []
        )
        if 0 < len(numbers := np.unique(regions)) <= _MOST_REGIONS and len(regions) == len(nodes):
            members |= {str(region): np.flatnonzero(regions == region) for region in numbers}
        else:
            yield block.type, nodes.astype(np.int64), []
        for name, index in members.items():
            if index is not None and len(index):
                yield block.type, nodes[index].astype(np.int64), [name]


def _read(reader: Any, path: Path, scratch: Path) -> Any:
    try:
        return reader(str(path))
    except meshio.ReadError:
        # Of a legacy VTK file's data, meshio knows only some kinds; the cells come before them.
        cells, *data = re.split(rb"(?m)^(?:POINT|CELL)_DATA ", path.read_bytes(), maxsplit=1)
        # Data that marks shear-free edges is part of the section, and must not be dropped.
        if not data or re.search(rb"(?i)\b(free|symmetry)", data[0]):
            raise
        (scratch / "cells.vtk").write_bytes(cells)
        return reader(str(scratch / "cells.vtk"))


def main(path: Path, scratch: Path) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    name = meshio.extension_to_filetypes[path.suffix.lower()][-1]
    reader = getattr(meshio, _MODULES.get(name, name)).read
    points: list[Any] = []
    arrays, labels = [], []
    for piece in _pieces(path, scratch):
        mesh = _read(reader, piece, scratch)
        if name == "nastran" and np.any(mesh.point_data.get("nastran:ref", 0)):
            raise ValueError("its nodes are in a local coordinate system")
        for kind, nodes, groups in _blocks(mesh):
            arrays.append(nodes + sum(map(len, points)))
            labels.append((kind, groups))
        points.append(np.asarray(mesh.points, dtype=float))
    np.savez(scratch / "mesh.npz", *arrays, points=np.concatenate(points))
    (scratch / "labels.json").write_text(json.dumps(labels))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
