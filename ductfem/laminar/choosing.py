"""What the problems with chosen walls share: their input, and the word on their accuracy."""

from ductfem.base.arrays import Mask
from ductfem.base.errors import DuctError, warn
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import by_name
from ductfem.laminar.flow import Flow


def section_of(owner: str, given: object) -> Section:
    section = given.section if isinstance(given, Flow) else given
    if not isinstance(section, Section):
        raise DuctError(f"{owner} needs a Section or a Flow, not {type(given).__name__}.")
    return section


def chosen_walls(section: Section, setting: str, names: tuple[str, ...] | None) -> Mask:
    """All, if there are no names. A shear-free edge is no wall."""
    outline = geometry_of(section).outline
    chosen = ~outline.curves.free & (True if names is None else by_name(outline, names))
    if not chosen.any():
        why = "is only shear-free edges" if names else "is empty"
        raise DuctError(f"{setting} {why}, so no wall is {setting}. Name at least one wall.")
    return chosen


def warn_if_short_of(tol: float, error: float, figures: str) -> None:
    if not error <= tol:
        warn(
            f"{figures} may be off by {error:.1e}, not tol={tol:g}: rounding, a cusp or the work "
            "limit came first. Ask for a looser tol, or simplify the section."
        )
