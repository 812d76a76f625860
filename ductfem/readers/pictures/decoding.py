"""The pixels of a picture or of a .npy array. Their number is checked before they are decoded."""

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from ductfem.errors import DuctError
from ductfem.geometry.smoothing.pixels import MOST_PIXELS
from ductfem.readers.request import Request
from ductfem.readers.text import cause_of

_FORMATS = ("PNG", "TIFF", "JPEG", "BMP")


def _too_large() -> DuctError:
    return DuctError(f"It has more than {MOST_PIXELS:,} pixels. Crop it or scale it down.")


def _stack(layers: int) -> DuctError:
    return DuctError(f"It is a stack of {layers} pictures. Save one slice of it.")


def _array(data: bytes) -> NDArray[Any]:
    file, layout = io.BytesIO(data), np.lib.format
    old = layout.read_magic(file) == (1, 0)
    shape, _, kind = (layout.read_array_header_1_0 if old else layout.read_array_header_2_0)(file)
    sides = [side for side in shape if side != 1]
    if len(sides) > 2 and (len(sides) > 3 or sides[2] not in (3, 4)):
        raise _stack(min(sides))
    if len(sides) < 2 or min(sides[:2]) < 4 or kind.kind not in "biuf":
        raise DuctError(
            f"It is an array of {kind} with the shape {shape}, not a picture. Give rows of "
            "pixels, or save points as .csv."
        )
    if math.prod(sides[:2]) > MOST_PIXELS:
        raise _too_large()
    return np.asarray(np.load(io.BytesIO(data), allow_pickle=False)).reshape(sides)


def _picture(request: Request) -> NDArray[Any]:
    image: Image.Image = Image.open(io.BytesIO(request.data), formats=_FORMATS)
    if image.width * image.height > MOST_PIXELS:
        raise _too_large()
    # A camera's JPEG may hold previews beside its picture.
    if (frames := getattr(image, "n_frames", 1)) > 1 and image.format != "MPO":
        raise _stack(frames)
    across, down = map(float, image.info.get("dpi", (1, 1)))
    if abs(across - down) > 0.01 * across > 0:
        request.doubts.append(f"Its pixels were taken as square, not {across:g} by {down:g} dpi.")
    image = ImageOps.exif_transpose(image) or image
    if image.mode.startswith(("I", "F")) or (image.mode == "L" and not image.has_transparency_data):
        return np.asarray(image)
    # Multiplied by its alpha, a colour that cannot be seen counts for nothing.
    if image.has_transparency_data:
        return np.asarray(image.convert("RGBA").convert("RGBa"))
    return np.asarray(image.convert("L" if image.mode == "1" else "RGB"))


def pixels_of(request: Request) -> NDArray[Any]:
    """(row, column, channel)."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pixels = _array(request.data) if request.suffix == ".npy" else _picture(request)
    except Image.DecompressionBombError:
        raise _too_large() from None
    except (DuctError, MemoryError):
        raise
    except Exception as error:  # each decoder has errors of its own
        cause = "its format is not known" if "identify" in str(error) else cause_of(error)
        raise DuctError(f"It cannot be read as a picture ({cause}). Save it as PNG.") from None
    if pixels.dtype.kind == "f" and not np.isfinite(pixels).all():
        raise DuctError("Some of its pixels are not finite numbers. Replace them.")
    return np.atleast_3d(pixels)
