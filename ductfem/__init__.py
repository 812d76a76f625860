"""Fully developed laminar flow in ducts of any cross-section, between two bounds that are true."""

from ductfem import exact, shapes
from ductfem.errors import DuctError, DuctWarning
from ductfem.geometry.section import Section
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar.development import Development
from ductfem.laminar.flow import Flow
from ductfem.laminar.shear import WallShear
from ductfem.laminar.solve import solve
from ductfem.readers.dispatch import read
from ductfem.sweeping import sweep
from ductfem.validate.comparison import CrossCheck, cross_check

__version__ = "0.1.0"

__all__ = [
    "CrossCheck",
    "Development",
    "Duct",
    "DuctError",
    "DuctWarning",
    "Flow",
    "Fluid",
    "OperatingPoint",
    "Section",
    "WallShear",
    "cross_check",
    "exact",
    "read",
    "shapes",
    "solve",
    "sweep",
]
