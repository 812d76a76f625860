"""The bounds on a part as it is made."""

import json
import math
import pickle

import numpy as np
import pytest
import tolerances
from PIL import Image

from ductfem import exact, shapes, solve

PI = math.pi
TUBE = "pipe circle diameter=1mm --length 1m --density 1000 --viscosity 1cP --wall-tolerance 0.05mm"


@pytest.mark.parametrize("distance", [1e-6, 1e-3, 0.02, 0.2])
@pytest.mark.parametrize(
    "form",
    [
        lambda d: exact.circle(2 + 2 * d),
        lambda d: exact.annulus(3 + 2 * d, 1 - 2 * d),
        lambda d: exact.annulus(4 + 2 * d, 1 - 2 * d, 0.7),
        lambda d: exact.rectangle(3 + 2 * d, 1 + 2 * d),
        lambda d: exact.parallel_plates(1 + 2 * d),
    ],
)
def test_exact_offsets_are_enclosed_within_two_per_cent_of_their_spread(form, distance):
    lower, upper = solve(form(0).section, tol=1e-2).within(distance)
    least, most = form(-distance).Q, form(distance).Q
    assert 0 <= least - lower <= 0.02 * (most - least)
    # A rectangle's offset has round corners, which carry a little less than sharp ones would.
    is_rounded = form(0).section.wall_names == ("bottom", "left", "right", "top")
    assert -0.005 * is_rounded <= (upper - most) / (most - least) <= 0.02


@pytest.mark.parametrize("seed", range(25))
def test_a_random_part_is_enclosed(seed):
    assert tolerances.trial(seed).is_inside


def test_walls_may_close_a_section_or_lose_a_hole():
    assert solve(shapes.rectangle(3, 1)).within(0.6).Q_bounds[0] == 0
    assert solve(shapes.rod_cell(1, 3)).within(0.6).Q_bounds[1] == math.inf
    upper = solve(shapes.annulus(2, 0.1)).within(0.06).Q_bounds[1]
    assert upper == pytest.approx(exact.circle(2.12).Q, rel=2e-4)


def test_the_walls_that_matter_most_are_those_of_the_closed_form():
    made = pickle.loads(pickle.dumps(solve(shapes.annulus(2, 0.4)).within(0.01)))
    Q, step = exact.annulus(2, 0.4).Q, 1e-6
    inner, outer = exact.annulus(2, 0.4 - step).Q - Q, exact.annulus(2 + step, 0.4).Q - Q
    shares = {"outer": outer / (inner + outer), "inner": inner / (inner + outer)}
    assert made.sensitivity == pytest.approx(shares, rel=1e-3)


def test_pipe_bounds_the_loss_with_its_rise_fittings_and_count(run):
    def drop(diameter, rate=2e-7 / 2):
        speed = rate / (PI / 4 * diameter**2)
        return 32e-3 * speed / diameter**2 + 30 * 500 * speed**2 + 9806.65 * 0.1

    words = f"{TUBE} --rise 0.1m --minor-loss 30 --count 2 --json"
    found = json.loads(run(f"{words} --flow-rate 2e-7").stdout)
    assert found["pressure_drop_tolerance_bounds"] == pytest.approx(
        [drop(1.1e-3), drop(9e-4)], 2e-4
    )
    slowest, fastest = found["flow_rate_tolerance_bounds"]
    reached = [drop(9e-4, slowest / 2), drop(1.1e-3, fastest / 2)]
    assert reached == pytest.approx([drop(1e-3)] * 2, rel=2e-4)


def test_a_turbulent_loss_gets_no_bounds(run):
    result = run(f"{TUBE} --velocity 10 --json")
    assert json.loads(result.stdout)["pressure_drop_tolerance_bounds"] is None
    assert "because the flow is not laminar" in result.stderr


def test_solve_bounds_the_resistance_and_draws_the_walls(run, tmp_path):
    words = "solve circle diameter=100um --length 1cm --viscosity 1cP --wall-tolerance 2um"
    found = json.loads(run(f"{words} --json --save a.png").stdout)
    expected = [128e-5 / (PI * diameter**4) for diameter in (104e-6, 96e-6)]
    assert found["resistance_tolerance_bounds"] == pytest.approx(expected, rel=1e-4)
    assert "-16% to +17%" in run(words).stdout
    assert Image.open(tmp_path / "a.png").width > 500


def test_a_picture_gets_half_a_pixel_without_being_asked(run, tmp_path):
    x, y = np.mgrid[-60:61, -60:61]
    np.save(tmp_path / "disc.npy", np.hypot(x, y) < 50)
    found = json.loads(run("solve disc.npy --pixel 2um --json").stdout)
    ratios = [Q / found["Q"] for Q in found["Q_tolerance_bounds"]]
    assert (found["wall_tolerance"], ratios) == (1e-6, pytest.approx([0.99**4, 1.01**4], rel=1e-3))
    assert "half a pixel" not in run("solve disc.npy --wall-tolerance 0").stdout


def test_a_part_that_may_be_turbulent_has_no_upper_bound(run):
    """At Re = 2200, the narrowest tube has Re = 2444."""
    result = run(f"{TUBE} --velocity 2.2")
    assert "to infinite Pa" in result.stdout
    assert "may not be laminar" in result.stderr
    assert "infinite" not in run(f"{TUBE} --velocity 2").stdout


def test_a_search_leaves_a_start_that_has_no_bound(run):
    words = f"{TUBE} --flow-rate 1e-5 --find diameter --target pressure_drop_tolerance_upper=1kPa"
    bore = (128 * 1e-3 * 1e-5 / (math.pi * 1e3)) ** 0.25
    result = run(words.replace("1cP", "4cP") + " --json")
    assert json.loads(result.stdout)["found"]["diameter"] == pytest.approx(bore * 2**0.5 + 1e-4)


def test_a_sweep_may_start_from_no_tolerance(run):
    rows = json.loads(run("solve circle diameter=2 --wall-tolerance 0,0.5 --json").stdout)["rows"]
    lowest = [row["Q_tolerance_bounds"][0] for row in rows]
    assert lowest == pytest.approx([math.pi / 8, math.pi / 128], rel=1e-5)
