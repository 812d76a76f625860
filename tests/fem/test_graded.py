"""The radial rule of the corner elements, on which the bounds rely, is exact to rounding."""

from functools import cache

import mpmath
import pytest

from ductfem.fem.graded import exact_radial_count, radial_powers, radial_rule

FAMILIES = [1.5, 1.0, 5 / 6, 0.75, 2 / 3, 0.5, 1 / 3, 0.25, 1 / 6, 1 / 12]
gauss = cache(mpmath.mp.gauss_quadrature)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_rule_integrates_the_highest_power_in_any_energy(family):
    """The error of Gauss's rule grows with the power, and is found here in 40 digits."""
    r, _ = radial_rule(1, family)
    step = round(float(mpmath.log(r[0], 0.5)))
    for degree in (3, 6, 9, 13):
        # The highest integrands are a product of two derivatives, and a derivative times r.
        highest = radial_powers(degree, family).max()
        power = round(step * max(2 * highest, highest + 2, 4)) - 1
        with mpmath.workdps(40):
            x, weight = gauss(exact_radial_count(degree, family))
            found = sum(w / 2 * ((a + 1) / 2) ** power for a, w in zip(x, weight, strict=True))
            assert abs(found * (power + 1) - 1) < 1e-16
