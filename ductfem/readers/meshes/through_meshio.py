"""Read STL, PLY, Medit, SU2 and other mesh formats through meshio."""

import codecs
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import DuctError
from ductfem.readers.child_process import run_child, scratch_folder
from ductfem.readers.meshes.boundary import check_not_cut_off, outline_of
from ductfem.readers.meshes.cells import Block, check_mentions, group_blocks, nodes_of
from ductfem.readers.request import Nodes, Reading, Request
from ductfem.readers.text import cause_of, decode_text

# The time limit is several times what the slowest reader needs on a busy machine.
_SECONDS, _SECONDS_PER_BYTE = 12, 3e-6
# These do not state how many cells they hold, or meshio does not check it.
_UNCOUNTED = (".obj", ".mdpa")
_ENDS_IN_CELLS = (".obj", ".off", ".ply", ".tec", ".avs")
_NASTRAN = (".bdf", ".nas", ".fem")
_TEXT = (*_UNCOUNTED, *_ENDS_IN_CELLS, *_NASTRAN, ".stl", ".mesh", ".su2", ".vol")
_END_MARKS = {".mesh": rb"\bEnd\b"} | dict.fromkeys(_NASTRAN, b"ENDDATA")
_END_MARKS |= dict.fromkeys((".post", ".dato"), rb"\$END STRUCTURE|\$FIN")


def _unreadable(request: Request, cause: str) -> DuctError:
    return DuctError(
        f"The file cannot be read as a {request.suffix} mesh ({cause}). Export it as .vtu or .msh."
    )


def _plain_stl(text: bytes) -> bytes:
    """Rewrite a text STL without blank lines, capitals or names, which meshio stumbles over."""
    text = re.sub(rb"(?m)^\s+", b"", text.lower())
    text = re.sub(rb"(?m)^(end)?[ \t]*solid.*", rb"\1solid", text)
    return re.sub(rb"[ \t]+", b" ", text)


def _contents(request: Request) -> bytes:
    """Return the file in a form that meshio reads correctly, such as without Windows line ends."""
    data, suffix = request.data, request.suffix
    marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if suffix in _TEXT and (b"\0" not in data or marked) and b"format binary" not in data[:200]:
        data = decode_text(data).encode()
        if suffix == ".stl":
            data = _plain_stl(data)
        elif suffix in (".off", ".ply"):
            data = re.sub(rb"(?m)^\s*\n", b"", data)
    if suffix in _NASTRAN and b"BEGIN BULK" not in data:
        return b"BEGIN BULK\n" + data
    # meshio takes normals and texture coordinates for data that each node must have.
    return re.sub(rb"(?m)^v[nt]\s.*", b"", data) if suffix == ".obj" else data


def _check_whole(request: Request, data: bytes) -> None:
    """Check that the file is not cut off. meshio would silently read it as far as it goes."""
    suffix, lines = request.suffix, data.count(b"\n") + 1
    if suffix == ".stl":
        binary = len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
        if not binary and b"endsolid" not in data[-400:].lower():
            raise _unreadable(request, "it has neither 'endsolid' nor the length that it states")
    elif suffix in _END_MARKS and not re.search(_END_MARKS[suffix], data):
        raise _unreadable(request, f"it ends at line {lines} without its end mark")
    elif suffix in _ENDS_IN_CELLS and b"\0" not in data and data[-1:].isdigit():
        request.warn(f"The last line, {lines}, has no line end. Check that the file is whole.")


def _run_child(request: Request, path: Path, folder: Path) -> None:
    seconds = _SECONDS + _SECONDS_PER_BYTE * len(request.data)
    if not (ending := run_child(f"{__package__}.meshio_child", path, folder, seconds)):
        raise _unreadable(request, "meshio found no end to it")
    status, said = ending
    if status < 0:
        raise DuctError(f"The mesh reader was stopped by signal {-status}. Try again.")
    if missing := re.search(r"No module named '(\w+)'", said):
        raise DuctError(f"This format needs the package {missing[1]}: pip install {missing[1]}")
    if re.search(r"cannot\s+handle", said):
        raise _unreadable(request, "it has cells that meshio would leave out")
    if status:
        raise _unreadable(request, cause_of(ending.last_line))


def _blocks(request: Request, kind: str, arrays: Mapping[str, Any]) -> Iterator[Block]:
    nodes = arrays["nodes"]
    if nodes.ndim != 2:
        raise _unreadable(request, "its arrays have the wrong shape")
    data = {key[5:]: arrays[key] for key in arrays if key.startswith("data ")}
    if "su2:tag" in data and kind == "line":
        yield from _su2_markers(request, nodes, data["su2:tag"])
    else:
        yield from group_blocks(kind, nodes, data)
    for key in arrays:
        if key.startswith("set "):
            yield Block(kind, nodes[arrays[key]], (key[4:],))


def _su2_markers(request: Request, nodes: Ints, tags: Floats) -> Iterator[Block]:
    """Yield a block for each SU2 marker.

    meshio keeps a marker's name only if it is a number, and otherwise counts on from the last one.
    """
    tag = 0
    for name in re.findall(r"(?m)^\s*MARKER_TAG\s*=\s*(.*\S)", decode_text(request.data)):
        tag = int(name) if name.isdecimal() else tag + 1
        yield Block("line", nodes[tags == tag], (name,))


def _mesh(request: Request) -> tuple[Floats, list[Block]]:
    _check_whole(request, data := _contents(request))
    with scratch_folder() as folder:
        path, blocks = request.path.absolute(), list[Block]()
        if data != request.data:
            (path := folder / f"mesh{request.suffix}").write_bytes(data)
        _run_child(request, path, folder)
        for number, kind in enumerate(json.loads((folder / "kinds.json").read_text())):
            with np.load(folder / f"{number}.npz") as arrays:
                blocks += _blocks(request, kind, arrays)
        points = np.load(folder / "points.npy")
    if points.ndim != 2 or points.shape[1] < 2:
        raise _unreadable(request, "its arrays have the wrong shape")
    return points[:, :3], blocks


def read(request: Request) -> Reading:
    points, blocks = _mesh(request)
    built = outline_of(request, points, blocks)
    check_mentions(request)
    if request.suffix in _UNCOUNTED:
        check_not_cut_off(request, points, blocks, built)
    return Reading(built)


def nodes(request: Request) -> Nodes:
    return nodes_of(*_mesh(request))
