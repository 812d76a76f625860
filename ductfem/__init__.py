"""Fully developed laminar flow in ducts of any cross-section, between two bounds that are true."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from ductfem import exact, shapes
from ductfem.base.errors import DuctError, DuctWarning
from ductfem.base.old_paths import MovedModules
from ductfem.geometry.section import Section
from ductfem.heat.transfer import HeatTransfer, heat_transfer
from ductfem.heat.walls import WallHeat
from ductfem.laminar.development import Development
from ductfem.laminar.flow import Flow
from ductfem.laminar.inlet import Inlet
from ductfem.laminar.shear import WallShear
from ductfem.laminar.sliding import Sliding, sliding
from ductfem.laminar.solve import solve
from ductfem.laminar.sweep import sweep
from ductfem.readers.dispatch import read
from ductfem.rheology.flow import NonNewtonianFlow, non_newtonian
from ductfem.rheology.fluid import NonNewtonian
from ductfem.validate.comparison import CrossCheck, cross_check

if TYPE_CHECKING:
    from ductfem.hydraulics.channel import Channel, ChannelPoint
    from ductfem.hydraulics.cylinders import RotatingCylinders, Rotation
    from ductfem.hydraulics.duct import Duct
    from ductfem.hydraulics.fluid import Fluid
    from ductfem.hydraulics.networks.grades import GradeLines
    from ductfem.hydraulics.networks.network import Network
    from ductfem.hydraulics.networks.parts import Node, Pump
    from ductfem.hydraulics.networks.state import NetworkState, NodeState, PumpState
    from ductfem.hydraulics.point import OperatingPoint

__version__ = "0.1.0"

sys.meta_path.append(MovedModules())

__all__ = [
    "Channel",
    "ChannelPoint",
    "CrossCheck",
    "Development",
    "Duct",
    "DuctError",
    "DuctWarning",
    "Flow",
    "Fluid",
    "GradeLines",
    "HeatTransfer",
    "Inlet",
    "Network",
    "NetworkState",
    "Node",
    "NodeState",
    "NonNewtonian",
    "NonNewtonianFlow",
    "OperatingPoint",
    "Pump",
    "PumpState",
    "RotatingCylinders",
    "Rotation",
    "Section",
    "Sliding",
    "WallHeat",
    "WallShear",
    "cross_check",
    "exact",
    "heat_transfer",
    "non_newtonian",
    "read",
    "shapes",
    "sliding",
    "solve",
    "sweep",
]

# Imported on first use, which shortens the start of a plain solve.
_IN_HYDRAULICS = {
    "Channel": "channel",
    "ChannelPoint": "channel",
    "RotatingCylinders": "cylinders",
    "Rotation": "cylinders",
    "Duct": "duct",
    "Fluid": "fluid",
    "GradeLines": "networks.grades",
    "Network": "networks.network",
    "Node": "networks.parts",
    "Pump": "networks.parts",
    "NetworkState": "networks.state",
    "NodeState": "networks.state",
    "PumpState": "networks.state",
    "OperatingPoint": "point",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> type:
        if name not in _IN_HYDRAULICS:
            raise AttributeError(f"module 'ductfem' has no attribute {name!r}")
        return getattr(import_module(f"ductfem.hydraulics.{_IN_HYDRAULICS[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
