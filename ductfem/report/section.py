"""The report on a user's own section."""

from collections.abc import Iterator, Sequence

from ductfem.base.digits import bounded, outward, plain
from ductfem.base.display import size_unit, typeset
from ductfem.base.errors import collected_warnings
from ductfem.fem.adapt import LOWEST_DEGREE, Pass, solve_on
from ductfem.fem.threads import single_threaded
from ductfem.geometry.placed import Source
from ductfem.geometry.section import geometry_of
from ductfem.heat.conditions import CONDITIONS
from ductfem.heat.transfer import HeatTransfer
from ductfem.laminar.flow import Flow, solved_of
from ductfem.laminar.solved import poiseuille_number
from ductfem.plot.evidence import closing_figure, mesh_figure
from ductfem.plot.style import rendered
from ductfem.report import figures
from ductfem.report.document import Block, Heading, Picture, Table, Verdict, html
from ductfem.report.figures import Line
from ductfem.validate.comparison import CrossCheck, cross_check
from ductfem.validate.suite import provenance

_CONVENTION = (
    "Fully developed laminar flow of a Newtonian fluid. The fields solve ∇²u = −1, so they depend "
    "on the shape alone. Under a pressure gradient G and a viscosity µ, the velocity is u G/µ, the "
    "flow rate Q G/µ and the wall shear τ G. That is why the shears below are lengths: a length "
    "times a gradient in Pa/m is a stress in Pa."
)
DPI = 150
_EXAMPLE_REYNOLDS = (1, 100, 500, 1000, 1e4, 1e5, 1e6)


def lines_table(lines: Sequence[Line]) -> Table:
    rows = [(line.name, typeset(line.value), typeset(line.meaning)) for line in lines]
    return Table(("quantity", "value", "meaning"), "lrl", rows)


def _verdict(flow: Flow, check: CrossCheck) -> Verdict:
    low, high = outward(*flow.fRe_bounds)
    text = (
        f"fRe = {bounded(*flow.fRe_bounds)} (Darcy). The true value lies between {low} and {high}."
    )
    if not flow.converged:
        text += f" The tolerance of {flow.tol:g} was not reached; the bounds still hold."
    if check.resolved:
        verb = "agree" if check.agrees else "DO NOT agree"
        error = typeset(f"{100 * (check.error or 0):.2g}%")
        text += f" Independent finite differences, themselves good to {error}, {verb}."
    return Verdict(text, flow.converged and check.agrees is not False)


def what_was_read(flow: Flow, source: Source) -> Iterator[Block]:
    yield Heading("The section")
    yield f"{source.name or 'Given in Python'}: {typeset(figures.description(flow.section))}."
    yield from source.notes
    yield from (f"Warning: {repair}" for repair in source.repairs)
    if not geometry_of(flow.section).in_metres:
        yield "The file names no unit, so lengths are its own numbers. fRe is the same in any unit."


def _passes(flow: Flow) -> list[Pass]:
    """The solver's passes or, as it often needs just one, each lower degree on its mesh."""
    solution = solved_of(flow).solution
    passes = list(solution.passes)
    if len(passes) < 3:
        with single_threaded():
            degrees = range(LOWEST_DEGREE, solution.fields.degree)
            passes = [solve_on(solution.meshing, degree).passes[0] for degree in degrees]
        passes.append(solution.passes[-1])
    return passes


def _bounds(flow: Flow) -> Iterator[Block]:
    solved = solved_of(flow)
    passes, scale, fields = _passes(flow), solved.frame.scale**4, solved.solution.fields
    yield Heading("The mesh, and how the bounds closed")
    caption = f"{len(fields.mesh):,} triangles of degree {fields.degree}, on the exact walls."
    yield Picture("mesh", caption, rendered(mesh_figure(flow), "png", DPI))
    yield (
        "Any velocity field that is zero on the walls gives too little flow, and any stress field "
        "that balances the pressure gives too much. So each step below encloses the true value, "
        "however coarse it is. The bounds are widened for rounding and quadrature; they are not "
        "interval arithmetic."
    )
    rows = [
        (
            *(f"{count:,}" for count in (step, *done[:3])),
            *outward(
                *(poiseuille_number(flow.section, Q * scale) for Q in (done.upper, done.lower))
            ),
        )
        for step, done in enumerate(passes, 1)
    ]
    head = ("step", "triangles", "degree", "unknowns", "fRe at least", "fRe at most")
    yield Table(head, "rrrrrr", rows)
    yield Picture(
        "bounds", "The bounds at each step.", rendered(closing_figure(flow, passes), "png", DPI)
    )


def _cross_check(flow: Flow, check: CrossCheck) -> Iterator[Block]:
    yield Heading("Cross-check by finite differences")
    yield (
        "A five-point scheme on Cartesian grids, cut at the walls, shares only the geometry with "
        "the solver. Its results on four grids are extrapolated, and its error is an estimate."
    )
    if check.resolved:
        rows = [
            (f"{nodes:,}", f"{poiseuille_number(flow.section, Q):.7g}") for nodes, Q in check.grids
        ]
        yield Table(("nodes", "fRe on that grid"), "rr", rows)
    yield lines_table(figures.cross_check_lines(check))


def _engineering(flow: Flow, Re: float | None) -> Iterator[Block]:
    yield Heading("Entrance length and effective diameter")
    yield (
        "fRe applies beyond the entrance length. That is an estimate, which the bounds do not "
        "cover. Laminar flow is marched from a uniform inlet in this very shape, which is within "
        "8% of Navier–Stokes on most sections; in turbulent flow it is 4.4 Re^(1/6) D_h."
    )
    caption = "Laminar development: the velocity where the developed flow is fastest."
    caption += " It is that of the passage that develops last." * (flow.section.passages > 1)
    yield Picture("development", caption, rendered(flow.development().plot(), "png", DPI))
    if Re is not None:
        yield lines_table(figures.entrance_lines(flow, Re))
    with collected_warnings():
        lengths = [flow.entrance_length(each) for each in _EXAMPLE_REYNOLDS]
    unit = size_unit(flow.section)
    rows = [
        ("entrance length", *(typeset(unit.text(length, 2)) for length in lengths)),
        ("in D_h", *(plain(length / flow.D_h, 2) for length in lengths)),
    ]
    head = ("Re on D_h", *(f"{each:,.0f}" for each in _EXAMPLE_REYNOLDS))
    yield Table(head, "l" + "r" * len(lengths), rows)
    yield (
        f"D_eff is {flow.D_eff / flow.D_h:.3f} D_h. For turbulent flow, put D_eff into the "
        "Reynolds number and the relative roughness of Colebrook's equation; keep D_h in "
        "f L/D_h, and take the velocity from the true area. This is a correlation (F. M. White, "
        "Fluid Mechanics). Its friction is up to 25% too high where there are narrow corners or "
        "gaps, and up to 10% in open rod bundles."
    )


def _heat(heat: HeatTransfer) -> Iterator[Block]:
    yield Heading("Heat transfer")
    yield lines_table(figures.heat_lines(heat))
    yield from [figures.PASSAGES] * (heat.section.passages > 1)
    for condition in CONDITIONS:
        yield Picture(condition, f"Under {condition}.", rendered(heat.plot(condition), "png", DPI))
    yield "The mean Nusselt number from where heating starts, with the walls at one temperature:"
    stations = (1e-4, 1e-3, 0.01, 0.1, 1)
    means = [f"{mean:.3g}" for mean in heat.Nu_mean(stations)]
    yield Table(("x/(D_h Re Pr)", *(f"{x:g}" for x in stations)), "lrrrrr", [("Nu_mean", *means)])


def section_report(flow: Flow, Re: float | None = None, heat: HeatTransfer | None = None) -> str:
    source = geometry_of(flow.section).source or Source()
    with collected_warnings():
        check = cross_check(flow)
    caption = (
        "Velocity, and shear along each wall from its dot, the way of its arrow. Letters mark the "
        "same corners in both. Dashed edges are shear-free."
    )
    blocks = [
        _verdict(flow, check),
        *what_was_read(flow, source),
        Picture("fields", caption, rendered(flow.plot(), "png", DPI)),
        Heading("Results"),
        _CONVENTION,
        lines_table([*figures.friction_lines(flow), *figures.profile_lines(flow)]),
        *(_heat(heat) if heat else ()),
        *_bounds(flow),
        *_cross_check(flow, check),
        *_engineering(flow, Re),
        Heading("Versions"),
        f"{provenance()} The command 'ductfem validate' checks the solver itself.",
    ]
    return html(f"Laminar flow in {source.name or 'a duct'}", blocks)
