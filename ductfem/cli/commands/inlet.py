"""`ductfem inlet`."""

from ductfem.base import units
from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import DuctError, warn
from ductfem.cli.command import Command
from ductfem.cli.inputs import TOL, Inputs, Number, switch, text
from ductfem.cli.section_options import SECTION, read_section
from ductfem.geometry.placed import Plane, Source
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.inlet import OFF_PLANE
from ductfem.laminar.solve import solve
from ductfem.output.answer import Answer
from ductfem.output.views.inlet import InletView
from ductfem.readers.dispatch import family_of, read_points


def _user_mesh(given: Inputs, section: Section) -> tuple[Floats, Ints | None, str]:
    """Return the points in metres, any triangles between them, and a line on how they were read."""
    path, geometry = given["at"], geometry_of(section)
    points, named_unit, cells = read_points(path, given["at_unit"], given["decimal"])
    name, metres = named_unit or (geometry.source or Source())[1:3]
    points, about = points * metres, f"The points of {path} were read in {name}."
    if family_of(path) == "meshes" and points.shape[1] == 3 and len(points):
        plane = geometry.plane or Plane()
        off = abs(points @ plane.normal - plane.height)
        # In a 3D mesh, only the nodes on the inlet are meant.
        if off.max() > OFF_PLANE * geometry.size and (level := off < 1e-5 * geometry.size).any():
            points, about = points[level], f"{about} Only those in the section's plane are used."
            if cells is not None:
                cells = (level.cumsum() - 1)[cells[level[cells].all(axis=1)]]
    return points, cells if cells is not None and len(cells) else None, about


def inlet(given: Inputs) -> Answer:
    """Write the laminar velocity profile for the inlet of a CFD model.

    The profile is given as vectors in space, at the place where the section lies in its file.

    \b
    ductfem inlet cap.stl --unit mm --flow-rate 5mL/s --save constant/boundaryData/inlet
    """
    if len(given.among("flow_rate", "velocity")) != 1:
        raise DuctError("Give exactly one of --flow-rate and --velocity.")
    section, at, cells, about = read_section(given).section, None, None, ""
    if section.passages > 1:
        warn(
            f"The flow is shared between {section.passages} separate passages. If the inlet is "
            "only one of them, add --passage 1 (the largest) or --passage near=X,Y."
        )
    if given["at"]:
        at, cells, about = _user_mesh(given, section)
    settings = given.pick("flow_rate", "velocity", "rescale", "reverse")
    profile = solve(section, tol=given["tol"]).inlet(at=at, cells=cells, **settings)
    saved = f"Saved {' and '.join(given['save'])}, in m and m/s."
    hint = saved if given["save"] else "Add --save to write the profile to a file."
    return Answer([InletView(profile, given.display)], [about] if about else [], [hint])


COMMAND = Command(
    inlet,
    [
        Number("--flow-rate", "The flow rate by volume, such as 5mL/s.", units.FLOW_RATE),
        Number("--velocity", "The mean velocity. Give this or --flow-rate.", units.VELOCITY),
        text(
            "--at",
            "FILE",
            "Give the velocity at your own points: a table of x,y or x,y,z, or a mesh.",
        ),
        text("--at-unit", "UNIT", "The unit of your own points, if it is not that of the section."),
        switch("--rescale", "Scale the velocities so that your mesh carries the whole flow rate."),
        switch("--reverse", "Let the fluid flow the other way along the normal."),
        *SECTION,
        TOL,
    ],
    InletView,
)
