"""Add and remove fins, which are walls of no thickness.

A fin is in the outline twice, once for each of its faces.
"""

from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Ints, Mask
from ductfem.geometry.contacts import ends_on_curves, find_contacts, split_until_tame
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import DRAWING_TOLERANCE, ROUNDING_TOLERANCE
from ductfem.geometry.network import Network, connect
from ductfem.geometry.outline import Outline, trace
from ductfem.geometry.winding import encloses


def _both_faces(network: Network, is_fin: Mask) -> Network:
    """Append a reversed copy of each piece of a fin."""
    index = np.concatenate([np.arange(len(is_fin)), is_fin.nonzero()[0]])
    return network[index].reversed_where(np.arange(len(index)) >= len(is_fin))


def with_fins(outline: Outline, fins: Curves, rounding: float) -> tuple[Outline, Mask]:
    """Add the parts of the fins that lie in the fluid.

    Return the new outline, and which curves of `fins` have such a part.
    """
    outline, older = without_fins(outline, rounding)
    fins, new = concatenate([older, fins]), len(older)
    count, walls = len(outline.loop), outline.curves
    # Halving gives every fin a point that both its faces pass through. `Outline.other_face` needs
    # that point to recognise the fin.
    halves, whole = fins.split(np.arange(new, len(fins)), np.full(len(fins) - new, 0.5))
    curves = concatenate([walls, halves])
    # A fin that ends a rounding error short of a wall is meant to stand on it.
    size = abs(walls.start - walls.start[0]).max()
    tolerance = max(rounding, min(DRAWING_TOLERANCE * size, 1e-3 * abs(curves.chord).min()))
    curves, parent = split_until_tame(curves, tolerance)
    group = np.where(parent < count, -1, np.arange(len(parent)))
    contacts = list(find_contacts(curves, np.full(len(curves), -1), tolerance, group))
    network = connect(curves, contacts, tolerance)
    source, twin = parent[network.parent], network.merge_twins(tolerance)

    is_fin, first = source >= count, twin == np.arange(len(twin))
    network.pieces.free[twin[is_fin & ~network.pieces.free]] = False
    wetted = encloses(walls, network.pieces.at(np.full(len(twin), 0.5)))
    kept = first & (wetted | ~is_fin)
    used = np.zeros(len(fins), dtype=bool)
    # A fin counts as used where it stands in the fluid, or turns a shear-free edge into a wall.
    effective = is_fin & kept[twin] & (is_fin | walls.free[source % count])[twin]
    used[whole[source[effective] - count]] = True
    return trace(_both_faces(network[kept], is_fin[kept])), used[new:]


def without_fins(outline: Outline, rounding: float) -> tuple[Outline, Curves]:
    """Return the outline without its fins, and one face of each fin."""
    other = outline.other_face
    fins = outline.curves[other > np.arange(len(other))]
    if not len(fins):
        return outline, fins
    return trace(connect(outline.curves[other < 0], [], rounding)).merge_collinear_lines(), fins


def match_fin_faces(outline: Outline) -> tuple[Outline, Ints]:
    """Cut each face of a fin wherever the other is cut. Also return each curve's parent."""
    curves, batches = outline.curves, list(ends_on_curves(outline.curves, ROUNDING_TOLERANCE / 100))
    if not batches:
        return outline, np.arange(len(curves))
    index, t, point, _ = map(np.concatenate, zip(*batches, strict=True))
    inner = (point != curves.start[index]) & (point != curves.end[index])
    once = inner.nonzero()[0][np.unique((index + 1j * t)[inner], return_index=True)[1]]
    pieces, parent = curves.split(index[once], t[once], at=point[once])
    return replace(outline, curves=pieces, loop=outline.loop[parent]), parent
