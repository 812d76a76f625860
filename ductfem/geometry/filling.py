"""Cut a section off at the level of a liquid, and make that level a free surface."""

from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Mask
from ductfem.base.errors import DuctError
from ductfem.geometry.limits import contact_tolerance
from ductfem.geometry.operations import apply_boolean, make_shear_free
from ductfem.geometry.outline import Outline
from ductfem.geometry.placed import Geometry
from ductfem.geometry.primitives import polyline


def _on_top(geometry: Geometry) -> Mask:
    """Return which curves are straight, level and at the very top of the section."""
    curves, level = geometry.outline.curves, geometry.box[1].imag
    slack = 2 * contact_tolerance(3 * geometry.size, abs(geometry.origin))
    near = np.maximum(abs(curves.start.imag - level), abs(curves.end.imag - level)) <= slack
    # The fluid is on the left of a curve, so a surface runs towards −x.
    return np.asarray(near & ~curves.curved & (-curves.chord.real > abs(curves.chord.imag)))


def fill(geometry: Geometry, depth: float) -> Geometry:
    """Return the part up to `depth` above the lowest point, with its flat top made shear-free."""
    (low, high), size = geometry.box, geometry.size
    if depth > (height := (high - low).imag) * (1 + 1e-9):
        raise DuctError(f"depth is {depth:g}, but the section is only {height:.9g} high.")
    if depth < height * (1 - 1e-9):
        x = np.array([low.real - size, high.real + size])[[0, 1, 1, 0]]
        y = np.array([low.imag - size, low.imag + depth])[[0, 0, 1, 1]]
        box = replace(geometry, outline=Outline(polyline(x + 1j * y, close=True), np.zeros(4, int)))
        geometry = apply_boolean(geometry, box, lambda a, b: a & b, "the depth is too small")
    return make_shear_free(geometry, _on_top(geometry))


def surface_width(geometry: Geometry) -> float:
    """Return the total width of the free surface at the top of the section."""
    curves = geometry.outline.curves
    return float(abs(curves.chord[curves.free & _on_top(geometry)]).sum())
