"""The view of a duct at one operating point."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ductfem.base import display
from ductfem.base.caching import cached_property
from ductfem.base.digits import outward
from ductfem.base.display import PLAIN, Unit
from ductfem.base.errors import DuctError, collected_warnings
from ductfem.base.units import MASS_FLOW
from ductfem.geometry.section import Section, geometry_of, size_unit
from ductfem.hydraulics.duct import AnyFluid, Duct
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar.peak_shear import sharpest_corner
from ductfem.output import quantities as shared
from ductfem.output.pages.document import Block, Numeric, Picture, Table, Verdict
from ductfem.output.quantities import CORRELATED, Quantity, details, of_part, record_of
from ductfem.output.view import View
from ductfem.output.views.flow import FlowView
from ductfem.output.views.non_newtonian_flow import NonNewtonianFlowView
from ductfem.rheology.flow import non_newtonian
from ductfem.rheology.fluid import NonNewtonian

# These are the fields of an OperatingPoint, in their order.
POINT = (
    shared.FLOW_RATE,
    shared.VELOCITY,
    Quantity("pressure_drop", "inlet minus outlet pressure", display.PRESSURE, CORRELATED),
    Quantity("head_loss", "loss to friction and fittings, as a head", display.HEAD, CORRELATED),
    shared.RE,
    Quantity("Re_eff", "Reynolds number based on D_eff, which sets the regime", PLAIN, CORRELATED),
    shared.REGIME,
    shared.DARCY_F,
    Quantity("fanning_f", "Fanning friction factor", PLAIN, CORRELATED),
    shared.WALL_SHEAR,
    Quantity("power", "flow rate x pressure drop", display.POWER, CORRELATED),
    shared.ENTRANCE_LENGTH,
    shared.SHARES,
    Quantity("mass_flow", "mass flow rate", display.MASS_FLOW, CORRELATED),
    Quantity("resistance", "loss of pressure/flow rate", display.RESISTANCE, CORRELATED),
    Quantity("friction_velocity", "sqrt(wall shear/density)", display.VELOCITY, CORRELATED, False),
    Quantity("sublayer", "thickness of the viscous sublayer", display.SIZE, CORRELATED, False),
    Quantity("peak_wall_shear", "peak wall shear", display.SHEAR, CORRELATED, costly=True),
    Quantity("wall_force", "force that moves the sliding walls", display.FORCE, CORRELATED),
)
_OF_FLOW = (shared.D_H, shared.AREA, shared.PERIMETER, shared.FRE, shared.D_EFF)
*_SIZES, _FRE, _D_EFF = of_part("duct.flow", [q._replace(accuracy=CORRELATED) for q in _OF_FLOW])
_OF_POINT = [*of_part("point", POINT), *_SIZES]
_SCALE = Quantity("scale", "factor by which the section was scaled", PLAIN, CORRELATED)
_SETTINGS = details(
    Quantity("length", "length of the duct", display.LENGTH),
    Quantity("roughness", "roughness of the walls", display.SIZE),
    Quantity("rise", "height of the outlet above the inlet", display.HEAD),
    Quantity("minor_loss", "sum of the fittings' loss coefficients"),
    Quantity("diameter", "diameter that the turbulent friction law uses"),
    Quantity("developing", "whether the loss of the laminar entrance is added"),
    Quantity("friction", "turbulent friction law"),
    shared.COUNT,
)
_OF_FLUID = {Fluid: shared.NEWTONIAN, NonNewtonian: shared.NON_NEWTONIAN}
_CONDITIONS = {
    kind: [_FRE, _D_EFF, *of_part("fluid", properties), *of_part("duct", _SETTINGS)]
    for kind, properties in _OF_FLUID.items()
}
_IN_A_SWEEP = (
    *("flow_rate", "mass_flow", "velocity", "pressure_drop", "head_loss", "Re", "regime"),
    *("darcy_f", "wall_shear", "wall_force", "D_h"),
)


class Case(NamedTuple):
    """A duct at one operating point. `scale` is given if the duct was sized for that point."""

    duct: Duct
    fluid: AnyFluid
    point: OperatingPoint
    scale: float | None


def _of_case(case: Case) -> list[Quantity]:
    return [*_OF_POINT, _SCALE] if case.scale else _OF_POINT


@dataclass(frozen=True)
class DuctView(View[Case]):
    given_section: Section | None = None  # as it was before any sizing
    as_round_pipe: Callable[[], Case | None] | None = None  # as a round-pipe calculator sees it

    title = "Flow through a duct"
    declared = (*POINT, _SCALE, *_SETTINGS, *shared.NEWTONIAN)

    @property
    def section(self) -> Section | None:
        return self.given_section

    @cached_property
    def round_pipe(self) -> Case | None:
        return self.as_round_pipe() if self.as_round_pipe else None

    def _by_D_h_alone(self, _: Case) -> object:
        other = self.round_pipe
        return other and record_of(other, _of_case(other))

    @property
    def _conditions(self) -> list[Quantity]:
        return _CONDITIONS[Fluid if isinstance(self.result.fluid, Fluid) else NonNewtonian]

    @property
    def quantities(self) -> list[Quantity]:
        other = Quantity("D_h_alone", "", read=self._by_D_h_alone, in_rows=False)
        return [*_of_case(self.result), *self._conditions, other]

    @property
    def highlights(self) -> Sequence[str]:
        shown = {q.name for q in _OF_POINT if q.name in _IN_A_SWEEP and self._is_shown(q)}
        return [name for name in _IN_A_SWEEP if name in shown]

    def unit(self, quantity: Quantity, results: Iterable[Any]) -> Unit:
        if quantity.measure is not display.RESISTANCE:
            return super().unit(quantity, results)
        pressure, flow = self.display.unit(display.PRESSURE), super().unit(_OF_POINT[0], results)
        if (pressure.name, flow.name) == ("Pa", "m^3/s"):
            return Unit(quantity.measure.metric)
        under = f"({flow.name})" if "/" in flow.name else flow.name
        return Unit(f"{pressure.name}/{under}", pressure.size / flow.size)

    def _is_shown(self, quantity: Quantity) -> bool:
        case = self.result
        match quantity.name:
            case "mass_flow":
                return any(typed.dimension is MASS_FLOW for typed in self.display.typed.values())
            case "resistance" if case.point.regime != "laminar":
                return False  # It is a constant only in laminar flow.
            case "D_h" | "area":
                return bool(case.scale)
            case "perimeter" | "entrance_length":
                return False
        return quantity.on_screen and quantity.value(case) is not None

    def _comparison(self, case: Case, quantities: Iterable[Quantity]) -> Table:
        rows, other = [], self.round_pipe
        for quantity in quantities:
            unit, ours = self.unit(quantity, [case]), quantity.value(case)
            theirs = quantity.text(other, unit) if other and quantity.name != "Re_eff" else ""
            if theirs and isinstance(ours, float) and ours and math.isfinite(ours):
                change = quantity.value(other) / ours - 1
                theirs += f"  ({change:+.1%})" if 5e-4 <= abs(change) < math.inf else ""
            rows.append((quantity.name, Numeric(quantity.text(case, unit)), Numeric(theirs)))
            if quantity.measure is display.RESISTANCE and unit.size != 1:
                in_si = quantity.text(case, Unit(quantity.measure.metric))
                rows.append(("", Numeric(in_si), Numeric("")))
        return Table(("", "this section", "by D_h alone" if other else ""), "lll", rows)

    def blocks(self, in_full: bool) -> list[Block]:
        case = self.result
        shown = [quantity for quantity in _of_case(case) if self._is_shown(quantity)]
        brief = ["D_h"]
        if isinstance(case.fluid, Fluid):
            brief += ["entrance_length", "fRe", "D_eff"]
        rest = [q for q in (*_of_case(case), *self._conditions) if q not in shown]
        rest = [quantity for quantity in rest if in_full or quantity.name in brief]
        blocks: list[Block] = [self._comparison(case, shown), self.listing(case, rest, in_full)]
        if self.round_pipe:
            note = "'By D_h alone' is what a round-pipe calculator gives for the same D_h."
            if case.point.Re_eff is not None:
                note += (
                    " Re_eff is the Reynolds number corrected for the shape, which sets the regime."
                )
            blocks.append(note)
        if math.isinf(case.point.peak_wall_shear or 0):
            section = case.duct.section
            blocks.append(sharpest_corner(section, size_unit(section, self.display).size).advice)  # type: ignore[union-attr]
        return blocks

    def verdict(self) -> Verdict:
        case = self.result
        rate, _, drop = (q.text(case, self.unit(q, [case])) for q in _OF_POINT[:3])
        regime = "taken as laminar" if case.point.Re is None else case.point.regime
        text = f"{rate} flows with a pressure drop of {drop}. The flow is {regime}."
        return Verdict(Numeric(text), good=True)

    def _pictures(self, name: str) -> Iterator[tuple[str, Any]]:
        """Yield the pictures that apply, each with its caption, and the most useful one first."""
        from ductfem.output.drawing.losses import loss_figure
        from ductfem.output.drawing.moody import moody_figure

        duct, fluid, point, _ = self.result
        if point.wall_force is not None:
            return
        if isinstance(fluid, Fluid):
            if point.Re is not None:
                yield "The section's own Moody chart.", moody_figure(duct, point, name)
            losses = loss_figure(duct, fluid, point, name, self.display)
            yield "The pressure drop against the flow rate.", losses
            yield FlowView.caption, FlowView(duct.flow, self.display).figure()
            return
        with collected_warnings():  # The operating point has already had these warnings.
            flow = non_newtonian(
                duct.section, fluid, gradient=4 * point.wall_shear / duct.section.D_h
            )
        yield "The velocity and the wall shear.", NonNewtonianFlowView(flow, self.display).figure()

    def figure(self) -> Any:
        for _, figure in self._pictures(geometry_of(self.result.duct.section).name):
            return figure
        raise DuctError(
            "There is no picture of a duct with sliding walls. Save a .csv, .json or .html file "
            "instead."
        )

    def appendix(self) -> Iterator[Block]:
        if isinstance(self.result.fluid, Fluid):
            low, high = outward(*self.result.duct.flow.fRe_bounds)
            yield (
                f"The section's fRe lies between {low} and {high}, which bounds the loss of "
                "developed laminar flow. Turbulent friction, fittings and entrance effects come "
                "from correlations."
            )
        yield from (Picture.of(figure, caption) for caption, figure in self._pictures(""))
