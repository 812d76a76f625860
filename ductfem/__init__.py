from ductfem import shapes
from ductfem.errors import DuctError, DuctWarning
from ductfem.geometry.section import Section
