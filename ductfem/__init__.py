"""Fully developed laminar flow in ducts of any cross-section, between two bounds that are true."""

from ductfem import exact, shapes
from ductfem.errors import DuctError, DuctWarning
from ductfem.geometry.section import Section
from ductfem.io.reader import read
from ductfem.laminar.flow import Flow
from ductfem.laminar.shear import WallShear
from ductfem.laminar.solve import solve

__version__ = "0.1.0"

__all__ = ["DuctError", "DuctWarning", "Flow", "Section", "WallShear", "exact", "read", "shapes", "solve"]
