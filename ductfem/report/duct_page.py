"""The report on a duct."""

from collections.abc import Sequence

from ductfem.base.digits import outward
from ductfem.base.display import typeset
from ductfem.base.errors import collected_warnings
from ductfem.geometry.placed import Source
from ductfem.geometry.section import geometry_of
from ductfem.hydraulics.duct import AnyFluid, Duct
from ductfem.hydraulics.point import OperatingPoint
from ductfem.plot.losses import loss_figure
from ductfem.plot.moody import moody_figure
from ductfem.plot.style import rendered
from ductfem.report.document import Block, Heading, Picture, Table, Verdict, html
from ductfem.report.duct import Answer, curve_rows, point_rows, unit_of
from ductfem.report.section import DPI, what_was_read
from ductfem.rheology.flow import NonNewtonianFlow, non_newtonian
from ductfem.rheology.fluid import NonNewtonian
from ductfem.validate.suite import provenance


def flow_at(duct: Duct, fluid: NonNewtonian, point: OperatingPoint) -> NonNewtonianFlow:
    """The point has had its warnings."""
    with collected_warnings():
        return non_newtonian(duct.section, fluid, gradient=4 * point.wall_shear / duct.section.D_h)


def duct_report(
    answers: Sequence[Answer],
    alone: Answer | None,
    fluid: AnyFluid,
    conditions: Sequence[str],
    warnings: Sequence[str],
) -> str:
    duct, point, _ = first = answers[0]
    source = geometry_of(duct.section).source or Source()
    if len(answers) == 1:
        rate, drop = (
            unit_of(n, first).text(getattr(point, n)) for n in ("flow_rate", "pressure_drop")
        )
        verdict = f"{rate} flows with a pressure drop of {drop}. The flow is {point.regime}."
        head, *rows = [row for block in point_rows(first, alone) for row in block]
    else:
        verdict, (head, *rows) = f"A curve of {len(answers)} points.", curve_rows(answers)
    cells = [[typeset(cell) for cell in row] for row in rows]
    blocks: list[Block] = [
        Verdict(typeset(verdict), good=not warnings),
        *(f"Warning: {message}" for message in warnings),
        *what_was_read(duct.flow, source),
        *map(typeset, conditions),
        Heading("Results"),
        Table(head, "l" * len(head), cells),
    ]
    curve = loss_figure(duct, fluid, [answer.point for answer in answers], "")
    pictures = {"The loss against the flow rate.": curve}
    if isinstance(fluid, NonNewtonian):
        fastest = max((answer.point for answer in answers), key=lambda p: abs(p.flow_rate))
        about = "The velocity and the wall shear" + " at the highest flow rate" * (len(answers) > 1)
        pictures = pictures if len(answers) > 1 else {}
        pictures[f"{about}."] = flow_at(duct, fluid, fastest).plot()
    else:
        blocks.append(
            "The section's fRe lies between {} and {}, which bounds the loss of developed laminar "
            "flow. Turbulent friction, fittings and entrance effects are correlations.".format(
                *outward(*duct.flow.fRe_bounds)
            )
        )
        pictures["The section's own Moody chart."] = moody_figure(duct, point, "")
        pictures["Laminar velocity and wall shear."] = duct.flow.plot()
    blocks += [Picture("", about, rendered(f, "png", DPI)) for about, f in pictures.items()]
    return html(
        f"Flow through {source.name or 'a duct'}", [*blocks, Heading("Versions"), provenance()]
    )
