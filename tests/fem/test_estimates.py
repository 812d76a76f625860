"""The errors of heat, sliding walls and yield stresses are not understated beside small details."""

import math

import estimates
import numpy as np
import pytest

from ductfem import DuctWarning, NonNewtonian, heat_transfer, non_newtonian, shapes, sliding
from ductfem.fem.duality import DualProblem
from ductfem.fem.operator import Operator
from ductfem.fem.space import Space
from ductfem.geometry.section import geometry_of
from ductfem.mesh.generate import generate


@pytest.mark.parametrize("seed", range(16))
def test_against_ngsolve_on_seeded_sections(seed):
    """`validation/estimates.py` does this for all the sections, at every tolerance."""
    runs = estimates.runs_of(seed, (1e-2, [1e-3, 1e-4, 1e-5, 1e-6][seed % 4]))
    assert {run.name for run in runs} >= {"Nu_H1", "Nu_H2", "Nu_T", "Q_drag", "flow_rate"}
    assert [run for run in runs if run.share > 1 or run.stated > run.tol] == []


def test_a_speck_in_a_yield_stress_fluid_counts_however_it_is_turned():
    section = shapes.circle(2) - shapes.regular_polygon(3, 1e-4)
    mud = NonNewtonian(1000, consistency=2, yield_stress=0.15)
    first, second = (
        non_newtonian(each, mud, gradient=3)
        for each in (section, section.rotated(17).mirrored(x=0))
    )
    assert first.flow_rate == pytest.approx(second.flow_rate, rel=first.error + second.error)
    # Without the speck, Buckingham and Reiner's pipe would carry 0.51.
    assert first.flow_rate < 0.47


def test_the_drag_of_a_small_square_island():
    """A square of side a in one of side b has the drag 2π/ln(1.0787 b/(2 · 0.59017 a))."""
    quarter = math.gamma(0.25) ** 2
    inner_radius, capacity = 2 * 4 * math.sqrt(math.pi) / quarter, 1e-3 * quarter / 4 / math.pi**1.5
    for tol in (1e-2, 1e-4, 1e-6):
        found = sliding(shapes.square(2) - shapes.square(1e-3), moving="holes", tol=tol)
        assert found.drag == pytest.approx(
            math.tau / math.log(inner_radius / capacity), rel=found.error
        )


def test_a_side_that_is_also_a_holes_is_said_and_solved():
    """By symmetry, each of the four sides drags a quarter of the fluid."""
    section = shapes.square(2) - shapes.square(0.003)
    with pytest.warns(DuctWarning, match="'left' names a side of the outer wall and 1 hole"):
        found = sliding(section, moving="left")
    assert found.Q_drag == pytest.approx(section.area / 4, rel=found.error)
    for use in (
        lambda: heat_transfer(section, heated="left", tol=0.01),
        lambda: section.shear_free("top"),
    ):
        with pytest.warns(DuctWarning, match="and 1 hole"):
            use()


def test_the_command_says_which_walls_were_chosen(run):
    words = "solve annulus outer_diameter=2 inner_diameter=1 --moving inner"
    assert "inner, on 1 hole" in run(words).stdout


@pytest.mark.parametrize("degree", [2, 3, 5])
@pytest.mark.parametrize("dirichlet", [True, False], ids=["Dirichlet", "Neumann"])
def test_the_gap_is_at_least_the_error_and_falls_with_the_degree(degree, dirichlet):
    """On an ellipse, v = x²/4 + y² − 1 is zero on the wall and has −∇²v = −5/2."""
    mesh = generate(geometry_of(shapes.ellipse(4, 2)).outline, degree=4, tol=1e-4, most=100).mesh
    space, walls = Space(mesh, degree, 1.5, 2), np.full(len(mesh.cut), dirichlet)
    operator = Operator(space)
    if dirichlet:
        source, flux, anchors = -2.5, None, None
        field = operator.solver(walls)(source * space.load())
        energy = 2.5 * math.pi
    else:
        # A uniform flux has no closed form, so a much higher degree gives the energy.
        source, anchors = mesh.boundary.lengths.sum() / (2 * math.pi), np.array([0])
        flux, fine = -np.ones(len(walls)), Space(mesh, 12, 1.5, 2)
        field = operator.solver(walls, anchors)(source * space.load() + space.wall_load(flux))
        load = source * fine.load() + fine.wall_load(flux)
        energy = load @ Operator(fine).solver(walls, anchors)(load)
    error = energy - space.integrals(abs(space.gradients(field)) ** 2).sum()
    gap = DualProblem(operator, walls, anchors).gaps_of(field, source, flux).sum()
    assert 0.999 * error < gap < 10.0 ** (1 - degree) * energy
