"""A duct's results as rows of text, in the user's units."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from ductfem.base import display
from ductfem.base.display import Unit, unit_for
from ductfem.base.units import MASS_FLOW, typed_units
from ductfem.hydraulics.duct import AnyFluid, Duct, passages_of
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar import regimes
from ductfem.laminar.peak_shear import sharpest_corner
from ductfem.writers.records import Record

Rows = list[tuple[str, ...]]

_ROLES = {
    "mass_flow": "mass_flow",
    "velocity": "velocity",
    "pressure_drop": "pressure",
    "head_loss": "head",
    "power": "power",
    "wall_shear": "shear",
    "peak_wall_shear": "shear",
    "wall_force": "force",
    "entrance_length": "length",
}
_SIZES = {"D_h": 1, "D_eff": 1, "area": 2}
_RATES = ("flow_rate", "mass_flow", "velocity", "pressure_drop", "head_loss")
_ROWS = (
    *_RATES,
    "resistance",
    "power",
    "wall_shear",
    "peak_wall_shear",
    "wall_force",
    "darcy_f",
    "fanning_f",
)
_COLUMNS = (*_RATES, "wall_shear", "wall_force", "darcy_f", "Re")


class Answer(NamedTuple):
    duct: Duct
    point: OperatingPoint
    scale: float | None  # of the section, if it was sized

    def record(self) -> Record:
        geometry = {name: getattr(self.duct.flow, name) for name in ("D_h", "area", "perimeter")}
        return asdict(self.point) | geometry | ({"scale": self.scale} if self.scale else {})


def unit_of(name: str, answer: Answer) -> Unit:
    flow_rate = unit_for("flow_rate", answer.point.flow_rate)
    if name in _SIZES:
        return display.size_unit(answer.duct.section).power(_SIZES[name])
    if name == "resistance":
        return display.ratio(unit_for("pressure"), flow_rate)
    if name == "flow_rate":
        return flow_rate
    return (
        unit_for(_ROLES[name], answer.point.power * (name == "power"))
        if name in _ROLES
        else Unit("")
    )


def _wanted(names: Sequence[str], point: OperatingPoint) -> list[str]:
    by_mass = any(found.kind is MASS_FLOW for found in typed_units().values())
    # A resistance is a constant only in laminar flow.
    unwanted = ["mass_flow"] * (not by_mass) + ["resistance"] * (point.regime != "laminar")
    return [name for name in names if name not in unwanted and getattr(point, name) is not None]


def point_rows(answer: Answer, alone: Answer | None) -> tuple[Rows, Rows]:
    """The state beside a round-pipe calculator's, and the section's own figures."""
    ours: dict[str, Any] = answer.record()
    theirs: dict[str, Any] = alone.record() if alone else {}
    rows: Rows = [("", "this section", "by D_h alone" * bool(alone))]
    rows.append(("regime", answer.point.regime, alone.point.regime if alone else ""))
    sizes = ("scale", "D_h", "area") if answer.scale else ()
    for name in (*sizes, *_wanted(_ROWS, answer.point), "Re", "Re_eff"):
        mine, other, unit = ours[name], theirs.get(name), unit_of(name, answer)
        beside = unit.text(other) if other is not None and name != "Re_eff" else ""
        if beside and mine and math.isfinite(mine) and abs(change := other / mine - 1) >= 5e-4:
            beside += f"  ({change:+.1%})" if math.isfinite(change) else ""
        rows.append((name, unit.text(mine), beside))
        if name == "resistance" and unit.size != 1:
            rows.append(("", Unit("Pa s/m^3").text(mine), ""))
    flow, entrance = answer.duct.flow, answer.point.entrance_length
    extras: Rows = [
        (name, unit_of(name, answer).text(getattr(flow, name)), "")
        for name in ("fRe", "D_h", "D_eff")
    ]
    if entrance is None:
        return rows, [extras[1], ("entrance_length", "", "(not known for such a fluid)")]
    extras.append(("entrance_length", unit_for("length").text(entrance, 2), "(estimate)"))
    return rows, extras


def curve_rows(answers: Sequence[Answer]) -> Rows:
    """A head, the units, and a row for each point."""
    largest = max(answers, key=lambda answer: abs(answer.point.flow_rate))
    names = ["D_h"] * bool(largest.scale) + _wanted(_COLUMNS, largest.point)
    units = [unit_of(name, largest) for name in names]
    rows: Rows = [(*names, "regime"), (*(unit.name for unit in units), "")]
    for answer in answers:
        values = (getattr(answer.duct.flow if n == "D_h" else answer.point, n) for n in names)
        cells = (unit._replace(name="").text(v) for unit, v in zip(units, values, strict=True))
        rows.append((*cells, answer.point.regime))
    return rows


def division(answer: Answer, fluid: Fluid) -> str:
    """How many of several passages are in each regime, and what they carry."""
    passages = passages_of(answer.duct)
    speeds = passages.speeds_at_rate(fluid, abs(answer.point.flow_rate))
    kinds = regimes.regimes(regimes.effective_Re(passages.reynolds(fluid, speeds), passages.fRe))
    rates = speeds * passages.area if speeds.any() else passages.area
    parts = [
        f"{chosen.sum()} {kind} with {100 * rates[chosen].sum() / rates.sum():.3g}% of the flow"
        for kind in reversed(regimes.REGIMES)
        if (chosen := kinds == kind).any()
    ]
    return f"Passages in parallel: {', '.join(parts)}"


def peak_shear_notes(answer: Answer) -> list[str]:
    """Explain a peak wall shear that is infinite."""
    section = answer.duct.section
    corner = sharpest_corner(section, display.size_unit(section).size)
    if corner and math.isinf(answer.point.peak_wall_shear or 0):
        return ["", textwrap.fill(corner.advice, 79)]
    return []


def settings_line(duct: Duct, material: str) -> str:
    length, roughness, rise = (
        display.as_typed(name, "m").echo(getattr(duct, name))
        for name in ("length", "roughness", "rise")
    )
    return (
        f"length {length}, roughness {roughness}{material and f' ({material})'}, rise {rise}, "
        f"minor losses {duct.minor_loss:g}"
    )


def friction_line(duct: Duct, fluid: AnyFluid) -> str:
    if not isinstance(fluid, Fluid):
        accuracy = "an estimate to 1e-3" if fluid.yield_stress else "bounded to 1e-4"
        return f"Laminar flow, its rate {accuracy}; Re is Metzner and Reed's"
    law = f"{passages_of(duct).law.author} on {'D_eff' if duct.diameter == 'effective' else 'D_h'}"
    return (
        f"Darcy friction: {'Shah' if duct.developing else 'fRe/Re'} if laminar, {law} if turbulent"
    )
