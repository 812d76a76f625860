"""Fully developed laminar flow in ducts of any cross-section, between two bounds that are true.

Make a section with `ductfem.shapes` or `ductfem.read`, and pass it to `ductfem.solve`. Use
`ductfem.Duct` for a pressure drop, and `ductfem.Network` for a system of ducts and pumps.
Everything is in SI units, and angles are in degrees.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from ductfem import exact, shapes
from ductfem.base.errors import DuctError, DuctWarning
from ductfem.base.old_paths import MovedModules
from ductfem.base.version import VERSION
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
    from ductfem.hydraulics.exchange import HeatExchange
    from ductfem.hydraulics.fluid import Fluid
    from ductfem.hydraulics.networks.grades import GradeLines
    from ductfem.hydraulics.networks.network import Network, NetworkState
    from ductfem.hydraulics.networks.parts import Node, Pump
    from ductfem.hydraulics.networks.states import NodeState, PumpState
    from ductfem.hydraulics.point import OperatingPoint

__version__ = VERSION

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
    "HeatExchange",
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

sys.meta_path.append(MovedModules())

_HYDRAULICS = ("duct", "channel", "cylinders", "networks.network", "networks.states")

if not TYPE_CHECKING:
    # The hydraulics are imported on first use, which shortens the start of a plain solve.
    def __getattr__(name: str) -> type:
        if name not in __all__:
            raise AttributeError(f"module 'ductfem' has no attribute {name!r}")
        modules = (import_module(f"ductfem.hydraulics.{module}") for module in _HYDRAULICS)
        return next(getattr(module, name) for module in modules if hasattr(module, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
