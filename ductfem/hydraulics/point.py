"""`OperatingPoint`: the state of a duct."""

from dataclasses import KW_ONLY, InitVar, dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import deferred, initialise
from ductfem.base.pickles import State, StoredByFields
from ductfem.base.units import LENGTH
from ductfem.base.values import choice, plain_numbers
from ductfem.hydraulics import wall_laws


class Wall(NamedTuple):
    """What the wall laws need of a duct with one passage."""

    radius: float  # D_h/2
    roughness: float
    is_round: bool


@dataclass(frozen=True)
class OperatingPoint(StoredByFields):
    """The state of a duct, in SI. Flow from outlet to inlet has negative rates and losses.

    With several passages, Re and the friction factors are those of the whole section's D_h and
    mean velocity, and `regime` is the one that carries the most flow.
    """

    flow_rate: float
    velocity: float  # the flow rate over the true area
    pressure_drop: float  # inlet minus outlet, with the rise
    head_loss: float  # without the rise
    Re: float  # on D_h; for a non-Newtonian fluid both are Metzner and Reed's
    Re_eff: float  # on D_eff; it sets the regime
    regime: str  # "laminar", "transitional" or "turbulent"
    darcy_f: float
    fanning_f: float
    wall_shear: float  # the mean, f ρV²/8
    power: float  # flow_rate · pressure_drop
    entrance_length: float | None = deferred(
        optional=False
    )  # an estimate, of the longest; None for a non-Newtonian fluid
    shares: tuple[float, ...] = (1.0,)  # of the flow, in the order of `Section.split`
    # These are None in a point that the first release stored.
    mass_flow: float | None = None
    resistance: float | None = None  # the loss over the flow rate, in Pa·s/m³
    friction_velocity: float | None = None  # √(wall_shear/ρ)
    sublayer: float | None = None  # its thickness 5ν/u_τ; None in laminar flow
    peak_wall_shear: float | None = deferred(
        optional=True
    )  # of developed flow; None unless laminar
    wall_force: float | None = None  # the pull that keeps sliding walls at their speed, in N
    _: KW_ONLY
    _wall: InitVar[tuple[float, float, bool] | None] = None

    def __post_init__(self, _wall: tuple[float, float, bool] | None) -> None:
        initialise(self, _wall=_wall)

    def __getstate__(self) -> State:
        return super().__getstate__() | {"_wall": self._wall and tuple(self._wall)}  # type: ignore[attr-defined]

    def profile(self, y: ArrayLike, law: str = "log") -> Floats:
        """The turbulent velocity at distances y from the wall, by the "log" or the "power" law.

        Both are correlations for a round pipe, and y runs up to D_h/2.
        """
        choice("law", law, ("log", "power"))
        if self.resistance is None and self.mass_flow is not None:
            raise DuctError("The wall laws are for Newtonian fluids. Use non_newtonian's velocity.")
        if self.regime == "laminar":
            raise DuctError("The flow is laminar. For its profile, use duct.flow.velocity(x, y).")
        if not ((of_wall := self._wall) and self.sublayer and self.friction_velocity):  # type: ignore[attr-defined]
            raise DuctError("A profile needs the point of one passage. Operate that by itself.")
        wall, y = Wall(*of_wall), plain_numbers("y", y, LENGTH)
        if not ((y >= 0) & (y <= wall.radius * (1 + 1e-9))).all():
            raise DuctError(f"y must run from the wall to the axis: 0 to {wall.radius:g} m.")
        if not wall.is_round:
            warn("The profile is that of a round pipe with this D_h and mean wall shear.")
        if law == "power":
            return (self.velocity * wall_laws.power_law(y / wall.radius, self.darcy_f))[()]
        unit = self.sublayer / wall_laws.SUBLAYER
        ratio = wall_laws.log_law(y / unit, wall.radius / unit, wall.roughness / unit)
        return np.asarray(np.copysign(self.friction_velocity, self.velocity) * ratio)[()]
