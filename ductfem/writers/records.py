"""Results as strict JSON and as CSV."""

import json
import math
from typing import TextIO

from ductfem.geometry.section import geometry_of
from ductfem.laminar.flow import Flow
from ductfem.laminar.regimes import effective_Re, regime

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

Record = dict[str, object]


def flow_record(flow: Flow, Re: float | None = None) -> Record:
    section = flow.section
    record: Record = {name: getattr(flow, name) for name in FIGURES}
    record |= {"passages": section.passages, "holes": section.holes}
    record["shares"] = list(flow.shares)
    record["unit"] = "m" if geometry_of(section).in_metres else None
    if Re is not None:
        record |= {"Re": Re, "regime": regime(effective_Re(Re, flow.fRe))}
        record["entrance_length"] = flow.entrance_length(Re)
    return record


def _strict(value: object) -> object:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(value: object, indent: int | None = 2) -> str:
    """JSON has no infinity, so that becomes null."""
    return json.dumps(_strict(value), indent=indent, allow_nan=False)


def write_wall_shear(flow: Flow, file: TextIO) -> None:
    file.write("wall,s,x,y,tau\n")
    for number, wall in enumerate(flow.wall_shear(), 1):
        columns = (column.tolist() for column in (wall.s, wall.x, wall.y, wall.tau))
        file.writelines(
            f"{number},{s},{x},{y},{tau}\n" for s, x, y, tau in zip(*columns, strict=True)
        )
