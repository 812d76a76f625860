"""Which pixels of a picture are fluid. The expected areas are counts of pixels."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

from ductfem import DuctError, DuctWarning, read, shapes
from ductfem.base.errors import collected_warnings

INPUTS = Path(__file__).parent / "inputs"
Y, X = np.mgrid[:120, :200]
LEFT, RIGHT = np.hypot(X - 50.3, Y - 60) < 40, np.hypot(X - 150.2, Y - 55) < 30


@pytest.fixture
def saved(tmp_path):
    def save(pixels, name="a.png"):
        if name.endswith(".npy"):
            np.save(tmp_path / name, pixels)
        else:
            image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
            image.save(tmp_path / name)
        return tmp_path / name

    return save


def area_of(inside):
    return pytest.approx(inside.sum(), rel=0.005)


def grey(values, blur=0.0, noise=0.0):
    values = np.random.default_rng(0).normal(gaussian_filter(values * 1.0, blur), noise)
    return values.round().clip(0, 255).astype(np.uint8)


def test_grains_in_a_pore():
    with pytest.warns(DuctWarning, match="4 separate passages.*grains.*tone"):
        read(INPUTS / "phase.png")
    assert read(INPUTS / "phase.png", tone="light").area == pytest.approx(6316, rel=0.003)
    with pytest.warns(DuctWarning, match="100% of the picture's edge"):
        pore = read(INPUTS / "phase.png", tone="dark")
    assert (pore.area, pore.holes) == (pytest.approx(12884, rel=0.002), 4)
    assert pore.bounds == pytest.approx((0, 0, 160, 120))


@pytest.mark.parametrize(
    ("name", "tone", "area", "tones"),
    [("merged.png", 1, 5024, 3), ("merged.png", 2, 4476, 3), ("dropped.npy", [1, 8, 9], 5528, 4)],
)
def test_labels(name, tone, area, tones):
    assert read(INPUTS / name, tone=tone).area == pytest.approx(area, rel=0.003)
    with pytest.raises(DuctError, match=rf"{tones} tones: 0 \(.*--tone"):
        read(INPUTS / name)


def test_tone_on_the_command_line(run):
    answer = run("solve --tone 1,8,9 --tol 1e-2 --json", INPUTS / "dropped.npy")
    assert json.loads(answer.stdout)["area"] == pytest.approx(5528, rel=0.003)
    assert "Choose from 0 (" in run("solve --tone 7", INPUTS / "dropped.npy").stderr
    assert "'dark', 'light'" in run("solve --tone grey", INPUTS / "dropped.npy").stderr


def with_palette(labels):
    image = Image.fromarray(labels.astype(np.uint8))
    image.putpalette([255, 255, 255, 255, 0, 0, 0, 0, 255])
    return image


THREE_TONES = {
    "far apart": (lambda: grey(LEFT + 255 * RIGHT), 1),
    "close together": (lambda: grey(254 * LEFT + 255 * RIGHT), 254),
    "on a middle ground": (lambda: grey(100 - 100 * LEFT + 100 * RIGHT), 0),
    "with soft edges": (lambda: grey(40 * LEFT + 250 * RIGHT, blur=0.5), 40),
    "in a palette": (lambda: with_palette(LEFT + 2 * RIGHT), 1),
    "by a palette's colour": (lambda: with_palette(LEFT + 2 * RIGHT), "#FF0000"),
    "in colour": (lambda: np.array(with_palette(LEFT + 2 * RIGHT).convert("RGB")), "#ff0000"),
    "grey saved as colour": (lambda: np.dstack([grey(LEFT + 9 * RIGHT)] * 3), 1),
    "of 16 bits": (lambda: (300 * LEFT + 60_000 * RIGHT).astype(np.uint16), 300),
}


@pytest.mark.parametrize("kind", THREE_TONES)
def test_three_tones_need_tone(saved, kind):
    make, tone = THREE_TONES[kind]
    with pytest.raises(DuctError, match=r"3 tones.*--tone"):
        read(saved(make()))
    assert read(saved(make()), tone=tone).area == area_of(LEFT)


def test_labels_that_are_thin_many_or_fractions(saved):
    lining = (np.hypot(X - 50.3, Y - 60) < 41) & ~LEFT
    assert read(saved(grey(lining + 2 * LEFT)), tone=2).area == area_of(LEFT)
    tiles = (X // 20 + 10 * (Y // 20) + 1) * (X % 20 > 1) * (Y % 20 > 1)
    with pytest.raises(DuctError, match="61 tones"):
        read(saved(tiles, "a.npy"))
    assert read(saved(tiles, "a.npy"), tone=[12, 13]).area == pytest.approx(648, rel=0.005)
    fractions = (0.1 * LEFT + 0.7 * RIGHT).astype(np.float32)
    assert read(saved(fractions, "a.npy"), tone=0.1).area == area_of(LEFT)


def test_three_noisy_tones_warn(saved):
    path = saved(grey(200 - 170 * LEFT - 35 * RIGHT, blur=0.7, noise=4))
    for tone in (None, "dark"):
        with pytest.warns(DuctWarning, match="(three|3) tones.*--tone"):
            assert read(path, tone=tone).area == pytest.approx(LEFT.sum(), rel=0.01)
    with pytest.raises(DuctError, match="no labels"):
        read(path, tone=30)


@pytest.mark.parametrize(("blur", "noise"), [(0, 0), (0, 0.4), (0.5, 0), (3, 0), (1, 3), (1, 15)])
@pytest.mark.parametrize("name", ["a.png", "a.jpg"])
def test_an_ordinary_picture_gets_no_warning(saved, name, blur, noise):
    lit_unevenly = 200 - 150 * LEFT + X / 20
    for values in (200 - 150 * LEFT, lit_unevenly):
        path = saved(grey(values, blur, noise), name)
        for tone in (None, "dark"):
            assert read(path, tone=tone).area == pytest.approx(LEFT.sum(), rel=0.012)


def test_the_blends_of_a_dim_or_an_enlarged_picture_are_no_tones(saved):
    share = gaussian_filter(LEFT * 1.0, 0.4)
    assert read(saved(grey(10 + 6 * share))).area == area_of(LEFT)
    enlarged = np.kron(grey(40 * (6 * share).round()), np.ones((3, 3), dtype=np.uint8))
    assert read(saved(enlarged)).area / 9 == area_of(LEFT)


def test_true_is_fluid_whatever_the_border(saved):
    assert read(saved(LEFT, "a.npy")).area == area_of(LEFT)
    with pytest.warns(DuctWarning, match="picture's edge"):
        assert read(saved(~LEFT, "a.npy")).area == area_of(~LEFT)
    assert read(saved(~LEFT, "a.npy"), tone=False).area == area_of(LEFT)


@pytest.mark.parametrize("noise", [0, 5])
@pytest.mark.parametrize("stray", [0, 65535])
def test_stray_pixels_do_not_hide_a_dim_picture(saved, noise, stray):
    pixels = np.random.default_rng(0).normal(5000 + 100 * LEFT, noise).astype(np.uint16)
    pixels[3, 150] = pixels[60:62, 50:52] = stray
    for tone in (None, "light"):
        with pytest.warns(DuctWarning, match="5 stray pixels"):
            section = read(saved(pixels), tone=tone)
        assert (section.area, section.holes) == (area_of(LEFT), 0)


def test_the_outline_stays_inside_the_picture():
    with pytest.warns(DuctWarning, match="Both tones reach.*--tone"):
        section = read(INPUTS / "overshoot.png")
    assert section.bounds == pytest.approx((0, 0, 64, 64), abs=1e-9)
    assert section.area == pytest.approx(1557, rel=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_so_does_that_of_any_rock(seed):
    pore = gaussian_filter(np.random.default_rng(seed).normal(size=(70, 90)), 5) > 0
    with collected_warnings():
        section = shapes.mask(pore)
    left, bottom, right, top = section.bounds
    assert min(left, bottom, 90 - right, 70 - top) > -1e-9
    assert section.area == pytest.approx(pore.sum(), rel=0.01)


@pytest.mark.parametrize("tone", [[], "grey", [1, "dark"], float("nan"), {"a": 1}])
def test_a_tone_that_means_nothing_is_refused(tone):
    with pytest.raises(DuctError, match="tone"):
        read(INPUTS / "merged.png", tone=tone)
