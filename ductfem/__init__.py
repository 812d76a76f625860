"""Fully developed laminar flow in ducts of any cross-section, between two bounds that are true."""

from ductfem import exact, shapes
from ductfem.errors import DuctError, DuctWarning
from ductfem.geometry.section import Section
from ductfem.heat.transfer import HeatTransfer, heat_transfer
from ductfem.heat.walls import WallHeat
from ductfem.hydraulics.channel import Channel, ChannelPoint
from ductfem.hydraulics.cylinders import RotatingCylinders, Rotation
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.networks.grades import GradeLines
from ductfem.hydraulics.networks.network import Network
from ductfem.hydraulics.networks.parts import Node, Pump
from ductfem.hydraulics.networks.state import NetworkState, NodeState, PumpState
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar.development import Development
from ductfem.laminar.flow import Flow
from ductfem.laminar.inlet import Inlet
from ductfem.laminar.shear import WallShear
from ductfem.laminar.sliding import Sliding, sliding
from ductfem.laminar.solve import solve
from ductfem.readers.dispatch import read
from ductfem.rheology.flow import NonNewtonianFlow, non_newtonian
from ductfem.rheology.fluid import NonNewtonian
from ductfem.sweeping import sweep
from ductfem.validate.comparison import CrossCheck, cross_check

__version__ = "0.1.0"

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
