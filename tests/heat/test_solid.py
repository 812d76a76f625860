"""Conduction in the solid, and the thermal entrance under a load."""

import math
import pickle

import numpy as np
import pytest

from ductfem import DuctError, DuctWarning, heat_transfer, shapes
from ductfem.validate import heating, tables


def box(left, bottom, right, top):
    size, middle = (right - left, top - bottom), ((left + right) / 2, (bottom + top) / 2)
    return shapes.rectangle(*size).translated(*middle)


@pytest.mark.parametrize("part", [heating.under_load, heating.with_solid, heating.developing])
def test_the_references_are_met(part):
    assert part().failures == []


@pytest.mark.parametrize("row", tables.table("metal"), ids=lambda row: row["name"])
def test_the_error_is_not_understated(row):
    for tol in (1e-2, 1e-4, 1e-6):
        result = heating.solve_block(row, tol)
        true_error = abs(result.resistance / float(row["resistance"]) - 1)
        assert true_error - float(row["doubt"]) <= result.error <= tol


def test_the_local_numbers_of_a_pipe_follow_shah_and_london():
    pipe = heat_transfer(shapes.circle(1))
    assert pipe.Nu_local([1e-3, 0.01], "T") == pytest.approx([10.130, 4.916], rel=1e-3)
    assert pipe.Nu_local([1e-3, 0.01], "H1") == pytest.approx([12.538, 6.148], rel=1e-3)
    assert pipe.Nu_local(1e-6, "H1") == pytest.approx(1.302e2 - 1, rel=5e-3)
    assert pipe.Nu_local(1e-6, "T") == pytest.approx(1.077e2 - 0.7, rel=5e-3)


def test_a_thick_tube_adds_its_own_resistance_all_along_the_entrance():
    tube = heat_transfer(shapes.circle(1), solid=shapes.circle(2), conductivity_ratio=3)
    Nu, wall = np.array([1.302e2 - 1, 12.538, 6.148]), math.log(2) / (6 * math.pi)
    assert tube.resistance_at([1e-3, 0.01]) == pytest.approx(wall + 1 / (math.pi * Nu[1:]), 5e-3)
    # Below x* = 1e-4 the resistance is extrapolated, and the manual claims only 10%.
    assert tube.resistance_at(1e-6) == pytest.approx(wall + 1 / (math.pi * Nu[0]), rel=0.1)
    assert tube.peak_resistance == pytest.approx(wall + 11 / (48 * math.pi), rel=1e-4)
    in_wall = tube.resistance - math.log(1 / 0.75) / (6 * math.pi)
    assert tube.temperature(0, 0.75) == pytest.approx(in_wall, rel=1e-4)
    assert math.isnan(tube.temperature(2, 0))


def test_a_plate_on_a_base_is_two_resistances_in_series():
    """Between plates with one side heated, Nu = 70/13 and D_h is twice the gap."""
    gap = box(0, 0, 3, 1).shear_free(x=0).shear_free(x=3)
    result = heat_transfer(gap, solid=box(0, -2, 3, 0), conductivity_ratio=7, heated="bottom")
    assert result.resistance == pytest.approx((2 * 13 / 70 + 2 / 7) / 3, rel=1e-6)


def test_separate_blocks_each_keep_their_own_heat():
    tubes = [shapes.circle(d) | shapes.circle(d).translated(5, 0) for d in (1, 2)]
    result = heat_transfer(tubes[0], solid=tubes[1], conductivity_ratio=2)
    assert result.resistance == pytest.approx((11 / 48 + math.log(2) / 4) / (2 * math.pi), 1e-6)


def test_a_rod_that_touches_the_wall_lies_between_a_sunken_one_and_a_free_one():
    def resistance(offset):
        section = shapes.circle(2) - shapes.circle(1).translated(0, -offset)
        metal = {"solid": shapes.square(3), "conductivity_ratio": 30, "heated": "bottom"}
        return heat_transfer(section, **metal, tol=1e-4).resistance

    assert resistance(0.503) < resistance(0.5) < resistance(0.497) < 1.1 * resistance(0.503)


def test_a_pinched_solid_admits_its_large_error():
    """The pieces touch at points, and a good conductor's heat must squeeze through those."""
    with pytest.warns(DuctWarning, match="may be off"):
        result = heat_transfer(
            shapes.circle(1), solid=shapes.square(1), conductivity_ratio=1e6, heated="bottom"
        )
    assert result.error > 0.1


def test_a_pickle_solves_again_for_its_fields():
    tube = heat_transfer(shapes.circle(1), solid=shapes.circle(2), conductivity_ratio=3)
    loaded = pickle.loads(pickle.dumps(tube))
    assert loaded.temperature(0, 0) == pytest.approx(-7 / (48 * math.pi), rel=1e-4)


@pytest.mark.parametrize(
    ("section", "solid", "heated", "said"),
    [
        (shapes.circle(1), box(2, 0, 3, 1), None, "does not touch the fluid"),
        (shapes.circle(1), shapes.square(0.1), None, "no solid is left"),
        (shapes.annulus(1, 0.5), shapes.square(2), "inner", "those of its block"),
        (box(0, 0, 1, 1), box(0, -1, 1, 1), "top", "None of the heated walls"),
        (box(0, 0, 1, 1) | box(2, 0, 3, 1), box(0, -1, 1, 0), None, "No heat can reach"),
        (box(0, 0, 1, 1), box(0, -1, 1, 0) | box(5, 0, 6, 1), None, "nothing cools it"),
        (shapes.circle(1), "copper", None, "Give the block as a Section"),
    ],
)
def test_a_block_that_cannot_work_is_refused(section, solid, heated, said):
    with pytest.raises(DuctError, match=said):
        heat_transfer(section, solid=solid, conductivity_ratio=10, heated=heated)


def test_an_empty_hole_is_heated_only_if_it_is_named():
    block = shapes.square(4) - shapes.circle(1).translated(1.2, 0)
    metal = {"solid": block, "conductivity_ratio": 9, "tol": 1e-2}
    assert heat_transfer(shapes.circle(1), **metal).heated_perimeter == pytest.approx(16)
    heater = heat_transfer(shapes.circle(1), **metal, heated="holes")
    assert heater.heated_perimeter == pytest.approx(math.pi)
