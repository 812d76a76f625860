"""Check how fast the finite elements and the finite differences converge, and that they agree."""

import math
from collections.abc import Callable

import numpy as np

from ductfem import exact, shapes
from ductfem.fem.threads import single_threaded
from ductfem.fields.domain import Domain
from ductfem.geometry.section import Section
from ductfem.laminar.poiseuille import Poiseuille
from ductfem.laminar.solve import solve
from ductfem.mesh.generate import generate
from ductfem.validate import tables
from ductfem.validate.comparison import compare
from ductfem.validate.differences import finite_differences
from ductfem.validate.part import Check, Part, check

_NODES = 40_000
_DEGREES = range(2, 11)
_LEAST_GAIN = 3.0
_L_SHAPE = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]

# Every named shape has one case here.
NAMED_CASES: dict[str, Callable[[], Section]] = {
    "circle": lambda: shapes.circle(1),
    "rectangle": lambda: shapes.rectangle(2, 1, corner_radius=0.2),
    "square": lambda: shapes.square(1),
    "flat_oval": lambda: shapes.flat_oval(3, 1),
    "semicircle": lambda: shapes.semicircle(1),
    "ellipse": lambda: shapes.ellipse(3, 1),
    "triangle": lambda: shapes.triangle(3, 4, 5),
    "isosceles_triangle": lambda: shapes.isosceles_triangle(1, 30),
    "trapezoid": lambda: shapes.trapezoid(1, 2, 0.7),
    "regular_polygon": lambda: shapes.regular_polygon(6, 1),
    "annulus": lambda: shapes.annulus(2, 1, 0.4),
    "sector": lambda: shapes.sector(1, 120),
    "annular_sector": lambda: shapes.annular_sector(1, 0.5, 90),
    "segment": lambda: shapes.segment(1, 0.3),
    "arch": lambda: shapes.arch(2, 0.6),
    "finned_tube": lambda: shapes.finned_tube(2, 4, 0.5, 0.2),
    "rod_cell": lambda: shapes.rod_cell(1, 1.4, "square"),
    "sine": lambda: shapes.sine(2, 1),
    "parallel_plates": lambda: shapes.parallel_plates(0.5),
    "polygon (L-shape)": lambda: shapes.polygon(_L_SHAPE),
    "path (teardrop)": lambda: shapes.path("M 0 0 C 2 -1 2 1 0 0 Z"),
}


def _section_and_Q(name: str) -> tuple[Section, float]:
    if name == "L-shape":
        row = next(row for row in tables.table("independent") if row["name"] == "l_shape")
        return tables.section_of(row), float(row["Q"])
    form = exact.ellipse(2, 1) if name == "ellipse" else exact.annulus(2, 1, 0.4)
    return form.section, form.Q


def degree_check(name: str) -> Check:
    """Check that on one mesh each further degree narrows the bounds by a steady factor."""
    section, Q = _section_and_Q(name)
    domain = Domain.of(section, 1e-8)
    meshing = generate(domain.outline, degree=8, tol=1e-8, most=10_000)
    with single_threaded():
        series = [Poiseuille(domain, meshing, degree).bounds for degree in _DEGREES]
    widths, true = np.array([bounds.error for bounds in series]), Q / domain.frame.scale**4
    enclosed = all(b.lower <= true * (1 + 1e-10) and true * (1 - 1e-10) <= b.upper for b in series)
    # Algebraic convergence would slow down, so the high degrees are tested apart from the low.
    early, late = (widths[[0, 4]] / widths[[4, 8]]) ** (1 / 4)
    return check(
        f"finite elements, {name}",
        enclosed and min(early, late) >= _LEAST_GAIN,
        steps=list(_DEGREES),
        errors=widths.tolist(),
        gain=math.sqrt(early * late),
    )


def grid_check(name: str) -> Check:
    section, Q = _section_and_Q(name)
    result = finite_differences(section, 2 * _NODES)
    order = result.order or math.nan
    # A re-entrant corner lowers the order, to 4/3 on fine grids.
    expected = 0.8 < order < 1.6 if name == "L-shape" else abs(order - 2) < 0.15
    return check(
        f"finite differences, {name}",
        expected and abs(result.Q / Q - 1) <= result.error,
        steps=[nodes for nodes, _ in result.grids],
        errors=[abs(value / Q - 1) for _, value in result.grids],
        order=order,
    )


def convergence() -> Part:
    checks = [degree_check(name) for name in ("eccentric annulus", "L-shape")]
    checks += [grid_check(name) for name in ("ellipse", "eccentric annulus", "L-shape")]
    criterion = "the mean gain per degree is at least threefold, or the grids show their order"
    return Part("convergence", "Convergence, each method against itself", criterion, checks)


def agreement_check(name: str) -> Check:
    flow = solve(NAMED_CASES[name]())
    second = compare(flow, _NODES)
    return check(
        name,
        second.agrees,
        fRe_bounds=flow.fRe_bounds,
        differences_fRe=second.fRe or math.nan,
        stated_error=second.error or math.nan,
        difference=abs((second.Q or math.nan) / flow.Q - 1),
        order=second.order,
    )


def agreement() -> Part:
    checks = [agreement_check(name) for name in NAMED_CASES]
    criterion = "the two methods agree within the estimated error of the finite differences"
    return Part("differences", "Finite differences", criterion, checks)
