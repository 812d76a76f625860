"""Build cross-sections from their dimensions, or from points, paths and pixels.

Lengths are in metres and angles in degrees, and any of them may be a pint quantity. A value
outside its range raises `ductfem.DuctError`.

A shape that is made from a circle (`circle`, `annulus`, `sector`, `annular_sector`, `segment` and
`semicircle`) has that circle's centre at the origin. The other shapes with dimensions have their
bounding box centred there. Move and combine shapes with the methods and operators of `Section`.
"""

from ductfem.shapes.curved import (
    annular_sector,
    annulus,
    circle,
    ellipse,
    sector,
    segment,
    semicircle,
    sine,
)
from ductfem.shapes.drawn import mask, path, polygon, union
from ductfem.shapes.polygons import (
    flat_oval,
    isosceles_triangle,
    parallel_plates,
    rectangle,
    regular_polygon,
    square,
    trapezoid,
    triangle,
)

__all__ = [
    "annular_sector",
    "annulus",
    "circle",
    "ellipse",
    "flat_oval",
    "isosceles_triangle",
    "mask",
    "parallel_plates",
    "path",
    "polygon",
    "rectangle",
    "regular_polygon",
    "sector",
    "segment",
    "semicircle",
    "sine",
    "square",
    "trapezoid",
    "triangle",
    "union",
]
# These shapes can also be named on the command line.
NAMED = tuple(name for name in __all__ if name not in ("mask", "union"))
