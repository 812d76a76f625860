"""`save`: the writer for each suffix. Each heavy library is imported only for its format."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.paths import AnyPath, as_path
from ductfem.heat.transfer import HeatTransfer, temperatures_of
from ductfem.laminar.development import Development
from ductfem.laminar.flow import Flow, solved_of
from ductfem.laminar.inlet import Inlet
from ductfem.laminar.sampling import Sampled, sample, sample_field
from ductfem.laminar.sliding import Sliding, couette_of, sampled_drag
from ductfem.laminar.solve import solve
from ductfem.rheology.flow import NonNewtonianFlow, mesh_of, sampled_flow
from ductfem.writers import inlet as inlets
from ductfem.writers import openfoam
from ductfem.writers.atomic import checked_target, replacing, save_text
from ductfem.writers.records import (
    Record,
    flow_record,
    heat_record,
    json_text,
    non_newtonian_record,
    sliding_record,
    wall_heat_rows,
    write_wall_shear,
)
from ductfem.writers.tables import csv_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ductfem.hydraulics.networks.state import NetworkState

PICTURES = (".png", ".svg", ".pdf")
MESHES = (".vtu", ".vtk", ".msh")
TABLES = (".csv", ".json")
SUFFIXES = (*PICTURES, *MESHES, *TABLES, ".html")


def save_flow(flow: Flow, path: AnyPath, Re: float | None = None) -> None:
    """With `Re`, the figures and the report also give the entrance length at it."""
    target = checked_target(path, SUFFIXES)
    suffix = target.suffix.lower()
    if suffix == ".json":
        save_text(json_text(flow_record(flow, Re)) + "\n", target)
    elif suffix == ".html":
        from ductfem.report.section import section_report

        save_text(section_report(flow, Re), target)
    elif suffix == ".csv":
        _save_wall_shear(flow, target)
    elif suffix in MESHES:
        from ductfem.writers.mesh import cuts_for

        solution, frame = solved_of(flow).for_shear.solution, solved_of(flow).frame
        sampled = sample(solution, frame, cuts=cuts_for(solution.fields.mesh), order=2)
        save_mesh(sampled, {"velocity": sampled.velocity, "shear": abs(sampled.stress)}, target)
    else:
        _save_picture(flow.plot, target)


def _save_wall_shear(flow: Flow | NonNewtonianFlow, target: Path) -> None:
    with replacing(target) as scratch, scratch.open("w", encoding="utf-8") as file:
        write_wall_shear(flow, file)


def saved_as_table(target: Path, record: Record, rows: Sequence[Record]) -> bool:
    """The record as JSON or the rows as CSV, if that is what the suffix asks for."""
    if (suffix := target.suffix.lower()) in TABLES:
        save_text(json_text(record) + "\n" if suffix == ".json" else csv_text(rows), target)
    return suffix in TABLES


def save_mesh(sampled: Sampled, point_data: dict[str, Floats], target: Path) -> None:
    from ductfem.writers.mesh import write_mesh

    with replacing(target) as scratch:
        write_mesh(sampled, point_data, scratch)


def _save_picture(plot: Callable[[], Figure], target: Path) -> None:
    from ductfem.plot.style import save_figure

    save_figure(plot(), target)


def save_development(development: Development, path: AnyPath) -> None:
    target = checked_target(path, (*PICTURES, *TABLES))
    record: Record = {name: np.asarray(v).tolist() for name, v in vars(development).items()}
    pairs = zip(development.x_plus.tolist(), development.peak.tolist(), strict=True)
    if not saved_as_table(target, record, [{"x_plus": x, "peak": peak} for x, peak in pairs]):
        _save_picture(development.plot, target)


def save_network(state: NetworkState, path: AnyPath, links: Sequence[str] | None = None) -> None:
    target = checked_target(path, (*PICTURES, *TABLES))
    if target.suffix.lower() in PICTURES:
        _save_picture(partial(state.plot, links), target)
    else:
        from ductfem.writers.networks import network_record, network_rows

        saved_as_table(target, record := network_record(state), network_rows(record))


def is_patch_folder(target: Path) -> bool:
    """Return whether an inlet's path means the folder of a patch in OpenFOAM's boundaryData."""
    return not target.suffix or target.parent.name == "boundaryData"


def inlet_target(path: AnyPath) -> Path:
    """Return the file or the patch's folder, if an inlet may be saved there."""
    target = as_path(path)
    if not is_patch_folder(target):
        return checked_target(target, (*TABLES, ".vtu", ".prof", *PICTURES))
    target = target / "inlet" if target.resolve().name == "boundaryData" else target
    openfoam.check_patch_folder(target)
    return target


def save_inlet(inlet: Inlet, path: AnyPath) -> None:
    target = inlet_target(path)
    suffix = target.suffix.lower()
    if is_patch_folder(target):
        openfoam.save_boundary_data(inlet, target)
    elif suffix in PICTURES:
        _save_picture(inlet.plot, target)
    elif suffix == ".vtu":
        with replacing(target) as scratch:
            inlets.write_inlet_mesh(inlet, scratch)
    elif suffix == ".json":
        save_text(json_text(inlets.inlet_record(inlet), indent=None) + "\n", target)
    elif suffix == ".csv":
        save_text(inlets.inlet_csv(inlet), target)
    else:
        save_text(inlets.fluent_profile(inlet, inlets.profile_name(target)), target)


def save_heat(heat: HeatTransfer, path: AnyPath, condition: str = "H1") -> None:
    target = checked_target(path, SUFFIXES)
    suffix = target.suffix.lower()
    if suffix in PICTURES:
        _save_picture(partial(heat.plot, condition), target)
    elif suffix == ".html":
        from ductfem.report.section import section_report

        save_text(section_report(solve(heat.section, tol=heat.tol), heat=heat), target)
    elif suffix in MESHES:
        from ductfem.writers.mesh import cuts_for

        solved, frame = temperatures_of(heat)
        fields = {f"temperature_{name}": own.field for name, own in solved.by_condition.items()}
        fields["velocity"], cuts = solved.velocity * frame.scale**2, cuts_for(solved.meshing.mesh)
        each = {
            name: sample_field(solved.space.fields(field), solved.meshing, frame, cuts, 2)
            for name, field in fields.items()
        }
        save_mesh(each["velocity"], {name: own.velocity for name, own in each.items()}, target)
    else:
        saved_as_table(target, heat_record(heat), wall_heat_rows(heat) if suffix == ".csv" else [])


def save_sliding(result: Sliding, path: AnyPath) -> None:
    target = checked_target(path, (*PICTURES, *MESHES, *TABLES))
    if target.suffix.lower() in MESHES:
        from ductfem.writers.mesh import cuts_for

        sampled = sampled_drag(result, cuts_for(couette_of(result)[0].meshing.mesh), 2)
        save_mesh(sampled, {"velocity": sampled.velocity}, target)
    elif not saved_as_table(target, record := sliding_record(result), [record]):
        _save_picture(result.plot, target)


def save_non_newtonian(flow: NonNewtonianFlow, path: AnyPath) -> None:
    target = checked_target(path, (*PICTURES, *MESHES, *TABLES))
    if (suffix := target.suffix.lower()) in MESHES:
        from ductfem.writers.mesh import cuts_for

        sampled = sampled_flow(flow, cuts_for(mesh_of(flow)), 2)
        save_mesh(sampled, {"velocity": sampled.velocity, "shear": abs(sampled.stress)}, target)
    elif suffix == ".csv":
        _save_wall_shear(flow, target)
    elif not saved_as_table(target, non_newtonian_record(flow), []):
        _save_picture(flow.plot, target)
