import math

import numpy as np
import pytest

from ductfem import DuctError, DuctWarning, shapes, solve
from ductfem.fem.reference import Element, table
from ductfem.validate import rates

L_SHAPE_Q = 0.21407580269  # NGSolve


@pytest.mark.parametrize("name", ["eccentric annulus", "L-shape"])
def test_the_error_falls_exponentially_with_the_degree(name):
    check = rates.degree_check(name)
    errors = np.array(check["errors"])
    assert check["passed"]
    assert (errors[:-2] / errors[2:] > 20).all()


@pytest.mark.parametrize("family", [None, 2 / 3, 0.25])
def test_rules_integrate_monomials_exactly(family):
    on = table(Element(6, family), 0)
    for i, j in [(0, 0), (2, 1), (3, 3)]:
        exact = math.factorial(i) * math.factorial(j) / math.factorial(i + j + 2)
        assert (on.xi**i * on.eta**j) @ on.weight == pytest.approx(exact, rel=1e-13)


def test_at_the_work_limit_the_bounds_are_wider_but_true(monkeypatch):
    monkeypatch.setenv("DUCTFEM_WORK_LIMIT", "1.5e-4")
    with pytest.warns(DuctWarning, match="work limit.*DUCTFEM_WORK_LIMIT=4"):
        flow = solve(shapes.path("M 0 0 H 2 V 1 H 1 V 2 H 0 Z"), tol=1e-11)
    assert not flow.converged
    assert flow.Q_bounds[0] < L_SHAPE_Q < flow.Q_bounds[1]


def test_a_higher_work_limit_lets_it_converge(monkeypatch):
    section = shapes.path("M 0 0 H 2 V 1 H 1 V 2 H 0 Z")
    monkeypatch.setenv("DUCTFEM_WORK_LIMIT", "1e-4")
    with pytest.warns(DuctWarning, match="work limit"):
        assert not solve(section).converged
    monkeypatch.setenv("DUCTFEM_WORK_LIMIT", "4")
    assert pytest.approx(L_SHAPE_Q, rel=1e-6) == solve(section).Q


@pytest.mark.parametrize("text", ["much", "0", "-1", "nan", "4e6"])
def test_a_work_limit_that_is_no_multiple_is_refused(monkeypatch, text):
    monkeypatch.setenv("DUCTFEM_WORK_LIMIT", text)
    with pytest.raises(DuctError, match=f"DUCTFEM_WORK_LIMIT is '{text}'"):
        solve(shapes.circle(1))


def test_a_plate_with_polygons_for_holes_fits_in_its_share_of_the_limit(monkeypatch):
    """A fifteenth of a plate with 300 holes."""
    monkeypatch.setenv("DUCTFEM_WORK_LIMIT", str(1 / 15))
    hole = shapes.regular_polygon(28, 0.067)
    holes = shapes.union(hole.translated(x - 2, y - 1.5) for x, y in np.ndindex(5, 4))
    assert solve(shapes.rectangle(5, 4) - holes).converged
