import math

import numpy as np
import pytest

from ductfem import DuctWarning, shapes, solve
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
    with pytest.warns(DuctWarning, match="work limit"):
        flow = solve(shapes.path("M 0 0 H 2 V 1 H 1 V 2 H 0 Z"), tol=1e-11)
    assert not flow.converged
    assert flow.Q_bounds[0] < L_SHAPE_Q < flow.Q_bounds[1]
