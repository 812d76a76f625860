"""`Node` and `Pump`: what a network has beside its ducts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ductfem.base import units
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import field_values, initialise
from ductfem.base.units import FLOW_RATE, LENGTH, NUMBER, POWER, Dimension
from ductfem.base.values import finite, in_si
from ductfem.hydraulics.fluid import ATMOSPHERE

Curve = tuple[tuple[float, float], ...]
PUMP_GIVENS = {"head": LENGTH, "power": POWER, "flow_rate": FLOW_RATE}
_HIGHEST_PRESSURE = 1e10
# A higher speed than this is surely in rpm or per cent.
_HIGHEST_SPEED = 5


@dataclass(frozen=True, kw_only=True)
class Node:
    """A junction or a reservoir. It has a gauge `pressure`, or an `outflow` that is 0 unless told.

    An inflow is a negative outflow.
    """

    elevation: float = 0.0
    pressure: float | None = None
    outflow: float | None = None

    def __post_init__(self) -> None:
        if self.pressure is not None and self.outflow is not None:
            raise DuctError("A node has a pressure and an outflow. Give one; the other is found.")
        initialise(self, elevation=finite("elevation", self.elevation, LENGTH))
        if self.pressure is not None:
            initialise(self, pressure=finite("pressure", self.pressure, units.PRESSURE))
        if self.outflow is not None:
            initialise(self, outflow=finite("outflow", self.outflow, FLOW_RATE))
        if self.pressure and abs(self.pressure / ATMOSPHERE - 1) < 1e-3:
            warn_of_gauge(self.pressure)


def warn_of_gauge(pressure: float) -> None:
    warn(
        f"A node's pressure is a gauge pressure, so this one is {pressure / 1000:.4g} kPa above "
        "the atmosphere's. For a node that is open to the air, give 0."
    )


def _curve(name: str, points: object, noun: str, kind: Dimension, fewest: int) -> Curve:
    try:
        pairs = [(rate, value) for rate, value in points]  # type: ignore[attr-defined]
    except (TypeError, ValueError):
        pairs = []
    curve = sorted((finite("A flow rate", q, FLOW_RATE), finite(noun, v, kind)) for q, v in pairs)
    rates = [rate for rate, _ in curve]
    if len(set(rates)) < max(len(rates), fewest) or rates[0] < 0:
        count = "one pair or more" if fewest == 1 else "two or more pairs"
        raise DuctError(
            f"{name} is {points!r}. Give a list of {count} (flow rate, {noun.split()[1]}), at "
            "different flow rates that are not negative."
        )
    return tuple(curve)


@dataclass(frozen=True, kw_only=True)
class Pump:
    """A pump or a fan, or with a negative head a turbine. It never runs backwards.

    Give one of a `curve` of (flow rate, head), joined by straight lines, a constant `head`, a shaft
    `power` or a `flow_rate`. `efficiency` is a share of 1, or a curve of (flow rate, share).

    A curve of one point is a duty point. It stands for the parabola that has 4/3 of that head at no
    flow, and no head at twice that flow. `speed` is the pump's speed over the one that these values
    are for. By the affinity laws, flow rates go as the speed, heads as its square and powers as its
    cube.
    """

    curve: Sequence[Sequence[float]] | None = None
    head: float | None = None
    power: float | None = None
    flow_rate: float | None = None
    efficiency: float | Sequence[Sequence[float]] = 1.0
    speed: float = 1.0

    def __post_init__(self) -> None:
        values = field_values(self)
        given = [name for name in ("curve", *PUMP_GIVENS) if values[name] is not None]
        if len(given) != 1:
            got = " and ".join(given) or "none"
            raise DuctError(f"Give a pump one of curve, head, power and flow_rate; got {got}.")
        if self.curve is not None:
            initialise(self, curve=_curve("curve", self.curve, "A head", LENGTH, fewest=1))
            if len(self.curve) == 1 and min(self.curve[0]) <= 0:
                raise DuctError(
                    "A curve of one point is a duty point. Give a positive flow rate and head."
                )
        else:
            initialise(
                self, **{name: finite(name, values[name], PUMP_GIVENS[name]) for name in given}
            )
        if self.power is not None and self.power <= 0:
            raise DuctError(
                f"power is {self.power:g}, but must be positive. A turbine yields one power at two "
                "flow rates, so give its flow_rate or a negative head."
            )
        if self.flow_rate is not None and self.flow_rate < 0:
            raise DuctError(f"flow_rate is {self.flow_rate:g}. Swap the pump's nodes instead.")
        initialise(self, efficiency=self._checked_efficiency(), speed=finite("speed", self.speed))
        if not 0 < self.speed <= _HIGHEST_SPEED:
            raise DuctError(
                f"speed is {self.speed:g}. Give the pump's speed over its rated speed, such as "
                "0.9. To switch a pump off, close its link."
            )

    def _checked_efficiency(self) -> float | Curve:
        given: float | Curve
        plain = self.efficiency
        plain = plain if isinstance(plain, list | tuple) else in_si("efficiency", plain, NUMBER)
        if isinstance(plain, Iterable) and not isinstance(plain, str):
            given = _curve("efficiency", plain, "An efficiency", NUMBER, fewest=2)
            shares = [share for rate, share in given if rate or share or self.power]
        else:
            shares = [given := finite("efficiency", plain)]
        if not 0 < min(shares) <= max(shares) <= 1:
            raise DuctError(f"efficiency is {given}. Give a share above 0 and up to 1, as in 0.7.")
        return given


def at_speed(pump: Pump) -> Pump:
    """Return the pump that does at speed 1 what this one does at its speed.

    The functions below take such a pump.
    """
    if (speed := pump.speed) == 1:
        return pump
    efficiency = pump.efficiency
    if isinstance(efficiency, tuple):
        efficiency = [(speed * rate, share) for rate, share in efficiency]
    return Pump(
        curve=pump.curve and [(speed * rate, speed**2 * head) for rate, head in pump.curve],
        head=pump.head and speed**2 * pump.head,
        power=pump.power and speed**3 * pump.power,
        flow_rate=pump.flow_rate and speed * pump.flow_rate,
        efficiency=efficiency,
    )


def curve_range(curve: Sequence[Sequence[float]]) -> tuple[float, float]:
    """Return the least and the greatest flow rate that a curve covers."""
    return (0.0, 2 * curve[0][0]) if len(curve) == 1 else (curve[0][0], curve[-1][0])


def efficiency_at(pump: Pump, rate: float) -> float:
    if isinstance(pump.efficiency, float):
        return pump.efficiency
    return float(np.interp(rate, *np.transpose(pump.efficiency)))


def head_at(pump: Pump, rate: float, weight: float) -> float:
    """For any pump but one of a given flow rate, and any rate: past its ends, a curve goes on.

    `weight` is ρg.
    """
    if pump.power:
        # Below the flow at which no fluid could bear the head, this is its tangent.
        least = pump.power / _HIGHEST_PRESSURE
        at = max(rate, least)
        return efficiency_at(pump, at) * pump.power / (weight * at) * (2 - min(rate / least, 1))
    if pump.curve is None:
        return pump.head or 0.0
    rates, heads = np.transpose(pump.curve)
    if rate < 0:
        # The solver may try a backward flow before it shuts the pump, and the pump must resist it.
        return head_at(pump, 0, weight) - rate * float(abs(heads).max() / rates[-1])
    if len(rates) == 1:
        return float(heads[0] * (4 - (rate / rates[0]) ** 2) / 3)
    slopes, overall = np.diff(heads) / np.diff(rates), np.ptp(heads) / np.ptp(rates)
    before, beyond = min(rate - rates[0], 0), max(rate - rates[-1], 0)
    extension = before * min(slopes[0], 0) + beyond * (slopes[-1] if slopes[-1] <= 0 else -overall)
    return float(np.interp(rate, rates, heads) + extension)


def is_stalled(pump: Pump, rate: float) -> bool:
    """Whether a given power has nowhere to go."""
    return pump.power is not None and rate * _HIGHEST_PRESSURE <= pump.power
