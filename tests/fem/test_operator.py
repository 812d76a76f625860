"""Problems other than Q's, against their closed forms."""

import math

import numpy as np
import pytest
from scipy.special import i0, i1, jn_zeros
from threadpoolctl import threadpool_info, threadpool_limits

from ductfem import shapes
from ductfem.fem.modes import Modes
from ductfem.fem.operator import Operator, Tensor
from ductfem.fem.space import Space
from ductfem.fem.threads import single_threaded
from ductfem.geometry.section import geometry_of
from ductfem.mesh.generate import generate


def space_of(section):
    mesh = generate(geometry_of(section).outline, degree=10, tol=1e-10, most=1000).mesh
    return Space(mesh, 10, 1.5)


def position(space):
    return space.spread(space.mesh.corners[:, 0]) + space.maps()[0]


def constant(space, value):
    return np.full(space.points, float(value))


@pytest.fixture(scope="module")
def disc():
    return space_of(shapes.circle(2))


def everywhere(space):
    return np.ones(len(space.mesh.cut), dtype=bool)


def test_a_mass(disc):
    solve = Operator(disc, c=constant(disc, 4)).solver(everywhere(disc))
    mean = (1 - i1(2) / i0(2)) / 4
    assert solve(disc.load()) @ disc.load() == pytest.approx(math.pi * mean, rel=1e-8)


def test_a_weighted_stiffness(disc):
    solve = Operator(disc, 1 + abs(position(disc)) ** 2).solver(everywhere(disc))
    # v = ln(2/(1 + r²))/4
    total = math.pi * (1 - math.log(2)) / 4
    assert solve(disc.load()) @ disc.load() == pytest.approx(total, rel=1e-6)


def test_one_dirichlet_wall_and_one_neumann_wall():
    space = space_of(shapes.rectangle(2, 1))
    height = space.mesh.boundary.curves.at(np.array([[0.5]]))[:, 0].imag
    solve = Operator(space, constant(space, 2)).solver(height < -0.499)
    loads = np.array([space.wall_load(3.0 * (height > 0.499)), space.load()])
    assert solve(loads) @ space.load() == pytest.approx([3 / 2, 1 / 3], rel=1e-10)


def test_a_load_on_a_curved_wall(disc):
    solve = Operator(disc, c=constant(disc, 1)).solver(~everywhere(disc))
    load = disc.wall_load(1.0 * everywhere(disc))
    assert solve(load) @ load == pytest.approx(2 * math.pi * i0(1) / i1(1), rel=1e-8)


def test_modes_find_the_lowest_eigenvalue(disc):
    modes = Modes(Operator(disc).solver(everywhere(disc)), disc.size)
    modes.add(disc.load()[None])
    for _ in range(5):
        modes.add(disc.load(disc.values(modes.fields[-1:])))
    mass = disc.load(disc.values(modes.fields)) @ modes.fields.T
    assert 1 / np.linalg.eigvalsh(mass)[-1] == pytest.approx(jn_zeros(0, 1)[0] ** 2, rel=1e-8)


def test_a_tensor_stretches_the_disc_into_an_ellipse(disc):
    """With k = diag(a, b), v = (1 − r²)/(2a + 2b), in whichever direction the axes lie."""
    k = Tensor(constant(disc, 3), constant(disc, 2) * np.exp(0.7j))
    solve = Operator(disc, k).solver(everywhere(disc))
    assert solve(disc.load()) @ disc.load() == pytest.approx(math.pi / 24, rel=1e-9)


def test_a_lost_pivot_leaves_its_unknown_out(disc):
    """With no Dirichlet wall the matrix is singular, but a balanced load still has its solution."""
    load = disc.load() - disc.wall_load(0.5 * everywhere(disc))
    v = Operator(disc).solver(~everywhere(disc))(load)
    assert disc.gradients(v) == pytest.approx(-position(disc) / 2, abs=1e-6)


def test_an_operator_that_is_not_definite_gives_finite_fields(disc):
    solve = Operator(disc, c=constant(disc, -500)).solver(everywhere(disc))
    assert np.isfinite(solve(disc.load())).all()


def test_the_convection_form_on_linear_fields():
    """The fields are 1 and x, and the potentials are 0 and x, on the square from −1 to 1."""
    space = space_of(shapes.square(2))
    one, x = (
        space.linear(part) for part in (np.ones((len(space.mesh), 3)), space.mesh.corners.real)
    )
    form, mass = space.convection(np.array([one, x]), np.array([0 * x, x]), constant(space, 5))
    assert mass == pytest.approx(np.diag([4, 4 / 3]), abs=1e-12)
    expected = [[[4, 0], [0, 4 / 3]], [[0, 4 / 3], [4 / 3 + 20, 0]]]
    assert form == pytest.approx(np.array(expected), abs=1e-12)


def test_the_users_threads_come_back():
    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, user_api="blas"):
        before = counts()
        with single_threaded():
            assert 1 in counts()
        assert counts() == before
