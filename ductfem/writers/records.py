"""Results as strict JSON and as CSV."""

import json
import math
from collections.abc import Collection
from dataclasses import fields
from typing import TYPE_CHECKING, TextIO

from ductfem.geometry.section import geometry_of
from ductfem.heat.conditions import CONDITIONS
from ductfem.heat.transfer import HeatTransfer
from ductfem.laminar.flow import Flow
from ductfem.laminar.regimes import effective_Re, regime
from ductfem.laminar.sliding import Sliding
from ductfem.rheology.flow import NonNewtonianFlow
from ductfem.rheology.fluid import NonNewtonian

if TYPE_CHECKING:
    from ductfem.hydraulics.fluid import Fluid

# The attributes of a Flow that a record holds.
FIGURES = (
    "fRe",
    "fRe_bounds",
    "fRe_fanning",
    "error",
    "converged",
    "tol",
    "area",
    "perimeter",
    "D_h",
    "D_eff",
    "Q",
    "Q_bounds",
    "u_mean",
    "u_max",
    "u_max_at",
    "alpha",
    "beta",
    "K_inf",
    "tau_mean",
    "tau_max",
    "L_plus",
)
NUSSELT = tuple(f"Nu_{name}" for name in CONDITIONS)

Record = dict[str, object]


def flow_record(flow: Flow, Re: float | None = None, only: Collection[str] | None = None) -> Record:
    """Figures that `only` leaves out are not computed."""
    section = flow.section
    record: Record = {name: getattr(flow, name) for name in FIGURES if only is None or name in only}
    record |= {"passages": section.passages, "holes": section.holes}
    if only is None:
        record |= {"shares": list(flow.shares), "forces": flow.forces}
    record["unit"] = "m" if geometry_of(section).in_metres else None
    if Re is not None:
        record |= {"Re": Re, "regime": regime(effective_Re(Re, flow.fRe))}
        record["entrance_length"] = flow.entrance_length(Re)
    return record


def heat_record(heat: HeatTransfer) -> Record:
    names = (*NUSSELT, "heated_perimeter", "error", "converged", "tol", "heated")
    return {name: getattr(heat, name) for name in names} | {"D_h": heat.section.D_h}


def wall_heat_rows(heat: HeatTransfer) -> list[Record]:
    rows: list[Record] = []
    for number, (H1, H2, T) in enumerate(zip(*map(heat.wall_heat, CONDITIONS), strict=True), 1):
        columns = {"s": H1.s, "x": H1.x, "y": H1.y, "flux_H1": H1.flux, "flux_T": T.flux}
        table = zip(*(c.tolist() for c in (*columns.values(), H2.temperature)), strict=True)
        names = (*columns, "temperature_H2")
        rows += [{"wall": number, **dict(zip(names, row, strict=True))} for row in table]
    return rows


def sliding_record(result: Sliding) -> Record:
    names = ("Q_drag", "drag", "error", "converged", "tol", "moving")
    return {name: getattr(result, name) for name in names}


def fluid_record(fluid: "Fluid | NonNewtonian") -> Record:
    """Return the properties that the flow depends on."""
    return {each.name: getattr(fluid, each.name) for each in fields(fluid) if each.compare}


def non_newtonian_record(flow: NonNewtonianFlow) -> Record:
    names = ("flow_rate", "flow_rate_bounds", "error", "converged", "tol", "gradient", "tau_mean")
    return {name: getattr(flow, name) for name in names} | fluid_record(flow.fluid)


def _strict(value: object) -> object:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(value: object, indent: int | None = 2) -> str:
    """JSON has no infinity, so that becomes null."""
    return json.dumps(_strict(value), indent=indent, allow_nan=False)


def write_wall_shear(flow: Flow | NonNewtonianFlow, file: TextIO) -> None:
    file.write("wall,s,x,y,tau\n")
    for number, wall in enumerate(flow.wall_shear(), 1):
        columns = (column.tolist() for column in (wall.s, wall.x, wall.y, wall.tau))
        file.writelines(
            f"{number},{s},{x},{y},{tau}\n" for s, x, y, tau in zip(*columns, strict=True)
        )
