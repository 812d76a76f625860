"""`OperatingPoint`: the flow rate, loss and friction of a duct."""

from dataclasses import KW_ONLY, InitVar, dataclass

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import deferred, initialise
from ductfem.base.pickles import State, StoredByFields
from ductfem.base.units import LENGTH
from ductfem.base.values import choice, plain_numbers
from ductfem.hydraulics import wall_laws


@dataclass(frozen=True)
class OperatingPoint(StoredByFields):
    """The flow rate, loss and friction of a duct. `Duct.operate` returns one.

    A flow from the outlet to the inlet has negative rates and losses. If the duct has a `count`,
    then `flow_rate`, `mass_flow`, `power`, `resistance` and `wall_force` are for all the ducts
    together, and the other values are for one.

    Attributes
    ----------
    flow_rate : float
        The volume flow rate, in m³/s.
    velocity : float
        The mean velocity V, in m/s. It is the flow rate divided by the true area.
    pressure_drop : float
        The pressure at the inlet minus that at the outlet, in Pa. It includes ρ g rise.
    head_loss : float or None
        The head lost to friction and fittings, in m. It does not include the rise.
    Re : float or None
        The Reynolds number based on D_h. For a non-Newtonian fluid it is Metzner and Reed's.
    Re_eff : float or None
        The Reynolds number based on D_eff, which decides the regime. For a non-Newtonian fluid it
        is Metzner and Reed's too.
    regime : str
        "laminar", "transitional" or "turbulent".
    darcy_f : float or None
        Darcy's friction factor f. It is infinite at rest.
    fanning_f : float or None
        Fanning's friction factor, f/4.
    wall_shear : float
        The mean wall shear stress f ρV²/8, in Pa.
    power : float
        The flow rate times the pressure drop, in W.
    entrance_length : float or None
        An estimate of the length over which the flow develops, in m. It is computed when it is
        first read, and is None for a non-Newtonian fluid.
    shares : tuple of float
        The share of the flow in each passage, in the order of `Section.split`.
    mass_flow : float or None
        The mass flow rate, in kg/s.
    resistance : float or None
        The pressure loss without the rise, divided by the flow rate, in Pa·s/m³. It is constant in
        developed laminar flow. With sliding walls it is that of the same duct with fixed walls and
        no fittings. It is None for a non-Newtonian fluid.
    friction_velocity : float or None
        u_τ = √(wall_shear/ρ), in m/s.
    sublayer : float or None
        The thickness 5ν/u_τ of the viscous sublayer, in m. It is None in laminar flow.
    peak_wall_shear : float or None
        The highest wall shear stress of the developed flow, in Pa. It is computed when it is first
        read. It is None except for the laminar flow of a Newtonian fluid between fixed walls.
    wall_force : float or None
        The force that keeps sliding walls at their speed, in N. It is None if no wall slides.

    Notes
    -----
    With separate passages, the Reynolds numbers and the friction factors use the D_h and the mean
    velocity of the whole section. `regime` is then the regime that carries the most flow, and
    `entrance_length` is that of the passage with the longest entrance.

    If the fluid has no density, `regime` is "laminar" by assumption. The head loss, the mass flow,
    the Reynolds numbers, the friction factors, `friction_velocity` and `entrance_length` are None.

    In a point that the first release pickled, the fields from `mass_flow` onwards are None.

    Examples
    --------
    In a round pipe, laminar flow has f = 64/Re.

    >>> from ductfem import Duct, Fluid, shapes
    >>> point = Duct(shapes.circle(0.01), length=10).operate(Fluid(1000, 1e-3), velocity=0.1)
    >>> point.regime, round(point.Re), round(point.darcy_f, 4), round(point.pressure_drop)
    ('laminar', 1000, 0.064, 320)
    """

    flow_rate: float
    velocity: float
    pressure_drop: float
    head_loss: float | None
    Re: float | None
    Re_eff: float | None
    regime: str
    darcy_f: float | None
    fanning_f: float | None
    wall_shear: float
    power: float
    entrance_length: float | None = deferred(optional=False)
    shares: tuple[float, ...] = (1.0,)
    mass_flow: float | None = None
    resistance: float | None = None
    friction_velocity: float | None = None
    sublayer: float | None = None
    peak_wall_shear: float | None = deferred(optional=True)
    wall_force: float | None = None
    _: KW_ONLY
    # For a duct with one passage, this holds D_h/2, the roughness, and whether the duct is round.
    _wall: InitVar[tuple[float, float, bool] | None] = None

    def __post_init__(self, _wall: tuple[float, float, bool] | None) -> None:
        initialise(self, _wall=_wall)

    def __getstate__(self) -> State:
        return super().__getstate__() | {"_wall": self._wall}  # type: ignore[attr-defined]

    def profile(self, y: ArrayLike, law: str = "log") -> Floats:
        """Return the turbulent velocity at distances from the wall of a round pipe.

        With y⁺ = y u_τ/ν and the roughness e, the log law is

            u/u_τ = 2.44 ln y⁺ + 4.9 (smooth wall),    u/u_τ = 2.44 ln(y/e) + 8.5 (rough wall).

        It is joined to a viscous sublayer at the wall and to a wake near the axis. The power law is

            u/V = (n + 1)(2n + 1)/(2n²) · (y/r)^(1/n),    with n = 1/√f and r = D_h/2.

        Parameters
        ----------
        y : array_like
            The distances from the wall, in m, from 0 to D_h/2.
        law : {"log", "power"}, default "log"
            The correlation to use.

        Returns
        -------
        float or numpy.ndarray
            The time-averaged velocity, in m/s. The log law carries 3 to 9% less than the flow
            rate. The power law carries exactly the flow rate.

        Raises
        ------
        DuctError
            If the flow is laminar, the fluid is non-Newtonian, or there are several passages.

        Warns
        -----
        DuctWarning
            If the duct is not round. The profile is then that of a round pipe with the same D_h.

        References
        ----------
        Potter et al., Mechanics of Fluids, chapter 7.

        Examples
        --------
        At Re = 100,000, the velocity on the axis is about 1.2 times the mean.

        >>> from ductfem import Duct, Fluid, shapes
        >>> point = Duct(shapes.circle(0.1), length=50).operate(Fluid(1000, 1e-3), velocity=1)
        >>> print(f"{point.profile(0.05, law='power'):.2f}")
        1.21
        """
        choice("law", law, ("log", "power"))
        if self.resistance is None and self.mass_flow is not None:
            raise DuctError("The wall laws are for Newtonian fluids. Use non_newtonian's velocity.")
        if self.regime == "laminar" or self.darcy_f is None:
            raise DuctError("The flow is laminar. For its profile, use duct.flow.velocity(x, y).")
        if not ((wall := self._wall) and self.sublayer and self.friction_velocity):  # type: ignore[attr-defined]
            raise DuctError("A profile needs a duct of one passage. Use a part of section.split().")
        radius, roughness, is_round = wall
        y = plain_numbers("y", y, LENGTH)
        if not ((y >= 0) & (y <= radius * (1 + 1e-9))).all():
            raise DuctError(f"y must run from the wall to the axis: 0 to {radius:g} m.")
        if not is_round:
            warn("The profile is that of a round pipe with this D_h and mean wall shear.")
        if law == "power":
            return (self.velocity * wall_laws.power_law(y / radius, self.darcy_f))[()]
        unit = self.sublayer / wall_laws.SUBLAYER
        ratio = wall_laws.log_law(y / unit, radius / unit, roughness / unit)
        return np.asarray(np.copysign(self.friction_velocity, self.velocity) * ratio)[()]
