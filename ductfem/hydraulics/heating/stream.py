"""`Stream`: a fluid at its operating point, and the resistances along its duct."""

import math
from dataclasses import dataclass

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError
from ductfem.heat.correlations import turbulent_Nu
from ductfem.heat.resistances import HeatedWalls, Resistances
from ductfem.hydraulics.fluid import Fluid, density_for
from ductfem.hydraulics.model import DuctModel
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar.regimes import LAMINAR_UP_TO, TURBULENT_FROM, effective_Re

# The stations crowd towards the inlet, where the wall's temperature rises fastest.
STATIONS = np.linspace(0, 1, 41) ** 2
# The first station has no resistance, so it is computed at this share of the length instead.
_INLET = 1e-12


def thermal_properties(fluid: Fluid) -> tuple[float, float, float]:
    """Return the density, the conductivity and the heat capacity."""
    density = density_for("Heat transfer", fluid.density)
    if fluid.conductivity is None or fluid.heat_capacity is None:
        raise DuctError(
            "Heat transfer needs the fluid's conductivity and heat_capacity (--conductivity, "
            "--heat-capacity). Give both, or give the fluid by name."
        )
    return density, fluid.conductivity, fluid.heat_capacity


@dataclass(frozen=True, eq=False)
class Stream:
    model: DuctModel
    fluid: Fluid
    point: OperatingPoint

    def __post_init__(self) -> None:
        if not self.point.flow_rate > 0:
            raise DuctError(
                f"The flow rate is {self.point.flow_rate:g} m³/s, but it must be positive to carry "
                "heat from the inlet to the outlet."
            )

    @property
    def length(self) -> float:
        return float(self.model.passages.length)

    @property
    def conductivity(self) -> float:
        return thermal_properties(self.fluid)[1]

    @property
    def mass_flow(self) -> float:
        return thermal_properties(self.fluid)[0] * self.point.flow_rate

    @property
    def capacity_rate(self) -> float:
        """ṁ c_p of all the ducts together, in W/K."""
        return self.mass_flow * thermal_properties(self.fluid)[2]

    @property
    def Re(self) -> float:
        return self.mass_flow / self.model.area * self.model.flow.D_h / self.fluid.viscosity

    @property
    def Pr(self) -> float:
        return self.fluid.viscosity * thermal_properties(self.fluid)[2] / self.conductivity

    @property
    def x_star(self) -> float:
        return self.length / (self.model.flow.D_h * self.Re * self.Pr)

    @property
    def per_resistance(self) -> float:
        """The K/W of all the ducts together that a dimensionless resistance of 1 stands for."""
        return 1 / (self.conductivity * self.length * self.model.count)

    @cached_property
    def _passages(self) -> tuple[Floats, Floats, Floats]:
        """Each passage's Re, its Re_eff, and its share of the flow."""
        passages = self.model.passages
        speeds = passages.speeds_at_rate(self.fluid, self.point.flow_rate)
        Re, rates = passages.reynolds(self.fluid, speeds), speeds * passages.area
        return Re, effective_Re(Re, passages.fRe), rates / rates.sum()

    @property
    def shares(self) -> Floats:
        return self._passages[2]

    @cached_property
    def _turbulent_shares(self) -> Floats:
        """How far each passage is through transition, times its share of the flow."""
        Re, Re_eff, shares = self._passages
        regimes = self.model.passages.regimes(Re)
        through = (Re_eff - LAMINAR_UP_TO) / (TURBULENT_FROM - LAMINAR_UP_TO)
        through[regimes == "laminar"], through[regimes == "turbulent"] = 0, 1
        return shares * through

    @property
    def turbulence(self) -> float:
        """This is 0 in laminar flow and 1 in turbulent flow."""
        share = float(self._turbulent_shares.sum())
        return 1.0 if math.isclose(share, 1) else share

    @cached_property
    def turbulent_Nu(self) -> float:
        """Gnielinski's value in the main passage. In transition, it is that at Re_eff = 4000."""
        main, (Re, Re_eff, _) = self._turbulent_shares.argmax(), self._passages
        Nu = turbulent_Nu(float(Re[main] * max(TURBULENT_FROM / Re_eff[main], 1)), self.Pr)
        return float(Nu * self.model.flow.D_h / self.model.passages.D_h[main])

    def resistances(self, walls: HeatedWalls, developing: bool) -> Resistances:
        """Return the resistances at the `STATIONS`."""
        along = np.maximum(STATIONS, _INLET)
        if self.turbulence:
            diameters = along * self.length / self.model.flow.D_h
            # Gnielinski's factor is for the mean from the inlet. Its local form has a third.
            entrance = developing * diameters ** (-2 / 3) / (1 if walls.condition == "T" else 3)
            turbulent = walls.turbulent(self.turbulent_Nu * (1 + entrance))
            if self.turbulence == 1:
                return turbulent
        _, Re_eff, shares = self._passages
        # In transition, the laminar part is that of the fastest laminar flow.
        x = along * self.x_star * float(shares @ np.maximum(Re_eff / LAMINAR_UP_TO, 1))
        laminar = walls.laminar(x)
        laminar = walls.developing(laminar, x, self.Pr) if developing else laminar
        return laminar.towards(turbulent, self.turbulence) if self.turbulence else laminar
