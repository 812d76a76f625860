"""Each allowance of the bounds, in a case where they exclude the true value without it."""

from fractions import Fraction

import pytest

from ductfem import DuctWarning, exact, shapes, solve
from ductfem.fem import bounds, piecewise
from ductfem.fields.domain import Domain
from ductfem.laminar.poiseuille import Poiseuille
from ductfem.mesh import cusps, generate


def assert_encloses_on_one_mesh(form, degree):
    domain = Domain.of(form.section, tol=1e-9)
    meshing = generate.generate(domain.outline, degree=degree, tol=1e-9, most=1000)
    enclosure = Poiseuille(domain, meshing, degree).bounds
    assert enclosure.lower <= form.Q / domain.frame.scale**4 <= enclosure.upper


def test_quadrature_on_curved_triangles(monkeypatch):
    """A circle's upper bound is exact but for quadrature, which coarser rules make worse."""
    monkeypatch.setattr(piecewise, "FINE_EXTRA", 1)
    monkeypatch.setattr(bounds, "ROUGH_EXTRA", 0)
    assert_encloses_on_one_mesh(exact.circle(1), degree=2)


def test_rounding_of_sums(monkeypatch):
    """Both fields are exact between plates, and these walls need no rounding."""
    monkeypatch.setattr(bounds, "WALL_ROUNDING", 0)
    for sixteenths in range(1, 33):
        low, high = solve(shapes.parallel_plates(sixteenths / 16), tol=1e-11).Q_bounds
        assert Fraction(low) <= Fraction(sixteenths, 16) ** 3 / 12 <= Fraction(high)


@pytest.mark.parametrize("power", range(18, 23))
def test_rounding_of_the_walls(power):
    """The strip's corners are exact, but the points that the mesh puts on its sides are not."""
    step = 2.0**-power
    strip = shapes.polygon([(0, 0), (3, 4), (3 - 4 * step, 4 + 3 * step), (-4 * step, 3 * step)])
    with pytest.warns(DuctWarning, match="rounding"):
        low, high = solve(strip, tol=1e-11).Q_bounds
    assert low <= exact.rectangle(5, 5 * step).Q <= high


def test_walls_that_were_moved():
    """The thicker strip's wall is moved onto the thinner one's, since they count as touching."""
    gaps = 1e-3, 1e-3 + 0.9e-12
    thin, thick = (shapes.rectangle(1, gap).translated(0, gap / 2) for gap in gaps)
    with pytest.warns(DuctWarning, match="still true"):
        low, high = solve(thin | thick, tol=1e-10).Q_bounds
    assert low <= exact.rectangle(1, gaps[1]).Q <= high


def test_the_tip_of_a_cusp(monkeypatch):
    """Much more is cut off than usual, so that the tip's flow shows."""
    monkeypatch.setattr(generate, "trim_cusps", lambda outline, _: cusps.trim_cusps(outline, 0.01))
    assert_encloses_on_one_mesh(exact.annulus(2, 1, 0.5), degree=10)
