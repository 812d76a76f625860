"""Build cross-sections from their dimensions, or from points, paths and pixels.

Lengths are in metres and angles in degrees, and any of them may be a pint quantity. A value
outside its range raises `ductfem.DuctError`.

A shape that is made from a circle (`circle`, `annulus`, `sector`, `annular_sector`, `segment`,
`semicircle` and `finned_tube`) has that circle's centre at the origin. The other shapes with
dimensions have their bounding box centred there. Move and combine shapes with the methods and
operators of `Section`.
"""

from ductfem.shapes.curved import (
    annular_sector,
    annulus,
    arch,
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
from ductfem.shapes.tubes import finned_tube, rod_cell

__all__ = [
    "annular_sector",
    "annulus",
    "arch",
    "circle",
    "ellipse",
    "finned_tube",
    "flat_oval",
    "isosceles_triangle",
    "mask",
    "parallel_plates",
    "path",
    "polygon",
    "rectangle",
    "regular_polygon",
    "rod_cell",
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
