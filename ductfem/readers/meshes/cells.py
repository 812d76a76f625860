"""The `Block` of cells that every mesh reader returns, and helpers for node numbers."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import DuctError
from ductfem.readers.request import Nodes

# A compressed file may unpack to at most this many bytes.
MAX_ARRAY_BYTES = 300_000_000


class Block(NamedTuple):
    """Cells of one kind, by meshio's name for it. Each lists its corners, then its edge nodes."""

    kind: str
    nodes: Ints
    groups: tuple[str, ...] = ()


def whole_numbers(values: NDArray[np.generic]) -> Ints:
    whole = values.astype(np.int64)
    if (whole != values).any():
        raise ValueError("a tag is not a whole number")
    return whole


def check_nodes(points: Floats, nodes: Ints) -> None:
    if ((nodes < 0) | (nodes >= len(points))).any():
        raise DuctError("A cell refers to a node that is not in the file. Export it again.")


def node_lookup(tags: Ints) -> Callable[[Ints], Ints]:
    """Return a function that maps node numbers to their indices in `tags`, or to −1 if missing."""
    order = tags.argsort()
    known = tags[order]
    if not len(known):
        raise DuctError("The file has no nodes. Mesh the section, and save it again.")
    if (repeated := known[1:][np.diff(known) == 0]).size:
        raise DuctError(f"Node {repeated[0]} is defined twice. Export the mesh as one part.")

    def index(nodes: Ints) -> Ints:
        place = np.minimum(known.searchsorted(nodes), len(known) - 1)
        return np.where(known[place] == nodes, order[place], -1)

    return index


def nodes_of(points: Floats, blocks: Iterable[Block]) -> Nodes:
    """Return the points, with the linear 2D cells as triangles if there are any."""
    corners = {("triangle", 3): [0, 1, 2], ("quad", 4): [0, 1, 2, 0, 2, 3]}
    parts = [
        block.nodes[:, corners[shape]].reshape(-1, 3)
        for block in blocks
        if (shape := (block.kind.lower(), block.nodes.shape[1])) in corners
    ]
    # A cell that is in several groups is in several blocks.
    triangles = np.unique(np.sort(np.concatenate(parts)), axis=0) if parts else None
    return Nodes(points, triangles=triangles)
