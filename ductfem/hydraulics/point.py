"""`OperatingPoint`: the state of a duct."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from ductfem.stored import State, version_of, versioned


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
    Re: float  # on D_h
    Re_eff: float  # on D_eff; it sets the regime
    regime: str  # "laminar", "transitional" or "turbulent"
    darcy_f: float
    fanning_f: float
    wall_shear: float  # the mean, f ρV²/8
    power: float  # flow_rate · pressure_drop
    entrance_length: float  # an estimate, of the longest; computed on first use
    shares: tuple[float, ...] = (1.0,)  # of the flow, in the order of `Section.split`

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> float:
            if name != "entrance_length":
                raise AttributeError(f"'OperatingPoint' object has no attribute {name!r}")
            return vars(self).setdefault(name, vars(self)["_entrance"]())

    def __getstate__(self) -> State:
        return versioned(**{field.name: getattr(self, field.name) for field in fields(self)})

    def __setstate__(self, state: State) -> None:
        version_of(state)
        vars(self).update({key: value for key, value in state.items() if key != "version"})


def point_of(entrance: Callable[[], float], **figures: Any) -> OperatingPoint:
    """The entrance length costs more than a solve, so it waits until it is asked for."""
    point = object.__new__(OperatingPoint)
    vars(point).update(figures, _entrance=entrance)
    return point
