import io
import math
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageDraw

from ductfem import DuctError, DuctWarning, read, shapes, solve

THIRDS = np.exp(2j * np.pi * np.arange(3) / 3)
# Each is 1 across, with its area and its fRe (Shah and London).
SHAPES = {
    "disc": (lambda z: abs(z) < 0.5, math.pi / 4, 64),
    "square": (lambda z: np.maximum(abs(z.real), abs(z.imag)) < 0.5, 1, 56.908),
    "triangle": (
        lambda z: (z[..., None] * THIRDS).real.max(axis=-1) < 12**-0.5,
        3**0.5 / 4,
        53.333,
    ),
    "half disc": (lambda z: (abs(z) < 0.5) & (z.imag > 0), math.pi / 8, 63.067),
    "ring": (lambda z: (abs(z) < 0.5) & (abs(z) > 0.25), 3 * math.pi / 16, 95.250),
}


def drawn(name, across=100, angle=17, fineness=1):
    side = 3 * across // 2
    line = ((np.arange(side * fineness) + 0.5) / fineness - side / 2 + 0.3) / across
    inside = SHAPES[name][0]((line + 1j * line[:, None]) * np.exp(1j * np.radians(angle)))
    return inside.reshape(side, fineness, side, fineness).mean(axis=(1, 3))


def encoded(pixels, kind="png", **settings):
    file = io.BytesIO()
    if kind == "npy":
        np.save(file, pixels)
    else:
        Image.fromarray(pixels).save(file, kind, **settings)
    return file.getvalue()


@pytest.mark.parametrize("angle", [3, 17, 38, 200])
@pytest.mark.parametrize("name", SHAPES)
def test_shapes_from_whole_pixels(name, angle):
    _, area, fRe = SHAPES[name]
    section = shapes.mask(drawn(name, 100, angle) > 0, pixel=0.01)
    assert section.area == pytest.approx(area, rel=0.005)
    assert solve(section, tol=1e-4).fRe == pytest.approx(fRe, rel=0.01)
    assert solve(shapes.mask(drawn(name, 30, angle)), tol=1e-4).fRe == pytest.approx(fRe, rel=0.03)


def coloured(share, ground, fluid, noise=0):
    pixels = np.add(ground, share[..., None] * np.subtract(fluid, ground))
    return np.random.default_rng(0).normal(pixels, noise).clip(0, 255).astype(np.uint8)


KINDS = {
    "dark.png": lambda a: encoded((255 - 255 * a).astype(np.uint8)),
    "grey.tif": lambda a: encoded((900 + 200 * a).astype(np.uint16), "tiff"),
    "deep.png": lambda a: encoded((60_000 * a).astype(np.uint16)),
    "bits.png": lambda a: encoded(a > 0.5),
    "clear.png": lambda a: encoded(coloured(a, (0, 0, 0, 0), (0, 0, 0, 255))),
    "same brightness.png": lambda a: encoded(coloured(a, (200, 0, 0), (0, 102, 0))),
    "noisy.jpg": lambda a: encoded(
        coloured(a, (230, 220, 200), (20, 60, 160), 12), "jpeg", quality=50
    ),
    "array.npy": lambda a: encoded(-1e-9 * a, "npy"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_any_two_tones(write, kind):
    section = read(write(kind, KINDS[kind](drawn("half disc", fineness=4))), pixel=0.01)
    assert section.area == pytest.approx(math.pi / 8, rel=0.005)
    assert solve(section, tol=1e-4).fRe == pytest.approx(63.067, rel=0.01)
    assert "Taken as fluid" in section.notes[0]


def test_row_0_is_the_top_and_holes_are_what_is_enclosed(write, run):
    pixels = np.zeros((100, 80), dtype=bool)
    pixels[10:30, 20:70] = True
    assert shapes.mask(pixels).bounds == pytest.approx((20, 70, 70, 90), abs=0.05)
    path = write("a.png", KINDS["dark.png"](drawn("ring")))
    assert read(path, region="holes", unit="mm").D_h == pytest.approx(0.05, rel=0.003)
    assert "darker part" in (text := run("solve a.png --pixel 2 um").stdout)
    assert " um, 1 passage, 1 hole" in text


def test_a_shape_that_is_cut_off_warns(write):
    with pytest.warns(DuctWarning, match="picture's edge"):
        assert read(write("a.png", encoded(drawn("disc")[:75] > 0))).holes == 0


def test_a_scale_bar_or_a_frame_warns_and_a_fine_line_encloses(write):
    pixels = (128 - 100 * drawn("disc")).astype(np.uint8)
    barred, framed = pixels.copy(), np.pad(pixels, 1, constant_values=28)
    barred[135:143, 10:50] = 255
    for picture, warning in ((barred, "scale bar"), (framed, "frame")):
        with pytest.warns(DuctWarning, match=warning):
            read(write("a.png", encoded(picture)))
    ImageDraw.Draw(line := Image.new("L", (220, 220))).ellipse((10, 10, 210, 210), outline=255)
    assert read(write("a.png", encoded(np.array(line))), region="holes").D_h == pytest.approx(
        199, abs=1
    )


def huge_png():
    head = b"IHDR" + struct.pack(">IIBBBBB", 9000, 9000, 8, 0, 0, 0, 0)
    return encoded(np.zeros((4, 4), np.uint8)).replace(
        encoded(np.zeros((4, 4), np.uint8))[12:33], head + struct.pack(">I", zlib.crc32(head))
    )


RAMP = np.add.outer(np.arange(99), np.arange(99)).astype(np.uint8)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.png", encoded(RAMP * 0), "blank"),
        ("a.png", encoded(RAMP), "no two distinct tones"),
        ("a.png", encoded(coloured(RAMP * 0, [128] * 3, [0] * 3, 30)), "no two distinct tones"),
        (
            "a.tif",
            encoded(RAMP, "tiff", save_all=True, append_images=[Image.fromarray(RAMP)]),
            "stack of 2",
        ),
        ("a.npy", encoded(np.ones((9, 9, 9)), "npy"), "stack of 9"),
        ("a.npy", encoded(np.array([[None] * 9] * 9), "npy"), "not a picture"),
        ("a.png", encoded(RAMP)[:90], "cannot be read as a picture"),
        ("a.png", huge_png(), "more than 50,000,000 pixels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_shows_no_section_is_refused(write, name, data, cause):
    with pytest.raises(DuctError, match=cause):
        read(write(name, data))
