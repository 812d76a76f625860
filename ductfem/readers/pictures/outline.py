"""Trace the outline of the fluid in a picture, and scale it by the size of the pixels."""

import math

from ductfem.geometry.outline import Outline
from ductfem.geometry.smoothing.pixels import trace_pixels
from ductfem.readers.pictures.decoding import picture_of, plain_channels
from ductfem.readers.pictures.picture import SAME_SIZE, Picture
from ductfem.readers.pictures.tones import fluid_in
from ductfem.readers.request import Reading, Request

# These are in pixels per inch. ImageJ turns such a screen or print resolution into a calibration.
_PRINT_RESOLUTIONS = (72, 96, 150, 300, 600)


def _with_given_pixels(request: Request, picture: Picture, size: tuple[float, float]) -> Picture:
    """Return the picture with the pixel shape that the user gave. Lengths are in pixel widths."""
    (width, height), aspect = picture.spacing, size[1] / size[0]
    if picture.unit:
        stated = f"{width:g} by {height:g} {picture.unit.name}"
        request.note(f"The given pixel size was used, though the file says {stated}.")
    if aspect == 1 and abs(height / width - 1) > SAME_SIZE:
        request.warn(
            f"The pixels were taken as square, though the file makes them {height / width:.4g} "
            "times as high as wide. If the file is right, give both sizes (--pixel DX,DY)."
        )
    elif aspect != 1:
        request.note(f"The pixels were taken as {aspect:.6g} times as high as wide.")
    return picture._replace(spacing=(1.0, aspect), unit=None)


def _report_calibration(request: Request, picture: Picture) -> None:
    (width, height), unit = picture.spacing, picture.unit
    if unit is None:
        if width != height:
            request.note(f"The file makes its pixels {width:.6g} wide and {height:.6g} high.")
        return
    stated = f"The file's calibration makes a pixel {width:.6g} by {height:.6g} {unit.name}"
    remedy = "To set the size of a pixel, give pixel (--pixel)."
    per_inch = 0.0254 / (width * unit.metres)
    if request.unit and not math.isclose(request.unit.metres, unit.metres):
        request.warn(f"{stated}, but those numbers were read as {request.unit.name}. {remedy}")
    elif not request.unit and unit.name in ("in", "cm") and round(per_inch) in _PRINT_RESOLUTIONS:
        request.warn(f"{stated}, which may be only a print setting of {per_inch:.0f} dpi. {remedy}")
    else:
        request.note(f"{stated}.")


def picture_reading(request: Request, picture: Picture) -> Reading:
    """Trace the fluid's outline, and note which pixels were taken as fluid."""
    phase, part = fluid_in(request, picture._replace(pixels=plain_channels(picture.pixels)))
    part = f"{part}, {100 * phase.inside.mean():.3g}% of the picture"
    request.notes += [
        f"Taken as fluid: {'what is enclosed by ' if request.holes else ''}{part}.",
        f"The edge was smoothed within {phase.slack.distance:.2g} pixel, and the bounds apply to "
        "the smoothed outline. fRe depends on the smoothing far more than Q does.",
    ]
    if request.pixel:
        picture = _with_given_pixels(request, picture, request.pixel)
    else:
        _report_calibration(request, picture)
    built = trace_pixels(phase.share, phase.slack, request.holes)
    areas = built.outline.loop_areas
    if not (request.holes or request.tone) and areas.sum() < areas[areas > 0].sum() / 2:
        request.note(
            "If that part is a drawn line or a tube's wall, add region='holes' (--region)."
        )
    width, height = picture.spacing
    request.pixel_side = max(abs(width), abs(height))
    outline = Outline(built.outline.curves.mapped(width, 1j * height), built.outline.loop)
    origin = picture.corner + complex(built.origin.real * width, built.origin.imag * height)
    return Reading(built._replace(outline=outline, origin=origin), picture.unit)


def read(request: Request) -> Reading:
    request.check_layers(set())
    return picture_reading(request, picture_of(request))
