"""`Quantity`: the one declaration from which a value is printed, saved and documented.

The quantities that several results share are declared here, and the others in their views.
"""

import math
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any, NamedTuple

from ductfem.base import digits, display
from ductfem.base.display import PLAIN, Display, Measure, Unit


class Accuracy(NamedTuple):
    """How far a value can be trusted. `write` gives only the digits that this justifies."""

    words: str
    write: Callable[[float, Any], str]  # takes the value, and the result that it belongs to


def estimate(words: str, error_of: Callable[[Any], float]) -> Accuracy:
    """Return the accuracy of a value whose relative error can be found from its result."""
    return Accuracy(words, lambda value, result: digits.estimated(value, error_of(result)))


def _between_bounds(value: float, result: Any) -> str:
    # These limits hold both for a multiple of the bounded value and for its reciprocal.
    least = 1 - result.error
    return digits.bounded(value * least, value / least if least else math.inf) if value else "0"


EXACT = Accuracy("", lambda value, _: f"{value:.7g}")
BOUNDED = Accuracy("bounded", _between_bounds)
ESTIMATED = estimate("within the estimate `error`", lambda r: max(r.error, r.tol / 10))
CORRELATED = Accuracy("that of the friction law", lambda v, _: digits.plain(v, 4))
GIVEN = CORRELATED._replace(words="")


class Quantity(NamedTuple):
    name: str  # which is the JSON key, the CSV column and, by default, the result's attribute
    meaning: str
    measure: Measure = PLAIN
    accuracy: Accuracy = EXACT
    on_screen: bool = True  # False keeps a detail to files and reports
    costly: bool = False  # True if it costs more than a solve, so that large tables leave it out
    read: Callable[[Any], Any] | None = None
    remark: Callable[[Any, Display], str] | None = None  # is added to the meaning, for one result
    write: Callable[[Any], str] | None = None  # gives the text, if it is not a number and a unit
    columns: tuple[str, ...] = ()  # the CSV columns of a pair
    in_rows: bool = True  # False keeps it out of the rows of a sweep

    def value(self, result: Any) -> Any:
        return self.read(result) if self.read else getattr(result, self.name)

    def end(self, index: int) -> "Quantity":
        """Return one of the two values of a pair, under the name of its column."""

        def read(result: Any) -> Any:
            return (pair := self.value(result)) and pair[index]

        return Quantity(self.columns[index], self.meaning, self.measure, CORRELATED, read=read)

    def text(self, result: Any, unit: Unit) -> str:
        if self.write:
            return self.write(result)
        match value := self.value(result):
            case None | str():
                return value or ""
            case bool():
                return "yes" if value else "no"
            case [float() as low, float() as high] if self.accuracy is BOUNDED:
                return unit.after(" to ".join(digits.outward(unit.of(low), unit.of(high))))
            case [*items]:
                return unit.after(", ".join(self._number(item, result, unit) for item in items))
        return unit.after(self._number(value, result, unit))

    def _number(self, value: float | str, result: Any, unit: Unit) -> str:
        return value if isinstance(value, str) else self.accuracy.write(unit.of(value), result)


def details(*quantities: Quantity) -> list[Quantity]:
    """Keep these quantities off the screen. Files and reports still have them."""
    return [quantity._replace(on_screen=False) for quantity in quantities]


def of_part(part: str, quantities: Iterable[Quantity]) -> list[Quantity]:
    """Read these quantities from an attribute of the result, such as its "section"."""
    return [each._replace(read=attrgetter(f"{part}.{each.name}")) for each in quantities]


def record_of(result: Any, quantities: Iterable[Quantity]) -> dict[str, Any]:
    return {quantity.name: quantity.value(result) for quantity in quantities}


def errors(meaning: str) -> list[Quantity]:
    """Return the quantities that say how accurate a solve is."""
    return [
        Quantity(
            "error",
            meaning,
            write=lambda result: f"{result.error:.1e}",
            remark=lambda r, _: f"{'within' if r.converged else 'NOT within'} tol={r.tol:g}",
        ),
        Quantity("converged", "whether the error is within tol", on_screen=False),
        Quantity("tol", "relative error that was asked for", on_screen=False),
    ]


AREA = Quantity("area", "flow area", display.AREA)
PERIMETER = Quantity("perimeter", "wetted perimeter", display.SIZE)
D_H = Quantity("D_h", "hydraulic diameter, 4 area/perimeter", display.SIZE)
FRE = Quantity("fRe", "Darcy friction factor times Re", PLAIN, BOUNDED)
D_EFF = Quantity("D_eff", "effective diameter for turbulent friction", display.SIZE, BOUNDED)
FLOW_RATE = Quantity("flow_rate", "volume flow rate", display.FLOW_RATE, CORRELATED)
VELOCITY = Quantity("velocity", "mean velocity", display.VELOCITY, CORRELATED)
RE = Quantity("Re", "Reynolds number based on D_h", PLAIN, CORRELATED)
REGIME = Quantity("regime", "flow regime")
DARCY_F = Quantity("darcy_f", "Darcy friction factor", PLAIN, CORRELATED)
WALL_SHEAR = Quantity("wall_shear", "mean wall shear", display.SHEAR, CORRELATED)
SHARES = Quantity("shares", "each passage's share of the flow", PLAIN, CORRELATED, on_screen=False)
ENTRANCE_LENGTH = Quantity(
    "entrance_length",
    "estimated length over which the flow develops",
    display.LENGTH,
    Accuracy("an estimate, usually within 7%", lambda value, _: digits.plain(value, 2)),
    costly=True,
)
COUNT = Quantity("count", "number of identical ducts in parallel")
DENSITY = Quantity("density", "density of the fluid", Measure("kg/m^3"))
NEWTONIAN = details(DENSITY, Quantity("viscosity", "dynamic viscosity", Measure("Pa s")))
NON_NEWTONIAN = details(
    DENSITY,
    Quantity("consistency", "consistency K of the fluid", Measure("Pa s^n")),
    Quantity("index", "flow index n of the fluid"),
    Quantity("yield_stress", "yield stress of the fluid", display.SHEAR),
)
