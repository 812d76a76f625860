"""The groups of cells in formats that keep them as arrays of data."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from ductfem.base.arrays import Floats, Ints
from ductfem.readers.meshes.cells import Block
from ductfem.readers.request import Request

REGION_KEYS = ("gmsh:physical", "CellEntityIds", "MaterialIDs", "medit:ref", "nastran:ref")
_MOST_REGIONS = 200


def labelled(kind: str, nodes: Ints, data: Mapping[str, Floats]) -> Iterator[Block]:
    """Region numbers are groups, and any other array is one of the lines where it is not zero."""
    key = next((key for key in REGION_KEYS if key in data), None)
    if key and len(regions := np.unique(data[key])) <= _MOST_REGIONS:
        yield from (Block(kind, nodes[data[key] == each], (f"{each:.15g}",)) for each in regions)
    else:
        yield Block(kind, nodes)
    for name, values in data.items() if kind.startswith("line") else ():
        if name not in REGION_KEYS and values.any():
            yield Block(kind, nodes[values != 0], (name,))


def check_mentions(request: Request) -> None:
    """A name in a place where it marks no line, such as on points, must not pass unnoticed."""
    named = re.search(rb"(?i)\b(symmetry|free_surface)\b", request.data)
    if named and not request.free_names:
        request.doubts.append(
            f"It mentions {named[0].decode()!r}, but no shear-free edge can be read from it, so "
            "every edge is a wall. Mark those edges with shear_free (--shear-free)."
        )
