import math
import subprocess
import sys
from itertools import pairwise

import pytest
from matplotlib.figure import Figure
from sections import HARD, L_SHAPE

from ductfem import read, shapes, solve
from ductfem.output.files.pictures import render


def shear_axes(figure):
    return next(axes for axes in figure.axes if "wall shear" in axes.get_ylabel())


def test_the_figure_is_to_scale_and_names_its_figures():
    figure = solve(shapes.circle(0.05), tol=1e-8).plot()
    assert figure.axes[0].get_aspect() == 1
    assert "= 64.0000" in figure.get_suptitle()
    assert "= 50 mm" in figure.get_suptitle()


def test_an_infinite_peak_does_not_flatten_the_curve():
    assert 1.4 < shear_axes(solve(shapes.polygon(L_SHAPE)).plot()).get_ylim()[1] < 3


def test_a_slot_gets_a_close_up_of_its_end():
    figure = solve(shapes.rectangle(100, 1)).plot()
    left, right = next(axes for axes in figure.axes if "close-up" in axes.get_title()).get_xlim()
    assert 50 < max(-left, right) < 52
    assert right - left < 5


@pytest.mark.parametrize(
    "name", ["touching bundle", "half-free wall", "needle", "long thin L", "pin"]
)
def test_hard_shapes_are_drawn_without_a_warning(name, recwarn):
    assert render(solve(HARD[name](), tol=1e-3).plot(), "png", 40).startswith(b"\x89PNG")
    assert not recwarn


def test_a_name_is_no_formula(write):
    figure = solve(read(write("$x^$ 管.csv", "0,0\n1,0\n0,1\n"))).plot()
    assert figure.get_suptitle().startswith(r"\$x^\$")
    assert render(figure, "png", 40).startswith(b"\x89PNG")


def test_pyplot_is_never_loaded():
    script = "import sys, ductfem as d; d.solve(d.shapes.circle(1)).plot(); print(*sys.modules)"
    assert b"pyplot" not in subprocess.check_output([sys.executable, "-c", script])


def test_corners_have_the_same_letters_in_given_axes():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert solve(shapes.triangle(3, 4, 5)).plot([left, right]) is figure
    assert [text.get_text() for text in left.texts if text.get_text()] == list("ABC")
    stations = {text.get_text(): text.get_position()[0] for text in right.texts}
    assert stations == pytest.approx({"A": 0, "B": 3, "C": 7})


def test_a_notebook_gets_pictures():
    flow = solve(shapes.annulus(2, 1))
    for thing in (flow.section, flow, flow.plot(), flow.development(), flow.inlet(velocity=1)):
        assert thing._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("section", "steps"),
    [
        (shapes.circle(2) - shapes.circle(1, centre=(0, -0.5)), [math.pi, 2 * math.pi]),
        (shapes.square(2).with_fins([[(0, -1), (0, 0)]]), [1, 1, 1, 1, 2, 2, 2]),
    ],
    ids=["touching core", "fin"],
)
def test_a_point_that_the_wall_passes_twice_has_a_letter_at_each_visit(section, steps):
    stations = sorted(text.get_position()[0] for text in shear_axes(solve(section).plot()).texts)
    around = pairwise([*stations, stations[0] + section.perimeter])
    assert sorted(b - a for a, b in around) == pytest.approx(steps, abs=0.02)
