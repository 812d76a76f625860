"""Masks on VTK's grids, and the parts of a VTK file that are not geometry."""

import random
from pathlib import Path

import numpy as np
import pytest

from ductfem import DuctError, DuctWarning, read, solve
from ductfem.base.errors import collected_warnings

INPUTS = Path(__file__).parent / "inputs"
MASKS = sorted(INPUTS.glob("by_vtk_mask*"))
Y, X = np.mgrid[:40, :40]
BOX = (abs(X - 19.5) < 10) & (abs(Y - 14.5) < 8)


def grid(counts="40 40 1", geometry=None, **arrays):
    geometry = geometry or f"STRUCTURED_POINTS\nDIMENSIONS {counts}\nSPACING 1 1 1"
    text = f"# vtk DataFile Version 3.0\n\nASCII\nDATASET {geometry}\n"
    text += f"POINT_DATA {np.prod([int(count) for count in counts.split()])}\n"
    for name, values in arrays.items():
        numbers = " ".join(map(str, np.ravel(values * 1)))
        text += f"SCALARS {name} float\nLOOKUP_TABLE default\n{numbers}\n"
    return text


def rectilinear(x):
    x, y = (" ".join(map(str, axis)) for axis in (x, range(40)))
    return (
        f"RECTILINEAR_GRID\nDIMENSIONS 40 40 1\nX_COORDINATES 40 float\n{x}\n"
        f"Y_COORDINATES 40 float\n{y}\nZ_COORDINATES 1 float\n0"
    )


def test_a_mask_is_not_the_whole_grid():
    assert read(INPUTS / "vtkmask.vtk").area == pytest.approx(716, rel=0.005)


@pytest.mark.parametrize("path", MASKS, ids=lambda path: path.name)
def test_a_mask_keeps_its_place(path):
    section = read(path, unit="m")
    assert section.bounds == pytest.approx((12, 21, 22, 29), abs=0.01)
    assert read(path, tone=1).area == pytest.approx(80, rel=0.002)
    assert solve(section, tol=1e-2).inlet(velocity=1, at=[(15, 25)]).points[0, 2] == 3


def test_a_volume_is_cut_across_any_axis(write):
    volume = np.stack([BOX & (X < 20), BOX, BOX], axis=1)
    path = write("a.vtk", grid("40 3 40", pore=volume))
    assert read(path, slice={"y": 0}).bounds == pytest.approx((9.5, 6.5, 19.5, 22.5), abs=0.05)
    assert read(path, slice={"y": 1.2}).area == pytest.approx(320, rel=0.002)
    for options in ({}, {"slice": ((0, 0, 0), (0, 1, 1))}):
        with pytest.raises(DuctError, match=r"3D image.*y 0 to 2.*--slice"):
            read(path, **options)
    with pytest.raises(DuctError, match="misses"):
        read(path, slice={"y": 3})


def test_a_computed_field_is_no_mask(write):
    speed = np.sin(X / 13) * np.sin(Y / 13)
    with pytest.warns(DuctWarning, match="whole grid.*'speed'.*tone"):
        assert read(write("a.vtk", grid(speed=speed))).area == 39**2
    assert read(write("a.vtk", grid(speed=speed, pore=BOX))).area == pytest.approx(320, rel=0.002)
    assert read(write("a.vtk", grid(ones=X * 0 + 1))).area == 39**2


def test_layer_picks_one_of_several_masks(write):
    path = write("a.vtk", grid(pore=BOX, half=BOX & (X < 20)))
    with pytest.raises(DuctError, match=r"'half', 'pore'.*--layer"):
        read(path)
    assert read(path, layer="half").area == pytest.approx(160, rel=0.002)


def test_a_rectilinear_grid_is_a_picture_only_if_it_is_even(write):
    even = write("a.vtk", grid(geometry=rectilinear(-2 * np.arange(40)), pore=BOX))
    assert read(even).bounds == pytest.approx((-59, 6.5, -19, 22.5), abs=0.05)
    with pytest.warns(DuctWarning, match="whole grid.*uneven"):
        read(write("a.vtk", grid(geometry=rectilinear(np.arange(40) ** 2), pore=BOX)))


@pytest.mark.parametrize(
    "name", ["component_names.vtk", "by_vtk_fields_text.vtk", "by_vtk_fields_binary.vtk"]
)
def test_texts_bits_and_component_names_are_passed_over(name):
    assert read(INPUTS / name).area == pytest.approx(2)


@pytest.mark.parametrize("path", sorted(INPUTS.glob("by_vtk*")), ids=lambda path: path.name)
def test_a_spoilt_file_is_read_or_refused(path, write):
    rng, data, refused = random.Random(path.name), path.read_bytes(), 0
    for _ in range(40):
        at, junk = rng.randrange(min(len(data), 450)), rng.choice([b"", b"9", b"-1", b"x", b"\n"])
        try:
            with collected_warnings():
                read(write(path.name, data[:at] + junk + data[at + 1 :]))
        except DuctError:
            refused += 1
    assert refused > 3
