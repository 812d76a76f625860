"""One outline for a fluid and the solid round it.

Each material has loops of its own. Where they touch, an interface is in the outline twice, once for
each side, as the two faces of a fin are.
"""

from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Ints, Mask, components
from ductfem.geometry.booleans import contacts_between
from ductfem.geometry.contacts import split_until_tame
from ductfem.geometry.curves import concatenate
from ductfem.geometry.network import connect
from ductfem.geometry.outline import Outline, trace
from ductfem.geometry.winding import beside, encloses

# The solid's curves carry this name, which no user can have typed.
SOLID = "\1"


def interfaces(outline: Outline) -> Mask:
    """Mark the curves that have the other material on their far side."""
    is_solid, other = outline.curves.has_name(SOLID), outline.other_face
    return np.asarray((other >= 0) & (is_solid != is_solid[other]))


def with_solid(fluid: Outline, block: Outline, tolerance: float) -> Outline:
    """Return the loops of the fluid, and then those of the part of the block that is not fluid.

    The solid's outer walls keep the block's names, and its wetted walls have none of their own.
    """
    curves, parent = split_until_tame(concatenate([fluid.curves, block.curves]), tolerance)
    of_block = parent >= len(fluid.loop)
    contacts = list(contacts_between(curves, of_block.astype(int), tolerance))
    network = connect(curves, contacts, tolerance)
    of_block, source = of_block[network.parent], parent[network.parent]
    names = network.pieces.names.copy()
    twin = network.merge_twins(tolerance)
    network = replace(network, pieces=replace(network.pieces, names=names))
    pieces, is_shared = network.pieces, np.bincount(twin)[twin] > 1
    wet, own = pieces[~of_block], pieces[of_block]

    # The block is tested on the merged pieces, so that both agree where a shared one lies.
    behind = beside(wet, tolerance / 4)[1]
    is_wetted = encloses(pieces[twin[of_block]], behind) & ~encloses(wet, behind)
    is_outer = ~is_shared[of_block] & ~encloses(wet, own.at(np.full(len(own), 0.5)))
    loops = Outline(wet, np.unique(fluid.loop[source[~of_block]], return_inverse=True)[1])
    if not (is_bounding := np.append(is_wetted, is_outer)).any():
        return loops
    walls = network.reversed_where(~of_block)
    walls.pieces.names[~of_block] = frozenset()
    walls = replace(walls, pieces=walls.pieces.named([SOLID]))
    solid = trace(walls[is_bounding])
    loop = np.append(loops.loop, solid.loop + loops.loop[-1] + 1)
    return Outline(concatenate([wet, solid.curves]), loop)


def bodies(outline: Outline) -> Ints:
    """Number the passages and the pieces of solid, so that those which touch have one number."""
    passage, joined = outline.passage[outline.loop], interfaces(outline)
    return components(passage.max() + 1, passage[joined], passage[outline.other_face[joined]])
