"""The `Block` of cells that every mesh reader returns, and helpers for node numbers and groups."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import DuctError
from ductfem.readers.request import Nodes, Request

# A compressed file may unpack to at most this many bytes.
MAX_ARRAY_BYTES = 300_000_000
REGION_KEYS = ("gmsh:physical", "CellEntityIds", "MaterialIDs", "medit:ref", "nastran:ref")
_MOST_REGIONS = 200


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


def group_blocks(kind: str, nodes: Ints, data: Mapping[str, Floats]) -> Iterator[Block]:
    """Split cells into groups by their region numbers.

    For line cells, every other array also makes a group, of the cells where it is not zero.
    """
    key = next((key for key in REGION_KEYS if key in data), None)
    if key and len(regions := np.unique(data[key])) <= _MOST_REGIONS:
        yield from (Block(kind, nodes[data[key] == tag], (f"{tag:.15g}",)) for tag in regions)
    else:
        yield Block(kind, nodes)
    for name, values in data.items() if kind.startswith("line") else ():
        if name not in REGION_KEYS and values.any():
            yield Block(kind, nodes[values != 0], (name,))


def check_mentions(request: Request) -> None:
    """Warn if the file has a shear-free name that marks no edge, such as a name on points."""
    named = re.search(rb"(?i)\b(symmetry|free_surface)\b", request.data)
    if named and not request.free_names:
        request.warn(
            f"The file mentions {named[0].decode()!r}, but no shear-free edge can be read from it, "
            "so every edge is a wall. Mark those edges with shear_free (--shear-free)."
        )
