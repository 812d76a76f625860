"""`ductfem inlet`."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from ductfem import export
from ductfem.base import units
from ductfem.base.arrays import Floats, Ints
from ductfem.base.display import unit_for
from ductfem.base.errors import DuctError, warn
from ductfem.cli import common
from ductfem.cli.sections import Options
from ductfem.geometry.placed import Plane, Source
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.inlet import OFF_PLANE
from ductfem.laminar.solve import solve
from ductfem.readers.dispatch import is_mesh, read_points
from ductfem.writers.inlet import inlet_record, profile_name
from ductfem.writers.openfoam import patch_entry

_SETTINGS = ("flow_rate", "velocity", "rescale", "reverse")


def _user_mesh(
    path: str, unit: str | None, options: Options, section: Section
) -> tuple[Floats, Ints | None, str]:
    """Return the points in metres, any triangles between them, and a line on how they were read."""
    geometry = geometry_of(section)
    points, named_unit, cells = read_points(path, unit, options.decimal)
    name, metres = named_unit or (geometry.source or Source())[1:3]
    points, about = points * metres, f"The points of {path} were read in {name}."
    if is_mesh(path) and points.shape[1] == 3 and len(points):
        plane = geometry.plane or Plane()
        off = abs(points @ plane.normal - plane.height)
        # Of a 3D mesh, only the nodes on the inlet are meant.
        if off.max() > OFF_PLANE * geometry.size and (level := off < 1e-5 * geometry.size).any():
            points, about = points[level], f"{about} Only those in the section's plane are used."
            if cells is not None:
                cells = (level.cumsum() - 1)[cells[level[cells].all(axis=1)]]
    return points, cells if cells is not None and len(cells) else None, about


def _saved_lines(path: Path) -> list[str]:
    saved = f"Saved {path}, in m and m/s."
    if export.is_patch_folder(path):
        return [f"{saved} In the case's 0/U, give the patch this entry:", "", patch_entry(path)]
    if path.suffix.lower() == ".prof":
        return [f"{saved} In Fluent, the profile is named {profile_name(path)}."]
    return [saved]


@click.command("inlet")
@common.takes_section
@common.quantity_option("--flow-rate", units.FLOW_RATE, "By volume, such as 5 mL/s.")
@common.quantity_option("--velocity", units.VELOCITY, "Or the mean velocity.")
@click.option("--at", metavar="FILE", help="Your own points: a table of x,y or x,y,z, or a mesh.")
@click.option("--at-unit", metavar="UNIT", help="Their unit, if it is not the section's.")
@click.option(
    "--rescale", is_flag=True, help="Scale the velocities to carry the flow on that mesh."
)
@click.option("--reverse", is_flag=True, help="Let the flow run against the normal.")
@common.save_option(
    "Write .csv, .json, .vtu, Fluent's .prof, a picture, or with no suffix OpenFOAM's folder "
    "constant/boundaryData/PATCH."
)
def command(
    words: tuple[str, ...], options: Options, tol: float, as_json: bool, **given: Any
) -> None:
    """The laminar velocity profile as vectors in space, for a CFD model.

    \b
    ductfem inlet cap.stl --unit mm --flow-rate 5 mL/s --save constant/boundaryData/inlet
    """
    if (given["flow_rate"] is None) == (given["velocity"] is None):
        raise DuctError("Give exactly one of --flow-rate and --velocity.")
    paths = list(map(export.inlet_target, given["save"]))
    common.check_apart(paths, [*words, *filter(None, [given["at"]])])
    section, at, cells, lines = options.section(words), None, None, []
    if section.passages > 1:
        warn(
            f"The flow is shared between {section.passages} separate passages. If the inlet is "
            "only one of them, add --passage 1 (the largest) or --passage near=X,Y."
        )
    if given["at"]:
        at, cells, about = _user_mesh(given["at"], given["at_unit"], options, section)
        lines.append(about)
    flow = solve(section, tol=tol)
    inlet = flow.inlet(at=at, cells=cells, **{key: given[key] for key in _SETTINGS})
    for path in paths:
        export.save_inlet(inlet, path)
    mean, speed = inlet.flow_rate / flow.area, unit_for("velocity")
    rows = [
        ("points", f"{len(inlet.points):,}"),
        ("flow_rate", unit_for("flow_rate", inlet.flow_rate).text(inlet.flow_rate)),
        ("mean velocity", speed.text(mean)),
        ("peak velocity", speed.text(mean * flow.u_max / flow.u_mean)),
        ("normal", "({:.6g}, {:.6g}, {:.6g})".format(*np.round(inlet.normal, 9) + 0.0)),
    ]
    saved = [line for path in paths for line in _saved_lines(path)] or ["Add --save to write them."]
    if as_json and paths:
        click.echo("\n".join(saved), err=True)
    record = inlet_record(inlet) if as_json else {}
    common.answer(section, record, as_json, *lines, "", common.aligned(rows), "", *saved)
