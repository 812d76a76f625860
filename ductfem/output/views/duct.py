"""The view of a duct at one operating point, or at several that form a curve."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ductfem.base import display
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
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, Numeric, Picture, Table, Verdict
from ductfem.output.quantities import CORRELATED, Quantity, details, of_part, record_of
from ductfem.output.view import View
from ductfem.output.views.flow import FlowView
from ductfem.output.views.non_newtonian_flow import NonNewtonianFlowView
from ductfem.rheology.flow import non_newtonian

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
)
_IN_A_CURVE = (
    "flow_rate mass_flow velocity pressure_drop head_loss Re regime darcy_f wall_shear wall_force"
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
class DuctView(View[Sequence[Case]]):
    given_section: Section | None = None  # as it was before any sizing
    round_pipe: Case | None = None  # the one case, as a round-pipe calculator would see it

    title = "Flow through a duct"
    declared = (*POINT, _SCALE, *_SETTINGS, *shared.NEWTONIAN)

    @property
    def section(self) -> Section | None:
        return self.given_section

    @property
    def quantities(self) -> list[Quantity]:
        case = self.result[0]
        of_fluid = shared.NEWTONIAN if isinstance(case.fluid, Fluid) else shared.NON_NEWTONIAN
        inputs = [*of_part("fluid", of_fluid), *of_part("duct", _SETTINGS)]
        return [*_of_case(case), _FRE, _D_EFF, *inputs]

    def unit(self, quantity: Quantity, results: Iterable[Any]) -> Unit:
        if quantity.measure is not display.RESISTANCE:
            return super().unit(quantity, results)
        pressure, flow = self.display.unit(display.PRESSURE), super().unit(_OF_POINT[0], results)
        if (pressure.name, flow.name) == ("Pa", "m^3/s"):
            return Unit(quantity.measure.metric)
        under = f"({flow.name})" if "/" in flow.name else flow.name
        return Unit(f"{pressure.name}/{under}", pressure.size / flow.size)

    def rows(self) -> list[Record]:
        return [record_of(case, self.quantities) for case in self.result]

    def record(self) -> Record:
        if len(self.result) > 1:
            return {"rows": self.rows()}
        other = self.round_pipe
        return self.rows()[0] | {"D_h_alone": other and record_of(other, _of_case(other))}

    def _is_shown(self, quantity: Quantity, case: Case) -> bool:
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
        case = max(self.result, key=lambda case: abs(case.point.flow_rate))
        shown = [quantity for quantity in _of_case(case) if self._is_shown(quantity, case)]
        if len(self.result) > 1:
            columns = [q for q in shown if in_full or q.name in ("D_h", *_IN_A_CURVE.split())]
            return [self.tabulation(self.result, columns)]
        brief = ["D_h"]
        if isinstance(case.fluid, Fluid):
            brief += ["entrance_length", "fRe", "D_eff"]
        rest = [q for q in self.quantities if q not in shown and (in_full or q.name in brief)]
        blocks: list[Block] = [self._comparison(case, shown), self.listing(case, rest, in_full)]
        if self.round_pipe:
            blocks.append(
                "'By D_h alone' is what a round-pipe calculator gives for the same D_h. "
                "Re_eff is the Reynolds number corrected for the shape, which sets the regime."
            )
        if math.isinf(case.point.peak_wall_shear or 0):
            section = case.duct.section
            blocks.append(sharpest_corner(section, size_unit(section, self.display).size).advice)  # type: ignore[union-attr]
        return blocks

    def verdict(self) -> Verdict:
        if len(self.result) > 1:
            return Verdict(f"This is a curve of {len(self.result)} points.", good=True)
        [case] = self.result
        rate, _, drop = (q.text(case, self.unit(q, [case])) for q in _OF_POINT[:3])
        text = f"{rate} flows with a pressure drop of {drop}. The flow is {case.point.regime}."
        return Verdict(Numeric(text), good=True)

    def _pictures(self, name: str) -> Iterator[tuple[str, Any]]:
        """Yield the pictures that apply, each with its caption, and the most useful one first."""
        from ductfem.output.drawing.losses import loss_figure
        from ductfem.output.drawing.moody import moody_figure

        (duct, fluid, point, scale), points = self.result[0], [case.point for case in self.result]
        if point.wall_force is not None or (scale and len(points) > 1):
            return
        losses = "The pressure drop against the flow rate."
        if len(points) > 1:
            yield losses, loss_figure(duct, fluid, points, name, self.display)
        if isinstance(fluid, Fluid):
            yield "The section's own Moody chart.", moody_figure(duct, point, name)
            if len(points) == 1:
                yield losses, loss_figure(duct, fluid, points, name, self.display)
            yield FlowView.caption, FlowView(duct.flow, self.display).figure()
            return
        shear = max(points, key=lambda point: abs(point.flow_rate)).wall_shear
        with collected_warnings():  # The operating point has already had these warnings.
            flow = non_newtonian(duct.section, fluid, gradient=4 * shear / duct.section.D_h)
        where = " at the highest flow rate" if len(points) > 1 else ""
        caption = f"The velocity and the wall shear{where}."
        yield caption, NonNewtonianFlowView(flow, self.display).figure()

    def figure(self) -> Any:
        for _, figure in self._pictures(geometry_of(self.result[0].duct.section).name):
            return figure
        raise DuctError(
            "There is no picture of a duct with sliding walls, or of ducts of several sizes. Save "
            "a .csv, .json or .html file instead."
        )

    def appendix(self) -> Iterator[Block]:
        if isinstance(self.result[0].fluid, Fluid):
            low, high = outward(*self.result[0].duct.flow.fRe_bounds)
            yield (
                f"The section's fRe lies between {low} and {high}, which bounds the loss of "
                "developed laminar flow. Turbulent friction, fittings and entrance effects come "
                "from correlations."
            )
        yield from (Picture.of(figure, caption) for caption, figure in self._pictures(""))
