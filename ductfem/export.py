"""`save`: the writer for each suffix. Each heavy library is imported only for its format."""

from ductfem.laminar.development import Development
from ductfem.laminar.flow import Flow
from ductfem.paths import AnyPath
from ductfem.writers.atomic import checked_target, replacing, save_text
from ductfem.writers.records import flow_record, json_text, write_wall_shear

PICTURES = (".png", ".svg", ".pdf")
MESHES = (".vtu", ".vtk", ".msh")
SUFFIXES = (*PICTURES, *MESHES, ".csv", ".json", ".html")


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
        with replacing(target) as scratch, scratch.open("w", encoding="utf-8") as file:
            write_wall_shear(flow, file)
    elif suffix in MESHES:
        from ductfem.writers.mesh import write_mesh

        with replacing(target) as scratch:
            write_mesh(flow, scratch)
    else:
        from ductfem.plot.style import save_figure

        save_figure(flow.plot(), target)


def save_development(development: Development, path: AnyPath) -> None:
    target = checked_target(path, (*PICTURES, ".csv"))
    if target.suffix.lower() == ".csv":
        rows = zip(development.x_plus.tolist(), development.peak.tolist(), strict=True)
        save_text("x_plus,peak\n" + "".join(f"{x},{peak}\n" for x, peak in rows), target)
    else:
        from ductfem.plot.style import save_figure

        save_figure(development.plot(), target)
