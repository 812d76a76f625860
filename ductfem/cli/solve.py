"""`ductfem solve`."""

import textwrap
from dataclasses import asdict

import click

from ductfem import export
from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.base.values import non_negative
from ductfem.cli import common
from ductfem.cli.sections import Options
from ductfem.hydraulics.fluid import Fluid
from ductfem.laminar.sliding import sliding
from ductfem.laminar.solve import check_tolerance, solve
from ductfem.report import figures
from ductfem.validate import comparison
from ductfem.writers.records import flow_record, sliding_record


@click.command("solve")
@common.takes_section
@common.quantity_option("--re", units.NUMBER, "Give the entrance length at this Re, on D_h.")
@common.quantity_option("--length", units.LENGTH, "Give the hydraulic resistance of this length,")
@common.quantity_option("--viscosity", units.VISCOSITY, "at this viscosity, such as 1cP,")
@click.option("--fluid", metavar="NAME", help="or for this fluid at 20degC.")
@common.walls_option("--moving", "Also give the flow that these walls drag along")
@click.option("--cross-check", is_flag=True, help="Also solve by finite differences, and compare.")
@common.save_option(
    "Write a picture (.png .svg .pdf), a report (.html), the mesh with its fields "
    "(.vtu .vtk .msh), the wall shear (.csv) or the figures (.json)."
)
def command(
    words: tuple[str, ...],
    options: Options,
    tol: float,
    as_json: bool,
    re: float | None,
    length: float | None,
    viscosity: float | None,
    fluid: str | None,
    moving: tuple[str, ...],
    cross_check: bool,
    save: tuple[str, ...],
) -> None:
    """Solve a section: fRe with its bounds, D_eff and more.

    \b
    ductfem solve rectangle width=20mm height=10mm --save flow.png
    ductfem solve profile.dxf --region holes --tol 1e-9 --json
    """
    check_tolerance(tol)
    non_negative("--re", re or 0)
    if [viscosity, fluid].count(None) != (2 if length is None else 1):
        raise DuctError("For the resistance, give --length with one of --viscosity and --fluid.")
    named = None if fluid is None else Fluid.named(fluid)
    viscosity = named.viscosity if named else viscosity
    paths = common.targets(save, export.SUFFIXES, words)
    section, names = options.with_walls(words, "--moving", moving)
    flow = solve(section, tol=tol)
    record = flow_record(flow, re) if as_json else {}
    if length is not None and viscosity is not None:
        record["resistance"] = flow.resistance(viscosity=viscosity, length=length)
    if named:
        from ductfem.hydraulics.cautions import warn_of_slip_in

        warn_of_slip_in(flow, named)
    blocks = [figures.friction_lines(flow), figures.profile_lines(flow)]
    blocks[0].append(figures.resistance_line(flow, viscosity, length))
    blocks[1] += figures.force_lines(flow)
    if names:
        dragged = sliding(section, moving=names, tol=tol)
        record |= {
            "Q_drag": dragged.Q_drag,
            "drag": dragged.drag,
            "sliding": sliding_record(dragged),
        }
        blocks.append(figures.sliding_lines(flow, dragged))
    if re is not None:
        blocks.append(figures.entrance_lines(flow, re))
    if cross_check:
        check = comparison.cross_check(flow)
        record["cross_check"] = asdict(check)
        blocks[0][1:1] = figures.cross_check_lines(check)
    for path in paths:
        if path.suffix.lower() == ".json" and (names or length):
            export.saved_as_table(path, flow_record(flow, re) | record, [])
        else:
            export.save_flow(flow, path, re)
    convention = textwrap.fill(figures.CONVENTION, 79)
    common.answer(flow.section, record, as_json, "", common.aligned(*blocks), "", convention)
