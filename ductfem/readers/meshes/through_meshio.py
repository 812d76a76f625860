"""The mesh formats that meshio reads: VTU, VTK, STL and the rest."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from ductfem.arrays import Floats
from ductfem.errors import DuctError
from ductfem.readers.meshes.boundary import Block, check_not_cut_off, outline_of
from ductfem.readers.request import Reading, Request, is_free

# Several times what the slowest reader needs on a busy machine.
_SECONDS, _SECONDS_PER_BYTE = 12, 3e-6
# These do not state how many cells they hold, or meshio does not check it.
_UNCOUNTED = (".obj", ".mdpa")
_ENDS_IN_CELLS = (".obj", ".off", ".ply", ".tec", ".avs")
_END_MARKS = {
    ".mesh": rb"\bEnd\b",
    ".post": rb"\$END STRUCTURE|\$FIN",
    ".dato": rb"\$END STRUCTURE|\$FIN",
    ".bdf": b"ENDDATA",
    ".nas": b"ENDDATA",
    ".fem": b"ENDDATA",
}


def _unreadable(request: Request, cause: str) -> DuctError:
    return DuctError(
        f"It is cut off, damaged, or no {request.path.suffix} mesh of a kind that can be read "
        f"({cause}). Export it again, "
        "as one piece of unstructured grid in .vtu or .msh."
    )


def _check_whole(request: Request) -> None:
    """meshio reads these formats as far as they go, and says nothing."""
    data, suffix = request.data, request.path.suffix.lower()
    lines = data.count(b"\n") + 1
    if suffix == ".stl":
        binary = len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
        if not binary and b"endsolid" not in data[-400:].lower():
            raise _unreadable(request, "it has neither 'endsolid' nor the length that it states")
    elif suffix in _END_MARKS and not re.search(_END_MARKS[suffix], data):
        raise _unreadable(request, f"it ends at line {lines} without its end mark")
    elif suffix in _ENDS_IN_CELLS and b"\0" not in data and data[-1:].isdigit():
        request.doubts.append(f"Its last line, {lines}, has no end. Check that the file is whole.")


def _through_meshio(request: Request) -> tuple[Floats, list[Block]]:
    script = Path(__file__).with_name("meshio_child.py")
    with tempfile.TemporaryDirectory() as folder:
        try:
            child = subprocess.run(
                [sys.executable, "-P", str(script), str(request.path.absolute()), folder],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_SECONDS + _SECONDS_PER_BYTE * len(request.data),
            )
        except subprocess.TimeoutExpired:
            raise _unreadable(request, "meshio found no end to it") from None
        said = child.stderr.decode(errors="replace")
        if missing := re.search(r"No module named '(\w+)'", said):
            raise DuctError(f"This format needs the package {missing[1]}: pip install {missing[1]}")
        if re.search(r"cannot\s+handle", said):
            raise _unreadable(request, "it has cells, such as strips, that meshio would leave out")
        if child.returncode:
            last = (said.strip().splitlines() or ["meshio failed"])[-1]
            raise _unreadable(request, last.removeprefix("meshio._exceptions.")[:150])
        labels = json.loads(Path(folder, "labels.json").read_text())
        with np.load(Path(folder, "mesh.npz")) as arrays:
            points = arrays["points"]
            blocks = [Block(k, arrays[f"arr_{n}"], tuple(g)) for n, (k, g) in enumerate(labels)]
    if points.ndim != 2 or points.shape[1] < 2 or any(block.nodes.ndim != 2 for block in blocks):
        raise _unreadable(request, "its arrays have the wrong shape")
    return points[:, :3], blocks


def read(request: Request) -> Reading:
    _check_whole(request)
    points, blocks = _through_meshio(request)
    named = re.search(rb"(?i)\b(symmetry|free_surface)\b", request.data)
    if named and not any(is_free(*block.groups) for block in blocks):
        request.doubts.append(
            f"It mentions {named[0].decode()!r}, but no shear-free edge can be read from it, so "
            "every edge is a wall. Mark those edges with shear_free (--shear-free)."
        )
    # A pixel is a quadrilateral whose corners go row by row.
    blocks = [
        Block("quad", block.nodes[:, [0, 1, 3, 2]]) if block.kind == "pixel" else block
        for block in blocks
    ]
    built = outline_of(request, points, blocks)
    if request.path.suffix.lower() in _UNCOUNTED:
        check_not_cut_off(request, points, blocks, built)
    return Reading(built)
