"""The part of a report that shows how a flow's numbers were reached, and how to use them."""

from collections.abc import Iterator

from ductfem.base.digits import outward, plain
from ductfem.base.display import Display
from ductfem.base.errors import collected_warnings
from ductfem.fem.threads import single_threaded
from ductfem.fields.result import solution_of
from ductfem.geometry.section import size_unit
from ductfem.laminar.flow import Flow
from ductfem.laminar.poiseuille import LOWEST_DEGREE, Pass, Poiseuille, poiseuille_number
from ductfem.output.drawing.development import development_figure
from ductfem.output.drawing.evidence import closing_figure, mesh_figure
from ductfem.output.pages.cross_check import cross_check_table
from ductfem.output.pages.document import Block, Heading, Numeric, Picture, Table
from ductfem.validate.comparison import CrossCheck

_EXAMPLE_REYNOLDS = (1, 100, 500, 1000, 1e4, 1e5, 1e6)


def _passes(problem: Poiseuille) -> list[Pass]:
    """Return the solver's passes. It often needs just one, and then lower degrees are added."""
    if len(problem.passes) >= 3:
        return list(problem.passes)
    with single_threaded():
        degrees = range(LOWEST_DEGREE, problem.degree)
        lower = [Poiseuille(problem.domain, problem.meshing, p).passes[0] for p in degrees]
    return [*lower, problem.passes[-1]]


def _bounds(flow: Flow, display: Display) -> Iterator[Block]:
    problem, scale = solution_of(flow).problem, solution_of(flow).frame.scale ** 4
    passes = _passes(problem)
    bounds = [
        [poiseuille_number(flow.section, Q * scale) for Q in (p.upper, p.lower)] for p in passes
    ]
    yield Heading("The mesh, and how the bounds closed")
    caption = f"{len(problem.mesh):,} triangles of degree {problem.degree} follow the exact walls."
    yield Picture.of(mesh_figure(flow, display), caption)
    yield (
        "Any velocity field that is zero on the walls gives too little flow, and any stress field "
        "that balances the pressure gives too much. So each step below encloses the true value, "
        "however coarse it is. The bounds are widened to allow for rounding and quadrature, but "
        "they do not use interval arithmetic."
    )
    rows = [
        (*(f"{count:,}" for count in (step, *done[:3])), *outward(*fRe))
        for step, (done, fRe) in enumerate(zip(passes, bounds, strict=True), 1)
    ]
    head = ("step", "triangles", "degree", "unknowns", "fRe at least", "fRe at most")
    yield Table(head, "rrrrrr", rows)
    yield Picture.of(closing_figure(passes, bounds, flow.tol), "The bounds at each step.")


def _cross_check(flow: Flow, check: CrossCheck) -> Iterator[Block]:
    yield Heading("Cross-check by finite differences")
    yield (
        "This check uses a five-point scheme on square grids that are cut at the walls. It shares "
        "only the geometry with the solver. Its results on four grids are extrapolated, and its "
        "error is an estimate."
    )
    if check.resolved:
        rows = [(f"{n:,}", f"{poiseuille_number(flow.section, Q):.7g}") for n, Q in check.grids]
        yield Table(("nodes", "fRe on that grid"), "rr", rows)
    yield cross_check_table(check)


def _engineering(flow: Flow, display: Display) -> Iterator[Block]:
    yield Heading("Entrance length and effective diameter")
    yield (
        "fRe applies beyond the entrance length. That length is an estimate, which the bounds do "
        "not cover. In laminar flow it is computed for this very shape, and on most sections it is "
        "within 7% of a Navier–Stokes solution. In turbulent flow it is 4.4 Re^(1/6) D_h."
    )
    caption = "How the peak velocity develops in laminar flow."
    if flow.section.passages > 1:
        caption += " This is the passage that develops last."
    yield Picture.of(development_figure(flow.development()), caption)
    with collected_warnings():
        lengths = [flow.entrance_length(Re) for Re in _EXAMPLE_REYNOLDS]
    unit = size_unit(flow.section, display)
    rows = [
        ("entrance length", *(Numeric(unit.text(length, 2)) for length in lengths)),
        ("divided by D_h", *(plain(length / flow.D_h, 2) for length in lengths)),
    ]
    head = ("Re based on D_h", *(f"{Re:,.0f}" for Re in _EXAMPLE_REYNOLDS))
    yield Table(head, "l" + "r" * len(lengths), rows)
    yield (
        f"D_eff is {flow.D_eff / flow.D_h:.3f} D_h. For turbulent flow, put D_eff into the "
        "Reynolds number and the relative roughness of Colebrook's equation. Keep D_h in f L/D_h, "
        "and take the velocity from the true area. This is a correlation (F. M. White, Fluid "
        "Mechanics). Its friction is up to 25% too high where there are narrow corners or gaps, "
        "and up to 10% too high in open rod bundles."
    )


def flow_evidence(flow: Flow, check: CrossCheck, display: Display) -> list[Block]:
    return [*_bounds(flow, display), *_cross_check(flow, check), *_engineering(flow, display)]
