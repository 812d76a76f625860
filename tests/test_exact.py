import math

import numpy as np
import pytest

from ductfem import DuctError, exact
from ductfem.validate import references, tables


@pytest.mark.parametrize("row", tables.table("exact"), ids=tables.title)
def test_Q_matches_thirty_digit_arithmetic(row):
    assert pytest.approx(float(row["Q"]), rel=1e-12, abs=0) == tables.closed_form(row).Q


def test_narrow_gaps_do_not_cancel():
    gap = 2.0**-30
    concentric = exact.annulus(2, 2 - 2 * gap)
    assert concentric.fRe == pytest.approx(96, rel=1e-6)
    assert concentric.Q / (math.pi * (2 - gap) * gap**3 / 12) == pytest.approx(1, rel=1e-12)
    assert pytest.approx(2.5, rel=1e-8) == exact.annulus(2, 2 - 2 * gap, gap).Q / concentric.Q


@pytest.mark.parametrize("name", references.FIELD_CASES)
def test_the_velocity_solves_the_equation(name):
    form, h = references.FIELD_CASES[name](), 1e-3
    x, y = 0.35 if "annulus" in name else 0.2, -0.1
    around = form.velocity(x + h * np.array([1, -1, 0, 0]), y + h * np.array([0, 0, 1, -1]))
    assert (around.sum() - 4 * form.velocity(x, y)) / h**2 == pytest.approx(-1, rel=1e-4)


def test_an_eccentric_annulus_has_only_Q():
    with pytest.raises(DuctError, match="Only Q"):
        exact.annulus(2, 1, 0.2).velocity(0, 0.8)
