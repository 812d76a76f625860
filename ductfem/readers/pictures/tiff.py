"""Decode TIFF files, and read the size of their pixels from an ImageJ or OME calibration."""

import io
import math
import re
from typing import Any, NamedTuple

import numpy as np
import tifffile
from PIL import Image
from tifffile import PHOTOMETRIC

from ductfem.base.errors import DuctError
from ductfem.readers.pictures.picture import Picture, Pixels, check_pixels, slice_index, spacing_of
from ductfem.readers.request import Request, Unit
from ductfem.readers.tables.length_units import unit_named
from ductfem.readers.xml import local_name, parse_xml

_MOST_STACK_BYTES = 1_000_000_000
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)
# Pillow decodes these compressions: the three kinds of fax, and old-style JPEG.
_FOR_PILLOW = (2, 3, 4, 6)
_UNCALIBRATED = ("", "pixel", "pixels", "px", "reference frame")
_ORIENTATION = 274


class _Calibration(NamedTuple):
    spacing: tuple[float, float]
    step: float = 1.0  # from one picture of a stack to the next
    unit: Unit | None = None


def _unit(name: str) -> Unit | None:
    """Look up a unit by name. ImageJ writes characters outside ASCII as escapes, like \\u00B5."""
    name = re.sub(r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), name).strip()
    return Unit("angstrom", 1e-10) if name.lower() in ("å", "angstrom") else unit_named(name)


def _calibration(request: Request, sizes: list[float], names: list[str]) -> _Calibration:
    """Combine the sizes along x, y and z, each with the name of its unit."""
    width, height, step = sizes
    if not all(0 < size < math.inf for size in sizes):
        raise DuctError(f"The calibration makes a pixel {width:g} by {height:g}. Correct it.")
    x_unit, y_unit, z_unit = map(_unit, names)
    if not (x_unit and y_unit):
        unknown = [name for name in names[:2] if name.lower() not in _UNCALIBRATED]
        if unknown and not request.pixel:
            request.warn(
                f"The calibration was not used, because {unknown[0]!r} is not a known unit of "
                "length. Give the size of a pixel with pixel (--pixel)."
            )
        return _Calibration(spacing_of(1 / width, 1 / height))
    spacing = width, height * y_unit.metres / x_unit.metres
    return _Calibration(spacing, step * (z_unit or x_unit).metres / x_unit.metres, x_unit)


def _stated_calibration(request: Request, file: Any) -> _Calibration:
    """Return the calibration that OME or ImageJ wrote.

    The resolution that any other program writes is meant for printing, so it gives only the shape
    of the pixels.
    """
    if file.is_ome:
        elements = parse_xml(file.ome_metadata, "OME's XML").iter()
        pixels = (element.attrib for element in elements if local_name(element.tag) == "Pixels")
        metadata = next(pixels, {})
        if "PhysicalSizeX" in metadata and "PhysicalSizeY" in metadata:
            sizes = [float(metadata.get(f"PhysicalSize{axis}", 1)) for axis in "XYZ"]
            names = [metadata.get(f"PhysicalSize{axis}Unit", "um") for axis in "XYZ"]
            return _calibration(request, sizes, names)
    tags = file.pages.first.tags
    fractions = (tags.valueof(name, (0, 1)) for name in ("XResolution", "YResolution"))
    across, down = (count / length if length else 0 for count, length in fractions)
    if file.is_imagej and across and down:
        metadata = file.imagej_metadata
        unit = metadata.get("unit", "")
        names = [str(metadata.get(key, unit)) for key in ("unit", "yunit", "zunit")]
        step = abs(float(metadata.get("spacing", 1))) or 1.0
        return _calibration(request, [1 / across, 1 / down, step], names)
    return _Calibration(spacing_of(across, down))


def _planes(series: Any) -> tuple[Pixels, bool]:
    """Decode a series as (picture, row, column, channel). Also say if it is a stack in space."""
    sizes = dict(zip(series.axes, series.shape, strict=True))
    check_pixels(sizes["X"] * sizes["Y"])
    if series.nbytes > _MOST_STACK_BYTES:
        raise DuctError(
            f"The stack unpacks to over {_MOST_STACK_BYTES // 10**9} GB. Save one slice."
        )
    # ImageJ keeps a colour picture of 16 bits as three channels.
    colour = "C" if sizes.get("C") == 3 and "S" not in sizes else "S"
    stacked = [axis for axis in series.axes if axis not in ("Y", "X", colour)]
    if len(stacked) > 1 or sizes.get(colour, 1) > 4:
        raise DuctError(
            f"The file is a stack of several dimensions, {series.axes} = {series.shape}. Save a "
            "single channel at a single time."
        )
    order = [series.axes.index(axis) for axis in (*stacked, "Y", "X", colour) if axis in sizes]
    planes = series.asarray().reshape(series.shape).transpose(order)
    return planes.reshape(-1, sizes["Y"], sizes["X"], sizes.get(colour, 1)), stacked != ["T"]


def _plane(request: Request, file: Any, calibration: _Calibration) -> Pixels:
    """Return the one picture that is asked for, as (row, column, channel)."""
    all_series = [series for series in file.series if not series.keyframe.is_reduced] or file.series
    page, step = all_series[0].keyframe, calibration.step
    if len(all_series) > 1:
        if any(series.shape != page.shape for series in all_series):
            raise DuctError(f"The stack has {len(all_series)} pictures of unlike sizes. Save one.")
        index = slice_index(request, len(all_series), step, calibration.unit)
        return np.asarray(_planes(all_series[index])[0][0])
    planes, in_space = _planes(all_series[0])
    step, unit = (step, calibration.unit) if in_space else (1, None)
    return np.asarray(planes[slice_index(request, len(planes), step, unit)])


def _as_displayed(page: Any, values: Pixels) -> Picture:
    """Return the picture as a viewer shows it, with its palette or inversion applied."""
    values = values.astype(np.uint8) if values.dtype == bool else values
    first = values[..., 0]
    if page.photometric == PHOTOMETRIC.PALETTE:
        return Picture(page.colormap.T[first], first)
    if page.photometric == PHOTOMETRIC.MINISWHITE and values.shape[2] == 1:
        return Picture(values.max() - values, first)
    return Picture(values)


def _upright(picture: Picture, orientation: int) -> Picture:
    """Apply the Orientation tag. Its values from 5 to 8 exchange rows and columns."""

    def turn(values: Pixels) -> Pixels:
        values = values.swapaxes(0, 1) if orientation > 4 else values
        values = values[:, ::-1] if orientation in (2, 3, 6, 7) else values
        return values[::-1] if orientation in (3, 4, 7, 8) else values

    stored = None if picture.stored is None else turn(picture.stored)
    return picture._replace(pixels=turn(picture.pixels), stored=stored)


def _through_pillow(request: Request, file: Any) -> Picture:
    """Decode a kind of TIFF that is left to Pillow, which applies the orientation by itself."""
    image = Image.open(io.BytesIO(request.data), formats=["TIFF"])
    check_pixels(image.width * image.height)
    image.seek(slice_index(request, len(file.pages)))
    return Picture(np.atleast_3d(np.asarray(image.convert("L" if image.mode == "1" else "RGB"))))


def tiff_picture(request: Request) -> Picture:
    with tifffile.TiffFile(io.BytesIO(request.data)) as file:
        page, calibration = file.pages.first, _stated_calibration(request, file)
        orientation = int(page.tags.valueof(_ORIENTATION, 1))
        is_plain = page.photometric in (*_GREY, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE)
        if is_plain and page.compression not in _FOR_PILLOW:
            picture = _upright(_as_displayed(page, _plane(request, file, calibration)), orientation)
        else:
            picture = _through_pillow(request, file)
    width, height = calibration.spacing[::-1] if orientation > 4 else calibration.spacing
    spacing = (width, height) if calibration.unit else (1.0, height / width)
    return picture._replace(spacing=spacing, unit=calibration.unit)
