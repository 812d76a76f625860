import math

import pytest

from ductfem.base.searching import Samples, minimise, search_for_root


def test_a_whole_number_is_refined_between_the_points_of_its_grid():
    def valley(point):
        count, x = point
        assert count == round(count)
        return (count - 7.2) ** 2 + 30 * (x - count / 10) ** 2

    best = minimise(valley, (4, 0.5), [(0, 16), (0, 1)], [4, 0.5], [True, False])
    assert best == pytest.approx((7, 0.7), abs=1e-3)


def test_a_minimum_on_a_limit_is_put_exactly_there():
    best = minimise(
        lambda p: p[0] + (p[1] - 0.3) ** 2, (1, 0.5), [(1, 2), (0, 1)], [0.5, 0.5], [False] * 2
    )
    assert best == (1, pytest.approx(0.3, abs=1e-3))


def test_a_root_beside_the_values_that_fail_is_found():
    [root] = search_for_root(Samples(lambda x: x - 2.99 if x < 3 else math.nan), 1, 1, False)
    assert root.x == pytest.approx(2.99)
