"""Find the groups of cells in formats that store them as arrays of data."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from ductfem.base.arrays import Floats, Ints
from ductfem.readers.meshes.cells import Block
from ductfem.readers.request import Request

REGION_KEYS = ("gmsh:physical", "CellEntityIds", "MaterialIDs", "medit:ref", "nastran:ref")
_MOST_REGIONS = 200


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
