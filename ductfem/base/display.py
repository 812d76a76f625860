"""Results in the units that the user typed, or else in those that go with them.

Outside a command nothing is typed, so all is SI but a section's size, which follows its file.
"""

import math
import re
from typing import NamedTuple

from ductfem.base import units
from ductfem.base.digits import plain
from ductfem.base.units import Kind, Typed, typed_units
from ductfem.geometry.section import Section, geometry_of

_CUSTOMARY = re.compile(
    r"(?i)^(in|ft|foot|feet|yd|mils?$|mile|lb|k?gal|k?bbl|barrel|[gcbf]p[mhds]|mgd|cf[ms]|ps[if]|iwc)"
)
_SIZES = ("nm", "um", "mm", "cm", "m", "mil", "in", "ft")
_SMALL_FLOWS = ("nL/min", "uL/min", "mL/min", "L/min")


class Unit(NamedTuple):
    name: str
    size: float = 1.0  # in SI
    zero: float = 0.0

    def of(self, value: float) -> float:
        return (value - self.zero) / self.size

    def text(self, value: float, digits: int = 4) -> str:
        """Four digits are already more than a turbulent correlation knows."""
        if math.isinf(value):
            return "infinite"
        return f"{plain(self.of(value), digits) if self.of(value) else 0} {self.name}".rstrip()

    def echo(self, value: float) -> str:
        """Of an input: without trailing zeros."""
        return f"{self.of(value):.5g} {self.name}".rstrip()

    def label(self, symbol: str) -> str:
        return f"{symbol} ({typeset(self.name)})" if self.name else symbol

    def power(self, power: int) -> "Unit":
        return Unit(self.name and f"{self.name}^{power}", self.size**power) if power != 1 else self


class _Role(NamedTuple):
    kind: Kind
    follows: tuple[str, ...]  # the inputs whose unit it takes
    metric: str
    customary: str
    for_gas: str = ""


_HEADS = ("head_loss", "head", "elevation", "rise")
_ROLES = {
    "flow_rate": _Role(units.FLOW_RATE, ("flow_rate", "outflow"), "m^3/s", "gpm", "cfm"),
    "discharge": _Role(units.FLOW_RATE, ("flow_rate",), "m^3/s", "cfs"),
    "mass_flow": _Role(units.MASS_FLOW, ("mass_flow", "flow_rate"), "kg/s", "lb/s"),
    "velocity": _Role(units.VELOCITY, ("velocity", "wall_speed"), "m/s", "ft/s", "fpm"),
    "pressure": _Role(units.PRESSURE, ("pressure_drop", "pressure", "head"), "Pa", "psi", "inwg"),
    "shear": _Role(units.PRESSURE, ("yield_stress",), "Pa", "lbf/ft^2"),
    "head": _Role(units.LENGTH, _HEADS, "m", "ft"),
    "length": _Role(units.LENGTH, ("length",), "m", "ft"),
    "power": _Role(units.POWER, ("power",), "W", "hp"),
    "heat": _Role(units.POWER, (), "W", "Btu/h"),
    "h": _Role(Kind("a film coefficient", "W/(m**2*K)", ""), (), "W/(m^2 K)", "Btu/(h ft^2 degF)"),
    "force": _Role(Kind("a force", "N", ""), (), "N", "lbf"),
    "temperature": _Role(units.TEMPERATURE, ("wall_temperature", "temperature"), "K", "degF"),
}
# The inputs that tell which system the user thinks in, the most telling first.
_TELLING = ("flow_rate", "outflow", "mass_flow", "pressure_drop", "velocity", "head_loss", "length")


def _unit(name: str, kind: Kind) -> Unit:
    zero = units.converted(0, name, kind) or 0.0
    return Unit(name, (units.converted(1, name, kind) or 1.0) - zero, zero)


def note(fact: str) -> None:
    """ "us" asks for US units, and "gas" says that the fluid is one."""
    typed_units()[fact] = Typed(0, units.NUMBER, fact)


def _is_customary() -> bool:
    noted = typed_units()
    lengths = [found for found in noted.values() if found.kind is units.LENGTH]
    telling = [noted[name] for name in _TELLING if name in noted] + lengths
    return "us" in noted or bool(telling and _CUSTOMARY.match(telling[0].unit))


def unit_for(role: str, typical: float = 0) -> Unit:
    """`typical` is a value in SI, by which a small flow gets a small unit."""
    own, noted = _ROLES[role], typed_units()
    for found in filter(None, map(noted.get, own.follows)):
        fits = found.kind.si == own.kind.si and found.kind is not units.ABSOLUTE
        if fits and ("us" not in noted or _CUSTOMARY.match(found.unit)):
            return _unit(found.unit, found.kind)
    if _is_customary():
        unit = _unit(own.for_gas if "gas" in noted and own.for_gas else own.customary, own.kind)
        # Nobody measures a trickle in gallons.
        if "us" in noted or not 0 < abs(typical) < 1e-3 * unit.size:
            return unit
    if role == "flow_rate" and 0 < abs(typical) < 0.01 and set(noted) - {"gas"}:
        sizes = [Unit(name, 1e-12 / 60 * 1000**k) for k, name in enumerate(_SMALL_FLOWS)]
        return next((unit for unit in reversed(sizes) if abs(typical) >= unit.size), sizes[0])
    return Unit(own.metric)


def pump_unit(weight: float) -> Unit:
    """For a pump's head, which for a fan is told as a pressure. `weight` is ρg."""
    if "gas" not in typed_units():
        return unit_for("head")
    pressure = unit_for("pressure")
    return pressure._replace(size=pressure.size / weight)


def as_typed(name: str, si: str) -> Unit:
    """For echoing one input."""
    found = typed_units().get(name)
    return _unit(found.unit, found.kind) if found else Unit(si)


def size_unit(section: Section) -> Unit:
    """For the section's own lengths."""
    geometry = geometry_of(section)
    if not geometry.in_metres:
        return Unit("")
    metres = geometry.source.metres if geometry.source else 1.0
    name = next((n for n in _SIZES if abs(units.METRES[n] / metres - 1) < 1e-9), None)
    name = name or ("mm" if metres < 0.1 else "m")
    if "us" in typed_units() and not _CUSTOMARY.match(name):
        name = "in"
    return Unit(name, units.METRES[name])


def ratio(above: Unit, below: Unit) -> Unit:
    if (above.name, below.name) == ("Pa", "m^3/s"):
        return Unit("Pa s/m^3")
    under = f"({below.name})" if "/" in below.name else below.name
    return Unit(f"{above.name}/{under}", above.size / below.size)


_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "+")


def typeset(text: str) -> str:
    """Our own numbers and units for a page or a figure: m², µm, 2.5×10⁻⁷."""
    text = re.sub(r"\^(-?[0-9]+)", lambda m: m[1].translate(_RAISED), text)
    text = re.sub(
        r"(?<=[0-9])e([-+][0-9]+)", lambda m: f"×10{str(int(m[1])).translate(_RAISED)}", text
    )
    return re.sub(r"\bu(?=(m|L|l)(\b|[²³⁴⁻]))|\bmu\b", "µ", text)
