"""Problems other than Q's, against their closed forms."""

import math

import numpy as np
import pytest
from scipy.special import i0, i1, jn_zeros
from threadpoolctl import threadpool_info, threadpool_limits

from ductfem import shapes
from ductfem.fem.linear import Elements, factorise, inverse_roots
from ductfem.fem.modes import Modes
from ductfem.fem.operator import Operator
from ductfem.fem.space import Space
from ductfem.fem.threads import single_threaded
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
    solve = Operator(disc, disc.stiffness(), disc.mass(4)).solver(everywhere(disc))
    mean = (1 - i1(2) / i0(2)) / 4
    assert solve(disc.load()) @ disc.load() == pytest.approx(math.pi * mean, rel=1e-8)


def test_a_weighted_stiffness(disc):
    stiffness = disc.stiffness(lambda cells: 1 + abs(position(cells)) ** 2)
    solve = Operator(disc, stiffness).solver(everywhere(disc))
    # v = ln(2/(1 + r²))/4
    total = math.pi * (1 - math.log(2)) / 4
    assert solve(disc.load()) @ disc.load() == pytest.approx(total, rel=1e-6)


def test_one_dirichlet_wall_and_one_neumann_wall():
    space = space_of(shapes.rectangle(2, 1))
    height = space.mesh.boundary.curves.at(np.array([[0.5]]))[:, 0].imag
    solve = Operator(space, space.stiffness(2)).solver(height < -0.499)
    loads = np.array([space.wall_load(3.0 * (height > 0.499)), space.load()])
    assert solve(loads) @ space.load() == pytest.approx([3 / 2, 1 / 3], rel=1e-10)


def test_a_load_on_a_curved_wall(disc):
    solve = Operator(disc, disc.stiffness(), disc.mass()).solver(~everywhere(disc))
    load = disc.wall_load(1.0 * everywhere(disc))
    assert solve(load) @ load == pytest.approx(2 * math.pi * i0(1) / i1(1), rel=1e-8)


def test_modes_find_the_lowest_eigenvalue(disc):
    modes = Modes(Operator(disc, disc.stiffness()).solver(everywhere(disc)), disc.size)
    modes.add(disc.load()[None])
    for _ in range(5):
        modes.add(disc.load(lambda cells: cells.values(modes.fields[-1:])))
    mass = disc.load(lambda cells: cells.values(modes.fields)) @ modes.fields.T
    assert 1 / np.linalg.eigvalsh(mass)[-1] == pytest.approx(jn_zeros(0, 1)[0] ** 2, rel=1e-8)


def test_a_matrix_that_rounding_has_made_singular_is_still_inverted_in_its_range():
    [root] = inverse_roots(np.array([[[4.0, 0], [0, -1e-20]]]))
    assert root.T @ root @ [4, 0] == pytest.approx([1, 0])


@pytest.mark.parametrize("depth", range(5))
def test_fronts_solve_as_one_dense_matrix_does(depth):
    """Some parts are empty, and the last unknown is the dummy."""
    rng, count = np.random.default_rng(depth), 40
    groups, whole = [], np.zeros((count + 1, count + 1))
    for number in (np.arange(count)[:, None], rng.random((12, count + 1)).argsort()[:, :5]):
        roots = rng.normal(size=(*number.shape, 6))
        groups.append(Elements(roots @ roots.mT, number, rng.integers(0, 2**depth, len(number))))
        np.add.at(whole, (number[:, :, None], number[:, None]), groups[-1].matrices)
    right = rng.normal(size=(count + 1, 2))
    found = factorise(groups, count, depth)(right)
    assert found[:-1] == pytest.approx(np.linalg.solve(whole[:-1, :-1], right[:-1]), abs=1e-12)
    assert not found[-1].any()


def test_the_users_threads_come_back():
    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, user_api="blas"):
        before = counts()
        with single_threaded():
            assert 1 in counts()
        assert counts() == before
