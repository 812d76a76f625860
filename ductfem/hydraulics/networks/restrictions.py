"""`Restriction`: a link of a network whose loss is known, such as a filter or a valve."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import initialise
from ductfem.base.pickles import StoredByFields
from ductfem.base.units import Dimension
from ductfem.base.values import one_of, positive
from ductfem.hydraulics.fluid import Fluid, inertia_of

RESTRICTION_GIVENS = {
    "resistance": Dimension("a hydraulic resistance", "Pa*s/m**3", "2e12Pa.s/m3 or 5mbar/(uL/min)"),
    "kv": Dimension("a flow coefficient Kv", "m**3/hour", "6.3 (m3/h) or 105L/min"),
}
# A Kv is the flow rate in m³/h of a liquid of 1000 kg/m³ at 1 bar. This is its speed √(2Δp/ρ).
_KV_SPEED = math.sqrt(2 * 1e5 / 1000)
# Below this Reynolds number in a valve's opening, viscosity adds much to its loss.
_VISCOUS_BELOW = 1000
# The square of a given value must not overflow or vanish.
_LEAST, _MOST = 1e-100, 1e100


@dataclass(frozen=True, kw_only=True)
class Restriction(StoredByFields):
    """A link of a `Network` whose loss is known, such as a filter, a chip or a valve.

        Δp = resistance · Q,    or    Δp = 1 bar · ρ/(1000 kg/m³) · (Q/Kv)²

    Give exactly one of `resistance` and `kv`. Each parameter is also an attribute. The loss is the
    same in both directions, and the nodes' elevations add ρ g rise to it.

    Parameters
    ----------
    resistance : float, optional
        The pressure loss divided by the flow rate, in Pa·s/m³. It must be the value for the
        network's fluid, because it is not adjusted for the viscosity.
    kv : float, optional
        The flow coefficient, in m³/h at a loss of 1 bar. This is not an SI unit. For a US
        coefficient Cv, give Kv = 0.865 Cv.

    Notes
    -----
    A Kv holds for turbulent flow that neither cavitates nor chokes. The network warns if the
    Reynolds number in the valve's opening is below 1000. It does not know the pressure inside the
    valve, which is lower than at its outlet.

    Examples
    --------
    A valve with Kv = 10 passes 20 m³/h of water at 4 bar.

    >>> from ductfem import Fluid, Network, Node, Restriction
    >>> nodes = {"in": Node(pressure=4e5), "out": Node(pressure=0)}
    >>> links = {"valve": ("in", "out", Restriction(kv=10))}
    >>> state = Network(nodes, links).operate(Fluid(1000, 1e-3))
    >>> round(state.links["valve"].flow_rate * 3600, 6)
    20.0
    """

    resistance: float | None = None
    kv: float | None = None

    def __post_init__(self) -> None:
        name, value = one_of(RESTRICTION_GIVENS, resistance=self.resistance, kv=self.kv)
        if name == "kv" and value == 0:
            raise DuctError("kv is 0. Give the Kv of the open valve, and close its link instead.")
        if not _LEAST < positive(name, value) < _MOST:
            raise DuctError(f"{name} is {value:g}, which is out of all range. Check its unit.")
        initialise(self, **{name: value})


def _opening(part: Restriction) -> float:
    """Return the area A at which a valve loses ρ (Q/A)²/2. A linear resistance has no such loss."""
    return part.kv / 3600 / _KV_SPEED if part.kv else math.inf


class Restrictions:
    """Several restrictions, as arrays. `area` gives the solver a scale for each one's flow."""

    def __init__(self, parts: Collection[Restriction]) -> None:
        self._resistance = np.array([part.resistance or 0.0 for part in parts])
        self._opening = np.array([_opening(part) for part in parts])
        # A linear loss has the same slope at every flow, so any scale serves.
        self.area = np.where(self._resistance > 0, 1, self._opening)

    def losses(self, density: float, rates: Floats) -> Floats:
        """Return the pressure that each loses at its flow rate, with the same sign."""
        speeds = rates / self._opening
        return np.asarray(self._resistance * rates + density * speeds * abs(speeds) / 2)


def pressure_loss(part: Restriction, density: float, rate: float) -> float:
    return float(Restrictions([part]).losses(density, np.array([rate]))[0])


def warn_if_viscous(part: Restriction, fluid: Fluid, rate: float) -> None:
    """Warn if the flow through a valve is too slow for its Kv to hold."""
    if part.kv:
        Re = (
            2
            * inertia_of(fluid)
            * abs(rate)
            / (fluid.viscosity * math.sqrt(math.pi * _opening(part)))
        )
        if Re < _VISCOUS_BELOW:
            warn(
                f"A Kv is for turbulent flow, but Re in the valve's opening is about {Re:.3g}. "
                "The valve may lose several times as much."
            )
