"""Compute fRe across families of shapes, and check the limits that it must approach."""

import math
from collections.abc import Callable

import numpy as np

from ductfem import shapes
from ductfem.geometry.section import Section
from ductfem.laminar.solve import solve
from ductfem.validate.part import Part, check

_CHART_TOL, _NEAR = 1e-4, 3e-3
_RATIOS = [0.001, *np.linspace(0.04, 1, 25)]
_CORE_RATIOS = [1e-9, 1e-5, 1e-3, 0.004, 0.01, 0.02, *_RATIOS[1:-1], 0.99]
# Each family has a shape, whose first argument is 1, and the values of its second argument.
_FAMILIES: dict[str, tuple[Callable[[float, float], Section], list[float]]] = {
    "rectangle": (shapes.rectangle, _RATIOS),
    "ellipse": (shapes.ellipse, _RATIOS),
    "annulus": (shapes.annulus, _CORE_RATIOS),
    "triangle": (shapes.isosceles_triangle, [0.1, *range(5, 180, 5), 179.9]),
    "sector": (shapes.sector, [0.1, *range(10, 360, 10), 359]),
}
# Each row holds a family, its parameter, the limit of fRe, and the name of that limit.
_LIMITS = (
    ("rectangle", 0.001, 96, "plates"),
    ("annulus", 0.99, 96, "plates"),
    ("triangle", 0.1, 48, "a thin wedge"),
    ("triangle", 179.9, 48, "a thin wedge"),
    ("sector", 0.1, 48, "a thin wedge"),
    ("ellipse", 1.0, 64, "a pipe"),
    ("ellipse", 0.001, 8 * math.pi**2, "8π²"),
)
_CORES = (0.2, 0.5, 0.8, 0.98)


def _eccentric(core: float, eccentricities: list[float]) -> list[float]:
    """Return the flow rate of an annulus at each eccentricity, relative to the first."""
    sections = (shapes.annulus(1, core, share * (1 - core) / 2) for share in eccentricities)
    rates = [solve(section, tol=_CHART_TOL).Q for section in sections]
    return [rate / rates[0] for rate in rates]


def families() -> Part:
    curves = {
        name: {float(x): solve(make(1, x), tol=_CHART_TOL).fRe for x in values}
        for name, (make, values) in _FAMILIES.items()
    }
    cases = [(f"{name} at {x:g}", curves[name][x], limit, what) for name, x, limit, what in _LIMITS]
    shares = [k / 8 for k in range(9)]
    eccentric = {core: _eccentric(core, shares) for core in _CORES}
    for k in (4, 8):
        name = f"Q/Q_concentric, core 0.98, eccentricity {shares[k]:g}"
        cases.append((name, eccentric[0.98][k], 1 + 1.5 * shares[k] ** 2, "the narrow-gap law"))
    checks = [
        check(name, abs(value / limit - 1) <= _NEAR, value=value, limit=limit, meaning=what)
        for name, value, limit, what in cases
    ]
    drawn = {"fRe": curves, "eccentricity": shares, "eccentric": eccentric}
    criterion = "the value is within 0.3% of the limit"
    return Part("families", "Limits of shape families", criterion, checks, drawn)
