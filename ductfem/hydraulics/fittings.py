"""Fittings, each of which loses the pressure K ρV²/2 at the velocity V of its duct.

The coefficients are for turbulent flow in round pipes, and may differ twofold between makers.
"""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ductfem.base.errors import DuctError, warn
from ductfem.base.units import METRES
from ductfem.base.values import is_quantity, non_negative
from ductfem.geometry.section import Section
from ductfem.hydraulics.catalogue import look_up

# These values of K are from Çengel & Turner, Fundamentals of Thermal-Fluid Sciences, chapter 14.
_FIXED = {
    "protruding inlet": 0.8,
    "sharp inlet": 0.5,
    "slightly rounded inlet": 0.12,
    "rounded inlet": 0.03,
    "exit": 1.0,
    "flanged 90 elbow": 0.3,
    "threaded 90 elbow": 0.9,
    "mitred 90 elbow": 1.1,
    "tee through": 0.9,
    "tee branch": 2.0,
    "open gate valve": 0.2,
    "half shut gate valve": 2.1,
    "three quarters shut gate valve": 17.0,
    "open globe valve": 10.0,
    "open angle valve": 5.0,
    "swing check valve": 2.0,
}
# The K of these depends on the size (Hooper 1981). The values are their names in `fluids`.
_BY_SIZE = {
    "long radius 90 elbow": "Elbow, 90°, Long-radius (R/D = 1.5), All types",
    "45 elbow": "Elbow, 45°, Standard (R/D = 1), All types",
    "180 return elbow": "Elbow, 180°, Standard (R/D = 1), Flanged/welded",
    "open ball valve": "Valve, Ball, Reduced trim, Beta = 0.9",
    "open plug valve": "Valve, Plug, Reduced trim, Beta = 0.8",
    "open butterfly valve": "Valve, Butterfly,",
    "open diaphragm valve": "Valve, Diaphragm, Dam type",
    "lift check valve": "Valve, Check, Lift",
}
# Hooper's factor 1 + 1 in/D has no limit, and would give K = 10 for an elbow of 0.5 mm.
_SMALLEST = METRES["in"] / 4
_ALIASES = {"inlet": "sharp inlet", "gate valve": "open gate valve"}
_CHANGES = ("expansion", "contraction")
# A number before a name is a count, unless it is the angle of an elbow.
_COUNTED = re.compile(r"\s*(?:([0-9]{1,6})\s*[x×*]|(?!(?:45|90|180)\b)([0-9]{1,6})\s)\s*(.*)", re.S)

MinorLoss = float | str | Mapping[str, Section] | Iterable[float | str | Mapping[str, Section]]


class Fitting(NamedTuple):
    """One item of a duct's minor loss.

    For a plain number, `name` is empty and `amount` is K. For a named fitting, `amount` is how many
    there are. For an expansion or a contraction, it is the area of the other section.
    """

    name: str
    amount: float

    def K(self, section: Section, scale: float = 1) -> float:
        """Return the loss coefficient in a duct of this section, enlarged by `scale`."""
        if self.name in _CHANGES:
            area = section.area * scale**2
            small, large = sorted((area, self.amount))
            return _sudden_K(self.name, small / large) * (area / small) ** 2
        if self.name in _BY_SIZE:
            from fluids.fittings import Hooper2K

            inches = max(section.D_h * scale, _SMALLEST) / METRES["in"]
            return self.amount * float(Hooper2K(inches, math.inf, name=_BY_SIZE[self.name]))
        return self.amount * _FIXED.get(self.name, 1)

    def is_at_outlet(self, section: Section) -> bool:
        if self.name in _CHANGES:
            return (self.name == "expansion") == (self.amount > section.area)
        return self.name == "exit"

    @property
    def is_check_valve(self) -> bool:
        return "check" in self.name and self.amount > 0


def _sudden_K(change: str, ratio: float) -> float:
    """Return K at the velocity of the smaller duct, whose area is `ratio` times the larger's.

    An expansion has Borda and Carnot's loss. A contraction has the same loss after its vena
    contracta, whose area is from Potter et al.
    """
    from fluids.fittings import diffuser_sharp

    if change == "expansion":
        return float(diffuser_sharp(math.sqrt(ratio), 1))
    return (1 / (0.62 + 0.38 * ratio**3) - 1) ** 2


def _fitting(item: object) -> Fitting:
    if isinstance(item, Mapping):
        change, other = next(iter(item.items()), (None, None))
        other = getattr(other, "section", other)
        if len(item) != 1 or change not in _CHANGES or not isinstance(other, Section):
            raise DuctError(
                f"minor_loss has {item!r}. For a change of section, give 'expansion' or "
                "'contraction' with the other section."
            )
        return Fitting(change, other.area)
    if not isinstance(item, str):
        return Fitting("", non_negative("minor_loss", item))
    counted = _COUNTED.fullmatch(item)
    count, name = (int(counted[1] or counted[2]), counted[3]) if counted else (1, item)
    name = re.sub(r"(?i)\bdeg(rees?)?\b", "", name)
    known = look_up("minor_loss", name, "fitting", [*_FIXED, *_BY_SIZE, *_ALIASES])
    return Fitting(_ALIASES.get(known, known), count)


def fittings_of(given: MinorLoss) -> tuple[Fitting, ...]:
    if isinstance(given, float | int):
        return (Fitting("", non_negative("minor_loss", given)),)
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    several = several and not is_quantity(given) and getattr(given, "ndim", 1) > 0
    return tuple(map(_fitting, given if several else [given]))


def total_K(fittings: Iterable[Fitting], section: Section, scale: float = 1) -> float:
    return math.fsum([fitting.K(section, scale) for fitting in fittings])


def has_check_valve(fittings: Iterable[Fitting]) -> bool:
    return any(fitting.is_check_valve for fitting in fittings)


def warning_key(fittings: Iterable[Fitting], section: Section) -> tuple[object, ...]:
    """Return all that `warn_of_fittings` depends on, apart from the regime and the direction."""
    return tuple(
        (f.name, f.is_check_valve, f.name in _BY_SIZE and section.D_h < _SMALLEST)
        for f in fittings
        if f.name
    )


def warn_of_fittings(
    fittings: tuple[Fitting, ...], D_h: float, regime: str, velocity: float
) -> None:
    """Warn if the coefficients are used in laminar flow, in a tiny duct or in backward flow."""
    names = [fitting.name for fitting in fittings if fitting.name]
    if regime == "laminar" and names:
        warn(
            "The flow is laminar, but the fittings' coefficients are for turbulent flow in round "
            "pipes. They may lose several times as much."
        )
    if D_h < _SMALLEST and (by_size := [name for name in names if name in _BY_SIZE]):
        warn(
            f"The loss coefficient of the {by_size[0]} is for pipe fittings, and is not "
            f"extrapolated below {_SMALLEST * 1000:g} mm. The value at that size is used, and may "
            "be off by a factor of 2. Give the maker's K as a number if you have it."
        )
    if velocity >= 0:
        return
    if valves := [fitting.name for fitting in fittings if fitting.is_check_valve]:
        warn(f"The flow runs backwards, which the {valves[0]} would not allow. Check its sign.")
    elif directed := [name for name in names if re.search("inlet|exit", name) or name in _CHANGES]:
        warn(f"The flow runs backwards, but the K of the {directed[0]} is for forward flow.")
