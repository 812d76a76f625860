"""The part of an outline that lies below a level surface."""

from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Mask
from ductfem.geometry.curves import Curves
from ductfem.geometry.limits import contact_tolerance
from ductfem.geometry.outline import Outline
from ductfem.geometry.placed import Geometry
from ductfem.geometry.primitives import polyline


def _on_top(curves: Curves, level: float, slack: float) -> Mask:
    """The fluid is on the left of a curve, so a surface runs towards −x."""
    near = np.maximum(abs(curves.start.imag - level), abs(curves.end.imag - level)) <= slack
    return np.asarray(near & ~curves.curved & (-curves.chord.real > abs(curves.chord.imag)))


def _slack(geometry: Geometry) -> float:
    return 2 * contact_tolerance(3 * geometry.size, abs(geometry.origin))


def tank(geometry: Geometry, depth: float) -> Geometry:
    """A box round it that ends at this depth."""
    (low, high), size = geometry.box, geometry.size
    left, right, floor, level = low.real - size, high.real + size, low.imag - size, low.imag + depth
    corners = [(left, floor), (right, floor), (right, level), (left, level)]
    box = polyline([complex(*corner) for corner in corners], close=True)
    return replace(geometry, outline=Outline(box, np.zeros(4, dtype=int)))


def with_free_top(geometry: Geometry) -> Geometry:
    outline = geometry.outline
    free = outline.curves.free | _on_top(outline.curves, geometry.box[1].imag, _slack(geometry))
    return replace(geometry, outline=Outline(replace(outline.curves, free=free), outline.loop))


def surface_width(geometry: Geometry) -> float:
    curves = geometry.outline.curves
    surface = curves.free & _on_top(curves, geometry.box[1].imag, _slack(geometry))
    return float(abs(curves.chord[surface]).sum())
