"""`Node` and `Pump`: the junctions of a network, and what drives its flow."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ductfem.base import units
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import initialise
from ductfem.base.units import FLOW_RATE, LENGTH, NUMBER, POWER, Dimension
from ductfem.base.values import finite, in_si
from ductfem.hydraulics.fluid import ATMOSPHERE

Curve = tuple[tuple[float, float], ...]
PUMP_GIVENS = {"head": LENGTH, "power": POWER, "flow_rate": FLOW_RATE}
# A pump of given power that would exceed this pressure, in Pa, has stalled.
_HIGHEST_PRESSURE = 1e10
# A higher speed than this is surely in rpm or per cent.
_HIGHEST_SPEED = 5


@dataclass(frozen=True, kw_only=True)
class Node:
    """A junction, a reservoir or an outlet of a `Network`.

    Give a `pressure` or an `outflow`, and the other is computed. With neither, the node is a plain
    junction. Each parameter is also an attribute.

    Parameters
    ----------
    elevation : float, default 0
        The height of the node, in m.
    pressure : float, optional
        The gauge pressure, in Pa. It is 0 where the node is open to the air.
    outflow : float, optional
        The flow rate that leaves the network here, in m³/s. An inflow is negative. The outflow is
        delivered whatever the pressure is.

    Warns
    -----
    DuctWarning
        If the pressure is one atmosphere, which suggests that it was meant as an absolute pressure.

    Examples
    --------
    The surface of an open tank, 12 m up:

    >>> from ductfem import Node
    >>> Node(elevation=12, pressure=0)
    Node(elevation=12.0, pressure=0.0, outflow=None)
    """

    elevation: float = 0.0
    pressure: float | None = None
    outflow: float | None = None

    def __post_init__(self) -> None:
        if self.pressure is not None and self.outflow is not None:
            raise DuctError("A node has a pressure and an outflow. Give only one of them.")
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
    """Check a list of (flow rate, value), and return it in SI, sorted by the flow rate."""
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
    """A pump, a fan or a turbine in a `Network`. It never runs backwards.

    Give exactly one of `curve`, `head`, `power` and `flow_rate`. Each parameter is also an
    attribute.

    Parameters
    ----------
    curve : list of (float, float), optional
        Points (flow rate in m³/s, head in m), which are joined by straight lines. Beyond its ends
        the curve is extended, with a warning. A single point (Q₀, H₀) is a duty point, and stands
        for the parabola H = H₀ (4 − (Q/Q₀)²)/3.
    head : float, optional
        A constant head, in m. It is negative for a turbine.
    power : float, optional
        A constant power at the shaft, in W. It must be positive.
    flow_rate : float, optional
        A constant flow rate, in m³/s. If the network would drive more, this acts as a turbine.
    efficiency : float or list of (float, float), default 1
        The efficiency, above 0 and up to 1, or points (flow rate in m³/s, efficiency).
    speed : float, default 1
        The pump's speed divided by the speed that the other values are for, up to 5.

    Notes
    -----
    By the affinity laws, flow rates are proportional to the speed, heads to its square, and powers
    to its cube.

    References
    ----------
    The parabola of a duty point is the one that EPANET uses.

    Examples
    --------
    A head of 25 m is halfway between the first two points of this curve.

    >>> from ductfem import Fluid, Network, Node, Pump
    >>> pump = Pump(curve=[(0, 30), (0.02, 20), (0.03, 5)])
    >>> nodes = {"well": Node(pressure=0), "tank": Node(elevation=25, pressure=0)}
    >>> state = Network(nodes, {"pump": ("well", "tank", pump)}).operate(Fluid(1000, 1e-3))
    >>> round(state.links["pump"].flow_rate, 6)
    0.01
    """

    curve: Sequence[Sequence[float]] | None = None
    head: float | None = None
    power: float | None = None
    flow_rate: float | None = None
    efficiency: float | Sequence[Sequence[float]] = 1.0
    speed: float = 1.0

    def __post_init__(self) -> None:
        given = [name for name in ("curve", *PUMP_GIVENS) if getattr(self, name) is not None]
        if len(given) != 1:
            got = " and ".join(given) or "none"
            raise DuctError(f"Give a pump one of curve, head, power and flow_rate. It got {got}.")
        if self.curve is None:
            [name] = given
            initialise(self, **{name: finite(name, getattr(self, name), PUMP_GIVENS[name])})
        else:
            initialise(self, curve=_curve("curve", self.curve, "A head", LENGTH, fewest=1))
            if len(self.curve) == 1 and min(self.curve[0]) <= 0:
                raise DuctError("A lone point is a duty point. Give a positive flow rate and head.")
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
                f"speed is {self.speed:g}. Give the pump's speed divided by its rated speed, such "
                "as 0.9. To switch a pump off, close its link."
            )

    def _checked_efficiency(self) -> float | Curve:
        given: float | Curve
        plain = self.efficiency
        plain = plain if isinstance(plain, list | tuple) else in_si("efficiency", plain, NUMBER)
        if isinstance(plain, Iterable) and not isinstance(plain, str):
            given = _curve("efficiency", plain, "An efficiency", NUMBER, fewest=2)
            # The efficiency may be 0 at no flow, unless the pump has a given power.
            shares = [share for rate, share in given if rate or share or self.power]
        else:
            shares = [given := finite("efficiency", plain)]
        if not 0 < min(shares) <= max(shares) <= 1:
            raise DuctError(f"efficiency is {given}. Give a share above 0 and up to 1, as in 0.7.")
        return given


def at_speed(pump: Pump) -> Pump:
    """Apply the affinity laws, and return an equivalent pump whose `speed` is 1.

    The functions below need such a pump, because they ignore `speed`.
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
    """Return the head at any flow rate, even beyond the ends of the curve. `weight` is ρg.

    This does not apply to a pump of given flow rate.
    """
    if pump.power:
        # The head would be infinite at no flow, so below the stall it follows its tangent.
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
    """Return whether a pump of given power passes too little flow to deliver that power."""
    return pump.power is not None and rate * _HIGHEST_PRESSURE <= pump.power
