"""`Channel`: uniform flow with a free surface, in which the head loss per length is the slope."""

import math
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from ductfem.base.display import DISCHARGE, Display, InUnits
from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.frozen import initialise
from ductfem.base.units import FLOW_RATE, LENGTH
from ductfem.base.values import choice, one_of, positive
from ductfem.geometry.filling import surface_width
from ductfem.geometry.section import Section, geometry_of, size_unit
from ductfem.hydraulics.depths import normal_depths
from ductfem.hydraulics.duct import Duct, check_diameter, roughness_of, section_in_metres
from ductfem.hydraulics.fluid import GRAVITY, Fluid, check_fluid, density_for, inertia_of
from ductfem.hydraulics.friction import LAWS
from ductfem.hydraulics.materials import material_manning
from ductfem.laminar import regimes

_GIVENS = {"depth": LENGTH, "flow_rate": FLOW_RATE}
# A duct that is this many times as long as its D_h is far longer than its entrance.
_ENDLESS = 1e6

_TOO_MUCH = (
    "flow_rate is {}, but the channel carries at most {}, at a depth of {}. Enlarge the section or "
    "its slope. If it runs full, treat it as a duct."
)
_TWO_DEPTHS = (
    "There are two normal depths, {} and {}. This is the lower one. A closed section may fill up "
    "when it runs so near its capacity."
)
_ROOF = (
    "Above a depth of {} the line across the top counts as a wetted roof. If the channel is open, "
    "it overtops its lower bank there."
)
_POOLS = (
    "At a depth of {} the water lies in {} separate pools, and the flow rate is their sum. If one "
    "is dry land behind a levee, cut the section at that levee."
)


@dataclass(frozen=True)
class ChannelPoint:
    """The depth, flow rate and friction of a channel. `Channel.operate` returns one.

    Attributes
    ----------
    depth : float
        The depth above the lowest point, in m.
    flow_rate : float
        The volume flow rate, in m³/s.
    velocity : float
        The mean velocity V, in m/s.
    Froude : float
        The Froude number V/√(g area/top_width). Above 1 the flow is supercritical.
    area : float
        The area of the flow, in m².
    perimeter : float
        The wetted perimeter, in m.
    top_width : float
        The width of the free surface, in m.
    hydraulic_radius : float
        R = area/perimeter, in m.
    Re : float
        The Reynolds number based on D_h = 4R.
    regime : str
        "laminar", "transitional" or "turbulent".
    darcy_f : float
        Darcy's friction factor.
    manning : float
        The value of Manning's n that gives this flow, in s/m^(1/3).
    chezy : float
        Chézy's coefficient C in V = C √(R S), in m^(1/2)/s.
    wall_shear : float
        The mean wall shear stress ρ g R S, in Pa.
    section : Section
        The part of the cross-section that is filled.

    Examples
    --------
    A pipe that is half full has R = D/4.

    >>> from ductfem import Channel, Fluid, shapes
    >>> sewer = Channel(shapes.circle(1), slope=0.001, manning=0.015)
    >>> point = sewer.operate(Fluid(1000, 1e-3), depth=0.5)
    >>> round(point.hydraulic_radius, 4), round(point.top_width, 4)
    (0.25, 1.0)
    """

    depth: float
    flow_rate: float
    velocity: float
    Froude: float
    area: float
    perimeter: float
    top_width: float
    hydraulic_radius: float
    Re: float
    regime: str
    darcy_f: float
    manning: float
    chezy: float
    wall_shear: float
    section: Section = field(repr=False, compare=False)


@dataclass(frozen=True, init=False, eq=False)
class Channel:
    """A long, straight open channel, or a pipe that is partly full, in uniform flow.

    Give exactly one of `manning` and `roughness`. They choose between these two laws:

        Q = A R^(2/3) √S/n (Manning),    S = f V²/(2g D_h) (Darcy)

    A is the area of the flow, R = A/P its hydraulic radius, and D_h = 4R. Each parameter is also an
    attribute.

    Parameters
    ----------
    section : Section
        The cross-section up to the top of its banks, in m, with y pointing up.
    slope : float
        The slope S, which is the fall divided by the length along the bed.
    manning : float or str, optional
        Manning's n in s/m^(1/3), or a material: "planed wood", "unplaned wood",
        "finished concrete", "unfinished concrete", "concrete pipe", "sewer pipe", "iron", "brick",
        "riveted steel", "corrugated metal", "straight earth", "stony earth", "rubble" or
        "mountain stream".
    roughness : float or str, optional
        The wall roughness in m, or a material as for `Duct`.
    diameter : {"hydraulic", "effective"}, default "hydraulic"
        Whether the turbulent friction law uses D_h or D_eff. It applies only with `roughness`.
    friction : {"colebrook", "haaland", "swamee-jain", "blasius"}, default "colebrook"
        The turbulent friction law. It applies only with `roughness`.

    Notes
    -----
    Manning's formula holds for rough turbulent flow. Darcy's holds in any regime.

    References
    ----------
    The values of n are from Potter et al., Mechanics of Fluids, chapter 7.

    Examples
    --------
    >>> from ductfem import Channel, Fluid, shapes
    >>> sewer = Channel(shapes.circle(1), slope=0.001, manning=0.015)
    >>> round(sewer.operate(Fluid(1000, 1e-3), depth=0.4).flow_rate, 4)
    0.2214
    """

    section: Section
    slope: float
    manning: float | None
    roughness: float | None
    diameter: str
    friction: str

    def __init__(
        self,
        section: Section,
        *,
        slope: float,
        manning: float | str | None = None,
        roughness: float | str | None = None,
        diameter: str = "hydraulic",
        friction: str = "colebrook",
    ) -> None:
        if (manning is None) == (roughness is None):
            raise DuctError("Give a channel exactly one of manning and roughness.")
        if isinstance(manning, str):
            manning = material_manning(manning)
        initialise(
            self,
            section=section_in_metres("Channel", section),
            slope=positive("slope", slope),
            manning=None if manning is None else positive("manning", manning),
            roughness=None if roughness is None else roughness_of(roughness),
            diameter=check_diameter(diameter),
            friction=choice("friction", friction, list(LAWS)),
        )
        if self.slope > 1:
            raise DuctError(f"slope is {self.slope:g}. Give the fall over the length, as in 0.002.")
        if self.manning and self.manning > 1:
            raise DuctError(f"manning is {self.manning:g}. Give n, as in 0.013, and not 1/n.")

    def _rate(self, fluid: Fluid, filled: Section) -> tuple[float, str]:
        """Return the flow rate through the filled part of the section, and its regime."""
        if self.manning:
            parts = sum(part.area * (part.D_h / 4) ** (2 / 3) for part in filled.split())
            rate = parts * math.sqrt(self.slope) / self.manning
            Re = 4 * inertia_of(fluid) * rate / (filled.perimeter * fluid.viscosity)
            if (regime := regimes.regime(Re)) != "turbulent":
                warn(
                    f"At Re = {Re:.4g} the flow is {regime}, but Manning's formula is for rough "
                    "turbulent flow. Give the roughness instead."
                )
            return rate, regime
        length, laws = _ENDLESS * filled.D_h, {"diameter": self.diameter, "friction": self.friction}
        duct = Duct(filled, length=length, roughness=self.roughness or 0, **laws)  # type: ignore[arg-type]
        point = duct.operate(fluid, head_loss=self.slope * length)
        return point.flow_rate, point.regime

    def _trial_rate(self, fluid: Fluid, depth: float) -> float:
        """Return the flow rate without any warning. It is 0 if the roughness fills the flow."""
        filled = self.section.filled(depth)
        if (self.roughness or 0) >= max(part.D_h for part in filled.split()) / 2:
            return 0.0
        with collected_warnings():
            return self._rate(fluid, filled)[0]

    def _normal_depth(self, fluid: Fluid, rate: float) -> float:
        geometry = geometry_of(self.section)
        low, high = (corner.imag for corner in geometry.box)
        curves = geometry.outline.curves
        is_level = ~curves.curved & (abs(curves.chord.imag) < 0.1 * abs(curves.chord.real))
        ledges = np.minimum(curves.start.imag, curves.end.imag)[is_level] - low
        rate_at = cache(partial(self._trial_rate, fluid))
        depths, (most, at) = normal_depths(rate_at, rate, high - low, ledges)
        if not depths:
            raise DuctError(self._message(_TOO_MUCH, [rate, most], [at]))
        if abs(rate_at(depths[0]) / rate - 1) > 1e-4:
            raise DuctError(
                f"{rate:.4g} m³/s would run shallower than the roughness. Check their units."
            )
        if len(depths) > 1:
            warn(self._message(_TWO_DEPTHS, [], depths))
        return depths[0]

    def _message(self, template: str, rates: list[float], depths: list[float]) -> InUnits:
        """Fill a message with flow rates and then depths, in the units that the user chose."""

        def wording(display: Display) -> str:
            echo_rate = display.unit(DISCHARGE).echo
            echo_depth = size_unit(self.section, display).echo
            return template.format(*map(echo_rate, rates), *map(echo_depth, depths))

        return InUnits(wording)

    def _warn_of_shape(self, depth: float, pools: int) -> None:
        geometry = geometry_of(self.section)
        (low, high), curves = geometry.box, geometry.outline.curves
        # `run` is positive along a floor, and negative along a roof.
        lowest, run = np.minimum(curves.start.imag, curves.end.imag) - low.imag, curves.chord.real
        flooded = ~(curves.curved | curves.free) & (lowest < depth * (1 - 1e-9))
        if (lid := flooded & (-run > (1 - 1e-9) * (high - low).real)).any():
            warn(self._message(_ROOF, [], [lowest[lid].min()]))
        if pools > self.section.passages:
            warn(self._message(_POOLS.format("{}", pools), [], [depth]))
        ledge = flooded & (lowest > depth / 2) & (abs(curves.chord.imag) < 0.1 * run)
        if run[ledge].sum() > run[flooded & (run > 0)].sum() / 4:
            warn(
                "Shallow water on a flood plain lowers the hydraulic radius, so this flow rate is "
                "too low. Solve the main channel and each plain separately, and add the flow rates."
            )

    def operate(
        self, fluid: Fluid, *, depth: float | None = None, flow_rate: float | None = None
    ) -> ChannelPoint:
        """Compute the flow rate at a depth, or the normal depth of a flow rate.

        Give exactly one of `depth` and `flow_rate`.

        Parameters
        ----------
        fluid : Fluid
            The liquid.
        depth : float, optional
            The depth above the lowest point, in m.
        flow_rate : float, optional
            The volume flow rate, in m³/s. If several depths carry it, the lowest is returned.

        Returns
        -------
        ChannelPoint
            The result. In turbulent flow it is only as accurate as n or the friction law. In
            laminar flow, Darcy's law uses the computed fRe of the filled section.

        Raises
        ------
        DuctError
            If the depth is above the top of the section, or the flow rate is above its capacity.

        Warns
        -----
        DuctWarning
            If there are two normal depths, or Manning's formula is used below Re = 4000. There is
            also a warning if the water forms separate pools, covers a flood plain, or rises above
            the lower bank.

        Examples
        --------
        A rectangular channel that is 2 m wide and 1 m deep has R = 0.5 m.

        >>> from ductfem import Channel, Fluid, shapes
        >>> flume = Channel(shapes.rectangle(2, 1.5), slope=0.0009, manning=0.015)
        >>> water = Fluid(1000, 1e-3)
        >>> round(flume.operate(water, depth=1).flow_rate, 3)
        2.52
        >>> round(flume.operate(water, flow_rate=2.52).depth, 3)
        1.0
        """
        check_fluid(fluid, "A channel")
        density = density_for("A channel", fluid.density)
        name, value = one_of(_GIVENS, depth=depth, flow_rate=flow_rate)
        positive(name, value)
        depth = value if name == "depth" else self._normal_depth(fluid, value)
        filled = self.section.filled(depth)
        rate, regime = self._rate(fluid, filled)
        self._warn_of_shape(depth, filled.passages)
        rate = rate if name == "depth" else value
        area, radius, width = filled.area, filled.D_h / 4, surface_width(geometry_of(filled))
        velocity = rate / area
        chezy = velocity / math.sqrt(radius * self.slope)
        return ChannelPoint(
            depth=depth,
            flow_rate=rate,
            velocity=velocity,
            Froude=velocity * math.sqrt(width / (GRAVITY * area)),
            area=area,
            perimeter=filled.perimeter,
            top_width=width,
            hydraulic_radius=radius,
            Re=density * velocity * filled.D_h / fluid.viscosity,
            regime=regime,
            darcy_f=8 * GRAVITY / chezy**2,
            manning=radius ** (1 / 6) / chezy,
            chezy=chezy,
            wall_shear=density * GRAVITY * radius * self.slope,
            section=filled,
        )
