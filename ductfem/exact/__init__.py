"""Closed forms: of ∇²u = −1 (F. M. White, Viscous Fluid Flow, chapter 3), and for other fluids.

Each lies where the function of the same name in `ductfem.shapes` puts its section. The solver
never uses them.

>>> from ductfem import exact
>>> round(exact.rectangle(2, 1).fRe, 9)
62.192224586
"""

from ductfem.exact.annuli import annulus
from ductfem.exact.polynomial import circle, ellipse, equilateral_triangle, parallel_plates
from ductfem.exact.rheology import ExactNonNewtonian, non_newtonian_circle, non_newtonian_plates
from ductfem.exact.series import rectangle, sector
from ductfem.exact.solution import ExactFlow

__all__ = [
    "ExactFlow",
    "ExactNonNewtonian",
    "annulus",
    "circle",
    "ellipse",
    "equilateral_triangle",
    "non_newtonian_circle",
    "non_newtonian_plates",
    "parallel_plates",
    "rectangle",
    "sector",
]
