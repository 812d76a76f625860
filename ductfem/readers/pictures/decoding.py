"""Decode a picture or a .npy array. The number of pixels is checked before they are decoded."""

import io
import logging
import math
from warnings import catch_warnings

import numpy as np
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from ductfem.base.errors import DuctError
from ductfem.readers.pictures.picture import (
    TOO_MANY_PIXELS,
    Picture,
    Pixels,
    check_pixels,
    slice_index,
    spacing_of,
)
from ductfem.readers.request import Request
from ductfem.readers.text import reading_as

_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PNG_DEPTH = 24  # the byte of the header that holds the bits of one channel

# Without a handler, logging would print what tifffile finds odd in a file.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def _array(request: Request) -> Picture:
    file, layout = io.BytesIO(request.data), np.lib.format
    old = layout.read_magic(file) == (1, 0)
    shape, _, kind = (layout.read_array_header_1_0 if old else layout.read_array_header_2_0)(file)
    sides = [side for side in shape if side != 1]
    has_colours = len(sides) > 2 and sides[-1] in (3, 4)
    *stack, rows, columns = [0, 0, *(sides[:-1] if has_colours else sides)]
    if len(stack) > 3 or min(rows, columns) < 4 or kind.kind not in "biuf":
        raise DuctError(
            f"The file holds an array of {kind} with the shape {shape}, not a picture. Give rows "
            "of pixels, or save points as .csv."
        )
    check_pixels(rows * columns)
    if math.prod(shape) * kind.itemsize > len(request.data):
        raise DuctError("The file is cut off: it holds fewer pixels than it states. Save it again.")
    count = stack[-1] or 1
    index = slice_index(request, count)
    array = np.load(io.BytesIO(request.data), allow_pickle=False)
    return Picture(array.reshape(count, rows, columns, -1)[index])


def _spacing(image: Image.Image) -> tuple[float, float]:
    """Return the shape of a pixel, from the first stated resolution that is not square."""
    exif, tags = image.getexif(), ExifTags.Base
    resolutions = [image.info.get(key, (1, 1)) for key in ("dpi", "aspect", "jfif_density")]
    resolutions.append((exif.get(tags.XResolution, 0), exif.get(tags.YResolution, 0)))
    # The orientations from 5 to 8 exchange rows and columns.
    order = -1 if exif.get(tags.Orientation, 1) in range(5, 9) else 1
    spacings = (spacing_of(*map(float, pair[::order])) for pair in resolutions)
    return next((spacing for spacing in spacings if spacing != (1, 1)), (1.0, 1.0))


def _through_pillow(request: Request) -> Picture:
    image: Image.Image = Image.open(io.BytesIO(request.data), formats=("PNG", "JPEG", "BMP"))
    check_pixels(image.width * image.height)
    # A camera's JPEG may hold previews beside its picture.
    image.seek(slice_index(request, 1 if image.format == "MPO" else getattr(image, "n_frames", 1)))
    spacing = _spacing(image)
    if image.format == "PNG" and request.data[_PNG_DEPTH] == 16 and image.mode[0] != "I":
        # Pillow keeps only 8 bits of a colour, which leaves nothing of a dim picture.
        import imagecodecs

        return Picture(imagecodecs.png_decode(request.data), spacing=spacing)
    image = ImageOps.exif_transpose(image) or image
    stored = np.asarray(image).astype(np.uint8) if image.mode in ("1", "P") else None
    if image.mode.startswith("I") or (image.mode == "L" and not image.has_transparency_data):
        return Picture(np.atleast_3d(np.asarray(image)), spacing=spacing)
    mode = "RGBA" if image.has_transparency_data else "L" if image.mode == "1" else "RGB"
    return Picture(np.atleast_3d(np.asarray(image.convert(mode))), stored, spacing)


def plain_channels(pixels: Pixels) -> Pixels:
    """Reduce pixels to grey, to RGB, or to RGB multiplied by alpha and followed by alpha."""
    if pixels.dtype.kind == "f" and not np.isfinite(pixels).all():
        raise DuctError("Some pixels are not finite numbers. Replace them.")
    if pixels.shape[2] in (2, 4):
        colours, alpha = pixels[..., :-1], pixels[..., -1:]
        if alpha.min() < alpha.max():
            # Once it is multiplied by its alpha, a colour that cannot be seen has no effect.
            visible = (colours * (alpha / np.float32(alpha.max()))).astype(pixels.dtype)
            return np.dstack([np.broadcast_to(visible, (*alpha.shape[:2], 3)), alpha])
        pixels = colours
    return pixels[..., :1] if (pixels == pixels[..., :1]).all() else pixels


def picture_of(request: Request) -> Picture:
    with reading_as("a picture", "Save it as PNG"), catch_warnings(action="ignore"):
        try:
            if request.suffix == ".npy":
                return _array(request)
            if request.data.startswith(_TIFF_MARKS):
                from ductfem.readers.pictures.tiff import tiff_picture

                return tiff_picture(request)
            return _through_pillow(request)
        except Image.DecompressionBombError:
            raise DuctError(TOO_MANY_PIXELS) from None
        except UnidentifiedImageError:
            raise ValueError("its format is not known") from None
