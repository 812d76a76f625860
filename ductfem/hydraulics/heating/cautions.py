"""Warn where something that the heat transfer leaves out would matter, and say by how much."""

import math
from contextlib import suppress

import numpy as np

from ductfem.base.digits import plain
from ductfem.base.display import TEMPERATURE, Display, InUnits
from ductfem.base.errors import DuctError, warn
from ductfem.heat.correlations import GNIELINSKI_HIGHEST_RE, GNIELINSKI_PR
from ductfem.heat.entrance import NEAR_INLET
from ductfem.heat.resistances import HeatedWalls
from ductfem.heat.solid import block_of
from ductfem.hydraulics.cautions import UNEVEN_BETA, warn_of_phase_change
from ductfem.hydraulics.fluid import GRAVITY, Fluid, is_gas
from ductfem.hydraulics.heating.balance import Rises, rises
from ductfem.hydraulics.heating.properties import NamedFluid
from ductfem.hydraulics.heating.stream import STATIONS, Stream, thermal_properties

# An effect is worth a warning once it changes h by this share, or a property by the next.
_NOTABLE, _NOTABLE_PROPERTY = 0.1, 0.15
# Below this Péclet number, conduction along the fluid matters.
_LEAST_PECLET = 50
# Conduction along the solid matters once it carries this share of what the fluid does.
_MOST_ALONG_SOLID = 0.01
# The heat of friction matters once it is this share of the walls' rise in temperature.
_MOST_FRICTION = 0.05
# Passages count as unlike if their D_h differ by more than this factor.
_UNLIKE = 1.05


def _compared(ratio: float) -> str:
    if ratio >= 2:
        return f"{plain(ratio, 2)} times as high"
    return f"{abs(ratio - 1):.0%} {'higher' if ratio > 1 else 'lower'}"


def _of_developing_velocity(stream: Stream, walls: HeatedWalls, found: Rises) -> None:
    if stream.turbulence:
        gain = (stream.model.flow.D_h / stream.length) ** (2 / 3) * stream.turbulence
        if gain <= _NOTABLE:
            return
    other = rises(stream, walls, developing=True)
    if (gain := other.Nu_mean / found.Nu_mean) > 1 + _NOTABLE:
        if walls.condition == "T":
            result = f"the heat rate {_compared(other.effectiveness / found.effectiveness)}"
        else:
            result = f"the walls' rise at the outlet {_compared(other.wall[-1] / found.wall[-1])}"
        warn(
            "The velocity is taken as fully developed. If it is uniform where the heating starts, "
            f"h is about {_compared(gain)}, and {result}. Include that with developing=True "
            "(--developing)."
        )


def _of_correlation(stream: Stream, found: Rises) -> None:
    low, high = GNIELINSKI_PR
    if not low <= stream.Pr <= high or stream.Re > GNIELINSKI_HIGHEST_RE:
        warn(
            f"Gnielinski's correlation holds for Pr from {low:g} to {high:g}, and for Re up to "
            f"{GNIELINSKI_HIGHEST_RE:.0e}. Here Pr is {stream.Pr:.3g} and Re is {stream.Re:.3g}, "
            "so h is not reliable."
        )
    D_h = stream.model.passages.D_h
    if len(D_h) == 1 and stream.model.flow.beta > UNEVEN_BETA:
        warn(
            "The correlation gives one h for all the walls. In this section's narrow corners or "
            "gaps the true h is lower, so a thin wall there runs hotter."
        )
    if len(D_h) > 1 and (D_h.max() > _UNLIKE * D_h.min() or found.effectiveness > _NOTABLE):
        walls = stream.model.passages.area / D_h
        starved = float((walls / walls.sum() / stream.shares).max())
        size = ""
        if starved > _UNLIKE:
            times = plain(starved, 2)
            size = f" Under one flux, one of them would warm {times} times as much as the mean."
        verdict = " The peak is then not usable." if starved * found.effectiveness > 1 else ""
        warn(
            "Beyond laminar flow, the passages are taken as one mixed stream with one h. A passage "
            f"that gets less flow or more heat than the others runs hotter.{size}{verdict}"
        )


def warn_of_flow(stream: Stream, walls: HeatedWalls, found: Rises, developing: bool) -> None:
    """Give the warnings that hold whatever the temperatures are."""
    if not developing:
        _of_developing_velocity(stream, walls, found)
    if stream.turbulence:
        _of_correlation(stream, found)
    if (peclet := stream.Re * stream.Pr) < _LEAST_PECLET:
        warn(f"At Re Pr = {peclet:.2g}, heat is also conducted along the fluid, which is left out.")
    if math.isinf(found.peak[-1]):
        warn(
            "Under a uniform flux (H2), the tip of a cusp gets infinitely hot. A real wall "
            "conducts that heat away, so give the solid, or use the condition H1."
        )
    if walls.solid and stream.turbulence < 1 and stream.x_star < NEAR_INLET / 10:
        warn(
            f"At x* = {stream.x_star:.1e} the heated layer is thinner than the mesh. The result is "
            f"extrapolated from x* = {NEAR_INLET:.0e}, and may be over 10% off."
        )
    if walls.solid and walls.condition != "T":
        conductivity = walls.solid.conductivity_ratio * stream.conductivity
        along = conductivity * block_of(walls.solid).solid.area * stream.model.count / stream.length
        if (share := along / stream.capacity_rate) > _MOST_ALONG_SOLID:
            warn(
                f"Conduction along the solid is left out, though it is {share:.2g} times what the "
                "fluid carries (k A/(L ṁ c_p)). It evens out the solid's temperature, so the true "
                "peak is lower, and the inlet end is warmer."
            )


def _of_properties(used: Fluid, in_bulk: Fluid) -> None:
    names = ("viscosity", "density", "conductivity")
    ratios = {name: getattr(in_bulk, name) / getattr(used, name) for name in names}
    name = max(ratios, key=lambda name: abs(ratios[name] - 1))

    def wording(display: Display) -> str:
        taken, mean = (display.unit(TEMPERATURE).text(f.temperature or 0) for f in (used, in_bulk))
        return (
            f"The fluid's properties are taken at {taken}. At its mean temperature of {mean}, its "
            f"{name} is {_compared(ratios[name])}, which changes the pressure drop. Include that "
            "with mean_properties=True (--mean-properties)."
        )

    if abs(ratios[name] - 1) > _NOTABLE_PROPERTY:
        warn(InUnits(wording))


def _of_wall_layer(in_bulk: Fluid, at_wall: Fluid, D_h: float, Nu: float) -> None:
    ratio = in_bulk.viscosity / at_wall.viscosity
    if abs(ratio**0.14 - 1) > _NOTABLE:
        warn(
            f"The viscosity at the wall is {1 / ratio:.2g} times that in the bulk. This is left "
            f"out, and by Sieder and Tate's correlation the true h is {_compared(ratio**0.14)}."
        )
    density, conductivity, heat_capacity = thermal_properties(in_bulk)
    buoyancy = GRAVITY * abs(density - thermal_properties(at_wall)[0]) * D_h**3
    rayleigh = buoyancy * density * heat_capacity / (in_bulk.viscosity * conductivity)
    # Free convection, with about Nu = 0.4 Ra^¼, adds to forced convection as a sum of cubes.
    if (gain := (1 + (0.4 * rayleigh**0.25 / Nu) ** 3) ** (1 / 3)) > 1 + _NOTABLE:
        warn(
            f"Buoyancy is left out, but at a Rayleigh number of {rayleigh:.1e} it stirs the flow. "
            f"In a level duct the true h is roughly {_compared(gain)}. In an upright duct it may "
            "be higher or lower."
        )


def _of_friction(stream: Stream, rise: float) -> None:
    """In a gas, the expansion takes up the heat of friction."""
    warming = GRAVITY * (stream.point.head_loss or 0) / thermal_properties(stream.fluid)[2]
    if rise and warming > _MOST_FRICTION * abs(rise) and not is_gas(stream.fluid):
        warn(
            f"The heat of friction is left out. It warms the fluid by about {plain(warming, 2)} K."
        )


def warn_of_temperatures(stream: Stream, found: Rises, inlet: float, drive: float) -> None:
    """Give the warnings that depend on `drive`, which is the load or the wall's rise."""
    fluid = stream.fluid
    _of_friction(stream, drive * float(found.wall[-1]))
    wetted = found.wetted if np.isfinite(found.wetted[-1]) else found.wall
    outlet, hottest = (inlet + drive * float(each[-1]) for each in (found.bulk, wetted))
    warn_of_phase_change(fluid, inlet=inlet, outlet=outlet, wall=hottest)
    wall = inlet + drive * float(np.trapezoid(found.surface, STATIONS))
    # The rest needs a named fluid that has data at these temperatures.
    with suppress(DuctError):
        named = NamedFluid(fluid)
        _of_properties(fluid, in_bulk := named.at((inlet + outlet) / 2))
        _of_wall_layer(in_bulk, named.at(wall), stream.model.flow.D_h, found.Nu_mean)
