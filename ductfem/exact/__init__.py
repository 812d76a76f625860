"""Exact solutions of laminar flow in simple sections, to check results against.

For a Newtonian fluid they solve ∇²u = −1, as `ductfem.solve` does, and follow F. M. White, Viscous
Fluid Flow, chapter 3. Two more are for power-law, Bingham and Herschel–Bulkley fluids.

Each solution lies where the matching function of `ductfem.shapes` puts its section. The solver
never uses these formulas, so they are an independent check.

>>> import ductfem
>>> form = ductfem.exact.rectangle(2, 1)
>>> low, high = ductfem.solve(form.section).Q_bounds
>>> low < form.Q < high
True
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
