"""`ductfem solve`."""

from typing import Any

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.base.values import non_negative
from ductfem.cli.command import Command
from ductfem.cli.inputs import TOL, Inputs, Number, switch, text, walls
from ductfem.cli.section_options import SECTION, read_section
from ductfem.cli.tolerance import WALL_TOLERANCE, read_tolerance
from ductfem.laminar.flow import Flow
from ductfem.laminar.sliding import sliding
from ductfem.laminar.solve import solve as solve_flow
from ductfem.output.answer import Answer
from ductfem.output.view import View
from ductfem.output.views import flow_extras as extras
from ductfem.output.views.flow import FlowView
from ductfem.output.views.wall_tolerance import WallToleranceView
from ductfem.validate.comparison import cross_check

_HINT = "For a pressure drop or a flow rate, use 'ductfem pipe' with a length and a fluid."


def _viscosity(given: Inputs, flow: Flow) -> float:
    if given["fluid"] is None:
        return float(given["viscosity"])
    from ductfem.hydraulics.cautions import warn_of_slip_in
    from ductfem.hydraulics.fluid import Fluid

    warn_of_slip_in(flow, fluid := given.memo(Fluid.named, given["fluid"]))
    return fluid.viscosity


def solve(given: Inputs) -> Answer:
    """Find the laminar friction of a cross-section, fRe, between two bounds.

    It also gives the effective diameter, the peak velocity and wall shear, and the entrance length.
    All of these depend on the shape alone. For a pressure drop or a flow rate, use 'ductfem pipe'.

    \b
    ductfem solve rectangle width=20mm height=10mm --save flow.png
    ductfem solve profile.dxf --region holes --tol 1e-9 --json
    ductfem solve ellipse width=20mm height=10mm minus circle diameter=4mm at=3mm,1mm
    """
    non_negative("--re", given["re"] or 0)
    names = given.among("length", "viscosity", "fluid")
    if names not in ([], ["length", "viscosity"], ["length", "fluid"]):
        raise DuctError(
            f"For the resistance, give --length with either --viscosity or --fluid. {_HINT}"
        )
    section, moving, _ = read_section(given, "moving")
    flow, display = given.memo(solve_flow, section, tol=given["tol"]), given.display
    views: list[View[Any]] = [FlowView(flow, display)]
    if given["cross_check"]:
        views.append(extras.CrossCheckView(cross_check(flow), display))
    (made, origin), spreads, pictured = read_tolerance(given, flow), {}, None
    if given["length"] is not None:
        duct = {"viscosity": _viscosity(given, flow), "length": given["length"]}
        views.append(extras.ResistanceView(resistance := extras.Resistance.of(flow, **duct)))
        if made:
            spreads["resistance"] = resistance.resistance, made.resistance_bounds(**duct)
    if made:
        views.append(WallToleranceView(made, display, spreads, origin))
        pictured = None if origin else views[-1]
    if moving:
        dragged = given.memo(sliding, section, moving=moving, tol=given["tol"])
        views.append(extras.AddedSlidingView(dragged, display))
    if given["re"] is not None:
        views.append(extras.EntranceView(extras.Entrance(flow, given["re"]), display))
    typed = ", ".join(f"{name} {given.texts[name]}" for name in names)
    charted = [key for view in views[1:] for key in view.highlights]
    return Answer(
        views, [typed] if typed else [], hints=[_HINT], charted=charted, pictured=pictured
    )


COMMAND = Command(
    solve,
    [
        *SECTION,
        TOL,
        Number("--re", "Also give the entrance length at this Reynolds number, based on D_h."),
        Number(
            "--length",
            "Also give the hydraulic resistance of this length. This needs --viscosity or --fluid.",
            units.LENGTH,
        ),
        Number(
            "--viscosity", "The dynamic viscosity for the resistance, such as 1cP.", units.VISCOSITY
        ),
        text(
            "--fluid", "NAME", "The fluid for the resistance, such as water. It is taken at 20degC."
        ),
        WALL_TOLERANCE,
        walls("--moving", "Also give the flow that these walls drag along as they slide."),
        switch("--cross-check", "Solve again by finite differences, and compare the two answers."),
    ],
    FlowView,
    sweeps=True,
)
