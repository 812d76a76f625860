"""Trace a smooth outline round pixels. The unit is one pixel, and the origin is the lower left."""

import numpy as np
from contourpy import contour_generator

from ductfem.base.arrays import Floats, Mask, Points, cross
from ductfem.base.digits import counted
from ductfem.base.errors import DuctError
from ductfem.geometry.builder import Built
from ductfem.geometry.limits import check_count
from ductfem.geometry.primitives import polyline
from ductfem.geometry.smoothing.loops import Frame, smooth_loops
from ductfem.geometry.smoothing.pieces import Slack

# These are in pixels. Pixels misplace an edge by up to half of one, and blunt a corner by several.
SLACK = Slack(distance=0.8, blunting=2.7)
_SPECK, _COARSE = 4.0, 10.0
MOST_PIXELS, _MOST_LOOPS, _MOST_EDGE_PIXELS = 50_000_000, 5000, 1_000_000


def edge_pixels(inside: Mask) -> int:
    """Return the length of the stepped boundary between true and false pixels."""
    return sum(int(np.count_nonzero(np.diff(inside, axis=axis))) for axis in (0, 1))


def _contours(share: Floats, frame: Frame, solid: bool) -> list[Points]:
    """Return closed rings, which follow the picture's edge exactly where the fluid reaches it."""
    rows, columns = (np.flatnonzero((share > 0.5).any(axis=axis)) for axis in (1, 0))
    top, left = max(rows[0] - 1, 0), max(columns[0] - 1, 0)
    # A copy of the outermost pixels carries each contour straight across the picture's edge.
    part = np.pad(np.pad(share[top : rows[-1] + 2, left : columns[-1] + 2], 1, mode="edge"), 1)
    # The level is just off one half, so that no pixel lies on the contour and no two loops touch.
    # It is chosen so that solids which meet at a corner stay joined.
    lines = contour_generator(z=part, line_type="Separate").lines(0.4999 if solid else 0.5001)
    corner = complex(left - 1.5, frame.height - top + 1.5)
    return [frame.clipped(corner + np.asarray(line) @ [1, -1j]) for line in lines]


def trace_pixels(share: Floats, slack: Slack = SLACK, solid: bool = False) -> Built:
    """Build the smoothed outline of a picture whose row 0 is at the top.

    `share` is the fraction of each pixel that is fluid, or that is solid if `solid` is set.
    """
    inside = share > 0.5
    check_count(edge_pixels(inside), "pixels on its edges", _MOST_EDGE_PIXELS)
    if not inside.any():
        raise DuctError("No pixel is fluid. Check whether the fluid is dark or light.")
    frame = Frame(share.shape[1], len(share))
    rings = _contours(share, frame, solid)
    large = [z for z in rings if abs(cross(z[:-1] - z[0], z[1:] - z[0]).sum()) > 2 * _SPECK]
    if not large:
        raise DuctError(f"The fluid is only specks of under {_SPECK:g} pixels. Use more pixels.")
    check_count(len(large), "separate walls", _MOST_LOOPS)
    loops = [polyline(z[np.append(True, np.diff(z) != 0)]) for z in large]
    built, rough = smooth_loops(loops, slack, frame)

    doubts = []
    if specks := len(rings) - len(large):
        doubts.append(f"Dropped {counted(specks, 'speck')} of under {_SPECK:g} pixels.")
    if rough:
        doubts.append(f"{counted(rough, 'wall')} could be smoothed only in part; fRe may be wrong.")
    areas = built.outline.loop_areas
    fluid = areas[areas < 0].sum() if solid else areas.sum()
    if 0 < (D_h := (8 if solid else 4) * abs(fluid) / built.outline.lengths.sum()) < _COARSE:
        doubts.append(f"D_h is only about {D_h:.2g} pixels, so the results may be 10% off or more.")
    return built._replace(repairs=(*built.repairs, *doubts))
