"""Meshes conform, fill their section exactly, and have sound maps."""

import math
from collections import Counter

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss
from sections import HARD, L_SHAPE, random_section

from ductfem import shapes
from ductfem.fields.domain import Domain
from ductfem.mesh.generate import generate, refine_mesh
from ductfem.mesh.mapping import lattice

# Each section has its area from a formula, or None where the outline's own must serve.
CASES = {
    "ellipse": (lambda: shapes.ellipse(5, 1), math.pi * 5 / 4),
    "L": (lambda: shapes.polygon(L_SHAPE), 3),
    "eccentric annulus": (lambda: shapes.annulus(2, 1, 0.45), math.pi * 3 / 4),
    "touching annulus": (lambda: shapes.annulus(2, 1, 0.5), math.pi * 3 / 4),
    "sine": (lambda: shapes.sine(2, 1), 1),
    "finned": (lambda: shapes.circle(2).with_fins([[(1, 0), (0, 0), (0, 0.5)]]), math.pi),
    **{name: (make, None) for name, make in HARD.items()},
    **{f"random {seed}": (lambda seed=seed: random_section(seed), None) for seed in range(6)},
}


def unit_outline(section):
    domain = Domain.of(section, tol=1e-6)
    return domain.outline, domain.frame


@pytest.fixture(scope="module", params=CASES)
def case(request):
    """Return a first mesh and one with every third triangle refined, and the section's area."""
    make, area = CASES[request.param]
    section = make()
    outline, frame = unit_outline(section)
    first = generate(outline, degree=6, tol=1e-6, most=100_000)
    finer = refine_mesh(first, np.arange(0, len(first.mesh), 3), 100_000)
    assert len(finer.mesh) > len(first.mesh)
    return (first, finer), (area or section.area) / frame.scale**2


def on_every_triangle(mesh, xi, eta):
    every = np.arange(len(mesh))
    return mesh.map(every[:, None], xi, eta)


def jacobians(mesh, xi, eta):
    _, along_xi, along_eta = on_every_triangle(mesh, xi, eta)
    return (along_xi.conj() * along_eta).imag


def test_each_edge_is_shared_by_two_triangles_or_is_one_boundary_curve(case):
    for mesh in (meshing.mesh for meshing in case[0]):
        sides = [(t[k], t[(k + 1) % 3]) for t in mesh.triangles.tolist() for k in range(3)]
        assert max(Counter(sides).values()) == 1
        owner = {side: number // 3 for number, side in enumerate(sides)}
        assert [owner.get(side[::-1], -1) for side in sides] == mesh.neighbours.ravel().tolist()
        alone = {side for side in sides if side[::-1] not in owner}
        assert alone == set(enumerate(mesh.boundary.following.tolist()))
        # Euler's formula, for passages with holes.
        passages = int((mesh.boundary.loop_areas > 0).sum())
        holes = len(mesh.boundary.loop_areas) - passages
        edges = (len(sides) + len(alone)) // 2
        assert len(mesh.points) - edges + len(mesh) == passages - holes


def test_the_maps_put_each_edge_on_its_curve_or_its_chord(case):
    t = 0.3
    for mesh in (meshing.mesh for meshing in case[0]):
        offsets = on_every_triangle(mesh, np.array([t, 1 - t, 0]), np.array([0, t, 1 - t]))[0]
        expected = (mesh.corners + t * mesh.sides).ravel()
        expected[mesh.boundary_sides] = mesh.boundary.curves.at(np.full(len(mesh.cut), t))
        assert (mesh.corners[:, :1] + offsets).ravel() == pytest.approx(expected, abs=1e-14)


def test_the_triangles_and_the_tips_of_cusps_add_up_to_the_area(case):
    x, weight = leggauss(20)
    r, s = np.meshgrid((x + 1) / 2, (x + 1) / 2)
    weights = (np.outer(weight, weight) * r / 4).ravel()
    for meshing in case[0]:
        areas = jacobians(meshing.mesh, (r * (1 - s)).ravel(), (r * s).ravel()) @ weights
        total = math.fsum(areas) + sum(tip.area for tip in meshing.tips)
        assert total == pytest.approx(case[1], rel=1e-11)


def test_jacobians_are_positive_and_vary_little(case):
    """The lattice is much finer than the one on which the mesher checks them."""
    for mesh in (meshing.mesh for meshing in case[0]):
        found = jacobians(mesh, *lattice(25))
        assert (found.min(axis=1) > 0.3 * found.max(axis=1)).all()
        assert found.min() > 0


def test_a_singular_point_is_the_first_vertex_of_its_triangles(case):
    for mesh in (meshing.mesh for meshing in case[0]):
        assert not mesh.singular[mesh.triangles[:, 1:]].any()


def test_a_re_entrant_corner_is_singular():
    outline, frame = unit_outline(shapes.polygon(L_SHAPE))
    mesh = generate(outline, degree=6, tol=1e-6, most=1000).mesh
    assert 1 + 1j in frame.to_world(mesh.points[mesh.singular])
