"""TIFF files, with the size of their pixels from ImageJ's or OME's calibration."""

import io
import math
import re
from typing import Any, NamedTuple

import numpy as np
import tifffile
from PIL import Image
from tifffile import PHOTOMETRIC

from ductfem.base.errors import DuctError
from ductfem.geometry.smoothing.pixels import MOST_PIXELS
from ductfem.readers.pictures.picture import Picture, Pixels, slice_index, spacing_of, too_large
from ductfem.readers.request import Request, Unit
from ductfem.readers.tables.length_units import unit_named
from ductfem.readers.xml import local, parsed

_MOST_STACK_BYTES = 1_000_000_000
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)
# The codes of the three fax compressions and of old-style JPEG, which Pillow decodes.
_FOR_PILLOW = (2, 3, 4, 6)
_UNCALIBRATED = ("", "pixel", "pixels", "px", "reference frame")
_ORIENTATION = 274


class _Calibration(NamedTuple):
    spacing: tuple[float, float]
    step: float = 1.0  # from one picture of a stack to the next
    unit: Unit | None = None


def _unit(name: str) -> Unit | None:
    """ImageJ writes a character outside ASCII as an escape, such as \\u00B5."""
    name = re.sub(r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), name).strip()
    return Unit("angstrom", 1e-10) if name.lower() in ("å", "angstrom") else unit_named(name)


def _calibration(request: Request, sizes: list[float], names: list[str]) -> _Calibration:
    """Combine the sizes along x, y and z, each with the name of its unit."""
    width, height, step = sizes
    if not all(0 < size < math.inf for size in sizes):
        raise DuctError(f"Its calibration makes a pixel {width:g} by {height:g}. Correct it.")
    x_unit, y_unit, z_unit = map(_unit, names)
    if not (x_unit and y_unit):
        unknown = [name for name in names[:2] if name.lower() not in _UNCALIBRATED]
        if unknown and not request.pixel:
            request.doubts.append(
                f"Its calibration is in {unknown[0]!r}, which is not a known unit of length, so "
                "it was not used. Give the size of a pixel with pixel (--pixel)."
            )
        return _Calibration(spacing_of(1 / width, 1 / height))
    spacing = width, height * y_unit.metres / x_unit.metres
    return _Calibration(spacing, step * (z_unit or x_unit).metres / x_unit.metres, x_unit)


def _stated_calibration(request: Request, file: Any) -> _Calibration:
    """Any other program's resolution is that of a print, and gives only the pixels' shape."""
    if file.is_ome:
        elements = parsed(file.ome_metadata, "OME's XML").iter()
        given = next((each.attrib for each in elements if local(each.tag) == "Pixels"), {})
        if "PhysicalSizeX" in given and "PhysicalSizeY" in given:
            sizes = [float(given.get(f"PhysicalSize{axis}", 1)) for axis in "XYZ"]
            names = [given.get(f"PhysicalSize{axis}Unit", "um") for axis in "XYZ"]
            return _calibration(request, sizes, names)
    tags = file.pages.first.tags
    fractions = (tags.valueof(name, (0, 1)) for name in ("XResolution", "YResolution"))
    across, down = (count / length if length else 0 for count, length in fractions)
    if file.is_imagej and across and down:
        given = file.imagej_metadata
        unit = given.get("unit", "")
        names = [str(given.get(key, unit)) for key in ("unit", "yunit", "zunit")]
        step = abs(float(given.get("spacing", 1))) or 1.0
        return _calibration(request, [1 / across, 1 / down, step], names)
    return _Calibration(spacing_of(across, down))


def _planes(series: Any) -> tuple[Pixels, bool]:
    """Decode a series as (picture, row, column, channel). Also say if it is a stack in space."""
    sizes = dict(zip(series.axes, series.shape, strict=True))
    if sizes["X"] * sizes["Y"] > MOST_PIXELS:
        raise too_large()
    if series.nbytes > _MOST_STACK_BYTES:
        raise DuctError(f"It unpacks to over {_MOST_STACK_BYTES // 10**9} GB. Save one slice.")
    # ImageJ keeps a colour picture of 16 bits as three channels.
    colour = "C" if sizes.get("C") == 3 and "S" not in sizes else "S"
    stacked = [axis for axis in series.axes if axis not in ("Y", "X", colour)]
    if len(stacked) > 1 or sizes.get(colour, 1) > 4:
        raise DuctError(
            f"It is a stack of several dimensions, {series.axes} = {series.shape}. Save one "
            "channel at one time."
        )
    order = [series.axes.index(axis) for axis in (*stacked, "Y", "X", colour) if axis in sizes]
    planes = series.asarray().reshape(series.shape).transpose(order)
    return planes.reshape(-1, sizes["Y"], sizes["X"], sizes.get(colour, 1)), stacked != ["T"]


def _plane(request: Request, file: Any, calibration: _Calibration) -> Pixels:
    """Return the one picture that is asked for, as (row, column, channel)."""
    all_series = [each for each in file.series if not each.keyframe.is_reduced] or file.series
    page, step = all_series[0].keyframe, calibration.step
    if len(all_series) > 1:
        if any(each.shape != page.shape for each in all_series):
            raise DuctError(f"It is a stack of {len(all_series)} unlike pictures. Save one alone.")
        index = slice_index(request, len(all_series), step, calibration.unit)
        return np.asarray(_planes(all_series[index])[0][0])
    planes, in_space = _planes(all_series[0])
    step, unit = (step, calibration.unit) if in_space else (1, None)
    return np.asarray(planes[slice_index(request, len(planes), step, unit)])


def _shown(page: Any, values: Pixels) -> Picture:
    values = values.astype(np.uint8) if values.dtype == bool else values
    first = values[..., 0]
    if page.photometric == PHOTOMETRIC.PALETTE:
        return Picture(page.colormap.T[first], first)
    if page.photometric == PHOTOMETRIC.MINISWHITE and values.shape[2] == 1:
        return Picture(values.max() - values, first)
    return Picture(values)


def _upright(picture: Picture, orientation: int) -> Picture:
    """Apply the Orientation tag. Its values from 5 to 8 exchange rows and columns."""

    def turned(values: Pixels) -> Pixels:
        values = values.swapaxes(0, 1) if orientation > 4 else values
        values = values[:, ::-1] if orientation in (2, 3, 6, 7) else values
        return values[::-1] if orientation in (3, 4, 7, 8) else values

    stored = None if picture.stored is None else turned(picture.stored)
    return picture._replace(pixels=turned(picture.pixels), stored=stored)


def _through_pillow(request: Request, file: Any) -> Picture:
    """Pillow turns the pixels upright by itself."""
    image = Image.open(io.BytesIO(request.data), formats=["TIFF"])
    if image.width * image.height > MOST_PIXELS:
        raise too_large()
    image.seek(slice_index(request, len(file.pages)))
    return Picture(np.atleast_3d(np.asarray(image.convert("L" if image.mode == "1" else "RGB"))))


def tiff_picture(request: Request) -> Picture:
    with tifffile.TiffFile(io.BytesIO(request.data)) as file:
        page, calibration = file.pages.first, _stated_calibration(request, file)
        orientation = int(page.tags.valueof(_ORIENTATION, 1))
        is_plain = page.photometric in (*_GREY, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE)
        if is_plain and page.compression not in _FOR_PILLOW:
            picture = _upright(_shown(page, _plane(request, file, calibration)), orientation)
        else:
            picture = _through_pillow(request, file)
    width, height = calibration.spacing[::-1] if orientation > 4 else calibration.spacing
    spacing = (width, height) if calibration.unit else (1.0, height / width)
    return picture._replace(spacing=spacing, unit=calibration.unit)
