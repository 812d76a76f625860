"""Fully developed laminar flow in ducts of any cross-section, between two bounds that are true.

Make a section with `ductfem.shapes` or `ductfem.read`, and pass it to `ductfem.solve`. Use
`ductfem.Duct` for a pressure drop, and `ductfem.Network` for a system of ducts and pumps.
Everything is in SI units, and angles are in degrees.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from ductfem import shapes
from ductfem.base.errors import DuctError, DuctWarning
from ductfem.base.old_paths import MovedModules
from ductfem.base.version import VERSION
from ductfem.geometry.section import Section
from ductfem.laminar.development import Development
from ductfem.laminar.flow import Flow
from ductfem.laminar.inlet import Inlet
from ductfem.laminar.shear import WallShear
from ductfem.laminar.solve import solve
from ductfem.laminar.tolerance import WallTolerance

if TYPE_CHECKING:
    from ductfem import exact
    from ductfem.heat.solid import ConjugateHeat
    from ductfem.heat.transfer import HeatTransfer, heat_transfer
    from ductfem.heat.walls import WallHeat
    from ductfem.hydraulics.channel import Channel, ChannelPoint
    from ductfem.hydraulics.cylinders import RotatingCylinders, Rotation
    from ductfem.hydraulics.duct import Duct
    from ductfem.hydraulics.fluid import Fluid
    from ductfem.hydraulics.heating.exchange import HeatExchange
    from ductfem.hydraulics.networks.grades import GradeLines
    from ductfem.hydraulics.networks.network import Network, NetworkState
    from ductfem.hydraulics.networks.parts import Node, Pump
    from ductfem.hydraulics.networks.restrictions import Restriction
    from ductfem.hydraulics.networks.states import NodeState, PumpState, RestrictionState
    from ductfem.hydraulics.point import OperatingPoint
    from ductfem.laminar.sliding import Sliding, sliding
    from ductfem.laminar.sweep import sweep
    from ductfem.readers.dispatch import read
    from ductfem.rheology.flow import NonNewtonianFlow, non_newtonian
    from ductfem.rheology.fluid import NonNewtonian
    from ductfem.validate.comparison import CrossCheck, cross_check

__version__ = VERSION

__all__ = [
    "Channel",
    "ChannelPoint",
    "ConjugateHeat",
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
    "Restriction",
    "RestrictionState",
    "RotatingCylinders",
    "Rotation",
    "Section",
    "Sliding",
    "WallHeat",
    "WallShear",
    "WallTolerance",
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

# These are imported on first use, which shortens the start of a plain solve.
_ON_DEMAND = {
    "heat.solid": ("ConjugateHeat",),
    "heat.transfer": ("HeatTransfer", "heat_transfer"),
    "heat.walls": ("WallHeat",),
    "hydraulics.channel": ("Channel", "ChannelPoint"),
    "hydraulics.cylinders": ("RotatingCylinders", "Rotation"),
    "hydraulics.duct": ("Duct",),
    "hydraulics.heating.exchange": ("HeatExchange",),
    "hydraulics.fluid": ("Fluid",),
    "hydraulics.networks.grades": ("GradeLines",),
    "hydraulics.networks.network": ("Network", "NetworkState"),
    "hydraulics.networks.parts": ("Node", "Pump"),
    "hydraulics.networks.restrictions": ("Restriction",),
    "hydraulics.networks.states": ("NodeState", "PumpState", "RestrictionState"),
    "hydraulics.point": ("OperatingPoint",),
    "laminar.sliding": ("Sliding", "sliding"),
    "laminar.sweep": ("sweep",),
    "readers.dispatch": ("read",),
    "rheology.flow": ("NonNewtonianFlow", "non_newtonian"),
    "rheology.fluid": ("NonNewtonian",),
    "validate.comparison": ("CrossCheck", "cross_check"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "exact":
            return import_module("ductfem.exact")
        for module, names in _ON_DEMAND.items():
            if name in names:
                globals()[name] = getattr(import_module(f"ductfem.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'ductfem' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
