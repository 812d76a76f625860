"""`Block`: cells of one kind, as every reader of meshes gives them."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import DuctError

# What a small file may unpack to.
MAX_ARRAY_BYTES = 300_000_000


class Block(NamedTuple):
    """Cells of one kind, by meshio's name for it. Their corners come first, then edge nodes."""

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
    """From the file's node numbers to their places in `tags`; −1 for one that is missing."""
    order = tags.argsort()
    known = tags[order]
    if not len(known):
        raise DuctError("It has no nodes. Mesh the section, and save it again.")
    if (repeated := known[1:][np.diff(known) == 0]).size:
        raise DuctError(f"Node {repeated[0]} is defined twice. Export the mesh as one part.")

    def index(nodes: Ints) -> Ints:
        place = np.minimum(known.searchsorted(nodes), len(known) - 1)
        return np.where(known[place] == nodes, order[place], -1)

    return index


def triangles_of(blocks: Iterable[Block]) -> Ints | None:
    """Return the linear 2D cells as triangles, if there are any."""
    corners = {("triangle", 3): [0, 1, 2], ("quad", 4): [0, 1, 2, 0, 2, 3]}
    parts = [
        block.nodes[:, corners[shape]].reshape(-1, 3)
        for block in blocks
        if (shape := (block.kind.lower(), block.nodes.shape[1])) in corners
    ]
    if not parts:
        return None
    # A cell that is in several groups is in several blocks.
    return np.unique(np.sort(np.concatenate(parts)), axis=0)
