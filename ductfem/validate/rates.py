"""How fast both methods converge, and whether they agree."""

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
from ductfem.validate.comparison import compared
from ductfem.validate.differences import finite_differences
from ductfem.validate.part import Check, Part, check

_NODES = 40_000
_DEGREES = range(2, 11)
_LEAST_GAIN = 3.0
_L_SHAPE = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]

# One of each named shape.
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
    "sine": lambda: shapes.sine(2, 1),
    "parallel_plates": lambda: shapes.parallel_plates(0.5),
    "polygon (L-shape)": lambda: shapes.polygon(_L_SHAPE),
    "path (teardrop)": lambda: shapes.path("M 0 0 C 2 -1 2 1 0 0 Z"),
}


def _known(name: str) -> tuple[Section, float]:
    if name == "L-shape":
        row = next(row for row in tables.table("independent") if row["name"] == "l_shape")
        return tables.section_of(row), float(row["Q"])
    form = exact.ellipse(2, 1) if name == "ellipse" else exact.annulus(2, 1, 0.4)
    return form.section, form.Q


def degree_check(name: str) -> Check:
    """On one mesh, the bounds must close by a steady factor for each degree."""
    section, Q = _known(name)
    domain = Domain.of(section, 1e-8)
    meshing = generate(domain.outline, degree=8, tol=1e-8, most=10_000)
    with single_threaded():
        found = [Poiseuille(domain, meshing, degree).bounds for degree in _DEGREES]
    widths, true = np.array([bounds.error for bounds in found]), Q / domain.frame.scale**4
    enclosed = all(b.lower <= true * (1 + 1e-10) and true * (1 - 1e-10) <= b.upper for b in found)
    # An algebraic rate would fade, so the late degrees must gain as well as the early ones.
    early, late = (widths[[0, 4]] / widths[[4, 8]]) ** (1 / 4)
    return check(
        f"finite elements, {name}",
        enclosed and min(early, late) >= _LEAST_GAIN,
        steps=list(_DEGREES),
        errors=widths.tolist(),
        gain=math.sqrt(early * late),
    )


def grid_check(name: str) -> Check:
    section, Q = _known(name)
    with single_threaded():
        found = finite_differences(section, 2 * _NODES)
    order = found.order or math.nan
    # A re-entrant corner lowers the order, to 4/3 on fine grids.
    expected = 0.8 < order < 1.6 if name == "L-shape" else abs(order - 2) < 0.15
    return check(
        f"finite differences, {name}",
        expected and abs(found.Q / Q - 1) <= found.error,
        steps=[nodes for nodes, _ in found.grids],
        errors=[abs(value / Q - 1) for _, value in found.grids],
        order=order,
    )


def convergence() -> Part:
    checks = [degree_check(name) for name in ("eccentric annulus", "L-shape")]
    checks += [grid_check(name) for name in ("ellipse", "eccentric annulus", "L-shape")]
    criterion = "elements gain threefold or more a degree; differences are of order 2 if smooth"
    return Part("convergence", "Convergence, each method against itself", criterion, checks)


def agreement_check(name: str) -> Check:
    flow = solve(NAMED_CASES[name]())
    found = compared(flow, _NODES)
    return check(
        name,
        found.agrees,
        fRe_bounds=flow.fRe_bounds,
        differences_fRe=found.fRe or math.nan,
        stated_error=found.error or math.nan,
        difference=abs((found.Q or math.nan) / flow.Q - 1),
        order=found.order,
    )


def agreement() -> Part:
    criterion = "the two methods agree within the error that the differences state"
    return Part(
        "differences", "Finite differences", criterion, list(map(agreement_check, NAMED_CASES))
    )
