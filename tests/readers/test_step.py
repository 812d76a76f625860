"""Slices of solids, against closed forms. Each child process is slow, so it makes many cuts."""

import re
from math import acos, acosh, pi, sqrt

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import BSpline

from ductfem import DuctError, DuctWarning, read
from ductfem.readers import options
from ductfem.readers.request import Request
from ductfem.readers.solids import step

models = pytest.importorskip("step_models")
place = models.place

CONTROL = [(0, 0), (1, 3), (2, 1), (4, 5), (6, 2), (7, 3), (8, 0)]


def spline_area():
    spline = BSpline([0, 0, 0, 0, 1, 2, 3, 4, 4, 4, 4], CONTROL, 3)
    return quad(lambda t: spline(t)[1] * spline(t, 1)[0], 0, 4, points=[1, 2, 3])[0]


def torus_area(point, normal):
    """The area of a steep cut through the torus of radii 5 and 2, summed over its level lines."""
    level = np.hypot(*normal[:2])

    def width(z):
        off_axis = (np.dot(point, normal) - normal[2] * z) / level
        outer, inner = (max((5 + s * sqrt(4 - z * z)) ** 2 - off_axis**2, 0) for s in (1, -1))
        return 2 * (sqrt(outer) - sqrt(inner))

    return quad(width, -2, 2, epsrel=1e-12)[0] * np.linalg.norm(normal) / level


SOLIDS = {
    "NURBS sphere": lambda: models.as_nurbs(models.sphere(2)),
    "cylinder": lambda: models.cylinder(2, 20),
    "NURBS cylinder": lambda: models.as_nurbs(models.cylinder(2, 20)),
    "cone": lambda: models.cone(2, 2),
    "sphere": lambda: models.sphere(2),
    "torus": lambda: models.torus(5, 2),
    "fat torus": lambda: models.torus(4, 2),
    "spline": lambda: models.extruded(models.spline_face(CONTROL), 30),
    "shaft": lambda: models.plus(models.cylinder(2, 5), models.cylinder(1, 10)),
}
# At its first try, Open CASCADE loses one of the two ovals of this cut.
TWO_OVALS = (1.0863134571, 0.4786856871, 0.3726177416), (-0.3488754601, -1.1371197204, -0.155873434)
CUTS = {
    "circle": ("cylinder", (0, 0, 5), (0, 0, 1), 4 * pi),
    "end face": ("cylinder", (0, 0, 20), (0, 0, 1), 4 * pi),
    "along the axis": ("cylinder", (0, 0, 0), (0, 1, 0), 80),
    "ellipse": ("cylinder", (0, 0, 10), (1, 1, 1), 4 * pi * sqrt(3)),
    "half an ellipse": ("cylinder", (0, 0, 0), (0, 1, 1), 2 * pi * sqrt(2)),
    "traced ellipse": ("NURBS cylinder", (0, 0, 10), (1, 1, 1), 4 * pi * sqrt(3)),
    "ellipse of a cone": ("cone", (0, 0, 1), (1, 0, 4), pi * sqrt(17) / 4 * (16 / 15) ** 1.5),
    "parabola": ("cone", (0, 0, 0), (1, 0, 1), 8 * sqrt(2) / 3),
    "hyperbola": ("cone", (1, 0, 0), (1, 0, 0), 2 * sqrt(3) - acosh(2)),
    "through the apex": ("cone", (0, 0, 0), (1, 0, 0), 4),
    "small circle": ("sphere", (0, 0.6, 0.8), (0, 3, 4), 3 * pi),
    "through the poles": ("NURBS sphere", (0, 0, 0), (1, 2, 0), 4 * pi),
    "ring": ("torus", (0, 0, 1), (0, 0, 1), 20 * pi * sqrt(3)),
    "two ovals": ("torus", *TWO_OVALS, torus_area(*TWO_OVALS)),
    "lemniscate": ("fat torus", (2, 0, 0), (1, 0, 0), 32),
    "Villarceau": (
        "fat torus",
        (0, 0, 0),
        (0, 1, sqrt(3)),
        32 * pi - 64 * acos(0.5) + 16 * sqrt(3),
    ),
    "spline": ("spline", (0, 0, 3), (0, 0, 1), spline_area()),
    "spline's end": ("spline", (0, 0, 0), (0, 0, 1), spline_area()),
    "tilted spline": ("spline", (4, 1, 15), (1, 1, 1), spline_area() * sqrt(3)),
    "shoulder": ("shaft", (0, 0, 5), (0, 0, 1), 4 * pi),
    "tangent": ("cylinder", (0, 2, 0), (0, 1, 0), 0),
    "beyond": ("cylinder", (0, 0, 21), (0, 0, 1), 0),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("step")


@pytest.fixture(scope="module")
def cut(folder):
    """Return a function that builds the outline of one of `CUTS`."""
    # The solids stand so far apart that each plane meets only its own.
    shifts = {name: number * np.array([100, 300, 700]) for number, name in enumerate(SOLIDS)}
    parts = [(name, make(), [place(*shifts[name])]) for name, make in SOLIDS.items()]
    path = models.write_step(folder / "solids.step", parts)
    request = Request(path, path.read_bytes())
    planes = [(shifts[solid] + point, normal) for solid, point, normal, _ in CUTS.values()]
    model = step.slice_model(request, list(map(options.slicing_cut, planes)))
    assert request.warnings == []
    slices = dict(zip(CUTS, model.slices, strict=True))
    return lambda name: step.outline_of(request, model, slices[name])


@pytest.mark.parametrize("name", [name for name, row in CUTS.items() if row[3]])
def test_a_slice_has_the_exact_area(cut, name):
    built = cut(name)
    assert built.outline.loop_areas.sum() == pytest.approx(CUTS[name][3], rel=1e-10)
    assert built.repairs == ()


def test_the_deviation_covers_a_traced_wall(cut):
    built = cut("through the poles")
    curves = built.outline.curves
    radii = abs(built.origin + curves.at(np.linspace(0, 1, 50)[None]))
    assert 0 < curves.deviation.max() < 1e-10
    # The file gives the sphere's poles and weights to 12 digits.
    assert (abs(radii - 2).max(axis=1) <= curves.deviation + 2e-12).all()


@pytest.mark.parametrize("name", ["tangent", "beyond"])
def test_a_slice_that_misses_gives_the_extent(cut, name):
    with pytest.raises(DuctError, match=r"misses the model.* z -2 to 5610"):
        cut(name)


@pytest.fixture(scope="module")
def plate(folder):
    """In inches: a base with two grooves, a lid on it, and two pins in one groove."""
    base = models.minus(models.box((0, 0, 0), (10, 3, 20)), models.box((1, 1, 0), (3, 3, 20)))
    base = models.minus(base, models.cylinder(1, 20).Moved(place(6, 3)))
    pins = [("pin", models.cylinder(0.25, 20), [place(0.5, 0), place(-0.5, 0)])]
    parts = [
        ("base", base, [place()]),
        ("Deckel ü", models.box((0, 0, 0), (10, 1, 20)), [place(0, 3)]),
        # Once it is turned, one pin lies half in the lid.
        ("fins", pins, [place(2, 2.5, turn=pi / 2)]),
    ]
    return models.write_step(folder / "plate.stp", parts, "INCH")


def test_an_assembly_encloses_its_channels(plate):
    section = read(plate, slice={"z": 0.7}, region="holes")
    assert section.area == pytest.approx((4 + pi / 2 - 1.5 * pi / 16) * 1e-6, rel=1e-9)
    assert section.bounds == pytest.approx((1e-3, 1e-3, 7e-3, 3e-3), rel=1e-9)
    assert (section.passages, section.holes) == (2, 1)
    assert section.wall_names == ("Deckel ü", "base", "fins", "pin")


def test_the_command_picks_parts_and_answers_in_inches(plate, run):
    result = run("solve --slice z=19mm --region holes --layer BASE --layer", "Deckel ü", plate)
    assert f"{6 / 25.4:.6g} x {2 / 25.4:.6g} in, 2 passages, 0 holes" in result.stdout


def test_a_given_unit_overrides_the_files(plate):
    section = read(plate, slice={"y": f"{3 / 25.4}cm"}, unit="cm")
    assert section.area == pytest.approx(200 / 25.4**2 * 1e-4, rel=1e-9)
    assert "lies on a face" in section.notes[0]


def test_a_solid_needs_a_slice(plate):
    with pytest.raises(DuctError, match=r"z 0 to 0.787402, in in.*--slice z=0.393701"):
        read(plate)


def test_a_flat_face_needs_none(tmp_path):
    path = models.write_step(tmp_path / "face.step", models.spline_face(CONTROL))
    assert read(path).area == pytest.approx(spline_area() * 1e-6, rel=1e-12)


DAMAGE = {
    "cut off": lambda text: text[: len(text) // 2],
    "Unresolved": lambda text: re.sub(r"#\d+ = FACE_BOUND[^;]*;", "", text, count=1),
    "solids could be built": lambda text: re.sub(
        r"(CLOSED_SHELL\('',\()#\d+,", r"\1", text, count=1
    ),
    "faulty": lambda text: re.sub(r"(CYLINDRICAL_SURFACE\('',#\d+,)[^)]*", r"\g<1>0.1", text),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_damage_is_refused_quietly(plate, write, capfd, cause):
    with pytest.raises(DuctError, match=f"a.step: The STEP file is damaged.*{cause}"):
        read(write("a.step", DAMAGE[cause](plate.read_text("utf-8"))), slice={"z": 0.5})
    assert capfd.readouterr() == ("", "")


def test_a_part_without_a_place_is_not_dropped_silently(plate, write):
    placing = r"#\d+ = CONTEXT_DEPENDENT_SHAPE_REPRESENTATION[^;]*;"
    text = plate.read_text("utf-8")
    last = list(re.finditer(placing, text))[-1]
    with pytest.warns(DuctWarning, match="no shape or no place"):
        read(write("a.step", text.replace(last[0], "")), slice={"z": 0.5})


def test_a_reader_that_takes_too_long_is_stopped(plate, monkeypatch):
    monkeypatch.setattr(step, "_SECONDS", 0.01)
    monkeypatch.setattr(step, "_SECONDS_PER_BYTE", 0)
    with pytest.raises(DuctError, match="did not finish"):
        read(plate)


def test_the_error_says_how_to_install_the_extra(plate, monkeypatch):
    monkeypatch.setattr(step, "find_spec", lambda name: None)
    with pytest.raises(DuctError, match=re.escape('pip install ".[step]"')):
        read(plate, slice={"z": 0.5})
