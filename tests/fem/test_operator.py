"""Problems other than Q's, against their closed forms."""

import math

import numpy as np
import pytest
from scipy.special import i0, i1, jn_zeros

from ductfem import shapes
from ductfem.fem.linear import inverse_roots
from ductfem.fem.modes import Modes
from ductfem.fem.operator import Operator
from ductfem.fem.space import Space
from ductfem.geometry.section import geometry_of
from ductfem.mesh.generate import generate


def space_of(section):
    mesh = generate(geometry_of(section).outline, degree=10, tol=1e-10, most=1000).mesh
    return Space(mesh, 10, 1.5)


def position(cells):
    return cells.mesh.corners[cells.batch.triangles, :1] + cells.geometry.offset


@pytest.fixture(scope="module")
def disc():
    return space_of(shapes.circle(2))


def everywhere(space):
    return np.ones(len(space.mesh.cut), dtype=bool)


def test_a_mass(disc):
    solve = Operator(disc, disc.stiffness(), disc.mass(4)).holding(everywhere(disc))
    mean = (1 - i1(2) / i0(2)) / 4
    assert solve(disc.load()) @ disc.load() == pytest.approx(math.pi * mean, rel=1e-8)


def test_a_weighted_stiffness(disc):
    stiffness = disc.stiffness(lambda cells: 1 + abs(position(cells)) ** 2)
    solve = Operator(disc, stiffness).holding(everywhere(disc))
    # v = ln(2/(1 + r²))/4
    total = math.pi * (1 - math.log(2)) / 4
    assert solve(disc.load()) @ disc.load() == pytest.approx(total, rel=1e-6)


def test_one_wall_held_and_one_loaded():
    space = space_of(shapes.rectangle(2, 1))
    height = space.mesh.boundary.curves.at(np.array([[0.5]]))[:, 0].imag
    solve = Operator(space, space.stiffness(2)).holding(height < -0.499)
    loads = np.array([space.wall_load(3.0 * (height > 0.499)), space.load()])
    assert solve(loads) @ space.load() == pytest.approx([3 / 2, 1 / 3], rel=1e-10)


def test_a_load_on_a_curved_wall(disc):
    solve = Operator(disc, disc.stiffness(), disc.mass()).holding(~everywhere(disc))
    load = disc.wall_load(1.0 * everywhere(disc))
    assert solve(load) @ load == pytest.approx(2 * math.pi * i0(1) / i1(1), rel=1e-8)


def test_modes_find_the_lowest_eigenvalue(disc):
    modes = Modes(Operator(disc, disc.stiffness()).holding(everywhere(disc)), disc.size)
    modes.add(disc.load()[None])
    for _ in range(5):
        modes.add(disc.load(lambda cells: cells.values(modes.fields[-1:])))
    mass = disc.load(lambda cells: cells.values(modes.fields)) @ modes.fields.T
    assert 1 / np.linalg.eigvalsh(mass)[-1] == pytest.approx(jn_zeros(0, 1)[0] ** 2, rel=1e-8)


def test_a_matrix_that_rounding_has_made_singular_is_still_inverted_in_its_range():
    [root] = inverse_roots(np.array([[[4.0, 0], [0, -1e-20]]]))
    assert root.T @ root @ [4, 0] == pytest.approx([1, 0])
