"""`OperatingPoint`: the state of a duct."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError, warn
from ductfem.base.pickles import State, version_of, versioned
from ductfem.base.units import LENGTH
from ductfem.base.values import choice, plain_numbers
from ductfem.hydraulics import wall_laws


class Wall(NamedTuple):
    """What the wall laws need of a duct with one passage."""

    radius: float  # D_h/2
    roughness: float
    is_round: bool


class _OnFirstUse:
    """A field that costs more than a solve. A point that was given no way to it has None."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, point: object, _: type) -> float | None:
        compute = vars(point).get("_later", {}).get(self._name) if point is not None else None
        return vars(point).setdefault(self._name, compute()) if compute else None


@dataclass(frozen=True)
class OperatingPoint:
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
    entrance_length: float | None  # an estimate, of the longest; None for a non-Newtonian fluid
    shares: tuple[float, ...] = (1.0,)  # of the flow, in the order of `Section.split`
    # These are None in a point that the first release stored.
    mass_flow: float | None = None
    resistance: float | None = None  # the loss over the flow rate, in Pa·s/m³
    friction_velocity: float | None = None  # √(wall_shear/ρ)
    sublayer: float | None = None  # its thickness 5ν/u_τ; None in laminar flow
    peak_wall_shear: float | None = None  # of developed flow; None unless laminar
    wall_force: float | None = None  # the pull that keeps sliding walls at their speed, in N

    def __getstate__(self) -> State:
        wall = vars(self).get("_wall")
        figures = {field.name: getattr(self, field.name) for field in fields(self)}
        return versioned(**figures, _wall=wall and tuple(wall))

    def __setstate__(self, state: State) -> None:
        version_of(state)
        vars(self).update({key: value for key, value in state.items() if key != "version"})

    def profile(self, y: ArrayLike, law: str = "log") -> Floats:
        """The turbulent velocity at distances y from the wall, by the "log" or the "power" law.

        Both are correlations for a round pipe, and y runs up to D_h/2.
        """
        choice("law", law, ("log", "power"))
        if self.resistance is None and self.mass_flow is not None:
            raise DuctError("The wall laws are for Newtonian fluids. Use non_newtonian's velocity.")
        if self.regime == "laminar":
            raise DuctError("The flow is laminar. For its profile, use duct.flow.velocity(x, y).")
        if not (vars(self).get("_wall") and self.sublayer and self.friction_velocity):
            raise DuctError("A profile needs the point of one passage. Operate that by itself.")
        wall, y = Wall(*vars(self)["_wall"]), plain_numbers("y", y, LENGTH)
        if not ((y >= 0) & (y <= wall.radius * (1 + 1e-9))).all():
            raise DuctError(f"y must run from the wall to the axis: 0 to {wall.radius:g} m.")
        if not wall.is_round:
            warn("The profile is that of a round pipe with this D_h and mean wall shear.")
        if law == "power":
            return (self.velocity * wall_laws.power_law(y / wall.radius, self.darcy_f))[()]
        unit = self.sublayer / wall_laws.SUBLAYER
        ratio = wall_laws.log_law(y / unit, wall.radius / unit, wall.roughness / unit)
        return np.asarray(np.copysign(self.friction_velocity, self.velocity) * ratio)[()]


for _name in ("entrance_length", "peak_wall_shear"):
    setattr(OperatingPoint, _name, _OnFirstUse(_name))


def point_of(
    later: dict[str, Callable[[], float | None]], wall: Wall | None, **figures: Any
) -> OperatingPoint:
    point = object.__new__(OperatingPoint)
    vars(point).update(figures, _later=later, _wall=wall)
    return point
