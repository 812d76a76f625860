"""Named cross-sections. Lengths are metres and angles are degrees.

A shape's bounding box is centred on the origin, except that one made from a circle (circle,
annulus, sector, annular sector, segment) has that circle's centre there.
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
