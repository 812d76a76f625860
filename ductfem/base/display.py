"""Choose the units in which results are shown.

A `Display` knows which units the user typed. It answers in those, or in others that go with them.
The default `Display` answers in SI.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from ductfem.base import units
from ductfem.base.digits import plain
from ductfem.base.units import Dimension, Typed

_CUSTOMARY = re.compile(
    r"(?i)^(in|ft|foot|feet|yd|mils?$|mile|lb|k?gal|k?bbl|barrel|[gcbf]p[mhds]|mgd|cf[ms]|ps[if]|iwc)"
)
_SIZES = ("nm", "um", "mm", "cm", "m", "mil", "in", "ft")
_SMALL_FLOWS = ("nL/min", "uL/min", "mL/min", "L/min")
# These inputs show which system of units the user thinks in. The most telling comes first.
_TELLING = ("flow_rate", "outflow", "mass_flow", "pressure_drop", "velocity", "head_loss", "length")
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "+")


class Unit(NamedTuple):
    """A unit for display. Its `size` and its `zero` are in SI."""

    name: str
    size: float = 1.0
    zero: float = 0.0

    def of(self, value: float) -> float:
        """Convert a value from SI to this unit."""
        return (value - self.zero) / self.size

    def text(self, value: float, digits: int = 4) -> str:
        """Write a result with its unit. Four digits are more than a correlation can justify."""
        return self.after(plain(self.of(value), digits))

    def echo(self, value: float) -> str:
        """Write an input with its unit, and without trailing zeros."""
        return self.after(f"{self.of(value):.5g}")

    def after(self, number: str) -> str:
        return number if number == "infinite" else f"{number} {self.name}".rstrip()

    def label(self, symbol: str) -> str:
        """Return the label of a chart's axis."""
        return f"{symbol} ({typeset(self.name)})" if self.name else symbol

    def power(self, power: int) -> "Unit":
        return Unit(self.name and f"{self.name}^{power}", self.size**power) if power != 1 else self


class Measure(NamedTuple):
    """What a quantity measures, which decides its unit.

    It takes the unit of the first input in `follows` that was typed with one. Otherwise it takes
    the `metric` or the `customary` unit. With `size_power`, it takes that power of the section's.
    """

    metric: str
    dimension: Dimension = units.NUMBER
    customary: str = ""
    follows: tuple[str, ...] = ()
    for_gas: str = ""
    size_power: int = 0

    @property
    def for_typing(self) -> Dimension:
        """The dimension with which to read a value of this measure that the user typed."""
        if self.dimension is not units.NUMBER or not self.metric:
            return self.dimension
        if self.size_power == 1:
            return units.LENGTH
        return Dimension(f"a quantity in {self.metric}", self.metric, f"1 {self.metric}")


PLAIN = Measure("")
SIZE, AREA = Measure("m", size_power=1), Measure("m^2", size_power=2)
LENGTH = Measure("m", units.LENGTH, "ft", ("length",))
HEAD = Measure("m", units.LENGTH, "ft", ("head_loss", "head", "elevation", "rise"))
FLOW_RATE = Measure("m^3/s", units.FLOW_RATE, "gpm", ("flow_rate", "outflow"), "cfm")
DISCHARGE = Measure("m^3/s", units.FLOW_RATE, "cfs", ("flow_rate",))
MASS_FLOW = Measure("kg/s", units.MASS_FLOW, "lb/s", ("mass_flow", "flow_rate"))
VELOCITY = Measure("m/s", units.VELOCITY, "ft/s", ("velocity", "wall_speed"), "fpm")
PRESSURE = Measure("Pa", units.PRESSURE, "psi", ("pressure_drop", "pressure", "head"), "inwg")
SHEAR = Measure("Pa", units.PRESSURE, "lbf/ft^2", ("yield_stress",))
RESISTANCE = Measure("Pa s/m^3")
FORCE = Measure("N", Dimension("a force", "N"), "lbf")
POWER = Measure("W", units.POWER, "hp", ("power",))
HEAT_RATE = Measure("W", units.POWER, "Btu/h", ("power",))
THERMAL_RESISTANCE = Measure("K/W", Dimension("a thermal resistance", "K/W", "0.05K/W"))
CONDUCTIVITY = Measure("W/(m K)", units.CONDUCTIVITY, follows=("solid_conductivity",))
FILM = Measure("W/(m^2 K)", Dimension("a film coefficient", "W/(m**2*K)"), "Btu/(h ft^2 degF)")
TEMPERATURE = Measure(
    "K", units.TEMPERATURE, "degF", ("wall_temperature", "temperature", "inlet_temperature")
)


def unit_named(name: str, dimension: Dimension) -> Unit:
    zero = units.to_si(0, name, dimension) or 0.0
    return Unit(name, (units.to_si(1, name, dimension) or 1.0) - zero, zero)


@dataclass(frozen=True)
class Display:
    """`typed` holds each input that had a unit, and `us` asks for US units whatever was typed."""

    typed: Mapping[str, Typed] = field(default_factory=dict)
    us: bool = False
    gas: bool = False

    @property
    def _is_customary(self) -> bool:
        telling = [self.typed[name] for name in _TELLING if name in self.typed]
        telling += [typed for typed in self.typed.values() if typed.dimension is units.LENGTH]
        return self.us or bool(telling and _CUSTOMARY.match(telling[0].unit))

    def unit(self, measure: Measure, typical: float = 0) -> Unit:
        """Choose a unit. `typical` is a value in SI, so that a small flow gets a small unit."""
        for typed in filter(None, map(self.typed.get, measure.follows)):
            fits = typed.dimension.si == measure.dimension.si
            if fits and (not self.us or _CUSTOMARY.match(typed.unit)):
                return unit_named(typed.unit, typed.dimension)
        if measure.customary and self._is_customary:
            unit = unit_named(
                (self.gas and measure.for_gas) or measure.customary, measure.dimension
            )
            # Nobody measures a trickle in gallons, or its power in horses.
            is_trickle = measure in (FLOW_RATE, DISCHARGE, POWER) and 0 < unit.of(typical) < 1e-3
            if self.us or not is_trickle:
                return unit
        if measure is FLOW_RATE and 0 < typical < 0.01 and (self.typed or self.us):
            sizes = [Unit(name, 1e-12 / 60 * 1000**k) for k, name in enumerate(_SMALL_FLOWS)]
            return next((unit for unit in reversed(sizes) if typical >= unit.size), sizes[0])
        if measure is TEMPERATURE and self.typed:
            return unit_named("degC", units.TEMPERATURE)
        return Unit(measure.metric)

    def head_unit(self, weight: float) -> Unit:
        """Choose the unit of a head, which for a gas is given as a pressure. `weight` is ρg."""
        pressure = self.unit(PRESSURE)
        return pressure._replace(size=pressure.size / weight) if self.gas else self.unit(HEAD)

    def size_unit(self, metres: float | None) -> Unit:
        """Choose the unit for a section that was drawn in units of this size, or in no unit."""
        if metres is None:
            return Unit("")
        name = next((name for name in _SIZES if abs(units.METRES[name] / metres - 1) < 1e-9), None)
        name = name or ("mm" if metres < 0.1 else "m")
        if self.us and not _CUSTOMARY.match(name):
            name = "in"
        return Unit(name, units.METRES[name])

    def echo(self, name: str, value: float, si_unit: str) -> str:
        """Write an input in the unit in which it was typed."""
        typed = self.typed.get(name)
        return (unit_named(typed.unit, typed.dimension) if typed else Unit(si_unit)).echo(value)

    def message(self, text: str) -> str:
        """Return the text of an error or a warning, with any quantities in these units."""
        return text.wording(self) if isinstance(text, InUnits) else text


class InUnits(str):
    """A message that quotes quantities. It reads in SI, and a `Display` can restate it."""

    wording: Callable[[Display], str]

    def __new__(cls, wording: Callable[[Display], str]) -> Self:
        message = super().__new__(cls, wording(Display()))
        message.wording = wording
        return message

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (str(self),)


def typeset(text: str) -> str:
    """Typeset our own numbers and units for a page or a figure, as in m², µm and 2.5×10⁻⁷."""
    text = re.sub(r"\^(-?[0-9]++)(?!\.[0-9])", lambda m: m[1].translate(_SUPERSCRIPTS), text)
    text = re.sub(
        r"(?<=[0-9])e([-+][0-9]+)", lambda m: f"×10{str(int(m[1])).translate(_SUPERSCRIPTS)}", text
    )
    return re.sub(r"\bu(?=(m|L|l)(\b|[²³⁴⁻]))|\bmu\b", "µ", text)
