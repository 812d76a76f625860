"""`--wall-tolerance`: the option, and the distance that a picture gets without it."""

from contextlib import suppress

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.base.values import non_negative
from ductfem.cli.inputs import Inputs, Number
from ductfem.cli.places import check_common_unit, read_length
from ductfem.cli.section_options import read_files, section_options
from ductfem.geometry.section import geometry_of
from ductfem.laminar.flow import Flow
from ductfem.laminar.tolerance import WallTolerance

WALL_TOLERANCE = Number(
    "--wall-tolerance",
    "Also bound the flow through every part whose walls lie within this distance of the drawn "
    "ones, such as 2um. For a picture it is half a pixel by default.",
    units.LENGTH,
    metavar="DISTANCE",
    in_drawing=True,
)
# The offsets of a picture with more curves than this would take over a second or so.
_MOST_CURVES = 600


def read_tolerance(given: Inputs, flow: Flow) -> tuple[WallTolerance | None, str]:
    """Return the bounds if there are any to show, and where an unasked distance comes from."""
    if (text := given["wall_tolerance"]) is not None:
        metres = section_options(given).plain_metres(read_files(given))
        check_common_unit("--wall-tolerance", text, flow.section, refuse=True)
        distance = non_negative("--wall-tolerance", read_length("--wall-tolerance", text, metres))
        if distance >= geometry_of(flow.section).size:
            raise DuctError(
                f"--wall-tolerance is {text!r}, more than the whole section. Check its unit."
            )
        return given.memo(Flow.within, flow, distance), ""
    geometry = geometry_of(flow.section)
    if geometry.source and geometry.source.pixel and len(geometry.outline.loop) <= _MOST_CURVES:
        with suppress(DuctError):
            return given.memo(Flow.within, flow, geometry.source.pixel / 2), "half a pixel"
    return None, ""
