"""The size of a picture's pixels, and the many kinds of TIFF."""

import json
import math
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from ductfem import DuctError, DuctWarning, read

INPUTS = Path(__file__).parent / "inputs"
Y, X = np.mgrid[:100, :200]
# With pixels that are twice as high as wide, this is a circle 80 pixels high.
OVAL = np.hypot((X - 99.3) / 2, Y - 49.5) < 40
GREY, DIM = (255 * OVAL).astype(np.uint8), (100 + 90 * OVAL).astype(np.uint16)
BOX = ((abs(X - 39.5) < 20) & (abs(Y - 19.5) < 10)).astype(np.uint8)


def sides(section):
    left, bottom, right, top = section.bounds
    return pytest.approx((right - left, top - bottom), rel=0.005)


@pytest.fixture
def tiff(tmp_path):
    def save(pixels, name="a.tif", **settings):
        tifffile.imwrite(tmp_path / name, pixels, **settings)
        return tmp_path / name

    return save


def test_imagej_calibration(tiff):
    assert read(INPUTS / "aniso.tif").D_h == pytest.approx(80e-6, rel=0.003)
    assert sides(read(INPUTS / "aniso.tif", unit="um")) == (80e-6, 80e-6)
    for unit, metres in (("micron", 1e-6), ("\\u00B5m", 1e-6), ("mm", 1e-3), ("pixel", 2)):
        path = tiff(GREY, imagej=True, resolution=(2, 1), metadata={"unit": unit})
        assert sides(read(path)) == (80 * metres, 80 * metres)
    path = tiff(GREY, imagej=True, resolution=(2, 0.001), metadata={"unit": "um", "yunit": "nm"})
    assert sides(read(path)) == (80e-6, 80e-6)


def test_ome_calibration(tiff):
    sizes = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 1000, "PhysicalSizeYUnit": "nm"}
    assert sides(read(tiff(GREY, "a.ome.tif", metadata=sizes))) == (80e-6, 80e-6)


def test_a_doubtful_calibration_warns(tiff):
    for unit, warning in (("inch", "72 dpi"), ("furlong", "not a known unit")):
        with pytest.warns(DuctWarning, match=warning):
            read(tiff(GREY, imagej=True, resolution=(72, 72), metadata={"unit": unit}))
    with pytest.warns(DuctWarning, match="read as mm"):
        read(INPUTS / "aniso.tif", unit="mm")
    with pytest.warns(DuctWarning, match="taken as square"):
        assert sides(read(INPUTS / "aniso.tif", pixel=1)) == (160, 80)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.bmp", "a.tif"])
def test_a_resolution_gives_the_shape_of_a_pixel_but_not_its_size(tmp_path, name):
    Image.fromarray(GREY).save(tmp_path / name, dpi=(300, 150))
    assert sides(read(tmp_path / name)) == (160, 160)
    Image.fromarray(GREY).save(tmp_path / name, dpi=(300, 300))
    assert sides(read(tmp_path / name)) == (160, 80)


def test_an_aspect_ratio_without_a_unit(tmp_path, write):
    Image.fromarray(GREY).save(tmp_path / "a.jpg", dpi=(2, 1))
    data = (tmp_path / "a.jpg").read_bytes().replace(b"JFIF\0\1\1\1", b"JFIF\0\1\1\0")
    assert sides(read(write("b.jpg", data))) == (160, 160)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_turned_tiff_lies_as_the_same_png_does(tmp_path, orientation):
    (exif := Image.Exif())[274] = orientation
    Image.fromarray(BOX).save(tmp_path / "a.png", exif=exif, dpi=(200, 100))
    expected = pytest.approx(read(tmp_path / "a.png").bounds, abs=0.1)
    for mode in ("L", "CMYK"):
        image = Image.fromarray(BOX).convert(mode)
        image.save(tmp_path / "a.tif", tiffinfo={274: orientation}, dpi=(200, 100))
        assert read(tmp_path / "a.tif").bounds == expected


def test_pixels_that_are_not_square(tiff, run):
    assert sides(read(tiff(GREY), pixel=(1e-6, 2e-6))) == (160e-6, 160e-6)
    answer = json.loads(run("solve a.tif --pixel 1um,2um --tol 1e-3 --json").stdout)
    assert (answer["fRe"], answer["D_h"]) == pytest.approx((64, 160e-6), rel=0.003)
    for unclear in ("1,5um", "1,5 um", "1,5 --unit um", "1um,2um,3um"):
        assert "each with its unit" in run(f"solve a.tif --pixel {unclear}").stderr
    with pytest.raises(DuctError, match="positive"):
        read(tiff(GREY), pixel=(1, 0))


RGB = np.dstack([DIM, DIM + 7, DIM // 2])
TIFFS = {
    "dim colour": (RGB, {"photometric": "rgb"}),
    "compressed": (RGB, {"photometric": "rgb", "compression": "lzw", "predictor": True}),
    "planar": (RGB.transpose(2, 0, 1), {"photometric": "rgb", "planarconfig": "separate"}),
    "channels": (RGB.transpose(2, 0, 1), {"imagej": True, "metadata": {"axes": "CYX"}}),
    "opaque": (np.dstack([RGB, 0 * DIM + 65535]), {"photometric": "rgb"}),
    "double": (OVAL * 1e-12, {}),
    "signed": (OVAL.astype(np.int16) * 60 - 1000, {"byteorder": ">", "tile": (32, 32)}),
    "big": (GREY, {"bigtiff": True}),
    "inverted": (255 - GREY, {"photometric": "miniswhite"}),
    "bits": (OVAL, {"photometric": "minisblack"}),
    "palette": (
        1 - GREY // 255,
        {"colormap": np.pad([[65535]] * 3, ((0, 0), (0, 255))).astype("u2")},
    ),
    "jpeg": (np.dstack([GREY] * 3), {"compression": "jpeg"}),
}


@pytest.mark.parametrize("kind", TIFFS)
def test_kinds_of_tiff(tiff, kind):
    path = tiff(TIFFS[kind][0], **TIFFS[kind][1])
    for tone in (None, "light"):
        assert read(path, tone=tone).area == pytest.approx(math.pi * 80 * 40, rel=0.004)


def test_a_fax_and_a_dim_png_of_16_bits(tmp_path, write):
    Image.fromarray(OVAL).save(tmp_path / "a.tif", compression="group4")
    for path in (tmp_path / "a.tif", write("a.png", imagecodecs.png_encode(RGB))):
        assert read(path, tone="light").area == pytest.approx(OVAL.sum(), rel=0.003)


STACK = np.array([GREY, BOX, BOX * (X < 40)], dtype=np.uint8)


@pytest.mark.parametrize("in_one_directory", [False, True])
def test_slice_picks_a_picture_of_a_stack(tiff, in_one_directory):
    metadata = {"axes": "ZYX", "unit": "um", "spacing": 5}
    path = tiff(STACK, imagej=True, truncate=in_one_directory, resolution=(1, 1), metadata=metadata)
    with pytest.raises(DuctError, match=r"stack of 3.*--slice.*0 to 10 um"):
        read(path)
    assert sides(read(path, slice={"z": 5})) == (40e-6, 20e-6)
    assert sides(read(path, slice={"z": "0.01mm"})) == (20e-6, 20e-6)
    with pytest.raises(DuctError, match="misses the stack"):
        read(path, slice={"z": 15})


def test_so_it_does_of_an_array(tmp_path):
    np.save(tmp_path / "a.npy", STACK)
    assert sides(read(tmp_path / "a.npy", slice={"z": 1})) == (40, 20)


def test_a_cut_off_tiff_is_refused(tiff, write):
    data = tiff(GREY).read_bytes()
    for length in (6, 100, len(data) // 2):
        with pytest.raises(DuctError, match="cannot be read as a picture"):
            read(write("b.tif", data[:length]))
