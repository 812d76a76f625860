"""Measure the errors of two correlations: developing laminar friction, and turbulent rod bundles.

A case passes if its error is within the limit that the manual states.
"""

import math
from itertools import groupby
from typing import Literal, cast

import numpy as np

from ductfem import shapes
from ductfem.base.errors import collected_warnings
from ductfem.geometry.section import Section
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import Fluid
from ductfem.laminar.solve import solve
from ductfem.validate import tables
from ductfem.validate.part import Check, Part, check

_UNIT_FLUID = Fluid(1, 1)
_LAMINAR_RE, _BUNDLE_RE = 1000, 50_000
_PITCHES = (1.01, 1.02, 1.05, 1.1, 1.2, 1.33, 1.5)
# This length, in hydraulic diameters, is longer than any entrance region.
_LONG = 1e4


def developing_check(rows: list[tables.Row]) -> Check:
    flow, errors = solve(tables.section_of(rows[0])), []
    for row in rows:
        duct = Duct(flow, length=float(row["x_plus"]) * _LAMINAR_RE * flow.D_h, developing=True)
        point = duct.operate(_UNIT_FLUID, velocity=_LAMINAR_RE / flow.D_h)
        errors.append(cast(float, point.darcy_f) * _LAMINAR_RE / float(row["apparent_fRe"]) - 1)
    K_inf, allowed = float(rows[0]["K_inf"]), 0.12 if "offset" in rows[0]["parameters"] else 0.04
    return check(
        tables.title(rows[0]),
        max(map(abs, errors)) <= allowed and 0 <= flow.K_inf / K_inf - 1 <= 0.125,
        K_inf=flow.K_inf,
        reference_K_inf=K_inf,
        x_plus=[float(row["x_plus"]) for row in rows],
        errors=errors,
    )


def developing_friction() -> Part:
    by_section = groupby(tables.table("developing_friction"), tables.title)
    checks = [developing_check(list(rows)) for _, rows in by_section]
    criterion = "friction is within 4% (12% in eccentric annuli), and K_inf is 0 to 12.5% too high"
    return Part("developing", "Developing laminar friction", criterion, checks)


def bundle_cell(lattice: str, pitch: float) -> Section:
    """Return the smallest repeating part of a lattice of rods of diameter 1."""
    half, slope = pitch / 2, math.tan(math.pi / (6 if lattice == "triangular" else 4))
    corners = (0, 0), (half, 0), (half, half * slope)
    cell = (shapes.polygon(corners) - shapes.circle(1)).shear_free(y=0).shear_free(x=half)
    return cell.shear_free(through=corners[::2])


def _cheng_and_todreas(lattice: str, pitch: float) -> float:
    """Return Darcy's f of an interior subchannel: (a + b₁x + b₂x²)/Re^0.18, with x = pitch − 1."""
    rows = (row for row in tables.table("rod_bundles") if row["lattice"] == lattice)
    row = next(row for row in rows if pitch <= float(row["most_pitch"]))
    coefficients = [float(row[name]) for name in ("b2", "b1", "a")]
    return float(np.polyval(coefficients, pitch - 1) / _BUNDLE_RE**0.18)


def bundle_check(lattice: str, pitch: float) -> Check:
    flow, measured = solve(bundle_cell(lattice, pitch)), _cheng_and_todreas(lattice, pitch)

    def error_on(diameter: Literal["effective", "hydraulic"]) -> float:
        duct = Duct(flow, length=_LONG * flow.D_h, diameter=diameter)
        point = duct.operate(_UNIT_FLUID, velocity=_BUNDLE_RE / flow.D_h)
        return cast(float, point.darcy_f) / measured - 1

    with collected_warnings() as warnings:
        on_D_eff, on_D_h = error_on("effective"), error_on("hydraulic")
    return check(
        f"{lattice}, pitch {pitch:g}",
        abs(on_D_eff) <= (0.26 if warnings else 0.105),
        beta=flow.beta,
        reference=measured,
        on_D_eff=on_D_eff,
        on_D_h=on_D_h,
        warned=bool(warnings),
    )


def rod_bundles() -> Part:
    checks = [bundle_check(kind, pitch) for kind in ("triangular", "square") for pitch in _PITCHES]
    criterion = "friction based on D_eff is within 10.5%, or within 26% if there is a warning"
    return Part("bundles", "Turbulent rod bundles", criterion, checks)
